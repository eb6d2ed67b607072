//! The disjunctive graph of a shop whose steps each have one unit, and what follows in it from a cutoff.
//!
//! Each step has a head, its earliest start, and a tail to the end of every order. Delaying a step then has a cost
//! that adds up over all the orders that it holds back. Where that would pass the cutoff, the order of a pair is forced.

mod core;

use std::collections::VecDeque;

pub use self::core::{fits, graph_core};
use super::tuning::TUNING;
use super::{Objective, Works};
use crate::engine::relaxation::Infeasible;
use crate::structures::schedule::Time;

/// The rounding error of a sum of costs in single precision, as a share.
const ROUNDING: f64 = 1e-6;

/// One number for each order's end, or one for the makespan. The last entry stands for the horizon, which nothing may
/// pass. Times are whole and small, so single precision holds them exactly.
type Ends<const N: usize> = [f32; N];

struct Operation {
    time: f32,
    unit: usize,
    /// Its bit among the unit's steps, or 0 if it takes no time.
    bit: u64,
    is_first: bool,
    /// Given for an order's last step.
    end: Option<usize>,
}

struct Shop<const N: usize> {
    steps: Vec<Operation>,
    on: Vec<Vec<usize>>,
    exact_weights: [f64; N],
    weights: Ends<N>,
    dues: Ends<N>,
    mean_weight: f32,
}

#[derive(Clone)]
struct Graph<const N: usize> {
    heads: Vec<f32>,
    /// The longest paths from each step's start. Negative infinity where there is none.
    tails: Vec<Ends<N>>,
    /// The steps of its unit that it is known to follow, and to precede.
    before: Vec<u64>,
    after: Vec<u64>,
    /// The pairs whose order is open.
    pairs: Vec<[u16; 2]>,
    /// The earliest ends, or the due dates if those are later.
    ends: Ends<N>,
    /// Effort, in units of about a nanosecond.
    work: u64,
}

#[inline(always)]
fn later(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// No step of a schedule without needless waits ends later.
fn horizon(works: &Works) -> Time {
    let release = works.plant.orders.iter().map(|order| order.release).max().unwrap_or(0);
    release + (0..works.steps()).map(|step| works.step(step).fastest()).sum::<Time>()
}

impl<const N: usize> Shop<N> {
    fn new(works: &Works) -> Self {
        let horizon = horizon(works);
        let is_makespan = works.plant.objective == Objective::Makespan;
        let mut exact_weights = [0.0; N];
        let mut dues = [0.0; N];
        if is_makespan {
            exact_weights[0] = 1.0;
        } else {
            for (number, order) in works.plant.orders.iter().enumerate() {
                exact_weights[number] = order.weight;
                dues[number] = order.due.min(horizon) as f32;
            }
        }
        dues[N - 1] = horizon as f32;
        let mut weights = exact_weights.map(|weight| weight as f32);
        weights[N - 1] = f32::MAX;
        let mut on = vec![Vec::new(); works.plant.units.len()];
        let operation = |step: usize| {
            let order = works.order_of[step];
            let (unit, time) = works.step(step).options[0];
            let bit = if time > 0 { 1 << on[unit].len() } else { 0 };
            if time > 0 {
                on[unit].push(step);
            }
            let end = (step + 1 == works.steps_of[order].end).then_some(if is_makespan { 0 } else { order });
            Operation { time: time as f32, unit, bit, is_first: step == works.steps_of[order].start, end }
        };
        let steps = (0..works.steps()).map(operation).collect();
        Self { steps, on, exact_weights, weights, dues, mean_weight: works.mean_weight() as f32 }
    }

    /// The steps that `bits` marks on the unit of `step`.
    fn marked(&self, step: usize, mut bits: u64) -> impl Iterator<Item = usize> {
        let on = &self.on[self.steps[step].unit];
        std::iter::from_fn(move || {
            let next = on.get(bits.trailing_zeros() as usize).copied();
            bits &= bits.wrapping_sub(1);
            next
        })
    }
}

impl<const N: usize> Graph<N> {
    /// No pair is ordered yet, and each step starts within its window.
    fn new(shop: &Shop<N>, windows: &[(Time, Time)]) -> Result<Self, Infeasible> {
        let count = shop.steps.len();
        let pairs = shop.on.iter().flat_map(|on| {
            (0..on.len()).flat_map(move |a| (0..a).map(move |b| [on[a] as u16, on[b] as u16]))
        });
        let mut graph = Self {
            heads: vec![-1.0; count],
            tails: vec![[f32::NEG_INFINITY; N]; count],
            before: vec![0; count],
            after: vec![0; count],
            pairs: pairs.collect(),
            ends: shop.dues,
            work: 0,
        };
        let queue = &mut VecDeque::new();
        for (step, (operation, &(earliest, latest))) in shop.steps.iter().zip(windows).enumerate() {
            graph.raise_head(shop, step, earliest as f32, None, queue)?;
            let mut tail = [f32::NEG_INFINITY; N];
            if let Some(end) = operation.end {
                tail[end] = 0.0;
            }
            tail[N - 1] = later(0.0, shop.dues[N - 1] - latest as f32 - operation.time);
            graph.raise_tail(shop, step, tail, queue);
        }
        Ok(graph)
    }

    fn cost(&self, shop: &Shop<N>) -> f64 {
        (0..N - 1).map(|end| shop.exact_weights[end] * f64::from(self.ends[end] - shop.dues[end])).sum()
    }

    /// How much the cost rises if the step starts at `start`.
    #[inline(always)]
    fn rise(&self, shop: &Shop<N>, step: usize, start: f32) -> f32 {
        let tail = &self.tails[step];
        let mut sums = [0.0; 4];
        for end in 0..N {
            sums[end % 4] += shop.weights[end] * later(0.0, start + tail[end] - self.ends[end]);
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    /// Delays a step and all that follow it. Coming back to `source` shows a cycle.
    fn raise_head(
        &mut self,
        shop: &Shop<N>,
        step: usize,
        head: f32,
        source: Option<usize>,
        queue: &mut VecDeque<usize>,
    ) -> Result<(), Infeasible> {
        queue.clear();
        if head > self.heads[step] {
            queue.push_back(step);
        }
        self.heads[step] = later(self.heads[step], head);
        while let Some(step) = queue.pop_front() {
            let operation = &shop.steps[step];
            let end = self.heads[step] + operation.time;
            if Some(step) == source || self.heads[step] + self.tails[step][N - 1] > shop.dues[N - 1] {
                return Err(Infeasible);
            }
            if let Some(entry) = operation.end {
                self.ends[entry] = later(self.ends[entry], end);
            }
            for next in shop.marked(step, self.after[step]).chain(operation.end.is_none().then_some(step + 1))
            {
                if end > self.heads[next] {
                    self.heads[next] = end;
                    queue.push_back(next);
                }
            }
            self.work += 30;
        }
        Ok(())
    }

    /// Puts paths of these lengths behind the step's end. Returns whether any is longer than those known.
    #[inline(always)]
    fn lengthen(&mut self, shop: &Shop<N>, step: usize, rest: &Ends<N>) -> bool {
        let time = shop.steps[step].time;
        let mut changed = false;
        for (tail, rest) in self.tails[step].iter_mut().zip(rest) {
            changed |= rest + time > *tail;
            *tail = later(*tail, rest + time);
        }
        changed
    }

    /// As [`lengthen`](Self::lengthen), for all earlier steps too.
    fn raise_tail(
        &mut self,
        shop: &Shop<N>,
        step: usize,
        rest: Ends<N>,
        queue: &mut VecDeque<usize>,
    ) -> bool {
        let changed = self.lengthen(shop, step, &rest);
        queue.clear();
        if changed {
            queue.push_back(step);
        }
        while let Some(step) = queue.pop_front() {
            let tail = self.tails[step];
            let in_order = (!shop.steps[step].is_first).then(|| step - 1);
            for earlier in shop.marked(step, self.before[step]).chain(in_order) {
                if self.lengthen(shop, earlier, &tail) {
                    queue.push_back(earlier);
                }
            }
            self.work += 30 + 2 * N as u64;
        }
        changed
    }

    fn order(
        &mut self,
        shop: &Shop<N>,
        [first, second]: [usize; 2],
        queue: &mut VecDeque<usize>,
    ) -> Result<(), Infeasible> {
        self.after[first] |= shop.steps[second].bit;
        self.before[second] |= shop.steps[first].bit;
        self.raise_head(shop, second, self.heads[first] + shop.steps[first].time, Some(first), queue)?;
        self.raise_tail(shop, first, self.tails[second], queue);
        Ok(())
    }

    /// The most that the cost may still rise.
    fn slack(&self, shop: &Shop<N>, cutoff: f64) -> Result<f32, Infeasible> {
        let slack = cutoff - self.cost(shop);
        let fits = slack >= 0.0 && self.ends[N - 1] <= shop.dues[N - 1];
        if !fits {
            return Err(Infeasible);
        }
        Ok(((slack * (1.0 + ROUNDING)) as f32).min(0.5 * f32::MAX))
    }

    /// Orders the pairs that have only one way left. Returns whether there were any.
    fn force_pairs(
        &mut self,
        shop: &Shop<N>,
        cutoff: f64,
        queue: &mut VecDeque<usize>,
    ) -> Result<bool, Infeasible> {
        let open = self.pairs.len();
        let mut slack = self.slack(shop, cutoff)?;
        let mut place = 0;
        while let Some([a, b]) = self.pairs.get(place).map(|pair| pair.map(usize::from)) {
            let may_lead = |first: usize, second: usize| {
                self.before[first] & shop.steps[second].bit == 0
                    && self.rise(shop, second, self.heads[first] + shop.steps[first].time) <= slack
            };
            match (may_lead(a, b), may_lead(b, a)) {
                (true, true) => place += 1,
                (false, false) => return Err(Infeasible),
                (a_leads, _) => {
                    self.pairs.swap_remove(place);
                    self.order(shop, if a_leads { [a, b] } else { [b, a] }, queue)?;
                    slack = self.slack(shop, cutoff)?;
                }
            }
        }
        self.work += open as u64 * (8 + N as u64);
        Ok(self.pairs.len() < open)
    }

    /// The time from a step's end to each order's end, since the steps that follow it on its unit run one at a time.
    fn after_successors(&self, shop: &Shop<N>, step: usize) -> Ends<N> {
        let mut longest = [f32::NEG_INFINITY; N];
        for last in shop.marked(step, self.after[step]) {
            let least = self.tails[last].map(|tail| tail - shop.steps[last].time);
            let mut sum = least;
            for other in shop.marked(step, self.after[step]) {
                let time = shop.steps[other].time;
                let tail = &self.tails[other];
                for end in 0..N {
                    sum[end] += if tail[end] - time >= least[end] { time } else { 0.0 };
                }
            }
            for end in 0..N {
                longest[end] = later(longest[end], sum[end]);
            }
        }
        longest
    }

    /// Raises heads and tails by all the steps that come before and after on a unit. Returns whether any rose.
    fn queue_up(&mut self, shop: &Shop<N>, queue: &mut VecDeque<usize>) -> Result<bool, Infeasible> {
        let mut changed = false;
        let mut by_head = Vec::new();
        for on in &shop.on {
            by_head.clone_from(on);
            by_head.sort_unstable_by(|&a, &b| self.heads[a].total_cmp(&self.heads[b]));
            for &step in &by_head {
                let earlier = by_head.iter().filter(|&&other| self.before[step] & shop.steps[other].bit != 0);
                let head =
                    earlier.fold(0.0, |free, &other| later(free, self.heads[other]) + shop.steps[other].time);
                changed |= head > self.heads[step];
                self.raise_head(shop, step, head, None, queue)?;
                let followers = u64::from(self.after[step].count_ones());
                if followers > 1 && self.raise_tail(shop, step, self.after_successors(shop, step), queue) {
                    let head = self.heads[step];
                    let tail = &self.tails[step];
                    for (end, tail) in self.ends.iter_mut().zip(tail) {
                        *end = later(*end, head + tail);
                    }
                    changed = true;
                }
                self.work += 3 * on.len() as u64 + followers * followers * (2 + N as u64 / 4);
            }
        }
        Ok(changed)
    }

    /// Draws all conclusions, after ordering `pair` if one is given.
    fn propagate(&mut self, shop: &Shop<N>, pair: Option<[usize; 2]>, cutoff: f64) -> Result<(), Infeasible> {
        let queue = &mut VecDeque::new();
        if let Some(pair) = pair {
            self.order(shop, pair, queue)?;
        }
        while self.force_pairs(shop, cutoff, queue)? || self.queue_up(shop, queue)? {}
        Ok(())
    }

    /// Of the pairs that overlap when all steps start at their heads, the one that costs most either way. The cheaper
    /// way is given. Nothing if the heads are a schedule.
    fn worst_overlap(&self, shop: &Shop<N>) -> Option<[usize; 2]> {
        let cost = |[first, second]: [usize; 2]| {
            let start = self.heads[first] + shop.steps[first].time;
            let delay = start - self.heads[second];
            (delay > 0.0)
                .then(|| self.rise(shop, second, start) + TUNING.harmless_delay * shop.mean_weight * delay)
        };
        let scored = self.pairs.iter().map(|pair| pair.map(usize::from)).filter_map(|[a, b]| {
            let forth = cost([a, b])?;
            let back = cost([b, a])?;
            Some((forth * back, if forth < back { [a, b] } else { [b, a] }))
        });
        scored.max_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, pair)| pair)
    }
}
