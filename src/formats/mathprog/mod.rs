//! GNU MathProg, the subset of AMPL that GLPK reads. What `glpsol` makes of a model is what it means.
//!
//! The text is parsed, its names are resolved, the data are put in place, and the statements are carried out up to
//! `solve`. For those after it, all that is done again once there is a solution.

mod ampl;
mod data;
mod domains;
mod evaluate;
mod functions;
#[allow(clippy::too_many_arguments, reason = "peg adds five of its own to every rule")]
mod grammar;
mod lagrangian;
pub mod lexer;
mod machine;
mod mathml;
mod matrix;
mod members;
mod parse;
mod printf;
mod random;
mod resolve;
mod statements;
mod syntax;
mod value;

use std::cell::RefCell;

pub use self::lagrangian::{Algebra, Constraint};
use self::lexer::{Class, Lexer, Span};
use self::machine::{Halt, Machine, Outcome};
use self::resolve::Resolver;
use self::syntax::{Action, Data, Fault, Statement};
use self::value::Texts;
use super::ReadError;
use crate::model::{Decomposition, Model};
use crate::solver::Duals;

/// Whether a text starts as only a model or its data do.
pub fn opens(text: &str) -> bool {
    let mut tokens = Lexer::new(text, 0, false).filter(|token| token.class != Class::Comment);
    let Some((first, second)) = tokens.next().zip(tokens.next()) else { return false };
    let is_statement = match (first.span.of(text), second.span.of(text)) {
        ("set" | "param" | "var" | "option" | "table", _) => second.class == Class::Name,
        ("printf" | "display", _) => second.class == Class::Text,
        ("data" | "reset" | "model", ";") => tokens.next().is_some_and(|third| {
            third.class == Class::Name && text[second.span.end..third.span.start].contains('\n')
        }),
        _ => false,
    };
    is_statement && text.contains(';')
}

/// A model's text up to its own data, and then these data in their place. Each stays as it was written.
pub fn with_data(model: &str, data: &[&str]) -> String {
    /// Where a statement that is just this word starts and ends.
    fn lone(text: &str, is_data: bool, word: &str) -> Option<Span> {
        let tokens: Vec<Span> = Lexer::new(text, 0, is_data)
            .filter(|token| token.class != Class::Comment)
            .map(|token| token.span)
            .collect();
        let is_lone = |&place: &usize| {
            let is_first = place == 0 || [";", "}"].contains(&tokens[place - 1].of(text));
            is_first
                && tokens[place].of(text) == word
                && tokens.get(place + 1).is_none_or(|next| next.of(text) == ";")
        };
        (0..tokens.len())
            .find(is_lone)
            .map(|place| tokens[place].to(*tokens.get(place + 1).unwrap_or(&tokens[place])))
    }
    let end = lone(model, false, "data")
        .or_else(|| lone(model, false, "end"))
        .map_or(model.len(), |span| span.start);
    let mut joined = format!("{}\n\ndata;\n", model[..end].trim_end());
    for text in data {
        let text = &text[..lone(text, true, "end").map_or(text.len(), |span| span.start)];
        let opening = lone(text, true, "data").unwrap_or_default();
        joined += &format!("{}{}\n", &text[..opening.start], text[opening.end..].trim_end());
    }
    joined + "end;\n"
}

/// A model's file, and the files of its data.
#[derive(Clone, Debug)]
pub struct Script {
    /// All of them, one after the other.
    text: String,
    files: Vec<(String, Span)>,
    /// Whether it prints or checks anything, and whether that needs the duals.
    pub has_report: bool,
    pub reads_duals: bool,
}

struct Parsed {
    statements: Vec<Statement>,
    data: Vec<Data>,
    texts: Texts,
    remembered: usize,
    reads_duals: bool,
    notes: Vec<String>,
}

fn any_action(statements: &[Statement], holds: fn(&Action) -> bool) -> bool {
    statements.iter().any(|statement| match &statement.action {
        Action::For(_, body) => any_action(body, holds),
        action => holds(action),
    })
}

/// The number of the `solve` statement. Without one, the model is solved at its end.
fn solve_number(statements: &[Statement]) -> usize {
    statements.iter().take_while(|statement| !matches!(statement.action, Action::Solve)).count()
}

impl Script {
    fn locate(&self, Fault { span, cause }: Fault) -> ReadError {
        let (name, file) =
            self.files.iter().rfind(|(_, file)| file.start <= span.start).unwrap_or(&self.files[0]);
        let before = &self.text[file.start..span.start];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        ReadError {
            column: Some(column),
            ..ReadError::at(before.matches('\n').count() + 1, cause).in_file(name)
        }
    }

    fn parse(&self) -> Result<Parsed, Fault> {
        let (text, texts) = (&self.text, RefCell::default());
        let [model, mut data] = parse::sections(text, self.files[0].1, false)?;
        let only_data = |span| {
            Fault::new(span, "these are data, which go with a model: name that, and give these with --data")
        };
        if let ([], [first, ..]) = (&model[..], &data[..]) {
            return Err(only_data(first.span));
        }
        let is_named_as_data = self.files[0].0.to_lowercase().ends_with(".dat");
        let mut statements = parse::model(text, &model, &texts)
            .map_err(|fault| if is_named_as_data { only_data(fault.span) } else { fault })?;
        let mut resolver = Resolver::new(text);
        resolver.statements(&mut statements)?;
        let mut notes = Vec::new();
        if self.files.len() > 1 && !std::mem::take(&mut data).is_empty() {
            notes.push("The data in the model's file are left out, since others are given.".to_owned());
        }
        let mut data = parse::data(text, &data, &texts)?;
        for &(_, file) in &self.files[1..] {
            data.extend(parse::data(text, &parse::sections(text, file, true)?[1], &texts)?);
        }
        if any_action(&statements, |action| matches!(action, Action::Print { goes_to_file: true, .. })) {
            notes.push("A model may write no files, so each `printf` with `>` is left out.".to_owned());
        }
        let Resolver { remembered, reads_duals, .. } = resolver;
        Ok(Parsed { statements, data, texts: texts.into_inner(), remembered, reads_duals, notes })
    }

    /// Carries out the statements before `solve`, and then does `more`.
    fn run<T>(
        &self,
        parsed: &mut Parsed,
        more: impl FnOnce(&mut Machine<'_>) -> Outcome<T>,
    ) -> Result<T, ReadError> {
        let mut machine = Machine::new(
            &self.text,
            &parsed.statements,
            std::mem::take(&mut parsed.texts),
            parsed.remembered,
        );
        let loaded = parsed.data.drain(..).try_for_each(|data| machine.read_data(&data));
        let result = loaded
            .and_then(|()| machine.run(0..solve_number(&parsed.statements)))
            .and_then(|()| more(&mut machine));
        result.map_err(|halt| match *halt {
            Halt::Fault(fault) => self.locate(fault),
            Halt::Deferred(..) => unreachable!("a definition takes up what it has put off"),
        })
    }

    /// Takes each file's name and text, with the model's first. Returns notes too.
    pub fn read(files: &[(&str, &str)]) -> Result<(Self, Model, Vec<String>), ReadError> {
        let mut script =
            Self { text: String::new(), files: Vec::new(), has_report: false, reads_duals: false };
        for (name, text) in files {
            script.files.push((
                (*name).to_owned(),
                Span { start: script.text.len(), end: script.text.len() + text.len() },
            ));
            script.text += text;
            script.text.push('\n');
        }
        let mut parsed = script.parse().map_err(|fault| script.locate(fault))?;
        let ((model, note), has_printed) =
            script.run(&mut parsed, |machine| Ok((machine.model(), !machine.output.is_empty())))?;
        let after = &parsed.statements[solve_number(&parsed.statements)..];
        script.has_report =
            has_printed || any_action(after, |action| !matches!(action, Action::Solve | Action::Declare(_)));
        script.reads_duals = parsed.reads_duals;
        Ok((script, model, parsed.notes.into_iter().chain(note).collect()))
    }

    /// What its `display` and `printf` statements print for a solution, and the fault that has ended them, if one has.
    pub fn report(&self, values: &[f64], duals: Option<&Duals>) -> (String, Option<ReadError>) {
        let mut printed = String::new();
        let parsed = self.parse().map_err(|fault| self.locate(fault));
        let ending = parsed.and_then(|mut parsed| {
            self.run(&mut parsed, |machine| {
                machine.take_solution(values, duals);
                let ending = machine.run(solve_number(machine.statements)..machine.statements.len());
                printed = std::mem::take(&mut machine.output);
                ending
            })
        });
        (printed, ending.err())
    }

    /// The model as mathematics, and its relaxation into these blocks.
    pub fn algebra(&self, model: &Model, blocks: Option<&Decomposition>) -> Option<Algebra> {
        Some(Algebra::new(&self.text, &self.parse().ok()?.statements, model, blocks))
    }
}
