//! Maximise z = x1 + 2·x2 with 2·x1 + x2 = side + min(x1, x2), and both within 0 to 4.

use slblr::{Model, Sense};

use crate::support::{Exhibit, Ink, Outcome, Picture, Point, optimum};

const MOST: f64 = 4.0;

/// Without a `reward`, a binary says which of the two y equals. With one, y is only held below both, and the
/// objective is trusted to push it up.
fn solve(side: f64, reward: Option<f64>) -> Outcome<Point> {
    let mut model = Model::new(Sense::Maximize);
    let x1 = model.add_continuous("x1", 1.0, 0.0..=MOST);
    let x2 = model.add_continuous("x2", 2.0, 0.0..=MOST);
    let y = model.add_continuous("y", reward.unwrap_or(0.0), 0.0..);
    model.add_row("balance", [(x1, 2.0), (x2, 1.0), (y, -1.0)], side..=side);
    model.add_row("below_x1", [(y, 1.0), (x1, -1.0)], ..=0.0);
    model.add_row("below_x2", [(y, 1.0), (x2, -1.0)], ..=0.0);
    if reward.is_none() {
        // The two can differ by 4 at most, so that is the big M.
        let second = model.add_binary("x2_is_least", 0.0);
        model.add_row("reaches_x1", [(y, 1.0), (x1, -1.0), (second, MOST)], 0.0..);
        model.add_row("reaches_x2", [(y, 1.0), (x2, -1.0), (second, -MOST)], -MOST..);
    }
    let best = optimum(&model)?;
    Ok([x1, x2].map(|x| (best.value(x) * 1e6).round() / 1e6))
}

fn z([x1, x2]: Point) -> f64 {
    x1 + 2.0 * x2
}

/// `side` lies between 4 and 8.
pub fn exhibit(side: f64, reward: f64) -> Outcome<Exhibit> {
    let (right, wrong) = (solve(side, None)?, solve(side, Some(reward))?);
    let mut picture = Picture::new("The feasible points are two segments", [[0.0, 0.0], [4.5, 4.5]]);
    picture.axes(["x1", "x2"], [&[0.0, 1.0, 2.0, 3.0, 4.0]; 2]);
    picture.line(&[[side / 2.0, 0.0], [side / 2.0; 2], [side - MOST, MOST]], Ink::TEXT, 2.0);
    for (point, name, ink, down) in [(right, "big-M", Ink::BLUE, -16.0), (wrong, "trick", Ink::ORANGE, 12.0)]
    {
        picture.disc(point, 0.02, ink, 1.0);
        picture.label(
            &format!("{name}: z = {}", z(point)),
            point,
            [if down < 0.0 { 25.0 } else { -50.0 }, down],
            ink,
        );
    }
    let told = |point: Point| format!("z = {} at ({}, {})", z(point), point[0], point[1]);
    Ok(Exhibit {
        lines: vec![
            format!("Maximise z = x1 + 2 x2 with 2 x1 + x2 = {side} + min(x1, x2)."),
            format!("With a binary and big-M: {}.", told(right)),
            format!(
                "With {reward} y added to the objective in place of the binary: {}. That solves another problem.",
                told(wrong)
            ),
        ],
        headline: ("The greatest z", z(right).to_string()),
        pictures: vec![picture],
    })
}

#[test]
fn big_m_agrees_with_a_grid_and_the_trick_does_not() {
    for side in [4.0, 4.5, 5.0, 6.5, 8.0] {
        let grid = (0..=16).flat_map(|a| (0..=16).map(move |b| [f64::from(a) / 4.0, f64::from(b) / 4.0]));
        let best = grid.filter(|x| 2.0 * x[0] + x[1] == side + x[0].min(x[1])).map(z).fold(0.0, f64::max);
        assert_eq!(z(solve(side, None).unwrap()), best);
    }
    assert_eq!((solve(5.0, None).unwrap(), z(solve(5.0, Some(10.0)).unwrap())), ([1.0, 4.0], 7.5));
}
