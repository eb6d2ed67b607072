//! The bounds and the lists of integers of an LP file.

use super::read::Reader;
use super::sections::{Section, keyword};
use super::tokens::{Kind, Relation, Token};
use crate::formats::ReadError;
use crate::formats::builder::Stated;
use crate::formats::text::words;

/// The most words in one name of a list, which keeps the search for its names short.
const MOST_WORDS: usize = 16;

impl<'a> Reader<'a> {
    fn column(&mut self, what: &str) -> Result<usize, ReadError> {
        if self.token.kind != Kind::Name {
            return Err(self.expected(what));
        }
        let name = self.advance();
        self.watch(name);
        Ok(self.builder.late_column(name.text, name.line))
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
                return Err(self.expected(&format!("<=, >=, = or free after {}", self.builder.name(column))));
            }
        };
        let stated = Stated { lower: first.0.or(second.0), upper: first.1.or(second.1) };
        self.builder.bound(column, stated, line).map_err(|cause| ReadError::at(line, cause))
    }

    /// Takes a name in a list of integers or binaries.
    pub fn integer(&mut self) -> Result<(), ReadError> {
        let token = self.token;
        if token.starts_line && !token.indented && keyword(token, self.tokens).is_some() {
            self.builder.notes.once("keyword", || {
                format!(
                    "{} on line {} is read as the column of that name, not as a keyword.",
                    token.shown(),
                    token.line
                )
            });
        }
        self.list_indented |= token.indented;
        if token.kind != Kind::Name {
            return Err(self.expected("a column or End"));
        }
        self.advance();
        if !token.text.contains(' ') {
            self.make_integer(token);
            return Ok(());
        }
        let names = self.listed(token.text).ok_or_else(|| {
            let cause = "names hold spaces, so this list can be read in two ways; rename them, or write the model as MPS";
            ReadError::at(token.line, cause)
        })?;
        names.into_iter().for_each(|text| self.make_integer(Token { text, ..token }));
        Ok(())
    }

    fn make_integer(&mut self, name: Token<'a>) {
        self.watch(name);
        let column = self.builder.late_column(name.text, name.line);
        self.builder.model.integer[column] = true;
        self.binaries.extend((self.section == Section::Binaries).then_some(column));
    }

    /// Splits a run of names that may hold spaces, with the fewest new columns. `None` if two ways do that.
    fn listed(&self, run: &'a str) -> Option<Vec<&'a str>> {
        let words: Vec<_> = words(run).collect();
        let span =
            |first: usize, next: usize| &run[words[first].0..words[next - 1].0 + words[next - 1].1.len()];
        // For the words before each position: the new columns, whether the way is unique, and its last name's start.
        let mut best = vec![(0, true, 0)];
        for next in 1..=words.len() {
            let way = |first: usize| {
                let is_new = self.builder.find(span(first, next)).is_none();
                (!is_new || first + 1 == next)
                    .then(|| (best[first].0 + usize::from(is_new), best[first].1, first))
            };
            let mut ways: Vec<_> = (next.saturating_sub(MOST_WORDS)..next).filter_map(way).collect();
            ways.sort_unstable();
            let is_tied = ways.get(1).is_some_and(|other| other.0 == ways[0].0);
            best.push((ways[0].0, ways[0].1 && !is_tied, ways[0].2));
        }
        let (mut names, mut next) = (Vec::new(), words.len());
        while next > 0 {
            names.push(span(best[next].2, next));
            next = best[next].2;
        }
        names.reverse();
        best[words.len()].1.then_some(names)
    }
}
