//! Workers as the ranks of a run. They share no memory, so the site needs no special headers.

use std::sync::Arc;

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

use crate::internal::Link;

/// The page for the first worker, and the first worker for its helpers.
pub const PARENT: usize = 0;
/// A worker that has nothing to do looks at the clock after at most this many milliseconds.
const LONGEST_REST: u32 = 100;

#[wasm_bindgen(raw_module = "./worker_mail.js")]
extern "C" {
    pub fn post(peer: usize, message: &JsValue);
    pub fn take(peer: usize) -> JsValue;
    /// Returns whether this browser can have helpers.
    #[wasm_bindgen(js_name = hire)]
    fn hire_one(opening: &Array) -> bool;
}

// Imported without wasm-bindgen, whose JavaScript in between could not be suspended.
#[link(wasm_import_module = "./worker_mail.js")]
unsafe extern "C" {
    safe fn rest(milliseconds: u32);
}

pub struct Workers(pub usize);

/// Starts helpers, so that there are `count` workers in all.
pub fn hire(count: usize, opening: &Array) -> Option<Arc<dyn Link>> {
    let helpers = (1..count).take_while(|_| hire_one(opening)).count();
    (helpers > 0).then(|| Arc::new(Workers(1 + helpers)) as _)
}

impl Link for Workers {
    fn ranks(&self) -> usize {
        self.0
    }

    fn send(&self, rank: usize, message: &[u8]) {
        post(rank, &Uint8Array::from(message));
    }

    fn poll(&self, rank: usize) -> Option<Vec<u8>> {
        let next = || take(rank).dyn_into::<Uint8Array>().ok();
        // Messages arrive only while the engine rests.
        next().or_else(|| (rest(0), next()).1).map(|own| own.to_vec())
    }

    /// Blocks differ widely in their times, which about a sweep of waiting steps evens out.
    fn room(&self) -> usize {
        8
    }

    fn rest(&self, looks: u32) {
        rest(looks.clamp(1, LONGEST_REST));
    }
}
