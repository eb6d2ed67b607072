//! A lesson's exercise, whose answer is a number.

use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::formula::paragraph;
use crate::internal::course::Exercise;
use crate::internal::course::equations::n;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub exercise: std::rc::Rc<Exercise>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unasked,
    NoNumber,
    Wrong(&'static str),
    Right,
    Shown,
}

/// Takes a decimal comma, and a fraction too.
fn number(typed: &str) -> Option<f64> {
    let typed = typed.replace(',', ".").replace('−', "-");
    let (above, below) = typed.split_once('/').unwrap_or((&typed, "1"));
    Some(above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?).filter(|own| own.is_finite())
}

#[component]
pub fn Question(Props { exercise }: &Props) -> Html {
    let (input, verdict) = (use_node_ref(), use_state(|| Verdict::Unasked));
    let (field, judge, own) = (input.clone(), verdict.clone(), exercise.clone());
    let onsubmit =
        move |event: SubmitEvent| {
            event.prevent_default();
            let typed = field.cast::<HtmlInputElement>().and_then(|field| number(&field.value()));
            judge.set(typed.map_or(Verdict::NoNumber, |value| {
                own.hint_for(value).map_or(Verdict::Right, Verdict::Wrong)
            }));
        };
    let (revealer, editor) = (verdict.clone(), verdict.clone());
    let reply = match *verdict {
        Verdict::Unasked => String::new(),
        Verdict::NoNumber => "Type a number.".to_owned(),
        Verdict::Wrong(hint) => format!("Not yet. {hint}"),
        Verdict::Right => format!("Right. {}", exercise.because),
        Verdict::Shown => format!("It is {}. {}", n(exercise.answer), exercise.because),
    };
    html! {
        <form class="question" {onsubmit}>
            <h2>{"Try it"}</h2>
            <div data-testid="ask">{paragraph(&exercise.ask)}</div>
            <div class="buttons">
                <input ref={input} type="text" aria-label="Your answer" autocomplete="off" oninput={move |_| editor.set(Verdict::Unasked)} />
                <button class="primary">{"Check"}</button>
                if matches!(*verdict, Verdict::Wrong(_)) { <button type="button" onclick={move |_| revealer.set(Verdict::Shown)}>{"Show the answer"}</button> }
            </div>
            <div class={classes!("verdict", (*verdict == Verdict::Right).then_some("right"))} role="status" data-testid="verdict">{paragraph(&reply)}</div>
        </form>
    }
}
