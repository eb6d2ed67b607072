//! MathProg's grammar, over tokens. The levels of precedence stand from the highest down.

use std::cell::{Cell, RefCell};

use super::lexer::{Class, RESERVED, Span, Token};
use super::syntax::{
    Action, Attribute, Data, Domain, Entry, Expression, Form, Iteration, Object, Operator, Record, Reference,
    Relation, Role, Statement, Suffix, Target, Word,
};
use super::value::{Atom, Texts};
use crate::model::Sense;

/// How deep brackets, `if`s, sums and loops may lie within each other.
pub const DEEPEST_NESTING: usize = 64;

pub struct Context<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub texts: &'a RefCell<Texts>,
    pub depth: Cell<usize>,
    /// The token at which the nesting became too deep, if it did.
    pub too_deep: Cell<Option<usize>>,
}

impl Context<'_> {
    /// Of the tokens from one place up to another.
    fn span(&self, from: usize, to: usize) -> Span {
        self.tokens[from].span.to(self.tokens[to - 1].span)
    }

    fn is_name(&self, token: Token) -> bool {
        token.class == Class::Name && !RESERVED.contains(&token.span.of(self.text))
    }

    fn atom(&self, token: Token) -> Atom {
        let word = token.span.of(self.text);
        match token.class {
            Class::Number => Atom::of_number(word.parse().unwrap_or_default()),
            Class::Text => {
                let quote = &word[..1];
                self.texts.borrow_mut().atom(&word[1..word.len() - 1].replace(&quote.repeat(2), quote))
            }
            _ => self.texts.borrow_mut().atom(word),
        }
    }

    fn enter(&self, place: usize) -> Result<(), &'static str> {
        if self.depth.get() >= DEEPEST_NESTING || self.too_deep.get().is_some() {
            self.too_deep.set(self.too_deep.get().or(Some(place)));
            return Err("less nesting");
        }
        self.depth.set(self.depth.get() + 1);
        Ok(())
    }
}

fn chain(first: Expression, rest: Vec<(Operator, Expression)>) -> Expression {
    match rest.last() {
        Some((_, last)) => {
            Expression { span: first.span.to(last.span), form: Form::Chain(first.into(), rest) }
        }
        None => first,
    }
}

fn as_range(from: Expression, rest: Option<(Expression, Option<Expression>)>) -> Expression {
    let Some((to, step)) = rest else { return from };
    let span = from.span.to(step.as_ref().unwrap_or(&to).span);
    Expression { span, form: Form::Range([from, to].into_iter().chain(step).collect()) }
}

fn declare(name: Span, role: Role, domain: Option<Domain>, attributes: Vec<Attribute>) -> Action {
    Action::Declare(Object { name, role, domain: domain.unwrap_or_default(), attributes, dimension: 0 })
}

peg::parser! {
    pub grammar parse(context: &Context<'_>) for [Token] {
        // A word that may stand here, and one that must. Errors name only the latter kind.
        rule is(word: &'static str) = quiet!{[token if token.span.of(context.text) == word]}
        rule needs(word: &'static str) = is(word) / expected!(word)
        rule name() -> Span = quiet!{[token if context.is_name(token)] { token.span }} / expected!("a name")

        rule nested<T>(inner: rule<T>) -> T
            = (place:position!() {? context.enter(place) }) found:inner()?
              {? context.depth.set(context.depth.get() - 1); found.ok_or("") }
        rule spanned(form: rule<Form>) -> Expression
            = from:position!() form:form() to:position!() { Expression { span: context.span(from, to), form } }
        rule level(operand: rule<Expression>, operator: rule<Operator>) -> Expression
            = first:operand() rest:(operator:operator() operand:operand() { (operator, operand) })* { chain(first, rest) }
        rule list() -> Vec<Expression> = expression() ++ is(",")

        rule domain() -> Domain
            = from:position!() is("{") sets:(nested(<comparison()>) ** is(",")) predicate:(is(":") found:expression() { found })?
              needs("}") to:position!() {
                let entries = sets.into_iter().map(|set| Entry { positions: Vec::new(), set, is_constant: false }).collect();
                Domain { span: context.span(from, to), entries, predicate: predicate.map(Box::new), slots: Vec::new() }
            }
        rule iterated(word: &'static str, iteration: Iteration, body: rule<Expression>) -> Form
            = is(word) domain:domain() body:nested(<body()>) { Form::Iterated(iteration, domain, body.into()) }
        rule suffix() -> Suffix
            = is("val") { Suffix::Value } / is("lb") { Suffix::Lower } / is("ub") { Suffix::Upper } / is("dual") { Suffix::Dual }
            / is("status") { Suffix::Status } / expected!("a suffix: val, lb, ub, dual or status")

        rule primary() -> Expression = spanned(<
            quiet!{[token if matches!(token.class, Class::Number | Class::Text)] { Form::Constant(context.atom(token)) }}
            / is("Infinity") { Form::Constant(Atom::of_number(f64::INFINITY)) }
            / is("(") inside:list() needs(")") { Form::Parentheses(inside) }
            / domain:domain() { Form::Domain(domain) }
            / is("if") condition:expression() needs("then") then:nested(<union()>) other:(is("else") found:nested(<union()>) { found })?
              { Form::If(condition.into(), [then].into_iter().chain(other).collect()) }
            / iterated("sum", Iteration::Sum, <product()>) / iterated("prod", Iteration::Product, <product()>)
            / iterated("min", Iteration::Min, <product()>) / iterated("max", Iteration::Max, <product()>)
            / iterated("setof", Iteration::SetOf, <concatenation()>)
            / iterated("forall", Iteration::ForAll, <conjunction()>) / iterated("exists", Iteration::Exists, <conjunction()>)
            / name:quiet!{name()} is("(") arguments:(expression() ** is(",")) needs(")") { Form::Call(name, arguments) }
            / name:quiet!{name()} !is("(") !is("{") subscripts:(is("[") found:list() needs("]") { found })? suffix:(is(".") found:suffix() { found })?
              { Form::Reference(Reference { name, subscripts: subscripts.unwrap_or_default(), suffix, target: Target::Unknown }) }
            / expected!("an expression")
        >)
        rule power() -> Expression
            = base:primary() exponent:((is("**") / is("^")) found:nested(<signed()>) { (Operator::Power, found) })?
              { chain(base, Vec::from_iter(exponent)) }
        rule signed() -> Expression = spanned(<is("-") inner:power() { Form::Negated(inner.into()) }>) / is("+")? found:power() { found }
        rule product() -> Expression = level(<signed()>, <
            is("*") { Operator::Times } / is("/") { Operator::Over } / is("div") { Operator::Div } / is("mod") { Operator::Mod }
        >)
        rule sum() -> Expression
            = level(<product()>, <is("+") { Operator::Plus } / is("-") { Operator::Minus } / is("less") { Operator::Less }>)
        rule concatenation() -> Expression = level(<sum()>, <is("&") { Operator::Concatenation }>)
        rule range() -> Expression
            = from:concatenation() rest:(is("..") to:concatenation() step:(is("by") found:concatenation() { found })? { (to, step) })? { as_range(from, rest) }
        rule cross() -> Expression = level(<range()>, <is("cross") { Operator::Cross }>)
        rule intersection() -> Expression = level(<cross()>, <is("inter") { Operator::Inter }>)
        rule union() -> Expression = level(<intersection()>, <
            is("union") { Operator::Union } / is("diff") { Operator::Diff } / is("symdiff") { Operator::SymDiff }
        >)
        rule relation() -> Relation
            = is("<=") { Relation::AtMost } / is(">=") { Relation::AtLeast } / (is("=") / is("==")) { Relation::Equal }
            / is("<") { Relation::Below } / is(">") { Relation::Above } / (is("<>") / is("!=")) { Relation::Unequal }
        rule not() = is("not") / is("!")
        rule test() -> Operator
            = relation:relation() { Operator::Compare(relation) } / is("in") { Operator::In } / is("within") { Operator::Within }
            / not() is("in") { Operator::NotIn } / not() is("within") { Operator::NotWithin }
        rule comparison() -> Expression = left:union() rest:(test:test() right:union() { (test, right) })? { chain(left, Vec::from_iter(rest)) }
        rule negation() -> Expression = spanned(<not() inner:comparison() { Form::Not(inner.into()) }>) / comparison()
        rule conjunction() -> Expression = level(<negation()>, <(is("and") / is("&&")) { Operator::And }>)
        rule expression() -> Expression = nested(<level(<conjunction()>, <(is("or") / is("||")) { Operator::Or }>)>)

        rule attribute() -> Attribute = is(",")? found:(
            is("integer") { Attribute::Integer } / (is("binary") / is("logical")) { Attribute::Binary } / is("symbolic") { Attribute::Symbolic }
            / is("dimen") count:(quiet!{[token] {? token.span.of(context.text).parse().ok().filter(|count| (1..=20).contains(count)).ok_or("") }}
                / expected!("a dimension from 1 to 20")) { Attribute::Dimension(count) }
            / is(":=") value:union() { Attribute::Assigned(value) } / is("default") value:union() { Attribute::Default(value) }
            / (is("in") / is("within")) set:union() { Attribute::Within(set) }
            / relation:relation() value:union() { Attribute::Compared(relation, value) }
        ) { found }
        // A text may follow the name, to describe it.
        rule heading() -> (Span, Option<Domain>) = name:name() quiet!{[token if token.class == Class::Text]}? domain:domain()? { (name, domain) }
        rule side() -> (Relation, Expression) = is(",")? relation:(
            is("<=") { Relation::AtMost } / is(">=") { Relation::AtLeast } / (is("=") / is("==")) { Relation::Equal }
            / expected!("`<=`, `>=` or `=`")
        ) side:concatenation() { (relation, side) }
        rule constraint() -> Action
            = heading:heading() needs(":") first:concatenation() second:side() third:(
                is(",")? relation:relation() side:concatenation()
                {? if relation == second.0 && relation != Relation::Equal { Ok(side) } else { Err("the same `<=` or `>=` on both sides") } }
            )? { declare(heading.0, Role::Constraint(second.0, [first, second.1].into_iter().chain(third).collect()), heading.1, Vec::new()) }
        rule scope() -> Domain = domain:domain() is(":")? { domain } / !is("{") is(":")? { Domain::default() }
        rule keyword()
            = is("set") / is("param") / is("var") / is("s.t.") / (is("subject") / is("subj")) is("to") / is("minimize") / is("maximize")
            / is("check") / is("display") / is("printf") / is("for") / is("solve")

        rule action() -> Action
            = role:(is("set") { Role::Set } / is("param") { Role::Parameter } / is("var") { Role::Variable }) heading:heading() attributes:attribute()*
              { declare(heading.0, role, heading.1, attributes) }
            / sense:(is("minimize") { Sense::Minimize } / is("maximize") { Sense::Maximize }) heading:heading() needs(":") value:concatenation()
              { declare(heading.0, Role::Objective(sense, value), heading.1, Vec::new()) }
            / (is("s.t.") / (is("subject") / is("subj")) is("to")) found:constraint() { found }
            / is("solve") { Action::Solve }
            / is("check") domain:scope() condition:expression() { Action::Check(domain, condition) }
            / is("display") domain:scope() items:list() { Action::Display(domain, items) }
            / is("printf") domain:scope() arguments:(union() ++ is(",")) file:((is(">") / is(">>")) concatenation())?
              { Action::Print { domain, arguments, goes_to_file: file.is_some() } }
            / !keyword() found:constraint() { found }
        rule body() -> Vec<Statement>
            = is("{") inside:nested(<statement()*>) needs("}") { inside } / !is("{") only:nested(<statement()>) { vec![only] }
        rule statement() -> Statement = from:position!() action:(
            is("for") domain:domain() is(":")? body:body() { Action::For(domain, body) } / found:action() needs(";") { found }
        ) to:position!() { Statement { span: context.span(from, to), action, slots: 0 } }
        pub rule model() -> Vec<Statement> = statement()*

        rule word() -> Word
            = quiet!{[token if token.class != Class::Mark] { Word { span: token.span, atom: context.atom(token) } }} / expected!("a value")
        rule label() -> Span = quiet!{[token if token.class == Class::Name] { token.span }} / expected!("a name")
        rule words() -> Vec<Word> = (found:word() is(",")? { found })*
        rule stars() -> Vec<Option<Word>> = (is("*") { None } / found:word() { Some(found) }) ++ is(",")
        rule record() -> Record
            = found:word() { Record::Word(found) }
            / from:position!() is_transposed:(is("(") is("tr") is(")") is(":")? { true } / is(":") { false }) labels:words() needs(":=") to:position!()
              { Record::Columns { span: context.span(from, to), is_transposed, labels } }
            / from:position!() inside:(is("(") found:stars() needs(")") { found } / is("[") found:stars() needs("]") { found }) to:position!()
              { Record::Slice(context.span(from, to), inside) }
        rule records() -> Vec<Record> = (is(",") / is(":="))* found:(found:record() (is(",") / is(":="))* { found })* { found }
        rule default() -> Word = is("default") found:word() { found }
        rule data_statement() -> Data
            = is("set") name:label() subscripts:(is("[") found:words() needs("]") { found })? records:records()
              { Data::Set { name, subscripts: subscripts.unwrap_or_default(), records } }
            / is("param") default:default()? is(":") set:(found:label() is(":") { found })? names:(found:label() is(",")? { found })+ needs(":=") is(",")? words:words()
              { Data::Tabbed { default, set, names, words } }
            / is("param") name:label() default:default()? records:records() { Data::Parameter { name, default, records } }
            / expected!("`set` or `param`")
        pub rule data() -> Vec<Data> = (found:data_statement() needs(";") { found })*
    }
}
