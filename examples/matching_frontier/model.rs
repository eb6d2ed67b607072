//! A matching has two costs: the sum of its pairs' lengths, and the longest of them. It is efficient if no other
//! is better in one and no worse in the other.

use slblr::{Model, Sense};

use crate::support::{Exhibit, Ink, Outcome, Picture, Point, distance, optimum_if_any, random_points};

#[derive(Clone)]
struct Matching {
    pairs: Vec<[Point; 2]>,
    sum: f64,
    longest: f64,
}

fn length([a, b]: [Point; 2]) -> f64 {
    100.0 * distance(a, b)
}

impl Matching {
    fn new(pairs: Vec<[Point; 2]>) -> Self {
        let lengths = pairs.iter().map(|&pair| length(pair));
        Self { sum: lengths.clone().sum(), longest: lengths.fold(0.0, f64::max), pairs }
    }

    fn told(&self) -> String {
        format!("sum {:.1}, longest {:.1}", self.sum, self.longest)
    }

    fn draw(&self, title: &str) -> Picture {
        let mut picture = Picture::of_unit_square(format!("{title}: {}", self.told()));
        for pair in &self.pairs {
            picture.line(pair, if length(*pair) == self.longest { Ink::ORANGE } else { Ink::BLUE }, 2.5);
            picture.dots(pair, Ink::TEXT);
        }
        picture
    }
}

/// The best matching of pairs shorter than `limit`, for weights on the sum and on the longest pair.
fn best(points: &[Point], [on_sum, on_longest]: [f64; 2], limit: f64) -> Outcome<Option<Matching>> {
    let (mut model, mut pairs) = (Model::new(Sense::Minimize), Vec::new());
    let longest = model.add_continuous("longest", on_longest, 0.0..);
    for (a, b) in (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let ends = [points[a], points[b]];
        pairs.extend(
            (length(ends) < limit)
                .then(|| (ends, model.add_binary(format!("x_{a}_{b}"), on_sum * length(ends)))),
        );
    }
    for (number, point) in points.iter().enumerate() {
        let own = pairs.iter().filter(|pair| pair.0.contains(point));
        model.add_row(format!("once_{number}"), own.clone().map(|pair| (pair.1, 1.0)), 1.0..=1.0);
        // A point is in one pair, so its lengths can be added up. That is far tighter than a row for each pair.
        model.add_row(
            format!("reach_{number}"),
            own.map(|pair| (pair.1, length(pair.0))).chain([(longest, -1.0)]),
            ..=0.0,
        );
    }
    let chosen =
        |best: slblr::Solution| pairs.iter().filter(|pair| best.is_set(pair.1)).map(|pair| pair.0).collect();
    Ok(optimum_if_any(&model)?.map(chosen).map(Matching::new))
}

/// All efficient matchings: each has the least sum among those that beat the last one's longest pair.
fn frontier(points: &[Point]) -> Outcome<Vec<Matching>> {
    let mut found: Vec<Matching> = Vec::new();
    while let Some(next) = best(points, [1.0, 0.0], found.last().map_or(f64::INFINITY, |last| last.longest))?
    {
        found.push(next);
    }
    Ok(found)
}

/// Whether a matching lies above the line between two others, so that every weighting prefers one of those.
fn is_hidden(own: &Matching, frontier: &[Matching]) -> bool {
    let above = |a: &Matching, b: &Matching| {
        (own.longest - a.longest) * (b.sum - a.sum) > (b.longest - a.longest) * (own.sum - a.sum)
    };
    frontier
        .iter()
        .filter(|a| a.sum < own.sum)
        .any(|a| frontier.iter().any(|b| b.sum > own.sum && above(a, b)))
}

fn draw_frontier(frontier: &[Matching]) -> Picture {
    let (first, last) = (&frontier[0], &frontier[frontier.len() - 1]);
    let (sums, longests) = (
        [first.sum.floor() - 1.0, last.sum.ceil() + 1.0],
        [last.longest.floor() - 1.0, first.longest.ceil() + 1.0],
    );
    let mut picture = Picture::new(
        "The frontier: no weighting finds an orange point",
        [[sums[0], longests[0]], [sums[1], longests[1]]],
    );
    picture.axes(["sum", "longest"], [&sums, &longests]);
    let hull: Vec<Point> =
        frontier.iter().filter(|own| !is_hidden(own, frontier)).map(|own| [own.sum, own.longest]).collect();
    picture.line(&hull, Ink::FAINT, 1.5);
    frontier.iter().for_each(|own| {
        picture.disc(
            [own.sum, own.longest],
            0.018,
            if is_hidden(own, frontier) { Ink::ORANGE } else { Ink::BLUE },
            1.0,
        )
    });
    picture
}

/// Most sets of points have no hidden matching. This looks for one that has, among those that belong to `seed`.
pub fn telling_seed(count: usize, seed: u64) -> u64 {
    const TRIES: u64 = 200;
    let tells = |&seed: &u64| {
        frontier(&random_points(count, seed)).is_ok_and(|all| all.iter().any(|own| is_hidden(own, &all)))
    };
    (0..TRIES).map(|number| seed.wrapping_mul(TRIES).wrapping_add(number + 1)).find(tells).unwrap_or(seed)
}

/// `count` is even.
pub fn exhibit(count: usize, seed: u64) -> Outcome<Exhibit> {
    let points = random_points(count, seed);
    let solve = |weights: [f64; 2], limit: f64| -> Outcome<Matching> {
        Ok(best(&points, weights, limit)?.ok_or("the points cannot be paired")?)
    };
    let least_sum = solve([1.0, 0.0], f64::INFINITY)?;
    // No longer pair than that matching's can help the other objective.
    let limit = least_sum.longest.next_up();
    let (least_longest, weighted) = (solve([0.0, 1.0], limit)?, solve([0.5, 0.5], limit)?);
    let (lexicographic, frontier) = (solve([1.0, 0.0], least_longest.longest.next_up())?, frontier(&points)?);
    let named = [
        ("Min-sum", &least_sum),
        ("Min-max", &least_longest),
        ("Lexicographic", &lexicographic),
        ("Equal weights", &weighted),
    ];
    let mut lines: Vec<String> = named.iter().map(|(name, own)| format!("{name}: {}.", own.told())).collect();
    let mut pictures: Vec<Picture> = named.iter().map(|(name, own)| own.draw(name)).collect();
    for own in &frontier {
        lines.push(format!(
            "Efficient: {}.{}",
            own.told(),
            if is_hidden(own, &frontier) { " No weighting finds it." } else { "" }
        ));
    }
    pictures.extend(frontier.iter().find(|own| is_hidden(own, &frontier)).map(|own| own.draw("Hidden")));
    pictures.push(draw_frontier(&frontier));
    Ok(Exhibit { lines, headline: ("Efficient matchings", frontier.len().to_string()), pictures })
}

#[test]
fn the_frontier_and_its_hidden_points_agree_with_enumeration() {
    fn all(points: &[Point]) -> Vec<Vec<[Point; 2]>> {
        let with = |other: usize| {
            let rest = all(&[&points[1..other], &points[other + 1..]].concat());
            rest.into_iter().map(move |pairs| [pairs, vec![[points[0], points[other]]]].concat())
        };
        if points.is_empty() { vec![Vec::new()] } else { (1..points.len()).flat_map(with).collect() }
    }
    let mut hidden = 0;
    for points in (0..25).map(|seed| random_points(10, seed)) {
        let mut expected: Vec<Matching> = all(&points).into_iter().map(Matching::new).collect();
        expected.sort_by(|a, b| a.sum.total_cmp(&b.sum));
        let mut limit = f64::INFINITY;
        expected.retain(|own| own.longest < limit && std::mem::replace(&mut limit, own.longest) > 0.0);
        let found = frontier(&points).unwrap();
        assert_eq!(
            found.iter().map(Matching::told).collect::<Vec<_>>(),
            expected.iter().map(Matching::told).collect::<Vec<_>>()
        );
        assert_eq!(best(&points, [0.0, 1.0], f64::INFINITY).unwrap().unwrap().longest, limit);
        for own in found.iter().filter(|own| is_hidden(own, &found)) {
            let beaten = |weight: f64| {
                found.iter().any(|other| {
                    weight * (other.sum - own.sum) + (1.0 - weight) * (other.longest - own.longest) < 0.0
                })
            };
            assert!((0..=100).all(|percent| beaten(f64::from(percent) / 100.0)));
            hidden += 1;
        }
    }
    assert!(hidden > 0);
}
