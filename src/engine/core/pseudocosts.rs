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

/// Rises of the bound per unit of distance: their sum, and their number.
type Tally = (f64, f64);

fn mean((sum, count): Tally) -> f64 {
    (sum + 1e-9) / (count + 1e-9)
}

#[derive(Debug, Default)]
pub struct Pseudocosts {
    own: Vec<[Tally; 2]>,
    all: [Tally; 2],
}

/// A shorter distance says nothing of a rise per unit.
const LEAST_DISTANCE: f64 = 0.03;

impl Pseudocosts {
    pub fn learn(&mut self, Split { key, distances }: Split, child: Fix, rise: f64) {
        let side = usize::from(child == Fix::In);
        if distances[side] > LEAST_DISTANCE && rise.is_finite() {
            self.own.resize(self.own.len().max(key + 1), Default::default());
            for tally in [&mut self.own[key][side], &mut self.all[side]] {
                *tally = (tally.0 + rise / distances[side], tally.1 + 1.0);
            }
        }
    }

    /// The [`product`](Self::product) for a variable of which nothing is known.
    pub fn typical(&self) -> f64 {
        self.all.into_iter().map(mean).product()
    }

    /// The product of the two children's expected rises per unit. The guess that they are `prior` times the typical
    /// ones counts as `weight` branchings.
    pub fn product(&self, key: usize, prior: f64, weight: f64) -> f64 {
        let own = self.own.get(key).copied().unwrap_or_default();
        let expected =
            |((sum, count), all): (Tally, Tally)| (sum + weight * prior * mean(all)) / (count + weight);
        own.into_iter().zip(self.all).map(expected).product()
    }
}
