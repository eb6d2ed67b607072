//! The view that runs small versions of the modelling examples.

use yew::prelude::*;

use super::route::Knobs;
use super::run::Run;
use super::source::Source;
use super::widgets::TextField;
use crate::web::protocol::{Job, Reply, Shown, Task};

struct Example {
    name: &'static str,
    title: &'static str,
    question: &'static str,
    /// Whether decomposition helps, and why.
    verdict: &'static str,
}

const EXAMPLES: [Example; 6] = [
    Example {
        name: "category_scheduling",
        title: "Categories",
        question: "Jobs of one category can run together, and no others can. Some jobs wait for others, and some are due. How soon can all be done?",
        verdict: "No. The categories would be the blocks, but they compete for one stretch of time, and at any prices each can take a fraction of every phase. What helps is the formulation: a row of phases in place of a big M for each pair of jobs.",
    },
    Example {
        name: "longest_path",
        title: "Longest path",
        question: "The shortest path from A to B is an easy flow problem. Why does turning “minimise” into “maximise” not give the longest one?",
        verdict: "No. Pricing the rows against loops leaves one flow problem, whose LP has whole solutions anyway. Prices cannot beat the LP bound when the blocks are no harder than their LPs. Adding the cuts only when they are needed is what helps.",
    },
    Example {
        name: "matching_frontier",
        title: "Fair matching",
        question: "Pair up the points. The least total length may give one pair a very long way. What lies between efficient and fair?",
        verdict: "No. Pricing the points leaves single binaries, and so the LP bound. But a weight is a price on the longest pair, and the points that no weighting finds are a duality gap that you can see.",
    },
    Example {
        name: "min_function",
        title: "Minimum of two",
        question: "A model needs y = min(x1, x2). Is it enough to keep y below both, and to reward it in the objective?",
        verdict: "No. Four columns are a single block. The failed trick is a price put on a condition by guesswork, and shows why a price alone does not make a solution right.",
    },
    Example {
        name: "empty_box",
        title: "Empty box",
        question: "What is the largest rectangle, with sides along the axes, that holds none of the points? And the largest box in space?",
        verdict: "Hardly. Each axis is a block, and a row for each point ties them. But with only two or three blocks, the prices let every point be half outside on each axis, so the bound is weak and branching does the work.",
    },
    Example {
        name: "hostile_brothers",
        title: "Hostile brothers",
        question: "Brothers who cannot stand each other share a square plot. Where should they build, so that the closest two are furthest apart?",
        verdict: "No. Each brother would be a block, but every pair ties two of them, and not linearly. This is a heuristic: each step is a plain LP, and nothing is proved.",
    },
];

#[derive(Properties, PartialEq)]
pub struct Props {
    pub example: String,
    pub knobs: Knobs,
}

impl Props {
    fn example(&self) -> &'static Example {
        EXAMPLES.iter().find(|known| known.name == self.example).unwrap_or(&EXAMPLES[0])
    }

    fn seed(&self) -> Option<u64> {
        if self.knobs.params.text("seed").is_empty() { Some(1) } else { self.knobs.params.get("seed") }
    }
}

pub struct Gallery {
    run: Run,
}

fn result(Shown { lines, headline, pictures }: &Shown) -> Html {
    html! {<>
        <p>{&headline.0}{": "}<b data-testid="headline">{&headline.1}</b></p>
        // The pictures are made by the examples alone, from numbers.
        <div class="pictures">for picture in pictures { {Html::from_html_unchecked(picture.clone().into())} }</div>
        <ul class="aside">for line in lines { <li>{line}</li> }</ul>
    </>}
}

impl Component for Gallery {
    type Message = Reply;
    type Properties = Props;

    fn create(context: &Context<Self>) -> Self {
        let seed = context.props().seed().ok_or("The seed must be a whole number from 0.".to_owned());
        let job = seed.map(|seed| Job::new(Task::Exhibit(seed), context.props().example().name));
        Self { run: Run::start(job, &Source::default(), context.link().callback(|reply| reply)) }
    }

    fn changed(&mut self, context: &Context<Self>, _: &Props) -> bool {
        *self = <Self as Component>::create(context);
        true
    }

    fn update(&mut self, _: &Context<Self>, reply: Reply) -> bool {
        self.run.hear(reply);
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (props, own) = (context.props(), context.props().example());
        let next = props.seed().map_or(1, |seed| seed.wrapping_add(1));
        html! {<>
            <h1>{"Modelling gallery"}</h1>
            <nav class="exhibits" aria-label="Examples">
                for example in &EXAMPLES {
                    <a href={format!("#/gallery/{}", example.name)} aria-current={(example.name == own.name).then_some("page")}>{example.title}</a>
                }
            </nav>
            <div class="workbench">
                <section class="card">
                    <h2>{own.title}</h2>
                    <p>{own.question}</p>
                    <div class="seed">
                        <TextField id="gallery-seed" label="Seed" placeholder="1" value={props.knobs.params.text("seed").to_owned()} on_change={props.knobs.setter("seed")} />
                        <button onclick={props.knobs.setter("seed").reform(move |_| next)}>{"Next seed"}</button>
                    </div>
                    <h2>{"Does decomposition help?"}</h2>
                    <p data-testid="verdict">{own.verdict}</p>
                    <p class="aside">{"At full size: "}<code>{format!("cargo run --release --example {}", own.name)}</code></p>
                    <p class="aside">{"After Erwin Kalvelagen’s blog “Yet Another Math Programming Consultant”."}</p>
                </section>
                <section class="card" aria-live="polite">
                    <h2 class="unseen">{"Result"}</h2>
                    if let Some(shown) = &self.run.shown { {result(shown)} }
                    else if let Some(error) = &self.run.error { <p class="notice error" role="alert">{error}</p> }
                    else { <p class="aside">{"Solving…"}</p> }
                </section>
            </div>
        </>}
    }
}
