//! The relaxation of a plant: the units' time is priced, and each order takes its cheapest route.
//!
//! A changeover depends on two orders, so no route can hold it. Each step holds instead a lead-in and a lead-out
//! that no changeover to or from it can undercut. For the makespan, one more block chooses when the units close.

use std::sync::Arc;

use super::{Objective, Works};
use crate::engine::LONGEST_PASS;
use crate::engine::relaxation::{Decomposed, Totals};
use crate::model::numeric::lesser;
use crate::structures::schedule::{PriceSums, Route, Router, Slot, Time, Timeline, relax_routes};
use crate::work::Team;

/// How long a step holds its unit before its start (the lead-in), and after its end (the lead-out).
#[derive(Clone, Copy, Debug, Default)]
pub struct Lead {
    before: Time,
    after: Time,
}

/// For each step and option.
pub type Leads = Vec<Vec<Lead>>;

pub struct Pricing {
    works: Arc<Works>,
    timeline: Timeline,
    leads: Leads,
    longest_lead: Time,
    /// For each unit, how long before the makespan it must be free. It may be negative, because of lead-outs.
    tails: Vec<Time>,
    /// The optimal makespan lies between these.
    least_makespan: Time,
    most_makespan: Time,
}

/// Units that one pass has no time for get none.
fn leads(works: &Works) -> Leads {
    let mut leads: Vec<_> =
        (0..works.steps()).map(|step| vec![Lead::default(); works.step(step).options.len()]).collect();
    let mut work = 0.0;
    for unit in (0..works.plant.units.len()).filter(|&unit| works.plant.units[unit].changeovers.is_some()) {
        let eligible = works.occupants(unit);
        // Each pair is looked up for a lead-in and for a lead-out.
        work += 2.0 * (eligible.len() as f64).powi(2);
        if work > LONGEST_PASS as f64 {
            break;
        }
        let products: Vec<usize> = eligible.iter().map(|&(step, _)| works.step(step).product).collect();
        let time = |from: usize, to: usize| works.plant.changeover(unit, products[from], products[to]);
        let others = |place: usize| (0..products.len()).filter(move |&other| other != place);
        let ins: Vec<Time> =
            (0..products.len()).map(|to| others(to).map(|from| time(from, to)).min().unwrap_or(0)).collect();
        for (place, &(step, step_time)) in eligible.iter().enumerate() {
            let out = others(place).map(|to| time(place, to) - ins[to]).min().unwrap_or(0);
            let option = works.step(step).option_on(unit).unwrap_or(0);
            // A lead much longer than any step stands for a ban, and would only lengthen the tables.
            let most = 10 * step_time;
            leads[step][option] = Lead { before: ins[place].min(most), after: out.min(most) };
        }
    }
    leads
}

impl Pricing {
    pub fn new(works: Arc<Works>) -> Self {
        let leads = works.leads.get_or_init(|| leads(&works));
        let first_makespan = works.first_makespan;
        let mut tails = vec![first_makespan; works.plant.units.len()];
        let mut longest_order = 0;
        for (order, steps) in works.plant.orders.iter().zip(&works.steps_of) {
            let mut rest = 0;
            for (step, leads) in order.steps.iter().zip(&leads[steps.clone()]).rev() {
                for (&(unit, _), lead) in step.options.iter().zip(leads) {
                    tails[unit] = tails[unit].min(rest - lead.after);
                }
                rest += step.fastest();
            }
            longest_order = longest_order.max(order.release + rest);
        }
        let timeline = works.timeline();
        let longest_lead =
            leads.iter().flatten().map(|lead| lead.before).max().unwrap_or(0).min(timeline.horizon());
        let capped = |lead: &Lead| Lead { before: lead.before.min(longest_lead), after: lead.after };
        let leads = leads.iter().map(|options| options.iter().map(capped).collect()).collect();
        Self {
            timeline,
            leads,
            longest_lead,
            tails,
            least_makespan: longest_order,
            most_makespan: first_makespan,
            works,
        }
    }

    pub fn relax(self, team: &Team) -> Decomposed {
        let plant = &self.works.plant;
        let closes = plant.objective == Objective::Makespan;
        let limits = std::iter::repeat_n(if closes { 0.0 } else { 1.0 }, plant.units.len());
        // The prices of one period add up to about 1 if it is the makespan that they pay for.
        let period = if closes { 1.0 / plant.units.len() as f64 } else { self.works.mean_weight() };
        let blocks = plant.orders.len() + usize::from(closes);
        relax_routes(self.works.clone(), Arc::new(self), blocks, limits, period, team)
    }

    /// With the last of these delays, an order's lead-ins lie past the horizon.
    fn delays(&self, order: usize) -> usize {
        (self.timeline.horizon() + self.longest_lead - self.works.plant.orders[order].release).max(0) as usize
            + 1
    }

    fn finish(&self, order: usize, end: Time) -> f64 {
        let order = &self.works.plant.orders[order];
        match self.works.plant.objective {
            Objective::Makespan if end > self.most_makespan => f64::INFINITY,
            Objective::Makespan => 0.0,
            Objective::Lateness => order.weight * (end - order.due).max(0) as f64,
        }
    }

    /// The unit, and the periods for which a step holds it.
    pub fn held(&self, step: usize, Slot { start, option }: Slot) -> (usize, (Time, Time)) {
        let (unit, time) = self.works.step(step).options[option];
        let lead = self.leads[step][option];
        (unit, (start - lead.before, start + time + lead.after))
    }

    /// The makespan at which the units' open periods earn most.
    fn close(&self, prices: &mut PriceSums<'_>) -> Route {
        let least = self.least_makespan;
        let longest_tail = self.tails.iter().copied().max().unwrap_or(0);
        let last = self.most_makespan.min(self.timeline.horizon() + longest_tail).max(least);
        let mut values: Vec<f64> =
            (least..=last.min(least + self.timeline.horizon())).map(|end| end as f64).collect();
        let count = values.len();
        let cut_short = least + (count as Time) <= last;
        for (unit, tail) in self.tails.iter().enumerate() {
            prices.add_windows(unit, (-(count as Time), least - tail), -1.0, &mut values);
        }
        let best = (0..count).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0);
        let mut route =
            Route { slots: vec![Slot { start: least + best as Time, option: 0 }], value: values[best] };
        if cut_short {
            // No makespan past the table costs less than its first one would with every period open.
            let earned: f64 =
                (0..self.tails.len()).map(|unit| prices.window(unit, (0, self.timeline.horizon()))).sum();
            route.value = route.value.min((least + count as Time) as f64 - earned);
        }
        route
    }

    /// An order's cheapest route, by dynamic programming from its last step back. The state is a step's
    /// delay past its earliest start.
    fn route_order(&self, order: usize, prices: &mut PriceSums<'_>) -> Route {
        let works = &self.works;
        let width = self.delays(order);
        let steps = works.steps_of[order].clone();
        let zero_wait = works.plant.zero_wait;
        let mut earliest = vec![works.plant.orders[order].release];
        for (place, step) in steps.clone().enumerate() {
            earliest.push(earliest[place] + works.step(step).fastest());
        }
        let finish = |delay: usize| self.finish(order, earliest[steps.len()] + delay as Time);
        // For each step and delay, the least cost of the rest, and the delay and option that give it.
        let mut rest: Vec<f64> = (0..width).map(finish).collect();
        // The least cost from a step on if it starts at exactly each delay: over all options, and for one.
        let mut by_start = vec![0.0; width];
        let mut row = vec![0.0; width];
        let mut options = vec![0u32; steps.len() * width];
        let mut delays = vec![0u32; steps.len() * width];
        for (place, step) in steps.clone().enumerate().rev() {
            by_start.fill(f64::INFINITY);
            for (option, &(_, time)) in works.step(step).options.iter().enumerate() {
                let slower = (time - works.step(step).fastest()) as usize;
                let inside = width.saturating_sub(slower);
                row[..inside].copy_from_slice(&rest[width - inside..]);
                for (delay, cell) in (inside..).zip(&mut row[inside..]) {
                    *cell = finish(delay + slower);
                }
                let (unit, window) = self.held(step, Slot { start: earliest[place], option });
                prices.add_windows(unit, window, 1.0, &mut row);
                for ((least, chosen), &cell) in
                    by_start.iter_mut().zip(&mut options[place * width..]).zip(&row)
                {
                    *chosen = if cell < *least { option as u32 } else { *chosen };
                    *least = lesser(*least, cell);
                }
            }
            // Where the order may wait, it can also take any later start.
            let mut least = f64::INFINITY;
            let mut best = 0;
            let waits = place == 0 || !zero_wait;
            for (delay, (rest, &cell)) in rest.iter_mut().zip(&by_start).enumerate().rev() {
                (least, best) = if cell <= least || !waits { (cell, delay as u32) } else { (least, best) };
                *rest = least;
                delays[place * width + delay] = best;
            }
        }
        // Follow the choices forward. Past the table, each step takes its fastest option at once.
        let mut delay = 0;
        let slot = |(place, step): (usize, usize)| {
            let step = works.step(step);
            let mut option = step.options.iter().position(|&(_, time)| time == step.fastest()).unwrap_or(0);
            if delay < width {
                delay = delays[place * width + delay] as usize;
                option = options[place * width + delay] as usize;
            }
            let start = earliest[place] + delay as Time;
            let (_, time) = step.options[option];
            delay += (time - step.fastest()) as usize;
            Slot { start, option }
        };
        Route { slots: steps.clone().enumerate().map(slot).collect(), value: rest[0] }
    }
}

impl Router for Pricing {
    fn timeline(&self) -> Timeline {
        self.timeline
    }

    fn cells(&self, order: usize) -> usize {
        match self.works.steps_of.get(order) {
            Some(steps) => self.leads[steps.clone()].iter().map(Vec::len).sum::<usize>() * self.delays(order),
            None => self.tails.len() * self.timeline.horizon() as usize,
        }
    }

    fn route(&self, order: usize, prices: &mut PriceSums<'_>) -> Route {
        if order < self.works.steps_of.len() { self.route_order(order, prices) } else { self.close(prices) }
    }

    fn account(&self, order: usize, slots: &[Slot], sign: f64, totals: &mut Totals) {
        let Some(steps) = self.works.steps_of.get(order) else {
            totals.cost += sign * slots[0].start as f64;
            for (unit, tail) in self.tails.iter().enumerate() {
                self.timeline.load(&mut totals.activity, unit, (0, slots[0].start - tail), -sign);
            }
            return;
        };
        for (step, &slot) in steps.clone().zip(slots) {
            let (unit, window) = self.held(step, slot);
            self.timeline.load(&mut totals.activity, unit, window, sign);
        }
        let end = self.works.end_in(steps.end - 1, slots[slots.len() - 1]);
        totals.cost += sign * self.finish(order, end);
    }

    fn visit(&self, order: usize, slots: &[Slot], visit: &mut dyn FnMut(usize, f64)) {
        let steps = self.works.steps_of.get(order).cloned().unwrap_or_default();
        for (step, &slot) in steps.zip(slots) {
            self.works.visit_slot(step, slot, visit);
        }
    }
}
