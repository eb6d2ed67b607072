//! The settings of a race.

use yew::prelude::*;

use super::Props;
use super::race::{self, Race, SLOTS};
use crate::web::page::route::{Changes, Knobs, Params};
use crate::web::page::shell::Edit;
use crate::web::page::widgets::{FileChooser, Select, TextField, choices};
use crate::web::page::{examples, options, source};

/// The values of the two choices that are no examples: the model of this race, and the one in Solve.
const PRESENT: &str = "present";
const IN_SOLVE: &str = "solve";

fn entrant_form(knobs: &Knobs, race: &Race, entrant: &race::Entrant) -> Html {
    let (slot, entrant_knobs) = (entrant.slot, knobs.under(&format!("{}.", entrant.slot)));
    let keys: Vec<_> = entrant_knobs.params.iter().map(|(key, _)| (key.to_owned(), String::new())).collect();
    // An entrant exists through its method, so the default is spelt out.
    let named = entrant_knobs.change.reform(|changes: Vec<(String, String)>| {
        changes
            .into_iter()
            .map(|(key, value)| (key, if value.is_empty() { "slblr".to_owned() } else { value }))
            .collect()
    });
    html! {
        <fieldset key={slot}>
            <legend>{format!("Entrant {}", slot.to_uppercase())}</legend>
            {options::fields(&options::METHOD, &Knobs { params: entrant_knobs.params.clone(), change: named }, slot)}
            <details><summary>{"Parameters"}</summary><div class="fields">{options::fields(&options::PARAMETERS, &entrant_knobs, slot)}</div></details>
            if race.entrants.len() > 1 { <button class="quiet" onclick={entrant_knobs.change.reform(move |_| keys.clone())}>{format!("Remove {}", slot.to_uppercase())}</button> }
        </fieldset>
    }
}

/// The changes that put another model in place, with nothing left of how the last was read.
fn with_model(model: &Params) -> Changes {
    source::KEYS
        .map(str::to_owned)
        .into_iter()
        .chain(race::keys_of_model())
        .map(|key| (key.clone(), model.text(&key).to_owned()))
        .collect()
}

fn model_choice(Props { knobs, in_solve, solve_params, .. }: &Props, race: &Race) -> Html {
    let example = knobs.params.text("example");
    let is_listed = examples::listed().iter().any(|listed| listed.0 == example);
    let is_plain = is_listed && knobs.params.text(options::RELAX).is_empty();
    let present = (!is_plain).then(|| (PRESENT.into(), race.model_name().into()));
    let of_solve = (IN_SOLVE.into(), format!("Take {} from Solve", in_solve.model.name).into());
    let options: Vec<_> = present.into_iter().chain([of_solve]).chain(choices(&examples::listed())).collect();
    let (in_solve, solve_params) = (in_solve.clone(), solve_params.clone());
    let on_change = knobs.change.reform(move |choice: String| match &*choice {
        PRESENT => Changes::new(),
        IN_SOLVE => with_model(&race::model_of_solve(&in_solve, &solve_params)),
        example => with_model(&Params::parse(&format!("example={example}"))),
    });
    html!(<Select id="race-instance" label="Model" {options} value={if is_plain { example } else { PRESENT }.to_owned()} {on_change} />)
}

pub fn view(props: &Props, race: &Race) -> Html {
    let knobs = &props.knobs;
    let measures = [
        ("bound", "The bound from the prices"),
        ("solve", "Cost and bound of a full solve"),
        ("distance", "Distance from the best prices"),
    ];
    let measures = choices(&measures[..if race.knows_best_prices() { 3 } else { 2 }]);
    let value = |key: &str| knobs.params.text(key).to_owned();
    let free = SLOTS.into_iter().find(|&slot| race.entrants.iter().all(|entrant| entrant.slot != slot));
    let on_by =
        knobs.change.reform(|by: String| vec![("by".to_owned(), by), ("limit".to_owned(), String::new())]);
    html! {<>
        <section class="card">
            <h2>{"The race"}</h2>
            {model_choice(props, race)}
            <FileChooser on_files={props.on_edit.reform(Edit::Files)} help="Any model that Solve takes" />
            {options::fields(&options::SENSE, knobs, "race")}
            <Select id="race-measure" label="Measure" options={measures} value={value("measure")} on_change={knobs.setter::<String>("measure")} />
            <div class="fields">
                if !race.watches_prices() {
                    <Select id="race-by" label="Against" options={choices(&[("iterations", "Iterations"), ("time", "Seconds")])} value={value("by")} on_change={on_by}
                        help="Entrants run at once and share your processor." />
                }
                <TextField id="race-limit" label={if race.by_time() { "Seconds" } else { "Iterations" }} placeholder={race.default_limit()} value={value("limit")}
                    on_change={knobs.setter::<String>("limit")} help="What each entrant gets." />
            </div>
        </section>
        <section class="card">
            <h2>{"Entrants"}</h2>
            {for race.entrants.iter().map(|entrant| entrant_form(knobs, race, entrant))}
            if let Some(slot) = free { <div class="buttons"><button onclick={knobs.setter(&format!("{slot}.method")).reform(|_| "slblr")}>{"Add an entrant"}</button></div> }
        </section>
    </>}
}
