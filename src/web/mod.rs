//! The site: a page, the worker that solves for it, and what they say to each other.
//!
//! The page and the worker are separate WebAssembly modules, and each holds only what its main reaches. Nothing here
//! may be exported with `#[wasm_bindgen]`, since an export would go into both.

pub mod page;
mod protocol;
pub mod worker;
