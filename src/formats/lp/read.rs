//! Reads an LP file, section by section.

use foldhash::{HashMap, HashSet};

use super::choice::OddName;
use super::sections::{Section, keyword};
use super::spelling::Writer;
use super::strays::stem;
use super::tokens::{Kind, Token, Tokens, is_plain_name};
use crate::formats::ReadError;
use crate::formats::builder::{BoundKind, Builder};
use crate::formats::error::{quoted, unsupported};
use crate::model::Model;

pub struct Reader<'a> {
    /// The first token that is not yet taken.
    pub token: Token<'a>,
    pub tokens: Tokens<'a>,
    /// The last token that was taken.
    before: Token<'a>,
    pub writer: Writer,
    pub section: Section,
    /// The keyword that opened the section.
    pub heading: Token<'a>,
    /// Whether the current list of integers has an indented name.
    pub list_indented: bool,
    pub builder: Builder<'a>,
    /// Each row's name, if it has one, and its ends.
    pub rows: Vec<(Option<&'a str>, (f64, f64))>,
    pub sides: Vec<Option<f64>>,
    pub objective_name: Option<&'a str>,
    pub objective_columns: usize,
    pub row_names: HashSet<&'a str>,
    /// The rows whose name an earlier one has.
    pub repeats: Vec<usize>,
    pub binaries: Vec<usize>,
    /// The first use of each name that may hold stray punctuation.
    pub suspects: Vec<Token<'a>>,
    odd_names: HashMap<&'a str, OddName<'a>>,
    pub has_joined_terms: bool,
}

pub struct Reading<'a> {
    pub model: Model,
    pub notes: Vec<String>,
    /// In the order of the file.
    pub odd_names: Vec<OddName<'a>>,
    /// Whether a coefficient touches its column, as in `3x`.
    pub has_joined_terms: bool,
    /// Each row's right-hand side, unless it has two or a constant among its terms.
    pub sides: Vec<Option<f64>>,
    pub objective_name: Option<&'a str>,
    /// How many columns the objective names. They come first.
    pub objective_columns: usize,
    pub bound_kinds: Vec<BoundKind>,
}

pub fn read_as(mut tokens: Tokens<'_>, writer: Writer) -> Result<Reading<'_>, ReadError> {
    let token = tokens.take();
    let mut reader = Reader {
        token,
        tokens,
        before: token,
        writer,
        section: Section::Rows,
        heading: token,
        list_indented: false,
        builder: Builder::default(),
        rows: Vec::new(),
        sides: Vec::new(),
        objective_name: None,
        objective_columns: 0,
        row_names: HashSet::default(),
        repeats: Vec::new(),
        odd_names: HashMap::default(),
        has_joined_terms: false,
        binaries: Vec::new(),
        suspects: Vec::new(),
    };
    reader.builder.by_solver = writer.is_certain();
    reader.sections()?;
    reader.finish()
}

impl<'a> Reader<'a> {
    pub fn advance(&mut self) -> Token<'a> {
        self.before = std::mem::replace(&mut self.token, self.tokens.take());
        self.before
    }

    /// Hears of each use of a column's name.
    pub fn watch(&mut self, name: Token<'a>) {
        self.watch_marks(name);
        if self.tokens.is_parted_by_spaces() && !is_plain_name(name.text) {
            self.odd_names
                .entry(name.text)
                .or_insert(OddName { first: name, uses: 0, of_columns: false })
                .uses += 1;
        }
    }

    /// The token after the current one.
    pub fn peek(&self) -> Token<'a> {
        let mut tokens = self.tokens;
        tokens.take()
    }

    /// The error for a current token that is not `what`.
    pub fn expected(&self, what: &str) -> ReadError {
        let cause = match self.token.kind {
            Kind::Unsupported(feature) => unsupported(feature),
            Kind::EndOfFile => "the file ends without End, so it may be cut short".to_owned(),
            Kind::Other if self.token.text == "*" => {
                "found \"*\", but a term is written as in \"2 x\", and quadratic terms are not supported"
                    .to_owned()
            }
            _ => format!("expected {what}, but found {}{}", self.token.shown(), self.hint()),
        };
        ReadError::at(self.token.line, cause)
    }

    /// What to do if an unexpected token is part of a name.
    fn hint(&self) -> String {
        let rule = match (self.before.kind, self.token.kind) {
            _ if self.token.starts_line => return String::new(),
            (Kind::Name, Kind::Name | Kind::Number | Kind::Label) => "hold a space",
            (_, Kind::Label) => "hold a colon",
            _ if self.token.text == ":" => "hold a colon",
            (Kind::Number, Kind::Number) => "start with a digit",
            (Kind::Relation(_), Kind::Number) if self.section == Section::Bounds => "start with a digit",
            _ => return String::new(),
        };
        format!(
            "; a name in an LP file cannot {rule}, so if this is one, rename it or write the model as MPS"
        )
    }

    fn sections(&mut self) -> Result<(), ReadError> {
        let mut opened = keyword(self.token, self.tokens);
        let mut is_first = true;
        loop {
            if let Some((section, length)) = opened {
                (self.section, self.heading, self.list_indented) = (section, self.token, false);
                for _ in 0..length {
                    self.advance();
                }
                match section {
                    Section::End if self.token.kind == Kind::EndOfFile => return Ok(()),
                    Section::End => return Err(self.expected("the file to end after End")),
                    Section::Objective(_) if !is_first => {
                        return Err(ReadError::at(self.heading.line, unsupported("multiple objectives")));
                    }
                    Section::Objective(sense) => self.objective(sense)?,
                    Section::MoreRows => {
                        // Gurobi adds how lazy the rows are.
                        if self.token.kind == Kind::Number
                            && !self.token.starts_line
                            && self.peek().starts_line
                        {
                            self.advance();
                        }
                        self.builder.notes.lazy_rows();
                    }
                    _ => {}
                }
            } else {
                self.statement()?;
            }
            is_first = false;
            opened = self.section_ahead();
        }
    }

    fn statement(&mut self) -> Result<(), ReadError> {
        match self.section {
            Section::Rows | Section::MoreRows => self.row(),
            Section::Bounds => self.bound(),
            Section::Integers | Section::Binaries => self.integer(),
            // Writers leave such sections empty, so only their content is refused.
            Section::Unsupported(feature) if self.token.kind != Kind::EndOfFile => {
                Err(ReadError::at(self.heading.line, unsupported(feature)))
            }
            _ => Err(self.expected("+, - or Subject To")),
        }
    }

    fn odd_names(&mut self) -> Vec<OddName<'a>> {
        let mut names: Vec<_> = std::mem::take(&mut self.odd_names).into_values().collect();
        for name in &mut names {
            let mut tokens = Tokens::new(name.first.text);
            let pieces =
                std::iter::repeat_with(|| tokens.take()).take_while(|piece| piece.kind != Kind::EndOfFile);
            let mut columns = pieces.filter(|piece| piece.kind == Kind::Name).peekable();
            name.of_columns = columns.peek().is_some()
                && columns.all(|piece| self.builder.find(stem(piece.text)).is_some());
        }
        names.sort_by_key(|name| name.first.text.as_ptr());
        names
    }

    /// A name of its own for each row.
    fn distinct_row_names(&mut self) -> Vec<String> {
        let mut made = HashSet::default();
        let mut name_of = |position: usize| {
            let mut name = match self.rows[position].0 {
                Some(name) if self.repeats.binary_search(&position).is_err() => return name.to_owned(),
                Some(name) => format!("{name}_{}", position + 1),
                // CPLEX's names, so that a .dec file can list unnamed rows.
                None => format!("c{}", position + 1),
            };
            while self.row_names.contains(&*name) || (!self.repeats.is_empty() && !made.insert(name.clone()))
            {
                name.push('_');
            }
            name
        };
        let names: Vec<_> = (0..self.rows.len()).map(&mut name_of).collect();
        if let Some(&row) = self.repeats.first() {
            let (old, new) = (quoted(self.rows[row].0.unwrap_or_default()), quoted(&names[row]));
            self.builder.notes.once("row twice", || {
                format!(
                    "Rows that repeat a name are all kept, and get their position: the second {old} is {new}."
                )
            });
        }
        names
    }

    fn finish(mut self) -> Result<Reading<'a>, ReadError> {
        self.judge_suspects()?;
        self.binaries.iter().for_each(|&column| self.builder.make_binary(column));
        let (odd_names, names) = (self.odd_names(), self.distinct_row_names());
        let bound_kinds = std::mem::take(&mut self.builder.bound_kinds);
        let (model, notes) =
            self.builder.finish(names.iter().zip(self.rows.iter().map(|row| Some(row.1))))?;
        Ok(Reading {
            model,
            notes,
            odd_names,
            has_joined_terms: self.has_joined_terms,
            sides: self.sides,
            objective_name: self.objective_name,
            objective_columns: self.objective_columns,
            bound_kinds,
        })
    }
}
