//! The model and its .dec file as text, with a fault marked at its line.

use web_sys::{Element, HtmlDetailsElement, HtmlTextAreaElement};
use yew::prelude::*;

use super::colours;
use crate::ReadError;
use crate::web::page::options::in_page_words;
use crate::web::page::shell::Edit;
use crate::web::page::source::{Document, Source};
use crate::web::page::widgets::download;

/// The height of a line in pixels, as `static/style.css` sets it.
const LINE: usize = 20;

/// More lines than the editor shows at once.
const COLOURED_LINES: usize = 50;

const HOW_TO_WRITE: &str = "set I := 1..3;
set J := {\"a\", \"b\"};
param room := 1;
param cost{I, J};

var x{i in I, j in J} binary;  # or: >= 0

minimize total:
  sum{i in I, j in J} cost[i,j] * x[i,j];
s.t. once{j in J}: sum{i in I} x[i,j] = 1;
s.t. fits{i in I}: sum{j in J} x[i,j] <= room;

solve;
display x;

data;
param cost : a b :=
  1  4 2
  2  3 5
  3  6 1;
end;
";

#[derive(Properties, PartialEq)]
struct TextProps {
    label: AttrValue,
    placeholder: AttrValue,
    text: AttrValue,
    #[prop_or_default]
    is_coloured: bool,
    fault: Option<ReadError>,
    on_change: Callback<String>,
}

/// The byte at which a fault starts.
fn place_of(text: &str, fault: &ReadError) -> usize {
    let line: usize = text.split_inclusive('\n').take(fault.line.unwrap_or(1) - 1).map(str::len).sum();
    line + text[line..].chars().take(fault.column.unwrap_or(1) - 1).map(char::len_utf8).sum::<usize>()
}

#[component]
fn Text(TextProps { label, placeholder, text, is_coloured, fault, on_change }: &TextProps) -> Html {
    let (area, backdrop) = (use_node_ref(), use_node_ref());
    // The first line that shows, and how far the text has been scrolled to the left.
    let scrolled = use_state_eq(|| (0, 0));
    let (follower, scroller) = (backdrop.clone(), scrolled.clone());
    let onscroll = move |event: Event| {
        let area: Element = event.target_unchecked_into();
        follower.cast::<Element>().iter().for_each(|backdrop| backdrop.set_scroll_top(area.scroll_top()));
        scroller.set((area.scroll_top() as usize / LINE, area.scroll_left()));
    };
    let (place, line) = (
        fault.as_ref().map(|fault| place_of(text, fault)),
        fault.as_ref().and_then(|fault| fault.line).unwrap_or(1),
    );
    let (target, contents) = (area.clone(), text.clone());
    let go_to_fault = move |_| {
        let Some(area) = target.cast::<HtmlTextAreaElement>() else { return };
        let start = contents[..place.unwrap_or(0)].replace("\r\n", "\n").encode_utf16().count() as u32;
        let _ = area.focus().and(area.set_selection_range(start, start));
        area.set_scroll_top((line.saturating_sub(4) * LINE) as i32);
    };
    let numbers: String = (1..=text.split('\n').count()).map(|number| format!("{number}\n")).collect();
    let oninput =
        on_change.reform(|event: InputEvent| event.target_unchecked_into::<HtmlTextAreaElement>().value());
    let (first, left) = *scrolled;
    html! {<>
        <div class={classes!("editor", is_coloured.then_some("coloured"))}>
            <div ref={backdrop} class="backdrop" aria-hidden="true">
                <pre>{numbers}</pre>
                <div>if fault.is_some() { <div class="fault" style={format!("top: {}px", (line - 1) * LINE)} /> }</div>
                if *is_coloured {
                    <div class="colours" style={format!("top: {}px", first * LINE)}>
                        <div style={format!("margin-left: {}px", -left)}>{colours::view(text, first..first + COLOURED_LINES, place)}</div>
                    </div>
                }
            </div>
            <textarea ref={area} aria-label={label} aria-invalid={fault.is_some().to_string()} {placeholder} value={text} wrap="off"
                spellcheck="false" autocapitalize="off" {oninput} {onscroll} />
        </div>
        if let Some(ReadError { column, cause, .. }) = fault {
            <p class="notice error" data-testid="fault">
                <button class="quiet" onclick={go_to_fault}>{format!("Line {line}")}{column.map(|column| format!(", column {column}"))}</button>{": "}{in_page_words(cause)}
            </p>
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
    let fault_in = |name: &str| fault.clone().filter(|fault| fault.file == name && fault.line.is_some());
    let is_algebra = source.model.text().is_some() && source.model.is_mathprog();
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
            <Text label="Model text" placeholder="Write a model in algebra, as shown below. Or paste an LP file, or cells from a spreadsheet." is_coloured={is_algebra} text={text.to_owned()} fault={fault_in(&source.model.name)} on_change={on_model} />
            if let Some(text) = source.dec.as_ref().map_or((!is_algebra && !text.is_empty()).then_some(""), Document::text) {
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
        <details open={source.model.bytes.is_empty()}>
            <summary>{"How to write a model in algebra"}</summary>
            <p class="aside">
                {"The language is GNU MathProg, a part of AMPL. Declare each name before its use, end each statement with a semicolon, and write a product with *. "}
                {"A variable has no lower bound unless it is given one. The examples “In algebra” show more."}
            </p>
            <pre class="command coloured">{colours::view(HOW_TO_WRITE, 0..COLOURED_LINES, None)}</pre>
            <div class="buttons"><button onclick={on_edit.reform(|_| Edit::Choose(Source::new(Document::of_text("my-model", HOW_TO_WRITE), None)))}>{"Start from this"}</button></div>
        </details>
    </>}
}

#[component]
pub fn Editor(props: &Props) -> Html {
    // A long text is slow to lay out, so it is there only while it shows.
    let (open, details) = (use_state_eq(|| false), use_node_ref());
    let (toggler, revealer) = (open.clone(), open.clone());
    let ontoggle = {
        let details = details.clone();
        // The help within has toggles of its own.
        move |_| toggler.set(details.cast::<HtmlDetailsElement>().is_some_and(|details| details.open()))
    };
    let has_fault =
        props.fault.as_ref().is_some_and(|fault| fault.line.is_some()) && props.source.model.text().is_some();
    let algebra = (props.source.model.text().is_some() && props.source.model.is_mathprog())
        .then(|| props.source.model.name.clone());
    use_effect_with((has_fault, algebra), move |(has_fault, algebra)| {
        if *has_fault || algebra.is_some() {
            revealer.set(true);
        }
    });
    let opener = open.clone();
    let write = props.on_edit.reform(move |_| {
        opener.set(true);
        Edit::Choose(Source::new(Document::of_text("my-model", ""), None))
    });
    html! {<>
        <div>if !*open { <div class="buttons"><button onclick={write}>{"Write a model in algebra"}</button></div> }</div>
        <details ref={details} open={*open} {ontoggle}>
            <summary>{"Edit or paste as text"}</summary>
            if *open { {texts(props)} }
        </details>
    </>}
}
