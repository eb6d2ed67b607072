//! Signals that end a run.

use std::time::Instant;

use super::output;
use crate::Interrupt;

/// The first Ctrl-C, SIGTERM or SIGHUP ends the run with its results. A later one ends the program.
pub fn interrupt_on_signal() -> Interrupt {
    let interrupt = Interrupt::default();
    let (handle, mut first) = (interrupt.clone(), None);
    let on_signal = move || {
        // One key press can arrive twice, from the terminal and from a parent process.
        if first.get_or_insert_with(Instant::now).elapsed().as_secs_f64() > 0.5 {
            super::exit(130);
        }
        handle.request();
    };
    if let Err(error) = keeping_nohup(|| ctrlc::set_handler(on_signal)) {
        output::tell(&format!("note: Ctrl-C will not save the result: {error}"));
    }
    interrupt
}

/// `nohup` starts a program with SIGHUP ignored. It stays so, though `install` sets a handler for it.
#[cfg(unix)]
fn keeping_nohup<T>(install: impl FnOnce() -> T) -> T {
    // SAFETY: all zeros is a valid value of both structures, and each pointer is null or to a local.
    unsafe {
        let (mut action, mut hangup, mut mask): (libc::sigaction, libc::sigset_t, libc::sigset_t) =
            std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action);
        if action.sa_sigaction != libc::SIG_IGN {
            return install();
        }
        // Held back meanwhile, a hangup is dropped once it is ignored again.
        libc::sigemptyset(&mut hangup);
        libc::sigaddset(&mut hangup, libc::SIGHUP);
        libc::pthread_sigmask(libc::SIG_BLOCK, &hangup, &mut mask);
        let installed = install();
        libc::sigaction(libc::SIGHUP, &action, std::ptr::null_mut());
        libc::pthread_sigmask(libc::SIG_SETMASK, &mask, std::ptr::null_mut());
        installed
    }
}

#[cfg(not(unix))]
fn keeping_nohup<T>(install: impl FnOnce() -> T) -> T {
    install()
}
