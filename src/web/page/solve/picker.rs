//! Choosing a model: an example, a file, or a generated instance.

use web_sys::HtmlInputElement;
use yew::prelude::*;

use crate::web::page::examples::{LISTED, MOST_PAIRS, SHEET, example};
use crate::web::page::shell::Edit;
use crate::web::page::source::Source;
use crate::web::page::widgets::{Select, TextField, download};

const TYPED: &str = "typed";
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
        let parts = parts.clone();
        Callback::from(move |value: String| {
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
    let options = TYPES.to_vec();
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

#[component]
pub fn Picker(Props { source, on_edit }: &Props) -> Html {
    let listed = source.example.as_deref().filter(|name| LISTED.iter().any(|known| known.0 == *name));
    let others = [
        listed.is_none().then_some(("", "Choose one…")),
        Source::has_stored().then_some((TYPED, "The model you last typed")),
    ];
    let options: Vec<_> = others.into_iter().flatten().chain(LISTED).collect();
    let chooser = on_edit.clone();
    let on_change = Callback::from(move |name: String| {
        let chosen = if name == TYPED { Source::stored() } else { example(&name) };
        chosen.into_iter().for_each(|source| chooser.emit(Edit::Choose(source)));
    });
    let opener = on_edit.clone();
    let onchange = move |event: Event| {
        let input: HtmlInputElement = event.target_unchecked_into();
        opener.emit(Edit::Files(input.files().iter().flat_map(crate::web::page::source::files_of).collect()));
        // So that choosing the same file again, after changing it, counts as a change.
        input.set_value("");
    };
    // Without the byte-order mark, Excel takes the names that are added for another encoding.
    let save_template = |_| download("assignment.csv", &format!("\u{feff}{SHEET}"));
    let without_dec = Source { dec: None, example: None, ..source.clone() };
    let remove_dec = on_edit.reform(move |_| Edit::Choose(without_dec.clone()));
    html! {<>
        <Select id="example" label="Example" {options} value={listed.unwrap_or_default().to_owned()} {on_change} />
        <p class="aside">
            {"To type an assignment into a spreadsheet: "}<button class="quiet" onclick={save_template}>{"Download a template"}</button>
        </p>
        <label class="drop">
            <input type="file" multiple=true {onchange} />
            <b>{"Choose files"}</b>{" or drop them here"}
            <small>{"MPS or LP, with a .dec if you have one; an assignment as CSV or text; a job shop as text or .fjs; a JSON schedule or pglib-uc case; the three files of an SMPS program together"}</small>
        </label>
        <p class="loaded">
            <code data-testid="model">{&source.model.name}</code>
            if let Some(dec) = &source.dec {
                {" with "}<code data-testid="dec">{&dec.name}</code>{" "}<button class="quiet" onclick={remove_dec}>{"Remove the .dec"}</button>
            }
        </p>
    </>}
}
