//! Finds what each name stands for, and checks that numbers, tuples and sets stand where each is needed.

use foldhash::HashMap;

use super::lexer::Span;
use super::parse::code;
use super::syntax::{
    Action, Attribute, Domain, Entry, Expression, Fault, Form, Iteration, Object, Operator, Position,
    Reference, Relation, Role, Statement, Suffix, Target,
};
use super::{ampl, functions};
use crate::formats::misspelling::meant;
use crate::model::wording::counted;

const MOST_DIMENSIONS: usize = 20;
/// Those of all the domains around an expression. Each takes a frame of the stack.
const MOST_DUMMIES: usize = 60;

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

    fn new_dummy(&mut self, name: Option<Span>, slots: &mut Vec<usize>) -> Result<Position, Fault> {
        if let Some(name) = name {
            if self.is_known(name) {
                return self.fault(name, "is in use already, so this index needs another name");
            }
            self.dummies.push((name.of(self.text), self.slots));
        }
        slots.push(self.slots);
        self.slots += 1;
        Ok(Position::Dummy { slot: self.slots - 1, name })
    }

    /// Parts `pattern in SET`, and returns the pattern.
    fn pattern(entry: &mut Entry) -> Option<Vec<Expression>> {
        let Form::Chain(left, rest) = &mut entry.set.form else { return None };
        let [(Operator::In, set)] = &mut rest[..] else { return None };
        let pattern = match take(left) {
            Expression { form: Form::Parentheses(parts), .. } => parts,
            only => vec![only],
        };
        entry.set = take(set);
        Some(pattern)
    }

    /// `resolved` has the dimension of the entry's set and its first read, if that set is resolved already.
    fn entry(
        &mut self,
        entry: &mut Entry,
        slots: &mut Vec<usize>,
        resolved: Option<(usize, usize)>,
    ) -> Result<(), Fault> {
        let pattern = Self::pattern(entry);
        let first_read = resolved.map_or(self.reads.len(), |(_, first_read)| first_read);
        let dimension = resolved.map_or_else(|| self.set(&mut entry.set), |(dimension, _)| Ok(dimension))?;
        entry.is_constant = self.reads.len() == first_read;
        let Some(pattern) = pattern else {
            entry.positions =
                (0..dimension.max(1)).map(|_| self.new_dummy(None, slots)).collect::<Result<_, _>>()?;
            return Ok(());
        };
        self.common(entry.set.span, [pattern.len(), dimension])?;
        let is_alone = pattern.len() == 1;
        let mut names = Vec::new();
        // The values that are fixed cannot use the dummies beside them.
        for mut part in pattern {
            names.push(match &part.form {
                Form::Reference(plain)
                    if plain.subscripts.is_empty() && (is_alone || !self.is_known(plain.name)) =>
                {
                    Ok(plain.name)
                }
                _ => self.scalar(&mut part).map(|()| Err(part))?,
            });
        }
        for name in names {
            entry.is_constant &= name.is_ok();
            entry.positions.push(
                name.map_or_else(
                    |fixed| Ok(Position::Fixed(fixed)),
                    |name| self.new_dummy(Some(name), slots),
                )?,
            );
        }
        Ok(())
    }

    /// From a plain value on, the entries list the members of one set. So `{I, 1, 2}` is `{I, {1, 2}}`.
    fn gather_members(entries: &mut Vec<Entry>) {
        let Some(first) = entries.iter().position(|entry| matches!(entry.set.form, Form::Constant(_))) else {
            return;
        };
        let members = entries.split_off(first);
        let span = members[0].set.span.to(members[members.len() - 1].set.span);
        let form = Form::Domain(Domain { span, entries: members, ..Domain::default() });
        entries.push(Entry { positions: Vec::new(), set: Expression { span, form }, is_constant: false });
    }

    /// Its dummies stay in scope. `first` is the dimension of the first entry's set and its first read, if that is resolved.
    fn domain_from(&mut self, domain: &mut Domain, mut first: Option<(usize, usize)>) -> Result<(), Fault> {
        Self::gather_members(&mut domain.entries);
        for entry in &mut domain.entries {
            self.entry(entry, &mut domain.slots, first.take())?;
            if domain.slots.len().max(entry.positions.len()) > MOST_DIMENSIONS {
                return self.fault(
                    domain.span,
                    format!("makes more than {MOST_DIMENSIONS} indices, which is the limit"),
                );
            }
            if self.dummies.len() > MOST_DUMMIES {
                return self.fault(
                    domain.span,
                    format!("puts more than {MOST_DUMMIES} indices in use, which is the limit"),
                );
            }
        }
        if domain.entries.len() > MOST_DIMENSIONS || (domain.entries.is_empty() && domain.span.end > 0) {
            return self
                .fault(domain.span, format!("needs from 1 to {MOST_DIMENSIONS} sets, as in `{{i in I}}`"));
        }
        domain.predicate.as_deref_mut().map_or(Ok(()), |predicate| self.scalar(predicate))
    }

    fn within<T>(
        &mut self,
        domain: &mut Domain,
        inside: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let outer = self.dummies.len();
        let result = self.domain_from(domain, None).and_then(|()| inside(self));
        self.dummies.truncate(outer);
        result
    }

    /// `{…}` is a domain if its first entry is a set, and otherwise lists its members.
    fn braces(&mut self, form: &mut Form) -> Result<Kind, Fault> {
        let Form::Domain(domain) = form else { return Ok(Kind::Set(0)) };
        let (outer, first_read) = (self.dummies.len(), self.reads.len());
        let kind = match domain.entries.first_mut().map(|entry| &mut entry.set) {
            Some(Expression { form: Form::Chain(_, rest), .. }) if rest[0].0 == Operator::In => None,
            Some(first) => Some(self.expression(first)?),
            None => Some(Kind::Tuple(0)),
        };
        let Some(Kind::Tuple(length)) = kind else {
            self.domain_from(
                domain,
                kind.and_then(|kind| {
                    if let Kind::Set(dimension) = kind { Some((dimension, first_read)) } else { None }
                }),
            )?;
            self.dummies.truncate(outer);
            return Ok(Kind::Set(domain.slots.len()));
        };
        if let Some(predicate) = &domain.predicate {
            return self
                .fault(predicate.span, "is a condition on a list of members; write `{i in {…}: condition}`");
        }
        let mut members: Vec<Expression> = domain.entries.drain(..).map(|entry| entry.set).collect();
        for member in members.iter_mut().skip(1) {
            let other = self.tuple(member)?;
            self.common(member.span, [length, other])?;
        }
        *form = Form::Literal(members);
        Ok(Kind::Set(length))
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

    /// Returns the dimension that it gives a set's members, or 0.
    fn attribute(&mut self, role: &Role, name: Span, attribute: &mut Attribute) -> Result<usize, Fault> {
        use Attribute::{Assigned, Binary, Compared, Default, Dimension, Integer, Symbolic, Within};
        match (role, attribute) {
            (Role::Set, Dimension(dimension)) => Ok(*dimension),
            (Role::Set, Assigned(set) | Default(set) | Within(set)) => self.set(set),
            (Role::Set, Compared(_, set)) => {
                Err(ampl::refusal(set.span, "`=` to define a set", "; write `:=`"))
            }
            (Role::Parameter, Within(set)) => {
                self.set(set).and_then(|dimension| self.common(set.span, [1, dimension])).map(|_| 0)
            }
            (Role::Parameter, Assigned(value) | Default(value) | Compared(_, value))
            | (Role::Variable, Compared(Relation::AtMost | Relation::AtLeast | Relation::Equal, value)) => {
                self.scalar(value).map(|()| 0)
            }
            (Role::Parameter, Integer | Binary | Symbolic) | (Role::Variable, Integer | Binary) => Ok(0),
            (Role::Variable, Assigned(value) | Default(value)) => {
                Err(ampl::refusal(value.span, "first values for variables", "; leave it out"))
            }
            (Role::Variable, Within(set)) => {
                Err(ampl::refusal(set.span, "variables in a set", "; give bounds with `>=` and `<=`"))
            }
            (Role::Variable, _) => {
                self.fault(name, "is a variable, and takes only `integer`, `binary`, `>=`, `<=` and `=`")
            }
            _ => self.fault(name, "has an attribute that is not for its kind"),
        }
    }

    fn object(&mut self, object: &mut Object, statement: usize) -> Result<(), Fault> {
        let Object { name, role, domain, attributes, dimension } = object;
        let has_suffixes = !matches!(role, Role::Set | Role::Parameter);
        if has_suffixes && self.is_solved {
            return self.fault(*name, "is declared after `solve;`, where it can have no effect");
        }
        self.domain_from(domain, None)?;
        if self.is_known(*name) {
            return self.fault(*name, "is declared twice");
        }
        let is_variable = matches!(role, Role::Variable);
        let mut declared =
            Declared { statement, subscripts: domain.slots.len(), kind: SCALAR, is_variable, has_suffixes };
        // A definition may use the object's own earlier members, so the name is known as far as it has been declared.
        for attribute in attributes.iter_mut().map(Some).chain([None]) {
            declared.kind = if matches!(role, Role::Set) { Kind::Set((*dimension).max(1)) } else { SCALAR };
            self.declared.insert(name.of(self.text), declared);
            if let Some(attribute) = attribute {
                let given = self.attribute(role, *name, attribute)?;
                *dimension = self.common(*name, [given, *dimension])?;
            }
        }
        *dimension = (*dimension).max(1);
        match role {
            Role::Constraint(_, sides) => self.scalars(sides).map(drop),
            Role::Objective(_, value) => self.scalar(value),
            _ => Ok(()),
        }
    }

    fn action(&mut self, statement: &mut Statement, number: Option<usize>) -> Result<(), Fault> {
        match (&mut statement.action, number) {
            (Action::Declare(object), Some(number)) => self.object(object, number),
            (Action::Solve, Some(_)) if !std::mem::replace(&mut self.is_solved, true) => Ok(()),
            (Action::Solve, _) => Err(ampl::refusal(statement.span, "several solves", "")),
            (Action::Declare(object), None) => {
                self.fault(object.name, "is declared in a loop; give it a domain, as in `{i in I}`")
            }
            (Action::Check(domain, condition), _) => self.within(domain, |inner| inner.scalar(condition)),
            (Action::Display(domain, items), _) => self.within(domain, |inner| {
                items.iter_mut().try_for_each(|item| match &mut item.form {
                    Form::Reference(reference) => inner.reference(reference, item.span, true).map(drop),
                    _ => inner.expression(item).map(drop),
                })
            }),
            (Action::Print { domain, arguments, .. }, _) => {
                self.within(domain, |inner| inner.scalars(arguments).map(drop))
            }
            (Action::For(domain, body), _) => {
                self.within(domain, |inner| body.iter_mut().try_for_each(|next| inner.action(next, None)))
            }
        }
    }

    pub fn statements(&mut self, statements: &mut [Statement]) -> Result<(), Fault> {
        for (number, statement) in statements.iter_mut().enumerate() {
            self.action(statement, Some(number))?;
            statement.slots = std::mem::take(&mut self.slots);
            self.dummies.clear();
            self.reads.clear();
        }
        Ok(())
    }
}
