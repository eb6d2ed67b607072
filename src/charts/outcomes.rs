//! The objective in each scenario, from the least up. Each bar is as wide as its scenario is likely.

use super::frame::text_width;
use super::{Align, Axis, Figure, Frame, Ink, Surface, TEXT, format_number};
use crate::model::wording::counted;
use crate::structures::schedule::Outcomes;

/// A summary lists at most this many decisions.
const MOST_DECISIONS: usize = 12;

pub struct OutcomeChart(Outcomes);

/// The first stage in words.
pub fn decisions(first_stage: &[(String, f64)]) -> String {
    let shown = first_stage
        .iter()
        .take(MOST_DECISIONS)
        .map(|(name, value)| format!("{name} = {}", super::plain_number(*value, 7)));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match first_stage.len() {
        0 => "all 0".to_owned(),
        count if count > MOST_DECISIONS => {
            format!("{shown}, and {} more that are not 0", count - MOST_DECISIONS)
        }
        _ => shown,
    }
}

impl OutcomeChart {
    pub const HEIGHT: f64 = 320.0;

    pub fn new(mut outcomes: Outcomes) -> Self {
        outcomes.scenarios.sort_by(|a, b| a.2.total_cmp(&b.2));
        Self(outcomes)
    }

    fn mean(&self) -> f64 {
        self.0.scenarios.iter().map(|own| own.1 * own.2).sum()
    }

    pub fn summary(&self) -> String {
        let end = |own: Option<&(String, f64, f64)>| {
            own.map_or(String::new(), |own| format!("{} in {}", format_number(own.2, 6), own.0))
        };
        let scenarios = &self.0.scenarios;
        format!(
            "The objective in {}, from {} to {}.",
            counted(scenarios.len(), "scenario"),
            end(scenarios.first()),
            end(scenarios.last())
        )
    }

    pub fn caption(&self) -> String {
        format!(
            "Each bar is a scenario, as wide as it is likely. The first stage: {}.",
            decisions(&self.0.first_stage)
        )
    }
}

impl Figure for OutcomeChart {
    fn draw(&self, surface: &mut dyn Surface) {
        let (scenarios, theme) = (&self.0.scenarios, surface.theme());
        let values = Axis::around(
            "objective in each scenario",
            scenarios.iter().map(|own| own.2).chain([0.0]),
            false,
            0.06,
        );
        let frame = Frame::new(Axis::linear("probability, added up", 0.0, 1.0), values, surface.size(), 0.0);
        frame.draw_axes(surface, true);
        let mut sum = 0.0;
        for (number, (name, probability, value)) in scenarios.iter().enumerate() {
            let (from, to) = (frame.pixel((sum, 0.0)), frame.pixel(((sum + probability).min(1.0), *value)));
            let is_wide = frame.right - frame.left > 4.0 * scenarios.len() as f64;
            surface.rectangle(
                from,
                to,
                theme.faint(Ink::Cost, if is_wide && number % 2 == 1 { 0.3 } else { 0.5 }),
            );
            if to.0 - from.0 > text_width(name) && (to.1 - from.1).abs() > 2.0 * TEXT {
                let y = from.1 + (to.1 - from.1).signum() * TEXT;
                surface.text(name, (0.5 * (from.0 + to.0), y), Align::Centre, TEXT - 2.0, Ink::Text);
            }
            sum += probability;
        }
        let (left, y) = frame.pixel((0.0, self.mean()));
        surface.dashes(&[(left, y), (frame.right, y)], theme.colour(Ink::Text), 1.5);
        surface.text(
            &format!("expected: {}", format_number(self.mean(), 6)),
            (left + 8.0, y - 10.0),
            Align::Left,
            TEXT,
            Ink::Text,
        );
    }
}
