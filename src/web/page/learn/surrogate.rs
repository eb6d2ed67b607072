//! Lesson 4: re-solve one block at a time, and see that the surrogate value is no bound.

use yew::prelude::*;

use super::formula::{formulas, n, text, vector};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::workshops::{self, Facts, START, facts, lagrangian_terms, series, update_formula};
use super::{LessonProps, page};
use crate::Method;
use crate::internal::{Ink, Moment, Stroke};
use crate::web::page::widgets::{Canvas, Drawing, Select};

const STEPS: usize = 40;
const FIRST_STEP: usize = 4;

fn run(facts: &Facts, batch: usize) -> Vec<Moment> {
    facts.record(Method::Slblr, START, STEPS, batch, |parameters| parameters.first_level = Some(40.0))
}

#[component]
pub fn Surrogate(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let batch = knobs.params.get("blocks").filter(|batch| [2, 4].contains(batch)).unwrap_or(1);
    let moments = use_memo(batch, |&batch| run(&facts, batch));
    let dual = |moment: &Moment| facts.shops.dual([moment.from[0], moment.from[1]]);
    // It opens on a step at which the stale answers matter.
    let telling =
        (FIRST_STEP..STEPS).find(|&step| moments[step - 1].step.value > dual(&moments[step - 1]) + 0.1);
    let step = current(knobs, telling.unwrap_or(FIRST_STEP), STEPS);
    let (shown, now) = (&moments[..step], &moments[step - 1]);
    let lines = vec![
        series("surrogate value L", Ink::Surrogate, Stroke::Solid, shown, |moment| moment.step.value),
        series("bound q", Ink::Bound, Stroke::Solid, shown, dual),
    ];
    let options = vec![("1", "One"), ("2", "Two"), ("4", "All four")];
    let figure = html! {<>
        <div class="inline"><Select id="blocks" label="Shops asked per step" {options} value={batch.to_string()} on_change={knobs.setter::<String>("blocks")} /></div>
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(DualPlane::holding(&facts, shown).with_steps(shown))} label={format!("The path of the prices, now at {}.", vector(&now.from))} />
            <div>
                <Canvas class="strip" drawing={Drawing::of(facts.chart(STEPS, (0.0, 32.0), lines))}
                    label={format!("By step: the surrogate value, now {}, and the bound, now {}.", n(now.step.value), n(dual(now)))} />
                {workshops::table(&facts, &now.from, &now.reading, now.step.blocks.clone())}
            </div>
        </div>
        <Player {step} last={STEPS} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[
            format!(
                "L_k@surrogate = 'cost + λ_k · g_k@violation ; = {} ; = {}@surrogate ; ≥ q@bound ( λ_k ) = {}@bound",
                lagrangian_terms(&now.from, &now.reading), n(now.reading.lagrangian), n(dual(now))
            ),
            update_formula(now),
        ])}
    </>};
    let prose = text(&[
        "Asking every block before every step is dear when there are thousands. So ask just one, and keep the *stale* answers of the rest.",
        "What is still missing from the orders is then a *surrogate* direction. It changes by one block at a time, so the path turns gently, and each step costs a fraction of the work.",
        "The same sum as before now gives the *surrogate value* $L@surrogate$. Stale answers are not the best ones at today's prices, so $L@surrogate$ is never below $q@bound$ and proves nothing. For a bound, all blocks must be asked at the same prices, which the solver does now and then.",
    ]);
    page(figure, prose, below)
}
