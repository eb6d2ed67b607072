//! The example of lessons 2 to 6, and what they all show of it.

use std::rc::Rc;

use yew::prelude::*;

use super::polygon::Plane;
use crate::internal::course::Workshops;
use crate::internal::course::equations::{is_blocked, n};
use crate::internal::{Axis, Ink, LineChart, Moment, Point, Reading, Series, Stroke};

pub struct Facts {
    pub shops: Workshops,
    /// The dual function is the least of these: one for each combination of the workshops' choices.
    pub pieces: Vec<Plane>,
    pub best_bound: f64,
    pub orders: [f64; 2],
}

/// Drawing an example can take some milliseconds, so the last one is kept.
pub fn facts(seed: u64) -> Rc<Facts> {
    thread_local! {
        static LAST: std::cell::RefCell<Option<(u64, Rc<Facts>)>> = const { std::cell::RefCell::new(None) };
    }
    let make = || {
        let shops = Workshops::new(seed);
        let outcomes = Workshops::extreme_plans().map(|plan| shops.outcome(plan));
        let pieces = outcomes.map(|(constant, short)| Plane { constant, slope: short.into() }).collect();
        (seed, Rc::new(Facts { pieces, best_bound: shops.best_bound(), orders: shops.orders, shops }))
    };
    LAST.with_borrow_mut(|last| {
        last.take_if(|last| last.0 != seed);
        last.get_or_insert_with(make).1.clone()
    })
}

impl Facts {
    /// A chart over `steps` steps, with the best bound marked.
    pub fn chart(&self, steps: usize, (low, high): (f64, f64), mut series: Vec<Series>) -> LineChart {
        series.push(Series::new(
            "peak",
            Ink::Muted,
            Stroke::Thin,
            [(1.0, self.best_bound), (steps as f64, self.best_bound)],
        ));
        LineChart {
            title: String::new(),
            x: Axis::linear("step k", 1.0, steps as f64),
            y: Axis::linear("", low, high),
            series,
        }
    }
}

pub fn point(prices: &[f64]) -> Point {
    (prices[0], prices[1])
}

/// The workshops' choices. Those outside `fresh` were made at earlier prices.
pub fn table(facts: &Facts, prices: &[f64], reading: &Reading, fresh: std::ops::Range<usize>) -> Html {
    let made = |order: usize| n(facts.orders[order] - reading.violation[order]);
    html! {
        <table class="workshops" data-testid="blocks">
            <caption>{"A shop's figures are for one shift."}</caption>
            <thead><tr>
                <th scope="col">{"Shop"}</th>
                for heading in ["Cost", "Tables", "Chairs", "Profit", "Shifts"] { <th scope="col" class="number">{heading}</th> }
            </tr></thead>
            <tbody>
                for (shop, &[cost, tables, chairs]) in facts.shops.shifts.iter().enumerate() {
                    <tr class={classes!((reading.values[shop] > 0.0).then_some("chosen"))}>
                        <th scope="row">{Workshops::NAMES[shop]}<small>{if fresh.contains(&shop) { "" } else { " stale" }}</small></th>
                        for value in [cost, tables, chairs, (100.0 * (prices[0] * tables + prices[1] * chairs - cost)).round() / 100.0] { <td class="number">{n(value)}</td> }
                        <td class="number"><b>{n(reading.values[shop])}</b></td>
                    </tr>
                }
            </tbody>
            <tfoot>
                <tr><th scope="row">{"Total"}</th><td class="number">{n(reading.cost)}</td><td class="number">{made(0)}</td><td class="number">{made(1)}</td><td /><td /></tr>
                <tr><th scope="row">{"Ordered"}</th><td />for order in facts.orders { <td class="number">{n(order)}</td> }<td /><td /></tr>
            </tfoot>
        </table>
    }
}

/// What to say of a step whose g is not the whole shortfall.
pub fn remark_on_step(moment: &Moment) -> &'static str {
    if is_blocked(moment) { " A price at 0 cannot fall, so the step leaves that part of g out." } else { "" }
}

/// A value of each step so far.
pub fn series(
    name: &str,
    ink: Ink,
    stroke: Stroke,
    moments: &[Moment],
    value: impl Fn(&Moment) -> f64,
) -> Series {
    Series::new(
        name,
        ink,
        stroke,
        moments.iter().zip(1..).map(|(moment, step)| (f64::from(step), value(moment))),
    )
}
