//! The rows of an MPS file: their types, right-hand sides and ranges.

use foldhash::HashMap;

use crate::formats::error::{quoted, unsupported};
use crate::formats::number;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Free,
    AtMost,
    AtLeast,
    Equal,
}

pub struct Row<'a> {
    pub name: &'a str,
    pub kind: Kind,
    line: usize,
    pub side: Option<f64>,
    pub range: Option<f64>,
}

impl Row<'_> {
    /// `None` for an N row.
    pub fn ends(&self) -> Option<(f64, f64)> {
        let side = self.side.unwrap_or(0.0);
        let width = self.range.map_or(f64::INFINITY, f64::abs);
        // Infinity minus infinity is no number.
        let beyond =
            |step: f64| if step.is_finite() { number::widened(number::sum(side, step)) } else { step };
        match (self.kind, self.range) {
            (Kind::Free, _) => None,
            (Kind::Equal, None) => Some((side, side)),
            (Kind::AtLeast, _) | (Kind::Equal, Some(0.0..)) => Some((side, beyond(width))),
            (Kind::AtMost | Kind::Equal, _) => Some((beyond(-width), side)),
        }
    }
}

#[derive(Default)]
pub struct Rows<'a> {
    pub list: Vec<Row<'a>>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Rows<'a> {
    pub fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.positions.get(name).copied().ok_or_else(|| format!("ROWS has no row {}", quoted(name)))
    }

    /// Takes a line of ROWS.
    pub fn declare(&mut self, fields: &[&'a str], line: usize) -> Result<(), String> {
        let kind = match fields[0] {
            "N" | "n" => Kind::Free,
            "L" | "l" => Kind::AtMost,
            "G" | "g" => Kind::AtLeast,
            "E" | "e" => Kind::Equal,
            // Xpress declares special ordered sets as rows.
            "S1" | "S2" => return Err(unsupported("SOS constraints")),
            other => return Err(format!("expected a row type (N, L, G or E), but found {}", quoted(other))),
        };
        let name = match *fields {
            [_, name] if !name.is_empty() => name,
            // Gurobi adds a priority, a weight and two tolerances.
            [_, _, _, _, _, last] if kind == Kind::Free && number::parse(last).is_some() => {
                return Err(unsupported("multiple objectives"));
            }
            _ => {
                return Err(format!(
                    "expected a row type and one name, with no space in it, but found {}",
                    quoted(&fields.join(" "))
                ));
            }
        };
        if let Some(before) = self.positions.insert(name, self.list.len()) {
            return Err(format!(
                "there is already a row {}, on line {}, and entries find their row by its name; give each row its \
                 own, or write the model as an LP file",
                quoted(name),
                self.list[before].line
            ));
        }
        self.list.push(Row { name, kind, line, side: None, range: None });
        Ok(())
    }

    /// The N row of this name, or else the first one.
    pub fn objective(&self, name: Option<&str>) -> Result<Option<usize>, String> {
        let found = self
            .list
            .iter()
            .position(|row| row.kind == Kind::Free && name.is_none_or(|name| name == row.name));
        match (found, name) {
            (None, Some(name)) => Err(format!("OBJNAME is {}, but ROWS has no such N row", quoted(name))),
            _ => Ok(found),
        }
    }
}
