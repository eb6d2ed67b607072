//! The best solution: as its family draws it, and as tables.

use std::rc::Rc;

use yew::prelude::*;

use super::tables::Tables;
use crate::internal::tables::Family;
use crate::internal::text::counted;
use crate::internal::{MachineLoads, to_svg};
use crate::web::page::widgets::{Canvas, Drawing, download};

fn picture(loads: &Rc<MachineLoads>) -> Html {
    let used: f64 = loads.machines.iter().flat_map(|machine| &machine.1).map(|job| job.1).sum();
    let capacity: f64 = loads.machines.iter().map(|machine| machine.0).sum();
    let label = format!(
        "The jobs on {}. Together they use {used} of a capacity of {capacity}.",
        counted(loads.machines.len(), "machine")
    );
    html! { <Canvas drawing={Drawing(loads.clone())} height={loads.height()} {label} /> }
}

/// `text` is the solution's file.
pub fn card(text: &Rc<str>, families: &Rc<[Family]>, loads: Option<&Rc<MachineLoads>>, stem: &str) -> Html {
    let (name, contents) = (format!("{stem}.sol"), text.clone());
    let save_picture = loads.cloned().map(|loads| {
        let name = format!("{stem}-loads.svg");
        Callback::from(move |_| download(&name, &to_svg(&*loads, (760.0, loads.height()))))
    });
    html! {
        <section class="card">
            <h2>{"Solution"}</h2>
            <div>if let Some(loads) = loads { {picture(loads)} }</div>
            <Tables families={families.clone()} noun="tables" stem={stem.to_owned()} />
            <div class="buttons">
                <button onclick={move |_| download(&name, &contents)}>{"Download solution"}</button>
                if let Some(onclick) = save_picture { <button {onclick}>{"Download picture"}</button> }
            </div>
        </section>
    }
}
