//! A button that copies a link, and shows it too in case the clipboard is out of reach.

use wasm_bindgen_futures::{JsFuture, spawn_local};
use yew::prelude::*;

#[derive(Properties, PartialEq)]
pub struct Props {
    /// Gives nothing if the model does not fit in a link.
    pub link: Callback<(), Option<String>>,
}

#[component]
pub fn Share(props: &Props) -> Html {
    let shown = use_state(|| None::<(&'static str, Option<String>)>);
    let (state, make) = (shown.clone(), props.link.clone());
    let onclick = move |_| {
        let Some(link) = make.emit(()) else {
            return state.set(Some(("This model is too large for a link. Send its file instead.", None)));
        };
        let (state, window) = (state.clone(), gloo::utils::window());
        spawn_local(async move {
            let copied = window.is_secure_context()
                && JsFuture::from(window.navigator().clipboard().write_text(&link)).await.is_ok();
            state.set(Some((if copied { "Copied:" } else { "Copy this:" }, Some(link))));
        });
    };
    html! {<>
        <button {onclick}>{"Copy link"}</button>
        if let Some((message, link)) = &*shown {
            <span class="shared" role="status">
                {*message}
                if let Some(link) = link { <input type="text" readonly=true aria-label="Link" value={link.clone()} /> }
            </span>
        }
    </>}
}
