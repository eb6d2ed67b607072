//! The library, through its API.
#![cfg(not(target_arch = "wasm32"))]

mod assignment;
mod formats;
mod instances;
mod methods;
mod reading;
mod support;
