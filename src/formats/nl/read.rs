//! The segments of an .nl file, each of which starts with a letter.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::cursor::Cursor;
use super::{Header, Names};
use crate::engine::Problem;
use crate::formats::error::{quoted, unsupported};
use crate::formats::{Input, ReadError, number};
use crate::model::{Column, Decomposition, LARGEST_NUMBER, Model, Sense};

#[derive(Clone, Default)]
struct Function {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

struct Reader<'a> {
    header: &'a Header,
    names: &'a Names,
    cursor: Cursor<'a>,
    /// The letters of the segments so far, each with its row or objective.
    seen: HashSet<(u8, usize)>,
    rows: Vec<Function>,
    /// The first. Others are not solved for.
    objective: Function,
    sense: Sense,
    sides: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    /// As the header counts them.
    entries: [usize; 2],
    start: Vec<(usize, f64)>,
    /// The rows by their suffix `block`.
    blocks: BTreeMap<u64, Vec<usize>>,
}

impl Reader<'_> {
    fn nonlinear(&self, kind: &str, name: &str) -> ReadError {
        self.cursor
            .fault(format!("{kind} {} is not linear, but only linear models can be solved", quoted(name)))
    }

    fn once(&mut self, letter: u8, index: usize) -> Result<usize, ReadError> {
        if self.seen.insert((letter, index)) {
            return Ok(index);
        }
        Err(self.cursor.fault(format!("this {} segment is there twice", char::from(letter))))
    }

    fn row(&mut self, letter: u8) -> Result<usize, ReadError> {
        let row = self.cursor.index("constraint", self.header.rows)?;
        self.once(letter, row)
    }

    fn objective(&mut self, letter: u8) -> Result<usize, ReadError> {
        let objective = self.cursor.index("objective", self.header.objectives)?;
        self.once(letter, objective)
    }

    /// So many lines, each with the number of one of `count` things and a value.
    fn pairs(
        &mut self,
        lines: usize,
        noun: &str,
        count: usize,
        is_real: bool,
    ) -> Result<Vec<(usize, f64)>, ReadError> {
        let pair = |_| {
            self.cursor.next_line()?;
            Ok((self.cursor.index(noun, count)?, self.cursor.real_or_whole(is_real)?))
        };
        (0..lines).map(pair).collect()
    }

    fn terms(&mut self) -> Result<Vec<(usize, f64)>, ReadError> {
        let count = self.cursor.count()?;
        let term = |_| {
            self.cursor.next_line()?;
            let (column, value) = (self.cursor.index("variable", self.header.columns)?, self.cursor.real()?);
            if value.abs() > LARGEST_NUMBER {
                let name = quoted(&self.names.column(column));
                return Err(self
                    .cursor
                    .fault(format!("the coefficient of {name} is {value:e}, but the limit is 1e15")));
            }
            Ok((column, value))
        };
        (0..count).map(term).collect()
    }

    fn ranges(&mut self, count: usize, name: impl Fn(usize) -> String) -> Result<Vec<(f64, f64)>, ReadError> {
        let cursor = &mut self.cursor;
        let range = |index: usize| {
            cursor.next_line()?;
            let (lower, upper) = match cursor.letter()? {
                b'0' => (cursor.real()?, cursor.real()?),
                b'1' => (f64::NEG_INFINITY, cursor.real()?),
                b'2' => (cursor.real()?, f64::INFINITY),
                b'3' => (f64::NEG_INFINITY, f64::INFINITY),
                b'4' => cursor.real().map(|value| (value, value))?,
                b'5' => return Err(cursor.fault(unsupported("complementarity constraints"))),
                _ => {
                    return Err(cursor.fault(format!(
                        "expected a kind of range from 0 to 4 for {}",
                        quoted(&name(index))
                    )));
                }
            };
            let range = (number::widened(lower), number::widened(upper));
            number::reachable(range, || quoted(&name(index))).map_err(|cause| cursor.fault(cause))?;
            Ok(range)
        };
        (0..count).map(range).collect()
    }

    fn suffix(&mut self) -> Result<(), ReadError> {
        let (kind, lines, name) = (self.cursor.count()?, self.cursor.count()?, self.cursor.name()?);
        // Without them the model would be another.
        if [&b"sos"[..], b"sosno"].contains(&name) && lines > 0 {
            return Err(self.cursor.fault(unsupported("SOS constraints")));
        }
        let Header { columns, rows, objectives, .. } = *self.header;
        let (noun, count) =
            [("variable", columns), ("constraint", rows), ("objective", objectives), ("problem", 1)]
                [kind & 3];
        let values = self.pairs(lines, noun, count, kind & 4 != 0)?;
        if name == b"block" && noun == "constraint" {
            for (row, block) in values.into_iter().filter(|&(_, block)| block >= 1.0) {
                self.once(b'S', row)?;
                self.blocks.entry(block.to_bits()).or_default().push(row);
            }
        }
        Ok(())
    }

    fn segment(&mut self) -> Result<(), ReadError> {
        let (header, names) = (self.header, self.names);
        match self.cursor.letter()? {
            b'C' => {
                let row = self.row(b'C')?;
                self.rows[row].constant =
                    self.cursor.constant()?.ok_or_else(|| self.nonlinear("constraint", &names.row(row)))?;
            }
            b'O' => {
                let objective = self.objective(b'O')?;
                let sense = [Sense::Minimize, Sense::Maximize][self.cursor.index("sense", 2)?];
                let constant = self
                    .cursor
                    .constant()?
                    .ok_or_else(|| self.nonlinear("objective", &names.objective(header, objective)))?;
                if objective == 0 {
                    self.sense = sense;
                    self.objective.constant = constant;
                }
            }
            // Only a nonlinear expression can refer to a defined variable, and nonlinear rows come first.
            b'V' if header.nonlinear_rows > 0 => return Err(self.nonlinear("constraint", &names.row(0))),
            b'V' => return Err(self.cursor.fault(unsupported("defined variables in nonlinear expressions"))),
            b'J' => {
                let row = self.row(b'J')?;
                self.rows[row].terms = self.terms()?;
                self.entries[0] += self.rows[row].terms.len();
            }
            b'G' => {
                let (objective, terms) = (self.objective(b'G')?, self.terms()?);
                self.entries[1] += terms.len();
                if objective == 0 {
                    self.objective.terms = terms;
                }
            }
            b'r' => {
                self.once(b'r', 0)?;
                self.sides = self.ranges(header.rows, |row| names.row(row))?;
            }
            b'b' => {
                self.once(b'b', 0)?;
                self.bounds = self.ranges(header.columns, |column| names.column(column))?;
            }
            b'x' => {
                let lines = self.cursor.count()?;
                self.start = self.pairs(lines, "variable", header.columns, true)?;
            }
            b'd' => {
                let lines = self.cursor.count()?;
                self.pairs(lines, "constraint", header.rows, true)?;
            }
            b'k' | b'K' => {
                for _ in 0..self.cursor.count()? {
                    self.cursor.next_line()?;
                    self.cursor.count()?;
                }
            }
            b'S' => self.suffix()?,
            letter => {
                let found = quoted(&char::from(letter).to_string());
                return Err(self
                    .cursor
                    .fault(format!("expected the letter of a segment, but found {found}")));
            }
        }
        Ok(())
    }

    fn check_complete(&self) -> Result<(), ReadError> {
        let Header { columns, rows, objectives, entries, .. } = *self.header;
        let lacks = [
            (self.bounds.len() < columns, "the variables' bounds"),
            (self.sides.len() < rows, "the constraints' ranges"),
            (objectives > 0 && !self.seen.contains(&(b'O', 0)), "the objective"),
            (self.entries[0] < entries[0], "some of the constraints' coefficients"),
            (self.entries[1] < entries[1], "some of the objective's coefficients"),
        ];
        match lacks.into_iter().find(|&(is_missing, _)| is_missing) {
            Some((_, what)) => {
                Err(self.cursor.fault(format!("the file ends without {what}, so it may be cut short")))
            }
            None => Ok(()),
        }
    }

    fn into_problem(self) -> Problem {
        let mut model = Model::new(self.sense);
        model.set_constant(self.objective.constant);
        for (column, &(lower, upper)) in self.bounds.iter().enumerate() {
            let bounds =
                if self.header.is_binary(column) { (lower.max(0.0), upper.min(1.0)) } else { (lower, upper) };
            model.add_column(self.names.column(column), 0.0, bounds, self.header.is_integer(column));
        }
        for (column, cost) in self.objective.terms {
            model.cost[column] += cost;
        }
        for (row, (Function { constant, terms }, (lower, upper))) in
            self.rows.into_iter().zip(self.sides).enumerate()
        {
            model.push_row(self.names.row(row), terms, (lower - constant, upper - constant));
        }
        let mut problem = Problem::new(model);
        if !self.blocks.is_empty() {
            problem =
                problem.with_decomposition(Decomposition { blocks: self.blocks.into_values().collect() });
        }
        // Some writers give every variable a first value of 0.
        if self.start.iter().any(|&(_, value)| value != 0.0) {
            problem = problem
                .with_partial_start(self.start.into_iter().map(|(column, value)| (Column(column), value)));
        }
        problem
    }
}

pub fn read(bytes: &[u8], mut names: Names) -> Result<Input, ReadError> {
    let header = Header::read(bytes)?;
    let mut notes = names.fit(&header);
    let mut reader = Reader {
        header: &header,
        names: &names,
        cursor: Cursor::new(&header, bytes),
        seen: HashSet::default(),
        rows: vec![Function::default(); header.rows],
        objective: Function::default(),
        sense: Sense::Minimize,
        sides: Vec::new(),
        bounds: Vec::new(),
        entries: [0; 2],
        start: Vec::new(),
        blocks: BTreeMap::new(),
    };
    while reader.cursor.has_more()? {
        reader.segment()?;
    }
    reader.check_complete()?;
    if header.objectives > 1 {
        notes.push(format!(
            "Of the {} objectives the first is taken, {}.",
            header.objectives,
            quoted(&names.objective(&header, 0))
        ));
    }
    Ok(Input::of(reader.into_problem(), notes))
}
