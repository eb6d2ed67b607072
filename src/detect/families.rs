//! The families of rows that a modeller wrote, for a person to choose which are relaxed.

use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

use super::guesses::{shape, stem};
use crate::model::{Decomposition, Model, components};

/// With more names than this, rows are told apart by their shapes.
const MOST_FAMILIES: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RowFamily {
    /// It is not empty, and holds no comma.
    pub name: String,
    pub rows: usize,
    /// How many of them are in no block.
    pub relaxed: usize,
}

/// The families' names, and each row's family. Where a few rows share one name, each is a family.
fn classes(model: &Model) -> (Vec<String>, Vec<usize>) {
    let by = |label: &dyn Fn(usize) -> String| {
        let mut names: Vec<String> = Vec::new();
        let mut number = |row: usize| {
            let own = Some(label(row)).filter(|own| !own.is_empty()).unwrap_or("numbered".to_owned());
            names.extend((!names.contains(&own)).then(|| own.clone()));
            names.iter().position(|name| *name == own).filter(|_| names.len() <= MOST_FAMILIES)
        };
        let members = (0..model.row_count()).map(&mut number).collect::<Option<Vec<_>>>()?;
        Some((names, members))
    };
    let is_split = |own: &(Vec<String>, Vec<usize>)| own.0.len() > 1;
    by(&|row| stem(model, row).trim_end_matches(['_', '.', '-']).to_owned())
        .filter(is_split)
        .or_else(|| by(&|row| model.row_names.get(row).replace(',', ";")))
        .or_else(|| by(&|row| shape(model, row)))
        .unwrap_or_default()
}

pub fn row_families(model: &Model, decomposition: Option<&Decomposition>) -> Vec<RowFamily> {
    let (names, members) = classes(model);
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
    let (names, members) = classes(model);
    let is_relaxed: Vec<bool> =
        names.iter().map(|name| relaxed.iter().any(|own| own.as_ref() == name)).collect();
    blocks_without(model, |row| is_relaxed[members[row]])
}

/// The blocks that are left when the rows whose names match a pattern are relaxed. `*` stands for any text, and `?` for
/// any character. The error is a pattern that matches no row.
pub fn relaxing_matches<'a>(model: &Model, patterns: &'a [String]) -> Result<Decomposition, &'a str> {
    let mut is_relaxed = vec![false; model.row_count()];
    for pattern in patterns {
        let matcher = WildMatch::new(pattern);
        let rows: Vec<usize> =
            (0..model.row_count()).filter(|&row| matcher.matches(model.row_names.get(row))).collect();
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
