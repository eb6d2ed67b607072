//! The columns or rows whose names differ only in their indices, with their values.
//!
//! Without brackets, the leading words that all of a family share are its name. A row's leading words in lower case
//! are so too, unless some column has them as an index. `x_New_York_2` joins the family of `x_Boston_2` if the other
//! names leave just one way to part it.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::model::indices::{self, Indexed};
use crate::structures::packing::assignment::Assignment;

/// A workbook gets a tab for each family. The smallest beyond these are listed by name.
const MOST_FAMILIES: usize = 50;
/// Smaller values are a solver's rounding.
const NOISE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Binary columns, which say what is chosen.
    Choices,
    Values,
    Prices,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Index {
    pub title: String,
    pub labels: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Family {
    /// It is empty for the names that are in no family. Their one index is the whole name.
    pub name: String,
    pub kind: Kind,
    pub indices: Vec<Index>,
    /// The values that are not 0, and for each in turn the places of its labels.
    pub values: Vec<f64>,
    places: Vec<u32>,
}

impl Family {
    /// Each value with the places of its labels.
    pub fn entries(&self) -> impl Iterator<Item = (&[u32], f64)> + Clone {
        self.places.chunks(self.indices.len()).zip(self.values.iter().copied())
    }
}

/// A family with the places of all its members, and no values yet.
struct Members {
    family: Family,
    /// Each one's place among all names.
    numbers: Vec<usize>,
}

/// The labels in the order in which they appear, but by number if they are numbered, since PuLP sorts 10 before 2.
fn ordered<'a>(labels: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::default();
    let mut labels: Vec<&str> = labels.filter(|&label| seen.insert(label)).collect();
    let stem =
        labels.first().map_or("", |first| first.trim_end_matches(|letter: char| letter.is_ascii_digit()));
    let number = |label: &str| label.strip_prefix(stem)?.parse::<i64>().ok();
    if labels.iter().all(|label| number(label).is_some()) {
        labels.sort_by_key(|label| number(label));
    }
    labels
}

impl Members {
    /// `label` takes a member's number and an index.
    fn new<'a>(
        name: &str,
        kind: Kind,
        titles: Vec<String>,
        numbers: Vec<usize>,
        label: impl Fn(usize, usize) -> &'a str,
    ) -> Self {
        let mut places = vec![0; numbers.len() * titles.len()];
        let mut indices = Vec::new();
        let count = titles.len();
        for (index, title) in titles.into_iter().enumerate() {
            let labels = ordered(numbers.iter().map(|&number| label(number, index)));
            let place_of: HashMap<&str, u32> = labels.iter().copied().zip(0..).collect();
            for (member, &number) in numbers.iter().enumerate() {
                places[member * count + index] = place_of[label(number, index)];
            }
            indices.push(Index { title, labels: labels.into_iter().map(str::to_owned).collect() });
        }
        Self { family: Family { name: name.to_owned(), kind, indices, values: Vec::new(), places }, numbers }
    }

    fn with_values(&self, all: &[f64]) -> Family {
        let Family { name, kind, indices, places, .. } = &self.family;
        let mut family = Family {
            name: name.clone(),
            kind: *kind,
            indices: indices.clone(),
            values: Vec::new(),
            places: Vec::new(),
        };
        for (places, &number) in places.chunks(indices.len()).zip(&self.numbers) {
            if all[number].abs() > NOISE {
                family.places.extend(places);
                family.values.push(all[number]);
            }
        }
        family
    }
}

/// The families from the largest down, and then the names that are in none. `kind` takes a family's members.
fn group(
    model: &Model,
    names: &[&str],
    parsed: &[Indexed<'_>],
    noun: &str,
    kind: impl Fn(&[usize]) -> Kind,
) -> Vec<Members> {
    let mut groups: HashMap<(&str, usize), Vec<usize>> = HashMap::default();
    for (number, name) in parsed.iter().enumerate() {
        groups.entry((&name.family, name.indices.len())).or_default().push(number);
    }
    let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
    groups.sort_by_key(|numbers| (std::cmp::Reverse(numbers.len()), numbers[0]));
    let (mut families, mut others) = (Vec::new(), Vec::new());
    for numbers in groups {
        let first = &parsed[numbers[0]];
        // Members with the same indices would share a cell.
        let distinct: HashSet<&[&str]> = numbers.iter().map(|&number| &parsed[number].indices[..]).collect();
        let is_family = numbers.len() > 1 && distinct.len() == numbers.len() && !first.family.is_empty();
        if is_family && families.len() < MOST_FAMILIES {
            let declared = model
                .declared
                .as_ref()
                .and_then(|titles| titles.get(&first.family))
                .filter(|titles| titles.len() == first.indices.len());
            let titles = declared.cloned().unwrap_or_else(|| {
                (1..=first.indices.len()).map(|number| format!("Index {number}")).collect()
            });
            let label = |number: usize, index: usize| parsed[number].indices[index];
            families.push(Members::new(&first.family, kind(&numbers), titles, numbers, label));
        } else {
            others.extend(numbers);
        }
    }
    others.sort_unstable();
    if !others.is_empty() {
        let kind = if kind(&others) == Kind::Prices { Kind::Prices } else { Kind::Values };
        families.push(Members::new("", kind, vec![noun.to_owned()], others, |number, _| names[number]));
    }
    families
}

/// A model's families of columns, ready for any of its solutions.
pub struct Solutions(Vec<Members>);

impl Solutions {
    /// An `assignment` knows its machines and jobs, whatever their names hold.
    pub fn new(model: &Model, assignment: Option<&Assignment>) -> Self {
        if let Some(assignment) = assignment {
            let jobs = assignment.jobs;
            let labels: [Vec<String>; 2] = [
                (0..assignment.machines())
                    .map(|machine| assignment.machine_name(machine).to_string())
                    .collect(),
                (0..jobs).map(|job| assignment.job_name(job).to_string()).collect(),
            ];
            let label = |column: usize, index: usize| &*labels[index][[column / jobs, column % jobs][index]];
            let titles = vec!["Person or machine".to_owned(), "Job".to_owned()];
            let columns = (0..model.column_count()).collect();
            return Self(vec![Members::new("assignment", Kind::Choices, titles, columns, label)]);
        }
        let names: Vec<&str> = model.column_names.iter().collect();
        let is_choice = |&column: &usize| {
            model.integer[column] && model.lower[column] >= 0.0 && model.upper[column] <= 1.0
        };
        let kind =
            |columns: &[usize]| if columns.iter().all(is_choice) { Kind::Choices } else { Kind::Values };
        Self(group(model, &names, &indices::of_columns(model), "Column", kind))
    }

    pub fn families(&self, values: &[f64]) -> Vec<Family> {
        self.0.iter().map(|members| members.with_values(values)).collect()
    }
}

/// Takes the names of the model's priced rows, each with its price.
pub fn of_prices(model: &Model, prices: &[(String, f64)]) -> Vec<Family> {
    let (names, values): (Vec<&str>, Vec<f64>) =
        prices.iter().filter(|entry| entry.1.is_finite()).map(|(name, price)| (name.as_str(), price)).unzip();
    let parsed = indices::of_rows(model, names.iter().copied());
    group(model, &names, &parsed, "Row", |_| Kind::Prices)
        .iter()
        .map(|members| members.with_values(&values))
        .collect()
}
