//! The objective and the rows of an LP file.

use super::read::Reader;
use super::spelling::Writer;
use super::tokens::{Kind, Relation, Token};
use crate::formats::error::{quoted, unsupported};
use crate::formats::{ReadError, number};
use crate::model::{LARGEST_NUMBER, Sense};

/// What a sum held. Its terms with columns have gone into the builder.
#[derive(Default)]
struct Sum {
    constant: f64,
    has_columns: bool,
    is_empty: bool,
}

impl<'a> Reader<'a> {
    /// Takes any signs, and returns their product.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Kind::Sign(sign) = self.token.kind {
            product = Some(product.unwrap_or(1.0) * sign);
            self.advance();
        }
        product
    }

    pub fn relation(&mut self) -> Option<Relation> {
        let Kind::Relation(relation) = self.token.kind else { return None };
        self.advance();
        Some(relation)
    }

    /// Takes a number with its signs. It may be infinite.
    pub fn value(&mut self, what: &str) -> Result<f64, ReadError> {
        let sign = self.signs().unwrap_or(1.0);
        let value = number::parse(self.token.text).filter(|_| self.token.kind == Kind::Number);
        let value = value.ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(number::widened(sign * value))
    }

    /// Whether a column's name follows, at a place where a term has begun or could.
    fn at_column(&self) -> bool {
        // Within a line, a single word is a column even if it looks like a keyword.
        let is_column =
            |(_, length)| !self.token.starts_line && length == 1 && self.peek().kind != Kind::EndOfFile;
        self.token.kind == Kind::Name && self.section_ahead().is_none_or(is_column)
    }

    /// Takes a sum, which may be empty, for a row or else for the objective.
    fn sum(&mut self, row: Option<usize>) -> Result<Sum, ReadError> {
        let mut sum = Sum { is_empty: true, ..Sum::default() };
        loop {
            let sign = self.signs();
            if sign.is_none() && !(sum.is_empty && (self.token.kind == Kind::Number || self.at_column())) {
                return Ok(sum);
            }
            sum.is_empty = false;
            let factor = (self.token.kind == Kind::Number).then(|| self.advance());
            let is_term = self.at_column();
            if factor.is_none() && !is_term {
                return Err(self.expected("a number or a column after the sign"));
            }
            match factor {
                Some(constant) if !is_term => {
                    let value = number::side(constant.text, || "a constant".to_owned());
                    sum.constant +=
                        sign.unwrap_or(1.0) * value.map_err(|cause| ReadError::at(constant.line, cause))?;
                }
                _ => {
                    sum.has_columns = true;
                    self.term(row, sign.unwrap_or(1.0), factor)?;
                }
            }
        }
    }

    fn term(&mut self, row: Option<usize>, sign: f64, factor: Option<Token<'a>>) -> Result<(), ReadError> {
        let name = self.advance();
        let fault = |cause: String| ReadError::at(factor.unwrap_or(name).line, cause);
        let what = || format!("the coefficient of {}", name.shown());
        let value =
            sign * factor.map_or(Ok(1.0), |factor| number::coefficient(factor.text, what)).map_err(fault)?;
        self.watch(name);
        self.has_joined_terms |= name.joined && factor.is_some();
        let column = self.builder.column(name.text);
        match row {
            Some(row) => self.builder.add_entry(row, column, value, name.line),
            None => self.builder.add_cost(column, value, name.line).map_err(fault)?,
        }
        Ok(())
    }

    pub fn objective(&mut self, sense: Sense) -> Result<(), ReadError> {
        let line = self.token.line;
        if self.token.kind == Kind::Label {
            self.objective_name = Some(self.advance().text);
        }
        self.builder.model.sense = sense;
        self.builder.model.constant = limited(self.sum(None)?.constant, line)?;
        self.objective_columns = self.builder.stated.len();
        Ok(())
    }

    /// Takes a right-hand side. It ends with its line, because the next row may start with a sign.
    fn right_side(&mut self) -> Result<f64, ReadError> {
        const WHAT: &str = "a number on the right-hand side (columns go on the left)";
        let mut side = self.value(WHAT)?;
        while matches!(self.token.kind, Kind::Sign(_)) && !self.token.starts_line {
            side += self.value(WHAT)?;
        }
        if !self.token.starts_line && self.token.kind != Kind::Label && self.section_ahead().is_none() {
            return Err(self.expected("the row to end after the number on its right-hand side"));
        }
        Ok(side)
    }

    /// Whether a number follows that ends its row, as in the empty row `0 >= -1`.
    fn at_last_number(&self) -> bool {
        let (mut token, mut tokens) = (self.token, self.tokens);
        while matches!(token.kind, Kind::Sign(_)) {
            token = tokens.take();
        }
        token.kind == Kind::Number && tokens.take().starts_line
    }

    /// Xpress writes a special ordered set as a row that ends in `= S1` or `= S2`.
    fn at_xpress_set(&self) -> bool {
        let word = self.token.text;
        matches!(word, "S1" | "S2" | "s1" | "s2") && self.builder.find(word).is_none()
    }

    /// Takes `sum <= number`, `number <= sum` or `number <= sum <= number`, with any relation.
    pub fn row(&mut self) -> Result<(), ReadError> {
        let (row, line) = (self.rows.len(), self.token.line);
        let fault = |cause: String| ReadError::at(line, cause);
        let name = (self.token.kind == Kind::Label).then(|| self.advance().text);
        if name.is_some_and(|name| !self.row_names.insert(name)) {
            self.repeats.push(row);
        }
        let shown = || name.map_or_else(|| "this row".to_owned(), |name| format!("row {}", quoted(name)));
        let left = self.sum(Some(row))?;
        let relation = self.relation().ok_or_else(|| self.expected("+, -, <=, >= or ="))?;
        if left.has_columns && relation == Relation::Equal && self.at_xpress_set() {
            return Err(fault(unsupported("SOS constraints")));
        }
        let (body, (lower, upper)) = if left.has_columns || left.is_empty || self.at_last_number() {
            (left, relation.ends(self.right_side()?))
        } else {
            let body = self.sum(Some(row))?;
            if body.is_empty {
                return Err(self.expected("a number or a column"));
            }
            let first = relation.reversed().ends(left.constant);
            let second = match self.relation() {
                None => (None, None),
                Some(other) if other == relation && other != Relation::Equal => {
                    other.ends(self.right_side()?)
                }
                Some(_) => {
                    return Err(fault(format!(
                        "the two relations of {} must both be <= or both >=",
                        shown()
                    )));
                }
            };
            (body, (first.0.or(second.0), first.1.or(second.1)))
        };
        let constant = limited(body.constant, line)?;
        if constant != 0.0 {
            self.judge_constant(body.has_columns, line)?;
        }
        let moved = |end: Option<f64>, open: f64| end.map_or(open, |end| number::widened(end - constant));
        let ends = (moved(lower, f64::NEG_INFINITY), moved(upper, f64::INFINITY));
        if ends.0.is_nan() || ends.1.is_nan() {
            return Err(fault(format!("a side of {} is infinity minus infinity", shown())));
        }
        number::reachable(ends, shown).map_err(fault)?;
        self.rows.push((name, ends));
        let side = match (lower, upper) {
            (Some(lower), Some(upper)) if lower != upper => None,
            _ => lower.or(upper),
        };
        self.sides.push(side.filter(|_| constant == 0.0));
        Ok(())
    }

    /// Programs put no constant among a row's terms, so in their files it is a column whose name is a number.
    fn judge_constant(&mut self, beside_columns: bool, line: usize) -> Result<(), ReadError> {
        const ADVICE: &str = "A name of digits alone cannot be told from a number, so rename such a column or write the model as MPS";
        if self.writer.is_certain() || (self.writer == Writer::Pulp && !beside_columns) {
            return Err(ReadError::at(line, format!("a number stands among the row's terms. {ADVICE}")));
        }
        if beside_columns {
            let advice = if self.writer == Writer::Pulp { format!(" {ADVICE}.") } else { String::new() };
            self.builder.notes.once("constant", || {
                format!("Constants among a row's terms are moved to its other side, such as that on line {line}.{advice}")
            });
        }
        Ok(())
    }
}

fn limited(constant: f64, line: usize) -> Result<f64, ReadError> {
    match constant.abs() <= LARGEST_NUMBER {
        true => Ok(constant),
        false => {
            Err(ReadError::at(line, format!("the constant term is {constant:e}, but the limit is 1e15")))
        }
    }
}
