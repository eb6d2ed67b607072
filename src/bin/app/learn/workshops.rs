//! The example of lessons 2 to 6, and what they all show of it.

use std::rc::Rc;

use slblr::internal::read_lp;
use slblr::internal::{Axis, Ink, LineChart, Moment, Point, Reading, Series, Stepper, Stroke};
use slblr::{Method, Parameters, Problem, Settings};
use yew::prelude::*;

use super::SOUND;
use super::formula::{n, signed, vector};
use super::polygon::Plane;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];
/// Both prices run from 0 to this in the pictures.
pub const RANGE: f64 = 2.5;
pub const START: [f64; 2] = [0.2, 2.2];

fn problem() -> Problem {
    let source = crate::examples::example("workshops").expect(SOUND);
    let model = source.model.text().and_then(|text| read_lp(text).ok()).expect(SOUND);
    Problem::new(model).with_decomposition(slblr::Decomposition::new())
}

pub fn reading(prices: [f64; 2]) -> Reading {
    Stepper::new(problem(), &Settings::default()).and_then(|mut stepper| stepper.at(&prices)).expect(SOUND)
}

pub fn record(
    method: Method,
    from: [f64; 2],
    steps: usize,
    batch: usize,
    tune: impl FnOnce(&mut Parameters),
) -> Vec<Moment> {
    let mut settings = Settings::default();
    (settings.method, settings.parameters.first_multipliers) = (method, Some(from.into()));
    tune(&mut settings.parameters);
    Stepper::new(problem(), &settings).and_then(|stepper| stepper.record(steps, batch)).expect(SOUND)
}

/// What the engine finds out about the example, once.
pub struct Facts {
    /// The dual function is the least of these: one for each combination of the workshops' choices.
    pub pieces: Vec<Plane>,
    pub peak: [f64; 2],
    pub best_bound: f64,
    pub optimum: f64,
    /// Each workshop's cost, tables and chairs per shift, and the two orders.
    pub shifts: Vec<[f64; 3]>,
    pub orders: [f64; 2],
}

impl Facts {
    fn new() -> Self {
        let mut stepper = Stepper::new(problem(), &Settings::default()).expect(SOUND);
        let mut pieces = Vec::new();
        for cell in 0..40 * 40 {
            let found =
                stepper.at(&[cell % 40, cell / 40].map(|index| 0.1 * f64::from(index) + 0.013)).expect(SOUND);
            let piece = Plane { constant: found.cost, slope: (found.violation[0], found.violation[1]) };
            pieces.extend((!pieces.contains(&piece)).then_some(piece));
        }
        let end = record(Method::Slblr, START, 600, 1, |_| {}).pop().expect(SOUND).to;
        let peak = [end[0], end[1]].map(|price| (price * 1e4).round() / 1e4);
        let (example, idle) = (problem(), reading([0.0, 0.0]));
        let model = example.model();
        let per_shift = |column| {
            let mut made = model
                .rows()
                .map(|row| model.terms(row).find(|term| term.0 == column).map_or(0.0, |term| term.1));
            [model.cost(column), made.next().unwrap_or(0.0), made.next().unwrap_or(0.0)]
        };
        Self {
            pieces,
            peak,
            best_bound: reading(peak).lagrangian,
            optimum: stepper.optimum().expect(SOUND),
            shifts: model.columns().map(per_shift).collect(),
            orders: [idle.violation[0], idle.violation[1]],
        }
    }

    pub fn dual(&self, prices: Point) -> f64 {
        self.pieces.iter().map(|piece| piece.at(prices)).fold(f64::INFINITY, f64::min)
    }
}

pub fn facts() -> Rc<Facts> {
    thread_local! {
        static FACTS: Rc<Facts> = Rc::new(Facts::new());
    }
    FACTS.with(Rc::clone)
}

pub fn point(prices: &[f64]) -> Point {
    (prices[0], prices[1])
}

/// The workshops' choices. Those outside `fresh` were made at earlier prices.
pub fn table(prices: &[f64], reading: &Reading, fresh: std::ops::Range<usize>) -> Html {
    let facts = facts();
    let made = |order: usize| n(facts.orders[order] - reading.violation[order]);
    html! {
        <table class="workshops" data-testid="blocks">
            <thead><tr>
                <th scope="col">{"Shop"}</th>
                for heading in ["Cost", "Tables", "Chairs", "Profit", "Shifts"] { <th scope="col" class="number">{heading}</th> }
            </tr></thead>
            <tbody>
                for (shop, &[cost, tables, chairs]) in facts.shifts.iter().enumerate() {
                    <tr class={classes!((reading.values[shop] > 0.0).then_some("chosen"))}>
                        <th scope="row">{NAMES[shop]}<small>{if fresh.contains(&shop) { "" } else { " stale" }}</small></th>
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

/// `cost + λ·g = value`, with this reading's numbers.
pub fn lagrangian_terms(prices: &[f64], reading: &Reading) -> String {
    let terms: String = prices
        .iter()
        .zip(&reading.violation)
        .map(|(&price, &short)| format!(" + {} · {}", n(price), signed(short)))
        .collect();
    format!("{}{terms}", n(reading.cost))
}

pub fn update_formula(moment: &Moment) -> String {
    let (from, to, direction) = (vector(&moment.from), vector(&moment.to), vector(&moment.direction));
    format!(
        "λ_k+1 = λ_k + s_k@step g_k@violation ; = {from} + {}@step {direction} ; = {to}",
        n(moment.step.size)
    )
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

/// A chart over `steps` steps, with the best bound marked.
pub fn chart(steps: usize, (low, high): (f64, f64), mut series: Vec<Series>) -> LineChart {
    let best = facts().best_bound;
    series.push(Series::new("peak", Ink::Muted, Stroke::Thin, [(1.0, best), (steps as f64, best)]));
    LineChart {
        title: String::new(),
        x: Axis::linear("step k", 1.0, steps as f64),
        y: Axis::linear("", low, high),
        series,
    }
}
