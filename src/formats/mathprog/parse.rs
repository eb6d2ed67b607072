//! From a file's tokens to statements, with a fault in the model's own words.

use std::cell::{Cell, RefCell};

use super::ampl;
use super::grammar::{self, Context, DEEPEST_NESTING};
use super::lexer::{Class, Lexer, Span, Token};
use super::syntax::{Data, Fault, Statement};
use super::value::Texts;

/// Part of a model for a message.
pub fn code(text: &str) -> String {
    const LONGEST: usize = 60;
    let words = text
        .split_whitespace()
        .flat_map(|word| word.chars().chain([' ']))
        .filter(|letter| !letter.is_control());
    let shown: String = words.take(LONGEST + 2).collect();
    match shown.trim_end().char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}…`", &shown[..cut]),
        None => format!("`{}`", shown.trim_end()),
    }
}

/// The tokens of a file's model, and those of its data, without the `data;` and `end;` around them.
pub fn sections(text: &str, file: Span, is_data: bool) -> Result<[Vec<Token>; 2], Fault> {
    let mut sections = [Vec::new(), Vec::new()];
    for token in
        Lexer::new(&text[..file.end], file.start, is_data).filter(|token| token.class != Class::Comment)
    {
        let word = token.span.of(text);
        match token.class {
            Class::Fault(cause) => return Err(Fault::new(token.span, format!("{}: {cause}", code(word)))),
            Class::Number if word.parse::<f64>().is_ok_and(f64::is_infinite) => {
                return Err(Fault::new(token.span, format!("{} is too large a number", code(word))));
            }
            _ => sections[usize::from(token.is_data)].push(token),
        }
    }
    for tokens in &mut sections {
        let words = |tokens: &[Token]| Vec::from_iter(tokens.iter().map(|token| token.span.of(text)));
        match words(&tokens[tokens.len().saturating_sub(3)..])[..] {
            [";" | "}", "data" | "end", ";"] | ["data" | "end", ";"] => tokens.truncate(tokens.len() - 2),
            [.., ";" | "}", "end"] => tokens.truncate(tokens.len() - 1),
            _ => {}
        }
        if words(&tokens[..tokens.len().min(2)]) == ["data", ";"] {
            tokens.drain(..2);
        }
    }
    Ok(sections)
}

fn syntax_fault(context: &Context<'_>, error: &peg::error::ParseError<usize>) -> Fault {
    let Context { text, tokens, .. } = *context;
    if let Some(place) = context.too_deep.get() {
        let cause = format!(
            "brackets, sums and conditions lie more than {DEEPEST_NESTING} deep here, which is the limit"
        );
        return Fault::new(tokens[place.min(tokens.len() - 1)].span, cause);
    }
    if let Some(fault) = ampl::in_statement(text, tokens, error.location) {
        return fault;
    }
    let spelt = |word: &str| if word.contains(' ') { word.to_owned() } else { format!("`{word}`") };
    let mut wanted: Vec<String> =
        error.expected.tokens().filter(|word| !["", "EOF"].contains(word)).map(spelt).collect();
    // Where a bracket or a statement could be closed, what else could follow is seldom what was meant.
    if wanted.iter().any(|word| word.starts_with('`')) {
        wanted.retain(|word| word.starts_with('`'));
    }
    let wanted = if wanted.is_empty() { "a statement".to_owned() } else { wanted.join(" or ") };
    let before = tokens[error.location.saturating_sub(1)].span;
    let Some(found) = tokens.get(error.location).map(|token| token.span) else {
        return Fault::new(
            before,
            format!("expected {wanted} after {}, but nothing follows", code(before.of(text))),
        );
    };
    let is_on_next_line = text[before.end.min(found.start)..found.start].contains('\n');
    if wanted == "`;`" && is_on_next_line {
        return Fault::new(before, format!("expected `;` after {}", code(before.of(text))));
    }
    let starts_factor = matches!(tokens[error.location].class, Class::Name | Class::Number);
    let lacks_times = starts_factor
        && !is_on_next_line
        && !tokens[error.location].is_data
        && tokens[error.location.saturating_sub(1)].class == Class::Number;
    let hint = if lacks_times { "; a product needs `*`" } else { "" };
    Fault::new(found, format!("expected {wanted}, but found {}{hint}", code(found.of(text))))
}

type Rule<T> = fn(&[Token], &Context<'_>) -> Result<T, peg::error::ParseError<usize>>;

fn parse<T>(text: &str, tokens: &[Token], texts: &RefCell<Texts>, rule: Rule<T>) -> Result<T, Fault> {
    let context = Context { text, tokens, texts, depth: Cell::new(0), too_deep: Cell::new(None) };
    rule(tokens, &context).map_err(|error| syntax_fault(&context, &error))
}

pub fn model(text: &str, tokens: &[Token], texts: &RefCell<Texts>) -> Result<Vec<Statement>, Fault> {
    parse(text, tokens, texts, grammar::parse::model)
}

pub fn data(text: &str, tokens: &[Token], texts: &RefCell<Texts>) -> Result<Vec<Data>, Fault> {
    parse(text, tokens, texts, grammar::parse::data)
}
