//! The lessons. Each has a figure with one thing to manipulate, a few sentences, and a question.

mod columns;
mod crude;
mod diagram;
mod dual_function;
mod duality_gap;
mod electricity;
pub mod formula;
mod level;
pub mod plane;
mod player;
mod polygon;
mod prices;
mod proof;
mod question;
mod step_sizes;
mod surrogate;
mod which_rows;
pub mod workshops;

use yew::prelude::*;

use super::glossary::Seed;
use super::route::{Knobs, Route, View};
use super::widgets::{Share, TextField};
use crate::internal::course::{LESSONS, Lesson};

#[derive(Properties, PartialEq)]
pub struct LessonProps {
    pub knobs: Knobs,
    pub seed: u64,
    /// The exercise and the further reading.
    pub below: Html,
}

const VIEWS: [fn(LessonProps) -> Html; LESSONS.len()] = [
    |props| html!(<prices::Prices ..props />),
    |props| html!(<dual_function::DualFunction ..props />),
    |props| html!(<step_sizes::StepSizes ..props />),
    |props| html!(<surrogate::Surrogate ..props />),
    |props| html!(<level::Level ..props />),
    |props| html!(<duality_gap::DualityGap ..props />),
    |props| html!(<crude::Crude ..props />),
    |props| html!(<which_rows::WhichRows ..props />),
    |props| html!(<proof::Proof ..props />),
    |props| html!(<columns::Columns ..props />),
    |props| html!(<electricity::Electricity ..props />),
    |props| html!(<diagram::DiagramLesson ..props />),
];

/// Lays a lesson out: the figure first, then what to make of it.
fn page(figure: Html, text: Html, below: &Html) -> Html {
    html! {
        <div class="lesson">
            <section class="card stage" aria-label="Figure">{figure}</section>
            <div class="prose">{text}{below.clone()}</div>
        </div>
    }
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub lesson: AttrValue,
    pub knobs: Knobs,
}

#[component]
pub fn Learn(Props { lesson, knobs }: &Props) -> Html {
    let by_number = lesson
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1))
        .filter(|&index| index < LESSONS.len());
    let index = LESSONS.iter().position(|known| *lesson == known.slug).or(by_number).unwrap_or(0);
    // A reader who follows "Next" from the foot of a lesson should land at the head of the next one.
    let (heading, arrived) = (use_node_ref(), use_mut_ref(|| false));
    let target = heading.clone();
    use_effect_with(index, move |_| {
        if let Some(heading) = target.cast::<web_sys::HtmlElement>().filter(|_| arrived.replace(true)) {
            let _ = heading.focus();
            gloo::utils::window().scroll_to_with_x_and_y(0.0, 0.0);
        }
    });
    let seed: u64 = knobs.params.get("seed").unwrap_or(0);
    let address = |lesson: &Lesson| Seed(seed).address(&format!("learn/{}", lesson.slug));
    let exercise = use_memo((index, seed), |_| (LESSONS[index].exercise)(seed));
    let below = html! {<>
        <question::Question {exercise} />
        <p class="aside">{"Further reading: "}{LESSONS[index].reading}</p>
    </>};
    // The figure's controls start afresh with the numbers.
    let keys: Vec<String> = knobs.params.iter().map(|(key, _)| key.to_owned()).collect();
    let on_seed = knobs.change.reform(move |seed: String| {
        keys.iter()
            .map(|key| (key.clone(), String::new()))
            .chain([("seed".to_owned(), seed.trim().to_owned())])
            .collect()
    });
    let typed_seed = knobs.params.text("seed").to_owned();
    let is_bad_seed = !typed_seed.is_empty() && typed_seed.parse::<u64>().is_err();
    let route = Route {
        view: View::Learn,
        part: LESSONS[index].slug.to_owned(),
        params: knobs.params.clone(),
        too_new: false,
    };
    html! {<ContextProvider<Seed> context={Seed(seed)}>
        <nav class="lessons" aria-label="Lessons">
            for (number, lesson) in LESSONS.iter().enumerate() {
                <a href={address(lesson)} aria-current={(number == index).then_some("step")}><b>{number + 1}</b>{" "}<span>{lesson.short}</span></a>
            }
        </nav>
        <h1 ref={heading} tabindex="-1">{LESSONS[index].title}</h1>
        // A lesson starts afresh under another seed.
        <div><div key={format!("{index} {seed}")}>{VIEWS[index](LessonProps { knobs: knobs.clone(), seed, below })}</div></div>
        <div class="buttons inline numbers">
            <TextField id="lesson-seed" label="Seed" placeholder="0" value={typed_seed} on_change={&on_seed}
                help={if is_bad_seed { "A seed is a whole number from 0. These are the numbers of seed 0." } else { "" }} />
            <button onclick={on_seed.reform(move |_| seed.wrapping_add(1).to_string())}>{"Try other numbers"}</button>
            <Share {route} />
        </div>
        <nav class="onward" aria-label="Previous and next">
            <span>if let Some(before) = index.checked_sub(1).map(|index| &LESSONS[index]) { <a href={address(before)}>{"← "}{before.title}</a> }</span>
            if let Some(next) = LESSONS.get(index + 1) {
                <a href={address(next)}>{"Next: "}{next.title}{" →"}</a>
            } else {
                <a href="#/compare">{"Next: race the methods →"}</a>
            }
        </nav>
    </ContextProvider<Seed>>}
}
