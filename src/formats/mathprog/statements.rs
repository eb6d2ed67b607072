//! Carries out a model's statements: makes its rows, checks, and prints.

use std::ops::Range;

use super::lexer::Span;
use super::machine::{Machine, Member, Outcome, Row};
use super::printf::{Argument, printf};
use super::syntax::{Action, Domain, Expression, Fault, Form, Relation, Role, Target};
use super::value::{Atom, Linear, Value};
use crate::model::LARGEST_NUMBER;

const LONGEST_OUTPUT: usize = 16 << 20;

/// With each variable in one term at most, and in none with a coefficient of 0.
fn merged(mut linear: Linear) -> Linear {
    linear.terms.sort_by_key(|term| term.0);
    linear.terms.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        kept.1 += if is_same { next.1 } else { 0.0 };
        is_same
    });
    linear.terms.retain(|term| term.1 != 0.0);
    linear
}

impl<'a> Machine<'a> {
    /// The left side less the right, or what stands between two numbers, with its bounds.
    fn constraint(&mut self, relation: Relation, sides: &'a [Expression]) -> Outcome<(Linear, (f64, f64))> {
        let (mut body, lower, upper) = if let [left, right] = sides {
            let mut body = self.linear(left)?;
            body.add(-1.0, &self.linear(right)?);
            let lower = if relation == Relation::AtMost { None } else { Some(0.0) };
            (body, lower, if relation == Relation::AtLeast { None } else { Some(0.0) })
        } else {
            let body = self.linear(&sides[1])?;
            let [lower, upper] =
                if relation == Relation::AtMost { [&sides[0], &sides[2]] } else { [&sides[2], &sides[0]] };
            (body, Some(self.number(lower)?), Some(self.number(upper)?))
        };
        let constant = std::mem::take(&mut body.constant);
        let side = |side: Option<f64>, open: f64| side.map_or(open, |side| side - constant);
        Ok((body, (side(lower, f64::NEG_INFINITY), side(upper, f64::INFINITY))))
    }

    fn add_row(&mut self, object: usize) -> Outcome<()> {
        let declaration = self.object(object);
        let (body, bounds) = match &declaration.role {
            Role::Constraint(relation, sides) => self.constraint(*relation, sides)?,
            Role::Objective(_, value) => (self.linear(value)?, (f64::NEG_INFINITY, f64::INFINITY)),
            _ => return Ok(()),
        };
        self.spend_members(declaration.name, 1)?;
        let subscripts: Box<[Atom]> = self.dummies(&declaration.domain.slots).collect();
        let (place, _) = self.stores[object].members.insert_full(subscripts, (self.rows.len() as f64).into());
        let row = Row { member: Member { object, place }, body: merged(body), bounds, dual: 0.0 };
        let mut numbers = row.body.terms.iter().map(|term| term.1).chain([row.body.constant]);
        let has_no_side = bounds.0.is_nan()
            || bounds.1.is_nan()
            || bounds.0 == f64::INFINITY
            || bounds.1 == f64::NEG_INFINITY;
        if let Some(number) = numbers
            .find(|number| number.is_nan() || number.abs() > LARGEST_NUMBER)
            .or(has_no_side.then_some(f64::INFINITY))
        {
            let cause =
                format!("`{}` holds the number {number:e}, but the limit is 1e15", self.name_of(row.member));
            return Err(Fault::new(declaration.name, cause).into());
        }
        self.rows.push(row);
        Ok(())
    }

    fn print(&mut self, span: Span, text: &str) -> Outcome<()> {
        self.output += text;
        if self.output.len() > LONGEST_OUTPUT {
            return self
                .fault(span, format!("prints more than {} MB, which is the limit", LONGEST_OUTPUT >> 20));
        }
        self.spend_steps(span, 20 + text.len() as u64)
    }

    fn show(&mut self, span: Span, name: Option<String>, value: &Value) -> Outcome<()> {
        let text = match value {
            Value::Atom(atom) => self.texts.spelt(*atom),
            Value::Tuple(atoms) => self.texts.tuple(atoms),
            Value::Set(set) => {
                self.spend_on(span, set)?;
                format!(
                    "{{{}}}",
                    set.tuples().map(|tuple| self.texts.tuple(&tuple)).collect::<Vec<_>>().join(", ")
                )
            }
            Value::Linear(_) => return self.fault(span, "has a value only after `solve;`"),
        };
        self.print(span, &name.map_or_else(|| format!("{text}\n"), |name| format!("{name} = {text}\n")))
    }

    /// A declared name alone shows all its members.
    fn display(&mut self, item: &'a Expression) -> Outcome<()> {
        let Form::Reference(reference @ super::syntax::Reference { target: Target::Object(object), .. }) =
            &item.form
        else {
            return self.evaluate(item).and_then(|value| self.show(item.span, None, &value));
        };
        let (object, domain) = (*object, &self.object(*object).domain);
        let suffix = item
            .span
            .of(self.text)
            .rsplit_once('.')
            .filter(|(_, last)| reference.suffix.is_some() && last.chars().all(char::is_alphabetic));
        let show = |machine: &mut Self, subscripts: Vec<Atom>| {
            let member = machine.member(item.span, object, &subscripts)?;
            let value = machine.suffixed(item.span, object, member, reference.suffix)?;
            let name = machine.name(object, &subscripts)
                + &suffix.map_or(String::new(), |(_, suffix)| format!(".{suffix}"));
            machine.show(item.span, Some(name), &value)
        };
        if reference.subscripts.is_empty() {
            return self.in_frame(object, |machine| {
                machine.for_each(domain, |machine| show(machine, machine.dummies(&domain.slots).collect()))
            });
        }
        let subscripts =
            reference.subscripts.iter().map(|subscript| self.atom(subscript)).collect::<Outcome<_>>()?;
        show(self, subscripts)
    }

    fn printf(&mut self, arguments: &'a [Expression]) -> Outcome<()> {
        let mut values = Vec::new();
        for argument in arguments {
            let Value::Atom(atom) = self.evaluate(argument)? else {
                return self.fault(argument.span, "has a value only after `solve;`");
            };
            values.push(Argument {
                text: self.texts.plain(atom),
                number: atom.number().or_else(|| self.as_number(argument.span, atom).ok()),
            });
        }
        printf(&values[0].text, &values[1..])
            .or_else(|cause| self.fault(arguments[0].span, cause))
            .and_then(|text| self.print(arguments[0].span, &text))
    }

    fn check_that(&mut self, domain: &Domain, condition: &'a Expression) -> Outcome<()> {
        if self.truth(condition)? {
            return Ok(());
        }
        let member = self.texts.tuple(&Vec::from_iter(self.dummies(&domain.slots)));
        self.fault(
            condition.span,
            if domain.slots.is_empty() {
                "does not hold".to_owned()
            } else {
                format!("does not hold for {member}")
            },
        )
    }

    fn act(&mut self, action: &'a Action, number: usize) -> Outcome<()> {
        match action {
            Action::Declare(object) if matches!(object.role, Role::Constraint(..) | Role::Objective(..)) => {
                self.for_each(&object.domain, |machine| machine.add_row(number))
            }
            Action::Declare(_) | Action::Solve | Action::Print { goes_to_file: true, .. } => Ok(()),
            Action::Check(domain, condition) => {
                self.for_each(domain, |machine| machine.check_that(domain, condition))
            }
            Action::Display(domain, items) => {
                self.for_each(domain, |machine| items.iter().try_for_each(|item| machine.display(item)))
            }
            Action::Print { domain, arguments, .. } => {
                self.for_each(domain, |machine| machine.printf(arguments))
            }
            Action::For(domain, body) => self.for_each(domain, |machine| {
                body.iter().try_for_each(|statement| machine.act(&statement.action, number))
            }),
        }
    }

    pub fn run(&mut self, mut numbers: Range<usize>) -> Outcome<()> {
        let statements = self.statements;
        numbers.try_for_each(|number| {
            self.in_frame(number, |machine| machine.act(&statements[number].action, number))
        })
    }
}
