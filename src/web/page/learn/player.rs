//! Play, pause, step and scrub through a recorded run.

use gloo::timers::callback::Timeout;
use yew::prelude::*;

use crate::web::page::route::Knobs;
use crate::web::page::widgets::Slider;

/// Slow enough to read the formula's numbers change.
const PACE_MS: u32 = 450;

/// The step on show, from 1.
pub fn current(knobs: &Knobs, default: usize, last: usize) -> usize {
    knobs.params.number("step", default as f64, 1.0..=last as f64) as usize
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub step: usize,
    pub last: usize,
    pub on_step: Callback<usize>,
}

#[component]
pub fn Player(Props { step, last, on_step }: &Props) -> Html {
    let (playing, step, last) = (use_state(|| false), *step, *last);
    let (ticker, stopper) = (on_step.clone(), playing.clone());
    use_effect_with((*playing, step), move |&(on, step)| {
        let timer = on.then(|| {
            Timeout::new(
                PACE_MS,
                move || if step < last { ticker.emit(step + 1) } else { stopper.set(false) },
            )
        });
        move || drop(timer)
    });
    let (stopper, mover) = (playing.clone(), on_step.clone());
    let go = Callback::from(move |to: usize| {
        stopper.set(false);
        mover.emit(to.clamp(1, last));
    });
    let (toggler, rewinder) = (playing.clone(), on_step.clone());
    let toggle = move |_| {
        if !*toggler && step == last {
            rewinder.emit(1);
        }
        toggler.set(!*toggler);
    };
    html! {
        <div class="player">
            <div class="buttons">
                <button class="primary" onclick={toggle}>{if *playing { "Pause" } else { "Play" }}</button>
                <button onclick={go.reform(move |_| step - 1)}>{"Back"}</button>
                <button onclick={go.reform(move |_| step + 1)}>{"Step"}</button>
            </div>
            <Slider label="Step k" range={(1.0, last as f64, 1.0)} value={step as f64} on_change={go.reform(|to: f64| to as usize)} />
        </div>
    }
}
