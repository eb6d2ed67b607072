//! For bins that are all alike: open as many as a better solution may, and refill those until every item is in.

use std::sync::Arc;

use super::alike::AlikeBins;
use super::form::PackingForm;
use super::items::Packing;
use super::refill::Refill;
use crate::engine::core::Fix;
use crate::engine::{Context, Heuristic};

/// The search for a solution with a given number of bins closed.
struct Attempt {
    closed: usize,
    /// The packing that the other bins make.
    open: Packing,
    refill: Refill,
}

pub struct FewerBins {
    form: Arc<PackingForm>,
    bins: AlikeBins,
    attempt: Option<Attempt>,
    seed: u64,
}

impl FewerBins {
    pub fn new(form: Arc<PackingForm>, seed: u64) -> Option<Self> {
        Some(Self { bins: AlikeBins::of(&form.packing)?, form, attempt: None, seed })
    }

    fn begin(&self, closed: usize, multipliers: &[f64]) -> Option<Attempt> {
        let mut fixes = vec![Fix::Free; self.form.packing.items()];
        for (bin, &item) in self.bins.closing.iter().enumerate() {
            fixes[item] = if bin < closed { Fix::In } else { Fix::Out };
        }
        let open = self.form.packing.restrict(&mut fixes)?;
        let mut refill = Refill::new(&open, self.seed)?;
        let weights = self.bins.weights(multipliers);
        // An item counts halfway between its size and its price, since one whose price is 0 must still get in.
        refill.preferences = open.rows.iter().map(|row| weights[row.id as usize].midpoint(1.0)).collect();
        Some(Attempt { closed, open, refill })
    }
}

impl Heuristic for FewerBins {
    fn search(&mut self, context: &mut Context<'_>) {
        let closed =
            ((self.bins.all_open - context.guide.cutoff) / self.bins.saving).ceil().max(0.0) as usize;
        if self.attempt.as_ref().is_none_or(|attempt| attempt.closed != closed) {
            self.attempt = self.begin(closed, context.guide.multipliers);
        }
        let Some(Attempt { open, refill, .. }) = &mut self.attempt else { return };
        let (sweeps, found) = refill.search(open);
        context.report.iterations = sweeps;
        let Some(mut choice) = found else { return };
        let bins = &self.form.packing.bins;
        let mut is_empty = vec![true; bins.len()];
        for &item in &choice.items {
            is_empty[bins.partition_point(|bin| bin.items.end <= item as usize)] = false;
        }
        for (&closing_item, is_empty) in self.bins.closing.iter().zip(is_empty) {
            if is_empty {
                choice.items.push(closing_item as u32);
            }
        }
        context.offer(self.form.values(&choice));
        self.attempt = None;
    }
}
