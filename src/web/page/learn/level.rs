//! Lesson 5: each step cuts the plane, and when nothing is left the level drops.

use yew::prelude::*;

use super::formula::{formulas, text};
use super::plane::DualPlane;
use super::player::{Player, current};
use super::polygon::{Plane, region};
use super::workshops::{Facts, facts, point, remark_on_step, series};
use super::{LessonProps, page};
use crate::internal::course::equations::{self, n};
use crate::internal::course::{MOST_PRICE, runs};
use crate::internal::{Axis, Ink, Moment, Stroke};
use crate::web::page::widgets::{Canvas, Drawing, Slider};

/// Whether the cuts leave any prices of 0 or more, in the picture or far beyond it.
fn leaves_prices(cuts: &[Plane]) -> bool {
    let allowed = Axis::linear("", 0.0, 1e4);
    !region(&allowed, &allowed, cuts.iter().copied()).is_empty()
}

fn drops(moment: &Moment) -> bool {
    moment.next_level < moment.step.level
}

/// The picture of the window that step `index` belongs to, close enough to see its cuts.
fn window_picture(facts: &Facts, moments: &[Moment], index: usize) -> DualPlane {
    let changes = |moment: &Moment| moment.next_level != moment.step.level;
    let first = moments[..index].iter().rposition(changes).map_or(0, |before| before + 1);
    let last = moments[index..].iter().position(changes).map_or(moments.len() - 1, |after| index + after);
    let span = |axis: usize| {
        let prices = moments[first..=last].iter().flat_map(|moment| [moment.from[axis], moment.to[axis]]);
        prices
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), price| (low.min(price), high.max(price)))
    };
    let (x, y) = (span(0), span(1));
    let (centre, radius) =
        (((x.0 + x.1) / 2.0, (y.0 + y.1) / 2.0), 1.2 * (x.1 - x.0).max(y.1 - y.0).max(1e-6));
    let mut plane = if radius < 0.35 * MOST_PRICE {
        DualPlane::around(facts, (centre.0.max(radius), centre.1.max(radius)), radius)
    } else {
        DualPlane::holding(facts, &moments[first..=index])
    }
    .with_steps(&moments[first..=index]);
    plane.cuts = moments[first..=index]
        .iter()
        .map(|moment| Plane::bisector(point(&moment.from), point(&moment.to)))
        .collect();
    plane
}

#[component]
pub fn Level(LessonProps { knobs, seed, below }: &LessonProps) -> Html {
    let facts = facts(*seed);
    let first_level = knobs.params.number("level", 60.0, 30.0..=90.0);
    let moments = use_memo(first_level.to_bits(), |_| runs::level(&facts.shops, first_level));
    let step = current(knobs, 4, moments.len());
    let (shown, now) = (&moments[..step], &moments[step - 1]);
    let (plane, level) = (window_picture(&facts, &moments, step - 1), now.step.level.unwrap_or(first_level));
    let state = match now.next_level.filter(|_| drops(now)) {
        Some(next) => format!(
            "Nothing is left, so some step was too long. The level drops from {} to {}.",
            n(level),
            n(next)
        ),
        None if !leaves_prices(&plane.cuts) => {
            "No prices of 0 or more are left, so we can see that the level is too high. The method's test allows negative ones too, and so waits a little longer.".to_owned()
        }
        None if plane.window().is_empty() => {
            "Some of the region is left, but outside the picture.".to_owned()
        }
        None if plane.cuts.iter().any(|cut| cut.at(point(&facts.shops.peak)) < 0.0) => {
            format!(
                "Cut {} at this level. The peak has been cut off, which we can see but the method cannot yet.",
                plane.cuts.len()
            )
        }
        None => format!(
            "Cut {} at this level. Every step so far has come nearer to each point in the green region.",
            plane.cuts.len()
        ),
    };
    let lines = vec![
        series("level q̄", Ink::Level, Stroke::Dashed, shown, |moment| moment.next_level.unwrap_or(level))
            .stepped(),
        series("surrogate value L", Ink::Surrogate, Stroke::Solid, shown, |moment| moment.step.value),
    ];
    let figure = html! {<>
        <Slider label="First level" range={(30.0, 90.0, 5.0)} value={first_level} on_change={knobs.setter::<f64>("level")} />
        <div class="pair">
            <Canvas class="square" drawing={Drawing::of(plane)} label={format!("The steps at this level, and the region that they leave. {state}")} />
            <Canvas class="beside" drawing={Drawing::of(facts.chart(moments.len(), (10.0, first_level + 3.0), lines))}
                label={format!("By step: the level, now {}, and the surrogate value, now {}.", n(level), n(now.step.value))} />
        </div>
        <p class={classes!("caption", drops(now).then_some("level"))} data-testid="caption">{&state}{remark_on_step(now)}</p>
        <Player {step} last={moments.len()} on_step={knobs.setter::<usize>("step")} />
        {formulas(&[equations::level_step(now), equations::update(now)])}
    </>};
    let prose = text(&[
        "Now start with a target that is surely too high, call it the *level*, and let the steps show when to lower it.",
        "A step that is short enough brings the prices nearer to the peak. Draw a line through the middle of a step, at right angles to it. The points on the arrowhead's side are nearer to the new prices than to the old. So if all steps were short enough, the peak lies in all those half-planes: the green region.",
        "When the region shrinks to nothing, some step was too long. That proves the level too high. It keeps a share $ζ$ of its height above the highest $L@surrogate$ since the last drop, and the cutting starts afresh, zoomed in. Steps are shortened by the same $ζ$, and by $γ$, the share of the shops that are asked. This is the whole of *SLBLR*: surrogate level-based Lagrangian relaxation. Its forerunners, *SLR and SAVLR*, shrink their steps by a fixed rule.",
    ]);
    page(figure, prose, below)
}
