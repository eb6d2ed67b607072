//! Reads an LP file, section by section.

use foldhash::HashMap;

use super::sections::{Section, keyword};
use super::tokens::{Kind, Token, Tokens};
use crate::formats::ReadError;
use crate::formats::draft::Draft;
use crate::formats::error::unsupported;
use crate::model::Model;

pub struct Reader<'a> {
    /// The first token that is not yet taken.
    pub token: Token<'a>,
    pub tokens: Tokens<'a>,
    pub section: Section,
    /// The keyword that opened the section.
    pub heading: Token<'a>,
    /// Whether the current list of integers has an indented name.
    pub list_indented: bool,
    pub draft: Draft<'a>,
    /// Each row's name, if it has one, and its ends.
    pub rows: Vec<(Option<&'a str>, (f64, f64))>,
    /// The line of each row's name.
    pub row_lines: HashMap<&'a str, usize>,
    pub binaries: Vec<usize>,
    /// The first use of each name that may hold stray punctuation.
    pub suspects: Vec<Token<'a>>,
}

/// The model, and notes on the choices made.
pub fn read(text: &str) -> Result<(Model, Vec<String>), ReadError> {
    let mut tokens = Tokens::new(text);
    let token = tokens.take();
    let mut reader = Reader {
        token,
        tokens,
        section: Section::Rows,
        heading: token,
        list_indented: false,
        draft: Draft::default(),
        rows: Vec::new(),
        row_lines: HashMap::default(),
        binaries: Vec::new(),
        suspects: Vec::new(),
    };
    reader.sections()?;
    reader.finish()
}

impl<'a> Reader<'a> {
    pub fn advance(&mut self) -> Token<'a> {
        std::mem::replace(&mut self.token, self.tokens.take())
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
            _ => format!("expected {what}, but found {}", self.token.shown()),
        };
        ReadError::at(self.token.line, cause)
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
                        self.draft.notes.lazy_rows();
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

    fn finish(mut self) -> Result<(Model, Vec<String>), ReadError> {
        self.judge_suspects()?;
        self.complete_bounds();
        // CPLEX's names, so that a .dec file can list unnamed rows.
        let default_name = |position: usize| {
            let mut name = format!("c{}", position + 1);
            while self.row_lines.contains_key(&*name) {
                name.push('_');
            }
            name
        };
        let rows = self.rows.iter().enumerate();
        self.draft.finish(rows.map(|(position, &(name, ends))| {
            (name.map_or_else(|| default_name(position), str::to_owned), Some(ends))
        }))
    }
}
