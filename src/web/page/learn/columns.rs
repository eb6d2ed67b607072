//! Lesson 10: the restricted master mixes plans, and its duals are the next prices.

use yew::prelude::*;

use super::formula::{displayed, formulas, text};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::workshops::{facts, point};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n, vector};
use crate::internal::course::master::{Round, rounds};
use crate::internal::{Ink, Reading, Series, Stroke};
use crate::web::page::widgets::{Canvas, Drawing};

#[component]
pub fn Columns(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let all = use_memo(*seed, |_| rounds(&facts.shops));
    let (plans, rounds) = &*all;
    let step = current(knobs, 1, rounds.len());
    let (shown, now) = (&rounds[..step], &rounds[step - 1]);
    let line = |name: &str, ink: Ink, value: fn(&Round) -> f64| {
        Series::new(
            name,
            ink,
            Stroke::Solid,
            shown.iter().zip(1..).map(|(own, step)| (f64::from(step), value(own))),
        )
    };
    let lines = vec![
        line("master", Ink::Cost, |own| own.cost),
        line("bound q", Ink::Bound, |own| own.answer.lagrangian),
    ];
    let span = rounds
        .iter()
        .fold((0.0f64, 0.0f64), |ends, own| (ends.0.min(own.answer.lagrangian), ends.1.max(own.cost)));
    let mut plane = DualPlane::whole(&facts);
    plane.path = shown.iter().map(|round| point(&round.prices)).collect();
    let shifts = |plan: &Reading| plan.values.iter().map(|&own| n(own)).collect::<Vec<_>>().join(" ");
    let caption = match step == rounds.len() {
        true => "No new plan can improve the master. Its cost has met the bound, at the peak.".to_owned(),
        false => format!(
            "At the master's prices the shops offer the shifts {}: the next column.",
            shifts(&now.answer)
        ),
    };
    let figure = html! {<>
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(plane)} label={format!("The master's prices, now {}.", vector(&now.prices))} />
            <div>
                <Canvas class="strip" drawing={Drawing::of(facts.chart(rounds.len(), (span.0 - 2.0, span.1 + 2.0), lines))}
                    label={format!("By step: the master's cost, now {}, and the bound, now {}.", n(now.cost), n(now.answer.lagrangian))} />
                <table class="workshops" data-testid="blocks">
                    <thead><tr><th scope="col">{"Shifts"}</th>for heading in ["Cost", "Tables", "Chairs", "Share"] { <th scope="col" class="number">{heading}</th> }</tr></thead>
                    <tbody>
                        for (plan, &share) in plans.iter().zip(&now.shares) {
                            <tr class={classes!((share > 1e-9).then_some("chosen"))}>
                                <th scope="row">{shifts(plan)}</th>
                                for value in [plan.cost, facts.orders[0] - plan.violation[0], facts.orders[1] - plan.violation[1], (100.0 * share).round() / 100.0] { <td class="number">{n(value)}</td> }
                            </tr>
                        }
                    </tbody>
                    <tfoot><tr><th scope="row">{"Bought"}</th><td />for bought in now.bought { <td class="number">{n(bought)}</td> }<td /></tr></tfoot>
                </table>
            </div>
        </div>
        <p class="caption" data-testid="caption">{caption}</p>
        <Player {step} last={rounds.len()} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[format!("λ = {}", vector(&now.prices)), equations::reduced_cost(now)])}
    </>};
    let opening = text(&[
        "Back to the workshops, and this time keep every plan of shifts that they offer, also one that falls short. The *restricted master* is an LP with one *column* for each plan $p$. It mixes them, in shares $w_p$ of 0 or more, to fill the orders cheaply. What is missing it buys at 2.5 apiece:",
    ]);
    let master = displayed(&[
        "'minimise~ ∑_p 'cost_p w_p ; + 2.5 ( b_1 + b_2 )",
        "∑_p 'tables_p w_p + b_1 ; ≥ 'tables~ordered",
        "∑_p 'chairs_p w_p + b_2 ; ≥ 'chairs~ordered",
        "∑_p w_p = 1",
    ]);
    let rest = text(&[
        "The duals of its two orders are prices. Ask the shops at those, and they give a bound and one more plan. This is *column generation*.",
        "The master comes down from above and the bound climbs from below, to the same peak: one is the dual of the other. The master needs few steps, but its prices jump about, and each step is an LP. So the solver travels by SLBLR, and uses a master only at the end.",
    ]);
    page(figure, html!(<>{opening}{master}{rest}</>), below)
}
