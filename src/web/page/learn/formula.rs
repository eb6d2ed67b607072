//! Formulas as MathML, from a notation that reads like the result.
//!
//! Words stand between spaces. `x_k` and `x^2` take scripts, `[ a | b ]` is a fraction, `'some~text` is text, and
//! `@level` after a word gives it that quantity's colour. A line may break at `;`.

use yew::prelude::*;

use crate::web::page::glossary::Term;

fn symbol(word: &str) -> Html {
    match word.chars().find(|&c| c != '−') {
        Some('\'') => html!(<mtext>{word[1..].replace('~', "\u{a0}")}</mtext>),
        Some(first) if first.is_ascii_digit() => html!(<mn>{word}</mn>),
        _ if word == "q̄" => html!(<mover accent="true"><mi>{"q"}</mi><mo>{"¯"}</mo></mover>),
        _ if word == "∑" => html!(<mo largeop="false" movablelimits="false">{word}</mo>),
        Some(first) if first.is_alphabetic() => html!(<mi>{word}</mi>),
        Some('(' | ')' | '‖') => html!(<mo stretchy="false" lspace="0" rspace="0">{word}</mo>),
        _ if ["+", "−"].contains(&word) => {
            html!(<mo form="infix" lspace="0.2em" rspace="0.2em">{word}</mo>)
        }
        _ if ["=", "≥", "≤", "<"].contains(&word) => {
            html!(<mo form="infix" lspace="0.28em" rspace="0.28em">{word}</mo>)
        }
        _ => html!(<mo>{word}</mo>),
    }
}

fn word(text: &str) -> Html {
    if let Some((text, class)) = text.split_once('@') {
        return html!(<mrow class={class.to_owned()}>{word(text)}</mrow>);
    }
    match (text.split_once('^'), text.split_once('_')) {
        (Some((base, script)), _) => html!(<msup>{word(base)}{word(script)}</msup>),
        (_, Some((base, "k+1"))) => {
            html!(<msub>{symbol(base)}<mrow>{for ["k", "+", "1"].map(symbol)}</mrow></msub>)
        }
        (_, Some((base, script))) => html!(<msub>{symbol(base)}{symbol(script)}</msub>),
        _ => symbol(text),
    }
}

fn row<'a>(words: &mut impl Iterator<Item = &'a str>) -> Html {
    let mut parts = Vec::new();
    while let Some(next) = words.next().filter(|next| !["|", "]"].contains(next)) {
        parts.push(if next == "[" { html!(<mfrac>{row(words)}{row(words)}</mfrac>) } else { word(next) });
    }
    html!(<mrow>{for parts}</mrow>)
}

fn line(line: &str) -> Html {
    html!(<div>for piece in line.split(';') { <math displaystyle="true">{row(&mut piece.split_whitespace())}</math> }</div>)
}

/// A figure's formulas, one to a line.
pub fn formulas(lines: &[String]) -> Html {
    html!(<div class="formulas" data-testid="formula">for text in lines { {line(text)} }</div>)
}

/// Formulas between paragraphs.
pub fn displayed(lines: &[&str]) -> Html {
    html!(<div class="formulas displayed">for text in lines { {line(text)} }</div>)
}

/// A paragraph in which `$…$` is a formula and `*…*` is a term being introduced.
pub fn paragraph(text: &str) -> Html {
    let prose = |text: &str| -> Html {
        text.split('*')
            .enumerate()
            .map(
                |(index, part)| {
                    if index % 2 == 0 { html!({ part }) } else { html!(<Term word={part.to_owned()} />) }
                },
            )
            .collect()
    };
    let (mut parts, mut rest) = (Vec::new(), text);
    while let Some((before, formula)) = rest.split_once('$') {
        let (formula, after) = formula.split_once('$').unwrap_or((formula, ""));
        // Browsers may break a line after a formula, even before a comma.
        let mark;
        (mark, rest) = after.split_at(usize::from(after.starts_with([',', '.', ':', '?'])));
        let formula =
            html!(<span class="unbroken"><math>{row(&mut formula.split_whitespace())}</math>{mark}</span>);
        parts.extend([prose(before), formula]);
    }
    html!(<p>{for parts}{prose(rest)}</p>)
}

/// Paragraphs, as [`paragraph`] takes them.
pub fn text(paragraphs: &[&str]) -> Html {
    paragraphs.iter().copied().map(paragraph).collect()
}
