//! Generators' outputs stacked up to the demand, and the prices below on the same time axis.

use super::frame::text_width;
use super::{Align, Axis, Figure, Frame, Ink, Point, Surface, TEXT, format_number};
use crate::model::wording::counted;
use crate::structures::schedule::{Dispatch, Heat};

/// Heights: of the outputs, and of the prices.
const HEIGHTS: (f64, f64) = (400.0, 200.0);
/// A band that is never this many pixels high is drawn together with the next.
const THINNEST: f64 = 1.5;
const SMALL: f64 = TEXT - 2.0;

pub struct DispatchChart {
    dispatch: Dispatch,
    prices: Vec<(String, Vec<f32>)>,
}

/// A line that is level within each period. Period 1 lies around 1.
fn stairs(frame: &Frame, values: impl Iterator<Item = f64>) -> Vec<Point> {
    let step =
        |(period, value): (u32, f64)| [-0.5, 0.5].map(|side| frame.pixel((f64::from(period) + side, value)));
    (1..).zip(values).flat_map(step).collect()
}

/// A key that ends at the frame's right edge, above it.
fn draw_key(surface: &mut dyn Surface, frame: &Frame, entries: &[(&str, Ink, bool)]) {
    let (mut x, y, theme) = (frame.right, frame.top - 16.0, surface.theme());
    for &(name, ink, is_line) in entries.iter().rev() {
        x -= 1.1 * text_width(name);
        surface.text(name, (x, y), Align::Left, TEXT, Ink::Text);
        match is_line {
            true => surface.line(&[(x - 18.0, y), (x - 5.0, y)], theme.colour(ink), 2.0),
            false => surface.rectangle((x - 16.0, y - 5.0), (x - 5.0, y + 5.0), theme.faint(ink, 0.5)),
        }
        x -= 26.0;
    }
}

impl DispatchChart {
    pub fn new(dispatch: Dispatch, heat: Option<Heat>) -> Self {
        Self { dispatch, prices: heat.map_or(Vec::new(), |heat| heat.lanes) }
    }

    pub fn has_prices(&self) -> bool {
        !self.prices.is_empty()
    }

    pub fn height(&self) -> f64 {
        HEIGHTS.0 + if self.has_prices() { HEIGHTS.1 } else { 0.0 }
    }

    fn peak(&self) -> f64 {
        self.dispatch.demand.iter().copied().fold(0.0, f64::max)
    }

    pub fn summary(&self) -> String {
        let (units, periods) =
            (counted(self.dispatch.bands.len(), "unit"), counted(self.dispatch.demand.len(), "period"));
        format!(
            "The output of {units} over {periods}, stacked up to a demand of at most {} MW.",
            format_number(self.peak(), 5)
        )
    }

    fn draw_bands(&self, surface: &mut dyn Surface, frame: &Frame) {
        let (bands, theme) = (&self.dispatch.bands, surface.theme());
        let scale = (frame.bottom - frame.top) / frame.y.to;
        let (mut floor, mut drawn) = (vec![0.0; self.dispatch.demand.len()], 0);
        let (mut top, mut first, mut labels) = (floor.clone(), 0, Vec::new());
        for (number, band) in bands.iter().enumerate() {
            top.iter_mut().zip(&band.output).for_each(|(top, &output)| *top += f64::from(output));
            let is_thin = top.iter().zip(&floor).all(|(top, floor)| scale * (top - floor) < THINNEST);
            if is_thin && bands.get(number + 1).is_some_and(|next| next.is_renewable == band.is_renewable) {
                continue;
            }
            let mut outline = stairs(frame, top.iter().copied());
            outline.extend(stairs(frame, floor.iter().copied()).into_iter().rev());
            let ink = if band.is_renewable { Ink::Level } else { Ink::Cost };
            surface.polygon(&outline, theme.faint(ink, [0.55, 0.25, 0.4][drawn % 3]));
            labels.extend(
                label_place(frame, &floor, &top, &band.name)
                    .filter(|_| first == number)
                    .map(|at| (&band.name, at)),
            );
            floor.clone_from(&top);
            (first, drawn) = (number + 1, drawn + 1);
        }
        labels.into_iter().for_each(|(name, at)| surface.text(name, at, Align::Centre, SMALL, Ink::Text));
    }
}

/// Where a band has most room for its name, if it has enough anywhere.
fn label_place(frame: &Frame, floor: &[f64], top: &[f64], name: &str) -> Option<Point> {
    let span = (text_width(name) * floor.len() as f64 / (frame.right - frame.left)).ceil().max(1.0) as usize;
    let room = |(first, (floor, top)): (usize, (&[f64], &[f64]))| {
        let (low, high) =
            (floor.iter().copied().fold(0.0, f64::max), top.iter().copied().fold(f64::MAX, f64::min));
        (high - low, frame.pixel((first as f64 + 0.5 + 0.5 * span as f64, 0.5 * (low + high))))
    };
    let (height, at) = floor
        .windows(span)
        .zip(top.windows(span))
        .enumerate()
        .map(room)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    (height * (frame.bottom - frame.top) / frame.y.to >= SMALL + 1.0).then_some(at)
}

impl Figure for DispatchChart {
    fn draw(&self, surface: &mut dyn Surface) {
        let ((width, height), theme) = (surface.size(), surface.theme());
        let time = |label: &str| Axis::linear(label, 0.5, self.dispatch.demand.len() as f64 + 0.5);
        let split = height * HEIGHTS.0 / self.height();
        let (label, bottom) = if self.has_prices() { ("", split + 16.0) } else { ("period", split) };
        let output = Axis::linear("MW", 0.0, 1.04 * self.peak().max(1e-9));
        let mut upper = Frame::new(time(label), output, (width, bottom), 0.0);
        let prices = self.prices.iter().flat_map(|lane| &lane.1).map(|&price| f64::from(price)).chain([0.0]);
        let mut lower = Frame::new(
            time("period"),
            Axis::around("price per MWh", prices, false, 0.06),
            (width, height),
            split,
        );
        upper.left = upper.left.max(lower.left);
        lower.left = upper.left;

        upper.draw_axes(surface, false);
        self.draw_bands(surface, &upper);
        surface.line(&stairs(&upper, self.dispatch.demand.iter().copied()), theme.colour(Ink::Text), 2.0);
        let mut key = vec![("demand", Ink::Text, true), ("thermal", Ink::Cost, false)];
        key.extend(self.dispatch.bands.iter().any(|band| band.is_renewable).then_some((
            "renewable",
            Ink::Level,
            false,
        )));
        draw_key(surface, &upper, &key);
        if self.has_prices() {
            lower.draw_axes(surface, true);
            let lanes = || self.prices.iter().zip([Ink::Bound, Ink::Step]);
            for ((_, prices), ink) in lanes().rev() {
                surface.line(
                    &stairs(&lower, prices.iter().map(|&price| price.into())),
                    theme.colour(ink),
                    2.0,
                );
            }
            draw_key(
                surface,
                &lower,
                &lanes().map(|(lane, ink)| (lane.0.as_str(), ink, true)).collect::<Vec<_>>(),
            );
        }
    }
}
