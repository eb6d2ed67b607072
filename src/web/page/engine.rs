//! The page's end of a worker. Dropping it ends the worker at once, and nothing more is heard from it.

use gloo::events::EventListener;
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker, WorkerOptions, WorkerType};
use yew::prelude::*;

use super::source::Source;
use crate::web::protocol::{Job, Reply};

pub struct Engine {
    worker: Worker,
    _listeners: [EventListener; 2],
}

pub const UNSTARTED: &str = "This browser would not start the solver.";
const CRASHED: &str =
    "The solver stopped unexpectedly, perhaps for lack of memory. Solving again starts a fresh one.";

impl Engine {
    /// Starts a job. A worker that fails to load, or that crashes, is reported as [`Reply::Refused`].
    pub fn start(job: &Job, source: &Source, on_reply: Callback<Reply>) -> Option<Self> {
        let build =
            gloo::utils::document().query_selector("meta[name=build]").ok()??.get_attribute("content")?;
        let options = WorkerOptions::new();
        options.set_type(WorkerType::Module);
        let worker = Worker::new_with_options(&format!("{build}/worker_loader.js"), &options).ok()?;
        let json = serde_json::to_string(job).ok()?;
        let opening = Array::of3(
            &json.into(),
            &Uint8Array::from(&*source.model.bytes),
            &Uint8Array::from(source.dec.as_ref().map_or(&[][..], |dec| &dec.bytes)),
        );
        // One stretch is asked for ahead, so that the worker does not wait while the page draws.
        worker.post_message(&opening).and(worker.post_message(&JsValue::NULL)).ok()?;

        let forward = on_reply.clone();
        let on_message = EventListener::new(&worker, "message", move |event| {
            let text = event.unchecked_ref::<MessageEvent>().data().as_string().unwrap_or_default();
            forward.emit(serde_json::from_str(&text).unwrap_or_else(|_| Reply::Refused(CRASHED.to_owned())));
        });
        let on_error =
            EventListener::new(&worker, "error", move |_| on_reply.emit(Reply::Refused(CRASHED.to_owned())));
        Some(Self { worker, _listeners: [on_message, on_error] })
    }

    /// Asks for one more stretch of work.
    pub fn go_on(&self) {
        // Posting to a worker fails only for data that cannot be cloned.
        let _ = self.worker.post_message(&JsValue::NULL);
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

/// Runs a job that needs no model, for as long as it is given.
#[hook]
pub fn use_worker(job: Option<Job>, on_reply: Callback<Reply>) {
    use_effect_with(job, move |job| {
        let engine = job.as_ref().and_then(|job| Engine::start(job, &Source::default(), on_reply.clone()));
        if job.is_some() && engine.is_none() {
            on_reply.emit(Reply::Refused(UNSTARTED.to_owned()));
        }
        move || drop(engine)
    });
}
