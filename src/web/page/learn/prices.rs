//! Lesson 1: set job prices by hand, and watch the machines choose.

use yew::prelude::*;

use super::formula::{displayed, formulas, text};
use super::{LessonProps, page};
use crate::internal::Reading;
use crate::internal::assignment::Assignment;
use crate::internal::course::equations::{self, n};
use crate::internal::course::{Market, runs};
use crate::web::page::route::Knobs;
use crate::web::page::widgets::Slider;

fn job_row(job: usize, shop: &Assignment, price: f64, reading: &Reading, knobs: &Knobs) -> Html {
    let (state, class) = match reading.violation[job] {
        0.0 => ("taken once", "ok"),
        short if short > 0.0 => ("not taken", "violation"),
        _ => ("taken twice", "violation"),
    };
    html! {
        <tr>
            <th scope="row">
                <Slider label={format!("Job {}", job + 1)} range={(0.0, 12.0, 0.5)} value={price} on_change={knobs.setter::<f64>(&format!("price{}", job + 1))} />
                <small {class}>{state}</small>
            </th>
            for pair in (0..shop.machines()).map(|machine| machine * shop.jobs + job) {
                <td><div class={classes!("offer", (reading.values[pair] == 1.0).then_some("chosen"))}>
                    <b>{if reading.values[pair] == 1.0 { "✓ " } else { "" }}{"profit "}{n(price - shop.costs[pair])}</b>
                    <small>{format!("cost {}, size {}", shop.costs[pair], shop.sizes[pair])}</small>
                </div></td>
            }
        </tr>
    }
}

#[component]
pub fn Prices(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let market = Market::new(*seed);
    let (optimum, shop) = (market.optimum(), &market.0);
    let prices = std::array::from_fn(|job| {
        knobs.params.number(&format!("price{}", job + 1), Market::FIRST_PRICES[job], 0.0..=12.0)
    });
    let reading = runs::reading(shop.problem(), &prices);
    let over_jobs = |machine: usize, value: &dyn Fn(usize, usize) -> f64| -> f64 {
        (0..shop.jobs)
            .map(|job| reading.values[machine * shop.jobs + job] * value(job, machine * shop.jobs + job))
            .sum()
    };
    let record = use_mut_ref(|| f64::NEG_INFINITY);
    let (bound, best) = (reading.lagrangian, record.borrow().max(reading.lagrangian));
    record.replace(best);

    let figure = html! {<>
        <table class="market" data-testid="blocks">
            <thead><tr>
                <th scope="col">{"Drag each job's price "}<math><mi>{"λ"}</mi></math></th>
                for (machine, name) in ["A", "B"].into_iter().enumerate() {
                    <th scope="col">{"Machine "}{name}<small>{format!("{} of {} full", n(over_jobs(machine, &|_, pair| shop.sizes[pair])), shop.capacities[machine])}</small></th>
                }
            </tr></thead>
            <tbody>for job in 0..shop.jobs { {job_row(job, shop, prices[job], &reading, knobs)} }</tbody>
        </table>
        <div class="meter">
            <span>{"No assignment costs less than "}<b class="bound" data-testid="lesson-value">{n(bound)}</b></span>
            <div aria-hidden="true"><i style={format!("width: {}%", (90.0 * bound / optimum).max(0.0))} /><u style={format!("left: {}%", (90.0 * best / optimum).max(0.0))} /></div>
            <small>{if reading.feasible { format!("Every job is taken once, at a cost of {}. That meets the bound, so it is optimal.", n(reading.cost)) } else { format!("Your best so far is {}.", n(best)) }}</small>
        </div>
        {formulas(&[equations::market(&market, prices, &reading), equations::dual(&prices, &reading)])}
    </>};
    let prose = html! {<>
        {text(&["Four jobs must each go to exactly one machine, at the least total cost, and each machine has room for a size of 5. Let $x_ij$ be 1 if machine $i$ takes job $j$, at a cost $c_ij$ and a size $a_ij$:"])}
        {displayed(&["'minimise~ ∑_ij c_ij x_ij", "∑_i x_ij = 1 ; '~~for~each~job", "∑_j a_ij x_ij ≤ 5 ; '~~for~each~machine"])}
        {text(&["A job's row involves both machines. Such a *coupling row* is what makes the problem hard. So drop it, and offer a *price* $λ_j$ for the job. The cost becomes the *Lagrangian*:"])}
        {displayed(&["L@surrogate = ∑_ij c_ij x_ij ; + ∑_j λ_j ( 1 − ∑_i x_ij )", "L@surrogate = ∑_j λ_j ; − ∑_ij ( λ_j − c_ij ) x_ij"])}
        {text(&[
            "The second line is the first, regrouped: the sum of the prices less the profits, where a job's profit is its price less its cost. To make it least, each machine alone takes the most profitable jobs that fit, which is a *knapsack*. The problem has fallen apart into small *blocks*. This is *Lagrangian relaxation*.",
            "For a real assignment $L@surrogate$ is just the cost, and machines that choose freely can only make it smaller. So its least value $q@bound ( λ )$ is a lower *bound* on the cost, whatever the prices.",
            "The first line is the form of the next lessons. It reads $'cost + λ · g@violation$, where $g_j@violation$ is what job $j$ lacks: 1 if no machine takes it, and −1 if both do. The figure works out both forms.",
        ])}
    </>};
    page(figure, prose, below)
}
