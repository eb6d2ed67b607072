//! Schedules in which every unit takes its orders in the sequence of one queue.
//!
//! A new schedule is made so: the prices give a first queue, which is annealed while each step chooses its own
//! unit. Without storage the search then goes on with queues. Toward the end of each run an order may also fit in
//! before earlier ones on some units, and so overtake them.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::Works;
use super::construction::Construction;
use super::line::{Line, Plan, UNCHOSEN};
use super::tuning::TUNING;
use crate::heuristics::{CoolingSchedule, Landscape, tolerance};
use crate::structures::schedule::{Router, Slot};
use crate::work::Random;

pub struct Queue {
    works: Arc<Works>,
    router: Arc<dyn Router>,
    line: Line,
    pub construction: Construction,
    queue: Vec<usize>,
    pub plan: Plan,
    trial_queue: Vec<usize>,
    trial: Plan,
    /// While a new schedule is being made: the moves left, and all of them.
    moves_left: u64,
    all_moves: u64,
    /// The number of schedules begun so far.
    made: i32,
    /// The unit of temperatures, which takes a pass over all steps to work out.
    change: f64,
}

impl Queue {
    pub fn new(works: Arc<Works>, router: Arc<dyn Router>) -> Self {
        let line = Line::new(&works);
        let queue = Vec::from_iter(0..works.steps_of.len());
        let plan = Plan::new(&line);
        let construction = Construction::default();
        let mut search = Self {
            trial: plan.clone(),
            plan,
            trial_queue: queue.clone(),
            queue,
            construction,
            moves_left: 0,
            all_moves: 0,
            made: 0,
            change: works.typical_change(),
            line,
            router,
            works,
        };
        search.try_queue(0, f64::INFINITY);
        search
    }

    /// Times the trial from the order at position `from` on, and keeps it if its energy is at most `limit`. Says whether.
    fn try_queue(&mut self, from: usize, limit: f64) -> bool {
        let kept: usize = self.trial_queue[..from].iter().map(|&order| self.line.steps_of[order].len()).sum();
        self.trial.list.clear();
        self.trial.list.extend_from_slice(&self.plan.list[..kept]);
        for &order in &self.trial_queue[from..] {
            self.trial.list.extend(self.line.steps_of[order].clone().map(|step| step as u32));
        }
        self.trial.end.copy_from_slice(&self.plan.end);
        self.line.time(&mut self.trial, kept);
        let is_kept = self.trial.energy <= limit;
        if is_kept {
            std::mem::swap(&mut self.plan, &mut self.trial);
            std::mem::swap(&mut self.queue, &mut self.trial_queue);
        }
        is_kept
    }

    /// Lets orders overtake from now on, unless that raises the energy by more than `tolerance`. One order that
    /// slips into a gap can upset all that follow.
    fn try_overtaking(&mut self, tolerance: f64) {
        if !std::mem::replace(&mut self.line.overtakes, true) {
            self.trial.way.copy_from_slice(&self.plan.way);
            self.trial_queue.copy_from_slice(&self.queue);
            self.line.overtakes = self.try_queue(0, self.plan.energy + tolerance);
        }
    }

    /// Queues the orders so that the units keep the sequences of `slots`, as far as one queue can.
    fn queue_by(&mut self, slots: &[Slot]) {
        let works = &self.works;
        let mut waits = vec![0usize; works.steps_of.len()];
        let mut followers = vec![Vec::new(); works.steps_of.len()];
        for pair in works.sequences(slots).iter().flat_map(|steps| steps.windows(2)) {
            waits[works.order_of[pair[1]]] += 1;
            followers[works.order_of[pair[0]]].push(works.order_of[pair[1]]);
        }
        let mut rest: Vec<usize> = (0..waits.len()).collect();
        rest.sort_by_key(|&order| slots[works.steps_of[order].start].start);
        self.trial_queue.clear();
        while !rest.is_empty() {
            let order = rest.remove(rest.iter().take(64).position(|&order| waits[order] == 0).unwrap_or(0));
            for &follower in &followers[order] {
                waits[follower] -= 1;
            }
            self.trial_queue.push(order);
        }
    }

    fn two_places(&self, random: &mut Random) -> (usize, usize) {
        let count = self.queue.len();
        let place = random.random_range(0..count);
        let distance = (count as f32).powf(random.random::<f32>().powf(1.5)) as usize;
        let other =
            if random.random() { (place + distance).min(count - 1) } else { place.saturating_sub(distance) };
        (place, other)
    }

    /// Queues the orders as the construction has them, and charges for each unit's time by its share of the prices.
    fn follow_draft(&mut self, multipliers: &[f64], random: &mut Random) {
        let slots = &self.construction.slots;
        let steps_of = &self.works.steps_of;
        self.trial_queue
            .sort_by_key(|&order| slots[steps_of[order].start].start + slots[steps_of[order].end - 1].start);
        let totals: Vec<f64> = multipliers
            .chunks(self.router.timeline().buckets)
            .map(|lane| -lane.iter().sum::<f64>())
            .collect();
        let mean = totals.iter().sum::<f64>() / totals.len() as f64;
        let mean_price = random.random_range(TUNING.time_prices);
        for (price, total) in self.line.time_prices.iter_mut().zip(totals) {
            let relative = if mean > 0.0 { 0.5 + 0.5 * total / mean } else { 1.0 };
            *price = (mean_price * relative) as f32;
        }
        for way in &mut self.trial.way {
            way.unit = UNCHOSEN;
        }
        self.try_queue(0, f64::INFINITY);
    }

    /// The moves for annealing a new queue. The first gets few, so that there is a schedule soon.
    fn making_moves(&self) -> u64 {
        if !self.works.is_flexible() {
            return 0;
        }
        let effort = if self.made == 0 { 0.1 } else { self.works.growth().powi(2 * self.made - 2) };
        (TUNING.moves_per_item * self.queue.len() as f64 * effort) as u64
    }

    /// Moves one order or swaps two, and lets all from there on choose their units again.
    fn reorder(&mut self, tolerance: f64, random: &mut Random) {
        self.trial.way.copy_from_slice(&self.plan.way);
        self.trial_queue.copy_from_slice(&self.queue);
        let (place, other) = self.two_places(random);
        if random.random() {
            self.trial_queue.swap(place, other);
        } else {
            let order = self.trial_queue.remove(place);
            self.trial_queue.insert(other, order);
        }
        let from = place.min(other);
        for position in from..self.queue.len() {
            self.rechoose(self.trial_queue[position]);
        }
        self.try_queue(from, self.plan.energy + tolerance);
    }

    fn rechoose(&mut self, order: usize) {
        for way in &mut self.trial.way[self.line.steps_of[order].clone()] {
            way.unit = UNCHOSEN;
        }
    }

    /// Gives each of two orders the other's unit wherever it can use that, for all steps or for one.
    fn trade_units(&mut self, orders: [usize; 2], only: Option<usize>) {
        let [first, second] = orders.map(|order| self.line.steps_of[order].clone());
        let pairs = first.zip(second).enumerate().filter(|(place, _)| only.is_none_or(|only| only == *place));
        for (step, other) in pairs.flat_map(|(_, (a, b))| [(a, b), (b, a)]) {
            self.trial.way[step] =
                self.line.way_on(step, self.plan.way[other].unit).unwrap_or(self.plan.way[step]);
        }
    }
}

impl Landscape for Queue {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let steps = self.works.steps();
        let unit = self.change;
        CoolingSchedule {
            hot: TUNING.hot * unit,
            cold: TUNING.cold * unit,
            moves: TUNING.moves_per_item * steps as f64,
            growth: self.works.growth(),
            work: 100 + 4 * steps as u64,
        }
    }

    fn build(&mut self, multipliers: &[f64], random: &mut Random) -> (u64, bool) {
        if self.moves_left == 0 {
            let (work, routed) = self.construction.advance(&self.works, &*self.router, multipliers);
            if routed {
                self.line.draw_slope(random);
                self.line.overtakes = false;
                self.follow_draft(multipliers, random);
                self.all_moves = self.making_moves();
                self.moves_left = self.all_moves;
                self.made += 1;
            }
            return (work, routed && self.moves_left == 0);
        }
        let work = 200 + 8 * self.works.steps() as u64;
        let share_left = self.moves_left as f64 / self.all_moves as f64;
        let temperature = self.change * TUNING.cold * (TUNING.hot / TUNING.cold).powf(share_left);
        let moves = (100_000 / work).clamp(1, self.moves_left);
        for _ in 0..moves {
            self.reorder(tolerance(temperature, random), random);
        }
        self.moves_left -= moves;
        (moves * work, self.moves_left == 0)
    }

    fn adopt(&mut self, values: &[f64]) {
        let slots = self.works.slots(values);
        self.line.overtakes = false;
        self.queue_by(&slots);
        for ((way, ways), slot) in self.trial.way.iter_mut().zip(&self.line.ways).zip(&slots) {
            *way = ways[slot.option];
        }
        self.try_queue(0, f64::INFINITY);
        self.try_overtaking(-0.5);
    }

    fn step(&mut self, tolerance: f64, random: &mut Random) {
        self.trial.way.copy_from_slice(&self.plan.way);
        self.trial_queue.copy_from_slice(&self.queue);
        let count = self.queue.len();
        let (place, other) = self.two_places(random);
        let orders = [self.queue[place], self.queue[other]];
        let mut from = place.min(other);
        let steps = self.line.steps_of[orders[0]].clone();
        match random.random_range(0..10) {
            // One step changes its unit.
            0..2 => {
                let step = random.random_range(steps);
                self.trial.way[step] =
                    self.line.ways[step].choose(random).copied().unwrap_or(self.plan.way[step]);
                from = place;
            }
            // Two orders trade the units of one step.
            2..4 => self.trade_units(orders, Some(random.random_range(0..steps.len()))),
            // Two orders trade places.
            4..6 => {
                self.trial_queue.swap(place, other);
                if random.random() {
                    self.trade_units(orders, None);
                } else {
                    for order in orders {
                        self.rechoose(order);
                    }
                }
            }
            // One order moves.
            kind => {
                self.trial_queue.remove(place);
                self.trial_queue.insert(other, orders[0]);
                // The orders that now follow it may do better on other units too.
                for position in (other..count).take([0, 1, 1, 3][kind - 6]) {
                    self.rechoose(self.trial_queue[position]);
                }
            }
        }
        self.try_queue(from, self.plan.energy + tolerance);
    }

    fn begin_finish(&mut self) {
        self.try_overtaking(self.change);
    }

    fn cost(&self) -> f64 {
        self.plan.cost
    }

    fn values(&self) -> Vec<f64> {
        self.plan.values(&self.works)
    }
}
