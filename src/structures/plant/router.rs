//! The relaxation of a plant: the units' time is priced, and each order takes its cheapest route.
//!
//! A changeover depends on two orders, so no route can hold it. Each step holds instead a lead-in and a lead-out
//! that no changeover to or from it can undercut. For the makespan, one more block chooses when the units close.

use std::sync::Arc;

use super::{Objective, Works};
use crate::engine::relaxation::{Decomposed, Totals};
use crate::model::numeric::lesser;
use crate::structures::schedule::{PriceSums, Route, Router, Slot, Time, Timeline, relax_routes};
use crate::work::Team;

/// The most pairs of steps to look at for leads. Units beyond that get none.
const MOST_PAIRS: usize = 50_000_000;

/// For each step and option: the lead-in and the lead-out.
pub type Leads = Vec<Vec<(Time, Time)>>;

pub struct Pricing {
    works: Arc<Works>,
    timeline: Timeline,
    leads: Leads,
    longest_lead: Time,
    /// For each unit, how long before the makespan it must be free. It may be negative, because of lead-outs.
    tails: Vec<Time>,
    /// The least makespan lies between these.
    makespans: (Time, Time),
}

fn leads(works: &Works) -> Leads {
    let mut leads: Vec<_> =
        (0..works.steps()).map(|step| vec![(0, 0); works.step(step).options.len()]).collect();
    let mut pairs = 0usize;
    for unit in (0..works.plant.units.len()).filter(|&unit| works.plant.units[unit].changeovers.is_some()) {
        let eligible = works.occupants(unit);
        pairs = pairs.saturating_add(eligible.len().saturating_mul(eligible.len()));
        if pairs > MOST_PAIRS {
            break;
        }
        let products: Vec<usize> = eligible.iter().map(|&(step, _)| works.step(step).product).collect();
        let time = |from: usize, to: usize| works.plant.changeover(unit, products[from], products[to]);
        let others = |place: usize| (0..products.len()).filter(move |&other| other != place);
        let ins: Vec<Time> =
            (0..products.len()).map(|to| others(to).map(|from| time(from, to)).min().unwrap_or(0)).collect();
        for (place, &(step, _)) in eligible.iter().enumerate() {
            let out = others(place).map(|to| time(place, to) - ins[to]).min().unwrap_or(0);
            let option = works.step(step).options.iter().position(|option| option.0 == unit).unwrap_or(0);
            // A lead much longer than any step stands for a ban, and would only lengthen the tables.
            let most = 10 * works.step(step).options[option].1;
            leads[step][option] = (ins[place].min(most), out.min(most));
        }
    }
    leads
}

impl Pricing {
    pub fn new(works: Arc<Works>) -> Self {
        let (leads, first_makespan) = (works.leads.get_or_init(|| leads(&works)), works.first_makespan);
        let (mut tails, mut longest_order) = (vec![first_makespan; works.plant.units.len()], 0);
        for (order, steps) in works.plant.orders.iter().zip(&works.steps_of) {
            let mut rest = 0;
            for (step, leads) in order.steps.iter().zip(&leads[steps.clone()]).rev() {
                step.options
                    .iter()
                    .zip(leads)
                    .for_each(|(&(unit, _), lead)| tails[unit] = tails[unit].min(rest - lead.1));
                rest += step.fastest();
            }
            longest_order = longest_order.max(order.release + rest);
        }
        let timeline = works.timeline();
        let longest_lead =
            leads.iter().flatten().map(|lead| lead.0).max().unwrap_or(0).min(timeline.horizon());
        let capped =
            |leads: &Vec<(Time, Time)>| leads.iter().map(|lead| (lead.0.min(longest_lead), lead.1)).collect();
        let leads = leads.iter().map(capped).collect();
        Self { timeline, leads, longest_lead, tails, makespans: (longest_order, first_makespan), works }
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
            Objective::Makespan if end > self.makespans.1 => f64::INFINITY,
            Objective::Makespan => 0.0,
            Objective::Lateness => order.weight * (end - order.due).max(0) as f64,
        }
    }

    /// The unit, and the periods for which a step holds it.
    pub fn held(&self, step: usize, Slot { start, option }: Slot) -> (usize, (Time, Time)) {
        let ((unit, time), lead) = (self.works.step(step).options[option], self.leads[step][option]);
        (unit, (start - lead.0, start + time + lead.1))
    }

    /// The makespan at which the units' open periods earn most.
    fn close(&self, prices: &mut PriceSums<'_>) -> Route {
        let (least, most) = self.makespans;
        let last =
            most.min(self.timeline.horizon() + self.tails.iter().copied().max().unwrap_or(0)).max(least);
        let mut values: Vec<f64> =
            (least..=last.min(least + self.timeline.horizon())).map(|end| end as f64).collect();
        let (count, cut_short) = (values.len(), least + (values.len() as Time) <= last);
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

    fn route_order(&self, order: usize, prices: &mut PriceSums<'_>) -> Route {
        let (works, width) = (&self.works, self.delays(order));
        let (steps, zero_wait) = (works.steps_of[order].clone(), works.plant.zero_wait);
        let mut earliest = vec![works.plant.orders[order].release];
        steps
            .clone()
            .for_each(|step| earliest.push(earliest[earliest.len() - 1] + works.step(step).fastest()));
        let finish = |delay: usize| self.finish(order, earliest[steps.len()] + delay as Time);
        // For each step and delay, the least cost of the rest, and the delay and option that give it.
        let mut rest: Vec<f64> = (0..width).map(finish).collect();
        let (mut by_start, mut row) = (vec![0.0; width], vec![0.0; width]);
        let (mut options, mut delays) = (vec![0u32; steps.len() * width], vec![0u32; steps.len() * width]);
        for (place, step) in steps.clone().enumerate().rev() {
            by_start.fill(f64::INFINITY);
            for (option, &(_, time)) in works.step(step).options.iter().enumerate() {
                let slower = (time - works.step(step).fastest()) as usize;
                let inside = width.saturating_sub(slower);
                row[..inside].copy_from_slice(&rest[width - inside..]);
                (inside..width).for_each(|delay| row[delay] = finish(delay + slower));
                let (unit, window) = self.held(step, Slot { start: earliest[place], option });
                prices.add_windows(unit, window, 1.0, &mut row);
                for ((least, chosen), &cell) in
                    by_start.iter_mut().zip(&mut options[place * width..]).zip(&row)
                {
                    *chosen = if cell < *least { option as u32 } else { *chosen };
                    *least = lesser(*least, cell);
                }
            }
            let (mut least, mut best, waits) = (f64::INFINITY, 0, place == 0 || !zero_wait);
            for (delay, (rest, &cell)) in rest.iter_mut().zip(&by_start).enumerate().rev() {
                (least, best) = if cell <= least || !waits { (cell, delay as u32) } else { (least, best) };
                (*rest, delays[place * width + delay]) = (least, best);
            }
        }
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
            let open = |(unit, tail): (usize, &Time)| {
                self.timeline.load(&mut totals.activity, unit, (0, slots[0].start - tail), -sign)
            };
            return self.tails.iter().enumerate().for_each(open);
        };
        for (step, &slot) in steps.clone().zip(slots) {
            let (unit, window) = self.held(step, slot);
            self.timeline.load(&mut totals.activity, unit, window, sign);
        }
        let last = slots[slots.len() - 1];
        totals.cost +=
            sign * self.finish(order, last.start + self.works.step(steps.end - 1).options[last.option].1);
    }

    fn visit(&self, order: usize, slots: &[Slot], visit: &mut dyn FnMut(usize, f64)) {
        let steps = self.works.steps_of.get(order).cloned().unwrap_or_default();
        steps.zip(slots).for_each(|(step, &slot)| self.works.visit_slot(step, slot, visit));
    }
}
