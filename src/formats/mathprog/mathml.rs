//! Expressions as MathML. All text goes through [`tag`], which escapes it.

use super::lexer::Span;
use super::syntax::{Domain, Expression, Form, Iteration, Operator, Position, Relation};

fn tag(name: &str, text: &str) -> String {
    format!("<{name}>{}</{name}>", text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
}

pub fn identifier(name: &str) -> String {
    tag("mi", name)
}

pub fn number(text: &str) -> String {
    tag("mn", &text.replace('-', "−"))
}

pub fn words(text: &str) -> String {
    tag("mtext", &text.replace(' ', "\u{a0}"))
}

pub fn mark(text: &str) -> String {
    let form = match text {
        "(" | ")" | "{" | "}" | "|" => " stretchy=\"false\" lspace=\"0\" rspace=\"0\"",
        "," => "",
        _ => " form=\"infix\"",
    };
    tag("mo", text).replacen("<mo", &format!("<mo{form}"), 1)
}

pub fn row(inside: &str) -> String {
    format!("<mrow>{inside}</mrow>")
}

pub fn in_parentheses(inside: &str) -> String {
    row(&(mark("(") + inside + &mark(")")))
}

pub fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(&mark(","))
}

pub fn subscripted(base: &str, subscripts: Vec<String>) -> String {
    if subscripts.is_empty() {
        base.to_owned()
    } else {
        format!("<msub>{base}{}</msub>", row(&list(subscripts)))
    }
}

pub fn large(sign: &str, under: &str) -> String {
    format!("<munder><mo movablelimits=\"false\">{sign}</mo>{}</munder>", row(under))
}

pub fn relation(relation: Relation) -> String {
    mark(["<", "≤", "=", "≥", ">", "≠"][relation as usize])
}

fn operator(operator: Operator) -> String {
    mark(match operator {
        Operator::Compare(compared) => return relation(compared),
        Operator::Times | Operator::Power | Operator::Over => "·",
        Operator::Div => "div",
        Operator::Mod => "mod",
        Operator::Plus => "+",
        Operator::Minus => "−",
        Operator::Less => "∸",
        Operator::Concatenation => "&",
        Operator::Cross => "×",
        Operator::Inter => "∩",
        Operator::Union => "∪",
        Operator::Diff => "∖",
        Operator::SymDiff => "△",
        Operator::In => "∈",
        Operator::NotIn => "∉",
        Operator::Within => "⊆",
        Operator::NotWithin => "⊈",
        Operator::And => "and",
        Operator::Or => "or",
    })
}

/// Sets the expressions of a model with this text.
#[derive(Clone, Copy)]
pub struct Setter<'a>(pub &'a str);

/// The terms after which a long sum is cut short.
const MOST_TERMS: usize = 30;

impl Setter<'_> {
    pub fn name(self, name: Span) -> String {
        identifier(name.of(self.0))
    }

    fn all(self, expressions: &[Expression]) -> Vec<String> {
        let shown = expressions.iter().take(MOST_TERMS).map(|expression| self.expression(expression));
        shown.chain((expressions.len() > MOST_TERMS).then(|| words("…"))).collect()
    }

    /// The dummies' names, if all have one.
    pub fn indices(self, domain: &Domain) -> Option<Vec<String>> {
        let positions = domain.entries.iter().flat_map(|entry| &entry.positions);
        let names = positions.filter_map(|position| {
            if let Position::Dummy { name, .. } = position { Some(*name) } else { None }
        });
        names.map(|name| Some(self.name(name?))).collect()
    }

    pub fn domain(self, domain: &Domain) -> String {
        let entries = domain.entries.iter().map(|entry| {
            let part = |position: &Position| match position {
                Position::Dummy { name, .. } => name.map(|name| self.name(name)),
                Position::Fixed(value) => Some(self.expression(value)),
            };
            let pattern = entry.positions.iter().map(part).collect::<Option<Vec<_>>>();
            let pattern = pattern
                .map(|parts| if parts.len() == 1 { list(parts) } else { in_parentheses(&list(parts)) });
            pattern.map_or(String::new(), |pattern| pattern + &mark("∈")) + &self.expression(&entry.set)
        });
        list(entries)
            + &domain
                .predicate
                .as_ref()
                .map_or(String::new(), |predicate| mark(":") + &self.expression(predicate))
    }

    /// Without the parentheses around it, for a fraction or an exponent.
    fn bare(self, expression: &Expression) -> String {
        match &expression.form {
            Form::Parentheses(parts) if parts.len() == 1 => self.expression(&parts[0]),
            _ => self.expression(expression),
        }
    }

    /// A sum's terms one by one, each after its sign, so that a line can break between them.
    pub fn terms(self, expression: &Expression) -> Vec<String> {
        match &expression.form {
            Form::Chain(first, rest)
                if rest.iter().all(|(sign, _)| matches!(sign, Operator::Plus | Operator::Minus)) =>
            {
                let others =
                    rest.iter().take(MOST_TERMS).map(|(sign, term)| operator(*sign) + &self.expression(term));
                [self.expression(first)]
                    .into_iter()
                    .chain(others)
                    .chain((rest.len() > MOST_TERMS).then(|| words(" + …")))
                    .collect()
            }
            _ => vec![self.expression(expression)],
        }
    }

    fn chain(self, first: &Expression, rest: &[(Operator, Expression)]) -> String {
        let mut left = if rest[0].0 == Operator::Over { self.bare(first) } else { self.expression(first) };
        for (next, operand) in rest.iter().take(MOST_TERMS) {
            left = match next {
                Operator::Over => format!("<mfrac>{}{}</mfrac>", row(&left), self.bare(operand)),
                Operator::Power => format!("<msup>{}{}</msup>", row(&left), self.bare(operand)),
                _ => left + &operator(*next) + &self.expression(operand),
            };
        }
        left + &if rest.len() > MOST_TERMS { words(" …") } else { String::new() }
    }

    pub fn expression(self, expression: &Expression) -> String {
        let in_braces = |inside: String| mark("{") + &inside + &mark("}");
        row(&match &expression.form {
            Form::Constant(atom) if atom.number() == Some(f64::INFINITY) => identifier("∞"),
            Form::Constant(atom) if atom.number().is_some() => number(expression.span.of(self.0)),
            Form::Constant(_) => words(expression.span.of(self.0)),
            Form::Reference(reference) => {
                let suffix = reference
                    .suffix
                    .and_then(|_| expression.span.of(self.0).rsplit_once('.'))
                    .map(|(_, suffix)| words(&format!(".{suffix}")));
                subscripted(&self.name(reference.name), self.all(&reference.subscripts))
                    + &suffix.unwrap_or_default()
            }
            Form::Call(name, arguments) if matches!(name.of(self.0), "card" | "abs") => {
                mark("|") + &self.expression(&arguments[0]) + &mark("|")
            }
            Form::Call(name, arguments) => self.name(*name) + &in_parentheses(&list(self.all(arguments))),
            // A condition is set in parentheses anyway.
            Form::Parentheses(parts) if matches!(parts[..], [Expression { form: Form::If(..), .. }]) => {
                self.expression(&parts[0])
            }
            Form::Parentheses(parts) => in_parentheses(&list(self.all(parts))),
            Form::Domain(domain) => in_braces(self.domain(domain)),
            Form::Literal(members) => in_braces(list(self.all(members))),
            Form::Iterated(Iteration::SetOf, domain, body) => {
                in_braces(self.expression(body) + &mark(":") + &self.domain(domain))
            }
            Form::Iterated(iteration, domain, body) => {
                large(["∑", "∏", "min", "max", "", "∀", "∃"][*iteration as usize], &self.domain(domain))
                    + &self.expression(body)
            }
            Form::If(condition, branches) => {
                let otherwise = branches.get(1).map_or(number("0"), |branch| self.expression(branch));
                in_parentheses(
                    &(self.expression(&branches[0])
                        + &words(" if ")
                        + &self.expression(condition)
                        + &words(", else ")
                        + &otherwise),
                )
            }
            Form::Negated(inner) => tag("mo", "−") + &self.expression(inner),
            Form::Not(inner) => words("not ") + &self.expression(inner),
            Form::Chain(first, rest) => self.chain(first, rest),
            Form::Range(ends) => {
                let step = ends.get(2).map_or(String::new(), |step| words(" by ") + &self.expression(step));
                in_braces(list([self.expression(&ends[0]), words("…"), self.expression(&ends[1])]) + &step)
            }
            Form::Remembered { inner, .. } => self.expression(inner),
        })
    }
}
