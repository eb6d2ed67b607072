//! A run's figures and charts.

use std::rc::Rc;

use web_sys::HtmlInputElement;
use yew::prelude::*;

use super::story::{effort, story};
use crate::Sense;
use crate::internal::{format_number, plain_number, run_charts, trace, uplift};
use crate::web::page::run::Run;
use crate::web::page::widgets::{Canvas, Drawing, conflict, download, figure};

pub fn figures(run: &Run) -> Html {
    let outcome = run.outcome.as_ref();
    let sense =
        outcome.map(|outcome| if outcome.sense == Sense::Maximize { ", maximised" } else { ", minimised" });
    let gap = outcome.and_then(|outcome| outcome.gap).map_or("–".to_owned(), |gap| {
        format!("{}%", format_number(if gap < 1e-9 { 0.0 } else { 100.0 * gap }, 2))
    });
    html! {<>
        <dl class="figures">
            <div><dt>{"Status"}</dt><dd data-testid="status" aria-live="polite">{run.status()}</dd></div>
            <div><dt data-testid="sense">{"Objective"}{sense}</dt><dd class="cost" data-testid="objective">{plain(outcome.and_then(|outcome| outcome.objective))}</dd></div>
            <div><dt>{"Bound"}</dt><dd class="bound" data-testid="bound">{plain(outcome.and_then(|outcome| outcome.bound))}</dd></div>
            <div><dt>{"Gap"}</dt><dd>{gap}</dd></div>
        </dl>
        <p class="aside story" data-testid="story">{story(run)}</p>
        if let Some(effort) = outcome.and_then(effort) { <p class="aside" data-testid="effort">{effort}</p> }
        if let Some(uplift) = outcome.and_then(uplift) {
            <p class="aside" data-testid="uplift">{format!("Uplift, what the generators lose by following the schedule at these prices: {uplift}.")}</p>
        }
        if let Some(why) = outcome.map(|outcome| &outcome.why_infeasible).filter(|why| !why.is_empty()) { {conflict("Why is it infeasible?", why)} }
        for note in run.notes.iter().filter(|note| !note.starts_with("Found ") && (run.is_live() || !note.starts_with("The prices have"))) { <p class="aside">{note.replace("microlp", "a general solver").replace(". a general", ". A general")}</p> }
    </>}
}

/// With a hyphen for a minus, so that it can be copied into other programs.
fn plain(value: Option<f64>) -> String {
    value.map_or_else(|| figure(None), |value| plain_number(value, 10))
}

#[derive(Properties)]
pub struct ChartProps {
    pub samples: Rc<[crate::Progress]>,
    pub stem: String,
    pub zoomed: bool,
    pub on_zoom: Callback<bool>,
}

impl PartialEq for ChartProps {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.samples, &other.samples) && self.zoomed == other.zoomed
    }
}

#[component]
pub fn Charts(ChartProps { samples, stem, zoomed, on_zoom }: &ChartProps) -> Html {
    let (Some(last), &zoomed) = (samples.last(), zoomed) else { return Html::default() };
    let saver = |ending: &str, write: fn(&[crate::Progress]) -> String| {
        let (name, samples) = (format!("{stem}-{ending}"), samples.clone());
        move |_| download(&name, &write(&samples))
    };
    let latest = |pick: fn(&crate::Progress) -> Option<f64>| {
        samples.iter().rev().find_map(pick).map_or("unknown".to_owned(), |value| format_number(value, 7))
    };
    let values = format!(
        "Cost, bound and level by iteration. After {} iterations the cost is {}, the bound {} and the level {}.",
        last.iteration,
        latest(|sample| sample.objective),
        latest(|sample| sample.bound),
        latest(|sample| sample.level)
    );
    let onchange = on_zoom.reform(|event: Event| event.target_unchecked_into::<HtmlInputElement>().checked());
    html! {<>
        <Canvas drawing={Drawing::of(run_charts::values(samples, zoomed))} label={values} />
        <label class="check"><input type="checkbox" checked={zoomed} {onchange} />{"Zoom in on where the run ends"}</label>
        if samples.iter().any(|sample| sample.step.is_some()) {
            <div class="pair">
                <Canvas class="low" drawing={Drawing::of(run_charts::steps(samples))} label={format!("Step size by iteration, last {}.", latest(|sample| sample.step))} />
                <Canvas class="low" drawing={Drawing::of(run_charts::violations(samples))} label={format!("Violation by iteration, last {}.", latest(|sample| sample.violation))} />
            </div>
        }
        <div class="buttons">
            <button onclick={saver("trace.csv", |samples| trace::write(samples, &[], &[]))}>{"Download trace"}</button>
            <button onclick={saver("charts.svg", run_charts::convergence_svg)}>{"Download charts"}</button>
        </div>
    </>}
}
