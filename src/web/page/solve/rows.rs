//! The choice of rows to relax, and the bounds that it gives.

use yew::prelude::*;

use crate::internal::text::counted;
use crate::internal::{RowFamily, format_number};
use crate::web::page::options::{NO_FAMILY, RELAX};
use crate::web::page::route::Knobs;
use crate::web::page::run::Run;
use crate::web::page::widgets::{conflict, download};
use crate::web::protocol::Bounds;

/// The box that relaxes one of the families.
pub fn tick(family: &RowFamily, families: &[RowFamily], knobs: &Knobs) -> Html {
    let chosen = families.iter().filter(|other| (other.relaxed > 0) != (other.name == family.name));
    let names = Some(chosen.map(|other| &*other.name).collect::<Vec<_>>().join(","))
        .filter(|names| !names.is_empty());
    let names = names.unwrap_or(NO_FAMILY.to_owned());
    let part =
        (1..family.rows).contains(&family.relaxed).then(|| format!(", {} of them relaxed", family.relaxed));
    html! {
        <label class="check">
            <input type="checkbox" checked={family.relaxed > 0} onchange={knobs.setter::<String>(RELAX).reform(move |_| names.clone())} />
            <span><code>{&family.name}</code>{" "}<small>{counted(family.rows, "row")}{part}</small></span>
        </label>
    }
}

fn chooser(families: &[RowFamily], knobs: &Knobs) -> Html {
    html!(<fieldset class="families"><legend>{"Rows to relax"}</legend>for family in families { {tick(family, families, knobs)} }</fieldset>)
}

/// The bounds that have been found on this model, each with the families that were relaxed.
#[derive(Default)]
pub struct Comparisons(Vec<(String, Bounds)>);

impl Comparisons {
    pub fn add(&mut self, families: &[RowFamily], bounds: Bounds) {
        let name = |family: &RowFamily| {
            if family.relaxed < family.rows {
                format!("some of {}", family.name)
            } else {
                family.name.clone()
            }
        };
        let relaxed: Vec<String> = families.iter().filter(|family| family.relaxed > 0).map(name).collect();
        let relaxed = if relaxed.is_empty() { "nothing".to_owned() } else { relaxed.join(", ") };
        self.0.retain(|(earlier, _)| *earlier != relaxed);
        self.0.push((relaxed, bounds));
    }

    fn view(&self) -> Html {
        let number = |value: Option<f64>| html!(<td class="number">{value.map_or("–".to_owned(), |value| format_number(value, 7))}</td>);
        html! {
            if self.0.len() > 1 {
                <table data-testid="comparisons">
                    <thead><tr><th scope="col">{"Relaxed"}</th><th scope="col" class="number">{"LP bound"}</th><th scope="col" class="number">{"Lagrangian bound"}</th></tr></thead>
                    <tbody>for (relaxed, bounds) in &self.0 { <tr><th scope="row"><code>{relaxed}</code></th>{number(bounds.lp)}{number(bounds.lagrangian)}</tr> }</tbody>
                </table>
            }
        }
    }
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
    earlier: &Comparisons,
    knobs: &Knobs,
    stem: &str,
    on_bounds: Callback<MouseEvent>,
) -> Html {
    let Some(choice) = &inspection.choice else { return Html::default() };
    let (name, dec) = (format!("{stem}.dec"), choice.dec.clone());
    html! {<>
        if choice.algebra.is_none() { {chooser(&choice.families, knobs)} }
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
        {earlier.view()}
    </>}
}
