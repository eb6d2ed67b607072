//! What branching on each variable has brought so far. Each thread keeps its own, so that runs repeat exactly.

use super::Fix;

/// A branching as the pseudocosts know it.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    /// The variable's number, which is the same at every node.
    pub key: usize,
    /// How far the primal estimate lies from the child that has it out, and from the one that has it in.
    pub distances: [f64; 2],
}

/// Rises of the bound per unit of distance.
#[derive(Clone, Copy, Debug, Default)]
struct Rises {
    sum: f64,
    count: f64,
}

impl Rises {
    fn mean(self) -> f64 {
        (self.sum + 1e-9) / (self.count + 1e-9)
    }
}

/// Each pair is for the child that has the variable out, and for the one that has it in.
#[derive(Debug, Default)]
pub struct Pseudocosts {
    by_key: Vec<[Rises; 2]>,
    all: [Rises; 2],
}

/// An estimate within this share of a whole number, or of the end of a continuous range, counts as being there. Branching
/// on it would gain little, and say nothing of a rise per unit.
pub const LEAST_DISTANCE: f64 = 0.03;

impl Pseudocosts {
    pub fn learn(&mut self, Split { key, distances }: Split, child: Fix, rise: f64) {
        let side = usize::from(child == Fix::In);
        if distances[side] > LEAST_DISTANCE && rise.is_finite() {
            self.by_key.resize(self.by_key.len().max(key + 1), Default::default());
            for rises in [&mut self.by_key[key][side], &mut self.all[side]] {
                rises.sum += rise / distances[side];
                rises.count += 1.0;
            }
        }
    }

    /// The [`product`](Self::product) for a variable of which nothing is known.
    pub fn typical(&self) -> f64 {
        self.all.into_iter().map(Rises::mean).product()
    }

    /// The product of the two children's expected rises per unit. The guess that they are `prior` times the typical
    /// ones counts as `weight` branchings.
    pub fn product(&self, key: usize, prior: f64, weight: f64) -> f64 {
        let of_key = self.by_key.get(key).copied().unwrap_or_default();
        let expected =
            |(rises, all): (Rises, Rises)| (rises.sum + weight * prior * all.mean()) / (rises.count + weight);
        of_key.into_iter().zip(self.all).map(expected).product()
    }
}
