//! The page's Web Worker.

use wasm_bindgen::prelude::wasm_bindgen;

/// `static/worker_loader.js` calls this. Exported from the library, it would draw the engine into the page too.
#[wasm_bindgen]
pub fn answer() {
    slblr::internal::worker::answer();
}

fn main() {
    console_error_panic_hook::set_once();
}
