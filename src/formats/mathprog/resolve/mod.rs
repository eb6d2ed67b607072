//! Finds what each name stands for, and checks that numbers, tuples and sets stand where each is needed.

mod domains;
mod statements;

use foldhash::HashMap;

use super::lexer::Span;
use super::parse::code;
use super::syntax::{Expression, Fault, Form, Iteration, Operator, Reference, Suffix, Target};
use super::{ampl, functions};
use crate::formats::misspelling::meant;
use crate::model::wording::counted;

const MOST_DIMENSIONS: usize = 20;

/// A number or a text is a tuple of one. The empty set has the dimension 0, and goes with any other.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Tuple(usize),
    Set(usize),
}

const SCALAR: Kind = Kind::Tuple(1);

#[derive(Clone, Copy)]
struct Declared {
    statement: usize,
    subscripts: usize,
    kind: Kind,
    is_variable: bool,
    has_suffixes: bool,
}

#[derive(Default)]
pub struct Resolver<'a> {
    text: &'a str,
    declared: HashMap<&'a str, Declared>,
    /// The dummies in scope, with their slots, and how many slots the statement has taken.
    dummies: Vec<(&'a str, usize)>,
    slots: usize,
    /// Logs the slots that expressions read. Nothing stands for what is new each time, as a random number is.
    reads: Vec<Option<usize>>,
    is_solved: bool,
    /// How many values are remembered.
    pub remembered: usize,
    pub reads_duals: bool,
}

fn take(expression: &mut Expression) -> Expression {
    Expression {
        span: expression.span,
        form: std::mem::replace(&mut expression.form, Form::Literal(Vec::new())),
    }
}

impl<'a> Resolver<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, ..Self::default() }
    }

    fn fault<T>(&self, span: Span, cause: impl std::fmt::Display) -> Result<T, Fault> {
        Err(Fault::new(span, format!("{} {cause}", code(span.of(self.text)))))
    }

    fn scalar(&mut self, expression: &mut Expression) -> Result<(), Fault> {
        match self.tuple(expression)? {
            1 => Ok(()),
            _ => self.fault(expression.span, "is a tuple, but one value is needed here"),
        }
    }

    fn scalars(&mut self, expressions: &mut [Expression]) -> Result<Kind, Fault> {
        expressions.iter_mut().try_for_each(|expression| self.scalar(expression)).map(|()| SCALAR)
    }

    fn tuple(&mut self, expression: &mut Expression) -> Result<usize, Fault> {
        match self.expression(expression)? {
            Kind::Tuple(length) => Ok(length),
            Kind::Set(_) => self.fault(expression.span, "is a set, but a value is needed here"),
        }
    }

    fn set(&mut self, expression: &mut Expression) -> Result<usize, Fault> {
        match self.expression(expression)? {
            Kind::Set(dimension) => Ok(dimension),
            Kind::Tuple(_) => self.fault(expression.span, "is no set; the numbers from 1 to n are `1..n`"),
        }
    }

    /// The dimension that two sets, or a tuple and a set, share.
    fn common(&self, span: Span, [one, other]: [usize; 2]) -> Result<usize, Fault> {
        match one == other || one == 0 || other == 0 {
            true => Ok(one.max(other)),
            false => self.fault(
                span,
                format!("has members of {}, but {one} are needed here", counted(other, "value")),
            ),
        }
    }

    fn is_known(&self, name: Span) -> bool {
        let name = name.of(self.text);
        self.declared.contains_key(name) || self.dummies.iter().any(|dummy| dummy.0 == name)
    }

    fn unknown(&self, name: Span) -> Fault {
        let word = name.of(self.text);
        let mut known: Vec<&str> = self.declared.keys().copied().collect();
        known.sort_unstable();
        let hint = meant(word, known.into_iter())
            .filter(|_| word.len() > 2)
            .map_or(String::new(), |meant| format!("; did you mean `{meant}`?"));
        ampl::of_name(self.text, name).unwrap_or_else(|| {
            Fault::new(name, format!("`{word}` is not declared above, and is no index here{hint}"))
        })
    }

    /// With `may_be_whole`, it may lack its subscripts and stand for all members.
    fn reference(
        &mut self,
        reference: &mut Reference,
        span: Span,
        may_be_whole: bool,
    ) -> Result<Kind, Fault> {
        let name = reference.name.of(self.text);
        if let Some(&(_, slot)) = self.dummies.iter().find(|dummy| dummy.0 == name) {
            reference.target = Target::Dummy(slot);
            self.reads.push(Some(slot));
            let is_plain = reference.subscripts.is_empty() && reference.suffix.is_none();
            return if is_plain {
                Ok(SCALAR)
            } else {
                self.fault(reference.name, "is an index, and takes no subscript or suffix")
            };
        }
        let declared = *self.declared.get(name).ok_or_else(|| self.unknown(reference.name))?;
        reference.target = Target::Object(declared.statement);
        let given = reference.subscripts.len();
        if given != declared.subscripts && !(may_be_whole && given == 0) {
            return self.fault(
                span,
                format!(
                    "has {}, but `{name}` is declared with {}",
                    counted(given, "subscript"),
                    declared.subscripts
                ),
            );
        }
        self.scalars(&mut reference.subscripts)?;
        match reference.suffix {
            Some(_) if !declared.has_suffixes => {
                return self
                    .fault(span, "has a suffix, which only variables, constraints and objectives take");
            }
            None | Some(Suffix::Lower | Suffix::Upper)
                if !declared.has_suffixes || reference.suffix.is_some() => {}
            None if declared.is_variable && !self.is_solved => self.reads.push(None),
            _ if !self.is_solved => return self.fault(span, "has a value only after `solve;`"),
            suffix => {
                self.reads_duals |= suffix == Some(Suffix::Dual);
                reference.suffix = suffix.or(Some(Suffix::Value));
            }
        }
        Ok(declared.kind)
    }

    fn chain(&mut self, first: &mut Expression, rest: &mut [(Operator, Expression)]) -> Result<Kind, Fault> {
        use Operator::{Cross, Diff, In, Inter, NotIn, NotWithin, SymDiff, Union, Within};
        let mut dimension = match rest[0].0 {
            Cross | Inter | Union | Diff | SymDiff | Within | NotWithin => self.set(first)?,
            In | NotIn => self.tuple(first)?,
            _ => {
                return self
                    .scalar(first)
                    .and(rest.iter_mut().try_for_each(|(_, operand)| self.scalar(operand)))
                    .map(|()| SCALAR);
            }
        };
        for (operator, operand) in rest.iter_mut() {
            let other = self.set(operand)?;
            dimension = if *operator == Cross {
                dimension.max(1) + other.max(1)
            } else {
                self.common(operand.span, [dimension, other])?
            };
            if dimension > MOST_DIMENSIONS {
                return self.fault(
                    operand.span,
                    format!("makes more than {MOST_DIMENSIONS} dimensions, which is the limit"),
                );
            }
        }
        Ok(if matches!(rest[0].0, In | NotIn | Within | NotWithin) { SCALAR } else { Kind::Set(dimension) })
    }

    fn call(&mut self, name: Span, arguments: &mut [Expression]) -> Result<Kind, Fault> {
        let word = name.of(self.text);
        let Some(counts) = functions::argument_counts(word) else {
            let hint = if self.is_known(name) {
                "; subscripts stand in `[…]`, and a product needs `*`"
            } else {
                ""
            };
            return ampl::of_name(self.text, name)
                .map_or_else(|| self.fault(name, format!("is no function{hint}")), Err);
        };
        if !counts.contains(&arguments.len()) {
            return self.fault(name, format!("cannot take {}", counted(arguments.len(), "argument")));
        }
        self.reads.extend(functions::is_random(word).then_some(None));
        if word == "card" { self.set(&mut arguments[0]).map(|_| SCALAR) } else { self.scalars(arguments) }
    }

    fn branches(&mut self, span: Span, branches: &mut [Expression]) -> Result<Kind, Fault> {
        match (self.expression(&mut branches[0])?, &mut branches[1..]) {
            (Kind::Set(one), [other]) => {
                self.set(other).and_then(|dimension| self.common(other.span, [one, dimension])).map(Kind::Set)
            }
            (SCALAR, rest) => self.scalars(rest),
            _ => self.fault(span, "needs a value, or else a set both after `then` and after `else`"),
        }
    }

    fn expression(&mut self, expression: &mut Expression) -> Result<Kind, Fault> {
        let (first_read, outer_slots) = (self.reads.len(), self.slots);
        let kind = match &mut expression.form {
            Form::Constant(_) | Form::Literal(_) | Form::Remembered { .. } => SCALAR,
            Form::Reference(reference) => return self.reference(reference, expression.span, false),
            Form::Call(name, arguments) => self.call(*name, arguments)?,
            Form::Parentheses(parts) if parts.len() == 1 => return self.expression(&mut parts[0]),
            Form::Parentheses(parts) => self.scalars(parts).map(|_| Kind::Tuple(parts.len()))?,
            form @ Form::Domain(_) => self.braces(form)?,
            Form::Iterated(Iteration::SetOf, domain, body) => {
                Kind::Set(self.within(domain, |inner| inner.tuple(body))?)
            }
            Form::Iterated(_, domain, body) => {
                self.within(domain, |inner| inner.scalar(body)).map(|()| SCALAR)?
            }
            Form::If(condition, branches) => {
                self.scalar(condition).and_then(|()| self.branches(expression.span, branches))?
            }
            Form::Negated(inner) | Form::Not(inner) => self.scalar(inner).map(|()| SCALAR)?,
            Form::Chain(first, rest) => self.chain(first, rest)?,
            Form::Range(ends) => self.scalars(ends).map(|_| Kind::Set(1))?,
        };
        let is_worth_remembering = match expression.form {
            Form::Iterated(..) => true,
            // A function is cheap, so only a value that lasts through the innermost loop is kept.
            Form::Call(..) => {
                self.dummies.last().is_some_and(|&(_, slot)| !self.reads[first_read..].contains(&Some(slot)))
            }
            _ => matches!(kind, Kind::Set(_)),
        };
        if is_worth_remembering {
            let mut reads: Vec<_> = self
                .reads
                .drain(first_read..)
                .filter(|read| read.is_none_or(|slot| slot < outer_slots))
                .collect();
            reads.sort_unstable();
            reads.dedup();
            self.reads.extend(&reads);
            if let Some(dummies) = reads.into_iter().collect() {
                expression.form =
                    Form::Remembered { number: self.remembered, dummies, inner: take(expression).into() };
                self.remembered += 1;
            }
        }
        Ok(kind)
    }
}
