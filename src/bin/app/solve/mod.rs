//! The view in which a model is chosen and solved.

use slblr::Settings;
use slblr::internal::assignment::{Assignment, Kind};
use slblr::internal::{format_number, orlib, run_charts};
use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

use crate::engine::{Document, Engine};
use crate::protocol::{Job, Reply};
use crate::run::Run;
use crate::widgets::{Canvas, Drawing, download};

const EXAMPLES: [(&str, Kind, usize, usize); 3] = [
    ("Small: 5 machines, 100 jobs", Kind::D, 5, 100),
    ("Medium: 20 machines, 400 jobs", Kind::E, 20, 400),
    ("The paper's size: 20 machines, 1,600 jobs", Kind::D, 20, 1600),
];

fn example(number: usize) -> Document {
    let (_, kind, machines, jobs) = EXAMPLES[number % EXAMPLES.len()];
    let text = orlib::write(&Assignment::generate(kind, machines, jobs, 1));
    Document { name: format!("assignment-{machines}x{jobs}.txt"), bytes: text.into_bytes().into() }
}

pub enum Message {
    Open(Document),
    Maximize(bool),
    Solve,
    Stop,
    Heard(Reply),
    Download,
}

pub struct Solve {
    document: Document,
    dec: Option<Document>,
    maximize: bool,
    run: Run,
}

impl Component for Solve {
    type Message = Message;
    type Properties = ();

    fn create(_: &Context<Self>) -> Self {
        Self { document: example(0), dec: None, maximize: false, run: Run::default() }
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Open(document) if document.name.ends_with(".dec") => self.dec = Some(document),
            Message::Open(document) => (self.document, self.dec, self.run) = (document, None, Run::default()),
            Message::Maximize(maximize) => self.maximize = maximize,
            Message::Solve => {
                let name = self.document.name.clone();
                let job = Job {
                    name,
                    dec_name: self.dec.as_ref().map(|dec| dec.name.clone()),
                    maximize: self.maximize,
                    instance: None,
                    settings: Settings::default(),
                };
                let engine = Engine::start(
                    &job,
                    &self.document,
                    self.dec.as_ref(),
                    context.link().callback(Message::Heard),
                );
                self.run = Run { engine, ..Run::default() };
            }
            Message::Stop => self.run.stop(),
            Message::Heard(reply) => self.run.hear(reply),
            Message::Download => {
                download(&format!("{}.sol", self.document.name), self.run.solution.as_deref().unwrap_or(""))
            }
        }
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (link, run) = (context.link(), &self.run);
        let on_example = link.callback(|event: Event| {
            Message::Open(example(
                event.target_unchecked_into::<HtmlSelectElement>().selected_index() as usize
            ))
        });
        let opener = link.clone();
        let on_file = Callback::from(move |event: Event| {
            let Some(file) =
                event.target_unchecked_into::<HtmlInputElement>().files().and_then(|files| files.get(0))
            else {
                return;
            };
            opener.send_future(async move {
                let (name, file) = (file.name(), gloo::file::File::from(file));
                Message::Open(Document {
                    name,
                    bytes: gloo::file::futures::read_as_bytes(&file).await.unwrap_or_default().into(),
                })
            });
        });
        let on_sense = link.callback(|event: Event| {
            Message::Maximize(event.target_unchecked_into::<HtmlInputElement>().checked())
        });
        let number = |value: Option<f64>| value.map_or("–".to_owned(), |value| format_number(value, 10));
        let outcome = run.outcome.as_ref();
        let status = if run.engine.is_some() {
            "running".to_owned()
        } else {
            outcome.map_or("–".to_owned(), |o| o.status.to_string())
        };
        html! {
            <main>
                <h1>{"slblr"}</h1>
                <p>{"Assign jobs to machines by Surrogate Level-Based Lagrangian Relaxation. Files stay in this browser."}</p>
                <div class="controls">
                    <label>{"Example"}<select onchange={on_example}>
                        for (number, example) in EXAMPLES.iter().enumerate() { <option selected={number == 0}>{example.0}</option> }
                    </select></label>
                    <label>{"Or your model, and then its .dec file"}<input type="file" onchange={on_file} /></label>
                    <label class="check"><input type="checkbox" onchange={on_sense} />{"Maximise"}</label>
                </div>
                <p>{"Model: "}<b data-testid="model">{&self.document.name}</b></p>
                <div class="controls">
                    <button class="primary" disabled={run.engine.is_some()} onclick={link.callback(|_| Message::Solve)}>{"Solve"}</button>
                    <button disabled={run.engine.is_none()} onclick={link.callback(|_| Message::Stop)}>{"Stop"}</button>
                    <button disabled={run.solution.is_none()} onclick={link.callback(|_| Message::Download)}>{"Download solution"}</button>
                </div>
                if let Some(error) = &run.error { <p class="error" role="alert">{error}</p> }
                for note in &run.notes { <p>{note}</p> }
                <dl class="figures">
                    <div><dt>{"Status"}</dt><dd data-testid="status">{status}</dd></div>
                    <div><dt>{"Objective"}</dt><dd data-testid="objective">{number(outcome.and_then(|o| o.objective))}</dd></div>
                    <div><dt>{"Bound"}</dt><dd data-testid="bound">{number(outcome.and_then(|o| o.bound))}</dd></div>
                </dl>
                if !run.samples.is_empty() {
                    <Canvas drawing={Drawing::of(run_charts::values(&run.samples, true))} label="Cost, bound and level by iteration" />
                }
            </main>
        }
    }
}
