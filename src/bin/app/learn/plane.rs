//! The picture of the dual function over two prices.

use std::rc::Rc;

use slblr::internal::{Align, Axis, Figure, Frame, Ink, Moment, Point, Series, Stroke, Surface, TEXT};

use super::polygon::{Plane, region};
use super::workshops::{Facts, RANGE, facts, point};

const CONTOURS: u32 = 9;

pub struct DualPlane {
    facts: Rc<Facts>,
    x: Axis,
    y: Axis,
    /// The prices so far, and where the arrow from the last of them ends.
    pub path: Vec<Point>,
    pub arrow: Option<(Point, Ink)>,
    /// The half-planes of the level's window.
    pub cuts: Vec<Plane>,
}

impl DualPlane {
    /// Shows the square of prices within `radius` of `centre`.
    pub fn around(centre: Point, radius: f64) -> Self {
        let axis = |label: &str, middle: f64| Axis::linear(label, middle - radius, middle + radius);
        let (x, y) = (axis("λ₁, the price of a table", centre.0), axis("λ₂, the price of a chair", centre.1));
        Self { facts: facts(), x, y, path: Vec::new(), arrow: None, cuts: Vec::new() }
    }

    pub fn whole() -> Self {
        Self::around((RANGE / 2.0, RANGE / 2.0), RANGE / 2.0)
    }

    /// Adds the path of these steps, with the last one as an arrow.
    #[must_use]
    pub fn with_steps(self, moments: &[Moment]) -> Self {
        let arrow = moments.last().map(|moment| (point(&moment.to), Ink::Step));
        Self { path: moments.iter().map(|moment| point(&moment.from)).collect(), arrow, ..self }
    }

    /// Square, so that a right angle looks like one.
    pub fn frame(&self, size: Point) -> Frame {
        Frame::new(self.x.clone(), self.y.clone(), size, 0.0).squared()
    }

    /// What is left of the picture after the cuts.
    pub fn window(&self) -> Vec<Point> {
        region(&self.x, &self.y, self.cuts.iter().copied())
    }

    fn draw_landscape(&self, surface: &mut dyn Surface, frame: &Frame) {
        let (theme, facts) = (surface.theme(), &*self.facts);
        let pixels = |corners: Vec<Point>| -> Vec<Point> {
            corners.iter().chain(corners.first()).map(|&corner| frame.pixel(corner)).collect()
        };
        let lowest = region(&self.x, &self.y, [])
            .into_iter()
            .map(|corner| facts.dual(corner))
            .fold(f64::INFINITY, f64::min);
        for contour in (1..=CONTOURS).rev() {
            let height = facts.best_bound
                - (facts.best_bound - lowest) * (f64::from(contour) / f64::from(CONTOURS)).powi(2);
            let above =
                facts.pieces.iter().map(|piece| Plane { constant: piece.constant - height, ..*piece });
            let outline = pixels(region(&self.x, &self.y, above));
            surface
                .polygon(&outline, theme.faint(Ink::Bound, if self.cuts.is_empty() { 0.06 } else { 0.025 }));
            surface.line(&outline, theme.faint(Ink::Bound, 0.3), 1.0);
        }
        for &piece in &facts.pieces {
            let least_here = region(&self.x, &self.y, facts.pieces.iter().map(|other| other.minus(piece)));
            surface.line(&pixels(least_here), theme.faint(Ink::Muted, 0.4), 1.0);
        }
        if !self.cuts.is_empty() {
            for &cut in &self.cuts {
                surface.line(&pixels(region(&self.x, &self.y, [cut])), theme.faint(Ink::Level, 0.35), 1.0);
            }
            surface.polygon(&pixels(self.window()), theme.faint(Ink::Level, 0.3));
            surface.line(&pixels(self.window()), theme.colour(Ink::Level), 2.0);
        }
    }
}

/// An arrow between two points of values, as far as it lies in the frame.
pub fn arrow(surface: &mut dyn Surface, frame: &Frame, from: Point, to: Point, ink: Ink) {
    let Some(&[from, to]) = frame.clip(&[from, to]).first().map(|part| &part[..]) else { return };
    let (length, colour) = ((to.0 - from.0).hypot(to.1 - from.1), surface.theme().colour(ink));
    if length >= 2.0 {
        let head = length.min(11.0);
        let (dx, dy) = (head * (to.0 - from.0) / length, head * (to.1 - from.1) / length);
        surface.line(&[from, (to.0 - dx, to.1 - dy)], colour, 3.0);
        surface.polygon(
            &[to, (to.0 - dx - 0.5 * dy, to.1 - dy + 0.5 * dx), (to.0 - dx + 0.5 * dy, to.1 - dy - 0.5 * dx)],
            colour,
        );
    }
}

/// A path of points with the last one marked.
pub fn trail(surface: &mut dyn Surface, frame: &Frame, path: &[Point]) {
    let theme = surface.theme();
    Series::new("", Ink::Text, Stroke::Thin, path.iter().copied()).draw(surface, frame);
    for (number, at) in path.iter().map(|&at| frame.pixel(at)).enumerate().filter(|at| frame.contains(at.1)) {
        if number + 1 == path.len() {
            surface.dot(at, 7.0, theme.colour(Ink::Paper));
        }
        surface.dot(at, if number + 1 == path.len() { 5.0 } else { 2.0 }, theme.colour(Ink::Text));
    }
}

impl Figure for DualPlane {
    fn draw(&self, surface: &mut dyn Surface) {
        let frame = self.frame(surface.size());
        self.draw_landscape(surface, &frame);
        frame.draw_axes(surface, false);
        let peak = frame.pixel(point(&self.facts.peak));
        // The lesson in which the reader looks for the peak has no path, and no mark either.
        if self.arrow.is_some_and(|arrow| arrow.1 == Ink::Step) && frame.contains(peak) {
            surface.dot(peak, 4.0, surface.theme().colour(Ink::Bound));
            surface.text("peak", (peak.0 - 9.0, peak.1 + 9.0), Align::Right, TEXT, Ink::Text);
        }
        if let Some((&from, (to, ink))) = self.path.last().zip(self.arrow) {
            arrow(surface, &frame, from, to, ink);
        }
        trail(surface, &frame, &self.path);
    }
}
