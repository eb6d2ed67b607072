//! Checks each statement, and takes note of what it declares.

use super::{Declared, Kind, Resolver, SCALAR};
use crate::formats::mathprog::ampl;
use crate::formats::mathprog::lexer::Span;
use crate::formats::mathprog::syntax::{Action, Attribute, Fault, Form, Object, Relation, Role, Statement};

impl Resolver<'_> {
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
