//! Lesson 4: re-solve one block at a time, and see that the surrogate value is no bound.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::workshops::{self, facts, remark_on_step, series};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n, vector};
use crate::internal::course::runs;
use crate::internal::{Axis, Ink, Moment, Stroke};
use crate::web::page::widgets::{Canvas, Drawing, Select, choices};

const FIRST_STEP: usize = 4;
/// The chart shows so many steps around the present one, so that it can be close enough to tell L from q.
const CHARTED_STEPS: usize = 10;

#[component]
pub fn Surrogate(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let batch = knobs.params.get("blocks").filter(|batch| [2, 4].contains(batch)).unwrap_or(1);
    let moments = use_memo(batch, |&batch| runs::surrogate(&facts.shops, batch));
    let dual = |moment: &Moment| facts.shops.dual([moment.from[0], moment.from[1]]);
    // It opens on a step at which the stale answers matter.
    let telling = (FIRST_STEP..moments.len())
        .find(|&step| moments[step - 1].step.value > dual(&moments[step - 1]) + 0.1);
    let step = current(knobs, telling.unwrap_or(FIRST_STEP), moments.len());
    let (shown, now) = (&moments[..step], &moments[step - 1]);
    let first = (step - 1) / CHARTED_STEPS * CHARTED_STEPS;
    let heights =
        moments[first..first + CHARTED_STEPS].iter().flat_map(|moment| [moment.step.value, dual(moment)]);
    let heights = Axis::around("", heights.chain([facts.best_bound]), false, 0.08);
    let lines = vec![
        series("surrogate value L", Ink::Surrogate, Stroke::Solid, shown, |moment| moment.step.value),
        series("bound q", Ink::Bound, Stroke::Dashed, shown, dual),
    ];
    let mut chart = facts.chart(moments.len(), (heights.from, heights.to), lines);
    chart.x = Axis::linear("step k", first.max(1) as f64, (first + CHARTED_STEPS) as f64);
    let options = choices(&[("1", "One"), ("2", "Two"), ("4", "All four")]);
    let figure = html! {<>
        <div class="inline"><Select id="blocks" label="Shops asked per step" {options} value={batch.to_string()} on_change={knobs.setter::<String>("blocks")} /></div>
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(DualPlane::holding(&facts, shown).with_steps(shown))} label={format!("The path of the prices, now at {}.", vector(&now.from))} />
            <div>
                <Canvas class="low" drawing={Drawing::of(chart)}
                    label={format!("By step: the surrogate value, now {}, and the bound, now {}.", n(now.step.value), n(dual(now)))} />
                {workshops::table(&facts, &now.from, &now.reading, now.step.blocks.clone())}
            </div>
        </div>
        <Player {step} last={moments.len()} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[equations::surrogate(now, dual(now)), equations::update(now)])}
        <p class="caption aside">{remark_on_step(now)}</p>
    </>};
    let prose = text(&[
        "Asking every block before every step is dear when there are thousands. So ask just one, and keep the *stale* answers of the rest.",
        "What is still missing from the orders is then a *surrogate* direction. It changes by one block at a time, so the path turns gently, and each step costs a fraction of the work. The step sizes are those of the next lesson.",
        "The same sum as before now gives the *surrogate value* $L@surrogate$. Stale answers are not the best ones at today's prices, so $L@surrogate$ is never below $q@bound$ and proves nothing. For a bound, all blocks must be asked at the same prices, which the solver does now and then.",
    ]);
    page(figure, prose, below)
}
