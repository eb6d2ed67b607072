//! One pass of labelling, from one end of the routes to the other.

use super::{Memories, Penalties};
use crate::structures::routes::tuning::TUNING;
use crate::structures::routes::vehicle::{DEPOT, Levels, START, Step, Vertices, are_at_most};
use crate::work::Deadline;

/// The memory for the labels of one pass.
const MOST_BYTES: usize = if cfg!(target_arch = "wasm32") { 50_000_000 } else { 150_000_000 };

/// An arc as a pass takes it.
pub struct Move {
    pub to: usize,
    pub arc: usize,
    pub cost: f64,
    pub step: Step,
}

/// The network in one direction.
pub struct Graph {
    /// By the vertex that they leave.
    pub moves: Vec<Vec<Move>>,
    /// The first resource's lowest level, and the buckets per unit of it.
    pub lowest: f64,
    pub density: f64,
}

impl Graph {
    fn bucket(&self, level: f64) -> usize {
        (((level - self.lowest) * self.density) as usize).min(TUNING.buckets)
    }
}

/// For each vertex and bucket, a bound on the cost of the paths that end there.
pub struct Table(Vec<f64>);

impl Table {
    pub fn new(vertices: usize, cost: f64) -> Self {
        Self(vec![cost; vertices * (TUNING.buckets + 1)])
    }

    fn place(vertex: usize, bucket: usize) -> usize {
        vertex * (TUNING.buckets + 1) + bucket
    }

    /// What a pass in the other direction needs: for each of its buckets, the cheapest of these paths that may fit.
    fn into_completions(self) -> Self {
        let Self(mut costs) = self;
        for of_vertex in costs.chunks_exact_mut(TUNING.buckets + 1) {
            for bucket in 1..of_vertex.len() {
                of_vertex[bucket] = of_vertex[bucket].min(of_vertex[bucket - 1]);
            }
            of_vertex.reverse();
        }
        Self(costs)
    }
}

/// What a pass keeps to, besides the resources.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub memories: &'a Memories,
    pub penalties: &'a Penalties,
    /// From this bucket on, labels remember no visit and count none for a cut.
    pub forgets_from: Option<usize>,
    /// Bounds on the rest of a route, from a pass in the other direction.
    pub completions: &'a Table,
    /// Only routes that cost less are wanted.
    pub threshold: f64,
    /// If not, the cheapest label in a bucket dominates all others, and routes can be missed.
    pub is_exact: bool,
    pub most_work: u64,
    pub deadline: &'a Deadline,
}

/// What decides a path's future.
#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    levels: Levels,
    visited: Vertices,
    /// The subset rows of which it has visited an odd number of customers.
    odd: u64,
}

/// A path: a label that was kept, and one more move.
#[derive(Clone, Copy)]
struct Extension {
    cost: f64,
    parent: u32,
    /// The move's vertex, and its place among those that leave there.
    from: u16,
    place: u16,
}

struct Kept {
    label: Label,
    reached_by: Option<Extension>,
}

pub struct Pass<'a> {
    graph: &'a Graph,
    rules: Rules<'a>,
    kept: Vec<Kept>,
    /// By vertex, from the cheapest.
    fronts: Vec<Vec<Label>>,
    /// By bucket, and how many there are.
    waiting: Vec<Vec<Extension>>,
    waiting_count: usize,
    cheapest: Table,
    /// The routes within the threshold.
    finished: Vec<Extension>,
    /// For each arc, a bound on the routes that take it.
    pub through: Vec<f64>,
    /// Effort, in units of about a nanosecond.
    pub work: u64,
}

impl<'a> Pass<'a> {
    pub fn new(graph: &'a Graph, arcs: usize, rules: Rules<'a>) -> Self {
        let vertices = graph.moves.len();
        Self {
            graph,
            rules,
            kept: Vec::new(),
            fronts: vec![Vec::new(); vertices],
            waiting: vec![Vec::new(); TUNING.buckets + 1],
            waiting_count: 0,
            cheapest: Table::new(vertices, f64::INFINITY),
            finished: Vec::new(),
            through: vec![rules.threshold; arcs],
            work: (10 * arcs + 2 * vertices * TUNING.buckets) as u64,
        }
    }

    /// Takes the labels in the order of their first resource. Returns whether it got to the end.
    pub fn run(&mut self) -> bool {
        self.keep(DEPOT, Label { cost: 0.0, levels: START, visited: 0, odd: 0 }, None);
        for bucket in 0..self.waiting.len() {
            // Labels that remember would dominate few of those that do not.
            if self.rules.forgets_from == Some(bucket) {
                self.fronts.iter_mut().for_each(Vec::clear);
            }
            while !self.waiting[bucket].is_empty() {
                let mut extensions = std::mem::take(&mut self.waiting[bucket]);
                extensions.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
                self.waiting_count -= extensions.len();
                self.work += 40 * extensions.len() as u64;
                for extension in extensions {
                    let (vertex, mut label) = self.label_of(extension);
                    if self.rules.forgets_from.is_some_and(|first| bucket >= first) {
                        label = Label { visited: 1 << vertex, odd: 0, ..label };
                    }
                    if !self.is_dominated(vertex, &label) {
                        self.keep(vertex, label, Some(extension));
                        if self.must_stop() {
                            return false;
                        }
                    }
                }
            }
        }
        self.finished.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        true
    }

    fn must_stop(&self) -> bool {
        // A vector may have room for twice its length.
        let bytes =
            2 * (self.kept.len() * 2 * size_of::<Kept>() + self.waiting_count * size_of::<Extension>());
        let is_late = self.kept.len().is_multiple_of(256) && self.rules.deadline.has_passed();
        self.work > self.rules.most_work || bytes > MOST_BYTES || is_late
    }

    fn move_of(&self, extension: Extension) -> &'a Move {
        &self.graph.moves[usize::from(extension.from)][usize::from(extension.place)]
    }

    fn label_of(&self, extension: Extension) -> (usize, Label) {
        let &Move { to, ref step, .. } = self.move_of(extension);
        let parent = &self.kept[extension.parent as usize].label;
        let label = Label {
            cost: extension.cost,
            levels: step.after(&parent.levels),
            visited: self.rules.memories.after(parent.visited, to),
            odd: self.rules.penalties.odd_after(parent.odd, to),
        };
        (to, label)
    }

    fn is_dominated(&mut self, vertex: usize, label: &Label) -> bool {
        let penalties = self.rules.penalties;
        let dominates = |rival: &Label| {
            rival.visited & !label.visited == 0
                && are_at_most(&rival.levels, &label.levels)
                && rival.cost + penalties.of(rival.odd & !label.odd) <= label.cost
        };
        let mut cheaper = self.fronts[vertex].iter().take_while(|rival| rival.cost <= label.cost);
        let mut compared = 0;
        let is_dominated = cheaper.any(|rival| {
            compared += 1;
            !self.rules.is_exact || dominates(rival)
        });
        self.work += 2 * compared;
        is_dominated
    }

    /// Keeps a label, and extends it along each arc that may lead to a route within the threshold.
    fn keep(&mut self, vertex: usize, label: Label, reached_by: Option<Extension>) {
        let Rules { penalties, completions: Table(completions), threshold, is_exact, .. } = self.rules;
        let front = &mut self.fronts[vertex];
        front.insert(front.partition_point(|rival| rival.cost <= label.cost), label);
        let parent = self.kept.len() as u32;
        self.kept.push(Kept { label, reached_by });

        let Table(cheapest) = &mut self.cheapest;
        let moves = &self.graph.moves[vertex];
        let first_bucket = self.graph.bucket(label.levels[0]);
        self.work += (100 + front.len() + 5 * moves.len()) as u64;
        for (place, &Move { to, arc, cost, ref step }) in moves.iter().enumerate() {
            // Levels only rise, so most moves are ruled out before theirs are known.
            let arrival = label.cost + cost;
            let is_hopeless =
                to != DEPOT && arrival + completions[Table::place(to, first_bucket)] >= threshold;
            if is_hopeless || label.visited >> to & 1 == 1 || !are_at_most(&label.levels, &step.latest) {
                continue;
            }
            let bucket = self.graph.bucket(step.after(&label.levels)[0]);
            let cell = Table::place(to, bucket);
            let rest = if to == DEPOT { 0.0 } else { completions[cell] };
            if arrival + rest >= threshold || (!is_exact && to != DEPOT && arrival >= cheapest[cell]) {
                continue;
            }
            // A completion leaves out the penalties at its last vertex, which the other half of the route pays.
            cheapest[cell] = cheapest[cell].min(arrival);
            let cost = arrival + penalties.on_visit(label.odd, to);
            self.through[arc] = self.through[arc].min(cost + rest);
            let extension = Extension { cost, parent, from: vertex as u16, place: place as u16 };
            if to == DEPOT {
                self.finished.push(extension);
            } else if cost + rest < threshold {
                self.waiting[bucket].push(extension);
                self.waiting_count += 1;
            }
        }
    }

    /// From the cheapest, each with its cost and its arcs from the last to the first.
    pub fn paths(&self) -> impl Iterator<Item = (f64, Vec<usize>)> {
        self.finished.iter().map(|&last| {
            let extensions =
                std::iter::successors(Some(last), |later| self.kept[later.parent as usize].reached_by);
            (last.cost, extensions.map(|extension| self.move_of(extension).arc).collect())
        })
    }

    pub fn into_completions(self) -> Table {
        self.cheapest.into_completions()
    }
}
