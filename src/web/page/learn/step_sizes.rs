//! Lesson 3: Polyak's step, with a target that is too high or too low.

use yew::prelude::*;

use super::formula::{formulas, n, signed, text, vector};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::workshops::{Facts, START, facts, series, update_formula};
use super::{LessonProps, page};
use crate::Method;
use crate::internal::{Ink, Moment, Stroke, format_number};
use crate::web::page::widgets::{Canvas, Drawing, Slider};

const STEPS: usize = 30;

fn run(facts: &Facts, target: f64) -> Vec<Moment> {
    facts.record(Method::Subgradient, START, STEPS, 4, |parameters| parameters.first_level = Some(target))
}

#[component]
pub fn StepSizes(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let (target, step) = (knobs.params.number("target", 28.0, 18.0..=34.0), current(knobs, 8, STEPS));
    let moments = use_memo(target.to_bits(), |_| run(&facts, target));
    let (shown, now) = (&moments[..step], &moments[step - 1]);
    let lines = vec![
        series("bound q", Ink::Bound, Stroke::Solid, shown, |moment| moment.step.value),
        series("target", Ink::Level, Stroke::Dashed, &moments, |_| target),
    ];
    let figure = html! {<>
        <Slider label="Target q̄" range={(18.0, 34.0, 0.5)} value={target} on_change={knobs.setter::<f64>("target")} />
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(DualPlane::holding(&facts, shown).with_steps(shown))} label={format!("The path of the prices, now at {}.", vector(&now.from))} />
            <Canvas class="beside" drawing={Drawing::of(facts.chart(STEPS, (5.0, 35.0), lines))} label={format!("The bound by step, now {}.", n(now.step.value))} />
        </div>
        <Player {step} last={STEPS} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[
            format!(
                "s_k@step = [ q̄@level − q@bound ( λ_k ) | ‖ g_k@violation ‖^2 ] ; = [ {}@level − {} | {}@violation ] = {}@step",
                n(target), if now.step.value > 0.0 { format_number(now.step.value, 6) } else { signed(now.step.value) }, n(now.step.norm_squared), n(now.step.size)
            ),
            update_formula(now),
        ])}
    </>};
    let prose = text(&[
        "Let the computer climb: move the prices along $g@violation$, ask the shops again, and repeat. Near a ridge each step crosses it and the next comes back, so the path *zigzags*.",
        "How long should a step be? *Polyak's step* goes as far as it would take to reach a *target* $q̄@level$ if the facet went on for ever.",
        "With the peak's true height as the target, the prices close in. Aim higher, and they overshoot for ever. The catch is that the peak's height is the very thing we are looking for.",
    ]);
    page(figure, prose, below)
}
