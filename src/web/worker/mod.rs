//! The Web Worker that runs the engine, so that the page stays responsive. `static/worker_loader.js` drives it.

mod certificate;
mod gallery;
mod input;
mod mail;
mod questions;
mod session;
#[path = "../../../examples/support/mod.rs"]
#[allow(clippy::field_reassign_with_default, reason = "outside this crate, `Settings` has no literal")]
pub mod support;

use std::cell::RefCell;

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

use self::session::Session;
use crate::web::protocol::{Job, Reply};

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

fn send(reply: &Reply) {
    mail::post(mail::PARENT, &serde_json::to_string(reply).expect_throw("replies are plain data").into());
}

fn open(message: &Array) -> Result<Option<Session>, Reply> {
    let job: Job = serde_json::from_str(&message.get(0).as_string().unwrap_or_default()).map_err(|_| {
        Reply::Refused("The page and its solver are of different versions. Reload the page.".to_owned())
    })?;
    let [model, dec] = [1, 2].map(|part| Uint8Array::new(&message.get(part)).to_vec());
    if message.get(3).is_truthy() {
        session::help(&job, &model, &dec);
        return Ok(None);
    }
    if let Some(reply) = certificate::answer(&job, &model) {
        return Err(reply);
    }
    if let Some(reply) =
        questions::answer(&job, &|| input::read(&job, &model, &dec).map_err(Reply::Unreadable))
    {
        send(&reply);
        return Ok(None);
    }
    let mut session = Session::open(&job, &model, &dec)?;
    session.share(|| mail::hire(job.workers, &message.concat(&Array::of1(&JsValue::TRUE))));
    Ok(Some(session))
}

/// Answers the next message of the page, or of the worker that has hired this one.
pub fn answer() {
    SESSION.with_borrow_mut(|session| {
        if let Some(message) = mail::take(mail::PARENT).dyn_ref::<Array>() {
            *session = open(message).inspect_err(send).ok().flatten();
        }
        if let Some(session) = session {
            send(&session.work());
        }
    });
}
