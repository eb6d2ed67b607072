//! The choice of rows to relax, and the bounds that it gives.

use yew::prelude::*;

use crate::internal::text::counted;
use crate::internal::{RowFamily, format_number};
use crate::web::page::options::{NO_FAMILY, RELAX};
use crate::web::page::route::Knobs;
use crate::web::page::run::Run;
use crate::web::page::widgets::{conflict, download};

fn chooser(families: &[RowFamily], knobs: &Knobs) -> Html {
    let choice = |own: &RowFamily| {
        let chosen = families.iter().filter(|other| (other.relaxed > 0) != (other.name == own.name));
        let names = Some(chosen.map(|other| &*other.name).collect::<Vec<_>>().join(","))
            .filter(|names| !names.is_empty());
        let names = names.unwrap_or(NO_FAMILY.to_owned());
        let part = (1..own.rows).contains(&own.relaxed).then(|| format!(", {} of them relaxed", own.relaxed));
        html! {
            <label class="check">
                <input type="checkbox" checked={own.relaxed > 0} onchange={knobs.setter::<String>(RELAX).reform(move |_| names.clone())} />
                <span><code>{&own.name}</code>{" "}<small>{counted(own.rows, "row")}{part}</small></span>
            </label>
        }
    };
    html!(<fieldset class="families"><legend>{"Rows to relax"}</legend>{for families.iter().map(choice)}</fieldset>)
}

fn verdict(lp: Option<f64>, lagrangian: Option<f64>, sign: f64) -> String {
    let shown =
        |value: Option<f64>| value.map_or("not found in time".to_owned(), |value| format_number(value, 7));
    let why = match lp.zip(lagrangian).map(|(lp, own)| sign * (own - lp) / lp.abs().max(1e-9)) {
        Some(lead) if lead > 1e-4 => " These blocks see something that the LP misses.",
        Some(lead) if lead > -1e-3 => {
            " These blocks gain nothing on the LP so far. Try keeping more rows in them."
        }
        Some(_) => " The prices have not settled yet. At their best they reach the LP bound at least.",
        None => "",
    };
    format!("LP bound: {}. Lagrangian bound after a few seconds: {}.{why}", shown(lp), shown(lagrangian))
}

pub fn view(
    inspection: &Run,
    bounds: &Run,
    knobs: &Knobs,
    stem: &str,
    on_bounds: Callback<MouseEvent>,
) -> Html {
    let Some(choice) = &inspection.choice else { return Html::default() };
    let (name, dec) = (format!("{stem}.dec"), choice.dec.clone());
    html! {<>
        {chooser(&choice.families, knobs)}
        <div class="buttons">
            <button onclick={on_bounds} disabled={dec.is_none() || bounds.is_live()}>{"Compare the bounds"}</button>
            <button disabled={dec.is_none()} onclick={move |_| dec.iter().for_each(|dec| download(&name, dec))}>{"Download .dec"}</button>
            if !knobs.params.text(RELAX).is_empty() {
                <button class="quiet" onclick={knobs.setter::<String>(RELAX).reform(|_| String::new())}>{"Undo my choice"}</button>
            }
        </div>
        <p data-testid="bounds" role="status">
            if bounds.is_live() { {"Working out both bounds…"} }
            {bounds.bounds.map(|own| verdict(own.lp, own.lagrangian, own.sign))}
            {bounds.infeasible.is_some().then_some("The model is infeasible, so it has no bounds to compare.")}
            {bounds.error.clone()}
        </p>
        if let Some(why) = bounds.infeasible.as_ref().filter(|why| !why.is_empty()) { {conflict("Why?", why)} }
    </>}
}
