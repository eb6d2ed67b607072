//! The best solution of a routing model: each vehicle's stops in order.

use std::rc::Rc;

use yew::prelude::*;

use crate::internal::Itinerary;
use crate::web::page::widgets::{download, figure};

pub fn card(routes: &[Itinerary], table: &Rc<str>, stem: &str) -> Html {
    let (used, idle): (Vec<&Itinerary>, Vec<_>) = routes.iter().partition(|route| !route.stops.is_empty());
    let (name, table) = (format!("{stem}-routes.csv"), table.clone());
    let remark = match idle.len() {
        0 => String::new(),
        1 => " One more vehicle stays there.".to_owned(),
        count => format!(" {count} more vehicles stay there."),
    };
    html! {
        <section class="card">
            <h2>{"Routes"}</h2>
            <table class="routes" data-testid="routes">
                <thead><tr><th scope="col">{"Vehicle"}</th><th scope="col">{"Stops in order"}</th><th scope="col" class="number">{"Cost"}</th></tr></thead>
                <tbody>
                    for route in used {
                        <tr><th scope="row">{&route.vehicle}</th><td>{route.stops.join("\u{a0}→ ")}</td><td class="number">{figure(Some(route.cost))}</td></tr>
                    }
                </tbody>
            </table>
            <p class="aside">{"Each route starts and ends at the depot."}{remark}</p>
            <div class="buttons">
                <button onclick={move |_| download(&name, &table)}>{"Download routes"}</button>
            </div>
        </section>
    }
}
