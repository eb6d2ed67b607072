//! A knapsack, continuous or binary, that one binary switches on: a site and its customers, or an arc and its flows.

use std::cmp::Reverse;

use crate::model::Model;
use crate::model::numeric::row_allowance;
use crate::structures::packing::knapsack::{self, Hint, Sack, normalise};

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
    /// Given if the items are binary.
    binary: Option<Normalised>,
    hint: Hint,
}

/// The sizes and capacity in their common step.
#[derive(Debug)]
struct Normalised {
    sizes: Vec<f64>,
    capacity: f64,
    /// Whether they have one.
    whole: bool,
}

impl Normalised {
    fn new(sizes: &[f64], capacity: f64) -> Self {
        let smallest = sizes.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min);
        let mut sizes = sizes.to_vec();
        let mut capacity = capacity + row_allowance(smallest);
        let whole = normalise(&mut sizes, &mut capacity);
        Self { sizes, capacity, whole }
    }
}

/// An item on its way through [`SwitchedKnapsack::pack`].
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choice {
    pub item: u32,
    /// Its profit before packing, and the share of it that is taken afterwards.
    pub amount: f64,
}

/// What a block's rows say. The lists go by column.
struct Limits {
    switch: usize,
    capacity: f64,
    sizes: Vec<f64>,
    most: Vec<f64>,
    is_switched: Vec<bool>,
}

impl Limits {
    fn of(block: &Model) -> Option<Self> {
        let columns = block.column_count();
        let mut switch = None;
        let mut room = None;
        let mut sizes = vec![0.0; columns];
        let mut most =
            Vec::from_iter((0..columns).map(|column| block.bounds(column)).map(|(_, upper)| upper));
        let mut is_switched = vec![false; columns];
        for row in 0..block.row_count() {
            let (terms, limit) = block.as_at_most(row)?;
            let (negative, positive): (Vec<_>, Vec<_>) = terms.partition(|&(_, value)| value < 0.0);
            let capacity = match negative[..] {
                [(column, value)] if limit == 0.0 && *switch.get_or_insert(column) == column => -value,
                [] if limit >= 0.0 => limit,
                _ => return None,
            };
            for &(column, value) in &positive {
                is_switched[column] |= !negative.is_empty();
                let fitting = if block.integer[column] {
                    ((capacity + row_allowance(value)) / value).floor()
                } else {
                    capacity / value
                };
                most[column] = most[column].min(fitting);
            }
            if positive.len() > 1 {
                if room.is_some() {
                    return None;
                }
                room = Some(capacity);
                for &(column, value) in &positive {
                    sizes[column] = value;
                }
            }
        }
        Some(Self { switch: switch?, capacity: room.unwrap_or(0.0), sizes, most, is_switched })
    }
}

impl SwitchedKnapsack {
    /// Takes rows x ≤ m·y for one binary y, and at most one row Σ w·x ≤ C·y or ≤ C. They must make every x 0 with y.
    pub fn of(block: &Model) -> Option<Self> {
        let Limits { switch, capacity, sizes, most, is_switched } = Limits::of(block)?;
        let is_plain_switch = block.is_binary(switch) && most[switch] == 1.0 && sizes[switch] == 0.0;
        if !is_plain_switch {
            return None;
        }
        let items: Vec<Item> = (0..block.column_count())
            .filter(|&column| column != switch)
            .map(|column| Item { column, most: most[column] })
            .collect();
        let whole = block.integer[items.first()?.column];
        let largest = if whole { 1.0 } else { f64::MAX };
        let fits = |&Item { column, most }: &Item| {
            let (lower, _) = block.bounds(column);
            let is_in_range = lower == 0.0 && (0.0..=largest).contains(&most);
            is_switched[column] && block.integer[column] == whole && is_in_range
        };
        if !items.iter().all(fits) {
            return None;
        }
        let sizes: Vec<f64> = items.iter().map(|item| sizes[item.column] * item.most).collect();
        let binary = whole.then(|| Normalised::new(&sizes, capacity));
        Some(Self { switch, items, sizes, capacity, binary, hint: Hint::default() })
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// With the switch on. `chosen` lists the items that would pay, each with its profit, and is left with those that
    /// are taken, each with its share. The items `forced` are taken besides. Returns a profit that no choice exceeds.
    pub fn pack(&mut self, chosen: &mut Vec<Choice>, forced: &[u32]) -> Option<f64> {
        let Some(Normalised { sizes, capacity, whole }) = &self.binary else {
            return Some(self.fill(chosen));
        };
        let capacity = capacity - forced.iter().map(|&item| sizes[item as usize]).sum::<f64>();
        if capacity < 0.0 {
            return None;
        }
        let mut ceiling = chosen.iter().map(|choice| choice.amount).sum();
        if chosen.iter().map(|choice| sizes[choice.item as usize]).sum::<f64>() > capacity {
            let (profits, sizes): (Vec<f64>, Vec<f64>) =
                chosen.iter().map(|choice| (choice.amount, sizes[choice.item as usize])).unzip();
            let sack = Sack {
                profits: &profits,
                sizes: &sizes,
                capacity,
                rooms: &[],
                whole: *whole,
                most_flips: usize::MAX,
            };
            let mut taken = vec![false; chosen.len()];
            ceiling = knapsack::with_shared(|solver| solver.solve(sack, &mut self.hint, &mut taken)).ceiling;
            let mut taken = taken.into_iter();
            chosen.retain(|_| taken.next() == Some(true));
        }
        for choice in chosen {
            choice.amount = 1.0;
        }
        Some(ceiling)
    }

    /// The greedy rule, by halving around the median ratio in place of a sort.
    fn fill(&self, chosen: &mut Vec<Choice>) -> f64 {
        let size = |choice: &Choice| self.sizes[choice.item as usize];
        let mut room = self.capacity;
        if chosen.iter().map(size).sum::<f64>() <= room {
            return chosen.iter_mut().map(|choice| std::mem::replace(&mut choice.amount, 1.0)).sum();
        }
        // Items of size 0 would have no finite ratio.
        let weight = |choice: &Choice| size(choice).max(1e-100);
        for choice in chosen.iter_mut() {
            choice.amount /= weight(choice);
        }
        // The items before `taken` fit whole, and those from `end` on are left out.
        let mut taken = 0;
        let mut end = chosen.len();
        while taken + 1 < end {
            let part = &mut chosen[taken..end];
            let half = (end - taken) / 2;
            part.select_nth_unstable_by_key(half, |choice| Reverse(choice.amount.to_bits()));
            let load: f64 = part[..half].iter().map(size).sum();
            if load <= room {
                taken += half;
                room -= load;
            } else {
                end = taken + half;
            }
        }
        chosen.truncate(end);
        let mut profit = 0.0;
        for (place, choice) in chosen.iter_mut().enumerate() {
            let share = if place < taken || size(choice) <= room { 1.0 } else { room / size(choice) };
            let ratio = std::mem::replace(&mut choice.amount, share);
            profit += share * weight(choice) * ratio;
        }
        profit
    }
}
