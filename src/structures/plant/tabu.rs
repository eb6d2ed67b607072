//! Tabu search for the makespan, on the critical path (Dell'Amico and Trubian, 1993; Balas and Vazacopoulos, 1998).
//!
//! Each move takes a critical step to another place in its run of steps on one unit, or to another unit. Heads and tails
//! estimate all moves, and the best is made unless it undoes a recent one.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng;

use super::queue::Queue;
use super::tuning::TUNING;
use super::{Objective, Works};
use crate::heuristics::{CoolingSchedule, Landscape};
use crate::structures::schedule::{Router, Slot, Time};
use crate::work::Random;

/// The most steps, for each two of which it remembers when their order was last reversed.
const MOST_STEPS: usize = 2500;

/// A step goes to a place in the sequence of one of its options, counted without the step itself.
#[derive(Clone, Copy)]
struct Move {
    step: usize,
    option: usize,
    place: usize,
}

/// The least rank is the best. The fields count in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Whether the move is tabu, and does not promise to beat the run's best.
    is_barred: bool,
    score: Time,
    tie_breaker: u32,
}

/// The steps on either side of one.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    before: Option<usize>,
    after: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    option: usize,
    unit: usize,
    time: Time,
    product: usize,
    release: Time,
    in_order: Neighbours,
    on_unit: Neighbours,
    place: usize,
    /// The longest path to its start, and from its start.
    head: Time,
    tail: Time,
}

pub struct Tabu {
    works: Arc<Works>,
    queue: Queue,
    nodes: Vec<Node>,
    sequences: Vec<Vec<usize>>,
    makespan: Time,
    /// The run's best, which a tabu move may beat.
    best: Time,
    moves: u32,
    /// Until which move one step may not be put before another, and a step may not return to an option.
    pairs: Vec<u32>,
    options: Vec<Vec<u32>>,
    has_changeovers: bool,
    /// About the most work that a move saves.
    most_saved: Time,
    sorted: Vec<usize>,
    waits: Vec<u8>,
}

impl Neighbours {
    /// Those of whatever takes the positions `places` of a sequence, which may be none.
    #[inline(always)]
    fn around(sequence: &[usize], places: Range<usize>) -> Self {
        Self {
            before: sequence.get(places.start.wrapping_sub(1)).copied(),
            after: sequence.get(places.end).copied(),
        }
    }
}

impl Tabu {
    pub fn suits(works: &Works) -> bool {
        let takes_time = |step: usize| works.step(step).fastest() > 0;
        let is_makespan_with_storage = works.plant.objective == Objective::Makespan && !works.plant.zero_wait;
        is_makespan_with_storage && works.steps() <= MOST_STEPS && (0..works.steps()).all(takes_time)
    }

    pub fn new(works: Arc<Works>, router: Arc<dyn Router>) -> Self {
        let steps = works.steps();
        let node = |step: usize| {
            let order = works.order_of[step];
            let within = |other: usize| works.steps_of[order].contains(&other).then_some(other);
            let product = works.step(step).product;
            let release = works.plant.orders[order].release;
            Node {
                in_order: Neighbours { before: within(step.wrapping_sub(1)), after: within(step + 1) },
                product,
                release,
                ..Node::default()
            }
        };
        let mut tabu = Self {
            queue: Queue::new(works.clone(), router),
            nodes: (0..steps).map(node).collect(),
            sequences: Vec::new(),
            makespan: 0,
            best: 0,
            moves: 0,
            pairs: vec![0; steps * steps],
            options: (0..steps).map(|step| vec![0; works.step(step).options.len()]).collect(),
            has_changeovers: works.plant.has_changeovers(),
            most_saved: if works.is_flexible() || works.plant.has_changeovers() {
                works.mean_time() as Time / 2
            } else {
                0
            },
            sorted: Vec::new(),
            waits: vec![0; steps],
            works,
        };
        let in_turn = |step: usize| Slot {
            start: (step - tabu.works.steps_of[tabu.works.order_of[step]].start) as Time,
            option: 0,
        };
        tabu.follow(&Vec::from_iter((0..steps).map(in_turn)));
        tabu
    }

    /// Takes the units and the sequences of `slots`, whose starts rise along each order.
    fn follow(&mut self, slots: &[Slot]) {
        for (step, slot) in slots.iter().enumerate() {
            self.choose(step, slot.option);
        }
        self.sequences = self.works.sequences(slots);
        for unit in 0..self.sequences.len() {
            self.link(unit);
        }
        self.time();
        self.best = self.makespan;
    }

    fn choose(&mut self, step: usize, option: usize) {
        let node = &mut self.nodes[step];
        node.option = option;
        (node.unit, node.time) = self.works.step(step).options[option];
    }

    fn link(&mut self, unit: usize) {
        let sequence = &self.sequences[unit];
        for (place, &step) in sequence.iter().enumerate() {
            let node = &mut self.nodes[step];
            node.place = place;
            node.on_unit = Neighbours::around(sequence, place..place + 1);
        }
    }

    #[inline(always)]
    fn changeover(&self, unit: usize, from: usize, to: usize) -> Time {
        match self.has_changeovers {
            true => self.works.plant.changeover(unit, self.nodes[from].product, self.nodes[to].product),
            false => 0,
        }
    }

    #[inline(always)]
    fn end(&self, step: usize) -> Time {
        self.nodes[step].head + self.nodes[step].time
    }

    /// When the step's order lets it start, and how long that takes after it.
    #[inline(always)]
    fn ready(&self, step: usize) -> Time {
        let node = &self.nodes[step];
        node.in_order.before.map_or(node.release, |before| self.end(before))
    }

    #[inline(always)]
    fn rest(&self, step: usize) -> Time {
        self.nodes[step].in_order.after.map_or(0, |after| self.nodes[after].tail)
    }

    /// The same for a unit, on which it follows `before` or precedes `after`.
    #[inline(always)]
    fn free(&self, unit: usize, before: Option<usize>, step: usize) -> Time {
        before.map_or(0, |before| self.end(before) + self.changeover(unit, before, step))
    }

    #[inline(always)]
    fn queued(&self, unit: usize, step: usize, after: Option<usize>) -> Time {
        after.map_or(0, |after| self.nodes[after].tail + self.changeover(unit, step, after))
    }

    /// Works out heads and tails. No move makes a cycle.
    fn time(&mut self) {
        self.sorted.clear();
        for (step, (node, waits)) in self.nodes.iter().zip(&mut self.waits).enumerate() {
            *waits = u8::from(node.in_order.before.is_some()) + u8::from(node.on_unit.before.is_some());
            if *waits == 0 {
                self.sorted.push(step);
            }
        }
        self.makespan = 0;
        for next in 0..self.nodes.len() {
            let step = self.sorted[next];
            let node = self.nodes[step];
            self.nodes[step].head = self.ready(step).max(self.free(node.unit, node.on_unit.before, step));
            self.makespan = self.makespan.max(self.nodes[step].head + node.time);
            for after in [node.in_order.after, node.on_unit.after].into_iter().flatten() {
                self.waits[after] -= 1;
                if self.waits[after] == 0 {
                    self.sorted.push(after);
                }
            }
        }
        for &step in self.sorted.iter().rev() {
            let node = &self.nodes[step];
            self.nodes[step].tail =
                node.time + self.rest(step).max(self.queued(node.unit, step, node.on_unit.after));
        }
    }

    /// One of the longest paths, from its end.
    fn critical_path(&self, random: &mut Random) -> Vec<usize> {
        let lasts = self.sequences.iter().filter_map(|sequence| sequence.last().copied());
        let lasts = lasts.filter(|&step| self.end(step) == self.makespan);
        let last = lasts.map(|step| (random.random::<u32>(), step)).max().map(|(_, step)| step);
        let before = |&step: &usize| {
            let node = &self.nodes[step];
            let by_order = node.in_order.before.is_some() && self.ready(step) == node.head;
            let by_unit =
                node.on_unit.before.is_some() && self.free(node.unit, node.on_unit.before, step) == node.head;
            if by_order && (!by_unit || random.random()) {
                node.in_order.before
            } else {
                node.on_unit.before.filter(|_| by_unit)
            }
        };
        std::iter::successors(last, before).collect()
    }

    /// Whether there is surely no path from one step to another.
    #[inline(always)]
    fn cannot_lead(&self, from: Option<usize>, to: Option<usize>) -> bool {
        let (Some(from), Some(to)) = (from, to) else { return true };
        let (a, b) = (&self.nodes[from], &self.nodes[to]);
        from != to && (a.head + a.time > b.head || a.tail - a.time < b.tail)
    }

    /// The longest path through the steps that change places when one moves along its unit, and whether that is tabu.
    fn shifted(&self, step: usize, to: usize, heads: &mut Vec<(usize, Time)>) -> Option<(Time, bool)> {
        let Node { unit, place, in_order, .. } = self.nodes[step];
        let sequence = &self.sequences[unit];
        let forward = to > place;
        let passed = if forward { &sequence[place + 1..=to] } else { &sequence[to..place] };
        let is_safe = if forward {
            self.cannot_lead(in_order.after, Some(sequence[to]))
        } else {
            self.cannot_lead(Some(sequence[to]), in_order.before)
        };
        if !is_safe {
            return None;
        }
        let Neighbours { before, after } = Neighbours::around(sequence, place.min(to)..place.max(to) + 1);
        heads.clear();
        let in_front = (!forward).then_some(step);
        let behind = forward.then_some(step);
        for shifted in in_front.into_iter().chain(passed.iter().copied()).chain(behind) {
            let free = heads.last().map_or_else(
                || self.free(unit, before, shifted),
                |&(last, head)| head + self.nodes[last].time + self.changeover(unit, last, shifted),
            );
            heads.push((shifted, free.max(self.ready(shifted))));
        }
        let ways_out =
            heads.iter().map(|&(shifted, head)| head + self.nodes[shifted].time + self.rest(shifted));
        let (last, head) = heads[heads.len() - 1];
        let longest = ways_out.fold(head + self.nodes[last].time + self.queued(unit, last, after), Time::max);
        let pair = |other: usize| {
            if forward { other * self.nodes.len() + step } else { step * self.nodes.len() + other }
        };
        Some((longest, passed.iter().any(|&other| self.pairs[pair(other)] > self.moves)))
    }

    /// Shows each move with its estimate, and whether it is tabu.
    fn neighbours(&self, path: &[usize], mut show: impl FnMut(Move, Time, bool)) {
        let heads = &mut Vec::new();
        for run in path.chunk_by(|&later, &earlier| self.nodes[later].on_unit.before == Some(earlier)) {
            let first = self.nodes[run[run.len() - 1]].place;
            let last = self.nodes[run[0]].place;
            for &step in run {
                let Node { option, place, .. } = self.nodes[step];
                // Without changeovers, only a new first or last step can shorten a run.
                let helps = |to: usize| {
                    self.has_changeovers || [place, to].iter().any(|&at| at == first || at == last)
                };
                for to in (first..=last).filter(|&to| to != place && to + 1 != place && helps(to)) {
                    if let Some((estimate, is_tabu)) = self.shifted(step, to, heads) {
                        show(Move { step, option, place: to }, estimate, is_tabu);
                    }
                }
                self.reassignments(step, &mut show);
            }
        }
    }

    /// Shows the moves of a step to the other units that can do it.
    #[inline(always)]
    fn reassignments(&self, step: usize, show: &mut impl FnMut(Move, Time, bool)) {
        let Node { option: current, in_order, .. } = self.nodes[step];
        let ready = self.ready(step);
        let rest = self.rest(step);
        for (option, &(unit, time)) in self.works.step(step).options.iter().enumerate() {
            if option == current {
                continue;
            }
            let sequence = &self.sequences[unit];
            for place in 0..=sequence.len() {
                // Too early a place could close a cycle, and so could too late a one.
                let Neighbours { before, after } = Neighbours::around(sequence, place..place);
                if !self.cannot_lead(after, in_order.before) {
                    continue;
                }
                if !self.cannot_lead(in_order.after, before) {
                    break;
                }
                let head = ready.max(self.free(unit, before, step));
                let estimate = head + time + rest.max(self.queued(unit, step, after));
                show(Move { step, option, place }, estimate, self.options[step][option] > self.moves);
            }
        }
    }

    /// How much a move adds to the time for which units are busy, with their changeovers.
    fn added_work(&self, Move { step, option, place }: Move) -> Time {
        let busy = |unit: usize, time: Time, Neighbours { before, after }: Neighbours| {
            let between = |from: Option<usize>, to: Option<usize>| {
                from.zip(to).map_or(0, |(from, to)| self.changeover(unit, from, to))
            };
            time + between(before, Some(step)) + between(Some(step), after) - between(before, after)
        };
        let old = &self.nodes[step];
        let (unit, time) = self.works.step(step).options[option];
        let place = place + usize::from(option == old.option && place > old.place);
        let neighbours = Neighbours::around(&self.sequences[unit], place..place);
        busy(unit, time, neighbours) - busy(old.unit, old.time, old.on_unit)
    }

    /// The best move on a critical path. If all moves are tabu, it is any of them.
    fn best_move(&self, random: &mut Random) -> Option<Move> {
        let path = self.critical_path(random);
        let mut chosen: Option<(Rank, Move)> = None;
        self.neighbours(&path, |candidate, estimate, is_tabu| {
            let is_barred = is_tabu && estimate >= self.best;
            let cannot_beat =
                |best: Rank| !best.is_barred && (is_barred || 2 * estimate > best.score + self.most_saved);
            if chosen.is_some_and(|(best, _)| cannot_beat(best)) {
                return;
            }
            // Where every unit is busy, a move that saves work pays later. That counts half.
            let score = if is_barred { 0 } else { 2 * estimate + self.added_work(candidate) };
            let rank = Rank { is_barred, score, tie_breaker: random.random() };
            if chosen.is_none_or(|(best, _)| rank < best) {
                chosen = Some((rank, candidate));
            }
        });
        chosen.map(|(_, best_move)| best_move)
    }

    /// Makes a move, and forbids undoing it before the move numbered `until`.
    fn make(&mut self, Move { step, option, place }: Move, until: u32) {
        let old = self.nodes[step];
        let steps = self.nodes.len();
        let sequence = &mut self.sequences[old.unit];
        sequence.remove(old.place);
        if option != old.option {
            self.options[step][old.option] = until;
        } else if place > old.place {
            for other in &sequence[old.place..place] {
                self.pairs[step * steps + other] = until;
            }
        } else {
            for other in &sequence[place..old.place] {
                self.pairs[other * steps + step] = until;
            }
        }
        self.choose(step, option);
        self.sequences[self.nodes[step].unit].insert(place, step);
        self.link(old.unit);
        self.link(self.nodes[step].unit);
        self.time();
    }
}

impl Landscape for Tabu {
    /// It takes no notice of temperatures.
    fn cooling_schedule(&self) -> CoolingSchedule {
        let steps = self.nodes.len();
        CoolingSchedule {
            hot: 1.0,
            cold: 1.0,
            moves: TUNING.moves_per_item * steps as f64,
            growth: self.works.growth(),
            work: 1000 + steps as u64 * if self.most_saved > 0 { 60 } else { 25 },
        }
    }

    fn build(&mut self, multipliers: &[f64], random: &mut Random) -> (u64, bool) {
        let (work, finished) = self.queue.build(multipliers, random);
        if finished && !self.works.is_flexible() {
            self.follow(&self.queue.construction.slots.clone());
        } else if finished || self.queue.cost() < self.cost() {
            self.adopt(&self.queue.values());
        }
        (work, finished)
    }

    fn adopt(&mut self, values: &[f64]) {
        self.follow(&self.works.slots(values));
    }

    fn step(&mut self, _tolerance: f64, random: &mut Random) {
        let chosen = self.best_move(random);
        // A move may not be undone for a while, and for longer the more orders there are to trade places with.
        let orders = self.works.steps_of.len() as f64;
        let least = orders.sqrt() + orders / self.sequences.len() as f64;
        let tenure = (least * (1.0 + random.random::<f64>())) as u32;
        if self.moves > u32::MAX / 2 {
            self.moves = 0;
            self.pairs.fill(0);
            for options in &mut self.options {
                options.fill(0);
            }
        }
        self.moves += 1;
        if let Some(best_move) = chosen {
            self.make(best_move, self.moves + tenure);
        }
        self.best = self.best.min(self.makespan);
    }

    fn cost(&self) -> f64 {
        self.makespan as f64
    }

    fn values(&self) -> Vec<f64> {
        self.works.values(self.nodes.iter().map(|node| Slot { start: node.head, option: node.option }))
    }
}
