//! What fixing, diving and branching have decided. Identical blocks have no names here: a decision splits them into
//! classes, each with its own bounds, and only says how many blocks each class has (Vanderbeck, 2011).

use std::sync::Arc;

use super::pool::MasterColumn;
use super::reformulation::Reformulation;
use crate::model::FEASIBILITY_TOLERANCE;
use crate::model::propagation::{Activity, End};

/// Blocks of one type that have the same bounds.
#[derive(Clone, Debug)]
pub struct Class {
    /// The number of their type.
    pub kind: usize,
    pub count: usize,
    /// Which of the type's members they are in a certificate, where blocks have to be named.
    pub names: Arc<[u32]>,
    pub bounds: Arc<[(f64, f64)]>,
    /// Whether they are fixed at a solution that a solver has given, so that none need be asked.
    pub is_settled: bool,
}

impl Class {
    /// Tells of each column of the type whether these blocks may take it.
    pub fn admission(&self) -> impl Fn(&MasterColumn) -> bool {
        let excludes_zero = |&(lower, upper): &(f64, f64)| lower > 0.0 || upper < 0.0;
        let required = self.bounds.iter().filter(|bounds| excludes_zero(bounds)).count();
        move |column| {
            let mut met = 0;
            for &(place, value) in &column.solution {
                let (lower, upper) = self.bounds[place as usize];
                if value < lower - FEASIBILITY_TOLERANCE || value > upper + FEASIBILITY_TOLERANCE {
                    return false;
                }
                met += usize::from(excludes_zero(&(lower, upper)));
            }
            met == required
        }
    }

    /// Narrows a column. Nothing if that leaves it no value.
    pub fn narrow(&mut self, column: usize, (lower, upper): (f64, f64)) -> Option<()> {
        let (old_lower, old_upper) = self.bounds[column];
        let (lower, upper) = (lower.max(old_lower), upper.min(old_upper));
        if (lower, upper) != (old_lower, old_upper) {
            Arc::make_mut(&mut self.bounds)[column] = (lower, upper);
        }
        (lower <= upper).then_some(())
    }
}

/// So many blocks of a class have an integer column at or above a threshold.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub class: usize,
    pub column: usize,
    pub threshold: f64,
    pub blocks: f64,
}

/// All blocks by class, with the columns in no block as one more.
#[derive(Clone, Debug)]
pub struct Classes(pub Vec<Class>);

impl std::ops::Deref for Classes {
    type Target = Vec<Class>;

    fn deref(&self) -> &Vec<Class> {
        let Self(classes) = self;
        classes
    }
}

impl std::ops::DerefMut for Classes {
    fn deref_mut(&mut self) -> &mut Vec<Class> {
        let Self(classes) = self;
        classes
    }
}

impl Classes {
    /// With nothing decided.
    pub fn new(reformulation: &Reformulation) -> Self {
        let types = reformulation.types.iter().enumerate();
        Self(
            types
                .map(|(kind, blocks)| Class {
                    kind,
                    count: blocks.members.len(),
                    names: (0..).take(blocks.members.len()).collect(),
                    bounds: blocks.bounds.clone(),
                    is_settled: false,
                })
                .collect(),
        )
    }

    /// For each class, its blocks' columns in the model, if each type's members are dealt out in their order.
    pub fn members<'a>(&self, reformulation: &'a Reformulation) -> Vec<&'a [Vec<u32>]> {
        let mut left: Vec<&[Vec<u32>]> = reformulation.types.iter().map(|kind| &kind.members[..]).collect();
        self.iter().map(|class| left[class.kind].split_off(..class.count).unwrap_or_default()).collect()
    }

    /// Makes a class of so many of another's blocks, and returns it. Other classes keep their places.
    fn split_off(&mut self, class: usize, count: usize) -> &mut Class {
        if count == self[class].count {
            return &mut self[class];
        }
        let whole = self[class].clone();
        let (first, rest) = whole.names.split_at(count);
        self[class].count -= count;
        self[class].names = rest.into();
        let part = Class { count, names: first.into(), ..whole };
        self.push(part);
        self.last_mut().expect("it was just added")
    }

    /// Asks that at least so many blocks reach the count's threshold. Since they are alike, any of them will do.
    pub fn at_least(&mut self, count: Count, blocks: usize) -> Option<()> {
        self.split_off(count.class, blocks).narrow(count.column, (count.threshold, f64::INFINITY))
    }

    /// Asks that fewer do.
    pub fn fewer_than(&mut self, count: Count, blocks: usize) -> Option<()> {
        let staying_below = self[count.class].count + 1 - blocks;
        self.split_off(count.class, staying_below)
            .narrow(count.column, (f64::NEG_INFINITY, count.threshold - 1.0))
    }

    /// Gives so many of a class's blocks a column's values: all of them if the coupling rows hold only integers of such a
    /// block, and otherwise those of the integers.
    pub fn fix(
        &mut self,
        reformulation: &Reformulation,
        class: usize,
        column: &MasterColumn,
        blocks: usize,
    ) -> Option<()> {
        let class = self.split_off(class, blocks);
        let kind = &reformulation.types[class.kind];
        class.is_settled = kind.couples_integers();
        let mut solution = column.solution.iter().peekable();
        for (place, &is_integer) in kind.integer.iter().enumerate() {
            let value =
                solution.next_if(|&&(used, _)| used as usize == place).map_or(0.0, |&(_, value)| value);
            let (lower, upper) = class.bounds[place];
            let value = if is_integer { value.round() } else { value.clamp(lower, upper) };
            if is_integer || class.is_settled {
                class.narrow(place, (value, value))?;
            }
        }
        Some(())
    }

    /// Gives one of a class's blocks a column's values in those of its integers that are `chosen`.
    pub fn fix_some(
        &mut self,
        class: usize,
        column: &MasterColumn,
        chosen: impl Fn(usize) -> bool,
    ) -> Option<()> {
        let class = self.split_off(class, 1);
        let mut solution = column.solution.iter().peekable();
        for place in 0..class.bounds.len() {
            let value =
                solution.next_if(|&&(used, _)| used as usize == place).map_or(0.0, |&(_, value)| value);
            if chosen(place) {
                class.narrow(place, (value, value))?;
            }
        }
        Some(())
    }

    /// Moves the multipliers into their ranges, and so that no lone column pays without limit.
    pub fn project(&self, reformulation: &Reformulation, multipliers: &mut [f64]) {
        reformulation.coupling.project(multipliers);
        let lone = &reformulation.types[reformulation.lone()];
        let bounds = self
            .iter()
            .filter(|class| class.kind == reformulation.lone())
            .flat_map(|class| class.bounds.iter());
        // The total goes first, since its row is in its terms' costs too.
        for (column, &(lower, upper)) in Vec::from_iter(bounds).into_iter().enumerate().rev() {
            let priced = lone.cost[column] - lone.entries.dot(column, multipliers);
            let pays_without_limit =
                (priced < 0.0 && upper.is_infinite()) || (priced > 0.0 && lower.is_infinite());
            if let Some((row, entry)) = lone.entries.line(column).next().filter(|_| pays_without_limit) {
                let others: f64 =
                    lone.entries.line(column).skip(1).map(|(row, entry)| entry * multipliers[row]).sum();
                multipliers[row] = (lone.cost[column] - others) / entry;
            }
        }
        reformulation.coupling.project(multipliers);
    }

    /// What all blocks can put into each coupling row.
    pub fn activities(&self, reformulation: &Reformulation) -> Vec<Activity> {
        let mut activities = vec![Activity::default(); reformulation.coupling.count()];
        for class in self.iter() {
            let entries = &reformulation.types[class.kind].entries;
            for (column, &bounds) in
                class.bounds.iter().enumerate().filter(|(_, bounds)| **bounds != (0.0, 0.0))
            {
                for (row, entry) in entries.line(column) {
                    activities[row].add(class.count as f64 * entry, bounds);
                }
            }
        }
        activities
    }

    /// For each coupling row, how far its activity may rise from the least, and fall from the most. Nothing if one is broken.
    fn rooms(&self, reformulation: &Reformulation) -> Option<Vec<[f64; 2]>> {
        let coupling = &reformulation.coupling;
        let rooms = self.activities(reformulation).into_iter().enumerate().map(|(row, activity)| {
            let margin = |end: End| FEASIBILITY_TOLERANCE * (1.0 + activity.size(end));
            let up = coupling.upper[row] - activity.least() + margin(End::Lower);
            let down = activity.most() - coupling.lower[row] + margin(End::Upper);
            (up >= 0.0 && down >= 0.0).then_some([up, down])
        });
        rooms.collect()
    }

    /// Takes from the integers the values that no longer fit the coupling rows. Nothing if those cannot be kept.
    pub fn propagated(mut self, reformulation: &Reformulation) -> Option<Self> {
        // The first pass does nearly all, and the second mostly shows whether that breaks a row.
        for _ in 0..2 {
            let rooms = self.rooms(reformulation)?;
            for class in self.iter_mut() {
                let kind = &reformulation.types[class.kind];
                for column in 0..class.bounds.len() {
                    let (lower, upper) = class.bounds[column];
                    for (row, entry) in
                        kind.entries.line(column).filter(|_| lower < upper && kind.integer[column])
                    {
                        let [up, down] = rooms[row];
                        let [rise, fall] =
                            if entry > 0.0 { [up, down] } else { [down, up] }.map(|room| room / entry.abs());
                        if rise.min(fall) < upper - lower {
                            let least = if fall.is_finite() { upper - fall.floor() } else { lower };
                            let most = if rise.is_finite() { lower + rise.floor() } else { upper };
                            class.narrow(column, (least, most))?;
                        }
                    }
                }
            }
        }
        self.merge();
        Some(self)
    }

    /// Joins the classes that have come to be alike.
    fn merge(&mut self) {
        self.sort_by_key(|class| class.kind);
        let mut merged: Vec<Class> = Vec::new();
        for class in self.drain(..) {
            let mut of_kind = merged.iter_mut().rev().take_while(|earlier| earlier.kind == class.kind);
            match of_kind.find(|earlier| earlier.bounds == class.bounds) {
                Some(earlier) => {
                    earlier.count += class.count;
                    earlier.names = earlier.names.iter().chain(&*class.names).copied().collect();
                }
                None => merged.push(class),
            }
        }
        **self = merged;
    }

    /// Whether the blocks' parts of a solution can be dealt out to the classes so that each keeps its bounds.
    pub fn hold(&self, reformulation: &Reformulation, values: &[f64]) -> bool {
        reformulation.types.iter().enumerate().all(|(kind, blocks)| {
            let seats = self
                .iter()
                .filter(|class| class.kind == kind)
                .flat_map(|class| std::iter::repeat_n(class, class.count));
            let fits = |member: &[u32], class: &Class| {
                crate::engine::core::are_within(&reformulation.values_of(kind, member, values), &class.bounds)
            };
            let choices: Vec<Vec<bool>> = blocks
                .members
                .iter()
                .map(|member| seats.clone().map(|class| fits(member, class)).collect())
                .collect();
            let mut holders = vec![None; choices.len()];
            (0..choices.len())
                .all(|member| seat(member, &choices, &mut holders, &mut vec![false; choices.len()]))
        })
    }
}

/// Finds a member a seat among its `choices`, by an augmenting path.
fn seat(member: usize, choices: &[Vec<bool>], holders: &mut [Option<usize>], tried: &mut [bool]) -> bool {
    (0..holders.len()).any(|place| {
        let is_open = choices[member][place] && !std::mem::replace(&mut tried[place], true);
        let is_free = is_open && holders[place].is_none_or(|holder| seat(holder, choices, holders, tried));
        if is_free {
            holders[place] = Some(member);
        }
        is_free
    })
}
