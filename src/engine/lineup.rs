//! The heuristics of a run, while a structure adds them.

use super::heuristic::BoundingSearch;
use super::relaxation::Decomposed;
use super::run::Run;
use super::scheduler::{Entry, Prior};
use super::{Heuristic, Phase};
use crate::engine::Part;
use crate::model::Layout;

pub struct Lineup<'a> {
    pub run: &'a Run,
    pub blocks: &'a Decomposed,
    /// Empty if the blocks are a family's own.
    pub layout: &'a Layout,
    /// The size of a typical multiplier.
    pub price: f64,
    pub(super) entries: Vec<Entry>,
}

impl Lineup<'_> {
    /// Adds a heuristic that borrows the blocks, unless its `part` is turned off. Its solutions are credited to `phase`.
    pub fn add<H: Heuristic + 'static>(
        &mut self,
        part: Part,
        phase: Phase,
        make: impl FnOnce() -> Option<H>,
    ) {
        if let Some(heuristic) = self.run.settings.has(part).then(make).flatten() {
            self.entries.push(Entry::with_blocks(phase, Box::new(heuristic)));
        }
    }

    /// As [`add`](Self::add), for a heuristic that needs no blocks. Each thread gets a copy, made from its own seed.
    pub fn add_on_each_thread(
        &mut self,
        part: Part,
        phase: Phase,
        make: impl Fn(u64) -> Option<Box<dyn Heuristic>>,
    ) {
        if let Some(copies) =
            self.run.settings.has(part).then(|| self.run.seeds().map(make).collect()).flatten()
        {
            self.entries.push(Entry::on_each_thread(phase, copies));
        }
    }

    /// The other heuristics wait until those of this phase have stopped gaining, which even then keep their share.
    pub fn give_precedence(&mut self, phase: Phase) {
        for entry in self.entries.iter_mut().filter(|entry| entry.phase == phase) {
            entry.has_precedence = true;
            entry.prior = Prior::steady(1.0);
        }
    }

    /// As [`add`](Self::add), for a search that proves bounds too.
    pub fn add_bounding<S: BoundingSearch + 'static>(
        &mut self,
        part: Part,
        phase: Phase,
        make: impl FnOnce() -> Option<S>,
    ) {
        if let Some(search) = self.run.settings.has(part).then(make).flatten() {
            self.entries.push(Entry::bounding(phase, Box::new(search)));
        }
    }
}
