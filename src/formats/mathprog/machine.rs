//! The state in which a model's statements are carried out, and the limits on that.

use std::rc::Rc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::lexer::Span;
use super::parse::code;
use super::random::Random;
use super::syntax::{Fault, Object, Statement};
use super::value::{Atom, Linear, Set, Texts, Value};

/// The most passes through one nest of loops. That is known before the first, unless a set depends on an index.
pub const MOST_PASSES: f64 = 1e8;
/// The most steps of evaluation, members of all sets, parameters, variables and constraints, and terms, in all.
const MOST_STEPS: u64 = 500_000_000;
const MOST_MEMBERS: usize = 10_000_000;
const MOST_TERMS: usize = 30_000_000;

/// Why evaluation stops.
pub enum Halt {
    Fault(Fault),
    /// Definitions lie too deep within each other for the stack. This member is to be evaluated first.
    Deferred(usize, Box<[Atom]>),
}

pub type Outcome<T> = Result<T, Box<Halt>>;

impl From<Fault> for Box<Halt> {
    fn from(fault: Fault) -> Self {
        Self::new(Halt::Fault(fault))
    }
}

/// What is known of one declared object.
#[derive(Default)]
pub struct Store {
    /// By subscripts. Those of a variable or a constraint are their numbers.
    pub members: IndexMap<Box<[Atom]>, Value, RandomState>,
    /// The data's default.
    pub default: Option<Atom>,
    /// Where the data give each of the first members, until that has been checked against the declaration.
    pub unchecked: Vec<Span>,
    pub has_data: bool,
}

/// A member of a variable, or of a constraint or an objective: its statement, and its place in that store.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    pub object: usize,
    pub place: usize,
}

pub struct Variable {
    pub member: Member,
    pub bounds: (f64, f64),
    pub value: f64,
    pub dual: f64,
}

pub struct Row {
    pub member: Member,
    /// Only an objective's has a constant.
    pub body: Linear,
    pub bounds: (f64, f64),
    pub dual: f64,
}

pub struct Machine<'a> {
    pub text: &'a str,
    pub statements: &'a [Statement],
    /// The statement that declares each name.
    pub names: HashMap<&'a str, usize>,
    pub texts: Texts,
    /// By statement.
    pub stores: Vec<Store>,
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    /// The dummies' values. Those of the statement at work start at `frame`.
    pub stack: Vec<Atom>,
    pub frame: usize,
    pub remembered: Vec<Option<(Vec<Atom>, Value)>>,
    pub random: Random,
    pub output: String,
    /// How deep evaluation is, and whether it is within a member's definition.
    pub depth: usize,
    pub is_defining: bool,
    /// The passes that the loops around the present one are sure to make.
    pub passes: f64,
    steps: u64,
    members: usize,
    terms: usize,
}

impl<'a> Machine<'a> {
    pub fn new(text: &'a str, statements: &'a [Statement], texts: Texts, remembered: usize) -> Self {
        Self {
            text,
            statements,
            names: statements
                .iter()
                .zip(0..)
                .filter_map(|(statement, number)| Some((statement.object()?.name.of(text), number)))
                .collect(),
            texts,
            stores: statements.iter().map(|_| Store::default()).collect(),
            variables: Vec::new(),
            rows: Vec::new(),
            stack: Vec::new(),
            frame: 0,
            remembered: vec![None; remembered],
            random: Random::default(),
            output: String::new(),
            depth: 0,
            is_defining: false,
            passes: 1.0,
            steps: 0,
            members: 0,
            terms: 0,
        }
    }

    pub fn object(&self, number: usize) -> &'a Object {
        self.statements[number].object().expect("names stand for declarations")
    }

    /// As in `cost[3,7]`.
    pub fn name(&self, object: usize, subscripts: &[Atom]) -> String {
        let name = self.object(object).name.of(self.text);
        if subscripts.is_empty() {
            name.to_owned()
        } else {
            format!("{name}[{}]", self.texts.list(subscripts))
        }
    }

    pub fn name_of(&self, Member { object, place }: Member) -> String {
        self.name(
            object,
            self.stores[object].members.get_index(place).map_or(&[], |(subscripts, _)| subscripts),
        )
    }

    /// A fault whose cause starts with the part of the model that it is about.
    #[cold]
    pub fn fault<T>(&self, span: Span, cause: impl std::fmt::Display) -> Outcome<T> {
        Err(Fault::new(span, format!("{} {cause}", code(span.of(self.text)))).into())
    }

    fn keep_to(&self, span: Span, is_within: bool, limit: impl std::fmt::Display, what: &str) -> Outcome<()> {
        if is_within {
            Ok(())
        } else {
            self.fault(span, format!("takes the model past {limit} {what}, which is the limit"))
        }
    }

    pub fn spend_steps(&mut self, span: Span, count: u64) -> Outcome<()> {
        self.steps = self.steps.saturating_add(count);
        self.keep_to(span, self.steps <= MOST_STEPS, MOST_STEPS, "steps of evaluation")
    }

    pub fn spend_members(&mut self, span: Span, count: usize) -> Outcome<()> {
        self.members = self.members.saturating_add(count);
        self.keep_to(
            span,
            self.members.saturating_add(self.texts.count()) <= MOST_MEMBERS,
            MOST_MEMBERS,
            "members",
        )
    }

    pub fn spend_term(&mut self, span: Span) -> Outcome<()> {
        self.terms += 1;
        self.keep_to(span, self.terms <= MOST_TERMS, MOST_TERMS, "terms")
    }

    /// Before all of a set's members are looked at. Sets that come and go count as work, and not as members.
    pub fn spend_on(&mut self, span: Span, set: &Rc<Set>) -> Outcome<()> {
        self.keep_to(span, set.size() <= MOST_MEMBERS as f64, MOST_MEMBERS, "members")?;
        self.spend_steps(span, 10 * set.size() as u64)
    }

    pub fn has_room(&self, span: Span, members: usize) -> Outcome<()> {
        self.keep_to(span, members <= MOST_MEMBERS, MOST_MEMBERS, "members")
    }

    /// Gives a statement's dummies slots of their own, while `work` is done.
    pub fn in_frame<T>(
        &mut self,
        statement: usize,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let (frame, passes, top) = (self.frame, self.passes, self.stack.len());
        (self.frame, self.passes) = (top, 1.0);
        self.stack.resize(top + self.statements[statement].slots, Atom::default());
        let result = work(self);
        self.stack.truncate(top);
        (self.frame, self.passes) = (frame, passes);
        result
    }

    pub fn dummies(&self, slots: &[usize]) -> impl Iterator<Item = Atom> {
        slots.iter().map(|&slot| self.stack[self.frame + slot])
    }
}
