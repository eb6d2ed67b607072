//! A knapsack, continuous or binary, that one binary switches on: a site and its customers, or an arc and its flows.

use crate::model::Model;
use crate::model::numeric::row_allowance;
use crate::structures::packing::knapsack;
use crate::structures::packing::knapsack::{Hint, Sack, normalise};

/// An item can be taken up to its column's `most`. Shares are of that.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub column: usize,
    pub most: f64,
}

#[derive(Debug)]
pub struct SwitchedKnapsack {
    pub switch: usize,
    pub items: Vec<Item>,
    /// Of whole items.
    pub sizes: Vec<f64>,
    pub capacity: f64,
    /// Given if the items are binary: the sizes and capacity in their common step, and whether they have one.
    binary: Option<(Vec<f64>, f64, bool)>,
    hint: Hint,
}

impl SwitchedKnapsack {
    /// Takes rows x ≤ m·y for one binary y, and at most one row Σ w·x ≤ C·y or ≤ C. They must make every x 0 with y.
    pub fn of(block: &Model) -> Option<Self> {
        let columns = 0..block.column_count();
        let (mut switch, mut room, mut sizes) = (None, None, vec![0.0; columns.len()]);
        let (mut most, mut is_switched) = (
            Vec::from_iter(columns.clone().map(|column| block.bounds(column).1)),
            vec![false; columns.len()],
        );
        for row in 0..block.row_count() {
            let (terms, limit) = block.as_at_most(row)?;
            let (negative, positive): (Vec<_>, Vec<_>) = terms.partition(|term| term.1 < 0.0);
            let capacity = match negative[..] {
                [(own, value)] if limit == 0.0 && *switch.get_or_insert(own) == own => -value,
                [] if limit >= 0.0 => limit,
                _ => return None,
            };
            for &(column, value) in &positive {
                is_switched[column] |= !negative.is_empty();
                let own = if block.integer[column] {
                    ((capacity + row_allowance(value)) / value).floor()
                } else {
                    capacity / value
                };
                most[column] = most[column].min(own);
            }
            if positive.len() > 1 {
                positive.iter().for_each(|&(column, value)| sizes[column] = value);
                room.replace(capacity).is_none().then_some(())?;
            }
        }
        let switch = switch.filter(|&own| block.is_binary(own) && most[own] == 1.0 && sizes[own] == 0.0)?;
        let items: Vec<Item> = columns
            .filter(|&column| column != switch)
            .map(|column| Item { column, most: most[column] })
            .collect();
        let whole = block.integer[items.first()?.column];
        let fits = |&Item { column, most }: &Item| {
            is_switched[column]
                && block.bounds(column).0 == 0.0
                && block.integer[column] == whole
                && (0.0..=if whole { 1.0 } else { f64::MAX }).contains(&most)
        };
        let sizes: Vec<f64> = items.iter().map(|item| sizes[item.column] * item.most).collect();
        let capacity = room.unwrap_or(0.0);
        let binary = whole.then(|| {
            let smallest = sizes.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min);
            let (mut sizes, mut capacity) = (sizes.clone(), capacity + row_allowance(smallest));
            let whole = normalise(&mut sizes, &mut capacity);
            (sizes, capacity, whole)
        });
        items.iter().all(fits).then_some(Self {
            switch,
            items,
            sizes,
            capacity,
            binary,
            hint: Hint::default(),
        })
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// With the switch on. `chosen` lists the items that would pay, each with its profit, and is left with those that
    /// are taken, each with its share. The items `forced` are taken besides. Returns a profit that no choice exceeds.
    pub fn pack(&mut self, chosen: &mut Vec<(u32, f64)>, forced: &[u32]) -> Option<f64> {
        let Some((sizes, capacity, whole)) = &self.binary else { return Some(self.fill(chosen)) };
        let capacity = capacity - forced.iter().map(|&item| sizes[item as usize]).sum::<f64>();
        if capacity < 0.0 {
            return None;
        }
        let mut ceiling = chosen.iter().map(|item| item.1).sum();
        if chosen.iter().map(|item| sizes[item.0 as usize]).sum::<f64>() > capacity {
            let (profits, sizes): (Vec<f64>, Vec<f64>) =
                chosen.iter().map(|item| (item.1, sizes[item.0 as usize])).unzip();
            let sack = Sack {
                profits: &profits,
                sizes: &sizes,
                capacity,
                rooms: &[],
                whole: *whole,
                most_flips: usize::MAX,
            };
            let mut taken = vec![false; chosen.len()];
            ceiling = knapsack::with_shared(|own| own.solve(sack, &mut self.hint, &mut taken)).ceiling;
            let mut taken = taken.into_iter();
            chosen.retain(|_| taken.next() == Some(true));
        }
        chosen.iter_mut().for_each(|item| item.1 = 1.0);
        Some(ceiling)
    }

    /// The greedy rule, by halving around the median ratio in place of a sort.
    fn fill(&self, chosen: &mut Vec<(u32, f64)>) -> f64 {
        let size = |item: &(u32, f64)| self.sizes[item.0 as usize];
        let (mut taken, mut end, mut room) = (0, chosen.len(), self.capacity);
        if chosen.iter().map(size).sum::<f64>() <= room {
            return chosen.iter_mut().map(|item| std::mem::replace(&mut item.1, 1.0)).sum();
        }
        // Items of size 0 would have no finite ratio.
        let weight = |item: &(u32, f64)| size(item).max(1e-100);
        chosen.iter_mut().for_each(|item| item.1 /= weight(item));
        while taken + 1 < end {
            let (part, half) = (&mut chosen[taken..end], (end - taken) / 2);
            part.select_nth_unstable_by_key(half, |item| std::cmp::Reverse(item.1.to_bits()));
            let load: f64 = part[..half].iter().map(size).sum();
            if load <= room { (taken, room) = (taken + half, room - load) } else { end = taken + half }
        }
        chosen.truncate(end);
        let mut profit = 0.0;
        for (place, item) in chosen.iter_mut().enumerate() {
            let share = if place < taken || size(item) <= room { 1.0 } else { room / size(item) };
            profit += share * weight(item) * std::mem::replace(&mut item.1, share);
        }
        profit
    }
}
