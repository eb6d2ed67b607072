//! Two whole variables under two rows, of which either can be relaxed.

use rand::Rng;

use super::{Exercise, drawn, n};
use crate::engine::Problem;
use crate::model::{Decomposition, Model, Sense};

/// Both variables run from 0 to this.
pub const SIDE: i32 = 4;

/// Row A has fractional corners, and row B whole ones.
#[derive(Clone, Debug, PartialEq)]
pub struct TwoRows {
    pub costs: [f64; 2],
    /// Each row's coefficients, and the least that they add up to.
    pub rows: [[f64; 3]; 2],
}

impl TwoRows {
    pub fn new(seed: u64) -> Self {
        drawn(seed, 9, |random| {
            let mut whole = |range: std::ops::RangeInclusive<i32>| f64::from(random.random_range(range));
            let rows = [[whole(2..=7), whole(2..=7), whole(9..=19)], [-1.0, 1.0, whole(-1..=0)]];
            // Either variable alone can satisfy row A.
            (f64::from(SIDE) * rows[0][0].min(rows[0][1]) >= rows[0][2]).then_some(())?;
            let own = Self { costs: [whole(1..=4), whole(2..=6)], rows };
            let ([weak, strong], optimum) = ([0, 1].map(|row| own.best(row)), own.optimum());
            let is_tidy = |value: f64| (20.0 * value - (20.0 * value).round()).abs() < 1e-9 && value < 20.0;
            let is_priced = |price: f64| (0.2..=3.0).contains(&price) && is_tidy(price);
            let is_spread = strong.1 >= weak.1 + 0.8 && optimum >= strong.1 + 0.5;
            (is_spread && is_tidy(weak.1) && is_priced(weak.0) && is_priced(strong.0)).then_some(own)
        })
    }

    pub fn cost(&self, [x, y]: [f64; 2]) -> f64 {
        self.costs[0] * x + self.costs[1] * y
    }

    fn violation(&self, row: usize, [x, y]: [f64; 2]) -> f64 {
        self.rows[row][2] - self.rows[row][0] * x - self.rows[row][1] * y
    }

    /// The whole points that keep a row.
    pub fn points(&self, row: usize) -> impl Iterator<Item = [f64; 2]> {
        let all = (0..=SIDE).flat_map(|x| (0..=SIDE).map(move |y| [f64::from(x), f64::from(y)]));
        all.filter(move |&point| self.violation(row, point) <= 0.0)
    }

    pub fn optimum(&self) -> f64 {
        let points = self.points(0).filter(|&point| self.violation(1, point) <= 0.0);
        points.map(|point| self.cost(point)).fold(f64::INFINITY, f64::min)
    }

    /// The best price of the relaxed row, and its bound. It lies where two points are equally good.
    pub fn best(&self, relaxed: usize) -> (f64, f64) {
        let lines: Vec<_> =
            self.points(1 - relaxed).map(|own| (self.cost(own), self.violation(relaxed, own))).collect();
        let dual = |price: f64| lines.iter().map(|own| own.0 + price * own.1).fold(f64::INFINITY, f64::min);
        let ties = lines.iter().flat_map(|a| lines.iter().map(move |b| (a.0 - b.0) / (b.1 - a.1)));
        let prices = ties.filter(|price| price.is_finite() && *price > 0.0);
        prices.fold(
            (0.0, dual(0.0)),
            |best, price| if dual(price) > best.1 + 1e-9 { (price, dual(price)) } else { best },
        )
    }

    pub fn problem(&self, relaxed: usize) -> Problem {
        let (mut model, mut blocks) = (Model::new(Sense::Minimize), Decomposition::new());
        let columns =
            [0, 1].map(|own| model.add_integer(["x", "y"][own], self.costs[own], 0.0..=f64::from(SIDE)));
        let rows = [0, 1].map(|row| {
            model.add_row(["A", "B"][row], columns.into_iter().zip(self.rows[row]), self.rows[row][2]..)
        });
        blocks.add_block([rows[1 - relaxed]]);
        Problem::new(model).with_decomposition(blocks)
    }
}

pub fn exercise(seed: u64) -> Exercise {
    let model = TwoRows::new(seed);
    let (weak, strong, optimum) = (model.best(0).1, model.best(1).1, model.optimum());
    Exercise {
        ask: "Find the best bound from relaxing row B. Then predict the best from relaxing row A, before you try it. How far apart are the two?".to_owned(),
        answer: strong - weak,
        within: 0.02,
        because: format!(
            "Relaxing row B gives {}. Row B's corners are whole already, so when it is kept its hull cuts nothing off, and the bound is the LP's {}.",
            n(strong),
            n(weak)
        ),
        mistakes: vec![
            (0.0, "The two relaxations keep different rows, and so different hulls. Look at the hull of row B."),
            (optimum - weak, "No price need reach the optimum. Move the price of row B until the bound is highest."),
            (strong, "That is the bound from relaxing row B. Take off that from relaxing row A."),
            (weak, "That is the bound from relaxing row A. Take it off that from relaxing row B."),
        ],
        hint: "For each row, move its price until the bound is highest. When row A is relaxed, does the hull cut anything off the LP's region?",
    }
}
