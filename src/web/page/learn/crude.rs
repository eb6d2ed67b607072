//! Lesson 7: crude block solutions against exact ones.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::player::{Player, current};
use super::workshops::series;
use super::{LessonProps, SOUND, page};
use crate::internal::assignment::{Assignment, Kind};
use crate::internal::{Axis, Ink, LineChart, Moment, Stepper, Stroke};
use crate::web::page::widgets::{Canvas, Drawing, Select};
use crate::{Settings, Subsolver};

const STEPS: usize = 60;
const CHOICES: [(&str, &str, Subsolver); 3] = [
    ("crude", "Crude first", Subsolver::Crude),
    ("exact", "Exact", Subsolver::Exact),
    ("crude-only", "Crude only", Subsolver::CrudeOnly),
];

struct Trial {
    moments: Vec<Moment>,
    /// After each step: the best bound so far, and whether branch-and-cut was called.
    bounds: Vec<f64>,
    branched: Vec<bool>,
}

fn trial(subsolver: Subsolver, seed: u64) -> Trial {
    let shop = Assignment::generate(Kind::C, 4, 20, seed.wrapping_add(1));
    let mut settings = Settings::default();
    (settings.subsolver, settings.fast_oracles) = (subsolver, false);
    settings.parameters.first_multipliers = Some(vec![20.0]);
    settings.parameters.first_step = Some(0.8);
    let moments = Stepper::of_lesson(shop.problem(), &settings)
        .and_then(|stepper| stepper.record(STEPS, 1))
        .expect(SOUND);
    let (mut exact, mut best, mut calls) =
        (Stepper::of_lesson(shop.problem(), &Settings::default()).expect(SOUND), f64::NEG_INFINITY, 0);
    let record = |moment: &Moment| {
        best = best.max(exact.at(&moment.from).expect(SOUND).lagrangian);
        (best, std::mem::replace(&mut calls, moment.subsolves.branch_and_cut) < calls)
    };
    let (bounds, branched) = moments.iter().map(record).unzip();
    Trial { moments, bounds, branched }
}

fn chart(trials: &[Trial; 3], chosen: usize, step: usize) -> LineChart {
    let line = |which: usize, ink: Ink, stroke: Stroke| {
        let mut line = series(
            &format!("best bound, {}", CHOICES[which].1.to_lowercase()),
            ink,
            stroke,
            &trials[which].moments[..step],
            |_| 0.0,
        );
        line.points.iter_mut().zip(&trials[which].bounds).for_each(|(point, &bound)| point.1 = bound);
        line
    };
    let series = [line(chosen, Ink::Bound, Stroke::Solid)]
        .into_iter()
        .chain((chosen != 1).then(|| line(1, Ink::Muted, Stroke::Dashed)))
        .collect();
    let y = Axis::around("", trials.iter().flat_map(|trial| trial.bounds.iter().copied()), false, 0.08);
    LineChart { title: String::new(), x: Axis::linear("step k", 1.0, STEPS as f64), y, series }
}

#[component]
pub fn Crude(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let trials = use_memo((), |()| CHOICES.map(|choice| trial(choice.2, *seed)));
    let (chosen, step) = (
        CHOICES.iter().position(|choice| choice.0 == knobs.params.text("solver")).unwrap_or(0),
        current(knobs, 20, STEPS),
    );
    let (own, now) = (&trials[chosen], &trials[chosen].moments[step - 1]);
    let calls =
        |trial: &Trial, steps: usize| trial.branched[..steps].iter().filter(|&&branched| branched).count();
    let gained = now.reading.lagrangian < now.stale - 1e-6;
    let what = match (own.branched[step - 1], gained) {
        (true, true) => "branch-and-cut found a better packing",
        (true, false) => "branch-and-cut found nothing better",
        (false, true) => "rounding the LP gave a better packing",
        (false, false) => "the LP and its roundings gave nothing better",
    };
    let number = |value: f64| crate::internal::format_number(value, 5);
    let options: Vec<_> = CHOICES.iter().map(|choice| (choice.0, choice.1)).collect();
    let figure = html! {<>
        <div class="inline"><Select id="solver" label="How a machine is packed" {options} value={CHOICES[chosen].0} on_change={knobs.setter::<String>("solver")} /></div>
        <Canvas class="low" drawing={Drawing::of(chart(&trials, chosen, step))}
            label={format!("The best bound by step: now {}, against {} with exact solutions.", number(own.bounds[step - 1]), number(trials[1].bounds[step - 1]))} />
        <div class="tally" aria-hidden="true">
            for (index, &branched) in own.branched.iter().enumerate() { <i class={classes!((index < step).then_some(if branched { "dear" } else { "cheap" }))} /> }
        </div>
        <p class="caption" data-testid="caption">
            {format!("Tall bars are calls to branch-and-cut: {} in {step} steps. At step {step}, for machine {}, {what}.", calls(own, step), now.step.blocks.start + 1)}
        </p>
        <Player {step} last={STEPS} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[format!(
            "L@surrogate ( x_'new , λ_k ) = {}@surrogate ; {} L@surrogate ( x_'old , λ_k ) = {}@surrogate",
            number(now.reading.lagrangian), if gained { "<" } else { "=" }, number(now.stale)
        )])}
    </>};
    let prose = text(&[
        "Real blocks are integer programs of their own, and solving them takes most of the time. Here four machines share 20 jobs, and each machine's packing goes to a general solver.",
        "A step does not need the best packing. Any that lowers $L@surrogate$ will do: that is the *surrogate condition*.",
        "So be *crude* first: solve the block's LP and round it. Call *branch-and-cut* only when that fails, and stop it at its first improvement. This is *ordinal optimisation*. The prices end up about as good. Only a proved bound needs exact answers.",
    ]);
    page(figure, prose, below)
}
