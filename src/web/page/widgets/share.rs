//! A button that copies a link, and shows it too in case the clipboard is out of reach.

use wasm_bindgen_futures::{JsFuture, spawn_local};
use yew::prelude::*;

use crate::web::page::route::Route;
use crate::web::page::source::Source;

#[derive(Clone, Properties, PartialEq)]
pub struct Props {
    pub route: Route,
    /// The model that the link is to hold.
    #[prop_or_default]
    pub source: Option<Source>,
}

impl Props {
    /// Nothing if the model does not fit in a link.
    fn link(&self) -> Option<String> {
        let mut route = self.route.clone();
        if let Some(source) = &self.source {
            route.params = source.in_link(route.params)?;
        }
        Some(route.link())
    }
}

#[component]
pub fn Share(props: &Props) -> Html {
    let shown = use_state_eq(|| None::<(&'static str, Option<String>)>);
    let forgetter = shown.clone();
    use_effect_with(props.clone(), move |_| forgetter.set(None));
    let (state, props) = (shown.clone(), props.clone());
    let onclick = move |_| {
        let Some(link) = props.link() else {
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
