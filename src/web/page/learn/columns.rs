//! Lesson 10: the restricted master mixes plans, and its duals are the next prices.

use yew::prelude::*;

use super::formula::{formulas, n, text};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::workshops::{Facts, facts, point};
use super::{LessonProps, SOUND, page};
use crate::internal::course::MOST_PRICE;
use crate::internal::{Ink, Point, Reading, Series, Stroke};
use crate::web::page::widgets::{Canvas, Drawing};

/// There are no more plans in which each shop works all its shifts or none.
const MOST_ROUNDS: usize = 16;

struct Round {
    /// The master's cost, its share of each earlier plan, and its duals.
    cost: f64,
    shares: Vec<f64>,
    prices: Point,
    /// The shops' answer to them.
    answer: Reading,
}

fn solved(model: crate::Model) -> crate::Solution {
    let (problem, settings) = (
        crate::Problem::new(model).with_decomposition(crate::Decomposition::new()),
        crate::Settings::default(),
    );
    crate::internal::Stepper::of_lesson(problem, &settings)
        .ok()
        .and_then(|stepper| stepper.optimum())
        .expect(SOUND)
}

/// The master and its dual, each as an LP. What the plans leave missing is bought at the highest price.
fn round(facts: &Facts, plans: &[Reading]) -> Round {
    let (mut master, mut dual) =
        (crate::Model::new(crate::Sense::Minimize), crate::Model::new(crate::Sense::Maximize));
    let shares: Vec<_> = plans.iter().map(|plan| master.add_continuous("share", plan.cost, 0.0..)).collect();
    master.add_row("mix", shares.iter().map(|&own| (own, 1.0)), 1.0..=1.0);
    for order in 0..2 {
        let bought = (master.add_continuous("bought", MOST_PRICE, 0.0..), -1.0);
        master.add_row(
            "order",
            shares.iter().zip(plans).map(|(&own, plan)| (own, plan.violation[order])).chain([bought]),
            ..=0.0,
        );
    }
    let ([table, chair], height) = (
        [0; 2].map(|_| dual.add_continuous("price", 0.0, 0.0..=MOST_PRICE)),
        dual.add_continuous("height", 1.0, ..),
    );
    for plan in plans {
        dual.add_row(
            "plan",
            [(height, 1.0), (table, -plan.violation[0]), (chair, -plan.violation[1])],
            ..=plan.cost,
        );
    }
    let (master, prices) = (solved(master), point(solved(dual).values()));
    Round {
        cost: master.objective(),
        shares: master.values()[..plans.len()].to_vec(),
        prices,
        answer: facts.reading(prices.into()),
    }
}

fn rounds(facts: &Facts) -> (Vec<Reading>, Vec<Round>) {
    let (mut plans, mut rounds) = (vec![facts.reading([0.0; 2])], Vec::<Round>::new());
    while rounds.len() < MOST_ROUNDS
        && rounds.last().is_none_or(|last| last.answer.lagrangian < last.cost - 1e-7)
    {
        rounds.push(round(facts, &plans));
        plans.extend(rounds.last().map(|own| own.answer.clone()));
    }
    (plans, rounds)
}

#[component]
pub fn Columns(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let all = use_memo(*seed, |_| rounds(&facts));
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
    plane.path = shown.iter().map(|own| own.prices).collect();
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
            <Canvas class="square" drawing={Drawing::of(plane)} label={format!("The master's prices, now {} and {}.", n(now.prices.0), n(now.prices.1))} />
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
                </table>
            </div>
        </div>
        <p class="caption" data-testid="caption">{caption}</p>
        <Player {step} last={rounds.len()} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[format!(
            "λ = ( {} , {} ) , ; '~~reduced~cost = q@bound ( λ ) − 'master@cost ; = {}@bound − {}@cost = {}",
            n(now.prices.0), n(now.prices.1), n(now.answer.lagrangian), n(now.cost), n(now.answer.lagrangian - now.cost)
        )])}
    </>};
    let prose = text(&[
        "Back to the workshops, and this time keep every plan that they offer. The *restricted master* is an LP with one *column* for each plan. It mixes them, in shares that add up to 1, to fill the orders cheaply. What is missing it buys at 2.5 apiece.",
        "Its duals are prices. Ask the shops at those, and they give a bound and one more plan. This is *column generation*.",
        "The master comes down from above and the bound climbs from below, to the same peak: one is the dual of the other. The master needs few steps, but its prices jump about, and each step is an LP. So the solver travels by SLBLR, and uses a master only at the end.",
    ]);
    page(figure, prose, below)
}
