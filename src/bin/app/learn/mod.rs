//! The lessons. Each has a figure with one thing to manipulate, a few sentences, and a question.

mod crude;
mod dual_function;
mod duality_gap;
mod formula;
mod level;
mod plane;
mod player;
mod polygon;
mod prices;
mod question;
mod step_sizes;
mod surrogate;
mod workshops;

use yew::prelude::*;

use crate::route::Knobs;

const SOUND: &str = "the lessons' examples are sound models";

#[derive(Properties, PartialEq)]
pub struct LessonProps {
    pub knobs: Knobs,
}

struct Lesson {
    /// Its part of the address.
    slug: &'static str,
    short: &'static str,
    title: &'static str,
    view: fn(Knobs) -> Html,
}

const LESSONS: [Lesson; 7] = [
    Lesson {
        slug: "prices",
        short: "Prices",
        title: "Prices in place of constraints",
        view: |knobs| html!(<prices::Prices {knobs} />),
    },
    Lesson {
        slug: "dual-function",
        short: "Dual function",
        title: "The dual function",
        view: |knobs| html!(<dual_function::DualFunction {knobs} />),
    },
    Lesson {
        slug: "step-sizes",
        short: "Step sizes",
        title: "How far to step",
        view: |knobs| html!(<step_sizes::StepSizes {knobs} />),
    },
    Lesson {
        slug: "surrogate",
        short: "Surrogates",
        title: "One block at a time",
        view: |knobs| html!(<surrogate::Surrogate {knobs} />),
    },
    Lesson {
        slug: "level",
        short: "The level",
        title: "A target that corrects itself",
        view: |knobs| html!(<level::Level {knobs} />),
    },
    Lesson {
        slug: "duality-gap",
        short: "The gap",
        title: "From prices to a plan",
        view: |knobs| html!(<duality_gap::DualityGap {knobs} />),
    },
    Lesson {
        slug: "good-enough",
        short: "Good enough",
        title: "Good enough is enough",
        view: |knobs| html!(<crude::Crude {knobs} />),
    },
];

/// Lays a lesson out: the figure first, then what to make of it.
fn page(figure: Html, text: Html, question: Html) -> Html {
    html! {
        <div class="lesson">
            <section class="card stage" aria-label="Figure">{figure}</section>
            <div class="prose">{text}{question}</div>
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
    let address = |lesson: &Lesson| format!("#/learn/{}", lesson.slug);
    html! {<>
        <nav class="lessons" aria-label="Lessons">
            for (number, lesson) in LESSONS.iter().enumerate() {
                <a href={address(lesson)} aria-current={(number == index).then_some("step")}><b>{number + 1}</b>{" "}<span>{lesson.short}</span></a>
            }
        </nav>
        <h1 ref={heading} tabindex="-1">{LESSONS[index].title}</h1>
        {(LESSONS[index].view)(knobs.clone())}
        <nav class="onward" aria-label="Previous and next">
            <span>if let Some(before) = index.checked_sub(1).map(|index| &LESSONS[index]) { <a href={address(before)}>{"← "}{before.title}</a> }</span>
            if let Some(next) = LESSONS.get(index + 1) {
                <a href={address(next)}>{"Next: "}{next.title}{" →"}</a>
            } else {
                <a href="#/compare">{"Next: race the methods →"}</a>
            }
        </nav>
    </>}
}
