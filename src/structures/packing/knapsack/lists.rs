//! The search over flips for fractional or huge sizes.
//!
//! Flips are dealt to two lists of undominated states, and the best pair of states is found in one sweep.
//! Two lists of n states cover n² packings, which is what keeps many ties quick.

use super::{Knapsack, MOST_BYTES, MOST_VISITS, Sack, Search, unqueue};

/// A set of flips, by what it adds to the greedy packing.
#[derive(Clone, Copy, Debug)]
struct State {
    size: f64,
    profit: f64,
    last_flip: Option<u32>,
}

/// An item, and what flipping it adds to the greedy packing.
#[derive(Clone, Copy)]
struct Flip {
    item: usize,
    size: f64,
    profit: f64,
}

/// A flip that was made, and the place in the trail of the flip before it.
#[derive(Clone, Copy, Debug)]
struct TrailEntry {
    item: u32,
    before: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Lists {
    /// Each rises in both size and profit.
    halves: [Vec<State>; 2],
    merged: Vec<State>,
    trail: Vec<TrailEntry>,
}

impl Lists {
    /// Merges a list with its copy under one more flip, keeping the undominated states that `useful` accepts.
    fn extend(&mut self, half: usize, flip: Flip, useful: impl Fn(&State) -> bool) {
        let old = &self.halves[half];
        self.merged.clear();
        let mut plain = 0;
        let mut moved = 0;
        let mut best_profit = f64::NEG_INFINITY;
        while plain < old.len() || moved < old.len() {
            let is_flipped =
                plain == old.len() || (moved < old.len() && old[moved].size + flip.size < old[plain].size);
            let mut state = old[if is_flipped { moved } else { plain }];
            if is_flipped {
                state.size += flip.size;
                state.profit += flip.profit;
                moved += 1;
            } else {
                plain += 1;
            }
            if state.profit > best_profit && useful(&state) {
                best_profit = state.profit;
                if is_flipped {
                    self.trail.push(TrailEntry { item: flip.item as u32, before: state.last_flip });
                    state.last_flip = Some(self.trail.len() as u32 - 1);
                }
                self.merged.pop_if(|last| last.size == state.size);
                self.merged.push(state);
            }
        }
        std::mem::swap(&mut self.halves[half], &mut self.merged);
    }

    /// The greatest profit of two states that fit in `room` together, and their last flips.
    fn best_pair(&self, room: f64) -> (f64, [Option<u32>; 2]) {
        let mut best_profit = f64::NEG_INFINITY;
        let mut last_flips = [None; 2];
        let [ones, others] = &self.halves;
        let mut others = &others[..];
        for one in ones {
            while let [rest @ .., other] = others
                && one.size + other.size > room
            {
                others = rest;
            }
            let Some(other) = others.last() else { break };
            if one.profit + other.profit > best_profit {
                best_profit = one.profit + other.profit;
                last_flips = [one.last_flip, other.last_flip];
            }
        }
        (best_profit, last_flips)
    }
}

impl Knapsack {
    /// Tries the queued flips. Lowers `search.loss`, and lists the flips if that is a gain.
    pub(super) fn search_lists(&mut self, sack: Sack<'_>, search: &mut Search) {
        let ratio = self.greedy.ratio;
        let room = self.greedy.room;
        self.lists.trail.clear();
        for half in &mut self.lists.halves {
            half.clear();
            half.push(State { size: 0.0, profit: 0.0, last_flip: None });
        }
        let mut best_flips = [None; 2];
        let mut visits = 0;
        // Each flip that the caller allows may cost as much as a look at every item.
        let most_visits = MOST_VISITS.min(sack.most_flips.saturating_mul(sack.sizes.len()));
        for position in 0..self.queue.len() {
            let (item, least_cost) = unqueue(self.queue[position]);
            if least_cost >= search.loss - search.noise {
                break;
            }
            if size_of_val(&self.lists.trail[..]) > MOST_BYTES || visits > most_visits {
                search.untried = least_cost;
                break;
            }
            if sack.sizes[item] > sack.capacity {
                continue;
            }
            let profit = if self.is_greedy(item) { -sack.profits[item] } else { sack.profits[item] };
            let flip = Flip { item, size: self.shift(sack, item), profit };
            let limit = search.loss;
            let [first_length, second_length] = self.lists.halves.each_ref().map(Vec::len);
            let shorter_half = usize::from(second_length < first_length);
            self.lists.extend(shorter_half, flip, |state| {
                ratio * state.size - state.profit < limit && state.size.abs() <= sack.capacity
            });
            visits += 2 * (first_length + second_length);
            let (gain, flips) = self.lists.best_pair(room);
            if ratio * room - gain < search.loss {
                search.loss = ratio * room - gain;
                best_flips = flips;
            }
        }
        self.work += 4 * visits as u64;
        for mut flip in best_flips {
            while let Some(place) = flip {
                let TrailEntry { item, before } = self.lists.trail[place as usize];
                self.flipped.push(item);
                flip = before;
            }
        }
    }
}
