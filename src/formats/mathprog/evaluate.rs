//! The values of expressions. Their kinds have been checked, but not whether they are linear.

use std::cmp::Ordering;
use std::rc::Rc;

use super::lexer::Span;
use super::machine::{Machine, Outcome};
use super::syntax::{Domain, Expression, Form, Iteration, Operator, Reference, Relation, Role, Target};
use super::value::{Atom, Linear, Set, Tuples, Value};

const LONGEST_TEXT: usize = 1000;
const CHECKED: &str = "the kinds of expressions have been checked";

/// It has the sign of the divisor.
fn remainder(dividend: f64, divisor: f64) -> f64 {
    let rest = if divisor == 0.0 { dividend } else { dividend % divisor };
    if rest * divisor < 0.0 { rest + divisor } else { rest }
}

impl Relation {
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::AtLeast => order.is_ge(),
            Self::Above => order.is_gt(),
            Self::Unequal => order.is_ne(),
        }
    }
}

impl<'a> Machine<'a> {
    fn as_atom(&self, span: Span, value: &Value) -> Outcome<Atom> {
        match value {
            Value::Atom(atom) => Ok(*atom),
            _ => self.fault(span, "holds a variable, which is not linear here"),
        }
    }

    /// A text that spells a number is that number.
    pub fn as_number(&self, span: Span, atom: Atom) -> Outcome<f64> {
        let spelt = || self.texts.text(atom)?.parse().ok().filter(|number: &f64| number.is_finite());
        atom.number().or_else(spelt).map_or_else(
            || self.fault(span, format!("is {}, but a number is needed here", self.texts.spelt(atom))),
            Ok,
        )
    }

    fn as_linear(&self, span: Span, value: Value) -> Outcome<Linear> {
        match value {
            Value::Linear(linear) => Ok(linear),
            other => {
                Ok(Linear { terms: Vec::new(), constant: self.as_number(span, self.as_atom(span, &other)?)? })
            }
        }
    }

    fn as_tuple(&self, span: Span, value: Value) -> Outcome<Box<[Atom]>> {
        if let Value::Tuple(atoms) = value {
            Ok(atoms.into())
        } else {
            Ok([self.as_atom(span, &value)?].into())
        }
    }

    pub fn atom(&mut self, expression: &'a Expression) -> Outcome<Atom> {
        self.evaluate(expression).and_then(|value| self.as_atom(expression.span, &value))
    }

    pub fn number(&mut self, expression: &'a Expression) -> Outcome<f64> {
        self.atom(expression).and_then(|atom| self.as_number(expression.span, atom))
    }

    pub fn truth(&mut self, expression: &'a Expression) -> Outcome<bool> {
        Ok(self.number(expression)? != 0.0)
    }

    pub fn linear(&mut self, expression: &'a Expression) -> Outcome<Linear> {
        self.evaluate(expression).and_then(|value| self.as_linear(expression.span, value))
    }

    pub fn set(&mut self, expression: &'a Expression) -> Outcome<Rc<Set>> {
        let Value::Set(set) = self.evaluate(expression)? else { unreachable!("{CHECKED}") };
        Ok(set)
    }

    /// Numbers come before texts.
    pub fn compare(&self, one: Atom, other: Atom) -> Ordering {
        match (one.number(), other.number()) {
            (Some(one), Some(other)) => one.total_cmp(&other),
            _ => self.texts.text(one).cmp(&self.texts.text(other)),
        }
    }

    pub fn real(&self, span: Span, number: f64) -> Outcome<Value> {
        if number.is_nan() { self.fault(span, "is no number") } else { Ok(number.into()) }
    }

    fn arithmetic(&self, span: Span, operator: Operator, [left, right]: [f64; 2]) -> Outcome<Value> {
        let result = match operator {
            Operator::Over | Operator::Div if right == 0.0 => return self.fault(span, "divides by 0"),
            Operator::Plus => left + right,
            Operator::Minus => left - right,
            Operator::Less => (left - right).max(0.0),
            Operator::Times => left * right,
            Operator::Over => left / right,
            Operator::Div => (left / right).trunc(),
            Operator::Mod => remainder(left, right),
            _ => left.powf(right),
        };
        if result.is_infinite() && left.is_finite() && right.is_finite() {
            return self.fault(span, "is too large a number");
        }
        self.real(span, result)
    }

    /// Each operand comes with its place in the text.
    fn calculate(
        &self,
        operator: Operator,
        (left_span, left): (Span, Value),
        (right_span, right): (Span, Value),
    ) -> Outcome<Value> {
        let span = left_span.to(right_span);
        let have_variables = [&left, &right].map(|value| matches!(value, Value::Linear(_)));
        let (mut left, right) = (self.as_linear(left_span, left)?, self.as_linear(right_span, right)?);
        Ok(Value::Linear(match (operator, have_variables) {
            (_, [false, false]) => return self.arithmetic(span, operator, [left.constant, right.constant]),
            (Operator::Plus | Operator::Minus, _) => {
                left.add(if operator == Operator::Plus { 1.0 } else { -1.0 }, &right);
                left
            }
            (Operator::Times, [true, false]) => left.map(|value| value * right.constant),
            (Operator::Times, [false, true]) => right.map(|value| value * left.constant),
            (Operator::Over, [true, false]) if right.constant == 0.0 => {
                return self.fault(span, "divides by 0");
            }
            (Operator::Over, [true, false]) => left.map(|value| value / right.constant),
            _ => return self.fault(span, "is not linear"),
        }))
    }

    fn holds_variable(&self, expression: &Expression) -> bool {
        match &expression.form {
            Form::Reference(Reference { target: Target::Object(object), suffix: None, .. }) => {
                matches!(self.object(*object).role, Role::Variable)
            }
            Form::Parentheses(parts) | Form::If(_, parts) => {
                parts.iter().any(|part| self.holds_variable(part))
            }
            Form::Iterated(_, _, inner) | Form::Negated(inner) | Form::Remembered { inner, .. } => {
                self.holds_variable(inner)
            }
            Form::Chain(first, rest) => {
                self.holds_variable(first) || rest.iter().any(|(_, operand)| self.holds_variable(operand))
            }
            _ => false,
        }
    }

    /// The order of the operands decides which gets which random number. `glpsol` on x86-64 goes from the last to the first,
    /// but takes the factors that follow a variable only after it.
    fn calculate_all(&mut self, first: &'a Expression, rest: &'a [(Operator, Expression)]) -> Outcome<Value> {
        let mut operands = [first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
        let is_product = !matches!(rest[0].0, Operator::Plus | Operator::Minus);
        let variable =
            is_product.then(|| operands.position(|operand| self.holds_variable(operand))).flatten();
        let mut earlier = Vec::new();
        for (_, operand) in rest[..variable.unwrap_or(rest.len())].iter().rev() {
            earlier.push(self.evaluate(operand)?);
        }
        let mut left = (first.span, self.evaluate(first)?);
        for (operator, operand) in rest {
            let right = earlier.pop().map_or_else(|| self.evaluate(operand), Ok)?;
            left = (first.span.to(operand.span), self.calculate(*operator, left, (operand.span, right))?);
        }
        Ok(left.1)
    }

    fn on_sets(&mut self, span: Span, operator: Operator, left: Rc<Set>, right: Rc<Set>) -> Outcome<Value> {
        if operator == Operator::Cross {
            return Ok(Value::Set(Set::product(left, right)));
        }
        self.spend_on(span, &left)?;
        let only_left = left.tuples().filter(|tuple| !right.contains(tuple));
        let tuples: Tuples = match operator {
            Operator::Within | Operator::NotWithin => {
                return Ok(((only_left.count() == 0) == (operator == Operator::Within)).into());
            }
            Operator::Inter => left.tuples().filter(|tuple| right.contains(tuple)).collect(),
            Operator::Diff => only_left.collect(),
            Operator::Union => {
                self.spend_on(span, &right).map(|()| left.tuples().chain(right.tuples()).collect())?
            }
            _ => self
                .spend_on(span, &right)
                .map(|()| only_left.chain(right.tuples().filter(|tuple| !left.contains(tuple))).collect())?,
        };
        Ok(Value::Set(Set::listed(tuples)))
    }

    fn apply(
        &mut self,
        operator: Operator,
        (before, left): (Span, Value),
        operand: &'a Expression,
    ) -> Outcome<Value> {
        let span = before.to(operand.span);
        match (operator, left) {
            (Operator::And | Operator::Or, left) => {
                let truth = self.as_number(before, self.as_atom(before, &left)?)? != 0.0;
                Ok(if truth == (operator == Operator::Or) { truth } else { self.truth(operand)? }.into())
            }
            (_, Value::Set(left)) => {
                self.set(operand).and_then(|right| self.on_sets(span, operator, left, right))
            }
            (Operator::In | Operator::NotIn, left) => {
                let tuple = self.as_tuple(before, left)?;
                Ok((self.set(operand)?.contains(&tuple) == (operator == Operator::In)).into())
            }
            (Operator::Compare(relation), left) => {
                let (left, right) = (self.as_atom(before, &left)?, self.atom(operand)?);
                Ok(relation.holds(self.compare(left, right)).into())
            }
            (Operator::Concatenation, left) => {
                let (left, right) = (self.as_atom(before, &left)?, self.atom(operand)?);
                let joined = self.texts.plain(left) + &self.texts.plain(right);
                if joined.len() > LONGEST_TEXT {
                    return self.fault(
                        span,
                        format!("makes a text of more than {LONGEST_TEXT} characters, which is the limit"),
                    );
                }
                self.new_text(span, &joined)
            }
            _ => unreachable!("{CHECKED}"),
        }
    }

    /// A long text counts as several members.
    pub fn new_text(&mut self, span: Span, text: &str) -> Outcome<Value> {
        let known = self.texts.count();
        let atom = self.texts.atom(text);
        self.spend_steps(span, 10 + text.len() as u64 / 8)?;
        self.spend_members(span, (self.texts.count() - known) * text.len() / 32).map(|()| Value::Atom(atom))
    }

    /// The set of what `member` gives for each member of the domain.
    fn collect(
        &mut self,
        domain: &'a Domain,
        member: impl Fn(&mut Self) -> Outcome<Box<[Atom]>>,
    ) -> Outcome<Value> {
        let mut tuples = Tuples::default();
        self.for_each(domain, |machine| {
            tuples.insert(member(machine)?);
            machine.spend_steps(domain.span, 10).and(machine.has_room(domain.span, tuples.len()))
        })?;
        Ok(Value::Set(Set::listed(tuples)))
    }

    fn iterate(
        &mut self,
        span: Span,
        iteration: Iteration,
        domain: &'a Domain,
        body: &'a Expression,
    ) -> Outcome<Value> {
        let (operator, mut total) = match iteration {
            Iteration::SetOf => {
                return self.collect(domain, |machine| {
                    machine.evaluate(body).and_then(|value| machine.as_tuple(body.span, value))
                });
            }
            Iteration::ForAll => return self.all(domain, |machine| machine.truth(body)).map(Value::from),
            Iteration::Exists => {
                return self.all(domain, |machine| Ok(!machine.truth(body)?)).map(|none| (!none).into());
            }
            Iteration::Min | Iteration::Max => {
                let pick = if iteration == Iteration::Min { f64::min } else { f64::max };
                let mut best = f64::NAN;
                self.for_each(domain, |machine| machine.number(body).map(|next| best = pick(best, next)))?;
                return if best.is_nan() {
                    self.fault(span, "has no value, since its domain is empty")
                } else {
                    Ok(best.into())
                };
            }
            Iteration::Sum => (Operator::Plus, Value::from(0.0)),
            Iteration::Product => (Operator::Times, Value::from(1.0)),
        };
        self.for_each(domain, |machine| {
            let next = machine.evaluate(body)?;
            total = machine.calculate(
                operator,
                (span, std::mem::replace(&mut total, 0.0.into())),
                (body.span, next),
            )?;
            Ok(())
        })?;
        Ok(total)
    }

    fn range(&mut self, span: Span, ends: &'a [Expression]) -> Outcome<Value> {
        let (from, to) = (self.number(&ends[0])?, self.number(&ends[1])?);
        let step = ends.get(2).map_or(Ok(1.0), |step| self.number(step))?;
        let count = ((to - from) / step).floor() + 1.0;
        if step == 0.0 {
            return self.fault(span, "has a step of 0");
        }
        if !(count <= 2e9 && from.is_finite() && step.is_finite()) {
            return self.fault(span, "has more than 2e9 members, which is the limit");
        }
        Ok(Value::Set(Set::range(from, step, count.max(0.0) as usize)))
    }

    fn literal(&mut self, members: &'a [Expression]) -> Outcome<Value> {
        let mut tuples = Tuples::default();
        for member in members {
            if !tuples.insert(self.evaluate(member).and_then(|value| self.as_tuple(member.span, value))?) {
                return self.fault(member.span, "stands twice in this set");
            }
        }
        Ok(Value::Set(Set::listed(tuples)))
    }

    fn recall(&mut self, number: usize, dummies: &[usize], inner: &'a Expression) -> Outcome<Value> {
        if let Some((then, value)) = &self.remembered[number]
            && self.dummies(dummies).eq(then.iter().copied())
        {
            return Ok(value.clone());
        }
        // It may well be evaluated only once for all the loops around it.
        let passes = std::mem::replace(&mut self.passes, 1.0);
        let value = self.evaluate(inner)?;
        self.passes = passes;
        self.remembered[number] = Some((self.dummies(dummies).collect(), value.clone()));
        Ok(value)
    }

    fn evaluate_form(&mut self, &Expression { span, ref form }: &'a Expression) -> Outcome<Value> {
        match form {
            Form::Constant(atom) => Ok(Value::Atom(*atom)),
            Form::Reference(reference) => self.reference(span, reference),
            Form::Call(name, arguments) => self.call(span, name.of(self.text), arguments),
            Form::Parentheses(parts) if parts.len() == 1 => self.evaluate(&parts[0]),
            Form::Parentheses(parts) => {
                parts.iter().map(|part| self.atom(part)).collect::<Outcome<_>>().map(Value::Tuple)
            }
            Form::Domain(domain) => {
                self.collect(domain, |machine| Ok(machine.dummies(&domain.slots).collect()))
            }
            Form::Literal(members) => self.literal(members),
            Form::Iterated(iteration, domain, body) => self.iterate(span, *iteration, domain, body),
            Form::If(condition, branches) => {
                let branch = branches.get(usize::from(!self.truth(condition)?));
                // The loops within are not passed each time.
                let passes = std::mem::replace(&mut self.passes, 1.0);
                branch
                    .map_or(Ok(0.0.into()), |branch| self.evaluate(branch))
                    .inspect(|_| self.passes = passes)
            }
            Form::Negated(inner) => self.evaluate(inner).and_then(|value| {
                self.calculate(Operator::Times, (span, (-1.0).into()), (inner.span, value))
            }),
            Form::Not(inner) => Ok((!self.truth(inner)?).into()),
            Form::Chain(first, rest) if rest[0].0.is_arithmetic() => self.calculate_all(first, rest),
            Form::Chain(first, rest) => {
                let mut left = (first.span, self.evaluate(first)?);
                for (operator, operand) in rest {
                    left = (first.span.to(operand.span), self.apply(*operator, left, operand)?);
                }
                Ok(left.1)
            }
            Form::Range(ends) => self.range(span, ends),
            Form::Remembered { number, dummies, inner } => self.recall(*number, dummies, inner),
        }
    }

    pub fn evaluate(&mut self, expression: &'a Expression) -> Outcome<Value> {
        self.spend_steps(expression.span, 1)?;
        self.depth += 1;
        let value = self.evaluate_form(expression);
        self.depth -= 1;
        value
    }
}
