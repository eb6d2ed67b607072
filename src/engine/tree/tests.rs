//! The tree on a mock core problem: pick items of least cost whose sizes cover a demand.

use std::sync::Arc;

use rand::{Rng, SeedableRng};

use super::selector::{BestFirst, Diving, NodeSelector};
use super::*;
use crate::engine::best::{Gap, Incumbent};
use crate::engine::core::{
    Branch, Branching, Children, Core, CoreRelaxation, Fix, Parent, Restricted, Workspace,
};
use crate::engine::relaxation::{Blocks, Coupling, Infeasible};
use crate::engine::{Penalties, Phase};
use crate::model::Model;
use crate::work::Random;

const ITEMS: usize = 9;

#[derive(Clone)]
struct Cover {
    model: Arc<Model>,
    fixes: Vec<Fix>,
    tuning: TreeTuning,
    bytes: usize,
}

impl Cover {
    fn new(seed: u64, tuning: TreeTuning, bytes: usize) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let mut draw = || f64::from(random.random_range(1..30));
        let mut model = Model::default();
        let sizes: Vec<_> = (0..ITEMS).map(|_| (model.add_binary("take", draw()), draw())).collect();
        let total: f64 = sizes.iter().map(|(_, size)| size).sum();
        model.add_row("demand", sizes, 0.5 * total..);
        Self { model: Arc::new(model), fixes: vec![Fix::Free; ITEMS], tuning, bytes }
    }

    fn optimum(&self) -> f64 {
        let subsets =
            (0..1 << ITEMS).map(|bits| Vec::from_iter((0..ITEMS).map(|item| f64::from(bits >> item & 1))));
        let solutions = subsets.filter_map(|values| self.model.check(&values).ok());
        solutions.map(|solution| solution.objective()).fold(f64::INFINITY, f64::min)
    }

    fn taken(&self) -> Vec<f64> {
        self.fixes.iter().map(|&fix| f64::from(fix == Fix::In)).collect()
    }

    fn root(&self) -> Root {
        let penalties = Penalties { bound: 0.0, if_in: Vec::new(), if_out: Vec::new() };
        Root {
            core: Arc::new(self.clone()),
            multipliers: Vec::new(),
            penalties,
            notes: None,
            unit: 1.0,
            fixing: true,
        }
    }

    /// Searches until the tree has proved all that it can.
    fn search(&self, threads: usize) -> Best {
        let team = Team::new(threads);
        let mut blocks = Blocks::new(Coupling::default(), Vec::new(), 0.0, team.clone());
        let mut best = Best::new(&self.model);
        let mut tree = Tree::default();
        for _ in 0..100_000 {
            let cutoff = best.cutoff(Gap::OPTIMAL);
            let (found, _) =
                tree.search(&self.root(), &best, cutoff, &mut blocks, &team, &Deadline::default());
            if let Some(Candidate { cost, values }) = found {
                let solution = self.model.check(&values).unwrap();
                let incumbent = Incumbent {
                    solution,
                    values: values.into(),
                    cost,
                    found_by: Phase::TreeSearch,
                    seconds: 0.0,
                };
                best.improve(incumbent, &self.model);
            }
            best.raise(tree.bound(&best), Phase::TreeSearch);
            assert!(best.contradiction.is_none());
            if best.is_optimal() || tree.is_stuck() && tree.floor() < cutoff && self.bytes > 0 {
                return best;
            }
        }
        panic!("the search does not end");
    }
}

impl Core for Cover {
    fn free(&self) -> usize {
        self.fixes.iter().filter(|&&fix| fix == Fix::Free).count()
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn own_multipliers(&self, _: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    fn holds(&self, _: &[f64]) -> bool {
        unreachable!("no optimum is known")
    }

    fn tuning(&self) -> TreeTuning {
        self.tuning
    }

    fn relax<'a>(&'a self, _: Workspace<'a>) -> Box<dyn CoreRelaxation + 'a> {
        Box::new(self.clone())
    }
}

impl Branching for Cover {
    fn branch(&self, parent: Parent<'_>) -> Option<Children> {
        let variable = self.fixes.iter().position(|&fix| fix == Fix::Free)?;
        let branch = Branch { variable, first: Fix::In, split: None, is_blind: false };
        Some(branch.children(self, parent))
    }
}

impl CoreRelaxation for Cover {
    fn variables(&self) -> usize {
        ITEMS
    }

    fn work(&self) -> u64 {
        ROUND / 3
    }

    fn narrow(&mut self, _: &[f64], _: f64) -> Result<f64, Infeasible> {
        Ok(self.taken().iter().zip(&self.model.cost).map(|(taken, cost)| taken * cost).sum())
    }

    fn restrict(&self, fixes: &mut [Fix], _: &[f64]) -> Option<Restricted> {
        let fixes =
            fixes.iter().zip(&self.fixes).map(|(&new, &old)| if new == Fix::Free { old } else { new });
        Some((Arc::new(Self { fixes: fixes.collect(), ..self.clone() }), Vec::new()))
    }

    fn finish(&mut self, _: f64, _: &Deadline) -> (f64, Option<Candidate>) {
        let Ok(solution) = self.model.check(&self.taken()) else { return (f64::INFINITY, None) };
        (solution.objective(), Some(Candidate { cost: solution.objective(), values: self.taken() }))
    }
}

#[test]
fn each_tuning_finds_and_proves_the_optimum() {
    for seed in 0..6 {
        for tuning in [TreeTuning::DIVING, TreeTuning::RISING_CUTOFFS, TreeTuning::BEST_FIRST] {
            let cover = Cover::new(seed, tuning, 0);
            let best = cover.search(1 + seed as usize % 3);
            assert_eq!([best.cost(), best.bound], [cover.optimum(); 2]);
        }
    }
}

#[test]
fn nodes_that_do_not_fit_in_memory_keep_the_bound_down() {
    for seed in 0..6 {
        let cover = Cover::new(seed, TreeTuning::BEST_FIRST, MOST_BYTES / 4);
        assert!(cover.search(1).bound < cover.optimum());
    }
}

/// With ids from 1.
fn dive_with_bounds(bounds: &[f64]) -> OpenNodes {
    let root = Cover::new(0, TreeTuning::DIVING, 1000).root();
    let mut open = OpenNodes::default();
    open.dive.extend((1..).zip(bounds).map(|(id, &bound)| Node { id, bound, ..Node::root(&root) }));
    open
}

fn order(mut open: OpenNodes) -> Vec<u64> {
    std::iter::from_fn(|| open.pop()).map(|node| node.id).collect()
}

#[test]
fn a_selector_decides_which_node_is_next() {
    let branched = Expansion { has_children: true, cutoff: 11.0 };
    let order_by = |selector: &dyn NodeSelector, newest_bound: f64, last: Expansion| {
        let mut open = dive_with_bounds(&[1.0, 5.0, 1.0, newest_bound]);
        selector.choose_next(&mut open, last);
        order(open)
    };
    assert_eq!(order_by(&BestFirst, 2.0, branched), [3, 1, 4, 2]);
    assert_eq!(order_by(&Diving, 2.0, branched), [4, 3, 1, 2]);
    assert_eq!(order_by(&Diving, 2.0, Expansion { has_children: false, ..branched }), [3, 1, 4, 2]);
    // A dive that has strayed is left.
    assert_eq!(order_by(&Diving, 4.0, branched), [3, 1, 4, 2]);
}

#[test]
fn the_worst_waiting_nodes_are_given_up_first() {
    let mut open = dive_with_bounds(&[3.0, 7.0, 1.0, 5.0, 9.0]);
    let deepest = open.pop().unwrap();
    open.end_dive();
    let room = 3 * deepest.bytes();
    open.dive.push(deepest);
    assert_eq!(open.shrink_to(room), 5.0);
    assert_eq!(order(open), [5, 3, 1]);
}
