//! Lesson 7: crude block solutions against exact ones.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::player::{Player, current};
use super::{LessonProps, page};
use crate::internal::course::crude::{STEPS, Step};
use crate::internal::course::equations;
use crate::internal::{Axis, Ink, LineChart, Series, Stroke, format_number};
use crate::web::page::engine::use_worker;
use crate::web::page::route::Knobs;
use crate::web::page::widgets::{Canvas, Drawing, Select, choices};
use crate::web::protocol::{Job, Reply, Task};

/// In the order of the trials.
const CHOICES: [(&str, &str); 3] =
    [("crude", "Crude first"), ("exact", "Exact"), ("crude-only", "Crude only")];
const EXACT: usize = 1;

fn chart(trials: &[Vec<Step>; 3], chosen: usize, step: usize) -> LineChart {
    let line = |which: usize, ink: Ink, stroke: Stroke| {
        let points =
            trials[which][..step].iter().zip(1..).map(|(step, number)| (f64::from(number), step.bound));
        Series::new(&format!("best bound, {}", CHOICES[which].1.to_lowercase()), ink, stroke, points)
    };
    let exact = (chosen != EXACT).then(|| line(EXACT, Ink::Muted, Stroke::Dashed));
    let series = [line(chosen, Ink::Bound, Stroke::Solid)].into_iter().chain(exact).collect();
    let y = Axis::around("", trials.iter().flatten().map(|step| step.bound), false, 0.08);
    LineChart { title: String::new(), x: Axis::linear("step k", 1.0, STEPS as f64), y, series }
}

fn figure(trials: &[Vec<Step>; 3], knobs: &Knobs) -> Html {
    let chosen = CHOICES.iter().position(|choice| choice.0 == knobs.params.text("solver")).unwrap_or(0);
    let step = current(knobs, 20, STEPS);
    let (trial, now) = (&trials[chosen], &trials[chosen][step - 1]);
    let calls = trial[..step].iter().filter(|step| step.has_branched).count();
    let what = match (now.has_branched, now.new < now.old - 1e-6) {
        (true, true) => "branch-and-cut found a better packing",
        (true, false) => "branch-and-cut found nothing better",
        (false, true) => "rounding the LP gave a better packing",
        (false, false) => "the LP and its roundings gave nothing better",
    };
    let [bound, exact] = [now, &trials[EXACT][step - 1]].map(|step| format_number(step.bound, 5));
    html! {<>
        <div class="inline"><Select id="solver" label="How a machine is packed" options={choices(&CHOICES)} value={CHOICES[chosen].0} on_change={knobs.setter::<String>("solver")} /></div>
        <Canvas class="low" drawing={Drawing::of(chart(trials, chosen, step))} label={format!("The best bound by step: now {bound}, against {exact} with exact solutions.")} />
        <div class="tally" aria-hidden="true">
            for (index, made) in trial.iter().enumerate() { <i class={classes!((index < step).then_some(if made.has_branched { "dear" } else { "cheap" }))} /> }
        </div>
        <p class="caption" data-testid="caption">
            {format!("Tall bars are calls to branch-and-cut: {calls} in {step} steps. At step {step}, for machine {}, {what}.", now.machine + 1)}
        </p>
        <Player {step} last={STEPS} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[equations::surrogate_condition(now)])}
    </>}
}

#[component]
pub fn Crude(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let reply = use_state(|| None);
    let hearer = reply.clone();
    use_worker(
        reply.is_none().then(|| Job::new(Task::Trials(*seed), "")),
        Callback::from(move |heard| hearer.set(Some(heard))),
    );
    let figure = match &*reply {
        Some(Reply::Trials(trials)) => figure(trials, knobs),
        Some(Reply::Refused(cause)) => html!(<p class="notice error" role="alert">{cause}</p>),
        _ => html!(<p class="aside waiting">{"Running the three solvers…"}</p>),
    };
    let prose = text(&[
        "Real blocks are integer programs of their own, and solving them takes most of the time. Here four machines share 20 jobs, and each machine's packing goes to a general solver.",
        "A step does not need the best packing. Any that lowers $L@surrogate$ will do: that is the *surrogate condition*.",
        "So be *crude* first: solve the block's LP and round it. Call *branch-and-cut* only when that fails, and stop it at its first improvement. This is *ordinal optimisation*.",
        "The chart shows what exact answers would prove at each run's prices, since only those give a bound. A crude run may well end with the better one. It does not know more: other packings give other directions, so its prices take another path, and after 60 steps either path may be ahead. The gain is in the calls that it saves.",
    ]);
    page(figure, prose, below)
}
