//! Guesses from classes of rows. A modeller writes the coupling rows as one or two families of constraints,
//! which share a name or at least a shape.

use foldhash::HashMap;

use super::Guess;
use crate::model::Model;

/// Only the classes with the most entries are combined, so that the number of guesses stays small.
const MOST_CLASSES: usize = 8;

/// Each class alone, each pair, and all but each class. Classes past the largest count as one.
fn combinations(
    model: &Model,
    describe: fn(&str) -> String,
    label: impl Fn(usize) -> String,
) -> impl Iterator<Item = Guess> {
    let (mut numbers, mut classes) = (HashMap::default(), Vec::new());
    let mut number_of = |row: usize| {
        let number = *numbers.entry(label(row)).or_insert_with_key(|label| {
            classes.push((0, describe(label), classes.len()));
            classes.len() - 1
        });
        classes[number].0 += model.matrix.span(row).len();
        number
    };
    let members: Vec<usize> = (0..model.row_count()).map(&mut number_of).collect();
    classes.sort_by_key(|class| std::cmp::Reverse(class.0));
    let mut rank = vec![0; classes.len()];
    classes.iter().enumerate().for_each(|(place, class)| rank[class.2] = place.min(MOST_CLASSES));
    let mut names: Vec<String> = classes.into_iter().take(MOST_CLASSES + 1).map(|class| class.1).collect();
    names.iter_mut().skip(MOST_CLASSES).for_each(|name| *name = "the rows of rarer kinds".to_owned());

    let count = names.len();
    let mut sets: Vec<(u32, String)> = (0..count).map(|a| (1 << a, names[a].clone())).collect();
    sets.extend((0..count).map(|a| (!(1 << a), format!("all but {}", names[a]))).filter(|_| count > 2));
    for a in (0..count).filter(|_| count > 3) {
        sets.extend((0..a).map(|b| (1 << a | 1 << b, format!("{} and {}", names[b], names[a]))));
    }
    sets.into_iter().map(move |(set, idea)| {
        Guess::rows(idea, members.iter().map(|&class| set >> rank[class] & 1 == 1).collect())
    })
}

/// A row's name up to its first index.
pub fn stem(model: &Model, row: usize) -> &str {
    let name = model.row_names.get(row);
    &name[..name.find(|c: char| c.is_ascii_digit() || "[({#;,".contains(c)).unwrap_or(name.len())]
}

pub fn by_name(model: &Model) -> impl Iterator<Item = Guess> {
    combinations(model, |stem| format!("the rows named {stem}…"), |row| stem(model, row).to_owned())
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

pub fn by_shape(model: &Model) -> impl Iterator<Item = Guess> {
    let counts = (0..model.row_count()).map(|row| is_count(model, row)).collect();
    let all_counts = Guess::rows("the rows that count integer columns".to_owned(), counts);
    std::iter::once(all_counts).chain(combinations(
        model,
        |shape| format!("the {shape}"),
        |row| shape(model, row),
    ))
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
    guess.linking.contains(&true).then_some(guess)
}
