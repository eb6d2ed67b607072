//! A run's log. A terminal shows its progress as one live line, and everything else gets a line every few seconds.

use std::fs::File;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::tell;
use super::summary::{number, percentage};
use crate::Progress;
use crate::internal::{STACK_SIZE, relative_gap};

/// The seconds between two lines of progress grow from the first to the second.
const SHORTEST_PAUSE: f64 = 1.0;
const LONGEST_PAUSE: f64 = 4.0;
const TICK: Duration = Duration::from_millis(100);

enum Screen<'a> {
    /// Standard error, in each of three ways.
    Live(ProgressBar),
    Lines,
    Quiet,
    /// The host's own.
    Host(&'a mut dyn FnMut(&str)),
}

pub struct Log<'a> {
    screen: Screen<'a>,
    file: Option<File>,
    started: Instant,
    /// What the next line of progress will say, and the second at which it is due.
    state: String,
    due: f64,
}

impl<'a> Log<'a> {
    pub fn new(
        started: Instant,
        quiet: bool,
        host: Option<&'a mut dyn FnMut(&str)>,
        file: Option<File>,
    ) -> Self {
        let screen = match host {
            Some(host) => Screen::Host(host),
            None if quiet => Screen::Quiet,
            None if !std::io::stderr().is_terminal() => Screen::Lines,
            None => {
                let style = ProgressStyle::with_template("{spinner} {elapsed:>3}  {wide_msg}");
                let bar = ProgressBar::new_spinner()
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
                bar.enable_steady_tick(TICK);
                Screen::Live(bar)
            }
        };
        Self { screen, file, started, state: String::new(), due: LONGEST_PAUSE }
    }

    /// A log that cannot be written must not cost the result.
    fn keep(&mut self, line: &str) {
        if let Some(file) = &mut self.file {
            _ = writeln!(file, "{line}");
        }
    }

    pub fn line(&mut self, line: &str) {
        self.keep(line);
        match &mut self.screen {
            Screen::Live(bar) => bar.println(line),
            Screen::Lines => tell(line),
            Screen::Quiet => {}
            Screen::Host(host) => host(line),
        }
    }

    pub fn note(&mut self, note: &str) {
        self.line(&format!("note: {note}"));
    }

    /// Shows a note that `--quiet` has kept back.
    pub fn insist(&self, note: &str) {
        if matches!(self.screen, Screen::Quiet) {
            tell(&format!("note: {note}"));
        }
    }

    /// The command line prints the report itself, on standard output.
    pub fn report(&mut self, report: &str) {
        for line in report.lines() {
            self.keep(line);
            if let Screen::Host(host) = &mut self.screen {
                host(line);
            }
        }
    }

    pub fn set_state(&mut self, state: &str) {
        state.clone_into(&mut self.state);
        if let Screen::Live(bar) = &self.screen {
            bar.set_message(state.to_owned());
        }
    }

    pub fn update(&mut self, progress: &Progress) {
        if !self.state.starts_with("cost") {
            self.due = 0.0;
        }
        let gap = progress.objective.zip(progress.bound).map(|(cost, bound)| relative_gap(cost, bound));
        let (cost, bound, gap) = (number(progress.objective), number(progress.bound), percentage(gap));
        self.set_state(&format!(
            "cost {cost}  bound {bound}  gap {gap}  {}, iteration {}",
            progress.phase, progress.iteration
        ));
        self.tick();
    }

    /// Gives a line of progress if one is due, even if there is no news.
    pub fn tick(&mut self) {
        let seconds = self.started.elapsed().as_secs_f64();
        if seconds >= self.due {
            self.due = seconds + seconds.clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            let line = format!("{seconds:6.1} s  {}", self.state);
            if matches!(self.screen, Screen::Live(_)) { self.keep(&line) } else { self.line(&line) }
        }
    }

    /// Goes on while `work` is done on another thread.
    pub fn during<T: Send>(&mut self, state: &str, work: impl FnOnce() -> T + Send) -> T {
        self.set_state(state);
        std::thread::scope(|scope| {
            let (sender, result) = channel();
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            thread.spawn_scoped(scope, move || _ = sender.send(work())).expect("the run has had a thread");
            loop {
                match result.recv_timeout(TICK) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Timeout) => self.tick(),
                    Err(RecvTimeoutError::Disconnected) => panic!("a thread has panicked"),
                }
            }
        })
    }
}

impl Drop for Log<'_> {
    fn drop(&mut self) {
        if let Screen::Live(bar) = &self.screen {
            bar.finish_and_clear();
        }
    }
}
