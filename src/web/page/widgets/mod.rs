//! Parts that several views use.

mod canvas;
mod controls;
mod download;
mod share;

pub use canvas::{Canvas, Drawing};
pub use controls::{Select, Slider, TextField};
pub use download::download;
pub use share::Share;

use crate::internal::format_number;

/// A number in full, or a dash for none.
pub fn figure(value: Option<f64>) -> String {
    value.map_or("–".to_owned(), |value| format_number(value, 10))
}
