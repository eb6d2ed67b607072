//! Repair of a packing's subproblem solutions that break a few rows, by ejection chains.
//!
//! A row that is short puts an item in a bin. That may eject another item, whose row is then short in turn.
//! The chain ends in a bin with room, or by ejecting an item that its row can spare. Chains are shortest
//! paths under the priced costs, at which good exchanges cost next to nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::form::PackingForm;
use super::items::{Choice, Packing, RowIndex};
use super::tuning::TUNING;
use crate::engine::{Context, Heuristic, LONGEST_PASS};

/// One exchange in a chain, and the chain's loss up to and including it.
#[derive(Clone, Copy, Debug)]
struct Link {
    loss: f64,
    put: usize,
    ejected: Option<usize>,
    bin: usize,
}

/// An item in a bin.
#[derive(Clone, Copy, Debug)]
struct Held {
    size: f64,
    priced: f64,
    item: usize,
    row: usize,
}

/// What a repair works on.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub packing: &'a Packing,
    pub index: &'a RowIndex,
    pub prices: &'a [f64],
}

impl Site<'_> {
    fn held(&self, item: usize) -> Held {
        Held {
            size: self.packing.size[item],
            priced: self.priced(item),
            item,
            row: self.packing.row[item] as usize,
        }
    }

    fn priced(&self, item: usize) -> f64 {
        self.packing.cost[item] - self.prices[self.packing.row[item] as usize]
    }
}

/// How far a repair goes.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The most that its chains may add to the priced cost.
    pub allowance: f64,
    /// The rows that one chain may look at.
    pub breadth: usize,
}

#[derive(Default)]
pub struct Repair {
    taken: Vec<bool>,
    count: Vec<i32>,
    room: Vec<f64>,
    contents: Vec<Vec<Held>>,
    /// For each row, the last link of the cheapest known chain that leaves it short.
    links: Vec<Option<Link>>,
    /// The rows that the search for a chain has looked at.
    closed: Vec<bool>,
    /// The rows that it has yet to look at, by the bits of their loss, which sort as the loss does.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    /// Effort spent, in the knapsack solver's units.
    pub work: u64,
}

impl Repair {
    /// Mends `taken`, whose bins are within their capacities.
    pub fn run(&mut self, site: Site<'_>, taken: &[bool], mut reach: Reach) -> Option<Choice> {
        let packing = site.packing;
        let last_work = self.work + LONGEST_PASS;
        self.load(site, taken);
        for (number, row) in packing.rows.iter().enumerate() {
            while self.count[number] < row.need {
                if self.work > last_work {
                    return None;
                }
                reach.allowance -= self.fill(site, number, reach)?;
            }
        }
        for (number, row) in packing.rows.iter().enumerate() {
            while self.count[number] > row.limit {
                let inside = site.index.of(number).filter(|&(item, _)| self.taken[item]);
                let (item, bin) =
                    inside.max_by(|&(a, _), &(b, _)| packing.cost[a].total_cmp(&packing.cost[b]))?;
                self.toggle(site, item, bin);
            }
        }
        self.shift_to_cheaper(site, last_work);
        Some(packing.choice(&self.taken))
    }

    fn load(&mut self, site: Site<'_>, taken: &[bool]) {
        let packing = site.packing;
        self.work += 4 * packing.items() as u64;
        self.taken = taken.to_vec();
        self.count = vec![0; packing.rows.len()];
        self.room = packing.bins.iter().map(|bin| bin.capacity).collect();
        self.contents.resize_with(packing.bins.len(), Vec::new);
        for (number, bin) in packing.bins.iter().enumerate() {
            self.contents[number].clear();
            self.contents[number]
                .extend(bin.items.clone().filter(|&item| taken[item]).map(|item| site.held(item)));
            for held in &self.contents[number] {
                self.count[held.row] += 1;
                self.room[number] -= held.size;
            }
        }
    }

    fn toggle(&mut self, site: Site<'_>, item: usize, bin: usize) {
        self.taken[item] ^= true;
        let toggled = site.held(item);
        let sign = if self.taken[item] { 1 } else { -1 };
        self.count[toggled.row] += sign;
        self.room[bin] -= f64::from(sign) * toggled.size;
        if self.taken[item] {
            let place = self.contents[bin].partition_point(|held| held.item < item);
            self.contents[bin].insert(place, toggled);
        } else {
            self.contents[bin].retain(|held| held.item != item);
        }
    }

    /// Whether the items keep within their own rooms, if they have any, when `put` replaces `ejected`.
    #[inline(always)]
    fn has_room(&self, packing: &Packing, bin: usize, put: usize, ejected: Option<usize>) -> bool {
        if packing.room.is_empty() {
            return true;
        }
        let staying = self.contents[bin].iter().map(|held| held.item).filter(|&item| Some(item) != ejected);
        let before = staying.clone().filter(|&item| item < put);
        let after = staying.filter(|&item| item > put);
        let mut load = 0.0;
        before.chain([put]).chain(after).all(|item| {
            load += packing.size[item];
            load <= packing.room[item]
        })
    }

    /// The chain that leaves `row` short, from its end back to its start.
    fn chain<'a>(&'a self, packing: &'a Packing, row: usize) -> impl Iterator<Item = Link> + 'a {
        std::iter::successors(self.links[row], |last| self.links[packing.row[last.put] as usize])
    }

    /// Gives row `short` one more item through the cheapest chain found, and returns what that lost.
    fn fill(&mut self, site: Site<'_>, short: usize, reach: Reach) -> Option<f64> {
        let end = self.cheapest_chain(site, short, reach)?;
        let rest = self.chain(site.packing, site.packing.row[end.put] as usize);
        let links: Vec<Link> = std::iter::once(end).chain(rest).collect();
        for link in links {
            if let Some(ejected) = link.ejected {
                self.toggle(site, ejected, link.bin);
            }
            self.toggle(site, link.put, link.bin);
        }
        Some(end.loss)
    }

    /// Dijkstra's search from row `short`. Returns the last link of the best chain.
    fn cheapest_chain(&mut self, site: Site<'_>, short: usize, reach: Reach) -> Option<Link> {
        let packing = site.packing;
        self.links.clear();
        self.links.resize(packing.rows.len(), None);
        self.closed.clear();
        self.closed.resize(packing.rows.len(), false);
        self.work += 2 * packing.rows.len() as u64;
        self.open.clear();
        self.open.push(Reverse((0, short)));
        let mut end: Option<Link> = None;
        let loss_to_beat = |end: Option<Link>| end.map_or(reach.allowance, |end| end.loss);
        let mut looked_at = 0;
        while let Some(Reverse((_, row))) = self.open.pop()
            && looked_at < reach.breadth
        {
            let loss_so_far = self.links[row].map_or(0.0, |link| link.loss);
            if end.is_some_and(|end| end.loss <= loss_so_far) {
                break;
            }
            if std::mem::replace(&mut self.closed[row], true) {
                continue;
            }
            looked_at += 1;
            // A chain visits each bin once, so the room it counts on is really there.
            let visited =
                self.chain(packing, row).fold(0u128, |visited, link| visited | 1 << (link.bin % 128));
            let is_available =
                |&(item, bin): &(usize, usize)| !self.taken[item] && visited >> (bin % 128) & 1 == 0;
            for (put, bin) in site.index.of(row).filter(is_available) {
                let loss = loss_so_far + site.priced(put);
                let lacking = packing.size[put] - self.room[bin];
                if lacking <= 0.0 && loss < loss_to_beat(end) && self.has_room(packing, bin, put, None) {
                    end = Some(Link { loss, put, ejected: None, bin });
                }
                self.work += 30 + self.contents[bin].len() as u64;
                let makes_room =
                    |held: &&Held| (held.size >= lacking) & (loss - held.priced < reach.allowance);
                for held in self.contents[bin].iter().filter(makes_room) {
                    let link = Link { loss: loss - held.priced, put, ejected: Some(held.item), bin };
                    if self.closed[held.row] || !self.has_room(packing, bin, put, link.ejected) {
                        continue;
                    }
                    if self.count[held.row] > packing.rows[held.row].need {
                        end = if link.loss < loss_to_beat(end) { Some(link) } else { end };
                    } else if self.links[held.row].is_none_or(|known| link.loss < known.loss) {
                        self.links[held.row] = Some(link);
                        self.open.push(Reverse((link.loss.max(0.0).to_bits(), held.row)));
                        self.work += 20;
                    }
                }
            }
        }
        end
    }

    /// Moves items to cheaper places in their row while there is room.
    fn shift_to_cheaper(&mut self, site: Site<'_>, last_work: u64) {
        let Site { packing, index, .. } = site;
        let mut moved = true;
        while std::mem::take(&mut moved) && self.work < last_work {
            self.work += 6 * packing.items() as u64;
            for row in 0..packing.rows.len() {
                let by_cost = |&(a, _): &(usize, usize), &(b, _): &(usize, usize)| {
                    packing.cost[a].total_cmp(&packing.cost[b])
                };
                let costliest = index.of(row).filter(|&(item, _)| self.taken[item]).max_by(by_cost);
                let fits = |&(item, bin): &(usize, usize)| {
                    !self.taken[item]
                        && packing.size[item] <= self.room[bin]
                        && self.has_room(packing, bin, item, None)
                };
                let cheapest = index.of(row).filter(fits).min_by(by_cost);
                if let (Some((old, old_bin)), Some((new, new_bin))) = (costliest, cheapest)
                    && packing.cost[new].total_cmp(&packing.cost[old]).is_lt()
                {
                    self.toggle(site, old, old_bin);
                    self.toggle(site, new, new_bin);
                    moved = true;
                }
            }
        }
    }
}

/// Mends the blocks' current solutions during the opening, each time the number of sweeps has doubled.
pub struct EjectionRepair {
    form: Arc<PackingForm>,
    index: RowIndex,
    next_sweeps: usize,
}

impl EjectionRepair {
    pub fn new(form: Arc<PackingForm>) -> Self {
        Self { index: RowIndex::new(&form.packing), form, next_sweeps: 4 }
    }
}

impl Heuristic for EjectionRepair {
    fn is_ready(&self, context: &Context<'_>) -> bool {
        context.guide.sweeps >= self.next_sweeps && context.guide.root.is_none()
    }

    fn search(&mut self, context: &mut Context<'_>) {
        self.next_sweeps = 2 * context.guide.sweeps;
        let site =
            Site { packing: &self.form.packing, index: &self.index, prices: context.guide.multipliers };
        let taken = context.blocks.as_ref().and_then(|blocks| self.form.taken(&*blocks.relaxation));
        let reach = Reach { allowance: f64::INFINITY, breadth: TUNING.chain_breadth };
        let choice = taken.and_then(|taken| Repair::default().run(site, &taken, reach));
        if let Some(choice) = choice.filter(|choice| choice.cost < context.guide.cost) {
            context.offer(self.form.values(&choice));
        }
    }
}
