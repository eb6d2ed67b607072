//! Progress on standard error: one live line on a terminal, a line now and then in a log.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressStyle};

use super::output::tell;
use super::summary::{number, percentage};
use crate::Progress;

pub struct Display {
    live: Option<ProgressBar>,
    quiet: bool,
    next_logged: f64,
}

impl Display {
    pub fn new(quiet: bool) -> Self {
        let live = (!quiet && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>3}  {wide_msg}");
            let bar = ProgressBar::new_spinner()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            bar.enable_steady_tick(std::time::Duration::from_millis(100));
            bar
        });
        Self { live, quiet, next_logged: 0.0 }
    }

    pub fn note(&self, note: &str) {
        match &self.live {
            Some(bar) => bar.println(format!("note: {note}")),
            None if self.quiet => {}
            None => tell(&format!("note: {note}")),
        }
    }

    pub fn update(&mut self, progress: &Progress) {
        let line = || {
            let gap = progress
                .objective
                .zip(progress.bound)
                .map(|(cost, bound)| crate::internal::relative_gap(cost, bound));
            let (cost, bound, gap) = (number(progress.objective), number(progress.bound), percentage(gap));
            format!(
                "cost {cost}  bound {bound}  gap {gap}  {}, iteration {}",
                progress.phase, progress.iteration
            )
        };
        if let Some(bar) = &self.live {
            bar.set_message(line());
        } else if !self.quiet && progress.seconds >= self.next_logged {
            self.next_logged = progress.seconds + progress.seconds.clamp(1.0, 30.0);
            tell(&format!("{:6.1} s  {}", progress.seconds, line()));
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.live.iter().for_each(ProgressBar::finish_and_clear);
    }
}
