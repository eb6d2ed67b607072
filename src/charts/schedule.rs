//! The chart of a schedule of any family.

use super::dispatch::DispatchChart;
use super::gantt::Gantt;
use super::{Figure, Surface, to_svg};
use crate::families::schedule::{Heat, Picture};

/// The width of a saved chart.
const WIDTH: f64 = 1100.0;

pub enum ScheduleChart {
    Gantt(Gantt),
    Dispatch(DispatchChart),
}

impl ScheduleChart {
    pub fn new(picture: Picture, prices: Option<Heat>) -> Self {
        match picture {
            Picture::Timetable(own) => Self::Gantt(Gantt::new(own, prices)),
            Picture::Dispatch(own) => Self::Dispatch(DispatchChart::new(own, prices)),
        }
    }

    pub fn height(&self) -> f64 {
        match self {
            Self::Gantt(own) => own.height(),
            Self::Dispatch(own) => own.height(),
        }
    }

    /// What it shows, for those who cannot see it.
    pub fn summary(&self) -> String {
        match self {
            Self::Gantt(own) => own.summary(),
            Self::Dispatch(own) => own.summary(),
        }
    }

    /// What its prices mean, if it has any.
    pub fn about_prices(&self) -> Option<&'static str> {
        match self {
            Self::Gantt(own) => own.has_prices().then_some(
                "A price says what one more period on that machine would save. The bluest row is the bottleneck.",
            ),
            Self::Dispatch(own) => own.has_prices().then_some(
                "Each band is a unit. At these prices the generators, each seeking its own profit, come nearest to meeting the demand.",
            ),
        }
    }

    pub fn svg(&self) -> String {
        to_svg(self, (WIDTH, self.height()))
    }
}

impl Figure for ScheduleChart {
    fn draw(&self, surface: &mut dyn Surface) {
        match self {
            Self::Gantt(own) => own.draw(surface),
            Self::Dispatch(own) => own.draw(surface),
        }
    }
}
