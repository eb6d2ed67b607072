//! The core file, in MPS or LP format, and the names by which the other two files refer to it.

use foldhash::HashMap;

use crate::formats::builder::BoundKind;
use crate::formats::error::quoted;
use crate::formats::misspelling::distance;
use crate::formats::mps::Role;
use crate::formats::{Format, ReadError, lp, mps};
use crate::model::Model;
use crate::structures::scenarios::program::Entry;

/// Writers call the right-hand side by one of these, whatever the core calls it.
const USUAL_SIDE_SETS: [&str; 3] = ["RHS", "RIGHT", "RHS1"];
const USUAL_BOUND_SET: &str = "BND";

/// A row that is no constraint: the objective, or another N row.
struct OtherRow {
    name: String,
    role: Role,
    constraints_before: usize,
}

pub struct CoreFile<'a> {
    pub model: Model,
    /// Each row's right-hand side, unless an LP file leaves open which number that is.
    pub sides: Vec<Option<f64>>,
    /// For an LP file, how many columns its objective names. They come first.
    pub lp_objective_columns: Option<usize>,
    bound_kinds: Vec<BoundKind>,
    other_rows: Vec<OtherRow>,
    sets: mps::Sets<'a>,
}

impl<'a> CoreFile<'a> {
    pub fn read(text: &'a str, format: Option<Format>, notes: &mut Vec<String>) -> Result<Self, ReadError> {
        match format {
            Some(Format::Lp) => Self::read_lp(text, notes),
            None if lp::opens(text) => Self::read_lp(text, notes),
            _ => Self::read_mps(text, notes),
        }
    }

    fn read_mps(text: &'a str, notes: &mut Vec<String>) -> Result<Self, ReadError> {
        let whole = mps::read_whole(text)?;
        // Writers of SMPS call the objective as CBC does, but mean to minimise.
        notes.extend(whole.notes.into_iter().filter(|note| !note.contains("needs --maximize")));
        let mut sides = Vec::new();
        let mut other_rows = Vec::new();
        for row in whole.rows {
            match row.role {
                Role::Constraint => sides.push(Some(row.side)),
                role => other_rows.push(OtherRow {
                    name: row.name.to_owned(),
                    role,
                    constraints_before: sides.len(),
                }),
            }
        }
        Ok(Self {
            model: whole.model,
            sides,
            lp_objective_columns: None,
            bound_kinds: whole.bound_kinds,
            other_rows,
            sets: whole.sets,
        })
    }

    fn read_lp(text: &'a str, notes: &mut Vec<String>) -> Result<Self, ReadError> {
        let reading = lp::read_whole(text)?;
        notes.extend(reading.notes);
        // CPLEX's name for an objective that has none.
        let name = reading.objective_name.unwrap_or("obj").to_owned();
        Ok(Self {
            model: reading.model,
            sides: reading.sides,
            lp_objective_columns: Some(reading.objective_columns),
            bound_kinds: reading.bound_kinds,
            other_rows: vec![OtherRow { name, role: Role::Objective, constraints_before: 0 }],
            sets: mps::Sets::default(),
        })
    }

    /// The same core with its columns and rows in these orders.
    pub fn reordered(self, columns: &[usize], rows: &[usize]) -> Self {
        if columns.is_sorted() && rows.is_sorted() {
            return self;
        }
        let old = &self.model;
        let mut model = Model { constant: old.constant, ..Model::new(old.sense) };
        let mut new_place = vec![0; columns.len()];
        for &column in columns {
            let name = old.column_names.get(column);
            let bounds = (old.lower[column], old.upper[column]);
            new_place[column] = model.add_column(name, old.cost[column], bounds, old.integer[column]).index();
        }
        for &row in rows {
            let terms = old.matrix.line(row).map(|(column, value)| (new_place[column], value));
            model.push_row(old.row_names.get(row), terms, old.row_bounds(row));
        }
        Self {
            model,
            sides: rows.iter().map(|&row| self.sides[row]).collect(),
            bound_kinds: columns.iter().map(|&column| self.bound_kinds[column]).collect(),
            ..self
        }
    }
}

pub struct Names<'a> {
    core: &'a CoreFile<'a>,
    columns: HashMap<&'a str, usize>,
    /// Each row's role, and the number of constraints before it.
    rows: HashMap<&'a str, (Role, usize)>,
}

impl<'a> Names<'a> {
    pub fn new(core: &'a CoreFile<'a>) -> Self {
        let mut rows = HashMap::default();
        for row in &core.other_rows {
            rows.insert(row.name.as_str(), (row.role, row.constraints_before));
        }
        for (row, name) in core.model.row_names.iter().enumerate() {
            rows.insert(name, (Role::Constraint, row));
        }
        Self { core, columns: core.model.column_names.iter().zip(0..).collect(), rows }
    }

    pub fn column(&self, name: &str) -> Result<usize, String> {
        self.columns.get(name).copied().ok_or_else(|| format!("the core file has no column {}", quoted(name)))
    }

    pub fn row(&self, name: &str) -> Result<(Role, usize), String> {
        self.rows.get(name).copied().ok_or_else(|| format!("the core file has no row {}", quoted(name)))
    }

    /// Whether the name stands for the right-hand side. A column of that name comes first.
    pub fn is_side_set(&self, name: &str) -> bool {
        let sets = self.core.sets;
        let is_usual = USUAL_SIDE_SETS.iter().any(|usual| usual.eq_ignore_ascii_case(name));
        let is_side =
            name.eq_ignore_ascii_case(sets.sides) || (is_usual && !name.eq_ignore_ascii_case(sets.ranges));
        is_side && !self.columns.contains_key(name)
    }

    fn is_bound_set(&self, name: &str) -> bool {
        let sets = [self.core.sets.bounds, USUAL_BOUND_SET];
        sets.iter().any(|set| set.eq_ignore_ascii_case(name)) && !self.rows.contains_key(name)
    }

    /// Whether a line that starts with these two words is an entry, though the first may look like a keyword.
    pub fn starts_entry(&self, first: &str, second: &str) -> bool {
        self.rows.contains_key(second) && (self.columns.contains_key(first) || self.is_side_set(first))
    }

    /// The numbers of the core that two words name: a column and a row, the right-hand side and a row, or a column
    /// and the set of bounds.
    pub fn entries(&self, first: &str, second: &str) -> Result<Vec<Entry>, String> {
        if self.is_bound_set(second) {
            return self.given_bound(self.column(first)?);
        }
        let entry = match (self.columns.get(first), self.row(second)?) {
            (_, (Role::Free, _)) => {
                return Err(format!("row {} is neither the objective nor a constraint", quoted(second)));
            }
            (Some(&column), (Role::Objective, _)) => Entry::Cost(column),
            (Some(&column), (Role::Constraint, row)) => Entry::Coefficient(row, column),
            (None, _) if !self.is_side_set(first) => {
                let set = if self.core.sets.sides.is_empty() { "RHS" } else { self.core.sets.sides };
                return Err(format!(
                    "the core file has no column {}, and its right-hand side is {}; random ranges are not supported",
                    quoted(first),
                    quoted(set)
                ));
            }
            (None, (Role::Constraint, row)) => self.side(first, row)?,
            (None, (Role::Objective, _)) => {
                return Err("a random constant in the objective is not supported".to_owned());
            }
        };
        Ok(vec![entry])
    }

    fn side(&self, set: &str, row: usize) -> Result<Entry, String> {
        let model = &self.core.model;
        let row_name = || quoted(model.row_names.get(row));
        if self.core.sides[row].is_none() {
            return Err(format!(
                "row {} has two sides or a constant among its terms, so it is unclear which number is random",
                row_name()
            ));
        }
        if set != self.core.sets.sides && set != "RHS" {
            let mut columns = model.matrix.line(row).map(|(column, _)| model.column_names.get(column));
            let is_near = |name: &&str| name.len().abs_diff(set.len()) <= 1 && distance(name, set) <= 1;
            if let Some(column) = columns.find(is_near) {
                return Err(format!(
                    "{} may be the right-hand side of row {}, or a slip for its column {}; write RHS or the column's name",
                    quoted(set),
                    row_name(),
                    quoted(column)
                ));
            }
        }
        Ok(Entry::Side(row))
    }

    /// mpi-sppy writes a random bound without its type, which is then that of the core's bound.
    fn given_bound(&self, column: usize) -> Result<Vec<Entry>, String> {
        let given = match self.core.bound_kinds[column] {
            BoundKind::Lower => return Ok(vec![Entry::Lower(column)]),
            BoundKind::Upper => return Ok(vec![Entry::Upper(column)]),
            BoundKind::Fixed => return Ok(vec![Entry::Lower(column), Entry::Upper(column)]),
            BoundKind::None => "no bound",
            BoundKind::Both => "two bounds",
        };
        let name = quoted(self.core.model.column_names.get(column));
        Err(format!(
            "the core file gives {name} {given}, so it is unclear which is random; write LO, UP or FX, the set, the column and the value"
        ))
    }
}
