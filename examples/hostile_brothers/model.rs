//! Place points in the unit square so that the closest two are as far apart as possible.
//!
//! This is a heuristic, and proves nothing. A distance is at least its part along the line that now joins the two
//! points, and that part is linear. So an LP can move all points at once and never make things worse. It is solved
//! again until the points rest, and that from many random starts.

use slblr::{Model, Sense};

use crate::support::{Exhibit, Ink, Outcome, Picture, Point, distance, optimum, random_points};

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

fn least_distance(points: &[Point]) -> f64 {
    pairs(points.len()).map(|(a, b)| distance(points[a], points[b])).fold(f64::INFINITY, f64::min)
}

/// Moves each coordinate by up to `reach`.
fn improve(points: &[Point], reach: f64) -> Outcome<Vec<Point>> {
    let mut model = Model::new(Sense::Maximize);
    let least = model.add_continuous("least", 1.0, 0.0..=2.0);
    let place = |(number, point): (usize, &Point)| {
        [0, 1].map(|axis| {
            model.add_continuous(
                format!("x_{number}_{axis}"),
                0.0,
                (point[axis] - reach).max(0.0)..=(point[axis] + reach).min(1.0),
            )
        })
    };
    let x: Vec<_> = points.iter().enumerate().map(place).collect();
    // Pairs that are further apart than this hardly ever become the closest in one move.
    let near = least_distance(points) + 4.0 * reach;
    for (a, b) in pairs(points.len()).filter(|&(a, b)| distance(points[a], points[b]) < near) {
        let along = [0, 1].map(|axis| (points[a][axis] - points[b][axis]) / distance(points[a], points[b]));
        let apart =
            [0, 1].into_iter().flat_map(|axis| [(x[a][axis], along[axis]), (x[b][axis], -along[axis])]);
        model.add_row(format!("apart_{a}_{b}"), apart.chain([(least, -1.0)]), 0.0..);
    }
    let best = optimum(&model)?;
    Ok(x.iter().map(|x| x.map(|x| best.value(x).clamp(0.0, 1.0))).collect())
}

fn settle(mut points: Vec<Point>) -> Outcome<Vec<Point>> {
    let reach = 0.3 / (points.len() as f64).sqrt();
    loop {
        let moved = improve(&points, reach)?;
        if least_distance(&moved) < least_distance(&points) + 1e-6 {
            return Ok(points);
        }
        points = moved;
    }
}

fn draw(title: &str, points: &[Point]) -> Picture {
    let least = least_distance(points);
    let mut picture =
        Picture::new(format!("{title}: {:.5}", least * least), [[-0.5 * least; 2], [1.0 + 0.5 * least; 2]]);
    picture.line(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]], Ink::FAINT, 1.0);
    points.iter().for_each(|&point| picture.disc(point, 0.5 * least / (1.0 + least), Ink::BLUE, 0.15));
    for (a, b) in pairs(points.len()).filter(|&(a, b)| distance(points[a], points[b]) < least + 1e-4) {
        picture.line(&[points[a], points[b]], Ink::ORANGE, 1.5);
    }
    picture.dots(points, Ink::TEXT);
    picture
}

pub fn exhibit(count: usize, starts: u64, seed: u64) -> Outcome<Exhibit> {
    let start = |number: u64| settle(random_points(count, seed.wrapping_mul(starts).wrapping_add(number)));
    let mut ends = (0..starts).map(start).collect::<Outcome<Vec<_>>>()?;
    ends.sort_by(|a, b| least_distance(b).total_cmp(&least_distance(a)));
    let [best, middle] = [0, ends.len() / 2].map(|rank| least_distance(&ends[rank]).powi(2));
    Ok(Exhibit {
        lines: vec![
            format!(
                "A heuristic: sequential LP on {count} points, from {starts} random starts. A better placing may exist."
            ),
            format!(
                "The middle start ends at a least squared distance of {middle:.5}. Orange lines join the closest pairs."
            ),
        ],
        headline: ("The least squared distance of the best start", format!("{best:.5}")),
        pictures: vec![
            draw("Best start (a heuristic)", &ends[0]),
            draw("Middle start", &ends[ends.len() / 2]),
        ],
    })
}

#[test]
fn the_known_placings_of_five_and_nine_points_are_found() {
    assert_eq!([5, 9].map(|count| exhibit(count, 30, 1).unwrap().headline.1), ["0.50000", "0.25000"]);
}
