//! Lesson 6: the best prices give no good plan, and a penalty finds one.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::plane::trail;
use super::player::{Player, current};
use super::workshops::{self, facts};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n};
use crate::internal::course::runs;
use crate::internal::{Align, Axis, Figure, Frame, Ink, Moment, Point, Surface, TEXT};
use crate::web::page::widgets::{Canvas, Drawing, Slider};

/// The least penalty, the greatest, and the slider's step.
const PENALTIES: (f64, f64, f64) = (0.0, 2.0, 0.1);

fn cheapest(moments: &[Moment]) -> Option<f64> {
    moments.iter().filter(|moment| moment.reading.feasible).map(|moment| moment.reading.cost).reduce(f64::min)
}

/// What the shops make together, step by step, against the orders.
struct Output {
    path: Vec<Point>,
    orders: Point,
}

impl Figure for Output {
    fn draw(&self, surface: &mut dyn Surface) {
        let frame = Frame::new(
            Axis::linear("tables made", 0.0, 32.0),
            Axis::linear("chairs made", 0.0, 32.0),
            surface.size(),
            0.0,
        )
        .squared();
        let (corner, theme) = (frame.pixel(self.orders), surface.theme());
        frame.draw_axes(surface, true);
        surface.rectangle((corner.0, frame.top), (frame.right, corner.1), theme.faint(Ink::Cost, 0.16));
        surface.text(
            "orders filled",
            ((corner.0 + frame.right) / 2.0, frame.top + 14.0),
            Align::Centre,
            TEXT,
            Ink::Text,
        );
        surface.dot(corner, 4.0, theme.colour(Ink::Cost));
        surface.text("ordered", (corner.0 - 8.0, corner.1 + 12.0), Align::Right, TEXT, Ink::Cost);
        trail(surface, &frame, &self.path);
    }
}

#[component]
pub fn DualityGap(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let penalty = knobs.params.number("penalty", 0.0, PENALTIES.0..=PENALTIES.1);
    let moments = use_memo(penalty.to_bits(), |_| runs::penalised(&facts.shops, penalty));
    let step = current(knobs, 20, moments.len());
    let (shown, now) = (&moments[..step], &moments[step - 1]);
    let made = |moment: &Moment| {
        (facts.orders[0] - moment.reading.violation[0], facts.orders[1] - moment.reading.violation[1])
    };
    let output = Output { path: shown.iter().map(made).collect(), orders: workshops::point(&facts.orders) };
    let caption = match cheapest(shown) {
        Some(cost) => format!(
            "The cheapest plan so far costs {}, and the bound is {}: a gap of {}.",
            n(cost),
            n(facts.best_bound),
            n(cost - facts.best_bound)
        ),
        None => format!("No step so far has filled both orders. The bound is {}.", n(facts.best_bound)),
    };
    let figure = html! {<>
        <Slider label="Penalty ρ" range={PENALTIES} value={penalty} on_change={knobs.setter::<f64>("penalty")} />
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(output)} label={format!("What the shops make at each step: now {} tables and {} chairs.", n(made(now).0), n(made(now).1))} />
            <div>{workshops::table(&facts, &now.from, &now.reading, now.step.blocks.clone())}<p class="caption" data-testid="caption">{caption}</p></div>
        </div>
        <Player {step} last={moments.len()} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[equations::penalised(&now.reading, penalty)])}
    </>};
    let prose = text(&[
        "Even the best prices do not tell us the cheapest plan. At the peak two shops are indifferent, and the slightest change of price flips them between no shifts and three. Their output jumps around the orders. Where it falls short it is of no use, and where it overshoots it is wasteful.",
        "Only fractions of shifts could meet the orders at the bound's cost. Whole ones cost more, and the difference is the *duality gap*.",
        "So add a *penalty* $ρ$ for each table or chair too few or too many. Their number is $‖ g@violation ‖_1$. An indifferent shop now picks the number of shifts that fits the others best. Too small a penalty changes little. With many blocks, too large a one freezes the first plan that comes along, so the solver raises and lowers it in cycles.",
    ]);
    page(figure, prose, below)
}
