//! Lesson 3: Polyak's step, with a target that is too high or too low.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::workshops::{facts, remark_on_step, series};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n, vector};
use crate::internal::course::runs;
use crate::internal::{Ink, Stroke};
use crate::web::page::widgets::{Canvas, Drawing, Slider};

#[component]
pub fn StepSizes(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let target = knobs.params.number("target", 28.0, 18.0..=34.0);
    let moments = use_memo(target.to_bits(), |_| runs::polyak(&facts.shops, target));
    let step = current(knobs, 8, moments.len());
    let (shown, now) = (&moments[..step], &moments[step - 1]);
    let lines = vec![
        series("bound q", Ink::Bound, Stroke::Solid, shown, |moment| moment.step.value),
        series("target", Ink::Level, Stroke::Dashed, &moments, |_| target),
    ];
    let figure = html! {<>
        <Slider label="Target q̄" range={(18.0, 34.0, 0.5)} value={target} on_change={knobs.setter::<f64>("target")} />
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(DualPlane::holding(&facts, shown).with_steps(shown))} label={format!("The path of the prices, now at {}.", vector(&now.from))} />
            <Canvas class="beside" drawing={Drawing::of(facts.chart(moments.len(), (5.0, 35.0), lines))} label={format!("The bound by step, now {}.", n(now.step.value))} />
        </div>
        <Player {step} last={moments.len()} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[equations::polyak_step(now), equations::update(now)])}
        <p class="caption aside">{remark_on_step(now)}</p>
    </>};
    let prose = text(&[
        "Let the computer climb: move the prices along $g@violation$, ask the shops again, and repeat. A price that would fall below 0 stays at 0. Near a ridge each step crosses it and the next comes back, so the path *zigzags*.",
        "How long should a step be? *Polyak's step* goes as far as it would take to reach a *target* $q̄@level$ if the facet went on for ever.",
        "With the peak's true height as the target, the prices close in. Aim higher, and they overshoot for ever. The catch is that the peak's height is the very thing we are looking for.",
    ]);
    page(figure, prose, below)
}
