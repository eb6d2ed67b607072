//! A question whose answer is a number that the engine has computed.

use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::formula::{n, paragraph};

#[derive(Properties, PartialEq)]
pub struct Props {
    pub ask: AttrValue,
    pub answer: f64,
    /// How far off an answer may be.
    #[prop_or(0.05)]
    pub within: f64,
    pub hint: AttrValue,
    pub because: AttrValue,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unasked,
    NoNumber,
    Wrong,
    Right,
    Shown,
}

#[component]
pub fn Question(Props { ask, answer, within, hint, because }: &Props) -> Html {
    let (input, verdict) = (use_node_ref(), use_state(|| Verdict::Unasked));
    let (field, judge, answer, within) = (input.clone(), verdict.clone(), *answer, *within);
    let onsubmit = move |event: SubmitEvent| {
        event.prevent_default();
        let typed = field
            .cast::<HtmlInputElement>()
            .map(|field| field.value().trim().replace(',', ".").replace('−', "-"));
        judge.set(match typed.and_then(|typed| typed.parse::<f64>().ok()) {
            None => Verdict::NoNumber,
            Some(value) if (value - answer).abs() <= within => Verdict::Right,
            Some(_) => Verdict::Wrong,
        });
    };
    let revealer = verdict.clone();
    let reply = match *verdict {
        Verdict::Unasked => String::new(),
        Verdict::NoNumber => "Type a number.".to_owned(),
        Verdict::Wrong => format!("Not yet. {hint}"),
        Verdict::Right => format!("Right. {because}"),
        Verdict::Shown => format!("It is {}. {because}", n(answer)),
    };
    html! {
        <form class="question" {onsubmit}>
            <h2>{"Try it"}</h2>
            {paragraph(ask)}
            <div class="buttons">
                <input ref={input} type="text" inputmode="decimal" aria-label="Your answer" autocomplete="off" />
                <button class="primary">{"Check"}</button>
                if *verdict == Verdict::Wrong { <button type="button" onclick={move |_| revealer.set(Verdict::Shown)}>{"Show the answer"}</button> }
            </div>
            <div class={classes!("verdict", (*verdict == Verdict::Right).then_some("right"))} role="status" data-testid="verdict">{paragraph(&reply)}</div>
        </form>
    }
}
