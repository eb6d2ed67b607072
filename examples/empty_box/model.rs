//! The volume is a product, but its logarithm is a sum, and each side of a largest box ends at a point or at a
//! wall. So binaries say which coordinates lie outside the box, and tangents hold each side's logarithm from
//! above. Tangents are added until those at the solution are there, which makes the answer exact.

use slblr::{Column, Model, Sense};

use crate::support::{Exhibit, Ink, Outcome, Picture, Point, optimum, random_points};

/// The lower and the upper end on each axis.
type Ends<const AXES: usize> = [[f64; 2]; AXES];

fn volume<const AXES: usize>(ends: &Ends<AXES>) -> f64 {
    ends.iter().map(|[low, high]| high - low).product()
}

/// Moves a wall inward past the points, which are at `depths` from it. Returns a binary for each point that says
/// whether the wall has passed it, and the terms of how far the wall has moved.
fn add_wall(model: &mut Model, name: &str, depths: &[f64]) -> (Vec<Column>, Vec<(Column, f64)>) {
    let passed: Vec<Column> =
        (0..depths.len()).map(|point| model.add_binary(format!("{name}_{point}"), 0.0)).collect();
    let mut order: Vec<usize> = (0..depths.len()).collect();
    order.sort_by(|&a, &b| depths[a].total_cmp(&depths[b]));
    let mut moved = vec![(passed[order[0]], depths[order[0]])];
    for pair in order.windows(2) {
        model.add_row(
            format!("{name}_in_turn_{}", pair[1]),
            [(passed[pair[0]], 1.0), (passed[pair[1]], -1.0)],
            0.0..,
        );
        moved.push((passed[pair[1]], depths[pair[1]] - depths[pair[0]]));
    }
    (passed, moved)
}

fn largest<const AXES: usize>(points: &[[f64; AXES]]) -> Outcome<Ends<AXES>> {
    let (mut model, mut outside) = (Model::new(Sense::Maximize), vec![Vec::new(); points.len()]);
    // Some slab between two neighbouring points is this thick, so no side of the largest box is shorter.
    let shortest = 1.0 / (points.len() + 1) as f64;
    let axes: [_; AXES] = std::array::from_fn(|axis| {
        let walls = [0.0, 1.0].map(|wall: f64| {
            let depths: Vec<f64> = points.iter().map(|point| (point[axis] - wall).abs()).collect();
            let (passed, moved) = add_wall(&mut model, &format!("past_{axis}_{wall}"), &depths);
            outside.iter_mut().zip(passed).for_each(|(ways, passed)| ways.push((passed, 1.0)));
            moved
        });
        let side = model.add_continuous(format!("side_{axis}"), 0.0, shortest..=1.0);
        model.add_row(format!("between_{axis}"), walls.concat().into_iter().chain([(side, 1.0)]), 1.0..=1.0);
        (walls, side, model.add_continuous(format!("log_{axis}"), 1.0, shortest.ln()..=0.0))
    });
    for (point, ways) in outside.into_iter().enumerate() {
        model.add_row(format!("outside_{point}"), ways, 1.0..);
    }
    let mut touching: Vec<[f64; AXES]> =
        (0..=24).map(|step| [shortest.powf(f64::from(step) / 24.0); AXES]).collect();
    loop {
        for (&(_, side, log), at) in touching.iter().flat_map(|sides| axes.iter().zip(sides)) {
            model.add_row(
                format!("tangent_{}", model.rows().len()),
                [(log, 1.0), (side, -1.0 / at)],
                ..=at.ln() - 1.0,
            );
        }
        let best = optimum(&model)?;
        let ends = axes.each_ref().map(|(walls, ..)| [best.sum(&walls[0]), 1.0 - best.sum(&walls[1])]);
        if best.objective() <= volume(&ends).ln() + 1e-5 {
            return Ok(ends);
        }
        touching = vec![ends.map(|[low, high]| high - low)];
    }
}

/// Draws the points and the box, through `project`.
fn draw<const AXES: usize>(
    title: &str,
    points: &[[f64; AXES]],
    ends: Ends<AXES>,
    project: fn([f64; AXES]) -> Point,
) -> Picture {
    let mut picture = Picture::of_unit_square(format!("{title}: {:.4}", volume(&ends)));
    for (ends, ink, width) in [([[0.0, 1.0]; AXES], Ink::FAINT, 1.0), (ends, Ink::BLUE, 2.0)] {
        let corner = |bits: usize| project(std::array::from_fn(|axis| ends[axis][bits >> axis & 1]));
        for (bits, a) in (0..1 << AXES)
            .flat_map(|bits| (0..AXES).map(move |a| (bits, 1 << a)))
            .filter(|(bits, a)| bits & a == 0)
        {
            picture.line(&[corner(bits), corner(bits | a)], ink, width);
            for b in (0..AXES).map(|b| 1 << b).filter(|&b| b > a && bits & b == 0 && width > 1.0) {
                picture.polygon(&[bits, bits | a, bits | a | b, bits | b].map(corner), ink, 0.1);
            }
        }
    }
    let on_box = |point: &[f64; AXES]| {
        point.iter().zip(ends).all(|(x, [low, high])| (low - 1e-9..=high + 1e-9).contains(x))
    };
    points.iter().for_each(|point| {
        picture.dots(&[project(*point)], if on_box(point) { Ink::ORANGE } else { Ink::TEXT })
    });
    picture
}

/// Takes the numbers of points in the square and in the cube.
pub fn exhibit(counts: [usize; 2], seed: u64) -> Outcome<Exhibit> {
    let (flat, spatial) = (random_points::<2>(counts[0], seed), random_points::<3>(counts[1], seed));
    let (rectangle, cuboid) = (largest(&flat)?, largest(&spatial)?);
    Ok(Exhibit {
        lines: vec![
            format!(
                "Among {} points in the cube, the largest empty box is {cuboid:.3?}, of volume {:.6}.",
                counts[1],
                volume(&cuboid)
            ),
            format!(
                "Among {} points in the square, the largest empty rectangle is {rectangle:.3?}.",
                counts[0]
            ),
            "The orange points touch them.".to_owned(),
        ],
        headline: ("The rectangle's area", format!("{:.6}", volume(&rectangle))),
        pictures: vec![
            draw("Largest empty rectangle", &flat, rectangle, |point| point),
            draw("Largest empty box", &spatial, cuboid, |[x, y, z]| [0.7 * x + 0.3 * z, 0.75 * y + 0.25 * z]),
        ],
    })
}

#[test]
fn the_volumes_agree_with_enumeration() {
    /// A box that holds a point must give up one side of it.
    fn by_splitting<const AXES: usize>(points: &[[f64; AXES]], ends: Ends<AXES>) -> f64 {
        let Some(point) =
            points.iter().find(|point| point.iter().zip(ends).all(|(&x, [low, high])| low < x && x < high))
        else {
            return volume(&ends);
        };
        let part = |way: usize| {
            let mut part = ends;
            part[way / 2][way % 2] = point[way / 2];
            by_splitting(points, part)
        };
        (0..2 * AXES).map(part).fold(0.0, f64::max)
    }
    for seed in 0..4 {
        let (flat, spatial) = (random_points::<2>(10, seed), random_points::<3>(6, seed));
        assert!((volume(&largest(&flat).unwrap()) - by_splitting(&flat, [[0.0, 1.0]; 2])).abs() < 1e-5);
        assert!((volume(&largest(&spatial).unwrap()) - by_splitting(&spatial, [[0.0, 1.0]; 3])).abs() < 1e-5);
    }
}
