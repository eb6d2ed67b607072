//! Lesson 8: two relaxations of one model, and the convex hull that each keeps.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::polygon::{Plane, region};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n};
use crate::internal::course::{SIDE, TwoRows, runs};
use crate::internal::{Align, Axis, Figure, Frame, Ink, Point, Surface, TEXT};
use crate::web::page::widgets::{Canvas, Drawing, Select, Slider, choices};

const NAMES: [&str; 2] = ["A", "B"];

struct Picture {
    model: TwoRows,
    relaxed: usize,
    choice: Point,
}

/// The half-planes through two of the points that hold them all.
fn hull(points: &[Point]) -> Vec<Plane> {
    let side =
        |a: &Point, b: &Point| Plane { constant: a.0 * b.1 - a.1 * b.0, slope: (a.1 - b.1, b.0 - a.0) };
    let sides = points.iter().flat_map(|a| points.iter().map(move |b| side(a, b)));
    sides.filter(|side| points.iter().all(|&point| side.at(point) >= 0.0)).collect()
}

impl Figure for Picture {
    fn draw(&self, surface: &mut dyn Surface) {
        let axis = |label: &str, margin: f64| Axis::linear(label, -margin, f64::from(SIDE) + margin);
        let (frame, theme) =
            (Frame::new(axis("x", 0.3), axis("y", 0.3), surface.size(), 0.0).squared(), surface.theme());
        let outline = |planes: &[Plane]| -> Vec<Point> {
            let corners = region(&axis("", 0.0), &axis("", 0.0), planes.iter().copied());
            corners.iter().chain(corners.first()).map(|&corner| frame.pixel(corner)).collect()
        };
        let rows = self.model.rows.map(|[x, y, least]| Plane { constant: -least, slope: (x, y) });
        let points: Vec<Point> = self.model.points(1 - self.relaxed).map(Point::from).collect();
        frame.draw_axes(surface, false);
        let [x, y, least] = self.model.rows[self.relaxed];
        surface.polygon(
            &outline(&[Plane { constant: least, slope: (-x, -y) }]),
            theme.faint(Ink::Violation, 0.12),
        );
        surface.polygon(&outline(&[rows[1 - self.relaxed]]), theme.faint(Ink::Muted, 0.18));
        surface.polygon(&outline(&hull(&points)), theme.faint(Ink::Bound, 0.25));
        surface.line(&outline(&hull(&points)), theme.colour(Ink::Bound), 2.0);
        for (row, plane) in rows.iter().enumerate() {
            let ends = [-9.0, 9.0].map(|x| (x, -(plane.constant + plane.slope.0 * x) / plane.slope.1));
            let Some(line) = frame.clip(&ends).pop() else { continue };
            match row == self.relaxed {
                true => surface.dashes(&line, theme.colour(Ink::Violation), 2.0),
                false => surface.line(&line, theme.colour(Ink::Muted), 1.0),
            }
            // Between two whole values of x or y, so that it names no point.
            let on_line = |y: f64| (-(plane.constant + plane.slope.1 * y) / plane.slope.0, y);
            let is_clear = |&(x, y): &Point| x > 0.45 && rows[1].at((x, y)) * rows[1].at((x - 1.0, y)) > 0.0;
            let at = match row {
                0 => [0.5, 1.5, 2.5].map(on_line).into_iter().find(is_clear).unwrap_or(on_line(0.5)),
                _ => (3.5, 3.5 - plane.constant),
            };
            let (x, y) = frame.pixel(at);
            surface.text(&format!("row {}", NAMES[row]), (x - 10.0, y), Align::Right, TEXT, Ink::Text);
        }
        for point in (0..=SIDE).flat_map(|x| (0..=SIDE).map(move |y| (f64::from(x), f64::from(y)))) {
            let (radius, ink) = if points.contains(&point) { (3.5, Ink::Text) } else { (2.0, Ink::Muted) };
            surface.dot(frame.pixel(point), radius, theme.colour(ink));
        }
        surface.dot(frame.pixel(self.choice), 7.0, theme.colour(Ink::Cost));
    }
}

#[component]
pub fn WhichRows(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let model = use_memo(*seed, |&seed| TwoRows::new(seed));
    let (relaxed, price) =
        (usize::from(knobs.params.text("relax") != "A"), knobs.params.number("price", 0.0, 0.0..=3.0));
    let reading = runs::reading(model.problem(relaxed), &[price]);
    let ([a, b], choice) = (model.rows, (reading.values[0], reading.values[1]));
    let caption = format!(
        "The block keeps row {}, and chooses the orange point, x = {} and y = {}. The LP bound is {}.",
        NAMES[1 - relaxed],
        n(choice.0),
        n(choice.1),
        n(model.best(0).1)
    );
    let (picture, options) =
        (Picture { model: (*model).clone(), relaxed, choice }, choices(&[("B", "Row B"), ("A", "Row A")]));
    let figure = html! {<>
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(picture)} label={format!("The whole points that satisfy one row, and their convex hull. {caption}")} />
            <div>
                <div class="inline"><Select id="relax" label="Relax" {options} value={NAMES[relaxed]} on_change={knobs.setter::<String>("relax")} /></div>
                <Slider label="Its price λ" range={(0.0, 3.0, 0.05)} value={price} on_change={knobs.setter::<f64>("price")} />
                {formulas(&[
                    format!("'minimise~ {} x + {} y", n(model.costs[0]), n(model.costs[1])),
                    format!("'A:~ {} x + {} y ≥ {}", n(a[0]), n(a[1]), n(a[2])),
                    format!("'B:~ y − x ≥ {}", n(b[2])),
                ])}
                <p class="caption" data-testid="caption">{caption}</p>
            </div>
        </div>
        {formulas(&[equations::dual(&[price], &reading)])}
    </>};
    let prose = text(&[
        "Here two whole numbers from 0 to 4 must satisfy two rows, and we may relax either one. The block chooses among the black points, which satisfy the other row. The relaxed row is dashed, and broken on its violet side.",
        "Prices only tilt the objective, so the block always ends at a corner of the points' *convex hull*, in blue. The best bound is that of an LP over this hull and the relaxed row. The plain *LP bound* allows the grey part too.",
        "So prices beat the LP only where the hull cuts something off. A block whose LP has whole solutions anyway has the *integrality property*: it is easy, and gains nothing. Relax the rows that involve several blocks, and keep those that make the blocks a little hard.",
    ]);
    let onward = html! {
        <p>{"Try it on a larger model: "}<a href="#/solve?v=1&example=algebra-location&relax=serve">{"a facility location in algebra"}</a>{". Compare the bounds of its two constraints."}</p>
    };
    page(figure, html!(<>{prose}{onward}</>), below)
}
