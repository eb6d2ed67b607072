//! The chart of a schedule of any family.

use super::dispatch::DispatchChart;
use super::gantt::Gantt;
use super::outcomes::OutcomeChart;
use super::{Figure, Surface, to_svg};
use crate::structures::schedule::{Heat, Picture};

/// The width of a saved chart.
const WIDTH: f64 = 1100.0;

pub enum ScheduleChart {
    Gantt(Gantt),
    Dispatch(DispatchChart),
    Outcomes(OutcomeChart),
}

impl ScheduleChart {
    pub fn new(picture: Picture, prices: Option<Heat>) -> Self {
        match picture {
            Picture::Timetable(own) => Self::Gantt(Gantt::new(own, prices)),
            Picture::Dispatch(own) => Self::Dispatch(DispatchChart::new(own, prices)),
            Picture::Outcomes(own) => Self::Outcomes(OutcomeChart::new(own)),
        }
    }

    pub fn height(&self) -> f64 {
        match self {
            Self::Gantt(own) => own.height(),
            Self::Dispatch(own) => own.height(),
            Self::Outcomes(_) => OutcomeChart::HEIGHT,
        }
    }

    /// What it shows, for those who cannot see it.
    pub fn summary(&self) -> String {
        match self {
            Self::Gantt(own) => own.summary(),
            Self::Dispatch(own) => own.summary(),
            Self::Outcomes(own) => own.summary(),
        }
    }

    /// What a reader needs to be told besides.
    pub fn caption(&self) -> Option<String> {
        const OF_MACHINES: &str =
            "A price says what one more period on that machine would save. The bluest row is the bottleneck.";
        const OF_ENERGY: &str = "Each band is a unit. At these prices the generators, each seeking its own profit, come nearest to meeting the demand.";
        match self {
            Self::Gantt(own) => own.has_prices().then(|| OF_MACHINES.to_owned()),
            Self::Dispatch(own) => own.has_prices().then(|| OF_ENERGY.to_owned()),
            Self::Outcomes(own) => Some(own.caption()),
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
            Self::Outcomes(own) => own.draw(surface),
        }
    }
}
