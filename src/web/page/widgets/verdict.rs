//! What the checker has said of a certificate.

use yew::prelude::*;

/// The last line of an acceptance has the bound.
pub fn verdict(verdict: &Result<Vec<String>, String>) -> Html {
    match verdict {
        Ok(lines) => {
            let (bound, sentences) =
                lines.split_last().map_or(("", &[][..]), |(last, rest)| (last.as_str(), rest));
            let bound = bound.rsplit(' ').next().unwrap_or_default();
            html! {
                <p class="notice" data-testid="certificate">
                    <b>{"Accepted. "}</b>{sentences.join(" ")}
                    if !bound.ends_with("inf") { {format!(" No solution is better than {bound}.")} }
                </p>
            }
        }
        Err(cause) => {
            html!(<p class="notice error" data-testid="certificate"><b>{"Refused. "}</b>{cause}</p>)
        }
    }
}
