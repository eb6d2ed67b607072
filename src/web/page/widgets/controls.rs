//! Labelled form controls.

use web_sys::{HtmlInputElement, HtmlSelectElement};
use yew::prelude::*;

use crate::internal::format_number;
use crate::web::page::source::files_of;

fn labelled(id: &str, label: &AttrValue, help: &AttrValue, control: Html) -> Html {
    html! {
        <div class="field">
            <label for={id.to_owned()}>{label}</label>
            {control}
            <small id={format!("{id}-help")} hidden={help.is_empty()}>{help}</small>
        </div>
    }
}

#[derive(Properties, PartialEq)]
pub struct TextProps {
    pub id: AttrValue,
    pub label: AttrValue,
    #[prop_or_default]
    pub help: AttrValue,
    #[prop_or_default]
    pub placeholder: AttrValue,
    pub value: AttrValue,
    pub on_change: Callback<String>,
}

#[component]
pub fn TextField(TextProps { id, label, help, placeholder, value, on_change }: &TextProps) -> Html {
    let oninput =
        on_change.reform(|event: InputEvent| event.target_unchecked_into::<HtmlInputElement>().value());
    let input = html! { <input type="text" {id} {value} {placeholder} {oninput} autocomplete="off" aria-describedby={format!("{id}-help")} /> };
    labelled(id, label, help, input)
}

/// A [`Select`]'s options, from fixed ones.
pub fn choices(options: &[(&'static str, &'static str)]) -> Vec<(AttrValue, AttrValue)> {
    options.iter().map(|&(value, title)| (value.into(), title.into())).collect()
}

#[derive(Properties, PartialEq)]
pub struct SelectProps {
    pub id: AttrValue,
    pub label: AttrValue,
    #[prop_or_default]
    pub help: AttrValue,
    /// Each value with its title. A `value` that is not among them shows as the first.
    pub options: Vec<(AttrValue, AttrValue)>,
    pub value: AttrValue,
    pub on_change: Callback<String>,
}

#[component]
pub fn Select(SelectProps { id, label, help, options, value, on_change }: &SelectProps) -> Html {
    let (node, chosen) = (use_node_ref(), options.iter().position(|option| *value == option.0).unwrap_or(0));
    // Once the user has chosen, the `selected` attribute no longer moves the choice.
    let target = node.clone();
    use_effect(move || {
        target.cast::<HtmlSelectElement>().iter().for_each(|select| select.set_selected_index(chosen as i32))
    });
    let onchange =
        on_change.reform(|event: Event| event.target_unchecked_into::<HtmlSelectElement>().value());
    let select = html! {
        <select ref={node} {id} {onchange} aria-describedby={format!("{id}-help")}>
            for (value, title) in options { <option {value}>{title}</option> }
        </select>
    };
    labelled(id, label, help, select)
}

#[derive(Properties, PartialEq)]
pub struct SliderProps {
    pub label: AttrValue,
    /// The least value, the greatest, and the step.
    pub range: (f64, f64, f64),
    pub value: f64,
    pub on_change: Callback<f64>,
}

#[component]
pub fn Slider(SliderProps { label, range, value, on_change }: &SliderProps) -> Html {
    let oninput = on_change
        .reform(|event: InputEvent| event.target_unchecked_into::<HtmlInputElement>().value_as_number());
    // The value goes in after the range, which would otherwise clamp it to 0..100 in whole steps.
    let (node, shown) = (use_node_ref(), *value);
    let target = node.clone();
    use_effect(move || {
        target.cast::<HtmlInputElement>().iter().for_each(|input| input.set_value_as_number(shown))
    });
    html! {
        <div class="slider">
            <span aria-hidden="true">{label}</span>
            <input ref={node} type="range" aria-label={label} min={range.0.to_string()} max={range.1.to_string()} step={range.2.to_string()} {oninput} />
            <b aria-hidden="true">{format_number(*value, 4)}</b>
        </div>
    }
}

#[derive(Properties, PartialEq)]
pub struct FilesProps {
    /// What it takes.
    pub help: AttrValue,
    pub on_files: Callback<Vec<web_sys::File>>,
}

#[component]
pub fn FileChooser(FilesProps { help, on_files }: &FilesProps) -> Html {
    let onchange = on_files.reform(|event: Event| {
        let input: HtmlInputElement = event.target_unchecked_into();
        let files = input.files().iter().flat_map(files_of).collect();
        // So that choosing the same file again, after changing it, counts as a change.
        input.set_value("");
        files
    });
    html! {
        <label class="drop">
            <input type="file" multiple=true {onchange} />
            <b>{"Choose files"}</b>{" or drop them here"}
            <small>{help}</small>
        </label>
    }
}
