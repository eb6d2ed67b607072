//! Timing a list of steps: each goes to its unit as soon as both are ready. The searches spend their time here.

use std::ops::Range;

use foldhash::HashMap;
use rand::Rng;

use super::tuning::TUNING;
use super::{Objective, Unit, Works};
use crate::structures::schedule::{Slot, Time};
use crate::work::Random;

/// A step whose unit is this gets the one that ends it soonest, at a charge for that unit's time.
pub const UNCHOSEN: u32 = u32::MAX;

/// A unit, and a step's time on it. If that is 0, the unit is a spare one that only the step's order uses, so that
/// the step waits for no other order and the timing loops need no special case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Way {
    pub unit: u32,
    pub time: u32,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Each step comes after the one before it in its order. Units do their steps in this sequence.
    pub list: Vec<u32>,
    pub way: Vec<Way>,
    /// The steps' ends, and then the orders' releases.
    pub end: Vec<Time>,
    pub cost: f64,
    pub energy: f64,
}

impl Plan {
    pub fn new(line: &Line) -> Self {
        let steps = line.after.len();
        let end = std::iter::repeat_n(0, steps).chain(line.releases.iter().copied()).collect();
        Self {
            list: Vec::new(),
            way: vec![Way { unit: UNCHOSEN, time: 0 }; steps],
            end,
            cost: f64::INFINITY,
            energy: f64::INFINITY,
        }
    }

    #[inline(always)]
    pub fn start(&self, step: u32) -> Time {
        self.end[step as usize] - Time::from(self.way[step as usize].time)
    }

    pub fn values(&self, works: &Works) -> Vec<f64> {
        let option = |step: usize| {
            let way = self.way[step];
            let is_taken = |&(unit, time): &(usize, Time)| {
                if way.time == 0 { time == 0 } else { unit == way.unit as usize }
            };
            works.step(step).options.iter().position(is_taken)
        };
        works.values(
            (0..works.steps())
                .map(|step| Slot { start: self.start(step as u32), option: option(step).unwrap_or(0) }),
        )
    }
}

/// When a unit is free, and where the changeovers from its last product begin.
#[derive(Clone, Copy, Debug, Default)]
struct Front {
    free: Time,
    row: usize,
}

/// Under zero wait a unit remembers this many of its latest steps, between which another may still fit.
const STAYS: usize = 3;

#[derive(Clone, Copy, Debug, Default)]
struct Stay {
    start: Time,
    product: usize,
    front: Front,
}

/// Where a unit's table begins among all changeovers, and the length of a row. The default reads only zeros.
#[derive(Clone, Copy, Default)]
struct Table {
    begin: usize,
    stride: usize,
}

/// What an order's lateness depends on.
pub struct Due {
    pub last_step: usize,
    pub date: Time,
    weight: f64,
}

pub struct Line {
    /// For each step, the entry of `Plan::end` that it waits for.
    pub after: Vec<u32>,
    product: Vec<u32>,
    pub ways: Vec<Vec<Way>>,
    pub steps_of: Vec<Range<usize>>,
    releases: Vec<Time>,
    /// One for each order. Empty for the makespan.
    pub dues: Vec<Due>,
    /// All tables, after a row of zeros.
    changeovers: Vec<u32>,
    /// One for each unit.
    tables: Vec<Table>,
    fronts: Vec<Front>,
    stays: Vec<[Stay; STAYS]>,
    /// Under zero wait: whether a step may go before those of earlier orders. Timing then takes twice as long.
    pub overtakes: bool,
    slope: f64,
    zero_wait: bool,
    /// For each unit, how much a period of its time counts against a period's delay, when a step chooses.
    pub time_prices: Vec<f32>,
}

impl Line {
    pub fn new(works: &Works) -> Self {
        let plant = &works.plant;
        let steps = 0..works.steps();
        let mut changeovers = vec![0; plant.products.len()];
        let mut known = HashMap::default();
        let table = |unit: &Unit| {
            let Some(table) = &unit.changeovers else { return Table::default() };
            let begin = *known.entry(table.as_ptr()).or_insert_with(|| {
                changeovers.extend_from_slice(table);
                changeovers.len() - table.len()
            });
            Table { begin, stride: plant.products.len() }
        };
        let mut tables: Vec<_> = plant.units.iter().map(table).collect();
        let after = |step: usize| {
            let order = works.order_of[step];
            (if step == works.steps_of[order].start { works.steps() + order } else { step - 1 }) as u32
        };
        let mut ways = Vec::with_capacity(works.steps());
        for order in &plant.orders {
            let spare = tables.len();
            let way = |&(unit, time): &(usize, Time)| Way {
                unit: if time == 0 { spare } else { unit } as u32,
                time: time as u32,
            };
            ways.extend(order.steps.iter().map(|step| step.options.iter().map(way).collect()));
            if order.steps.iter().any(|step| step.fastest() == 0) {
                tables.push(Table::default());
            }
        }
        let dues = plant.orders.iter().zip(&works.steps_of).map(|(order, steps)| Due {
            last_step: steps.end - 1,
            date: order.due,
            weight: order.weight,
        });
        Self {
            after: steps.clone().map(after).collect(),
            product: steps.map(|step| works.step(step).product as u32).collect(),
            ways,
            steps_of: works.steps_of.clone(),
            releases: plant.orders.iter().map(|order| order.release).collect(),
            dues: dues.filter(|_| plant.objective == Objective::Lateness).collect(),
            zero_wait: plant.zero_wait,
            time_prices: vec![0.0; tables.len()],
            fronts: vec![Front::default(); tables.len()],
            stays: vec![Default::default(); tables.len()],
            overtakes: false,
            changeovers,
            tables,
            slope: 0.0,
        }
    }

    /// The number of units, with the spare ones.
    pub fn units(&self) -> usize {
        self.fronts.len()
    }

    #[inline(always)]
    fn free_for(&self, step: usize, unit: u32) -> Time {
        let front = self.fronts[unit as usize];
        front.free + Time::from(self.changeovers[front.row + self.product[step] as usize])
    }

    #[inline(always)]
    fn occupy(&mut self, step: usize, unit: u32, free: Time) {
        let Table { begin, stride } = self.tables[unit as usize];
        self.fronts[unit as usize] = Front { free, row: begin + stride * self.product[step] as usize };
    }

    #[inline(always)]
    fn soonest(&self, step: usize, ready: Time) -> Way {
        let mut least_charge = f32::INFINITY;
        let mut best = self.ways[step][0];
        for &way in &self.ways[step] {
            let front = self.fronts[way.unit as usize];
            let busy = self.changeovers[front.row + self.product[step] as usize] + way.time;
            let delay = (front.free + Time::from(busy) - ready).max(way.time.into());
            let charge = delay as f32 + self.time_prices[way.unit as usize] * busy as f32;
            (least_charge, best) = if charge < least_charge { (charge, way) } else { (least_charge, best) };
        }
        best
    }

    /// Sets the units as the list's first `from` steps leave them.
    #[inline(always)]
    fn rewind(&mut self, plan: &Plan, from: usize) {
        self.fronts.fill(Front::default());
        let mut unused = self.fronts.len();
        for &step in plan.list[..from].iter().rev() {
            let step = step as usize;
            let unit = plan.way[step].unit;
            if self.fronts[unit as usize].free == 0 && plan.end[step] > 0 {
                self.occupy(step, unit, plan.end[step]);
                unused -= 1;
                if unused == 0 {
                    return;
                }
            }
        }
    }

    /// Times the list from position `from` on.
    pub fn time(&mut self, plan: &mut Plan, from: usize) {
        match (self.zero_wait, self.overtakes) {
            (true, true) => return self.time_without_waits::<true>(plan, from),
            (true, false) => return self.time_without_waits::<false>(plan, from),
            (false, _) => {}
        }
        self.rewind(plan, from);
        for &step in &plan.list[from..] {
            let step = step as usize;
            let ready = plan.end[self.after[step] as usize];
            if plan.way[step].unit == UNCHOSEN {
                plan.way[step] = self.soonest(step, ready);
            }
            let way = plan.way[step];
            plan.end[step] = ready.max(self.free_for(step, way.unit)) + Time::from(way.time);
            self.occupy(step, way.unit, plan.end[step]);
        }
        self.rate(plan);
    }

    /// The earliest start from `ready` on at which a step fits between its unit's latest stays, or after them.
    #[inline(always)]
    fn fit(&self, step: usize, Way { unit, time }: Way, ready: Time) -> Time {
        let stays = &self.stays[unit as usize];
        let Table { begin, stride } = self.tables[unit as usize];
        let product = self.product[step] as usize;
        let mut start = self.free_for(step, unit).max(ready);
        for pair in stays.windows(2).rev() {
            if ready + Time::from(time) > pair[1].start {
                break;
            }
            let early =
                ready.max(pair[0].front.free + Time::from(self.changeovers[pair[0].front.row + product]));
            let out = self.changeovers[begin + stride * product + pair[1].product];
            start = if early + Time::from(time) + Time::from(out) <= pair[1].start { early } else { start };
        }
        start
    }

    #[inline(always)]
    fn stay(&mut self, step: usize, Way { unit, time }: Way, end: Time) {
        let stays = &mut self.stays[unit as usize];
        let Table { begin, stride } = self.tables[unit as usize];
        let product = self.product[step] as usize;
        let mut place = STAYS - 1;
        stays.copy_within(1.., 0);
        while place > 0 && stays[place - 1].front.free > end {
            stays[place] = stays[place - 1];
            place -= 1;
        }
        let front = Front { free: end, row: begin + stride * product };
        stays[place] = Stay { start: end - Time::from(time), product, front };
        self.fronts[unit as usize] = stays[STAYS - 1].front;
    }

    /// Each order starts as soon as all its steps fit, perhaps before those of earlier orders. The list must hold each
    /// order's steps together, and have an order begin at `from`.
    fn time_without_waits<const OVERTAKES: bool>(&mut self, plan: &mut Plan, mut from: usize) {
        if OVERTAKES {
            self.fronts.fill(Front::default());
            self.stays.fill([Stay { start: -1, ..Stay::default() }; STAYS]);
            for step in plan.list[..from].iter().map(|&step| step as usize) {
                self.stay(step, plan.way[step], plan.end[step]);
            }
        } else {
            self.rewind(plan, from);
        }
        while let Some(&first) = plan.list.get(from) {
            let order = self.after[first as usize] as usize - self.after.len();
            let steps = self.steps_of[order].clone();
            let mut start = self.releases[order];
            loop {
                let tried = start;
                let mut offset = 0;
                for step in steps.clone() {
                    if plan.way[step].unit == UNCHOSEN {
                        plan.way[step] = self.soonest(step, start + offset);
                    }
                    let way = plan.way[step];
                    let ready = start + offset;
                    let earliest = if OVERTAKES {
                        self.fit(step, way, ready)
                    } else {
                        self.free_for(step, way.unit).max(ready)
                    };
                    start = earliest - offset;
                    offset += Time::from(plan.way[step].time);
                }
                if start == tried || !OVERTAKES {
                    break;
                }
            }
            from += steps.len();
            for step in steps {
                start += Time::from(plan.way[step].time);
                plan.end[step] = start;
                if OVERTAKES {
                    self.stay(step, plan.way[step], start)
                } else {
                    self.occupy(step, plan.way[step].unit, start)
                }
            }
        }
        self.rate(plan);
    }

    /// Most moves leave the makespan as it is, so its energy also counts when the other units end.
    #[inline(always)]
    fn rate(&self, plan: &mut Plan) {
        if self.dues.is_empty() {
            let (last, sum) = self
                .fronts
                .iter()
                .fold((0, 0), |(last, sum), front| (front.free.max(last), sum + front.free));
            plan.cost = last as f64;
            plan.energy = last as f64 + self.slope * sum as f64;
        } else {
            plan.cost = self
                .dues
                .iter()
                .map(|due| due.weight * (plan.end[due.last_step] - due.date).max(0) as f64)
                .sum();
            plan.energy = plan.cost;
        }
    }

    pub fn draw_slope(&mut self, random: &mut Random) {
        self.slope = random.random_range(TUNING.slopes).max(0.0) / self.fronts.len() as f64;
    }

    pub fn way_on(&self, step: usize, unit: u32) -> Option<Way> {
        self.ways[step].iter().copied().find(|way| way.unit == unit)
    }
}
