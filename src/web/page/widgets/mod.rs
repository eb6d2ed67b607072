//! Parts that several views use.

mod canvas;
mod controls;
mod download;
mod share;
mod verdict;

use yew::prelude::*;

pub use self::canvas::{Canvas, Drag, Drawing};
pub use self::controls::{FileChooser, Select, Slider, TextField, choices};
pub use self::download::{WorkbookButton, download, download_csv};
pub use self::share::Share;
pub use self::verdict::verdict;
use crate::internal::format_number;

/// A number in full, or a dash for none.
pub fn figure(value: Option<f64>) -> String {
    value.map_or("–".to_owned(), |value| format_number(value, 10))
}

/// Why a model is infeasible: a sentence, and the rows that clash.
pub fn conflict(opening: &str, why: &[String]) -> Html {
    html! {
        <div class="notice conflict" data-testid="conflict">
            <p><strong>{opening}{" "}</strong>{why.first().cloned()}</p>
            if why.len() > 1 { <ul>for line in &why[1..] { <li>{line}</li> }</ul> }
        </div>
    }
}
