//! The model and its .dec file as text, with a fault marked at its line.

use web_sys::{Element, HtmlDetailsElement, HtmlTextAreaElement};
use yew::prelude::*;

use crate::ReadError;
use crate::web::page::options::in_page_words;
use crate::web::page::shell::Edit;
use crate::web::page::source::{Document, Source};
use crate::web::page::widgets::download;

/// The height of a line in pixels, as `static/style.css` sets it.
const LINE: usize = 20;

#[derive(Properties, PartialEq)]
struct TextProps {
    label: AttrValue,
    placeholder: AttrValue,
    text: AttrValue,
    /// The line at fault, and the cause.
    fault: Option<(usize, String)>,
    on_change: Callback<String>,
}

#[component]
fn Text(TextProps { label, placeholder, text, fault, on_change }: &TextProps) -> Html {
    let (area, backdrop) = (use_node_ref(), use_node_ref());
    let follower = backdrop.clone();
    let onscroll = move |event: Event| {
        let top = event.target_unchecked_into::<Element>().scroll_top();
        follower.cast::<Element>().iter().for_each(|backdrop| backdrop.set_scroll_top(top));
    };
    let (target, contents, line) = (area.clone(), text.clone(), fault.as_ref().map_or(1, |fault| fault.0));
    let go_to_fault = move |_| {
        let Some(area) = target.cast::<HtmlTextAreaElement>() else { return };
        let start: usize = contents.lines().take(line - 1).map(|line| line.encode_utf16().count() + 1).sum();
        let _ = area.focus().and(area.set_selection_range(start as u32, start as u32));
        area.set_scroll_top((line.saturating_sub(4) * LINE) as i32);
    };
    let numbers: String = (1..=text.split('\n').count()).map(|number| format!("{number}\n")).collect();
    let oninput =
        on_change.reform(|event: InputEvent| event.target_unchecked_into::<HtmlTextAreaElement>().value());
    html! {<>
        <div class="editor">
            <div ref={backdrop} class="backdrop" aria-hidden="true">
                <pre>{numbers}</pre>
                if fault.is_some() { <div class="fault" style={format!("top: {}px", (line - 1) * LINE)} /> }
            </div>
            <textarea ref={area} aria-label={label} aria-invalid={fault.is_some().to_string()} {placeholder} value={text} wrap="off" spellcheck="false" {oninput} {onscroll} />
        </div>
        if let Some((line, cause)) = fault {
            <p class="notice error"><button class="quiet" onclick={go_to_fault}>{format!("Line {line}")}</button>{": "}{cause}</p>
        }
    </>}
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub source: Source,
    pub fault: Option<ReadError>,
    pub on_edit: Callback<Edit>,
}

fn texts(Props { source, fault, on_edit }: &Props) -> Html {
    let fault_in = |name: &str| {
        fault
            .as_ref()
            .filter(|fault| fault.file == name)
            .and_then(|fault| Some((fault.line?, in_page_words(&fault.cause))))
    };
    let (with_model, with_dec) = (source.clone(), source.clone());
    let on_model = on_edit.reform(move |text: String| {
        // An example's name would promise what the text no longer is.
        let name = if with_model.example.is_some() { "my-model" } else { &with_model.model.name };
        Edit::Type(Source::new(Document::of_text(name, &text), with_model.dec.clone()))
    });
    let on_dec = on_edit.reform(move |text: String| {
        let dec = (!text.is_empty()).then(|| Document::of_text(&with_dec.dec_name(), &text));
        Edit::Type(Source::new(with_dec.model.clone(), dec))
    });
    let blank = on_edit.reform(|_| Edit::Choose(Source::new(Document::of_text("my-model", ""), None)));
    let files: Vec<_> = [&source.model]
        .into_iter()
        .chain(&source.dec)
        .filter_map(|file| Some((file.name.clone(), file.text()?.to_owned())))
        .collect();
    let save = move |_| files.iter().for_each(|(name, text)| download(name, text));
    html! {<>
        if let Some(text) = source.model.text() {
            <Text label="Model text" placeholder="Type or paste a model, or cells from a spreadsheet." text={text.to_owned()} fault={fault_in(&source.model.name)} on_change={on_model} />
            if let Some(text) = source.dec.as_ref().map_or(Some(""), Document::text) {
                <div class="short">
                    <Text label="Blocks, as a .dec file" placeholder="Blocks, as a .dec file. Leave this empty to have them found." text={text.to_owned()} fault={fault_in(&source.dec_name())} on_change={on_dec} />
                </div>
            }
        } else {
            <p>{"This file is packed, not in UTF-8, or over 500 kB, so it cannot be edited here."}</p>
        }
        <div class="buttons">
            <button onclick={blank}>{"Start empty"}</button>
            <button onclick={save} disabled={source.model.text().is_none()}>{"Download model"}</button>
        </div>
    </>}
}

#[component]
pub fn Editor(props: &Props) -> Html {
    // A long text is slow to lay out, so it is there only while it shows.
    let open = use_state(|| false);
    let (toggler, revealer) = (open.clone(), open.clone());
    let ontoggle =
        move |event: Event| toggler.set(event.target_unchecked_into::<HtmlDetailsElement>().open());
    let has_fault =
        props.fault.as_ref().is_some_and(|fault| fault.line.is_some()) && props.source.model.text().is_some();
    use_effect_with(has_fault, move |&has_fault| {
        if has_fault {
            revealer.set(true);
        }
    });
    html! {
        <details open={*open} {ontoggle}>
            <summary>{"Edit or paste as text"}</summary>
            if *open { {texts(props)} }
        </details>
    }
}
