//! The Web Worker that runs the engine, so that the page stays responsive.

mod gallery;
mod protocol;
mod session;
#[path = "../../../examples/support/mod.rs"]
mod support;

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use crate::protocol::Reply;
use crate::session::Session;

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn send(reply: &Reply) {
    let json = serde_json::to_string(reply).expect_throw("replies are plain data");
    scope().post_message(&json.into()).expect_throw("a string can be posted");
}

fn open(message: &Array) -> Result<Session, Reply> {
    let job = serde_json::from_str(&message.get(0).as_string().unwrap_or_default()).map_err(|_| {
        Reply::Refused("The page and its solver are of different versions. Reload the page.".to_owned())
    })?;
    let [model, dec] = [1, 2].map(|part| Uint8Array::new(&message.get(part)).to_vec());
    Session::open(&job, &model, &dec)
}

fn main() {
    console_error_panic_hook::set_once();
    let mut session = None;
    let on_message = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        if let Some(message) = event.data().dyn_ref::<Array>() {
            session = open(message).inspect_err(send).ok();
        }
        if let Some(session) = &mut session {
            send(&session.work());
        }
    });
    scope().set_onmessage(Some(on_message.into_js_value().unchecked_ref()));
    send(&Reply::Ready);
}
