//! Makes starts for all steps from the prices: each order takes its cheapest route, a few orders at a time.

use super::Works;
use crate::engine::ROUND;
use crate::structures::schedule::{PriceSums, Router, Slot};

#[derive(Default)]
pub struct Construction {
    next_order: usize,
    pub slots: Vec<Slot>,
}

impl Construction {
    /// Returns the work done, and whether `slots` is now complete. The next call then begins anew.
    pub fn advance(&mut self, works: &Works, router: &dyn Router, multipliers: &[f64]) -> (u64, bool) {
        if self.next_order == 0 {
            self.slots.clear();
        }
        let prices = &mut PriceSums::new(router.timeline(), multipliers);
        let mut work = 0;
        while work < ROUND / 2 {
            let order = self.next_order;
            let route = router.route(order, prices);
            self.slots.extend_from_slice(&route.slots[..works.steps_of[order].len()]);
            work += 500 + 3 * router.cells(order) as u64;
            self.next_order = (order + 1) % works.steps_of.len();
            if self.next_order == 0 {
                return (work, true);
            }
        }
        (work, false)
    }
}
