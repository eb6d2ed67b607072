//! A model while it is read: what the MPS and LP readers share.
//!
//! Crossed bounds are kept, and make the model infeasible. A lower end of +∞ or an upper end of −∞ is an error.

use std::fmt::Display;

use foldhash::HashMap;

use super::error::quoted;
use super::text::lookalikes;
use super::{ReadError, number};
use crate::model::{LARGEST_NUMBER, Model};

/// The reader's judgement calls. Each kind is told once, with its first example.
#[derive(Default)]
pub struct Notes(Vec<(&'static str, String)>);

impl Notes {
    pub fn once(&mut self, kind: &'static str, text: impl FnOnce() -> String) {
        if self.0.iter().all(|note| note.0 != kind) {
            self.0.push((kind, text()));
        }
    }

    pub fn into_texts(self) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|(_, text)| text)
    }

    pub fn lazy_rows(&mut self) {
        self.once("lazy", || "Lazy constraints and user cuts are ordinary rows.".to_owned());
    }
}

/// The bounds that the file states for a column. The defaults depend on the format.
#[derive(Clone, Copy, Default)]
pub struct Stated {
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

/// Which of a column's bounds the file states.
#[derive(Clone, Copy, PartialEq)]
pub enum BoundKind {
    None,
    Lower,
    Upper,
    /// Both at once, at one value.
    Fixed,
    Both,
}

impl BoundKind {
    /// The kind after a further statement.
    fn with(self, new: Stated) -> Self {
        let added = match (new.lower, new.upper) {
            (None, None) => return self,
            (Some(_), None) => Self::Lower,
            (None, Some(_)) => Self::Upper,
            (lower, upper) if lower == upper => Self::Fixed,
            _ => Self::Both,
        };
        if self == Self::None || self == added { added } else { Self::Both }
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    column: u32,
    line: u32,
    value: f64,
}

#[derive(Default)]
pub struct Builder<'a> {
    /// Has no rows until [`Self::finish`].
    pub model: Model,
    pub stated: Vec<Stated>,
    pub bound_kinds: Vec<BoundKind>,
    pub notes: Notes,
    /// Whether a solver wrote the file, and so gave no column two costs.
    pub by_solver: bool,
    columns: HashMap<&'a str, usize>,
    /// With their rows. A file's size limit keeps every count within `u32`.
    entries: Vec<(u32, Entry)>,
}

impl<'a> Builder<'a> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.columns.get(name).copied()
    }

    /// The column of this name, which is added if it is new.
    pub fn column(&mut self, name: &'a str) -> usize {
        *self.columns.entry(name).or_insert_with(|| {
            self.stated.push(Stated::default());
            self.bound_kinds.push(BoundKind::None);
            self.model.add_continuous(name, 0.0, 0.0..).index()
        })
    }

    /// As [`Self::column`], where the objective and the rows are over. A new name may be a misspelling.
    pub fn late_column(&mut self, name: &'a str, line: usize) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.notes.once("unused", || {
                let name = quoted(name);
                format!("Columns in no row and not in the objective are kept, such as {name} on line {line}.")
            });
            self.column(name)
        })
    }

    pub fn name(&self, column: usize) -> String {
        quoted(self.model.column_names.get(column))
    }

    pub fn add_cost(&mut self, column: usize, value: f64, line: usize) -> Result<(), String> {
        if self.model.cost[column] != 0.0 && self.by_solver {
            let name = self.name(column);
            return Err(format!(
                "{name} has a second cost, so two columns share that name; give each its own"
            ));
        }
        if self.model.cost[column] != 0.0 {
            self.note_repeat(column, line);
        }
        self.model.cost[column] = number::sum(self.model.cost[column], value);
        if self.model.cost[column].abs() > LARGEST_NUMBER {
            return Err(format!("the costs of {} add up to more than the limit of 1e15", self.name(column)));
        }
        Ok(())
    }

    pub fn add_entry(&mut self, row: usize, column: usize, value: f64, line: usize) {
        self.entries.push((row as u32, Entry { column: column as u32, line: line as u32, value }));
    }

    fn note_repeat(&mut self, column: usize, line: usize) {
        let names = &self.model.column_names;
        self.notes.once("repeat", || {
            format!(
                "Repeated entries are added up, such as that of {} on line {line}: one name is one column.",
                quoted(names.get(column))
            )
        });
    }

    /// Sets the ends that `new` has.
    pub fn bound(&mut self, column: usize, new: Stated, line: usize) -> Result<(), String> {
        let ends = (new.lower.unwrap_or(0.0), new.upper.unwrap_or(0.0));
        number::reachable(ends, || format!("column {}", self.name(column)))?;
        let old = self.stated[column];
        let differ = |old: Option<f64>, new: Option<f64>| old.zip(new).is_some_and(|(old, new)| old != new);
        if differ(old.lower, new.lower) || differ(old.upper, new.upper) {
            let name = self.name(column);
            self.notes.once("bound twice", || {
                format!(
                    "Of a bound that is given twice the last counts, such as that of {name} on line {line}."
                )
            });
        }
        self.stated[column] = Stated { lower: new.lower.or(old.lower), upper: new.upper.or(old.upper) };
        self.bound_kinds[column] = self.bound_kinds[column].with(new);
        Ok(())
    }

    /// Keeps a binary within both 0 to 1 and the bounds that it has been given.
    pub fn make_binary(&mut self, column: usize) {
        self.bound_kinds[column] = BoundKind::Both;
        let stated = &mut self.stated[column];
        let (lower, upper) = (stated.lower.unwrap_or(0.0), stated.upper.unwrap_or(1.0));
        *stated = Stated { lower: Some(lower.max(0.0)), upper: Some(upper.min(1.0)) };
        if lower > 0.0 || upper < 1.0 {
            let name = self.name(column);
            self.notes.once("binary", || {
                format!("Binaries with tighter bounds than 0 and 1, such as {name}, keep them.")
            });
        }
    }

    /// The entries sorted by row, and where each row ends. A counting sort keeps reading linear.
    fn entries_by_row(&mut self, rows: usize) -> (Vec<Entry>, Vec<usize>) {
        let entries = std::mem::take(&mut self.entries);
        let mut next = vec![0; rows + 1];
        entries.iter().for_each(|&(row, _)| next[row as usize + 1] += 1);
        (0..rows).for_each(|row| next[row + 1] += next[row]);
        let mut sorted = vec![Entry::default(); entries.len()];
        for (row, entry) in entries {
            sorted[next[row as usize]] = entry;
            next[row as usize] += 1;
        }
        (sorted, next)
    }

    /// Adds the rows, by name and ends. A row without ends (`None`) is left out with its entries.
    pub fn finish(
        mut self,
        rows: impl ExactSizeIterator<Item = (impl Display, Option<(f64, f64)>)>,
    ) -> Result<(Model, Vec<String>), ReadError> {
        for (column, stated) in self.stated.iter().enumerate() {
            self.model.lower[column] = stated.lower.unwrap_or(0.0);
            self.model.upper[column] = stated.upper.unwrap_or(f64::INFINITY);
        }
        let (sorted, row_ends) = self.entries_by_row(rows.len());
        // For each column, the last row that held it and its sum there.
        let mut latest = vec![(usize::MAX, 0.0); self.stated.len()];
        let mut start = 0;
        for (row, (name, ends)) in rows.enumerate() {
            let entries = &sorted[std::mem::replace(&mut start, row_ends[row])..row_ends[row]];
            let Some(ends) = ends else { continue };
            for entry in entries {
                let (column, line) = (entry.column as usize, entry.line as usize);
                if latest[column].0 != row {
                    latest[column] = (row, entry.value);
                    continue;
                }
                self.note_repeat(column, line);
                latest[column].1 = number::sum(latest[column].1, entry.value);
                if latest[column].1.abs() > LARGEST_NUMBER {
                    let place = format!("{} in row {}", self.name(column), quoted(&name.to_string()));
                    let cause = format!("the coefficients of {place} add up to more than the limit of 1e15");
                    return Err(ReadError::at(line, cause));
                }
            }
            let columns = entries.iter().map(|entry| entry.column as usize);
            self.model.push_row(
                name,
                columns.map(|column| (column, std::mem::take(&mut latest[column].1))),
                ends,
            );
        }
        self.note_crossed_bounds();
        let alike = lookalikes("column", self.model.column_names.iter())
            .or_else(|| lookalikes("row", self.model.row_names.iter()));
        Ok((self.model, self.notes.into_texts().chain(alike).collect()))
    }

    fn note_crossed_bounds(&mut self) {
        let model = &self.model;
        let columns = model.column_names.iter().zip(model.lower.iter().zip(&model.upper));
        let rows = model.row_names.iter().zip(model.row_lower.iter().zip(&model.row_upper));
        if let Some((name, (lower, upper))) = columns.chain(rows).find(|(_, (lower, upper))| lower > upper) {
            self.notes.once("crossed", || {
                let name = quoted(name);
                format!("{name} must be at least {lower} and at most {upper}, so the model is infeasible.")
            });
        }
    }
}
