//! The bounds and the lists of integers of an LP file.

use super::read::Reader;
use super::sections::{Section, keyword};
use super::tokens::{Kind, Relation};
use crate::formats::ReadError;
use crate::formats::draft::Stated;
use crate::formats::error::quoted;

impl Reader<'_> {
    fn column(&mut self, what: &str) -> Result<usize, ReadError> {
        if self.token.kind != Kind::Name {
            return Err(self.expected(what));
        }
        let name = self.advance();
        self.watch(name);
        Ok(self.draft.late_column(name.text, name.line))
    }

    /// Takes `x free`, `x <= 1`, `0 <= x` or `0 <= x <= 1`, with any relation.
    pub fn bound(&mut self) -> Result<(), ReadError> {
        let line = self.token.line;
        let mut before = None;
        if self.token.kind != Kind::Name {
            let value = self.value("a bound, such as \"0 <= x <= 1\"")?;
            before = Some((self.relation().ok_or_else(|| self.expected("<=, >= or ="))?, value));
        }
        let column = self.column("a column")?;
        let first = before.map_or((None, None), |(relation, value)| relation.reversed().ends(value));
        let second = match (before, self.relation()) {
            (Some((one, _)), Some(other)) if one != other || one == Relation::Equal => {
                return Err(ReadError::at(line, "the two relations of a bound must both be <= or both >="));
            }
            (_, Some(relation)) => relation.ends(self.value("a number for the bound")?),
            (Some(_), None) => (None, None),
            (None, None) if self.token.is("free") => {
                self.advance();
                (Some(f64::NEG_INFINITY), Some(f64::INFINITY))
            }
            (None, None) => {
                return Err(self.expected(&format!("<=, >=, = or free after {}", self.draft.name(column))));
            }
        };
        let stated = Stated { lower: first.0.or(second.0), upper: first.1.or(second.1) };
        self.draft.bound(column, stated, line).map_err(|cause| ReadError::at(line, cause))
    }

    /// Takes a name in a list of integers or binaries.
    pub fn integer(&mut self) -> Result<(), ReadError> {
        let token = self.token;
        if token.starts_line && !token.indented && keyword(token, self.tokens).is_some() {
            self.draft.notes.once("keyword", || {
                format!(
                    "{} on line {} is read as the column of that name, not as a keyword.",
                    token.shown(),
                    token.line
                )
            });
        }
        self.list_indented |= token.indented;
        let column = self.column("a column or End")?;
        self.draft.model.integer[column] = true;
        self.binaries.extend((self.section == Section::Binaries).then_some(column));
        Ok(())
    }

    /// Keeps each binary within both 0 to 1 and the bounds given for it, wherever those came.
    pub fn complete_bounds(&mut self) {
        for &column in &self.binaries {
            let stated = &mut self.draft.stated[column];
            let (lower, upper) = (stated.lower.unwrap_or(0.0), stated.upper.unwrap_or(1.0));
            *stated = Stated { lower: Some(lower.max(0.0)), upper: Some(upper.min(1.0)) };
            if lower > 0.0 || upper < 1.0 {
                let name = self.draft.model.column_names.get(column);
                self.draft.notes.once("binary", || {
                    format!("Binaries with tighter bounds than 0 and 1, such as {}, keep them.", quoted(name))
                });
            }
        }
    }
}
