//! The families of rows that a modeller wrote, for a person to choose which are relaxed.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

use super::guesses::{shape, stem};
use crate::model::{Decomposition, Model, components, indices};

/// With more families of names than this, rows are told apart by their shapes.
const MOST_NAMED_FAMILIES: usize = 60;
/// The most families that the other ways of telling rows apart may give.
const MOST_FAMILIES: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RowFamily {
    /// It is not empty, and holds no comma.
    pub name: String,
    pub rows: usize,
    /// How many of them are in no block.
    pub relaxed: usize,
}

/// The families' names, and each row's family.
#[derive(Default)]
struct Families {
    names: Vec<String>,
    of_rows: Vec<usize>,
}

impl Families {
    /// Takes each row's label. Nothing if there are more than `most`.
    fn new(labels: impl Iterator<Item = String>, most: usize) -> Option<Self> {
        let mut families = Self::default();
        let mut numbers = HashMap::default();
        for label in labels {
            let name = if label.is_empty() { "numbered".to_owned() } else { label.replace(',', ";") };
            let number = *numbers.entry(name).or_insert_with_key(|name: &String| {
                families.names.push(name.clone());
                families.names.len() - 1
            });
            families.of_rows.push(number);
            (families.names.len() <= most).then_some(())?;
        }
        Some(families)
    }

    fn name_of(&self, row: usize) -> &str {
        &self.names[self.of_rows[row]]
    }

    /// By their declarations, by the names up to their first digits, by whole names if there are few, or else by shapes. Links name these too.
    fn plain(model: &Model) -> Self {
        if model.declared.is_some() {
            return Self::new(model.row_names.iter().map(|name| indices::declared(name).family), usize::MAX)
                .unwrap_or_default();
        }
        let by =
            |label: &dyn Fn(usize) -> String| Self::new((0..model.row_count()).map(label), MOST_FAMILIES);
        by(&|row| stem(model, row).trim_end_matches(['_', '.', '-']).to_owned())
            .filter(|families| families.names.len() > 1)
            .or_else(|| by(&|row| model.row_names.get(row).to_owned()))
            .or_else(|| by(&|row| shape(model, row)))
            .unwrap_or_default()
    }

    /// By the names without their indices, unless a name would then stand for other rows than in `plain`.
    fn named(model: &Model, plain: &Self) -> Option<Self> {
        let labels = indices::of_rows(model, model.row_names.iter()).into_iter().map(|name| name.family);
        let named = Self::new(labels, MOST_NAMED_FAMILIES).filter(|families| families.names.len() > 1)?;
        let clashes = |row: usize| {
            let (new, old) = (named.name_of(row), plain.name_of(row));
            new != old
                && (plain.names.iter().any(|name| name == new) || named.names.iter().any(|name| name == old))
        };
        (!(0..model.row_count()).any(clashes)).then_some(named)
    }
}

pub fn row_families(model: &Model, decomposition: Option<&Decomposition>) -> Vec<RowFamily> {
    let plain = Families::plain(model);
    let Families { names, of_rows: members } = Families::named(model, &plain).unwrap_or(plain);
    let mut families: Vec<_> =
        names.into_iter().map(|name| RowFamily { name, rows: 0, relaxed: 0 }).collect();
    members.iter().for_each(|&own| families[own].rows += 1);
    if let Some(decomposition) = decomposition {
        families.iter_mut().for_each(|own| own.relaxed = own.rows);
        let kept = decomposition.blocks.iter().flatten().filter_map(|&row| members.get(row));
        kept.for_each(|&own| families[own].relaxed -= 1);
    }
    families
}

/// The blocks that are left when the named families are relaxed. Names that the model has lost by editing are passed over.
pub fn relaxing(model: &Model, relaxed: &[impl AsRef<str>]) -> Decomposition {
    let plain = Families::plain(model);
    let named = Families::named(model, &plain);
    let is_chosen = |name: &str| relaxed.iter().any(|chosen| chosen.as_ref() == name);
    blocks_without(model, |row| named.iter().chain([&plain]).any(|families| is_chosen(families.name_of(row))))
}

/// The blocks that are left when the rows whose names match a pattern are relaxed. `*` stands for any text, and `?` for
/// any character. A name that no row has stands for all that add indices to it. The error is a pattern that matches no row.
pub fn relaxing_matches<'a>(model: &Model, patterns: &'a [String]) -> Result<Decomposition, &'a str> {
    let mut is_relaxed = vec![false; model.row_count()];
    for pattern in patterns {
        let matching = |pattern: &str| {
            let matcher = WildMatch::new(pattern);
            Vec::from_iter((0..model.row_count()).filter(|&row| matcher.matches(model.row_names.get(row))))
        };
        let rows = Some(matching(pattern))
            .filter(|rows| !rows.is_empty())
            .unwrap_or_else(|| matching(&format!("{pattern}[*]")));
        if rows.is_empty() {
            return Err(pattern);
        }
        for row in rows {
            is_relaxed[row] = true;
        }
    }
    Ok(blocks_without(model, |row| is_relaxed[row]))
}

/// The blocks that are left when these rows are relaxed.
pub fn blocks_without(model: &Model, is_relaxed: impl Fn(usize) -> bool) -> Decomposition {
    let kept = (0..model.row_count()).filter(|&row| !is_relaxed(row));
    let (blocks, _) = components(model.column_count(), kept, |row| model.matrix.line(row).map(|term| term.0));
    Decomposition { blocks }
}
