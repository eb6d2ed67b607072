//! The models that the user has typed or opened, in the browser's storage.
//!
//! Each has two entries of its own there, a label and the text. So tabs share no list that one could overwrite.
//!
//! Typing changes only a model that was typed on this page since it was loaded. Otherwise it starts a new one, so
//! that neither an example nor a second tab overwrites anything.

use std::cell::RefCell;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::source::{Document, Source};

/// What the keys start with.
const LABEL: &str = "slblr.recent.";
const TEXT: &str = "slblr.model.";
/// Where version 1 kept its one model, in the form that a text still has.
const ONLY_MODEL: &str = "slblr.typed-model";
const VERSION: u32 = 2;
/// The most that are kept of each origin, so that files do not push typed models out.
const MOST_TYPED: usize = 12;
const MOST_FILES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    Typed,
    File,
}

#[derive(Serialize, Deserialize)]
pub struct Label {
    version: u32,
    pub name: String,
    pub origin: Origin,
    /// In milliseconds since 1970.
    pub saved: f64,
}

#[derive(Serialize, Deserialize)]
struct Text {
    version: u32,
    name: String,
    model: String,
    dec: Option<String>,
}

thread_local! {
    /// The latest that the storage would not take. They last as long as the page.
    static UNSTORED: RefCell<Vec<Source>> = const { RefCell::new(Vec::new()) };
}

fn storage() -> Option<web_sys::Storage> {
    gloo::utils::window().local_storage().ok().flatten()
}

fn get<T: DeserializeOwned>(key: &str) -> Option<T> {
    serde_json::from_str(&storage()?.get_item(key).ok()??).ok()
}

fn set(key: &str, value: &impl Serialize) -> Option<()> {
    storage()?.set_item(key, &serde_json::to_string(value).ok()?).ok()
}

fn remove(key: &str) {
    for prefix in [LABEL, TEXT] {
        storage().and_then(|storage| storage.remove_item(&format!("{prefix}{key}")).ok());
    }
}

/// Each one's key and label, from the newest down.
pub fn list() -> Vec<(String, Label)> {
    let Some(storage) = storage() else { return Vec::new() };
    let keys = (0..storage.length().unwrap_or(0)).filter_map(|place| storage.key(place).ok().flatten());
    let labelled = |key: String| Some((key.strip_prefix(LABEL)?.to_owned(), get::<Label>(&key)?));
    let mut all: Vec<_> = keys.filter_map(labelled).collect();
    all.sort_by(|a, b| b.1.saved.total_cmp(&a.1.saved));
    all
}

pub fn origin(key: &str) -> Option<Origin> {
    get::<Label>(&format!("{LABEL}{key}")).map(|label| label.origin)
}

fn source(text: Text) -> Source {
    let mut source = Source::new(Document::of_text(&text.name, &text.model), None);
    source.dec = text.dec.map(|dec| Document::of_text(&source.dec_name(), &dec));
    source
}

pub fn open(key: &str) -> Option<Source> {
    let unstored =
        UNSTORED.with_borrow(|all| all.iter().find(|source| source.recent.as_deref() == Some(key)).cloned());
    unstored
        .or_else(|| Some(Source { recent: Some(key.to_owned()), ..source(get(&format!("{TEXT}{key}"))?) }))
}

pub fn last_typed() -> Option<Source> {
    list().into_iter().filter(|(_, label)| label.origin == Origin::Typed).find_map(|(key, _)| open(&key))
}

/// Forgets all but the newest `most` of an origin.
fn trim(origin: Origin, most: usize) {
    list().iter().filter(|(_, label)| label.origin == origin).skip(most).for_each(|(key, _)| remove(key));
}

fn store(key: &str, source: &Source, origin: Origin) -> Option<()> {
    let name = source.model.name.clone();
    let dec = source.dec.as_ref().map_or(Some(None), |dec| dec.text().map(Some))?.map(str::to_owned);
    let text = Text { version: VERSION, name: name.clone(), model: source.model.text()?.to_owned(), dec };
    let write = || set(&format!("{TEXT}{key}"), &text);
    // Where the storage is full, the copies of files make room for what exists nowhere else.
    write().or_else(|| (origin == Origin::Typed).then(|| trim(Origin::File, 0)).and_then(|()| write()))?;
    set(&format!("{LABEL}{key}"), &Label { version: VERSION, name, origin, saved: js_sys::Date::now() })?;
    trim(origin, if origin == Origin::Typed { MOST_TYPED } else { MOST_FILES });
    Some(())
}

/// Keeps a model under its key, and gives it a new one if it has none. Returns whether it will outlast the page.
pub fn keep(source: &mut Source, origin: Origin) -> bool {
    let new_key = || format!("{:x}", (js_sys::Math::random() * 2f64.powi(48)) as u64);
    let key = source.recent.get_or_insert_with(new_key).clone();
    let is_stored = (!source.model.bytes.is_empty()).then(|| store(&key, source, origin)).flatten().is_some();
    UNSTORED.with_borrow_mut(|all| {
        all.retain(|other| other.recent != source.recent);
        if !is_stored {
            all.insert(0, source.clone());
            all.truncate(MOST_FILES);
        }
    });
    is_stored
}

/// Makes the one model of version 1 a recent one.
pub fn migrate() {
    if get(ONLY_MODEL).is_some_and(|text| keep(&mut source(text), Origin::Typed)) {
        storage().and_then(|storage| storage.remove_item(ONLY_MODEL).ok());
    }
}

pub fn forget_all() {
    list().iter().for_each(|(key, _)| remove(key));
}
