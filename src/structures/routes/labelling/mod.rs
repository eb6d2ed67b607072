//! The cheapest routes of a vehicle, by labelling with dominance.
//!
//! A heuristic pass is quick, and proves nothing. Exact passes go over ng-paths, from each end in turn, and each is pruned
//! by the completion bounds of the last (Martinelli, Pecin and Poggi, 2014). The first remembers no visit, the second
//! only those in its first half, and the third all. Further ones follow while the best path is not good enough.

mod memories;
mod pass;
mod penalties;

pub use memories::Memories;
pub use penalties::Penalties;

use self::pass::{Graph, Move, Pass, Rules, Table};
use super::tuning::TUNING;
use super::vehicle::{DEPOT, LANES, Passage, START, Step, Vehicle};
use crate::work::Deadline;

/// The passes before the first that finds ng-paths, each with the bucket from which it forgets.
fn forgetting_passes() -> [usize; 2] {
    [0, TUNING.buckets / 2]
}

/// What is asked of a vehicle.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub vehicle: &'a Vehicle,
    /// By arc. One that may not be taken has an infinite cost.
    pub costs: &'a [f64],
    pub penalties: &'a Penalties,
    pub memories: &'a Memories,
    /// Only routes that cost less are wanted.
    pub threshold: f64,
    pub most_work: u64,
    pub deadline: &'a Deadline,
}

/// An ng-path within the resources.
#[derive(Clone, Debug)]
pub struct Found {
    pub cost: f64,
    pub arcs: Vec<usize>,
}

pub struct Labelled {
    /// Proved: no route costs less.
    pub bound: f64,
    /// Within the threshold, from the cheapest.
    pub paths: Vec<Found>,
    /// Whether the work and the time have sufficed.
    pub is_complete: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

pub struct Labeller {
    /// The resources that exact passes follow. Their best paths have never broken the others.
    is_followed: [bool; LANES],
    /// Effort so far, in units of about a nanosecond.
    pub work: u64,
}

impl Direction {
    fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

fn graph(question: &Question<'_>, direction: Direction, is_followed: [bool; LANES]) -> Graph {
    let Question { vehicle, costs, .. } = *question;
    let mut moves: Vec<Vec<Move>> = (0..vehicle.vertices).map(|_| Vec::new()).collect();
    let mut lowest = f64::INFINITY;
    let mut highest = f64::NEG_INFINITY;
    for (number, (arc, step)) in vehicle.arcs.iter().zip(&vehicle.steps).enumerate() {
        if costs[number] < f64::INFINITY {
            let step = Step::new(|lane| if is_followed[lane] { step.passage(lane) } else { Passage::FREE });
            let (from, to, step) = match direction {
                Direction::Forward => (arc.tail, arc.head, step),
                Direction::Backward => (arc.head, arc.tail, step.reversed()),
            };
            if to != DEPOT {
                lowest = lowest.min(step.earliest[0]);
            }
            if from != DEPOT {
                highest = highest.max(step.latest[0]);
            }
            moves[from].push(Move { to, arc: number, cost: costs[number], step });
        }
    }
    let density = if highest > lowest { TUNING.buckets as f64 / (highest - lowest) } else { 0.0 };
    Graph { moves, lowest, density }
}

impl Default for Labeller {
    fn default() -> Self {
        Self { is_followed: std::array::from_fn(|lane| lane == 0), work: 0 }
    }
}

impl Labeller {
    /// Some paths within the threshold, though maybe not the cheapest.
    pub fn heuristic(&mut self, question: &Question<'_>) -> Vec<Found> {
        let Question { vehicle, penalties, memories, threshold, deadline, .. } = *question;
        let graph = graph(question, Direction::Forward, [true; LANES]);
        let completions = &Table::new(vehicle.vertices, f64::NEG_INFINITY);
        let rules = Rules {
            memories,
            penalties,
            forgets_from: None,
            completions,
            threshold,
            is_exact: false,
            most_work: u64::MAX,
            deadline,
        };
        let mut pass = Pass::new(&graph, vehicle.arcs.len(), rules);
        pass.run();
        self.work += pass.work;
        best_paths(&pass, Direction::Forward)
    }

    /// The cheapest ng-paths.
    pub fn cheapest_paths(&mut self, question: &Question<'_>) -> Labelled {
        self.exact(question, |_, _| true)
    }

    /// The cheapest elementary routes.
    pub fn cheapest_routes(&mut self, question: &Question<'_>) -> Labelled {
        let elementary = Memories::full(question.vehicle.vertices);
        self.exact(question, |memories, stops| {
            memories.forbid_cycles(stops, stops.len());
            elementary.allow(stops.iter().copied())
        })
    }

    /// Makes passes until the best path keeps all resources and `is_wanted`, which otherwise adds to the memories.
    fn exact(
        &mut self,
        question: &Question<'_>,
        is_wanted: impl Fn(&mut Memories, &[usize]) -> bool,
    ) -> Labelled {
        let vehicle = question.vehicle;
        let mut labelled = Labelled { bound: f64::NEG_INFINITY, paths: Vec::new(), is_complete: false };
        let mut passes = Passes::new(question, self.work);
        while !labelled.is_complete {
            let forgets = passes.count < forgetting_passes().len();
            let Some(Outcome { paths, .. }) = passes.next(self) else { break };
            labelled.bound = labelled.bound.max(paths.first().map_or(question.threshold, |path| path.cost));
            labelled.is_complete = paths.is_empty();
            for (place, path) in paths.into_iter().enumerate().filter(|_| !forgets) {
                let stops: Vec<usize> = path.arcs.iter().map(|&arc| vehicle.arcs[arc].head).collect();
                let broken = broken_resources(vehicle, &path.arcs);
                if place == 0 {
                    self.is_followed = std::array::from_fn(|lane| self.is_followed[lane] || broken[lane]);
                }
                if is_wanted(&mut passes.memories, &stops) && !broken.contains(&true) {
                    labelled.is_complete |= place == 0;
                    labelled.paths.push(path);
                }
            }
        }
        labelled.paths.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        labelled
    }

    /// For each arc, a bound on the routes that take it, up to the threshold. Nothing if the work does not suffice.
    pub fn through(&mut self, question: &Question<'_>) -> Option<Vec<f64>> {
        let mut passes = Passes::new(question, self.work);
        let outcomes = std::iter::from_fn(|| passes.next(self)).take(forgetting_passes().len() + 1);
        // The first has no completion bounds to go by.
        outcomes.skip(1).last().map(|outcome| outcome.through)
    }
}

fn broken_resources(vehicle: &Vehicle, path: &[usize]) -> [bool; LANES] {
    let mut is_broken = [false; LANES];
    let mut levels = START;
    for step in path.iter().map(|&arc| &vehicle.steps[arc]) {
        is_broken = std::array::from_fn(|lane| is_broken[lane] || levels[lane] > step.latest[lane]);
        levels = step.after(&levels);
    }
    is_broken
}

fn best_paths(pass: &Pass<'_>, direction: Direction) -> Vec<Found> {
    let found = |(cost, mut arcs): (f64, Vec<usize>)| {
        if direction == Direction::Forward {
            arcs.reverse();
        }
        Found { cost, arcs }
    };
    pass.paths().take(TUNING.routes_per_pass).map(found).collect()
}

/// Exact passes for one question.
struct Passes<'a> {
    question: &'a Question<'a>,
    memories: Memories,
    count: usize,
    direction: Direction,
    completions: Table,
    /// The labeller's work at which they end.
    until: u64,
}

struct Outcome {
    /// The cheapest ng-paths within the threshold.
    paths: Vec<Found>,
    through: Vec<f64>,
}

impl<'a> Passes<'a> {
    fn new(question: &'a Question<'a>, work: u64) -> Self {
        Self {
            question,
            memories: question.memories.clone(),
            count: 0,
            direction: Direction::Backward,
            completions: Table::new(question.vehicle.vertices, f64::NEG_INFINITY),
            until: work.saturating_add(question.most_work),
        }
    }

    /// Nothing if it is cut short.
    fn next(&mut self, labeller: &mut Labeller) -> Option<Outcome> {
        let Question { vehicle, penalties, threshold, deadline, .. } = *self.question;
        let graph = graph(self.question, self.direction, labeller.is_followed);
        let rules = Rules {
            memories: &self.memories,
            penalties,
            forgets_from: forgetting_passes().get(self.count).copied(),
            completions: &self.completions,
            threshold,
            is_exact: true,
            most_work: self.until.saturating_sub(labeller.work),
            deadline,
        };
        let mut pass = Pass::new(&graph, vehicle.arcs.len(), rules);
        let has_ended = pass.run();
        labeller.work += pass.work;
        if !has_ended {
            return None;
        }
        let outcome =
            Outcome { paths: best_paths(&pass, self.direction), through: std::mem::take(&mut pass.through) };
        self.completions = pass.into_completions();
        self.direction = self.direction.opposite();
        self.count += 1;
        Some(outcome)
    }
}
