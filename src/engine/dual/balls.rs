//! Divergence detection by (22), without a conic solver.
//!
//! Each step confines the optimal multipliers to a ball. A convex combination of ball inequalities is again
//! a ball and holds their intersection, so one ball stands for the window. A negative squared radius proves
//! the window empty.

use crate::model::numeric::dot;

#[derive(Debug, Default)]
pub struct MergedBall {
    /// Measured from the current multipliers, which keeps its digits when steps get small.
    centre: Vec<f64>,
    radius_squared: f64,
}

impl MergedBall {
    pub fn clear(&mut self) {
        self.centre.clear();
    }

    /// Adds the ball of a move by `change` with ε = 2νs, and says whether the window still holds a point.
    #[inline(always)]
    pub fn admits(&mut self, change: &[f64], length_squared: f64, epsilon: f64) -> bool {
        let radius_squared = length_squared * (1.0 - epsilon) / (epsilon * epsilon);
        let weight = if self.centre.is_empty() {
            self.centre.resize(change.len(), 0.0);
            self.radius_squared = radius_squared;
            1.0
        } else {
            let distance_squared = dot(&self.centre, &self.centre)
                - 2.0 * dot(&self.centre, change) / epsilon
                + length_squared / (epsilon * epsilon);
            let distance_squared = distance_squared.max(f64::MIN_POSITIVE);
            let a = ((distance_squared + self.radius_squared - radius_squared) / (2.0 * distance_squared))
                .clamp(0.0, 1.0);
            self.radius_squared =
                (1.0 - a) * self.radius_squared + a * radius_squared - a * (1.0 - a) * distance_squared;
            a
        };
        let along = weight / epsilon - 1.0;
        for (centre, change) in self.centre.iter_mut().zip(change) {
            *centre = (1.0 - weight) * *centre + along * change;
        }
        self.radius_squared >= 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn admits_a_path_that_converges_fast_enough() {
        let mut ball = MergedBall::default();
        let mut at = [8.0, -3.0];
        for _ in 0..60 {
            // A spiral that comes 10% nearer to the origin each step, where ε asks for 5%.
            let next = [0.9 * (0.8 * at[0] - 0.6 * at[1]), 0.9 * (0.6 * at[0] + 0.8 * at[1])];
            let change = [next[0] - at[0], next[1] - at[1]];
            assert!(ball.admits(&change, dot(&change, &change), 0.1));
            at = next;
        }
    }

    #[test]
    fn rejects_going_back_and_forth() {
        let mut ball = MergedBall::default();
        assert!(ball.admits(&[1.0, 0.0], 1.0, 0.1));
        assert!(!ball.admits(&[-1.0, 0.0], 1.0, 0.1));
    }
}
