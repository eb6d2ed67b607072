//! Saving a file, without it leaving the browser.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use gloo::file::{Blob, ObjectUrl};
use gloo::timers::callback::Timeout;
use wasm_bindgen::JsCast;
use web_sys::HtmlAnchorElement;
use yew::prelude::*;

use crate::internal::tables::Table;
use crate::web::page::engine::use_worker;
use crate::web::protocol::{Job, Reply, Task};

fn save(name: &str, contents: &[u8]) {
    let url = ObjectUrl::from(Blob::new(contents));
    if let Ok(link) = gloo::utils::document().create_element("a") {
        let link: HtmlAnchorElement = link.unchecked_into();
        link.set_href(&url);
        link.set_download(name);
        link.click();
    }
    // Some browsers fetch the address only after the click has returned.
    Timeout::new(30_000, move || drop(url)).forget();
}

pub fn download(name: &str, contents: &str) {
    save(name, contents.as_bytes());
}

/// Without a byte-order mark, Excel takes names with accents for another encoding.
pub fn download_csv(name: &str, contents: &str) {
    download(name, &format!("{}{contents}", if contents.is_ascii() { "" } else { "\u{feff}" }));
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub label: AttrValue,
    pub file: AttrValue,
    pub tables: Callback<(), Vec<Table>>,
    #[prop_or_default]
    pub class: Classes,
}

/// A worker writes the workbook, so that the page need not hold the code for that.
#[component]
pub fn WorkbookButton(Props { label, file, tables, class }: &Props) -> Html {
    let (job, error) = (use_state(|| None), use_state(|| None));
    let (finisher, complainer, name) = (job.clone(), error.clone(), file.clone());
    let on_reply = Callback::from(move |reply| {
        finisher.set(None);
        match reply {
            Reply::Workbook(packed) => save(&name, &STANDARD.decode(packed).unwrap_or_default()),
            Reply::Refused(cause) => complainer.set(Some(cause)),
            _ => {}
        }
    });
    use_worker((*job).clone(), on_reply);
    let (starter, forgetter, tables) = (job.clone(), error.clone(), tables.clone());
    let onclick = move |_| {
        forgetter.set(None);
        starter.set(Some(Job { tables: tables.emit(()), ..Job::new(Task::Workbook, "") }));
    };
    html! {<>
        <button class={class.clone()} {onclick} aria-busy={job.is_some().to_string()}>{label}</button>
        if let Some(cause) = &*error { <span class="notice error" role="alert">{format!("No workbook was written: {cause}")}</span> }
    </>}
}
