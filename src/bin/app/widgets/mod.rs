//! Parts that several views use.

mod canvas;
mod download;

pub use canvas::{Canvas, Drawing};
pub use download::download;
