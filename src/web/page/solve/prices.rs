//! The coupling rows' prices beside their slack.

use std::rc::Rc;

use yew::prelude::*;

use super::tables::Tables;
use crate::internal::format_number;
use crate::internal::tables::Family;
use crate::web::protocol::PricedRows;

pub fn card(PricedRows { rows, count, bound, .. }: &PricedRows, families: &Rc<[Family]>, stem: &str) -> Html {
    let wasted =
        rows.iter().filter(|own| own.1.abs() > 1e-6 && own.2.is_some_and(|slack| slack > 1e-6)).count();
    let number = |value: f64| format_number(if value.abs() < 1e-9 { 0.0 } else { value }, 5);
    html! {
        <section class="card">
            <h2>{"Prices"}</h2>
            <p class="aside">
                {"A price is about how much the bound moves when its row's right-hand side rises by one. Slack is the room that the best solution leaves. "}
                if let Some(bound) = *bound { {format!("These prices give a bound of {}, with what the run has derived from the relaxed rows. ", format_number(if bound.abs() < 1e-9 { 0.0 } else { bound }, 7))} }
                if wasted > 0 { {"A row that has both a price and slack accounts for part of the gap that prices leave. "} }
            </p>
            if families.iter().any(|family| !family.name.is_empty()) {
                <Tables families={families.clone()} noun="price tables" stem={stem.to_owned()} />
                <h3>{"Beside the slack"}</h3>
            }
            if *count > rows.len() { <p class="aside">{format!("These are the {} dearest of {count} rows.", rows.len())}</p> }
            <div class="scroll" tabindex="0" role="region" aria-label="Prices and slack">
                <table data-testid="prices">
                    <thead><tr><th scope="col">{"Row"}</th><th scope="col" class="number">{"Price"}</th><th scope="col" class="number">{"Slack"}</th></tr></thead>
                    <tbody>
                        for (name, price, slack) in rows {
                            <tr><th scope="row">{name}</th><td class="number">{number(*price)}</td><td class="number">{slack.map_or("–".to_owned(), number)}</td></tr>
                        }
                    </tbody>
                </table>
            </div>
        </section>
    }
}
