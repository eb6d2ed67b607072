//! The model's blocks, in words and as a picture.

use std::rc::Rc;

use yew::prelude::*;

use crate::internal::Report;
use crate::internal::text::counted;
use crate::web::page::widgets::{Canvas, Drawing};

/// The most entries that the browser handles well: when all blocks have a fast oracle, and otherwise.
const COMFORTABLE_ENTRIES: (usize, usize) = (1_000_000, 15_000);

pub fn is_heavy(report: &Report) -> bool {
    let are_light = report.blocks > 0 && report.groups.iter().all(|group| group.kind.is_light());
    let fast = are_light || report.meaning.is_some();
    report.entries > if fast { COMFORTABLE_ENTRIES.0 } else { COMFORTABLE_ENTRIES.1 }
}

/// Where the blocks come from, without the scores of detection.
fn origin(report: &Report) -> &str {
    match (report.blocks, report.verdict.starts_with("Found ")) {
        (0, true) => {
            "No useful blocks were found. Tick the rows that tie the model together, to try your own."
        }
        (_, true) => "These blocks were found for you. Tick other rows to change them.",
        _ => &report.verdict,
    }
}

#[derive(Properties, PartialEq)]
pub struct Props {
    pub report: Rc<Report>,
    pub children: Html,
}

#[component]
pub fn Structure(Props { report, children }: &Props) -> Html {
    let mut parts: Vec<String> = report.groups.iter().map(ToString::to_string).collect();
    parts.extend(
        (report.blocks > 0).then(|| format!("tied by {}", counted(report.coupling_rows, "coupling row"))),
    );
    parts.extend(
        (report.linking_columns > 0)
            .then(|| format!("and by {}", counted(report.linking_columns, "linking column"))),
    );
    let blocks = if parts.is_empty() { "No blocks".to_owned() } else { parts.join(", ") };
    html! {
        <section class="card">
            <h2>{"Structure"}</h2>
            if let Some(meaning) = &report.meaning {
                <p data-testid="meaning">{format!("The blocks are {meaning}.")}</p>
            }
            <p data-testid="structure">{&blocks}{"."}</p>
            <Canvas drawing={Drawing(report.clone())} class="low" label={format!("The matrix, reordered by block. {blocks}.")} />
            <p data-testid="outlook">{&report.outlook}</p>
            <p class="aside">{origin(report)}</p>
            if let Some(note) = report.joint_note() {
                <p class="aside">{note}</p>
            }
            {children.clone()}
        </section>
    }
}
