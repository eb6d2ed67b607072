//! Brings the dummies of a domain into scope, and tells a domain from a list of members.

use super::{Kind, MOST_DIMENSIONS, Resolver, take};
use crate::formats::mathprog::lexer::Span;
use crate::formats::mathprog::syntax::{Domain, Entry, Expression, Fault, Form, Operator, Position};

/// Those of all the domains around an expression. Each takes a frame of the stack.
const MOST_DUMMIES: usize = 60;

impl Resolver<'_> {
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
    pub(super) fn domain_from(
        &mut self,
        domain: &mut Domain,
        mut first: Option<(usize, usize)>,
    ) -> Result<(), Fault> {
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

    pub(super) fn within<T>(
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
    pub(super) fn braces(&mut self, form: &mut Form) -> Result<Kind, Fault> {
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
}
