//! The frame around the views: navigation, the address, and the model that Solve and Compare share.

use std::collections::BTreeMap;

use gloo::events::{EventListener, EventListenerOptions};
use gloo::timers::callback::Timeout;
use gloo::utils::{document, window};
use wasm_bindgen::{JsCast, JsValue};
use yew::prelude::*;

use super::compare::Compare;
use super::examples;
use super::gallery::Gallery;
use super::glossary::Glossary;
use super::learn::Learn;
use super::route::{Changes, Knobs, Route, View};
use super::solve::Solve;
use super::source::{self, Document, Source};

/// Browsers limit how often the address may be rewritten, and a dragged slider would pass that.
const ADDRESS_DELAY_MS: u32 = 200;

/// How the user can change the model.
pub enum Edit {
    Files(Vec<web_sys::File>),
    Choose(Source),
    Type(Source),
}

pub enum Message {
    Navigated,
    Change(View, Changes),
    WriteAddress,
    Edit(Edit),
    Opened(Vec<Document>),
}

pub struct Shell {
    view: View,
    /// Where the user last was in each view, so that a run and its settings outlive a look at a lesson.
    routes: BTreeMap<View, Route>,
    source: Source,
    warning: Option<&'static str>,
    changes: [Callback<Changes>; View::ALL.len()],
    on_edit: Callback<Edit>,
    pending: Option<Timeout>,
    _listeners: [EventListener; 3],
}

impl Shell {
    fn route(&self, view: View) -> Route {
        self.routes.get(&view).cloned().unwrap_or(Route { view, ..Route::default() })
    }

    fn follow_address(&mut self) {
        let route = Route::current();
        self.warning = route.too_new.then_some(
            "This link was made by a later version of the page, and may not open as it was meant.",
        );
        let known = self.route(route.view).params;
        let names_another = source::KEYS.iter().any(|key| known.text(key) != route.params.text(key));
        match Source::from_link(&route.params).filter(|_| route.view == View::Solve && names_another) {
            Some(Ok(source)) => self.source = source,
            Some(Err(message)) => self.warning = Some(message),
            None => {}
        }
        document().set_title(&format!("{} · slblr", route.view.title()));
        (self.view, self.pending) = (route.view, None);
        self.routes.insert(route.view, route);
    }

    fn write_address(&self, new_entry: bool) {
        let (history, fragment) = (gloo::utils::history(), self.route(self.view).fragment());
        let write = if new_entry {
            web_sys::History::push_state_with_url
        } else {
            web_sys::History::replace_state_with_url
        };
        // A refusal only leaves the address behind until the next change.
        let _ = write(&history, &JsValue::NULL, "", Some(&fragment));
    }

    fn set_source(&mut self, source: Source, new_entry: bool) {
        let mut route = self.route(View::Solve);
        let before = route.fragment();
        source::KEYS.iter().for_each(|key| route.params.set(key, ""));
        route.params.set("example", source.example.as_deref().unwrap_or_default());
        if new_entry {
            super::options::READING.iter().for_each(|key| route.params.set(key, ""));
        }
        let moved = route.fragment() != before || self.view != View::Solve;
        self.routes.insert(View::Solve, route);
        (self.source, self.view, self.warning) = (source, View::Solve, None);
        if moved {
            self.write_address(new_entry);
        }
    }
}

impl Component for Shell {
    type Message = Message;
    type Properties = ();

    fn create(context: &Context<Self>) -> Self {
        let (link, dropper) = (context.link().clone(), context.link().clone());
        let files = |event: &Event| {
            event
                .unchecked_ref::<DragEvent>()
                .data_transfer()
                .filter(|data| data.types().includes(&"Files".into(), 0))
        };
        let active = EventListenerOptions::enable_prevent_default();
        let listeners = [
            EventListener::new(&window(), "hashchange", move |_| link.send_message(Message::Navigated)),
            EventListener::new_with_options(&window(), "dragover", active, move |event| {
                files(event).iter().for_each(|_| event.prevent_default())
            }),
            EventListener::new_with_options(&window(), "drop", active, move |event| {
                if let Some(data) = files(event) {
                    event.prevent_default();
                    dropper.send_message(Message::Edit(Edit::Files(
                        data.files().iter().flat_map(source::files_of).collect(),
                    )));
                }
            }),
        ];
        let mut shell = Self {
            view: View::Learn,
            routes: BTreeMap::new(),
            source: Source::stored().or_else(|| examples::example(examples::DEFAULT)).unwrap_or_default(),
            warning: None,
            changes: View::ALL
                .map(|view| context.link().callback(move |changes| Message::Change(view, changes))),
            on_edit: context.link().callback(Message::Edit),
            pending: None,
            _listeners: listeners,
        };
        shell.follow_address();
        shell
    }

    fn update(&mut self, context: &Context<Self>, message: Message) -> bool {
        match message {
            Message::Navigated => self.follow_address(),
            Message::Change(view, changes) => {
                let (mut route, link) = (self.route(view), context.link().clone());
                changes.iter().for_each(|(key, value)| route.params.set(key, value));
                self.routes.insert(view, route);
                self.pending.get_or_insert_with(|| {
                    Timeout::new(ADDRESS_DELAY_MS, move || link.send_message(Message::WriteAddress))
                });
            }
            Message::WriteAddress => {
                self.pending = None;
                self.write_address(false);
                return false;
            }
            Message::Edit(Edit::Files(files)) => {
                context.link().send_future(async move {
                    let mut documents = Vec::new();
                    for file in files {
                        documents.push(Document::read(file).await);
                    }
                    Message::Opened(documents)
                });
            }
            Message::Opened(documents) => {
                let documents = match Document::join_smps(documents) {
                    Ok(documents) => documents,
                    Err(warning) => {
                        self.warning = Some(warning);
                        return true;
                    }
                };
                let (mut decs, mut models): (Vec<_>, Vec<_>) =
                    documents.into_iter().partition(Document::is_dec);
                let several = decs.len() > 1 || models.len() > 1;
                if !(decs.is_empty() && models.is_empty()) {
                    let model = models.pop().unwrap_or_else(|| self.source.model.clone());
                    self.set_source(Source { model, dec: decs.pop(), example: None }, true);
                }
                self.warning = several.then_some(
                    "The page takes one model and one .dec file at a time, and took the last of each.",
                );
            }
            Message::Edit(Edit::Choose(source)) => self.set_source(source, true),
            Message::Edit(Edit::Type(source)) => {
                let kept = source.store();
                self.set_source(source, false);
                self.warning = (!kept).then_some(
                    "This browser will not keep the text across a reload. Download the model to keep it.",
                );
            }
        }
        true
    }

    fn view(&self, _: &Context<Self>) -> Html {
        let knobs = |view: View| Knobs {
            params: self.route(view).params,
            change: self.changes[view as usize].clone(),
        };
        html! {<>
            <header class="masthead">
                <a class="brand" href="#/">{"slblr"}<span>{"Lagrangian relaxation, live"}</span></a>
                <nav aria-label="Views">
                    for view in View::ALL.into_iter().filter(|&view| view != View::Home) {
                        <a href={self.route(view).fragment()} aria-current={(view == self.view).then_some("page")}>{view.title()}</a>
                    }
                </nav>
            </header>
            <main>
                <div>if let Some(warning) = self.warning { <p class="notice" role="alert">{warning}</p> }</div>
                <div>if self.view == View::Home { {super::home::view()} }</div>
                <div>if self.view == View::Glossary { <Glossary term={self.route(View::Glossary).part} /> }</div>
                <div>if self.view == View::Learn { <Learn lesson={self.route(View::Learn).part} knobs={knobs(View::Learn)} /> }</div>
                <div hidden={self.view != View::Solve}>
                    <Solve source={self.source.clone()} knobs={knobs(View::Solve)} on_edit={&self.on_edit} shown={self.view == View::Solve} />
                </div>
                <div hidden={self.view != View::Compare}>
                    if self.routes.contains_key(&View::Compare) { <Compare own={self.source.clone()} own_params={self.route(View::Solve).params} knobs={knobs(View::Compare)} /> }
                </div>
                <div>if self.view == View::Gallery { <Gallery example={self.route(View::Gallery).part} knobs={knobs(View::Gallery)} /> }</div>
            </main>
            <footer>
                {"Every number here is computed in your browser. Files never leave it. "}
                {"The method is from Bragin and Tucker, Scientific Reports 12:22417, 2022."}
            </footer>
        </>}
    }
}
