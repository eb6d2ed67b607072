//! Saving text as a file, without it leaving the browser.

use gloo::file::{Blob, ObjectUrl};
use gloo::timers::callback::Timeout;
use wasm_bindgen::JsCast;
use web_sys::HtmlAnchorElement;

pub fn download(name: &str, contents: &str) {
    let url = ObjectUrl::from(Blob::new(contents));
    if let Ok(link) = gloo::utils::document().create_element("a") {
        let link: HtmlAnchorElement = link.unchecked_into();
        link.set_href(&url);
        link.set_download(name);
        link.click();
    }
    // Some browsers fetch the address only after the click has returned.
    Timeout::new(30_000, move || drop(url)).forget();
}
