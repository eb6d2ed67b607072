//! The view in which methods or settings race on one instance.

mod chart;
mod race;

use yew::prelude::*;

use self::race::{PRESETS, Race, SLOTS};
use super::route::{Knobs, Params, Route, View};
use super::run::Run;
use super::source::Source;
use super::widgets::{Canvas, Drawing, Select, Share, TextField, download, figure};
use super::{examples, options};
use crate::internal::{format_number, to_svg};
use crate::web::protocol::Reply;

#[derive(Properties, PartialEq)]
pub struct Props {
    /// The model that is in the Solve view, and its settings there.
    pub own: Source,
    pub own_params: Params,
    pub knobs: Knobs,
}

pub enum Message {
    Preset(&'static str),
    Start,
    Stop,
    Heard(usize, Reply),
}

pub struct Compare {
    /// The race that the results belong to. The form may have changed since.
    race: Race,
    runs: Vec<Run>,
}

/// An address without entrants stands for the first preset.
fn knobs_of(props: &Props) -> Knobs {
    if Race::new(&props.knobs.params).entrants.is_empty() {
        let params = Params::parse(PRESETS[0].1);
        let preset: Vec<_> = params.iter().map(|(key, value)| (key.to_owned(), value.to_owned())).collect();
        return Knobs {
            params,
            change: props.knobs.change.reform(move |changes| [preset.clone(), changes].concat()),
        };
    }
    props.knobs.clone()
}

impl Compare {
    fn start(&mut self, context: &Context<Self>, params: &Params) {
        self.race = Race::new(params);
        let source = self.race.source(&context.props().own);
        let start = |(number, entrant): (usize, &race::Entrant)| {
            Run::start(
                self.race.job(entrant, &source, &context.props().own_params),
                &source,
                context.link().callback(move |reply| Message::Heard(number, reply)),
            )
        };
        self.runs = self.race.entrants.iter().enumerate().map(start).collect();
    }

    fn results(&self) -> Html {
        let chart = chart::of(&self.race, &self.runs);
        let rows = self.race.entrants.iter().zip(&self.runs);
        let best = |run: &Run| match run.distances.last() {
            Some(&distance) => format_number(distance, 2),
            None => figure(run.outcome.as_ref().and_then(|outcome| {
                if self.race.solves() { outcome.bound } else { outcome.lagrangian_bound }
            })),
        };
        let label = format!("{}. The table below has each entrant's last value.", chart.title);
        let saved = chart.clone();
        html! {<>
            <Canvas class="tall" drawing={Drawing::of(chart)} {label} />
            <div class="scroll" tabindex="0" role="region" aria-label="Results">
                <table data-testid="results">
                    <thead><tr>
                        <th scope="col">{"Entrant"}</th>
                        if self.race.solves() { <th scope="col" class="number">{"Cost"}</th> }
                        <th scope="col" class="number">{if self.race.watches_prices() { "Distance" } else { "Bound" }}</th>
                        <th scope="col" class="number">{"Iterations"}</th>
                    </tr></thead>
                    <tbody>
                        for (entrant, run) in rows.clone() {
                            <tr>
                                <th scope="row">{entrant.title()}</th>
                                if self.race.solves() { <td class="number">{figure(run.outcome.as_ref().and_then(|outcome| outcome.objective))}</td> }
                                <td class="number">{best(run)}</td>
                                <td class="number">{run.outcome.as_ref().map_or(run.distances.len() as u64, |outcome| outcome.iterations)}</td>
                            </tr>
                        }
                    </tbody>
                </table>
            </div>
            for (entrant, error) in rows.filter_map(|(entrant, run)| Some((entrant, run.error.as_ref()?))) {
                <p class="notice error" role="alert">{entrant.title()}{": "}{error}</p>
            }
            <div class="buttons"><button onclick={move |_| download("race.svg", &to_svg(&saved, (760.0, 440.0)))}>{"Download chart"}</button></div>
        </>}
    }
}

fn entrant_form(knobs: &Knobs, race: &Race, entrant: &race::Entrant) -> Html {
    let (slot, own) = (entrant.slot, knobs.under(&format!("{}.", entrant.slot)));
    let keys: Vec<_> = own.params.iter().map(|(key, _)| (key.to_owned(), String::new())).collect();
    // An entrant exists through its method, so the default is spelt out.
    let named = own.change.reform(|changes: Vec<(String, String)>| {
        changes
            .into_iter()
            .map(|(key, value)| (key, if value.is_empty() { "slblr".to_owned() } else { value }))
            .collect()
    });
    html! {
        <fieldset key={slot}>
            <legend>{format!("Entrant {}", slot.to_uppercase())}</legend>
            {options::fields(&options::METHOD, &Knobs { params: own.params.clone(), change: named }, slot)}
            <details><summary>{"Parameters"}</summary><div class="fields">{options::fields(&options::PARAMETERS, &own, slot)}</div></details>
            if race.entrants.len() > 1 { <button class="quiet" onclick={own.change.reform(move |_| keys.clone())}>{format!("Remove {}", slot.to_uppercase())}</button> }
        </fieldset>
    }
}

fn form(knobs: &Knobs) -> Html {
    let race = Race::new(&knobs.params);
    let instances = [&[("", "The model in the Solve view")][..], &examples::LISTED].concat();
    let measures = [
        ("bound", "The bound from the prices"),
        ("solve", "Cost and bound of a full solve"),
        ("distance", "Distance from the best prices"),
    ];
    let measures = measures[..if race.knows_best_prices() { 3 } else { 2 }].to_vec();
    let value = |key: &str| knobs.params.text(key).to_owned();
    let free = SLOTS.into_iter().find(|&slot| race.entrants.iter().all(|entrant| entrant.slot != slot));
    let on_by =
        knobs.change.reform(|by: String| vec![("by".to_owned(), by), ("limit".to_owned(), String::new())]);
    html! {<>
        <section class="card">
            <h2>{"The race"}</h2>
            <Select id="race-instance" label="Instance" options={instances} value={value("example")} on_change={knobs.setter::<String>("example")} />
            <Select id="race-measure" label="Measure" options={measures} value={value("measure")} on_change={knobs.setter::<String>("measure")} />
            <div class="fields">
                if !race.watches_prices() {
                    <Select id="race-by" label="Against" options={vec![("iterations", "Iterations"), ("time", "Seconds")]} value={value("by")} on_change={on_by}
                        help="Entrants run at once and share your processor." />
                }
                <TextField id="race-limit" label={if race.by_time() { "Seconds" } else { "Iterations" }} placeholder={race.default_limit()} value={value("limit")}
                    on_change={knobs.setter::<String>("limit")} help="What each entrant gets." />
            </div>
        </section>
        <section class="card">
            <h2>{"Entrants"}</h2>
            {for race.entrants.iter().map(|entrant| entrant_form(knobs, &race, entrant))}
            if let Some(slot) = free { <div class="buttons"><button onclick={knobs.setter(&format!("{slot}.method")).reform(|_| "slblr")}>{"Add an entrant"}</button></div> }
        </section>
    </>}
}

impl Component for Compare {
    type Message = Message;
    type Properties = Props;

    fn create(context: &Context<Self>) -> Self {
        let params = knobs_of(context.props()).params;
        let mut view = Self { race: Race::new(&params), runs: Vec::new() };
        view.start(context, &params);
        view
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Preset(query) => {
                let (knobs, preset) = (&context.props().knobs, Params::parse(query));
                let cleared = knobs.params.iter().map(|(key, _)| (key, ""));
                knobs.change.emit(
                    cleared
                        .chain(preset.iter())
                        .map(|(key, value)| (key.to_owned(), value.to_owned()))
                        .collect(),
                );
                self.start(context, &preset);
            }
            Message::Start => self.start(context, &knobs_of(context.props()).params),
            Message::Stop => self.runs.iter_mut().for_each(Run::stop),
            Message::Heard(number, reply) => {
                if let Some(run) = self.runs.get_mut(number) {
                    run.hear(reply);
                }
            }
        }
        true
    }

    fn view(&self, context: &Context<Self>) -> Html {
        let (knobs, link, live) =
            (knobs_of(context.props()), context.link(), self.runs.iter().any(Run::is_live));
        let (race, Props { own, own_params, .. }) = (Race::new(&knobs.params), context.props());
        let (source, params) = (race.source(own), race.with_reading(knobs.params.clone(), own_params));
        let share = Callback::from(move |()| {
            Some(
                Route { view: View::Compare, params: source.in_link(params.clone())?, ..Route::default() }
                    .link(),
            )
        });
        html! {<>
            <h1>{"Compare methods"}</h1>
            <div class="buttons presets" role="group" aria-label="Presets">
                for (title, query) in PRESETS {
                    <button aria-pressed={(Params::parse(query) == knobs.params).to_string()} onclick={link.callback(move |_| Message::Preset(query))}>{title}</button>
                }
            </div>
            <div class="workbench results-first">
                <div class="column">{form(&knobs)}</div>
                <div class="column">
                    <section class="card">
                        <h2 class="unseen">{"Results"}</h2>
                        <div class="buttons">
                            <button class="primary" onclick={link.callback(|_| Message::Start)}>{"Race"}</button>
                            <button disabled={!live} onclick={link.callback(|_| Message::Stop)}>{"Stop"}</button>
                            <Share link={share} />
                            <span class="aside" data-testid="race-status" aria-live="polite">
                                {if live { "Racing…" } else if self.race == Race::new(&knobs.params) { "Finished." } else { "The settings have changed. Race again." }}
                            </span>
                        </div>
                        {self.results()}
                    </section>
                </div>
            </div>
        </>}
    }
}
