//! The members of sets, parameters and variables. Each is made when it is first used, as in GLPK, so that what a model
//! never uses needs no data.

use indexmap::IndexSet;

use super::lexer::Span;
use super::machine::{Halt, Machine, Member, Outcome, Row, Variable};
use super::parse::code;
use super::syntax::{Attribute, Fault, Reference, Relation, Role, Suffix, Target};
use super::value::{Atom, Linear, Value};

/// Beyond this depth of evaluation, a member is put off until the stack is short again.
const DEEPEST_DEFINITION: usize = 100;

fn place_in(value: &Value) -> usize {
    if let Value::Atom(atom) = value { atom.number().unwrap_or_default() as usize } else { 0 }
}

impl<'a> Machine<'a> {
    fn member_fault<T>(
        &self,
        span: Span,
        object: usize,
        subscripts: &[Atom],
        cause: impl std::fmt::Display,
    ) -> Outcome<T> {
        Err(Fault::new(span, format!("`{}` {cause}", self.name(object, subscripts))).into())
    }

    fn enter_member(&mut self, span: Span, object: usize, subscripts: &[Atom]) -> Outcome<()> {
        let domain = &self.object(object).domain;
        if self.enter(domain, subscripts)? {
            return Ok(());
        }
        self.member_fault(
            span,
            object,
            subscripts,
            format!("is outside its domain {}", code(domain.span.of(self.text))),
        )
    }

    /// What is wrong with a value by an attribute, if anything is.
    fn objection(&mut self, attribute: &'a Attribute, value: &Value) -> Outcome<Option<String>> {
        let text = self.text;
        Ok(match (attribute, value) {
            (Attribute::Within(wider), Value::Set(set)) => {
                let allowed = self.set(wider)?;
                self.spend_on(wider.span, set)?;
                let stray = set.tuples().find(|tuple| !allowed.contains(tuple));
                stray.map(|tuple| {
                    format!("has {}, which is not in {}", self.texts.tuple(&tuple), code(wider.span.of(text)))
                })
            }
            (_, &Value::Atom(atom)) => {
                let rule = match attribute {
                    Attribute::Integer => atom
                        .number()
                        .is_none_or(|number| number.fract() != 0.0)
                        .then(|| "an integer".to_owned()),
                    Attribute::Binary => {
                        (!matches!(atom.number(), Some(0.0 | 1.0))).then(|| "0 or 1".to_owned())
                    }
                    Attribute::Within(set) => {
                        (!self.set(set)?.contains(&[atom])).then(|| format!("in {}", code(set.span.of(text))))
                    }
                    Attribute::Compared(relation, limit) => {
                        let limit = self.atom(limit)?;
                        let sign = ["<", "<=", "=", ">=", ">", "<>"][*relation as usize];
                        (!relation.holds(self.compare(atom, limit)))
                            .then(|| format!("{sign} {}", self.texts.spelt(limit)))
                    }
                    _ => None,
                };
                rule.map(|rule| format!("is {}, but must be {rule}", self.texts.spelt(atom)))
            }
            _ => None,
        })
    }

    fn check(&mut self, span: Span, object: usize, subscripts: &[Atom], value: &Value) -> Outcome<()> {
        for attribute in &self.object(object).attributes {
            if let Some(cause) = self.objection(attribute, value)? {
                return self.member_fault(span, object, subscripts, cause);
            }
        }
        Ok(())
    }

    /// An object's data are checked when it is first used.
    fn check_data(&mut self, object: usize) -> Outcome<()> {
        let spans = std::mem::take(&mut self.stores[object].unchecked);
        let result = self.in_frame(object, |machine| {
            let mut subscripts = Vec::new();
            for (place, &span) in spans.iter().enumerate() {
                let Some((key, value)) = machine.stores[object].members.get_index(place) else { break };
                subscripts.clear();
                subscripts.extend_from_slice(key);
                let value = value.clone();
                machine.enter_member(span, object, &subscripts)?;
                machine.check(span, object, &subscripts, &value)?;
            }
            Ok(())
        });
        result.inspect_err(|_| self.stores[object].unchecked = spans)
    }

    fn new_variable(&mut self, object: usize) -> Outcome<Value> {
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        for attribute in &self.object(object).attributes {
            match attribute {
                Attribute::Binary => (lower, upper) = (lower.max(0.0), upper.min(1.0)),
                Attribute::Compared(relation, bound) => {
                    let Linear { terms, constant } = self.linear(bound)?;
                    if !terms.is_empty() {
                        return Err(super::ampl::refusal(
                            bound.span,
                            "variables that others define",
                            "; write a constraint",
                        )
                        .into());
                    }
                    let bound = constant;
                    lower = if *relation == Relation::AtMost { lower } else { lower.max(bound) };
                    upper = if *relation == Relation::AtLeast { upper } else { upper.min(bound) };
                }
                _ => {}
            }
        }
        let member = Member { object, place: self.stores[object].members.len() };
        // A variable that stands in no row keeps this value.
        self.variables.push(Variable {
            member,
            bounds: (lower, upper),
            value: 0f64.max(lower).min(upper),
            dual: 0.0,
        });
        Ok(((self.variables.len() - 1) as f64).into())
    }

    /// The value that the declaration gives a member that the data do not.
    fn define(&mut self, span: Span, object: usize, subscripts: &[Atom]) -> Outcome<Value> {
        self.enter_member(span, object, subscripts)?;
        let declaration = self.object(object);
        let rule = declaration.attributes.iter().find_map(|attribute| match attribute {
            Attribute::Assigned(rule) | Attribute::Default(rule) => Some(rule),
            _ => None,
        });
        let is_symbolic =
            declaration.attributes.iter().any(|attribute| matches!(attribute, Attribute::Symbolic));
        let value = match (&declaration.role, rule, self.stores[object].default) {
            (Role::Variable, ..) => return self.new_variable(object),
            (_, _, Some(default)) => Value::Atom(default),
            (Role::Set, Some(rule), _) => {
                let set = self.set(rule)?;
                self.spend_members(rule.span, set.listed_size()).map(|()| Value::Set(set))?
            }
            (_, Some(rule), _) if is_symbolic => Value::Atom(self.atom(rule)?),
            (_, Some(rule), _) => self.number(rule)?.into(),
            (_, None, _) => {
                let has_equals = declaration
                    .attributes
                    .iter()
                    .any(|attribute| matches!(attribute, Attribute::Compared(Relation::Equal, _)));
                let hint = match self.stores.iter().any(|store| store.has_data) {
                    _ if has_equals => "; MathProg defines it with `:=`, where AMPL also has `=`",
                    false => {
                        ", and there are no data; they follow `data;`, or come from a .dat file (--data)"
                    }
                    true => "",
                };
                return self.member_fault(span, object, subscripts, format!("has no value{hint}"));
            }
        };
        self.check(span, object, subscripts, &value).map(|()| value)
    }

    fn make(&mut self, span: Span, object: usize, subscripts: &[Atom]) -> Outcome<Value> {
        self.check_data(object)?;
        if let Some(value) = self.stores[object].members.get(subscripts) {
            return Ok(value.clone());
        }
        let value = self.in_frame(object, |machine| machine.define(span, object, subscripts))?;
        self.spend_members(span, 1)?;
        self.stores[object].members.insert(subscripts.into(), value.clone());
        Ok(value)
    }

    /// Makes the members that one depends on from the deepest up, so that a long recursion needs no long stack.
    fn make_with_dependencies(&mut self, span: Span, object: usize, subscripts: &[Atom]) -> Outcome<Value> {
        let mut waiting: IndexSet<(usize, Box<[Atom]>)> = IndexSet::new();
        let depth = std::mem::take(&mut self.depth);
        loop {
            self.depth = 0;
            let (next, key) = waiting.last().map_or((object, subscripts), |(next, key)| (*next, key));
            match self.make(span, next, key).map_err(|halt| *halt) {
                Ok(value) if waiting.pop().is_none() => break Ok(value).inspect(|_| self.depth = depth),
                Ok(_) => {}
                Err(Halt::Deferred(next, key)) if waiting.contains(&(next, key.clone())) => {
                    break self.member_fault(self.object(next).name, next, &key, "is defined by itself");
                }
                Err(Halt::Deferred(next, key)) => {
                    self.has_room(span, waiting.len()).map(|()| _ = waiting.insert((next, key)))?
                }
                Err(fault) => break Err(fault.into()),
            }
        }
    }

    pub fn member(&mut self, span: Span, object: usize, subscripts: &[Atom]) -> Outcome<Value> {
        if matches!(self.object(object).role, Role::Constraint(..) | Role::Objective(..)) {
            let known = self.stores[object].members.get(subscripts).cloned();
            return known
                .map_or_else(|| self.member_fault(span, object, subscripts, "is outside its domain"), Ok);
        }
        match self.is_defining {
            true if self.depth > DEEPEST_DEFINITION => Err(Halt::Deferred(object, subscripts.into()).into()),
            true => self.make(span, object, subscripts),
            false => {
                self.is_defining = true;
                self.make_with_dependencies(span, object, subscripts).inspect(|_| self.is_defining = false)
            }
        }
    }

    /// What a member stands for, or what its suffix asks of it.
    pub fn suffixed(
        &mut self,
        span: Span,
        object: usize,
        member: Value,
        suffix: Option<Suffix>,
    ) -> Outcome<Value> {
        let (bounds, value, dual) = match (&self.object(object).role, suffix) {
            (Role::Set | Role::Parameter, _) => return Ok(member),
            (Role::Variable, None) => {
                self.spend_term(span)?;
                return Ok(Value::Linear(Linear { terms: vec![(place_in(&member), 1.0)], constant: 0.0 }));
            }
            (Role::Variable, _) => {
                let Variable { bounds, value, dual, .. } = self.variables[place_in(&member)];
                (bounds, value, dual)
            }
            _ => {
                self.spend_steps(span, self.rows[place_in(&member)].body.terms.len() as u64)?;
                let Row { body, bounds, dual, .. } = &self.rows[place_in(&member)];
                let terms =
                    body.terms.iter().map(|&(variable, value)| value * self.variables[variable].value);
                (*bounds, body.constant + terms.sum::<f64>(), *dual)
            }
        };
        let number = match suffix {
            Some(Suffix::Lower) => bounds.0,
            Some(Suffix::Upper) => bounds.1,
            Some(Suffix::Dual) => dual,
            // GLPK's number for a status that is undefined, as it is without a basis.
            Some(Suffix::Status) => 0.0,
            _ => value,
        };
        self.real(span, number)
    }

    pub fn reference(&mut self, span: Span, reference: &'a Reference) -> Outcome<Value> {
        let object = match reference.target {
            Target::Dummy(slot) => return Ok(Value::Atom(self.stack[self.frame + slot])),
            Target::Object(object) => object,
            Target::Unknown => unreachable!("names have been resolved"),
        };
        let top = self.stack.len();
        for subscript in &reference.subscripts {
            let atom = self.atom(subscript)?;
            self.stack.push(atom);
        }
        let store = &self.stores[object];
        let member = match store.members.get(&self.stack[top..]).filter(|_| store.unchecked.is_empty()) {
            Some(known) => known.clone(),
            None => {
                let subscripts = self.stack[top..].to_vec();
                self.member(span, object, &subscripts)?
            }
        };
        self.stack.truncate(top);
        self.suffixed(span, object, member, reference.suffix)
    }
}
