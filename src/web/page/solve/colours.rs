//! A MathProg model's text in colours, to lie under the editor's own.

use std::ops::Range;

use yew::prelude::*;

use crate::internal::mathprog::lexer::{Class, Lexer, RESERVED};

const KEYWORDS: &str = "set param var minimize maximize s.t. subject subj to sum prod min max setof forall exists binary integer \
                        symbolic dimen default solve display printf check for data end";

fn class_of(class: Class, word: &str) -> Option<&'static str> {
    match class {
        Class::Comment => Some("comment"),
        Class::Number | Class::Text => Some("literal"),
        Class::Name if RESERVED.contains(&word) || KEYWORDS.split(' ').any(|keyword| keyword == word) => {
            Some("keyword")
        }
        _ => None,
    }
}

/// Only these lines, from 0, since a long text would take long to lay out. The token that holds the byte `fault` is marked.
pub fn view(text: &str, lines: Range<usize>, fault: Option<usize>) -> Html {
    let start_of = |line: usize| text.split_inclusive('\n').take(line).map(str::len).sum::<usize>();
    let (mut shown, end) = (start_of(lines.start), start_of(lines.end));
    let mut parts = Vec::new();
    for token in Lexer::new(text, 0, false).take_while(|token| token.span.start < end) {
        let is_at_fault = fault.is_some_and(|fault| (token.span.start..token.span.end).contains(&fault));
        let class = classes!(class_of(token.class, token.span.of(text)), is_at_fault.then_some("wrong"));
        if token.span.end > shown && !class.is_empty() {
            let (from, to) = (token.span.start.max(shown), token.span.end.min(end));
            parts.push(html!(<>{&text[shown..from]}<span {class}>{&text[from..to]}</span></>));
            shown = to;
        }
    }
    html!(<>{for parts}{&text[shown..end]}</>)
}
