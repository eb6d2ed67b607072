//! Reads MPS, line by line.

use super::bounds::{complete_bounds, read_bound};
use super::fields::{Layout, drop_comment, split_fixed, split_free};
use super::rows::{Kind, Rows};
use super::sections::{FirstSet, Section};
use super::spaced::{Line, Writer};
use super::write::NEGATED;
use crate::formats::builder::{BoundKind, Builder};
use crate::formats::error::{quoted, unsupported};
use crate::formats::text::numbered_lines;
use crate::formats::{ReadError, number};
use crate::model::{Model, Sense};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Objective,
    Constraint,
    Free,
}

pub struct NamedRow<'a> {
    pub name: &'a str,
    pub role: Role,
    pub side: f64,
}

/// A model with what else a stochastic program needs of its file.
pub struct Whole<'a> {
    pub model: Model,
    pub notes: Vec<String>,
    pub rows: Vec<NamedRow<'a>>,
    pub bound_kinds: Vec<BoundKind>,
    pub sets: Sets<'a>,
}

/// The names of the sets that the model is made from. A set that is missing or unnamed has an empty one.
#[derive(Clone, Copy, Default)]
pub struct Sets<'a> {
    pub sides: &'a str,
    pub ranges: &'a str,
    pub bounds: &'a str,
}

/// The model, and notes on the choices made.
pub fn read(text: &str) -> Result<(Model, Vec<String>), ReadError> {
    read_whole(text).map(|own| (own.model, own.notes))
}

pub fn read_whole(text: &str) -> Result<Whole<'_>, ReadError> {
    // Nothing marks the layout. The others also read as free, unless they have spaces in names or blank ones.
    // If all fail, the one that came further was the right one.
    let further = |one: ReadError, other: ReadError| if other.line > one.line { other } else { one };
    read_as(text, Layout::Free)
        .or_else(|free| read_as(text, Layout::Fixed).map_err(|fixed| further(free, fixed)))
        .or_else(|error| match read_as(text, Layout::Spaced) {
            Err(_) if error.cause.contains("not supported") => Err(error),
            spaced => spaced.map_err(|spaced| further(error, spaced)),
        })
}

fn read_as(text: &str, layout: Layout) -> Result<Whole<'_>, ReadError> {
    let (mut reader, mut section, mut fields) = (Reader::default(), Section::Name, Vec::new());
    let mut lines = numbered_lines(text);
    while let Some((number, line)) = lines.next() {
        split_free(line, &mut fields);
        let Some(first) = fields.first() else { continue };
        // Further down, an indented star may start a name.
        if line.starts_with('*') || (first.starts_with('*') && !reader.has_rows) {
            reader.comment(line);
            continue;
        }
        reader.line = number;
        let taken = match Section::opened_by(line, &fields, !reader.has_rows) {
            Some(Section::End) => return reader.finish(lines),
            Some(opened) => {
                section = opened;
                reader.open(section, &fields[1..])
            }
            None => reader.data(section, layout, line, &mut fields),
        };
        taken.map_err(|cause| ReadError::at(number, cause))?;
    }
    Err(ReadError::at(reader.line, "the file ends without ENDATA, so it may be cut short"))
}

#[derive(Default)]
struct Reader<'a> {
    builder: Builder<'a>,
    rows: Rows<'a>,
    line: usize,
    has_rows: bool,
    has_columns: bool,
    sense: Option<Sense>,
    comment_maximizes: bool,
    /// Whether an export has written a maximisation as a minimisation.
    negated: bool,
    writer: Writer,
    by_glpk: bool,
    /// The first column whose entries lie apart, and the line on which they go on.
    scattered: Option<(usize, usize)>,
    objective_name: Option<String>,
    objective: Option<usize>,
    among_integers: bool,
    /// The column of the line before, which saves most look-ups.
    column: Option<(&'a str, usize)>,
    side_set: FirstSet<'a>,
    range_set: FirstSet<'a>,
    bound_set: FirstSet<'a>,
}

impl<'a> Reader<'a> {
    fn comment(&mut self, line: &str) {
        self.comment_maximizes |= line.trim().eq_ignore_ascii_case("*SENSE:Maximize");
        self.negated |= line.split_whitespace().collect::<Vec<_>>().join(" ").starts_with(NEGATED);
        self.by_glpk |= line.starts_with("* Format:") && line.trim_end().ends_with(" MPS");
        if line.trim() == "* SCIP STATISTICS" {
            self.writer = Writer::Scip;
        }
    }

    /// Takes a section's first line, of which `rest` follows the keyword.
    fn open(&mut self, section: Section, rest: &[&str]) -> Result<(), String> {
        match section {
            Section::Rows | Section::MoreRows if self.has_columns => {
                return Err("all rows must come before COLUMNS".to_owned());
            }
            Section::Rows => self.has_rows = true,
            Section::MoreRows => self.builder.notes.lazy_rows(),
            Section::Columns if !self.has_rows => return Err("expected ROWS before COLUMNS".to_owned()),
            Section::Columns => {
                self.has_columns = true;
                self.objective = self.rows.objective(self.objective_name.as_deref())?;
                if self.objective.is_some_and(|row| self.rows.list[row].name == "OBJROW") {
                    self.writer = Writer::Cbc;
                }
                self.builder.by_solver = self.writer != Writer::Unknown;
            }
            Section::Sides | Section::Ranges | Section::Bounds if !self.has_columns => {
                return Err("expected COLUMNS before RHS, RANGES and BOUNDS".to_owned());
            }
            Section::Sense | Section::ObjectiveName | Section::Unsupported(_) if !rest.is_empty() => {
                return self.heading(section, rest);
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the words of a section that has no table.
    fn heading(&mut self, section: Section, words: &[&str]) -> Result<(), String> {
        match section {
            Section::Sense => {
                self.sense = Some(match words[0].to_ascii_uppercase().as_str() {
                    "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
                    "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
                    _ => {
                        return Err(format!(
                            "expected MIN or MAX for OBJSENSE, but found {}",
                            quoted(words[0])
                        ));
                    }
                });
            }
            Section::ObjectiveName if self.has_columns => {
                return Err("OBJNAME must come before COLUMNS".to_owned());
            }
            Section::ObjectiveName if self.objective_name.is_none() => {
                self.objective_name = Some(words.join(" "))
            }
            Section::Unsupported(feature) => return Err(unsupported(feature)),
            _ => return Err(format!("expected ROWS, but found {}", quoted(&words.join(" ")))),
        }
        Ok(())
    }

    fn data(
        &mut self,
        section: Section,
        layout: Layout,
        line: &'a str,
        fields: &mut Vec<&'a str>,
    ) -> Result<(), String> {
        use Section::{Bounds, Columns, MoreRows, Ranges, Rows, Sides};
        if !matches!(section, Rows | MoreRows | Columns | Sides | Ranges | Bounds) {
            return self.heading(section, fields);
        }
        if fields.len() == 1 && !line.starts_with(char::is_whitespace) {
            return Err(format!(
                "expected a section such as COLUMNS, RHS or ENDATA, but found {}",
                quoted(fields[0])
            ));
        }
        if section == Columns && self.marker(fields)? {
            return Ok(());
        }
        let is_name = |name: &str| match section {
            Rows | MoreRows => false,
            Bounds => self.builder.find(name).is_some(),
            _ => self.rows.has(name),
        };
        match (layout, section) {
            (Layout::Free, _) => {}
            (Layout::Fixed, _) => split_fixed(line, fields)?,
            (Layout::Spaced, Rows | MoreRows) => *fields = Line::new(line)?.row(),
            (Layout::Spaced, Bounds) => *fields = Line::new(line)?.bound(is_name)?,
            (Layout::Spaced, _) => *fields = Line::new(line)?.entries(self.writer, is_name)?,
        }
        drop_comment(fields, is_name);
        if layout == Layout::Spaced
            && let Some(name) = fields.iter().find(|field| field.contains(' '))
        {
            let (name, line) = (quoted(name), self.line);
            self.builder
                .notes
                .once("spaces", || format!("Names hold spaces, such as {name} on line {line}."));
        }
        match section {
            Columns => self.entries(fields),
            Sides | Ranges => self.sides(section, fields),
            Bounds => read_bound(fields, self.line, &mut self.bound_set, &mut self.builder),
            _ => self.rows.declare(fields, self.line),
        }
    }

    /// Takes the line if it is a marker, which writers lay out in many ways.
    fn marker(&mut self, words: &[&str]) -> Result<bool, String> {
        let is_marker = |word: &str| matches!(word, "'MARKER'" | "'marker'" | "\"MARKER\"" | "MARKER");
        let Some(pair) = words.windows(2).rfind(|pair| is_marker(pair[0])) else { return Ok(false) };
        if self.rows.has(pair[1]) {
            return Ok(false);
        }
        match pair[1].trim_matches(['\'', '"']).to_ascii_uppercase().as_str() {
            "INTORG" => self.among_integers = true,
            "INTEND" => self.among_integers = false,
            "SOSORG" | "SOSEND" => return Err(unsupported("SOS constraints")),
            _ if pair[0].starts_with('\'') && number::parse(pair[1]).is_none() => {
                return Err(format!("expected 'INTORG' or 'INTEND', but found {}", quoted(pair[1])));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Takes a line of COLUMNS.
    fn entries(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (name, column) = match self.column {
            Some(before) if before.0 == fields[0] || fields[0].is_empty() => before,
            _ if fields[0].is_empty() => return Err("the first column has no name".to_owned()),
            _ => {
                let (known, column) = (self.builder.stated.len(), self.builder.column(fields[0]));
                self.scattered = self.scattered.or((column < known).then_some((column, self.line)));
                (fields[0], column)
            }
        };
        if fields.len() < 3 || fields.len().is_multiple_of(2) {
            let found = quoted(&fields.join(" "));
            let hint = if fields.len() > 3 {
                "; if a name holds spaces, set the fields two spaces apart"
            } else {
                ""
            };
            return Err(format!(
                "expected a column, then pairs of a row and a number, but found {found}{hint}"
            ));
        }
        self.column = Some((name, column));
        self.builder.model.integer[column] |= self.among_integers;
        for pair in fields[1..].chunks_exact(2) {
            let row = self.rows.find(pair[0])?;
            let what = || format!("the coefficient of {} in row {}", quoted(name), quoted(pair[0]));
            let value = number::coefficient(pair[1], what)?;
            if Some(row) == self.objective {
                self.builder.add_cost(column, value, self.line)?;
            } else {
                self.builder.add_entry(row, column, value, self.line);
            }
        }
        Ok(())
    }

    /// Takes a line of RHS or RANGES.
    fn sides(&mut self, section: Section, fields: &[&'a str]) -> Result<(), String> {
        let (set, keyword, noun) = match section {
            Section::Sides => (&mut self.side_set, "RHS", "right-hand side"),
            _ => (&mut self.range_set, "RANGES", "range"),
        };
        let (set_name, pairs) = fields.split_at(fields.len() % 2);
        // With a number missing, the set's name would pass for a row.
        if pairs.is_empty() || (set_name.is_empty() && !self.rows.has(pairs[0]) && self.rows.has(pairs[1])) {
            let found = quoted(&fields.join(" "));
            return Err(format!("expected a set, then pairs of a row and a number, but found {found}"));
        }
        let counts = set.admits(set_name.first().unwrap_or(&""), keyword, &mut self.builder.notes);
        for pair in pairs.chunks_exact(2) {
            let position = self.rows.find(pair[0])?;
            let what = || format!("the {noun} of row {}", quoted(pair[0]));
            let value = match Some(position) == self.objective {
                true => number::coefficient(pair[1], what)?,
                false => number::side(pair[1], what)?,
            };
            if !counts {
                continue;
            }
            let row = &mut self.rows.list[position];
            let place = if section == Section::Sides { &mut row.side } else { &mut row.range };
            if let Some(before) = place.replace(value).filter(|&before| before != value) {
                return Err(format!("{} is given twice, as {before} and as {value}", what()));
            }
            number::reachable(row.ends().unwrap_or_default(), || format!("row {}", quoted(row.name)))?;
        }
        Ok(())
    }

    /// Takes ENDATA, and the lines after it.
    fn finish(mut self, rest: impl Iterator<Item = (usize, &'a str)>) -> Result<Whole<'a>, ReadError> {
        if !self.has_columns {
            return Err(ReadError::at(self.line, "expected ROWS and COLUMNS before ENDATA"));
        }
        let notes = &mut self.builder.notes;
        for (number, line) in rest.filter(|(_, line)| !line.starts_with('*')) {
            let Some(word) = line.split_whitespace().next() else { continue };
            // Old quadratic files put that part in a second model.
            if let Some(Section::Unsupported(feature)) = Section::named(word) {
                return Err(ReadError::at(number, unsupported(feature)));
            }
            notes.once("rest", || format!("The text after ENDATA, from line {number}, is ignored."));
        }
        if let Some((column, line)) = self.scattered.filter(|_| self.builder.by_solver) {
            let name = quoted(self.builder.model.column_names.get(column));
            let cause = format!("{name} starts again, so two columns share that name; give each its own");
            return Err(ReadError::at(line, cause));
        }
        if self.objective.is_none() {
            notes.once("no objective", || "There is no N row, so the objective is 0.".to_owned());
        }
        for (position, row) in self.rows.list.iter().enumerate() {
            if Some(position) == self.objective {
                self.builder.model.constant = 0.0 - row.side.unwrap_or(0.0);
            } else if row.kind == Kind::Free {
                notes.once("free row", || {
                    format!("N rows other than the objective, such as {}, are left out.", quoted(row.name))
                });
            }
        }
        let constant = self.builder.model.constant;
        if self.by_glpk && constant != 0.0 {
            notes.once("constant", || {
                format!(
                    "The objective's constant is {constant}, which is minus its RHS entry. GLPK, which wrote this file, takes it for {}.",
                    -constant
                )
            });
        }
        self.settle_sense();
        complete_bounds(&mut self.builder);
        let bound_kinds = std::mem::take(&mut self.builder.bound_kinds);
        let (model, notes) = self.builder.finish(self.rows.list.iter().map(|row| (row.name, row.ends())))?;
        let rows = self.rows.list.iter().enumerate().map(|(position, row)| {
            let role = if row.kind == Kind::Free { Role::Free } else { Role::Constraint };
            let role = if Some(position) == self.objective { Role::Objective } else { role };
            NamedRow { name: row.name, role, side: row.side.unwrap_or(0.0) }
        });
        let sets = Sets {
            sides: self.side_set.name.unwrap_or_default(),
            ranges: self.range_set.name.unwrap_or_default(),
            bounds: self.bound_set.name.unwrap_or_default(),
        };
        Ok(Whole { model, notes, rows: rows.collect(), bound_kinds, sets })
    }

    /// Without OBJSENSE, a comment may tell the sense.
    fn settle_sense(&mut self) {
        let model = &mut self.builder.model;
        model.sense = self.sense.unwrap_or_default();
        let note = match self.sense {
            None if self.negated => {
                model.sense = Sense::Maximize;
                model.cost.iter_mut().chain([&mut model.constant]).for_each(|cost| *cost = 0.0 - *cost);
                "The objective is negated and maximised, as the export's comment says."
            }
            None if self.comment_maximizes => {
                model.sense = Sense::Maximize;
                "The objective is maximised, as PuLP's comment *SENSE:Maximize says."
            }
            None if self.writer == Writer::Cbc => {
                "CBC and python-mip write no sense, so a maximisation needs --maximize."
            }
            _ => return,
        };
        self.builder.notes.once("sense", || note.to_owned());
    }
}
