//! Choosing a model: an example, a file, or a generated instance.

use wasm_bindgen::JsValue;
use yew::prelude::*;

use crate::internal::tables::template;
use crate::web::page::examples::{MOST_PAIRS, example, listed};
use crate::web::page::recent::{self, Label, Origin};
use crate::web::page::shell::Edit;
use crate::web::page::source::Source;
use crate::web::page::widgets::{FileChooser, Select, TextField, WorkbookButton, choices};

const TYPES: [(&str, &str); 5] = [
    ("a", "A: roomy"),
    ("b", "B: tighter"),
    ("c", "C: tight"),
    ("d", "D: many near ties"),
    ("e", "E: skewed sizes"),
];

#[derive(Properties, PartialEq)]
pub struct Props {
    pub source: Source,
    pub on_edit: Callback<Edit>,
}

#[component]
pub fn Generator(Props { on_edit, .. }: &Props) -> Html {
    let (parts, failed) = (use_state(|| ["d", "10", "200", "1"].map(str::to_owned)), use_state(|| false));
    let setter = |index: usize| {
        let (parts, failed) = (parts.clone(), failed.clone());
        Callback::from(move |value: String| {
            failed.set(false);
            parts.set(std::array::from_fn(|i| if i == index { value.clone() } else { parts[i].clone() }))
        })
    };
    let (name, on_edit, verdict) =
        (format!("assignment-{}", parts.join("-").replace(' ', "")), on_edit.clone(), failed.clone());
    let onclick = move |_| {
        let made = example(&name);
        verdict.set(made.is_none());
        made.into_iter().for_each(|source| on_edit.emit(Edit::Choose(source)));
    };
    let options = choices(&TYPES);
    html! {
        <details>
            <summary>{"Generate an assignment problem"}</summary>
            <div class="fields">
                <Select id="generate-type" label="Type" {options} value={parts[0].clone()} on_change={setter(0)} />
                for (index, label) in [(1, "Machines"), (2, "Jobs"), (3, "Instance seed")] {
                    <TextField id={format!("generate-{index}")} {label} value={parts[index].clone()} on_change={setter(index)} />
                }
            </div>
            if *failed {
                <p class="notice error" role="alert">
                    {format!("Give whole numbers, with machines times jobs from 1 to {MOST_PAIRS}. For more, use ")}<code>{"slblr generate assignment"}</code>{"."}
                </p>
            }
            <div class="buttons"><button {onclick}>{"Generate"}</button></div>
        </details>
    }
}

fn title(Label { name, origin, saved, .. }: &Label) -> String {
    let date = js_sys::Date::new(&JsValue::from(*saved));
    let day = String::from(date.to_locale_date_string("default", &JsValue::UNDEFINED));
    let verb = if *origin == Origin::Typed { "typed" } else { "opened" };
    format!("{name}, {verb} {day} {}:{:02}:{:02}", date.get_hours(), date.get_minutes(), date.get_seconds())
}

/// A list with nothing chosen starts with a line that says so.
fn options(all: Vec<(AttrValue, AttrValue)>, chosen: &str) -> Vec<(AttrValue, AttrValue)> {
    let is_listed = all.iter().any(|option| option.0 == chosen);
    (!is_listed).then(|| ("".into(), "Choose one…".into())).into_iter().chain(all).collect()
}

#[component]
pub fn Picker(Props { source, on_edit }: &Props) -> Html {
    let chooser = |open: fn(&str) -> Option<Source>| {
        let on_edit = on_edit.clone();
        Callback::from(move |key: String| {
            open(&key).into_iter().for_each(|source| on_edit.emit(Edit::Choose(source)))
        })
    };
    let [example_name, key] = [&source.example, &source.recent].map(|name| name.clone().unwrap_or_default());
    let kept: Vec<_> =
        recent::list().into_iter().map(|(key, label)| (key.into(), title(&label).into())).collect();
    let redraw = use_force_update();
    let forget = move |_| {
        if gloo::utils::window()
            .confirm_with_message("Forget all recent models? Those that you typed are nowhere else.")
            == Ok(true)
        {
            recent::forget_all();
            redraw.force_update();
        }
    };
    html! {<>
        <Select id="example" label="Example" options={options(choices(&listed()), &example_name)} value={example_name} on_change={chooser(example)} />
        <div>if !kept.is_empty() {
            <Select id="recent" label="Recent models" options={options(kept, &key)} value={key} on_change={chooser(recent::open)} />
            <p class="aside">{"They stay in this browser. "}<button class="quiet" onclick={forget}>{"Forget them"}</button></p>
        }</div>
        <p class="aside">
            {"To type an assignment into a spreadsheet: "}
            <WorkbookButton class="quiet" label="Download a template" file="assignment.xlsx" tables={|()| template()} />
        </p>
        <FileChooser on_files={on_edit.reform(Edit::Files)}
            help="MPS or LP, with a .dec if you have one; MathProg, with its .dat; an assignment as a workbook, CSV or text; a job shop as text or .fjs; a JSON schedule or pglib-uc case; the three files of an SMPS program; a certificate to verify" />
        <p class="loaded">
            <code data-testid="model">{&source.model.name}</code>
            if let Some(dec) = &source.dec {
                {" with "}<code data-testid="dec">{&dec.name}</code>{" "}<button class="quiet" onclick={on_edit.reform(|_| Edit::RemoveDec)}>{"Remove the .dec"}</button>
            }
        </p>
    </>}
}
