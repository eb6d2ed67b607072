//! The view in which methods or settings race on one model.

mod chart;
mod form;
mod race;
mod results;

use yew::prelude::*;

use self::race::{PRESETS, Race};
pub use self::race::{complete, keys_of_model};
use self::results::Results;
use super::route::{Knobs, Params, Route, View};
use super::run::Run;
use super::shell::Edit;
use super::source::Source;
use super::widgets::Share;
use crate::web::protocol::Reply;

#[derive(Properties, PartialEq)]
pub struct Props {
    pub knobs: Knobs,
    /// When it changes, the race that the knobs describe is run, unless it just was.
    pub invitations: usize,
    pub on_edit: Callback<Edit>,
    /// The model that is in Solve, and its settings there.
    pub in_solve: Source,
    pub solve_params: Params,
}

pub enum Message {
    Preset(&'static str),
    Start,
    Stop,
    Save,
    Heard(usize, Reply),
}

pub struct Compare {
    /// The race that the form describes, and the one that the runs belong to.
    planned: Race,
    race: Race,
    runs: Vec<Run>,
}

impl Compare {
    fn start(&mut self, context: &Context<Self>) {
        self.race = self.planned.clone();
        let source = self.race.source.clone().unwrap_or_default();
        let start = |(number, entrant): (usize, &race::Entrant)| {
            Run::start(
                self.race.job(entrant),
                &source,
                context.link().callback(move |reply| Message::Heard(number, reply)),
            )
        };
        self.runs = self.race.entrants.iter().enumerate().map(start).collect();
    }

    fn results(&self) -> Results<'_> {
        Results { race: &self.race, runs: &self.runs }
    }
}

impl Component for Compare {
    type Message = Message;
    type Properties = Props;

    fn create(context: &Context<Self>) -> Self {
        let planned = Race::new(&context.props().knobs.params);
        let mut view = Self { race: planned.clone(), planned, runs: Vec::new() };
        view.start(context);
        view
    }

    fn changed(&mut self, context: &Context<Self>, old: &Props) -> bool {
        let new = context.props();
        let is_invited = new.invitations != old.invitations;
        if is_invited || new.knobs.params != old.knobs.params {
            self.planned = Race::new(&new.knobs.params);
        }
        if is_invited && self.planned != self.race {
            self.start(context);
        }
        true
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Preset(query) => {
                let (knobs, preset) = (&context.props().knobs, Params::parse(query));
                let changes = knobs.params.iter().map(|(key, _)| (key, "")).chain(preset.iter());
                knobs.change.emit(changes.map(|(key, value)| (key.to_owned(), value.to_owned())).collect());
                self.planned = Race::new(&preset);
                self.start(context);
            }
            Message::Start => self.start(context),
            Message::Stop => self.runs.iter_mut().for_each(Run::stop),
            Message::Save => self.results().save(),
            Message::Heard(number, reply) => {
                if let Some(run) = self.runs.get_mut(number) {
                    run.hear(reply);
                }
            }
        }
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (params, link) = (&context.props().knobs.params, context.link());
        let is_live = self.runs.iter().any(Run::is_live);
        let route = Route { view: View::Compare, params: params.clone(), ..Route::default() };
        let is_outdated = !is_live && self.race != self.planned;
        html! {<>
            <h1>{"Compare methods"}</h1>
            <div class="buttons presets" role="group" aria-label="Presets">
                for (title, query) in PRESETS {
                    <button aria-pressed={(Params::parse(query) == *params).to_string()} onclick={link.callback(move |_| Message::Preset(query))}>{title}</button>
                }
            </div>
            <div class="workbench results-first">
                <div class="column">{form::view(context.props(), &self.planned)}</div>
                <div class="column">
                    <section class="card">
                        <h2 class="unseen">{"Results"}</h2>
                        <div class="buttons">
                            <button class="primary" onclick={link.callback(|_| Message::Start)}>{"Race"}</button>
                            <button disabled={!is_live} onclick={link.callback(|_| Message::Stop)}>{"Stop"}</button>
                            <Share {route} source={self.planned.source.clone().ok()} />
                            <span class="aside" data-testid="race-status" aria-live="polite">
                                {if is_outdated { "The settings have changed. Race again." } else { self.results().status() }}
                            </span>
                        </div>
                        {self.results().view(link.callback(|_| Message::Save))}
                    </section>
                </div>
            </div>
        </>}
    }
}
