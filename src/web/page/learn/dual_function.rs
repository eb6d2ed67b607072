//! Lesson 2: drag two prices over the dual function.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::plane::DualPlane;
use super::workshops::{self, facts, point};
use super::{LessonProps, page};
use crate::internal::Ink;
use crate::internal::course::equations::{self, n, vector};
use crate::internal::course::{MOST_PRICE, runs};
use crate::web::page::widgets::{Canvas, Drag, Drawing, Slider};

/// Prices snap to this grid, so that a ridge or the peak can be hit.
const GRID: f64 = 0.05;

#[component]
pub fn DualFunction(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let prices = [("table", 0.4), ("chair", 1.9)]
        .map(|(key, first)| knobs.params.number(key, first, 0.0..=MOST_PRICE));
    let reading = runs::reading(facts.shops.problem(), &prices);
    let (short, value) = (point(&reading.violation), n(reading.lagrangian));
    let mut plane = DualPlane::whole(&facts);
    let reach = 0.4 / short.0.hypot(short.1).max(1.0);
    (plane.path, plane.arrow) = (
        vec![point(&prices)],
        Some(((prices[0] + reach * short.0, prices[1] + reach * short.1), Ink::Violation)),
    );
    let whole = DualPlane::whole(&facts);
    let on_drag = knobs.change.reform(move |drag: Drag| {
        let at = whole.frame(drag.size).values(drag.to);
        [("table", at.0), ("chair", at.1)]
            .map(|(key, price)| (key.to_owned(), n((price / GRID).round() * GRID)))
            .into()
    });
    let label = format!(
        "Contours of the dual function. At prices {} it is {value}, and the subgradient is {}.",
        vector(&prices),
        vector(&reading.violation)
    );

    let figure = html! {<>
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(plane)} {label} {on_drag} />
            <div>
                <Slider label="Table λ₁" range={(0.0, MOST_PRICE, GRID)} value={prices[0]} on_change={knobs.setter::<f64>("table")} />
                <Slider label="Chair λ₂" range={(0.0, MOST_PRICE, GRID)} value={prices[1]} on_change={knobs.setter::<f64>("chair")} />
                {workshops::table(&facts, &prices, &reading, 0..4)}
            </div>
        </div>
        {formulas(&[
            format!("g@violation = 'ordered − 'made = {}", vector(&reading.violation)),
            equations::dual(&prices, &reading),
        ])}
    </>};
    let prose = text(&[
        "With only two prices we can draw every bound at once. Four workshops must make at least the tables and the chairs that are ordered, so prices are 0 or more. A shop may work 0 to 3 shifts, and the table shows what one costs and makes. It works all three if they are profitable, and otherwise none.",
        "The bound is lesson 1's $'cost + λ · g@violation$ at the shops' best choices, where $g@violation$ is now ordered less made. As a function of the prices it is the *dual function*. Stronger blue is higher. Drag the dot: within each *facet* the shops' choices stay the same, and at a grey *ridge* one shop changes its mind.",
        "The arrow is the *subgradient* $g@violation$: how far each order is from being filled. It points straight up the facet, but seldom at the peak.",
    ]);
    page(figure, prose, below)
}
