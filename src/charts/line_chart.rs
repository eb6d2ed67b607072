//! Lines over a pair of axes, with a title and a legend.

use super::frame::{TEXT, text_width};
use super::{Align, Axis, Figure, Frame, Ink, Point, Surface};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    Dashed,
    /// For a noisy quantity, which should not hide the others.
    Thin,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// An empty name keeps the series out of the legend.
    pub name: String,
    pub ink: Ink,
    pub stroke: Stroke,
    pub points: Vec<Point>,
}

/// A path with only the first, lowest, highest and last of each run of points within one pixel across. It looks
/// the same, and is far quicker to paint.
fn thinned(path: &[Point]) -> Vec<Point> {
    let keep = |run: &[Point]| {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let extremes = [(0..run.len()).min_by(by_height), (0..run.len()).max_by(by_height)];
        let mut kept: Vec<usize> = extremes.into_iter().flatten().chain([0, run.len() - 1]).collect();
        kept.sort_unstable();
        kept.dedup();
        kept.into_iter().map(|index| run[index]).collect::<Vec<_>>()
    };
    path.chunk_by(|a, b| a.0.floor() == b.0.floor()).flat_map(keep).collect()
}

impl Series {
    pub fn new(name: &str, ink: Ink, stroke: Stroke, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.to_owned(), ink, stroke, points: points.into_iter().collect() }
    }

    /// Makes each value hold until the next, as a record does.
    #[must_use]
    pub fn stepped(mut self) -> Self {
        let mut steps: Vec<Point> = Vec::new();
        for (index, &(x, y)) in self.points.iter().enumerate() {
            match steps.last() {
                Some(&(_, before)) if before != y => steps.extend([(x, before), (x, y)]),
                Some(_) if index + 1 < self.points.len() => {}
                _ => steps.push((x, y)),
            }
        }
        self.points = steps;
        self
    }

    fn draw_path(&self, surface: &mut dyn Surface, pixels: &[Point]) {
        let colour = surface.theme().colour(self.ink);
        match self.stroke {
            Stroke::Solid => surface.line(pixels, colour, 2.0),
            Stroke::Dashed => surface.dashes(pixels, colour, 2.0),
            Stroke::Thin => surface.line(pixels, surface.theme().faint(self.ink, 0.75), 1.0),
        }
    }

    pub fn draw(&self, surface: &mut dyn Surface, frame: &Frame) {
        frame.clip(&self.points).iter().for_each(|part| self.draw_path(surface, &thinned(part)));
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct LineChart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl LineChart {
    /// Draws the title and the legend, wrapped to the surface's width, and returns the height they took.
    fn draw_heading(&self, surface: &mut dyn Surface) -> f64 {
        const LINE: f64 = 21.0;
        let mut y = if self.title.is_empty() { 12.0 } else { 16.0 + LINE };
        surface.text(&self.title, (8.0, 15.0), Align::Left, TEXT + 2.0, Ink::Text);
        let mut x = 8.0;
        for series in self.series.iter().filter(|series| !series.name.is_empty() && !series.points.is_empty())
        {
            let width = 26.0 + 0.92 * text_width(&series.name);
            if x > 8.0 && x + width > surface.size().0 {
                (x, y) = (8.0, y + LINE);
            }
            series.draw_path(surface, &[(x, y), (x + 20.0, y)]);
            surface.text(&series.name, (x + 26.0, y), Align::Left, TEXT, Ink::Text);
            x += width + 14.0;
        }
        if x > 8.0 { y + 10.0 } else { (y - LINE + 10.0).max(0.0) }
    }
}

impl Figure for LineChart {
    fn draw(&self, surface: &mut dyn Surface) {
        let top = self.draw_heading(surface);
        let frame = Frame::new(self.x.clone(), self.y.clone(), surface.size(), top);
        frame.draw_axes(surface, true);
        for series in self.series.iter().rev() {
            series.draw(surface, &frame);
            let end = series.points.last().map(|&end| frame.pixel(end));
            if let Some(end) = end.filter(|&end| series.stroke == Stroke::Solid && frame.contains(end)) {
                surface.dot(end, 3.5, surface.theme().colour(series.ink));
            }
        }
    }
}
