//! A pair of axes placed on a surface.

use super::{Align, Axis, Ink, Point, Surface};

pub const TEXT: f64 = 13.0;

/// A generous guess at a text's width. Measuring would mean a layout of the page for every label.
pub fn text_width(text: &str) -> f64 {
    0.6 * TEXT * text.chars().count() as f64
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub x: Axis,
    pub y: Axis,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// Fills a surface of `size` from `top` down, leaving room for the labels.
    pub fn new(x: Axis, y: Axis, size: Point, top: f64) -> Self {
        let top = top + if y.label.is_empty() { 8.0 } else { 26.0 };
        let mut frame = Self { x, y, left: 0.0, right: size.0 - 18.0, top, bottom: size.1 - 44.0 };
        let widest = frame.y_ticks().iter().map(|tick| text_width(&tick.1)).fold(24.0, f64::max);
        frame.left = widest + 16.0;
        frame
    }

    /// The largest square frame within this one, centred across.
    #[must_use]
    pub fn squared(self) -> Self {
        let side = (self.right - self.left).min(self.bottom - self.top);
        let left = (self.left + self.right - side) / 2.0;
        Self { left, right: left + side, bottom: self.top + side, ..self }
    }

    fn y_ticks(&self) -> Vec<(f64, String)> {
        self.y.ticks(((self.bottom - self.top) / 32.0) as usize)
    }

    pub fn pixel(&self, (x, y): Point) -> Point {
        (
            self.left + self.x.position(x) * (self.right - self.left),
            self.bottom - self.y.position(y) * (self.bottom - self.top),
        )
    }

    /// The values at a pixel, kept within the axes.
    pub fn values(&self, (x, y): Point) -> Point {
        let (across, up) =
            ((x - self.left) / (self.right - self.left), (self.bottom - y) / (self.bottom - self.top));
        (self.x.value(across.clamp(0.0, 1.0)), self.y.value(up.clamp(0.0, 1.0)))
    }

    pub fn contains(&self, (x, y): Point) -> bool {
        (self.left - 0.5..=self.right + 0.5).contains(&x) && (self.top - 0.5..=self.bottom + 0.5).contains(&y)
    }

    pub fn draw_axes(&self, surface: &mut dyn Surface, grid: bool) {
        let (faint, firm) = (surface.theme().colour(Ink::Grid), surface.theme().colour(Ink::Muted));
        for (value, label) in self.y_ticks() {
            let y = self.pixel((self.x.from, value)).1;
            surface.line(&[(self.left - 4.0, y), (if grid { self.right } else { self.left }, y)], faint, 1.0);
            surface.text(&label, (self.left - 8.0, y), Align::Right, TEXT, Ink::Muted);
        }
        let widest = self.x.ticks(8).iter().map(|tick| text_width(&tick.1)).fold(20.0, f64::max);
        for (value, label) in self.x.ticks((((self.right - self.left) / (widest + 24.0)) as usize).min(10)) {
            let x = self.pixel((value, self.y.from)).0;
            surface.line(&[(x, self.bottom), (x, self.bottom + 4.0)], firm, 1.0);
            let inside = x.min(surface.size().0 - text_width(&label) / 2.0);
            surface.text(&label, (inside, self.bottom + 15.0), Align::Centre, TEXT, Ink::Muted);
        }
        surface.line(&[(self.left, self.bottom), (self.right, self.bottom)], firm, 1.0);
        surface.text(
            &self.x.label,
            ((self.left + self.right) / 2.0, self.bottom + 33.0),
            Align::Centre,
            TEXT,
            Ink::Muted,
        );
        surface.text(
            &self.y.label,
            ((self.left - 36.0).max(8.0), self.top - 16.0),
            Align::Left,
            TEXT,
            Ink::Muted,
        );
    }

    /// The parts of a path of values that lie within the frame, in pixels.
    pub fn clip(&self, path: &[Point]) -> Vec<Vec<Point>> {
        let mut parts: Vec<Vec<Point>> = Vec::new();
        for pair in path.windows(2) {
            let (a, b) = (self.pixel(pair[0]), self.pixel(pair[1]));
            let (mut enter, mut leave) = (0.0f64, 1.0f64);
            for (from, by, low, high) in
                [(a.0, b.0 - a.0, self.left, self.right), (a.1, b.1 - a.1, self.top, self.bottom)]
            {
                let (first, second) = ((low - 0.5 - from) / by, (high + 0.5 - from) / by);
                (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
            }
            let at = |share: f64| {
                if share == 1.0 { b } else { (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)) }
            };
            match parts.last_mut() {
                _ if enter > leave || !(a.0 + a.1 + b.0 + b.1).is_finite() => {}
                Some(part) if part.last() == Some(&at(enter)) => part.push(at(leave)),
                _ => parts.push(vec![at(enter), at(leave)]),
            }
        }
        parts
    }
}
