//! A model in algebra as mathematics. A constraint that is ticked moves into the objective.

use yew::prelude::*;

use super::rows;
use crate::internal::RowFamily;
use crate::internal::mathprog::{Algebra, Constraint};
use crate::web::page::route::Knobs;
use crate::web::page::widgets::download;

/// More would hold the page up.
const MOST_LINES: usize = 60;

fn line(pieces: &[String]) -> Html {
    // The worker has escaped all that comes from the model.
    let math: String =
        pieces.iter().map(|piece| format!("<math displaystyle=\"true\">{piece}</math>")).collect();
    html!(<div class="line">{Html::from_html_unchecked(math.into())}</div>)
}

fn constraint(
    Constraint { name, line: pieces, multipliers }: &Constraint,
    families: &[RowFamily],
    knobs: &Knobs,
) -> Html {
    let family = families.iter().find(|family| family.name == *name);
    html! {
        <li class={classes!(multipliers.is_some().then_some("relaxed"))}>
            if let Some(family) = family { {rows::tick(family, families, knobs)} } else { <span><code>{name}</code><small>{" has no rows"}</small></span> }
            if let Some(multipliers) = multipliers {
                <div class="line"><small>{"In the objective, with\u{a0}"}</small>{line(multipliers)}</div>
            } else {
                {line(pieces)}
            }
        </li>
    }
}

/// `below` has the buttons and the bounds.
pub fn card(algebra: &Algebra, families: &[RowFamily], knobs: &Knobs, below: Html) -> Html {
    let Algebra { objective, constraints, variables, subproblem } = algebra;
    let (shown, others) = constraints.split_at(constraints.len().min(MOST_LINES));
    html! {
        <section class="card algebra">
            <h2>{if objective.len() > 1 { "The model, relaxed" } else { "The model" }}</h2>
            <p class="aside">{"Tick a constraint to relax it. It then moves into the objective, with a multiplier for each of its rows."}</p>
            <div class="sideways" tabindex="0" role="region" aria-label="The model as mathematics">
                <div data-testid="lagrangian">for pieces in objective.iter().take(MOST_LINES) { {line(pieces)} }</div>
                <ul data-testid="constraints">for each in shown { {constraint(each, families, knobs)} }</ul>
                <div>if !others.is_empty() { <p class="aside">{format!("And {} more constraints.", others.len())}</p> }</div>
                for pieces in variables.iter().take(MOST_LINES) { {line(pieces)} }
            </div>
            <div>if let Some((sentence, lines)) = subproblem {
                <h3>{"One block's subproblem"}</h3>
                <div class="sideways" tabindex="0" role="region" aria-label="The subproblem" data-testid="subproblem">
                    <p class="aside">{sentence}</p>
                    for pieces in lines { {line(pieces)} }
                </div>
            }</div>
            {below}
        </section>
    }
}

/// What the model's own `display` and `printf` print, and why they have stopped if they have.
pub fn printed((text, fault): &(String, Option<String>)) -> Html {
    const LONGEST: usize = 20_000;
    let cut = text.char_indices().nth(LONGEST).map(|(place, _)| place);
    let whole = text.clone();
    html! {
        <section class="card">
            <h2>{"What the model prints"}</h2>
            <pre class="scroll" tabindex="0" role="region" aria-label="What the model prints" data-testid="printed">{&text[..cut.unwrap_or(text.len())]}{cut.map(|_| "…")}</pre>
            if let Some(fault) = fault { <p class="notice error">{fault}</p> }
            if cut.is_some() { <div class="buttons"><button onclick={move |_| download("printed.txt", &whole)}>{"Download all"}</button></div> }
        </section>
    }
}
