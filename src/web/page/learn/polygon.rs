//! Convex polygons, made by cutting.

use crate::internal::{Axis, Point};

/// The function `constant + slope · point`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub constant: f64,
    pub slope: Point,
}

impl Plane {
    pub fn at(self, point: Point) -> f64 {
        self.constant + self.slope.0 * point.0 + self.slope.1 * point.1
    }

    pub fn minus(self, other: Self) -> Self {
        Self {
            constant: self.constant - other.constant,
            slope: (self.slope.0 - other.slope.0, self.slope.1 - other.slope.1),
        }
    }

    /// Positive where a point is nearer to `to` than to `from`.
    pub fn bisector(from: Point, to: Point) -> Self {
        let slope = (to.0 - from.0, to.1 - from.1);
        Self { constant: -0.5 * (slope.0 * (from.0 + to.0) + slope.1 * (from.1 + to.1)), slope }
    }
}

/// The part of the axes' rectangle where no plane is negative.
pub fn region(x: &Axis, y: &Axis, planes: impl IntoIterator<Item = Plane>) -> Vec<Point> {
    let rectangle = vec![(x.from, y.from), (x.to, y.from), (x.to, y.to), (x.from, y.to)];
    planes.into_iter().fold(rectangle, |corners, plane| {
        let mut kept = Vec::new();
        for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let (at_a, at_b) = (plane.at(a), plane.at(b));
            kept.extend((at_a >= 0.0).then_some(a));
            if (at_a >= 0.0) != (at_b >= 0.0) {
                let share = at_a / (at_a - at_b);
                kept.push((a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)));
            }
        }
        kept
    })
}
