//! The moves on a plant with unlimited storage: steps change their places in one list, and their units.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::Works;
use super::line::{Line, Plan, UNCHOSEN, Way};
use super::queue::Queue;
use crate::heuristics::{CoolingSchedule, Landscape};
use crate::structures::schedule::{Router, Slot, Time};
use crate::work::Random;

const NONE: u32 = u32::MAX;
/// With a choice of units.
const FLEXIBLE: Cooling = Cooling { hot: 0.7, cold: 0.07, moves_per_step: 300.0 };
/// Without one.
const FIXED: Cooling = Cooling { hot: 1.5, cold: 0.2, moves_per_step: 150.0 };
/// The share of moves that shift whole orders.
const SHIFTS: f64 = 0.1;
/// The share of moves that do that or change units.
const SHIFTS_OR_REASSIGNMENTS: f64 = 0.75;
/// The share of moves that start from a critical step.
const CRITICAL: f64 = 0.6;

/// The first run of the search. Temperatures are in typical changes of cost.
struct Cooling {
    hot: f64,
    cold: f64,
    moves_per_step: f64,
}

pub struct Sequence {
    works: Arc<Works>,
    line: Line,
    queue: Queue,
    /// Its list is sorted by start.
    plan: Plan,
    trial: Plan,
    /// For each step: its position in the list, and the step before it on its unit.
    position: Vec<u32>,
    previous: Vec<u32>,
    /// The steps on the longest paths to the orders that cost.
    critical: Vec<u32>,
    /// The move: each step that goes, after the position that it goes in front of.
    moved: Vec<(u32, u32)>,
    marks: Vec<bool>,
    last_on: Vec<u32>,
    mean_time: f64,
    flexible: bool,
}

impl Sequence {
    pub fn new(works: Arc<Works>, router: Arc<dyn Router>) -> Self {
        let (line, steps) = (Line::new(&works), works.steps());
        let plan = Plan::new(&line);
        let mut sequence = Self {
            queue: Queue::new(works.clone(), router),
            trial: plan.clone(),
            plan,
            position: vec![0; steps],
            previous: vec![NONE; steps],
            critical: Vec::new(),
            moved: Vec::new(),
            marks: vec![false; steps],
            last_on: vec![NONE; line.units()],
            mean_time: works.mean_time(),
            flexible: works.is_flexible(),
            line,
            works,
        };
        sequence.trial.list = (0..steps as u32).collect();
        sequence.line.time(&mut sequence.trial, 0);
        sequence.accept();
        sequence
    }

    /// Follows the sequence and the units of `slots`.
    fn follow(&mut self, slots: &[Slot]) {
        for ((way, ways), slot) in self.trial.way.iter_mut().zip(&self.line.ways).zip(slots) {
            *way = ways[slot.option];
        }
        let ways = &self.line.ways;
        self.trial.list = (0..slots.len() as u32).collect();
        self.trial.list.sort_by_key(|&step| {
            (slots[step as usize].start, ways[step as usize][slots[step as usize].option].time > 0)
        });
        self.line.time(&mut self.trial, 0);
        self.accept();
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.plan, &mut self.trial);
        let plan = &mut self.plan;
        self.last_on.fill(NONE);
        // The list is nearly sorted. Equal starts keep their sequence, so it still describes the same schedule.
        for next in 1..plan.list.len() {
            let (step, mut place) = (plan.list[next], next);
            while place > 0 && plan.start(plan.list[place - 1]) > plan.start(step) {
                plan.list[place] = plan.list[place - 1];
                place -= 1;
                if next - place > 64 {
                    plan.list[place] = step;
                    let mut list = std::mem::take(&mut plan.list);
                    list.sort_by_key(|&step| plan.start(step));
                    plan.list = list;
                    return self.index();
                }
            }
            plan.list[place] = step;
        }
        self.index();
    }

    fn index(&mut self) {
        let (plan, line) = (&self.plan, &self.line);
        for (position, &step) in plan.list.iter().enumerate() {
            self.position[step as usize] = position as u32;
            self.previous[step as usize] =
                std::mem::replace(&mut self.last_on[plan.way[step as usize].unit as usize], step);
        }
        let late = line.dues.iter().filter(|due| plan.end[due.0] > due.1).map(|due| due.0 as u32);
        let last = self.last_on.iter().copied().filter(|&step| {
            line.dues.is_empty() && step != NONE && plan.end[step as usize] as f64 == plan.cost
        });
        self.critical.clear();
        for mut step in late.chain(last) {
            while (step as usize) < self.marks.len()
                && !std::mem::replace(&mut self.marks[step as usize], true)
            {
                self.critical.push(step);
                let before = line.after[step as usize];
                step = if plan.end[before as usize] == plan.start(step) {
                    before
                } else {
                    self.previous[step as usize]
                };
            }
        }
        self.critical.iter().for_each(|&step| self.marks[step as usize] = false);
    }

    /// Sends a step in front of a position, with the steps of its order that would otherwise be out of turn.
    fn send(&mut self, step: u32, to: u32) {
        let steps = &self.works.steps_of[self.works.order_of[step as usize]];
        let earlier = (steps.start as u32..step).filter(|&other| self.position[other as usize] >= to);
        let later = (step + 1..steps.end as u32).filter(|&other| self.position[other as usize] < to);
        self.moved.extend(earlier.chain([step]).chain(later).map(|step| (to, step)));
    }

    fn position_at(&self, moment: Time) -> u32 {
        self.plan.list.partition_point(|&step| self.plan.start(step) < moment) as u32
    }

    fn offset(&self, most: f64, random: &mut Random) -> Time {
        let share = random.random::<f32>() * 2.0 - 1.0;
        (f64::from(share * share.abs()) * most * self.mean_time) as Time
    }

    fn any_step(&self, random: &mut Random) -> u32 {
        let critical = random.random_bool(CRITICAL).then(|| self.critical.choose(random)).flatten();
        critical.copied().unwrap_or_else(|| random.random_range(0..self.position.len() as u32))
    }

    /// Puts a step that waits for its unit before the one that it waits for, or before an earlier one.
    fn overtake(&mut self, random: &mut Random) -> Option<()> {
        let waits =
            |&step: &u32| self.plan.end[self.line.after[step as usize] as usize] < self.plan.start(step);
        let step = (0..8).map(|_| self.any_step(random)).find(waits)?;
        let mut rival = self.previous[step as usize];
        while rival != NONE && self.previous[rival as usize] != NONE && random.random_bool(0.3) {
            rival = self.previous[rival as usize];
        }
        let place = *self.position.get(rival as usize)?;
        if random.random() {
            self.send(step, place)
        } else {
            self.send(rival, self.position[step as usize] + 1)
        }
        Some(())
    }

    /// Moves a step to another unit, at about the same time. It may trade with a step there.
    fn reassign(&mut self, trade: bool, random: &mut Random) -> Option<()> {
        let step = self.any_step(random);
        let (old, new) = (self.plan.way[step as usize], *self.line.ways[step as usize].choose(random)?);
        let place = self.position_at(self.plan.start(step) + self.offset(2.5, random));
        self.trial.way[step as usize] = new;
        if !trade {
            self.send(step, place);
            return Some(());
        }
        let on_unit = |&&other: &&u32| self.plan.way[other as usize].unit == new.unit;
        let (before, after) = self.plan.list.split_at(place as usize);
        let other = *if random.random() { after.iter().find(on_unit) } else { before.iter().rfind(on_unit) }?;
        (self.works.order_of[other as usize] != self.works.order_of[step as usize]).then_some(())?;
        self.trial.way[other as usize] =
            self.line.way_on(other as usize, old.unit).unwrap_or(Way { unit: UNCHOSEN, time: 0 });
        self.send(step, self.position[other as usize]);
        self.send(other, self.position[step as usize]);
        Some(())
    }

    /// Moves a whole order in time, or trades two orders' times.
    fn shift_order(&mut self, trade: bool, random: &mut Random) -> Option<()> {
        let step = self.any_step(random);
        let (order, by) = (self.works.order_of[step as usize], self.offset(12.0, random));
        let steps = self.works.steps_of[order].clone();
        if !trade {
            let rechoose = self.flexible && random.random();
            for step in steps {
                self.moved.push((self.position_at(self.plan.start(step as u32) + by), step as u32));
                self.trial.way[step].unit = if rechoose { UNCHOSEN } else { self.trial.way[step].unit };
            }
            return Some(());
        }
        let other = self.works.order_of
            [*self.plan.list.get(self.position_at(self.plan.start(step) + by) as usize)? as usize];
        let others = Some(self.works.steps_of[other].clone())
            .filter(|others| other != order && others.len() == steps.len())?;
        for (step, other) in steps.zip(others).flat_map(|(a, b)| [(a, b), (b, a)]) {
            self.moved.push((self.position[other], step as u32));
            self.trial.way[step] =
                self.line.way_on(step, self.plan.way[other].unit).unwrap_or(Way { unit: UNCHOSEN, time: 0 });
        }
        Some(())
    }

    /// Writes the list after the move, and returns the first position that may differ.
    fn relist(&mut self) -> usize {
        let (old, new) = (&self.plan.list, &mut self.trial.list);
        let places = self.moved.iter().flat_map(|&(to, step)| [to, self.position[step as usize]]);
        let (from, last) = places.fold((NONE, 0), |ends, place| (ends.0.min(place), ends.1.max(place)));
        let (from, until) = (from as usize, (last as usize + 1).min(old.len()));
        self.moved.sort_unstable();
        self.moved.iter().for_each(|&(_, step)| self.marks[step as usize] = true);
        new.clear();
        new.extend_from_slice(&old[..from]);
        let mut next = from;
        for &(to, step) in &self.moved {
            new.extend(old[next..to as usize].iter().filter(|&&step| !self.marks[step as usize]));
            new.push(step);
            next = to as usize;
        }
        new.extend(old[next..until].iter().filter(|&&step| !self.marks[step as usize]));
        new.extend_from_slice(&old[until..]);
        self.moved.iter().for_each(|&(_, step)| self.marks[step as usize] = false);
        from
    }
}

impl Landscape for Sequence {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let (steps, unit) = (self.position.len(), self.works.typical_change());
        let growth = self.works.growth();
        let Cooling { hot, cold, moves_per_step } = if self.flexible { FLEXIBLE } else { FIXED };
        CoolingSchedule {
            is_brief: false,
            hot: hot * unit,
            cold: cold * unit,
            moves: moves_per_step * steps as f64,
            growth,
            work: 150 + 4 * steps as u64,
        }
    }

    fn build(&mut self, multipliers: &[f64], random: &mut Random) -> (u64, bool) {
        let (work, finished) = self.queue.build(multipliers, random);
        if finished {
            self.line.draw_slope(random);
        }
        // The best queues are much alike, so a small instance often starts from the routes themselves.
        if finished && (!self.flexible || random.random_range(0..self.position.len()) < 25) {
            let slots = std::mem::take(&mut self.queue.construction.slots);
            self.follow(&slots);
        } else if finished || self.queue.plan.cost < self.plan.cost {
            self.trial.clone_from(&self.queue.plan);
            self.line.time(&mut self.trial, 0);
            self.accept();
        }
        (work, finished)
    }

    fn adopt(&mut self, values: &[f64]) {
        self.follow(&self.works.slots(values));
    }

    fn step(&mut self, tolerance: f64, random: &mut Random) {
        self.moved.clear();
        self.trial.way.copy_from_slice(&self.plan.way);
        let draw = random.random::<f32>() as f64;
        let proposed = match draw {
            _ if draw < SHIFTS => self.shift_order(self.flexible && random.random(), random),
            _ if self.flexible && draw < SHIFTS_OR_REASSIGNMENTS => self.reassign(random.random(), random),
            _ => self.overtake(random),
        };
        if proposed.is_none() {
            return;
        }
        let from = self.relist();
        self.trial.end.copy_from_slice(&self.plan.end);
        self.line.time(&mut self.trial, from);
        if self.trial.energy <= self.plan.energy + tolerance
            && (self.trial.end != self.plan.end || self.trial.way != self.plan.way)
        {
            self.accept();
        }
    }

    fn cost(&self) -> f64 {
        self.plan.cost
    }

    fn values(&self) -> Vec<f64> {
        self.plan.values(&self.works)
    }
}
