//! What AMPL has and MathProg lacks, and what this reader leaves out of MathProg. Each is refused by its name.
//!
//! `table` is left out since it reads files and databases that the user has not named, and `printf` to a file is
//! skipped since a model may write none. The time functions serve calendars, and not models.

use super::lexer::{Span, Token};
use super::syntax::Fault;

/// Each list has what to do instead, if anything can be done.
const COMMANDS: [(&str, &str); 5] = [
    (
        "option options reset shell quit exit expand show write update delete purge commands close remove call load unload solution",
        "; leave it out",
    ),
    ("model include data", "; the data follow `data;` in the same file, or are given with the model"),
    (
        "let fix unfix drop restore repeat while if break continue problem objective environ redeclare read",
        "; a model is solved once, as it is declared",
    ),
    ("print", "; `printf` and `display` do that"),
    ("node arc suffix function", ""),
];
const WORDS: [(&str, &str); 4] = [
    (
        "ordered circular first last next nextw prev prevw ord ord0 member",
        "; number the members, as in `1..n`",
    ),
    ("coeff cover obj net_in net_out", "; write each constraint with all its terms"),
    ("interval Integers Reals arity indexarity", ""),
    (
        "complements alldiff numberof count atleast atmost exactly asin acos atan2 sinh cosh tanh precision num char ichar match sub gsub sprintf Beta Cauchy Exponential Gamma Poisson",
        "",
    ),
];
const TIME_FUNCTIONS: [&str; 3] = ["gmtime", "str2time", "time2str"];

pub fn refusal(span: Span, what: &str, advice: &str) -> Fault {
    Fault::new(span, format!("AMPL has {what}, but MathProg does not{advice}"))
}

fn among(lists: &[(&str, &str)], text: &str, span: Span) -> Option<Fault> {
    let word = span.of(text);
    let (_, advice) = lists.iter().find(|(words, _)| words.split(' ').any(|known| known == word))?;
    Some(refusal(span, &format!("`{word}`"), advice))
}

/// For a name that is not declared.
pub fn of_name(text: &str, name: Span) -> Option<Fault> {
    if TIME_FUNCTIONS.contains(&name.of(text)) {
        return Some(Fault::new(name, format!("the calendar function `{}` is not supported", name.of(text))));
    }
    among(&WORDS, text, name)
}

/// For a statement that cannot be parsed from the token at `place` on.
pub fn in_statement(text: &str, tokens: &[Token], place: usize) -> Option<Fault> {
    let word = |place: usize| tokens.get(place).map_or("", |token| token.span.of(text));
    let start = (0..place).rev().find(|&before| word(before) == ";").map_or(0, |before| before + 1);
    let first = tokens.get(start)?.span;
    if word(start) == "table" {
        return Some(Fault::new(
            first,
            "`table` statements reach outside the file, and are not supported; give the values as data",
        ));
    }
    let command = among(&COMMANDS, text, first).filter(|_| word(start + 1) != ":");
    let Some(token) = tokens.get(place).filter(|token| !token.is_data) else { return command };
    command.or_else(|| match [word(place.wrapping_sub(1)), word(place), word(place + 1)] {
        [_, "<<", _] => Some(refusal(
            token.span,
            "piecewise-linear terms in `<<` and `>>`",
            "; give each piece a variable",
        )),
        ["==", ">", _] | ["<=", "=", _] => {
            Some(refusal(token.span, "`==>`", "; switch the constraint with a binary and a large number"))
        }
        [_, operator @ ("union" | "inter"), "{"] => {
            Some(refusal(token.span, &format!("`{operator}` over a domain"), "; use `setof`"))
        }
        _ => among(&WORDS, text, token.span),
    })
}
