//! The moves on a plant with unlimited storage: steps change their places in one list, and their units.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::Works;
use super::line::{Line, Plan, UNCHOSEN, Way};
use super::queue::Queue;
use super::tuning::TUNING;
use crate::heuristics::{CoolingSchedule, Landscape};
use crate::structures::schedule::{Router, Slot, Time};
use crate::work::Random;

/// A step goes in front of the position `to`. Insertions sort by position first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Insertion {
    to: u32,
    step: u32,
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
    previous: Vec<Option<u32>>,
    /// The steps on the longest paths to the orders that cost.
    critical: Vec<u32>,
    /// The steps that the current move takes elsewhere.
    moved: Vec<Insertion>,
    marks: Vec<bool>,
    last_on: Vec<Option<u32>>,
    mean_time: f64,
    flexible: bool,
}

impl Sequence {
    pub fn new(works: Arc<Works>, router: Arc<dyn Router>) -> Self {
        let line = Line::new(&works);
        let steps = works.steps();
        let plan = Plan::new(&line);
        let mut sequence = Self {
            queue: Queue::new(works.clone(), router),
            trial: plan.clone(),
            plan,
            position: vec![0; steps],
            previous: vec![None; steps],
            critical: Vec::new(),
            moved: Vec::new(),
            marks: vec![false; steps],
            last_on: vec![None; line.units()],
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
        self.last_on.fill(None);
        // The list is nearly sorted. Equal starts keep their sequence, so it still describes the same schedule.
        for next in 1..plan.list.len() {
            let step = plan.list[next];
            let mut place = next;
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

    /// Brings `position`, `previous` and `critical` up to date with the plan.
    fn index(&mut self) {
        let plan = &self.plan;
        for (position, &step) in plan.list.iter().enumerate() {
            self.position[step as usize] = position as u32;
            self.previous[step as usize] = self.last_on[plan.way[step as usize].unit as usize].replace(step);
        }
        self.find_critical();
    }

    /// Walks back from each end that costs, along what each step waits for.
    fn find_critical(&mut self) {
        let plan = &self.plan;
        let line = &self.line;
        let late =
            line.dues.iter().filter(|due| plan.end[due.last_step] > due.date).map(|due| due.last_step as u32);
        let last = self
            .last_on
            .iter()
            .flatten()
            .copied()
            .filter(|&step| line.dues.is_empty() && plan.end[step as usize] as f64 == plan.cost);
        self.critical.clear();
        for mut step in late.chain(last) {
            while (step as usize) < self.marks.len()
                && !std::mem::replace(&mut self.marks[step as usize], true)
            {
                self.critical.push(step);
                let before = line.after[step as usize];
                let waits_for_order = plan.end[before as usize] == plan.start(step);
                let awaited = if waits_for_order { Some(before) } else { self.previous[step as usize] };
                let Some(awaited) = awaited else { break };
                step = awaited;
            }
        }
        for &step in &self.critical {
            self.marks[step as usize] = false;
        }
    }

    /// Sends a step in front of a position, with the steps of its order that would otherwise be out of turn.
    fn send(&mut self, step: u32, to: u32) {
        let steps = &self.works.steps_of[self.works.order_of[step as usize]];
        let earlier = (steps.start as u32..step).filter(|&other| self.position[other as usize] >= to);
        let later = (step + 1..steps.end as u32).filter(|&other| self.position[other as usize] < to);
        self.moved.extend(earlier.chain([step]).chain(later).map(|step| Insertion { to, step }));
    }

    fn position_at(&self, moment: Time) -> u32 {
        self.plan.list.partition_point(|&step| self.plan.start(step) < moment) as u32
    }

    fn offset(&self, most: f64, random: &mut Random) -> Time {
        let share = random.random::<f32>() * 2.0 - 1.0;
        (f64::from(share * share.abs()) * most * self.mean_time) as Time
    }

    /// Half of the time a critical one.
    fn any_step(&self, random: &mut Random) -> u32 {
        let critical = random.random::<bool>().then(|| self.critical.choose(random)).flatten();
        critical.copied().unwrap_or_else(|| random.random_range(0..self.position.len() as u32))
    }

    /// Puts a step that waits for its unit before the one that it waits for, or before an earlier one.
    fn overtake(&mut self, random: &mut Random) -> Option<()> {
        let waits =
            |&step: &u32| self.plan.end[self.line.after[step as usize] as usize] < self.plan.start(step);
        let step = (0..8).map(|_| self.any_step(random)).find(waits)?;
        let mut rival = self.previous[step as usize]?;
        while let Some(earlier) = self.previous[rival as usize].filter(|_| random.random_bool(0.3)) {
            rival = earlier;
        }
        let place = self.position[rival as usize];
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
        let old = self.plan.way[step as usize];
        let new = *self.line.ways[step as usize].choose(random)?;
        let place = self.position_at(self.plan.start(step) + self.offset(2.5, random));
        self.trial.way[step as usize] = new;
        if !trade {
            self.send(step, place);
            return Some(());
        }
        let on_unit = |&&other: &&u32| self.plan.way[other as usize].unit == new.unit;
        let (before, after) = self.plan.list.split_at(place as usize);
        let other = *if random.random() { after.iter().find(on_unit) } else { before.iter().rfind(on_unit) }?;
        if self.works.order_of[other as usize] == self.works.order_of[step as usize] {
            return None;
        }
        self.trial.way[other as usize] =
            self.line.way_on(other as usize, old.unit).unwrap_or(Way { unit: UNCHOSEN, time: 0 });
        self.send(step, self.position[other as usize]);
        self.send(other, self.position[step as usize]);
        Some(())
    }

    /// Moves a whole order in time, or trades two orders' times.
    fn shift_order(&mut self, trade: bool, random: &mut Random) -> Option<()> {
        let step = self.any_step(random);
        let order = self.works.order_of[step as usize];
        let by = self.offset(12.0, random);
        let steps = self.works.steps_of[order].clone();
        if !trade {
            let rechoose = self.flexible && random.random();
            for step in steps {
                let to = self.position_at(self.plan.start(step as u32) + by);
                self.moved.push(Insertion { to, step: step as u32 });
                if rechoose {
                    self.trial.way[step].unit = UNCHOSEN;
                }
            }
            return Some(());
        }
        let place = self.position_at(self.plan.start(step) + by);
        let other_step = *self.plan.list.get(place as usize)?;
        let other_order = self.works.order_of[other_step as usize];
        let others = self.works.steps_of[other_order].clone();
        if other_order == order || others.len() != steps.len() {
            return None;
        }
        for (step, other) in steps.zip(others).flat_map(|(a, b)| [(a, b), (b, a)]) {
            self.moved.push(Insertion { to: self.position[other], step: step as u32 });
            self.trial.way[step] =
                self.line.way_on(step, self.plan.way[other].unit).unwrap_or(Way { unit: UNCHOSEN, time: 0 });
        }
        Some(())
    }

    /// Writes the list after the move, and returns the first position that may differ.
    fn relist(&mut self) -> usize {
        let old = &self.plan.list;
        let new = &mut self.trial.list;
        let places = self.moved.iter().flat_map(|&Insertion { to, step }| [to, self.position[step as usize]]);
        let (from, last) =
            places.fold((u32::MAX, 0), |(from, last), place| (from.min(place), last.max(place)));
        let from = from as usize;
        let until = (last as usize + 1).min(old.len());
        self.moved.sort_unstable();
        for insertion in &self.moved {
            self.marks[insertion.step as usize] = true;
        }
        new.clear();
        new.extend_from_slice(&old[..from]);
        let mut next = from;
        for &Insertion { to, step } in &self.moved {
            new.extend(old[next..to as usize].iter().filter(|&&step| !self.marks[step as usize]));
            new.push(step);
            next = to as usize;
        }
        new.extend(old[next..until].iter().filter(|&&step| !self.marks[step as usize]));
        new.extend_from_slice(&old[until..]);
        for insertion in &self.moved {
            self.marks[insertion.step as usize] = false;
        }
        from
    }
}

impl Landscape for Sequence {
    fn cooling_schedule(&self) -> CoolingSchedule {
        let steps = self.position.len();
        // A choice of units gives finer moves, which need less heat.
        let unit = self.works.typical_change() / if self.flexible { 2.0 } else { 1.0 };
        CoolingSchedule {
            hot: TUNING.hot * unit,
            cold: TUNING.cold * unit,
            moves: TUNING.moves_per_item * steps as f64,
            growth: self.works.growth(),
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
        // Every order is as likely to move as every step.
        let orders = self.works.steps_of.len();
        let moves_order = random.random_range(0..orders + self.works.steps()) < orders;
        let trade = self.flexible && random.random();
        let proposed = if moves_order {
            self.shift_order(trade, random)
        } else if trade || (self.flexible && random.random()) {
            self.reassign(trade, random)
        } else {
            self.overtake(random)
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
