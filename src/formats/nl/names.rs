//! The names in the .row and .col files beside an .nl file.

use std::path::Path;

use foldhash::HashSet;

use super::Header;
use crate::formats::text::{decode, without_packing};
use crate::formats::{ReadError, load};

/// A list is empty if there is no such file. That of the rows goes on with the objectives.
#[derive(Default)]
pub struct Names {
    rows: Vec<String>,
    columns: Vec<String>,
}

impl Names {
    pub fn beside(path: &Path) -> Result<Self, ReadError> {
        let lines = |ending: &str| {
            let path = without_packing(path).with_extension(ending);
            let bytes = if path.is_file() { load(&path)? } else { Vec::new() };
            if bytes.trim_ascii().is_empty() {
                return Ok(Vec::new());
            }
            let text = decode(&bytes).map_err(|error| error.in_file(&path.display().to_string()))?;
            Ok::<_, ReadError>(text.trim_end().lines().map(|line| line.trim().to_owned()).collect())
        };
        Ok(Self { rows: lines("row")?, columns: lines("col")? })
    }

    /// Forgets a list that is of another model, and says so.
    pub(super) fn fit(&mut self, header: &Header) -> Vec<String> {
        let mut notes = Vec::new();
        let lists = [
            (&mut self.rows, header.rows, header.objectives, "row"),
            (&mut self.columns, header.columns, 0, "col"),
        ];
        for (names, count, further, ending) in lists.into_iter().filter(|(names, ..)| !names.is_empty()) {
            let fits = [count, count + further].contains(&names.len())
                && names[..count].iter().filter(|name| !name.is_empty()).collect::<HashSet<_>>().len()
                    == count;
            if !fits {
                names.clear();
                notes.push(format!(
                    "The .{ending} file does not have {count} different names, and is not used."
                ));
            }
        }
        notes
    }

    /// The defaults are AMPL's, which counts from 1.
    pub(super) fn column(&self, column: usize) -> String {
        self.columns.get(column).cloned().unwrap_or_else(|| format!("_svar[{}]", column + 1))
    }

    pub(super) fn row(&self, row: usize) -> String {
        self.rows.get(row).cloned().unwrap_or_else(|| format!("_scon[{}]", row + 1))
    }

    pub(super) fn objective(&self, header: &Header, objective: usize) -> String {
        self.rows.get(header.rows + objective).cloned().unwrap_or_else(|| format!("_sobj[{}]", objective + 1))
    }
}
