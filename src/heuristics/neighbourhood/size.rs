//! The size of a neighbourhood, which settles where searches can just be finished.

use std::ops::RangeInclusive;

/// The factor by which a size grows or shrinks after one search.
pub const GROWTH: f64 = 1.4;

/// In the neighbourhood's units, such as blocks or integers.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    value: f64,
    least: f64,
    most: f64,
}

impl Size {
    /// `first` may lie beyond the limits. Where those cross, the lower one holds.
    pub fn new(first: usize, limits: RangeInclusive<usize>) -> Self {
        Self { value: first as f64, least: *limits.start() as f64, most: *limits.end() as f64 }
    }

    pub fn get(&self) -> usize {
        self.value.round() as usize
    }

    pub fn is_largest(&self) -> bool {
        self.value >= self.most
    }

    /// Stays after a gain. Otherwise it grows if the neighbourhood was searched in full, and shrinks if not.
    pub fn adapt(&mut self, has_gained: bool, is_complete: bool) {
        if !has_gained {
            self.value *= if is_complete { GROWTH } else { 1.0 / GROWTH };
        }
        self.value = self.value.min(self.most).max(self.least);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(searches: usize, has_gained: bool, is_complete: bool) -> usize {
        let mut size = Size::new(20, 5..=100);
        for _ in 0..searches {
            size.adapt(has_gained, is_complete);
        }
        size.get()
    }

    #[test]
    fn it_stays_after_a_gain() {
        assert_eq!([after(3, true, true), after(3, true, false)], [20, 20]);
    }

    #[test]
    fn without_a_gain_it_moves_as_far_as_its_limits() {
        assert!((21..100).contains(&after(1, false, true)));
        assert!((6..20).contains(&after(1, false, false)));
        assert_eq!([after(50, false, true), after(50, false, false)], [100, 5]);
    }
}
