//! A model as it is written. [`resolve`](super::resolve) fills in what the names stand for.

use super::lexer::Span;
use super::value::Atom;
use crate::model::Sense;

/// What is wrong, and where.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub cause: String,
}

impl Fault {
    pub fn new(span: Span, cause: impl Into<String>) -> Self {
        Self { span, cause: cause.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Power,
    Times,
    Over,
    Div,
    Mod,
    Plus,
    Minus,
    /// The difference, or 0 if that is negative.
    Less,
    Concatenation,
    Cross,
    Inter,
    Union,
    Diff,
    SymDiff,
    Compare(Relation),
    In,
    NotIn,
    Within,
    NotWithin,
    And,
    Or,
}

impl Operator {
    pub fn is_arithmetic(self) -> bool {
        use Operator::{Div, Less, Minus, Mod, Over, Plus, Power, Times};
        matches!(self, Power | Times | Over | Div | Mod | Plus | Minus | Less)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Iteration {
    Sum,
    Product,
    Min,
    Max,
    SetOf,
    ForAll,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suffix {
    Value,
    Lower,
    Upper,
    Dual,
    Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Unknown,
    /// Its slot among the dummies of its statement.
    Dummy(usize),
    /// The number of the statement that declares it.
    Object(usize),
}

#[derive(Debug)]
pub struct Reference {
    pub name: Span,
    pub subscripts: Vec<Expression>,
    pub suffix: Option<Suffix>,
    pub target: Target,
}

#[derive(Debug)]
pub struct Expression {
    pub span: Span,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    Constant(Atom),
    Reference(Reference),
    Call(Span, Vec<Expression>),
    /// A tuple, or one expression in parentheses.
    Parentheses(Vec<Expression>),
    /// `{…}`. One that lists its members becomes a `Literal`.
    Domain(Domain),
    Literal(Vec<Expression>),
    Iterated(Iteration, Domain, Box<Expression>),
    /// The condition, and one or two branches.
    If(Box<Expression>, Vec<Expression>),
    Negated(Box<Expression>),
    Not(Box<Expression>),
    /// Operators of one precedence, from left to right. A long sum is so no deep tree.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    /// From, to, and perhaps a step.
    Range(Vec<Expression>),
    /// Its value is kept for as long as these dummies keep theirs.
    Remembered {
        number: usize,
        dummies: Vec<usize>,
        inner: Box<Expression>,
    },
}

#[derive(Debug, Default)]
pub struct Domain {
    pub span: Span,
    pub entries: Vec<Entry>,
    pub predicate: Option<Box<Expression>>,
    /// The slots of its dummies, whose values make a member.
    pub slots: Vec<usize>,
}

/// `(i, j) in SET`, or a set alone.
#[derive(Debug)]
pub struct Entry {
    pub positions: Vec<Position>,
    pub set: Expression,
    /// Whether it has the same members whatever the dummies' values are.
    pub is_constant: bool,
}

#[derive(Debug)]
pub enum Position {
    Dummy {
        slot: usize,
        name: Option<Span>,
    },
    /// Only members with this value here count.
    Fixed(Expression),
}

#[derive(Debug)]
pub enum Attribute {
    Integer,
    Binary,
    Symbolic,
    Dimension(usize),
    Assigned(Expression),
    Default(Expression),
    Within(Expression),
    Compared(Relation, Expression),
}

#[derive(Debug)]
pub enum Role {
    Set,
    Parameter,
    Variable,
    /// Two or three sides, with the same relation between them.
    Constraint(Relation, Vec<Expression>),
    Objective(Sense, Expression),
}

#[derive(Debug)]
pub struct Object {
    pub name: Span,
    pub role: Role,
    /// It has no entries if there are no subscripts.
    pub domain: Domain,
    pub attributes: Vec<Attribute>,
    /// Of a set's members.
    pub dimension: usize,
}

#[derive(Debug)]
pub enum Action {
    Declare(Object),
    Solve,
    Check(Domain, Expression),
    Display(Domain, Vec<Expression>),
    /// The format comes first.
    Print {
        domain: Domain,
        arguments: Vec<Expression>,
        goes_to_file: bool,
    },
    For(Domain, Vec<Statement>),
}

#[derive(Debug)]
pub struct Statement {
    pub span: Span,
    pub action: Action,
    /// How many dummies it has, with those of the statements in it.
    pub slots: usize,
}

impl Statement {
    pub fn object(&self) -> Option<&Object> {
        if let Action::Declare(object) = &self.action { Some(object) } else { None }
    }
}

/// A word of the data.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub span: Span,
    pub atom: Atom,
}

#[derive(Debug)]
pub enum Record {
    Word(Word),
    /// Nothing stands for an asterisk.
    Slice(Span, Vec<Option<Word>>),
    /// The head of a table.
    Columns {
        span: Span,
        is_transposed: bool,
        labels: Vec<Word>,
    },
}

#[derive(Debug)]
pub enum Data {
    Set {
        name: Span,
        subscripts: Vec<Word>,
        records: Vec<Record>,
    },
    Parameter {
        name: Span,
        default: Option<Word>,
        records: Vec<Record>,
    },
    /// Several parameters side by side, perhaps with the set of their subscripts.
    Tabbed {
        default: Option<Word>,
        set: Option<Span>,
        names: Vec<Span>,
        words: Vec<Word>,
    },
}
