//! One step of a dive: from the master's solution to narrower classes.

use rand::Rng;

use super::Level;
use crate::engine::master::{Classes, Count, Generator, Reformulation, Share, is_whole};
use crate::model::FEASIBILITY_TOLERANCE;
use crate::work::Random;

/// A variable with this much of the master's solution is rounded up along with the chosen one.
const NEARLY_SURE: f64 = 0.9;

/// What a dive rounds up. Where a rule has nothing to offer, the next one stands in.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Rule {
    /// A whole solution of a block. That is quick, and keeps identical blocks together.
    Columns,
    /// The beginning of a block's solution, in the order in which its solver decides. It can always be completed.
    Beginnings,
    /// Single variables, which leaves the blocks the most freedom.
    Variables,
}

impl Rule {
    /// Each is the best on some models.
    pub fn draw(random: &mut Random) -> Self {
        [Self::Columns, Self::Columns, Self::Beginnings, Self::Variables][random.random_range(0..4)]
    }
}

pub struct Rounding<'a> {
    pub reformulation: &'a Reformulation,
    pub generator: &'a Generator,
    pub level: &'a Level,
    pub noise: f64,
    pub random: &'a mut Random,
}

impl Rounding<'_> {
    /// The best rounding that has not been tried, and does not break a coupling row at once.
    pub fn by(&mut self, rule: Rule) -> Option<Classes> {
        (rule <= Rule::Columns)
            .then(|| self.column())
            .flatten()
            .or_else(|| (rule <= Rule::Beginnings).then(|| self.beginning())?)
            .or_else(|| self.variables())
    }

    /// From the largest fraction to the least, after noise.
    fn ranked<T>(&mut self, candidates: impl IntoIterator<Item = (f64, T)>) -> Vec<T> {
        let with_noise =
            |(fraction, candidate)| (fraction + self.noise * self.random.random::<f64>(), candidate);
        let mut candidates: Vec<(f64, T)> = candidates.into_iter().map(with_noise).collect();
        candidates.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        candidates.into_iter().map(|(_, candidate)| candidate).collect()
    }

    /// Fixes the columns that blocks take whole, and rounds up one of the others. An empty column would decide nothing.
    fn column(&mut self) -> Option<Classes> {
        let Self { reformulation, level, .. } = *self;
        let is_open = |share: &&Share| {
            let class = &level.classes[share.class];
            let is_idle = class.count > 1 && share.column.usage.is_empty();
            class.kind != reformulation.lone() && !class.is_settled && !is_idle
        };
        let open = level.generated.mix.shares.iter().filter(is_open);
        let mut base = level.classes.clone();
        let mut is_used_up = vec![false; base.len()];
        for share in open.clone() {
            let whole = (share.blocks + FEASIBILITY_TOLERANCE).floor() as usize;
            if whole > 0 {
                is_used_up[share.class] = whole == base[share.class].count;
                base.fix(reformulation, share.class, &share.column, whole)?;
            }
        }
        let fractional = open.filter(|share| !is_whole(share.blocks) && !is_used_up[share.class]);
        let ranked = self.ranked(fractional.map(|share| (share.blocks.fract(), share)));
        let rounded = |share: &Share| {
            let mut classes = base.clone();
            classes.fix(reformulation, share.class, &share.column, 1)?;
            cut_to_needs(reformulation, &mut classes)?;
            classes.propagated(reformulation)
        };
        ranked.into_iter().filter_map(rounded).nth(level.tried)
    }

    /// Holds a block to one of its columns as far as the master is nearly sure of that, and at least to the first doubt.
    fn beginning(&mut self) -> Option<Classes> {
        let Self { reformulation, level, generator, .. } = *self;
        let counts = level.generated.mix.counts(reformulation, &level.classes);
        let beginning = |share: &Share| {
            let levels = generator.pricing.levels(level.classes[share.class].kind)?;
            let solution = &share.column.solution;
            let is_used = |count: &Count| {
                solution.binary_search_by_key(&count.column, |&(column, _)| column as usize).is_ok()
            };
            let mut open: Vec<&Count> =
                counts.iter().filter(|count| count.class == share.class && is_used(count)).collect();
            open.sort_by_key(|count| levels[count.column]);
            let first = *open.first()?;
            let last =
                open.into_iter().take_while(|count| count.blocks > NEARLY_SURE).last().unwrap_or(first);
            Some((first.blocks.min(1.0), (share.clone(), levels[last.column], levels)))
        };
        let fractional = level.generated.mix.shares.iter().filter(|share| !is_whole(share.blocks));
        let mut rounded =
            self.ranked(fractional.filter_map(beginning)).into_iter().filter_map(|(share, last, levels)| {
                let mut classes = level.classes.clone();
                classes.fix_some(share.class, &share.column, |column| levels[column] <= last)?;
                classes.propagated(reformulation)
            });
        rounded.nth(level.tried)
    }

    /// Rounds up one count, and at the first try those that are nearly sure. Columns in no block come last.
    fn variables(&mut self) -> Option<Classes> {
        let Self { reformulation, level, .. } = *self;
        let mut counts = level.generated.mix.counts(reformulation, &level.classes);
        let is_in_block = |count: &Count| level.classes[count.class].kind != reformulation.lone();
        if counts.iter().any(is_in_block) {
            counts.retain(is_in_block);
        }
        let fraction =
            |count: Count| if is_whole(count.blocks) { -count.blocks } else { count.blocks.fract() };
        let ranked = self.ranked(counts.into_iter().map(|count| (fraction(count), count)));
        let chosen = *ranked.get(level.tried)?;
        let mut classes = level.classes.clone();
        classes.at_least(chosen, (chosen.blocks - FEASIBILITY_TOLERANCE).ceil() as usize)?;
        for count in ranked.into_iter().filter(|_| level.tried == 0) {
            if level.classes[count.class].count == 1 && count.blocks > NEARLY_SURE {
                classes.at_least(count, 1)?;
            }
        }
        classes.propagated(reformulation)
    }
}

/// A row that is covered has no use for more, though it allows it. So columns that only cover it are cut down to what it lacks.
fn cut_to_needs(reformulation: &Reformulation, classes: &mut Classes) -> Option<()> {
    let Reformulation { coupling, types, .. } = reformulation;
    let activities = classes.activities(reformulation);
    for class in classes.iter_mut().filter(|class| class.kind != reformulation.lone()) {
        let kind = &types[class.kind];
        for column in 0..class.bounds.len() {
            let (lower, upper) = class.bounds[column];
            let mut entries = kind.entries.line(column);
            let (Some((row, entry)), None) = (entries.next(), entries.next()) else { continue };
            let only_covers = entry > 0.0 && coupling.upper[row].is_infinite() && kind.cost[column] >= 0.0;
            if only_covers && upper - lower > 1.0 && kind.integer[column] {
                let needed = ((coupling.lower[row] - activities[row].least()) / entry).ceil().max(1.0);
                class.narrow(column, (lower, lower + needed))?;
            }
        }
    }
    Some(())
}
