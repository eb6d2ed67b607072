//! Drawing, once: every figure goes through plotters, to SVG for files and to a canvas for the page.

mod axis;
mod dispatch;
mod frame;
mod gantt;
mod line_chart;
mod loads;
mod matrix;
mod outcomes;
pub mod run_charts;
mod schedule;
mod surface;
mod theme;
mod uplift;

pub use axis::{Axis, format_number, plain_number};
pub use frame::{Frame, TEXT};
pub use line_chart::{LineChart, Series, Stroke};
pub use loads::MachineLoads;
pub use outcomes::decisions;
pub use schedule::ScheduleChart;
pub use surface::{Align, Figure, Point, Stack, Surface, draw_on, to_svg};
pub use theme::{Colour, Ink, Theme};
pub use uplift::uplift;
