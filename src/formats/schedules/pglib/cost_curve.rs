//! A generator's cost points, which must run from its minimum to its maximum and be convex.

use super::rounding::{Mended, is_near_cost, is_near_output};
use crate::formats::ReadError;
use crate::formats::schedules::json::{Node, Object};

#[derive(Clone)]
struct Point<'a> {
    node: Node<'a>,
    output: f64,
    cost: f64,
}

impl Point<'_> {
    fn slope_to(&self, other: &Self) -> f64 {
        (other.cost - self.cost) / (other.output - self.output)
    }

    /// The cost at this point's output on the line between two others.
    fn cost_between(&self, left: &Self, right: &Self) -> f64 {
        left.cost + (right.cost - left.cost) * (self.output - left.output) / (right.output - left.output)
    }

    /// Moves the first or the last point to its limit.
    fn move_to(&mut self, limit: f64, rule: &str, mended: &mut Mended) -> Result<(), ReadError> {
        if !is_near_output(self.output, limit) {
            return Err(self
                .node
                .fault(format_args!("the points must {rule} of {limit} MW, not at {}", self.output)));
        }
        self.output = mended.change(&self.node, self.output, limit, "the limit of the output");
        Ok(())
    }
}

/// The points without repeats.
fn rising<'a>(points: Vec<Point<'a>>, mended: &mut Mended) -> Result<Vec<Point<'a>>, ReadError> {
    let mut rising: Vec<Point<'a>> = Vec::new();
    for point in points {
        match rising.last() {
            Some(last) if point.output == last.output && is_near_cost(point.cost, last.cost, 0.0) => {
                mended.change(&point.node, point.cost, last.cost, "the cost of the same output before it");
            }
            Some(last) if point.output <= last.output => {
                let cause = format!("the outputs must rise, but {} MW follows {}", point.output, last.output);
                return Err(point.node.fault(cause));
            }
            _ => rising.push(point),
        }
    }
    Ok(rising)
}

/// The places of the points that make up the highest convex curve below them all.
fn lower_hull(points: &[Point<'_>]) -> Vec<usize> {
    let mut hull: Vec<usize> = Vec::new();
    for (place, point) in points.iter().enumerate() {
        while let [.., left, middle] = hull[..]
            && points[middle].cost > points[middle].cost_between(&points[left], point)
        {
            hull.pop();
        }
        hull.push(place);
    }
    hull
}

/// Refuses a point that lies above the line between two others by more than rounding explains.
fn lower_to_line(
    point: &Point<'_>,
    left: &Point<'_>,
    right: &Point<'_>,
    mended: &mut Mended,
) -> Result<(), ReadError> {
    let cost = point.cost_between(left, right);
    if !is_near_cost(point.cost, cost, left.slope_to(right)) {
        return Err(right.node.fault(format_args!(
            "the costs are not convex: each MW costs {} up to {} MW, and only {} above that",
            left.slope_to(point),
            point.output,
            point.slope_to(right)
        )));
    }
    mended.change(&point.node, point.cost, cost, "the cost that makes the curve convex");
    Ok(())
}

/// The outputs and their costs.
pub fn read(
    generator: &Object<'_>,
    minimum: f64,
    maximum: f64,
    mended: &mut Mended,
) -> Result<Vec<(f64, f64)>, ReadError> {
    let mut points = Vec::new();
    for node in generator.list("piecewise_production", "cost point")? {
        let object = node.object(&["mw", "cost"])?;
        points.push(Point {
            output: mended.amount(&object.need("mw")?)?,
            cost: object.need("cost")?.cost()?,
            node,
        });
    }
    // A single point is both the first and the last.
    if let [only] = &points[..] {
        points.push(only.clone());
    }
    let last = points.len() - 1;
    points[0].move_to(minimum, "start at the minimum", mended)?;
    points[last].move_to(maximum, "end at the maximum", mended)?;
    for point in &mut points[1..last] {
        let within = point.output.clamp(minimum, maximum);
        if is_near_output(point.output, within) {
            point.output = mended.change(&point.node, point.output, within, "the limit of the output");
        }
    }
    let points = rising(points, mended)?;
    let hull = lower_hull(&points);
    for (&left, &right) in hull.iter().zip(&hull[1..]) {
        for point in &points[left + 1..right] {
            lower_to_line(point, &points[left], &points[right], mended)?;
        }
    }
    Ok(hull.into_iter().map(|place| (points[place].output, points[place].cost)).collect())
}
