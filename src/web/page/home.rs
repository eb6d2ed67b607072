//! The front page.

use gloo::timers::callback::Timeout;
use yew::prelude::*;

use crate::internal::Moment;
use crate::internal::course::{Market, runs};

/// How long a round stays on show, and how many times as long the last one does.
const PACE_MS: u32 = 1400;
const LAST_PAUSE: u32 = 4;
const MACHINES: [&str; 2] = ["A", "B"];
/// The bars end at this price.
const FULL_BAR: f64 = 12.0;

fn job_row(market: &Market, now: &Moment, job: usize) -> Html {
    let takes = |machine: usize| now.reading.values[machine * market.0.jobs + job] > 0.5;
    let takers: Vec<&str> =
        (0..MACHINES.len()).filter(|&machine| takes(machine)).map(|machine| MACHINES[machine]).collect();
    let (state, class) = match takers[..] {
        [] => ("Nobody wants it: pay more ↑".to_owned(), "violation"),
        [only] => (format!("✓ Machine {only} takes it"), "level"),
        _ => ("Both want it: pay less ↓".to_owned(), "violation"),
    };
    html! {
        <div>
            <dt>{"Job "}{job + 1}</dt>
            <dd class="bar"><i style={format!("width: {}%", (100.0 * now.from[job] / FULL_BAR).clamp(0.0, 100.0))} /><b>{format!("{:.2}", now.from[job])}</b></dd>
            <dd {class}>{state}</dd>
        </div>
    }
}

/// The method on the first lesson's example, round by round.
#[component]
fn Auction() -> Html {
    let run = use_memo((), |()| {
        let market = Market::new(0);
        (runs::auction(&market), market)
    });
    let is_still = || {
        gloo::utils::window()
            .match_media("(prefers-reduced-motion: reduce)")
            .ok()
            .flatten()
            .is_some_and(|query| query.matches())
    };
    let (round, is_playing) = (use_state(|| 0), use_state(|| !is_still()));
    let (moments, market) = &*run;
    let (now, next) = (&moments[*round], (*round + 1) % moments.len());
    let mover = round.clone();
    use_effect_with((*is_playing, next), move |&(is_playing, next)| {
        let pace = if next == 0 { LAST_PAUSE * PACE_MS } else { PACE_MS };
        let timer = is_playing.then(|| Timeout::new(pace, move || mover.set(next)));
        move || drop(timer)
    });
    let caption = match now.reading.feasible {
        true => format!(
            "Every job is taken once, at a cost of {}. The prices prove that nothing is cheaper.",
            now.reading.cost
        ),
        false => format!(
            "No plan yet, but the prices already prove that none costs less than {}.",
            (10.0 * now.bound + 1e-9).floor() / 10.0
        ),
    };
    let (toggler, stopper, mover) = (is_playing.clone(), is_playing.clone(), round.clone());
    let step = move |_| {
        stopper.set(false);
        mover.set(next);
    };
    html! {
        <section class="card auction" aria-label="The method at work">
            <p class="aside">{"Two machines share four jobs. Each takes by itself the jobs that pay best and fit. The bars are the jobs' prices."}</p>
            <dl>for job in 0..market.0.jobs { {job_row(market, now, job)} }</dl>
            <p class="caption" data-testid="auction"><b>{"Round "}{*round + 1}{". "}</b>{caption}</p>
            <div class="buttons">
                <button onclick={move |_| toggler.set(!*toggler)}>{if *is_playing { "Pause" } else { "Play" }}</button>
                <button onclick={step}>{"Next round"}</button>
            </div>
        </section>
    }
}

#[component]
pub fn Home() -> Html {
    html! {
        <div class="home">
            <div class="opening">
                <div>
                    <h1>{"Split a hard plan into easy parts, and let prices make them agree"}</h1>
                    <p>
                        {"Many large planning problems are small decisions that share a few rules: each job must be done once, each hour's demand must be met. "}
                        {"slblr puts a price on those rules, so that each machine, nurse or power plant can decide alone. Then it moves the prices until the decisions fit together."}
                    </p>
                    <p>{"This is Lagrangian relaxation. You get a checked plan, and a proof of how much better any plan could be."}</p>
                </div>
                <Auction />
            </div>
            <div class="ways">
                <section class="card">
                    <h2><a href="#/learn">{"Learn"}</a></h2>
                    <p>{"Twelve short lessons on Lagrangian relaxation, each with a live figure and an exercise. You need only linear programming."}</p>
                </section>
                <section class="card">
                    <h2><a href="#/solve">{"Solve a file"}</a></h2>
                    <p>{"Write a model in algebra, or open an MPS or LP file, a spreadsheet or a schedule. Choose the rows to relax, step through the method, and solve it here."}</p>
                </section>
                <section class="card">
                    <h2>{"Go full-size"}</h2>
                    <p>{"The command line has the same engine, with HiGHS and every core. In a copy of the source:"}</p>
                    <pre class="command">{"scripts/run solve model.mps"}</pre>
                </section>
            </div>
        </div>
    }
}
