//! Makes starts for all steps from the prices, a few orders at a time.
//!
//! Orders are routed in random sequence, and each raises the prices of the periods that it takes. Without that,
//! all would crowd into the same cheap periods.

use rand::Rng;

use super::Works;
use crate::structures::schedule::{PriceSums, Router, Slot};
use crate::work::Random;

/// An order that has been routed raises the prices that it pays by about this share of the mean price.
const RAISE: f64 = 0.1;

#[derive(Default)]
pub struct Construction {
    multipliers: Vec<f64>,
    waiting: Vec<usize>,
    pub slots: Vec<Slot>,
    raise: f64,
}

impl Construction {
    /// Returns the work done, and whether `slots` is now complete.
    pub fn advance(
        &mut self,
        works: &Works,
        router: &dyn Router,
        best: &[f64],
        random: &mut Random,
    ) -> (u64, bool) {
        if self.waiting.is_empty() {
            self.waiting.extend(0..works.steps_of.len());
            self.slots.resize(works.steps(), Slot { start: 0, option: 0 });
            best.clone_into(&mut self.multipliers);
            self.raise = RAISE * random.random_range(0.3..3.0) * best.iter().sum::<f64>() / best.len() as f64;
        }
        let timeline = router.timeline();
        let mut work = 0;
        while work < 2_000_000 && !self.waiting.is_empty() {
            let order = self.waiting.swap_remove(random.random_range(0..self.waiting.len()));
            let route = router.route(order, &mut PriceSums::new(timeline, &self.multipliers));
            for (step, slot) in works.steps_of[order].clone().zip(route.slots) {
                let (unit, time) = works.step(step).options[slot.option];
                if unit * timeline.buckets < self.multipliers.len() {
                    timeline.load(&mut self.multipliers, unit, (slot.start, slot.start + time), self.raise);
                }
                self.slots[step] = slot;
            }
            work += 500 + 3 * router.cells(order) as u64;
        }
        (work, self.waiting.is_empty())
    }
}
