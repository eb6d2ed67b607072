//! Guesses from classes of rows. A modeller writes the coupling rows as one or two families of constraints,
//! which share a name or at least a shape.

use std::hash::Hash;

use foldhash::HashMap;

use super::Guess;
use crate::model::Model;

/// Only the classes with the most entries are combined, so that the number of guesses stays small.
const MOST_COMBINED: usize = 8;
/// With more classes than this, names tell nothing of how the model was written.
const MOST_FAMILIES: usize = 48;

/// The rows that share a label.
pub struct Classes {
    /// Each class in words. That with the most entries comes first.
    labels: Vec<String>,
    of_row: Vec<usize>,
}

impl Classes {
    fn new<Label: ToString + Hash + Eq>(
        model: &Model,
        describe: fn(&str) -> String,
        label: impl Fn(usize) -> Label,
    ) -> Self {
        let mut numbers = HashMap::default();
        let mut labels = Vec::new();
        let mut entries = Vec::new();
        let mut of_row = Vec::with_capacity(model.row_count());
        for row in 0..model.row_count() {
            let number = *numbers.entry(label(row)).or_insert_with_key(|label| {
                labels.push(label.to_string());
                entries.push(0);
                labels.len() - 1
            });
            entries[number] += model.matrix.span(row).len();
            of_row.push(number);
        }
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.sort_by_key(|&number| std::cmp::Reverse(entries[number]));
        let mut rank = vec![0; labels.len()];
        for (place, &number) in order.iter().enumerate() {
            rank[number] = place;
        }
        Self {
            labels: order.into_iter().map(|number| describe(&labels[number])).collect(),
            of_row: of_row.into_iter().map(|number| rank[number]).collect(),
        }
    }

    pub fn are_families(&self) -> bool {
        (2..=MOST_FAMILIES).contains(&self.labels.len())
    }

    /// For each class, the share of its rows that are priced.
    fn priced_shares(&self, coupling: &[bool]) -> Vec<f64> {
        let mut counts = vec![(0.0, 0.0); self.labels.len()];
        for (&class, &is_priced) in self.of_row.iter().zip(coupling) {
            let (priced, all) = &mut counts[class];
            *priced += f64::from(u8::from(is_priced));
            *all += 1.0;
        }
        counts.into_iter().map(|(priced, all)| priced / all).collect()
    }

    /// The guess that prices each family in whole or not at all, as the given one does with most of its rows.
    pub(super) fn completed(&self, guess: &Guess) -> Guess {
        let shares = self.priced_shares(&guess.coupling);
        let priced = self.labels.iter().zip(&shares).filter(|&(_, &share)| share >= 0.5);
        let names: Vec<&str> = priced.map(|(label, _)| label.as_str()).collect();
        let coupling = self.of_row.iter().map(|&class| shares[class] >= 0.5).collect();
        Guess::rows(names.join(" and "), coupling)
    }

    /// Whether the guess prices some rows of a family and not others.
    pub(super) fn are_split_by(&self, guess: &Guess) -> bool {
        self.priced_shares(&guess.coupling).into_iter().any(|share| share > 0.0 && share < 1.0)
    }

    /// Each class alone, each pair, and all but each class. Classes past the largest count as one.
    pub(super) fn combinations(&self) -> impl Iterator<Item = Guess> + use<'_> {
        let mut names: Vec<String> = self.labels.iter().take(MOST_COMBINED).cloned().collect();
        names.extend((self.labels.len() > MOST_COMBINED).then(|| "the rows of rarer kinds".to_owned()));

        let count = names.len();
        let mut sets: Vec<(u32, String)> = (0..count).map(|a| (1 << a, names[a].clone())).collect();
        sets.extend((0..count).map(|a| (!(1 << a), format!("all but {}", names[a]))).filter(|_| count > 2));
        for a in (0..count).filter(|_| count > 3) {
            sets.extend((0..a).map(|b| (1 << a | 1 << b, format!("{} and {}", names[b], names[a]))));
        }
        sets.into_iter().map(|(set, idea)| {
            Guess::rows(
                idea,
                self.of_row.iter().map(|&class| set >> class.min(MOST_COMBINED) & 1 == 1).collect(),
            )
        })
    }
}

/// A row's name up to its first index.
pub fn stem(model: &Model, row: usize) -> &str {
    let name = model.row_names.get(row);
    &name[..name.find(|c: char| c.is_ascii_digit() || "[({#;,".contains(c)).unwrap_or(name.len())]
}

pub fn by_name(model: &Model) -> Classes {
    Classes::new(model, |stem| format!("the rows named {stem}…"), |row| stem(model, row))
}

/// Whether the row just counts integer columns: all its coefficients are the same.
pub fn is_count(model: &Model, row: usize) -> bool {
    let first = model.matrix.line(row).next().map(|term| term.1);
    model.matrix.line(row).all(|(column, value)| Some(value) == first && model.integer[column])
}

pub fn shape(model: &Model, row: usize) -> String {
    let integers = model.matrix.line(row).filter(|term| model.integer[term.0]).count();
    let (lower, upper) = model.row_bounds(row);
    let kind = match model.matrix.span(row).len() {
        0..=2 => "short",
        _ if is_count(model, row)
            && [lower, upper].iter().all(|end| end.abs() == 1.0 || end.is_infinite()) =>
        {
            "choose-one"
        }
        _ if is_count(model, row) => "counting",
        length if integers == length => "integer",
        _ if integers == 0 => "continuous",
        _ => "mixed",
    };
    format!("{kind} {}", if lower == upper { "equations" } else { "inequalities" })
}

pub fn by_shape(model: &Model) -> Classes {
    Classes::new(model, |shape| format!("the {shape}"), |row| shape(model, row))
}

pub fn all_counts(model: &Model) -> Guess {
    let counts = (0..model.row_count()).map(|row| is_count(model, row)).collect();
    Guess::rows("the rows that count integer columns".to_owned(), counts)
}

/// The indices between a name's brackets, as in `p(12,coal3)` or `x[a_4]`.
fn indices(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    let inside = name.split_once(['(', '[']).and_then(|(_, rest)| rest.rsplit_once([')', ']']));
    let inside = inside.map_or("", |(inside, _)| inside);
    inside.split(if inside.contains(',') { ',' } else { '_' }).filter(|index| !index.is_empty())
}

/// Columns whose names share their first index, or their last, form a block. Rows that hold several blocks are priced.
pub fn by_shared_index(model: &Model) -> impl Iterator<Item = Guess> {
    ["first", "last"].into_iter().filter_map(|end| {
        let index = |column: usize| {
            let mut indices = indices(model.column_names.get(column));
            if end == "first" { indices.next() } else { indices.next_back() }
        };
        let of_column: Vec<Option<&str>> = (0..model.column_count()).map(index).collect();
        let mixes = |row: usize| {
            let mut indices = model.matrix.line(row).filter_map(|(column, _)| of_column[column]);
            indices.next().is_some_and(|first| indices.any(|index| index != first))
        };
        let coupling: Vec<bool> = (0..model.row_count()).map(mixes).collect();
        let idea = format!("the rows whose columns differ in their {end} index");
        coupling.contains(&true).then(|| Guess::rows(idea, coupling))
    })
}

/// Scenarios are usually the last index of their rows' names, which the first stage's rows lack.
pub fn by_last_index(model: &Model) -> Option<Guess> {
    let (mut numbers, is_break) = (HashMap::default(), |c: char| !c.is_alphanumeric());
    let group = |row: usize| {
        let (_, index) = model.row_names.get(row).trim_end_matches(is_break).rsplit_once(is_break)?;
        let next = numbers.len();
        Some(*numbers.entry(index).or_insert(next))
    };
    let groups: Vec<Option<usize>> = (0..model.row_count()).map(group).collect();
    // Where first-stage rows have indices too, those groups are the small ones.
    let mut sizes = vec![0; numbers.len()];
    groups.iter().flatten().for_each(|&group| sizes[group] += 1);
    let largest = *sizes.iter().max()?;
    let groups: Vec<_> = groups.into_iter().map(|group| group.filter(|&own| sizes[own] == largest)).collect();
    let guess = Guess::groups(
        model,
        "copies of the columns that rows with different last indices share".to_owned(),
        &groups,
    );
    // Where most columns are shared, the last indices are those of different sets, or of periods.
    let shared = guess.linking.iter().filter(|&&is_shared| is_shared).count();
    (1..=model.column_count() / 2).contains(&shared).then_some(guess)
}
