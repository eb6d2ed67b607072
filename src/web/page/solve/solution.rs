//! The best solution: as its family draws it, and as a table that can be searched.

use std::rc::Rc;

use yew::prelude::*;

use crate::internal::text::counted;
use crate::internal::{MachineLoads, to_svg};
use crate::web::page::widgets::{Canvas, Drawing, TextField, download, figure};

const MOST_ROWS: usize = 100;

#[derive(Properties, PartialEq)]
pub struct Props {
    /// The solution file.
    pub text: Rc<str>,
    pub loads: Option<Rc<MachineLoads>>,
    pub stem: AttrValue,
}

fn picture(loads: &Rc<MachineLoads>) -> Html {
    let used: f64 = loads.machines.iter().flat_map(|machine| &machine.1).map(|job| job.1).sum();
    let capacity: f64 = loads.machines.iter().map(|machine| machine.0).sum();
    let label = format!(
        "The jobs on {}. Together they use {used} of a capacity of {capacity}.",
        counted(loads.machines.len(), "machine")
    );
    html! { <Canvas drawing={Drawing(loads.clone())} height={loads.height()} {label} /> }
}

#[component]
pub fn SolutionCard(Props { text, loads, stem }: &Props) -> Html {
    let search = use_state(String::new);
    let wanted = search.trim().to_lowercase();
    let entries = text.lines().skip(1).filter_map(|line| line.rsplit_once(' '));
    let matching: Vec<_> =
        entries.filter(|entry| wanted.is_empty() || entry.0.to_lowercase().contains(&wanted)).collect();
    let count = match matching.len() {
        0 => "No column that is not 0 matches.".to_owned(),
        count if count > MOST_ROWS => {
            format!("The first {MOST_ROWS} of {count}. Columns that are 0 are left out.")
        }
        _ => "Columns that are 0 are left out.".to_owned(),
    };
    let (name, contents, searcher) = (format!("{stem}.sol"), text.clone(), search.clone());
    let save_picture = loads.clone().map(|loads| {
        let name = format!("{stem}-loads.svg");
        Callback::from(move |_| download(&name, &to_svg(&*loads, (760.0, loads.height()))))
    });
    html! {
        <section class="card">
            <h2>{"Solution"}</h2>
            <div>if let Some(loads) = loads { {picture(loads)} }</div>
            <TextField id="search" label="Find a column" help={count} value={(*search).clone()} on_change={move |text| searcher.set(text)} />
            <div class="scroll" tabindex="0" role="region" aria-label="Values of the columns">
                <table data-testid="solution">
                    <thead><tr><th scope="col">{"Column"}</th><th scope="col" class="number">{"Value"}</th></tr></thead>
                    <tbody>
                        for (name, value) in matching.into_iter().take(MOST_ROWS) {
                            <tr><td><code>{name}</code></td><td class="number">{figure(value.parse().ok())}</td></tr>
                        }
                    </tbody>
                </table>
            </div>
            <div class="buttons">
                <button onclick={move |_| download(&name, &contents)}>{"Download solution"}</button>
                if let Some(onclick) = save_picture { <button {onclick}>{"Download picture"}</button> }
            </div>
        </section>
    }
}
