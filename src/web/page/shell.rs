//! The frame around the views: navigation, the address, and the models that Solve and Compare work on.

use std::collections::BTreeMap;

use gloo::events::{EventListener, EventListenerOptions};
use gloo::timers::callback::Timeout;
use gloo::utils::{document, window};
use wasm_bindgen::{JsCast, JsValue};
use yew::prelude::*;

use super::compare::{self, Compare};
use super::gallery::Gallery;
use super::glossary::Glossary;
use super::home::Home;
use super::learn::Learn;
use super::program_files::ProgramFiles;
use super::recent::{self, Origin};
use super::route::{Changes, Knobs, Route, View};
use super::solve::Solve;
use super::source::{self, Document, Source};
use super::{examples, options};

/// Browsers limit how often the address may be rewritten, and a dragged slider would pass that.
const ADDRESS_DELAY_MS: u32 = 200;

/// How the user can change the model.
pub enum Edit {
    Files(Vec<web_sys::File>),
    Choose(Source),
    Type(Source),
    RemoveDec,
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
    /// The model in Solve. Its address names it, so that Back and a reload bring it back.
    source: Source,
    /// The recent model that typing has made on this page. No other is written over, since another tab may show it.
    typed: Option<String>,
    program: ProgramFiles,
    /// Counts the times that Compare was given a new address or file, upon which it races.
    invitations: usize,
    warning: Option<String>,
    changes: [Callback<Changes>; View::ALL.len()],
    on_edit: Callback<Edit>,
    pending: Option<Timeout>,
    _listeners: [EventListener; 3],
}

impl Shell {
    fn route(&self, view: View) -> Route {
        self.routes.get(&view).cloned().unwrap_or(Route { view, ..Route::default() })
    }

    fn warn(&mut self, warning: Option<&str>) {
        self.warning = warning.map(str::to_owned);
    }

    fn follow_address(&mut self) {
        let mut route = Route::current();
        let too_new = "This link was made by a later version of the page, and may not open as it was meant.";
        self.warn(route.too_new.then_some(too_new));
        let given = route.params.clone();
        match route.view {
            View::Solve => match Source::from_link(&route.params) {
                Some(Ok(source)) => self.source = source,
                Some(Err(message)) => self.warn(Some(message)),
                None => self.source.name_in(&mut route.params),
            },
            View::Compare => {
                compare::complete(&mut route.params, &self.source, &self.route(View::Solve).params);
                self.invitations += 1;
            }
            _ => {}
        }
        if route.view == View::Learn {
            self.routes.remove(&View::Glossary);
        }
        (self.view, self.pending) = (route.view, None);
        let is_completed = route.params != given && !route.too_new;
        self.routes.insert(route.view, route);
        if is_completed {
            self.write_address(false);
        }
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

    /// The view that takes a model: Compare while it shows, and otherwise Solve.
    fn taker(&self) -> View {
        if self.view == View::Compare { View::Compare } else { View::Solve }
    }

    fn model_in(&self, view: View) -> Source {
        let of_compare = (view == View::Compare).then(|| Source::from_link(&self.route(view).params)?.ok());
        of_compare.flatten().unwrap_or_else(|| self.source.clone())
    }

    /// Shows another model, as a new entry in the browser's history, without the `outdated` settings.
    fn go_to(&mut self, source: Source, outdated: &[&str]) {
        if self.pending.take().is_some() {
            self.write_address(false);
        }
        let mut route = self.route(self.taker());
        source.name_in(&mut route.params);
        outdated.iter().for_each(|key| route.params.set(key, ""));
        if route.view == View::Compare && source.model != self.model_in(View::Compare).model {
            compare::keys_of_model().iter().for_each(|key| route.params.set(key, ""));
        }
        let has_moved = route != self.route(self.view);
        (self.view, self.warning) = (route.view, None);
        self.routes.insert(route.view, route);
        match self.view {
            View::Compare => self.invitations += 1,
            _ => self.source = source,
        }
        if has_moved {
            self.write_address(true);
        }
    }

    /// The model in the taker, with other blocks.
    fn set_dec(&mut self, dec: Option<Document>) {
        let before = self.model_in(self.taker());
        let origin = before.recent.as_deref().and_then(recent::origin).unwrap_or(Origin::File);
        let mut source = Source::new(before.model, dec);
        recent::keep(&mut source, origin);
        self.go_to(source, &[options::RELAX]);
    }

    fn open(&mut self, documents: Vec<Document>) {
        let (documents, note) = match self.program.add(documents) {
            Ok(added) => added,
            Err(missing) => return self.warning = Some(missing),
        };
        let documents = Document::join_data(documents, &self.model_in(self.taker()).model);
        let (mut decs, mut models): (Vec<_>, Vec<_>) = documents.into_iter().partition(Document::is_dec);
        let several = decs.len() > 1 || models.len() > 1;
        match (models.pop(), decs.pop()) {
            (Some(model), dec) => {
                let mut source = Source::new(model, dec);
                recent::keep(&mut source, Origin::File);
                self.go_to(source, &options::READING);
            }
            (None, Some(dec)) => self.set_dec(Some(dec)),
            (None, None) => {}
        }
        let took_last = "The page takes one model and one .dec file at a time, and took the last of each.";
        self.warn(several.then_some(took_last).or(note.as_deref()));
    }

    fn type_in(&mut self, mut source: Source) {
        source.recent = self.source.recent.clone().filter(|key| Some(key) == self.typed.as_ref());
        let is_new = source.recent.is_none();
        let is_kept = recent::keep(&mut source, Origin::Typed) || source.model.bytes.is_empty();
        self.typed.clone_from(&source.recent);
        if is_new {
            self.go_to(source, &[]);
        } else {
            self.source = source;
        }
        let unkept = "This browser will not keep the text across a reload. Download the model to keep it.";
        self.warn((!is_kept).then_some(unkept));
    }

    /// That of the lessons, which the glossary passes on.
    fn seed(&self) -> u64 {
        [View::Glossary, View::Learn]
            .into_iter()
            .find_map(|view| self.route(view).params.get("seed"))
            .unwrap_or(0)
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
        recent::migrate();
        let mut shell = Self {
            view: View::Learn,
            routes: BTreeMap::new(),
            source: recent::last_typed().or_else(|| examples::example(examples::DEFAULT)).unwrap_or_default(),
            typed: None,
            program: ProgramFiles::default(),
            invitations: 0,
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
            Message::Opened(documents) => self.open(documents),
            Message::Edit(Edit::Choose(mut source)) => {
                if source.example.is_none() && source.recent.is_none() {
                    recent::keep(&mut source, Origin::Typed);
                }
                self.program = ProgramFiles::default();
                self.go_to(source, &options::READING);
            }
            Message::Edit(Edit::Type(source)) => self.type_in(source),
            Message::Edit(Edit::RemoveDec) => self.set_dec(None),
        }
        true
    }

    fn rendered(&mut self, _: &Context<Self>, _: bool) {
        document().set_title(&format!("{} · slblr", self.view.title()));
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
                <div>if let Some(warning) = &self.warning { <p class="notice" role="alert">{warning}</p> }</div>
                <div>if self.view == View::Home { <Home /> }</div>
                <div>if self.view == View::Glossary { <Glossary term={self.route(View::Glossary).part} seed={self.seed()} /> }</div>
                <div>if self.view == View::Learn { <Learn lesson={self.route(View::Learn).part} knobs={knobs(View::Learn)} /> }</div>
                <div hidden={self.view != View::Solve}>
                    <Solve source={self.source.clone()} knobs={knobs(View::Solve)} on_edit={&self.on_edit} shown={self.view == View::Solve} />
                </div>
                <div hidden={self.view != View::Compare}>
                    if self.routes.contains_key(&View::Compare) {
                        <Compare knobs={knobs(View::Compare)} invitations={self.invitations} on_edit={&self.on_edit}
                            in_solve={self.source.clone()} solve_params={self.route(View::Solve).params} />
                    }
                </div>
                <div>if self.view == View::Gallery { <Gallery example={self.route(View::Gallery).part} knobs={knobs(View::Gallery)} /> }</div>
            </main>
            <footer>
                {format!("slblr {}. ", crate::VERSION)}
                {"Every number here is computed in your browser. Files never leave it. "}
                {"The method is from Bragin and Tucker, Scientific Reports 12:22417, 2022."}
            </footer>
        </>}
    }
}
