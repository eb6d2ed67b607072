//! Lesson 11: set a day's hourly prices for three generators, and see why uplift remains.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::{LessonProps, page};
use crate::internal::course::{Day, HIGHEST_TARIFF, HOURS, Outputs, equations};
use crate::internal::{Align, Axis, Figure, Frame, Ink, Point, Surface, TEXT};
use crate::web::page::engine::use_worker;
use crate::web::page::route::Params;
use crate::web::page::widgets::{Canvas, Drag, Drawing, Slider};
use crate::web::protocol::{Job, Reply, Task};

const FIRST_PRICE: f64 = 30.0;
/// The key of the prices, with commas between.
const PRICES: &str = "prices";

fn hours(label: &str, most: f64, size: Point) -> Frame {
    Frame::new(Axis::linear("hour", 0.0, HOURS as f64), Axis::linear(label, 0.0, most), size, 0.0)
}

fn staircase(frame: &Frame, heights: &[f64]) -> Vec<Point> {
    let stair = |(hour, &height): (usize, &f64)| [hour, hour + 1].map(|at| frame.pixel((at as f64, height)));
    heights.iter().enumerate().flat_map(stair).collect()
}

struct Tariff {
    day: Day,
    prices: Vec<f64>,
    hour: usize,
}

impl Tariff {
    fn frame(size: Point) -> Frame {
        hours("price of a MWh", HIGHEST_TARIFF, size)
    }
}

impl Figure for Tariff {
    fn draw(&self, surface: &mut dyn Surface) {
        let (frame, theme, hour) = (Self::frame(surface.size()), surface.theme(), self.hour as f64);
        frame.draw_axes(surface, false);
        surface.rectangle(
            frame.pixel((hour, HIGHEST_TARIFF)),
            frame.pixel((hour + 1.0, 0.0)),
            theme.faint(Ink::Text, 0.1),
        );
        for (number, generator) in self.day.generators.iter().enumerate() {
            let [from, to] = [0.0, HOURS as f64].map(|at| frame.pixel((at, generator.cost)));
            surface.line(&[from, to], theme.faint(Ink::Nth(number), 0.7), 1.0);
            surface.text(
                generator.name,
                (from.0 + 4.0, from.1 - 7.0),
                Align::Left,
                TEXT - 1.0,
                Ink::Nth(number),
            );
        }
        surface.line(&staircase(&frame, &self.prices), theme.colour(Ink::Text), 3.0);
    }
}

struct Supply {
    day: Day,
    outputs: Outputs,
}

impl Figure for Supply {
    fn draw(&self, surface: &mut dyn Surface) {
        let (frame, theme) = (hours("MW", 250.0, surface.size()), surface.theme());
        frame.draw_axes(surface, true);
        let mut below = [0.0; HOURS];
        for (number, (generator, outputs)) in self.day.generators.iter().zip(&self.outputs).enumerate() {
            let (mut first, mut widest) = (0, None::<(usize, Point)>);
            for run in outputs.chunk_by(|a, b| (a - b).abs() < 0.5) {
                let (hour, floor) = (first + run.len() / 2, below[first + run.len() / 2]);
                // In the half of the bar that the demand does not cross.
                let share = if self.day.demand[hour] < floor + 0.5 * run[0] { 0.75 } else { 0.25 };
                // The peaker's bar is too narrow, so its name goes above all.
                let height =
                    if number + 1 == self.day.generators.len() { 238.0 } else { floor + share * run[0] };
                let middle = (first as f64 + 0.5 * run.len() as f64, height);
                widest = widest
                    .filter(|output| output.0 >= run.len() || run[0] < 0.5)
                    .or((run[0] > 0.5).then_some((run.len(), middle)));
                first += run.len();
            }
            for (hour, (below, output)) in below.iter_mut().zip(outputs).enumerate() {
                let corners =
                    [(hour as f64, *below + output), (hour as f64 + 1.0, *below)].map(|at| frame.pixel(at));
                surface.rectangle(corners[0], corners[1], theme.faint(Ink::Nth(number), 0.4));
                *below += output;
            }
            if let Some((_, middle)) = widest {
                surface.text(generator.name, frame.pixel(middle), Align::Centre, TEXT - 1.0, Ink::Text);
            }
        }
        surface.line(&staircase(&frame, &self.day.demand), theme.colour(Ink::Text), 3.0);
    }
}

fn read_prices(params: &Params) -> Vec<f64> {
    let mut given = params
        .text(PRICES)
        .split(',')
        .map(|price| price.parse().ok().filter(|price: &f64| price.is_finite()));
    (0..HOURS).map(|_| given.next().flatten().unwrap_or(FIRST_PRICE).clamp(0.0, HIGHEST_TARIFF)).collect()
}

fn written(prices: &[f64]) -> (String, String) {
    (PRICES.to_owned(), prices.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
}

/// Sets the price of each hour that a drag has crossed, and returns the hour in which it ends.
fn draw_over(prices: &mut [f64], drag: Drag) -> usize {
    let [from, to] = [drag.from, drag.to].map(|pixel| Tariff::frame(drag.size).values(pixel));
    let [first, last] = [from, to].map(|at| (at.0 as usize).min(HOURS - 1));
    for (hour, price) in prices.iter_mut().enumerate().take(first.max(last) + 1).skip(first.min(last)) {
        let left = if first == last { 0.0 } else { hour.abs_diff(last) as f64 / first.abs_diff(last) as f64 };
        *price = (to.1 + left * (from.1 - to.1)).round();
    }
    last
}

#[component]
pub fn Electricity(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let day = Day::new(*seed);
    let prices = read_prices(&knobs.params);
    let hour = knobs.params.number("hour", 18.0, 0.0..=HOURS as f64 - 1.0) as usize;
    let (schedule, answer) = (day.schedule(), day.answer(&prices));
    let profit = |number: usize, outputs: &Outputs| day.profit(number, &outputs[number], &prices);
    let whole = |value: f64| crate::internal::format_number(value.round() + 0.0, 9);

    let (is_solving, error) = (use_state(|| false), use_state(|| None));
    let (finisher, complainer, change) = (is_solving.clone(), error.clone(), knobs.change.clone());
    let on_reply = Callback::from(move |reply| {
        finisher.set(false);
        complainer.set(if let Reply::Refused(cause) = &reply { Some(cause.clone()) } else { None });
        if let Reply::Tariff(prices) = reply {
            change.emit(vec![written(&prices)]);
        }
    });
    use_worker(is_solving.then(|| Job::new(Task::Tariff(*seed), "")), on_reply);
    let onclick = move |_| is_solving.set(true);

    let before = prices.clone();
    let on_price = knobs.change.reform(move |price: f64| {
        let mut prices = before.clone();
        prices[hour] = price;
        vec![written(&prices)]
    });
    let before = prices.clone();
    let on_drag = knobs.change.reform(move |drag: Drag| {
        let mut prices = before.clone();
        let hour = draw_over(&mut prices, drag);
        vec![written(&prices), ("hour".to_owned(), hour.to_string())]
    });
    let short = (0..HOURS)
        .filter(|&hour| answer.iter().map(|outputs| outputs[hour]).sum::<f64>() < day.demand[hour])
        .count();
    let figure = html! {<>
        <div class="pair">
            <Canvas class="low" drawing={Drawing::of(Tariff { day: day.clone(), prices: prices.clone(), hour })} {on_drag}
                label="The price in each hour, and each generator's cost of a MWh. Drag across it, or use the two sliders." />
            <Canvas class="low" drawing={Drawing::of(Supply { day: day.clone(), outputs: answer })}
                label={format!("What the generators choose to produce, against the demand. It falls short in {short} of the {HOURS} hours.")} />
            <Slider label="Hour" range={(0.0, HOURS as f64 - 1.0, 1.0)} value={hour as f64} on_change={knobs.setter::<f64>("hour")} />
            <Slider label="Its price" range={(0.0, HIGHEST_TARIFF, 0.1)} value={prices[hour]} on_change={on_price} />
        </div>
        <div class="buttons"><button class="primary" {onclick}>{"Let the solver set them"}</button></div>
        <div>if let Some(cause) = &*error { <p class="notice error" role="alert">{cause}</p> }</div>
        <table class="generators" data-testid="blocks">
            <thead><tr><td />for heading in ["MW", "Cost of a MWh", "Cost of a start", "Profit if free", "Profit on schedule"] { <th scope="col" class="number">{heading}</th> }</tr></thead>
            <tbody>
                for (number, generator) in day.generators.iter().enumerate() {
                    <tr>
                        <th scope="row">{generator.name}</th><td class="number">{format!("{}–{}", generator.least, generator.most)}</td>
                        for value in [generator.cost, generator.start, profit(number, &answer), profit(number, &schedule)] { <td class="number">{whole(value)}</td> }
                    </tr>
                }
            </tbody>
        </table>
        {formulas(&[equations::uplift(day.lagrangian(&schedule, &prices), day.lagrangian(&answer, &prices))])}
    </>};
    let prose = text(&[
        "A grid must meet the demand, the thick line over the generators' output, in every hour. Drag across the first chart to set the hourly prices, and each generator runs when it pays. Can you make them meet the demand?",
        "You cannot: a generator that has paid for a start wants to run flat out. So the operator orders the cheapest schedule, and pays each generator what it loses by obeying. That payment is *uplift*.",
        "The uplift is exactly the schedule's cost less the bound. So the best prices, known as *convex hull prices*, need the least, and what remains is the duality gap.",
    ]);
    page(figure, prose, below)
}
