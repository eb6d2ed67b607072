//! The picture of the dual function over two prices.

use super::polygon::{Plane, region};
use super::workshops::{Facts, point};
use crate::internal::course::MOST_PRICE;
use crate::internal::walk::Terrain;
use crate::internal::{Align, Axis, Figure, Frame, Ink, Moment, Point, Series, Stroke, Surface, TEXT};

const CONTOURS: u32 = 9;

pub struct DualPlane {
    /// The dual function is the least of these. It is at most `height`.
    pieces: Vec<Plane>,
    height: f64,
    peak: Option<Point>,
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
    fn new(pieces: Vec<Plane>, labels: [&str; 2], centre: Point, radius: f64) -> Self {
        let axis = |label: &str, middle: f64| Axis::linear(label, middle - radius, middle + radius);
        let (x, y) = (axis(labels[0], centre.0), axis(labels[1], centre.1));
        Self {
            pieces,
            height: f64::NEG_INFINITY,
            peak: None,
            x,
            y,
            path: Vec::new(),
            arrow: None,
            cuts: Vec::new(),
        }
    }

    pub fn around(facts: &Facts, centre: Point, radius: f64) -> Self {
        let own = Self::new(
            facts.pieces.clone(),
            ["λ₁, the price of a table", "λ₂, the price of a chair"],
            centre,
            radius,
        );
        Self { height: facts.best_bound, peak: Some(point(&facts.shops.peak)), ..own }
    }

    pub fn whole(facts: &Facts) -> Self {
        Self::around(facts, (MOST_PRICE / 2.0, MOST_PRICE / 2.0), MOST_PRICE / 2.0)
    }

    /// The whole picture, widened if these steps leave it.
    pub fn holding(facts: &Facts, moments: &[Moment]) -> Self {
        let side =
            moments.iter().flat_map(|own| &own.to).fold(MOST_PRICE, |side, price| side.max(1.05 * price));
        Self::around(facts, (side / 2.0, side / 2.0), side / 2.0)
    }

    pub fn of_terrain(terrain: &Terrain, rows: &[String]) -> Self {
        let pieces =
            terrain.planes.iter().map(|&[constant, x, y]| Plane { constant, slope: (x, y) }).collect();
        let own = Self::new(
            pieces,
            [&format!("price of {}", rows[0]), &format!("price of {}", rows[1])],
            terrain.centre.into(),
            terrain.radius,
        );
        let corners = own.pieces.iter().flat_map(|&piece| own.facet(piece));
        Self { height: corners.map(|corner| own.dual(corner)).fold(f64::NEG_INFINITY, f64::max), ..own }
    }

    fn dual(&self, prices: Point) -> f64 {
        self.pieces.iter().map(|piece| piece.at(prices)).fold(f64::INFINITY, f64::min)
    }

    fn facet(&self, piece: Plane) -> Vec<Point> {
        region(&self.x, &self.y, self.pieces.iter().map(|other| other.minus(piece)))
    }

    /// Beside the peak, where the path and the arrow are furthest away.
    fn place_for_label(&self, frame: &Frame, peak: Point) -> Point {
        let path: Vec<Point> =
            self.path.iter().chain(self.arrow.iter().map(|own| &own.0)).map(|&at| frame.pixel(at)).collect();
        let along = |pair: &[Point], share: f64| {
            (pair[0].0 + share * (pair[1].0 - pair[0].0), pair[0].1 + share * (pair[1].1 - pair[0].1))
        };
        let taken: Vec<Point> = path
            .windows(2)
            .flat_map(|pair| (0..=30).map(move |own| along(pair, f64::from(own) / 30.0)))
            .collect();
        let room = |at: &Point| {
            taken.iter().map(|own| (0.5 * (own.0 - at.0)).hypot(own.1 - at.1)).fold(18.0, f64::min)
        };
        let places = [
            (0.0, -18.0),
            (0.0, 18.0),
            (28.0, 0.0),
            (-28.0, 0.0),
            (24.0, -14.0),
            (24.0, 14.0),
            (-24.0, -14.0),
            (-24.0, 14.0),
        ];
        let places =
            places.into_iter().map(|(x, y)| (peak.0 + x, peak.1 + y)).filter(|&at| frame.contains(at));
        places.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(peak)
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
        let theme = surface.theme();
        let pixels = |corners: Vec<Point>| -> Vec<Point> {
            corners.iter().chain(corners.first()).map(|&corner| frame.pixel(corner)).collect()
        };
        let lowest = region(&self.x, &self.y, [])
            .into_iter()
            .map(|corner| self.dual(corner))
            .fold(f64::INFINITY, f64::min);
        for contour in (1..=CONTOURS).rev() {
            let height =
                self.height - (self.height - lowest) * (f64::from(contour) / f64::from(CONTOURS)).powi(2);
            let above = self.pieces.iter().map(|piece| Plane { constant: piece.constant - height, ..*piece });
            let outline = pixels(region(&self.x, &self.y, above));
            surface
                .polygon(&outline, theme.faint(Ink::Bound, if self.cuts.is_empty() { 0.06 } else { 0.025 }));
            surface.line(&outline, theme.faint(Ink::Bound, 0.3), 1.0);
        }
        for &piece in &self.pieces {
            surface.line(&pixels(self.facet(piece)), theme.faint(Ink::Muted, 0.4), 1.0);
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
        // The lesson in which the reader looks for the peak has no path, and no mark either.
        let is_marked =
            |&peak: &Point| self.arrow.is_some_and(|arrow| arrow.1 == Ink::Step) && frame.contains(peak);
        if let Some(peak) = self.peak.map(|peak| frame.pixel(peak)).filter(is_marked) {
            surface.dot(peak, 4.0, surface.theme().colour(Ink::Bound));
            surface.text("peak", self.place_for_label(&frame, peak), Align::Centre, TEXT, Ink::Text);
        }
        if let Some((&from, (to, ink))) = self.path.last().zip(self.arrow) {
            arrow(surface, &frame, from, to, ink);
        }
        trail(surface, &frame, &self.path);
    }
}
