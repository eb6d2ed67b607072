//! The core's names, by which the other two files refer to it.

use foldhash::HashMap;

use crate::families::stochastic::Entry;
use crate::formats::error::quoted;
use crate::formats::mps::{NamedRow, Role};
use crate::model::Model;

pub struct Names<'a> {
    columns: HashMap<&'a str, usize>,
    /// Each row's role, and the number of constraints before it.
    rows: HashMap<&'a str, (Role, usize)>,
    side_set: &'a str,
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model, rows: &[NamedRow<'a>], side_set: &'a str) -> Self {
        let mut count = 0;
        let place = |row: &NamedRow<'a>| {
            count += usize::from(row.role == Role::Constraint);
            (row.name, (row.role, count - usize::from(row.role == Role::Constraint)))
        };
        Self {
            columns: model.column_names.iter().zip(0..).collect(),
            rows: rows.iter().map(place).collect(),
            side_set,
        }
    }

    pub fn column(&self, name: &str) -> Result<usize, String> {
        self.columns.get(name).copied().ok_or_else(|| format!("the core file has no column {}", quoted(name)))
    }

    pub fn row(&self, name: &str) -> Result<(Role, usize), String> {
        self.rows.get(name).copied().ok_or_else(|| format!("the core file has no row {}", quoted(name)))
    }

    /// What a column or the right-hand side has in a row.
    pub fn entry(&self, first: &str, row: &str) -> Result<Entry, String> {
        let is_side = first.eq_ignore_ascii_case(self.side_set) || first.eq_ignore_ascii_case("RHS");
        match (self.column(first), self.row(row)?) {
            (_, (Role::Free, _)) => {
                Err(format!("row {} is neither the objective nor a constraint", quoted(row)))
            }
            (Ok(column), (Role::Objective, _)) => Ok(Entry::Cost(column)),
            (Ok(column), (Role::Constraint, row)) => Ok(Entry::Coefficient(row, column)),
            (Err(_), (Role::Constraint, row)) if is_side => Ok(Entry::Side(row)),
            (Err(_), _) if is_side => Err("a random constant in the objective is not supported".to_owned()),
            (Err(unknown), _) => {
                let set = quoted(if self.side_set.is_empty() { "RHS" } else { self.side_set });
                Err(format!("{unknown}, and its right-hand side is {set}; random ranges are not supported"))
            }
        }
    }
}
