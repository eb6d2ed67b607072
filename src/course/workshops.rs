//! Four workshops that work up to three shifts each, to fill an order for tables and one for chairs.

use rand::Rng;
use rand::seq::{IteratorRandom, SliceRandom};

use super::{Exercise, drawn, list, n};
use crate::engine::Problem;
use crate::model::{Decomposition, Model, Sense};
use crate::work::Random;

/// Both prices run from 0 to this in the pictures.
pub const MOST_PRICE: f64 = 2.5;
const SHIFTS: f64 = 3.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Workshops {
    /// Each workshop's cost, tables and chairs per shift.
    pub shifts: [[f64; 3]; 4],
    pub orders: [f64; 2],
    pub peak: [f64; 2],
}

impl Workshops {
    pub const NAMES: [&str; 4] = ["A", "B", "C", "D"];

    pub fn new(seed: u64) -> Self {
        if seed == 0 {
            let shifts = [[5.0, 4.0, 1.0], [7.0, 1.0, 4.0], [5.0, 2.0, 3.0], [3.0, 3.0, 2.0]];
            return Self { shifts, orders: [18.0, 12.0], peak: [1.0, 1.0] };
        }
        drawn(seed, 4, Self::draw)
    }

    /// At the peak two shops are indifferent, one gains and one loses. The numbers have to fit the lessons' axes.
    fn draw(random: &mut Random) -> Option<Self> {
        let peak = [0; 2]
            .map(|_| f64::from(random.random_range(2..=3)) / 2.0 - f64::from(random.random_bool(0.2)) / 2.0);
        let mut shifts = [0.0, 0.0, -2.0, 2.0].map(|loss| {
            let [tables, chairs] = [0; 2].map(|_| f64::from(random.random_range(1..=4)));
            [peak[0] * tables + peak[1] * chairs + loss, tables, chairs]
        });
        let orders = [0; 2].map(|_| f64::from(random.random_range(10..=20)));
        let ([a, b, gains, _], left) = (shifts, |own: usize| orders[own] - SHIFTS * shifts[2][own + 1]);
        let determinant = a[1] * b[2] - a[2] * b[1];
        let mix =
            [left(0) * b[2] - left(1) * b[1], left(1) * a[1] - left(0) * a[2]].map(|own| own / determinant);
        let is_tidy = |own: &[f64; 3]| own[0].fract() == 0.0;
        let fits = |own: usize| SHIFTS * shifts.iter().map(|shift| shift[own]).sum::<f64>() <= 30.0;
        (determinant.abs() >= 5.0 && mix.iter().all(|own| (0.3..=2.7).contains(own))).then_some(())?;
        (shifts.iter().all(is_tidy) && gains[0] >= 1.0 && fits(1) && fits(2)).then_some(())?;
        // No order depends on one shop.
        let others = |shop: usize, own: usize| {
            (0..4).filter(move |&other| other != shop).map(move |other| shifts[other][own])
        };
        let is_spare =
            |shop: usize| (0..2).all(|order| SHIFTS * others(shop, order + 1).sum::<f64>() >= orders[order]);
        (0..4).all(is_spare).then_some(())?;
        shifts.shuffle(random);
        let own = Self { shifts, orders, peak };
        // A plan that nearly fills the orders has a short g, and so a step that leaves the picture.
        let misses =
            |plan: [f64; 4]| own.outcome(plan).1.iter().map(|short| short * short).sum::<f64>() >= 16.0;
        Self::extreme_plans().all(misses).then_some(())?;
        let has_gap = (22.0..=27.0).contains(&own.best_bound()) && own.optimum() >= own.best_bound() + 1.0;
        // The exercise on surrogates needs two prices at which two shops answer differently.
        let plans: Vec<_> = own.all_plain_prices().map(|prices| own.best_plan(prices)).collect();
        let differ = |a: &[f64; 4]| plans.iter().any(|b| a.iter().zip(b).filter(|(a, b)| a != b).count() > 1);
        (has_gap && plans.iter().any(differ)).then_some(own)
    }

    pub fn problem(&self) -> Problem {
        let mut model = Model::new(Sense::Minimize);
        let columns =
            [0, 1, 2, 3].map(|shop| model.add_integer(Self::NAMES[shop], self.shifts[shop][0], 0.0..=SHIFTS));
        for (order, name) in ["tables", "chairs"].into_iter().enumerate() {
            model.add_row(
                name,
                columns.into_iter().zip(self.shifts.map(|own| own[order + 1])),
                self.orders[order]..,
            );
        }
        Problem::new(model).with_decomposition(Decomposition::new())
    }

    /// A plan's cost, and how far it is from filling each order.
    pub fn outcome(&self, plan: [f64; 4]) -> (f64, [f64; 2]) {
        let total =
            |own: usize| plan.iter().zip(&self.shifts).map(|(count, shift)| count * shift[own]).sum::<f64>();
        (total(0), [0, 1].map(|order| self.orders[order] - total(order + 1)))
    }

    /// The plans in which each shop works all its shifts or none.
    pub fn extreme_plans() -> impl Iterator<Item = [f64; 4]> {
        (0..16).map(|set| [0, 1, 2, 3].map(|shop| SHIFTS * f64::from(set >> shop & 1)))
    }

    fn best_plan(&self, prices: [f64; 2]) -> [f64; 4] {
        self.shifts
            .map(|[cost, tables, chairs]| SHIFTS * f64::from(prices[0] * tables + prices[1] * chairs > cost))
    }

    fn lagrangian(&self, plan: [f64; 4], prices: [f64; 2]) -> f64 {
        let (cost, short) = self.outcome(plan);
        cost + prices[0] * short[0] + prices[1] * short[1]
    }

    pub fn dual(&self, prices: [f64; 2]) -> f64 {
        self.lagrangian(self.best_plan(prices), prices)
    }

    pub fn best_bound(&self) -> f64 {
        self.dual(self.peak)
    }

    pub fn optimum(&self) -> f64 {
        let plans = (0..256).map(|code| self.outcome([0, 2, 4, 6].map(|shift| f64::from(code >> shift & 3))));
        plans
            .filter(|own| own.1.iter().all(|&short| short <= 0.0))
            .map(|own| own.0)
            .fold(f64::INFINITY, f64::min)
    }

    /// Prices in halves at which no shop is indifferent, and only some work.
    fn all_plain_prices(&self) -> impl Iterator<Item = [f64; 2]> {
        let all = (0..25).map(|cell| [cell % 5, cell / 5].map(|own| f64::from(own + 1) / 2.0));
        all.filter(|&prices| {
            let is_decided = |own: &[f64; 3]| prices[0] * own[1] + prices[1] * own[2] != own[0];
            let working = self.best_plan(prices).iter().filter(|&&count| count > 0.0).count();
            self.shifts.iter().all(is_decided) && (1..=3).contains(&working)
        })
    }

    fn plain_prices(&self, random: &mut Random) -> Option<[f64; 2]> {
        self.all_plain_prices().choose(random)
    }
}

pub fn peak(seed: u64) -> Exercise {
    let shops = Workshops::new(seed);
    Exercise {
        ask: "Find the peak. How high is it?".to_owned(),
        answer: shops.best_bound(),
        within: 0.04,
        because: format!(
            "Two ridges cross at {}, so two shops are indifferent. The arrow never vanishes, not even at the peak, so it cannot tell us when to stop.",
            list(&shops.peak)
        ),
        mistakes: vec![(
            shops.outcome(shops.best_plan(shops.peak)).0,
            "That is what the shifts cost. The height $q$ also counts the priced shortfalls.",
        )],
        hint: "Follow the arrow to a ridge, and climb along the ridges until every way leads down.",
    }
}

pub fn step_size(seed: u64) -> Exercise {
    let shops = Workshops::new(seed);
    let (prices, target) =
        drawn(seed, 5, |random| Some((shops.plain_prices(random)?, f64::from(random.random_range(28..=34)))));
    let (value, short) = (shops.dual(prices), shops.outcome(shops.best_plan(prices)).1);
    let (rise, square) = (target - value, short[0] * short[0] + short[1] * short[1]);
    Exercise {
        ask: format!(
            "At the prices {} the bound is {} and $g$ is {}. What is Polyak's step size $s$ toward a target of {target}? Two significant digits will do.",
            list(&prices),
            n(value),
            list(&short)
        ),
        answer: rise / square,
        // Half a unit of the second digit.
        within: 0.0501 * 10f64.powf((rise / square).log10().floor()),
        because: format!(
            "It is {} / {}. Now set the target below the peak: as the bound nears it, the steps shrink to nothing.",
            n(rise),
            n(square)
        ),
        mistakes: vec![
            (rise / square.sqrt(), "That divides by the length of $g$. The formula has its square."),
            (target / square, "The top of the fraction is the target less the bound."),
        ],
        hint: "Divide the way left to the target by the sum of the squares of the entries of $g$.",
    }
}

pub fn surrogate(seed: u64) -> Exercise {
    let shops = Workshops::new(seed);
    let (old, prices, shop, plan) = drawn(seed, 6, |random| {
        let (before, prices, shop) =
            (shops.plain_prices(random)?, shops.plain_prices(random)?, random.random_range(0..4));
        let (old, best) = (shops.best_plan(before), shops.best_plan(prices));
        let plan = std::array::from_fn(|own| if own == shop { best[own] } else { old[own] });
        (plan != old && plan != best).then_some((old, prices, shop, plan))
    });
    let (value, bound) = (shops.lagrangian(plan, prices), shops.dual(prices));
    Exercise {
        ask: format!(
            "The shops' last answers were {} shifts. The prices are now {}, and only shop {} is asked again. What is $L$?",
            list(&old),
            list(&prices),
            Workshops::NAMES[shop]
        ),
        answer: value,
        within: 0.05,
        because: format!(
            "The shifts become {}. The bound at these prices is only {}, so $L$ proves nothing.",
            list(&plan),
            n(bound)
        ),
        mistakes: vec![
            (bound, "That is the bound, with every shop asked. The other three keep their old answers."),
            (
                shops.lagrangian(old, prices),
                "That keeps all four old answers. Is a shift of the one that is asked profitable now?",
            ),
            (
                shops.outcome(plan).0,
                "That is the cost alone. Add each price times what is missing from its order.",
            ),
        ],
        hint: "Work out the cost of the shifts, and add each price times ordered less made, which may be negative.",
    }
}

pub fn level(seed: u64) -> Exercise {
    let (level, low, high) = drawn(seed, 7, |random| {
        Some((
            2.0 * f64::from(random.random_range(20..40)),
            f64::from(random.random_range(12..18)),
            f64::from(random.random_range(20..28)),
        ))
    });
    Exercise {
        ask: format!(
            "The level is {level}, and $ζ$ is 1/2. In the steps since it last changed, $L$ has been between {low} and {high}. Now the region is gone. To what does the level drop?"
        ),
        answer: (level + high) / 2.0,
        within: 0.05,
        because: "That is halfway down to the highest $L$. A first level twice as far off costs only about one more drop, which is why SLBLR needs no tuning.".to_owned(),
        mistakes: vec![
            (level / 2.0, "It is the level's height above $L$ that is halved, not the level."),
            ((level + low) / 2.0, "We do not know which step was too long, so the highest $L$ counts."),
            (high + (level - high) / 8.0, "$γ$ shortens the steps, but has no part in the drop."),
        ],
        hint: "The level keeps a share $ζ$ of its height above the highest $L$.",
    }
}

pub fn gap(seed: u64) -> Exercise {
    let shops = Workshops::new(seed);
    let (optimum, bound) = (shops.optimum(), shops.best_bound());
    Exercise {
        ask: format!(
            "The peak is at the prices {}. Find the cheapest plan in whole shifts. The penalty finds good ones, but may miss it. How large is the duality gap?",
            list(&shops.peak)
        ),
        answer: optimum - bound,
        within: 0.05,
        because: format!(
            "The cheapest plan costs {}. No prices can prove that, since the bound stops at {}. Lesson 9 shows what can.",
            n(optimum),
            n(bound)
        ),
        mistakes: vec![
            (optimum, "That is the plan's cost. The gap is how far it lies above the bound."),
            (optimum - bound + 1.0, "There is a cheaper plan."),
            (optimum - bound + 2.0, "There is a cheaper plan."),
        ],
        hint: "A plan costs the bound plus what it wastes at the peak's prices: the profit of each shift that it leaves out, the loss of each that it works, and the price of each spare table and chair. Look for the least waste.",
    }
}

pub fn column(seed: u64) -> Exercise {
    let shops = Workshops::new(seed);
    let (prices, lead) =
        drawn(seed, 8, |random| Some((shops.plain_prices(random)?, f64::from(random.random_range(2..9)))));
    let (bound, master) = (shops.dual(prices), shops.best_bound() + lead);
    Exercise {
        ask: format!(
            "A master costs {}, and its duals are the prices {}. The orders are {}. Each shop may work up to three shifts, and theirs have the cost, tables and chairs {}. What is the reduced cost of the best column that they can offer?",
            n(master),
            list(&prices),
            list(&shops.orders),
            shops.shifts.map(|own| list(&own)).join(", ")
        ),
        answer: bound - master,
        within: 0.05,
        because: format!(
            "They offer {} shifts, and the bound is {}. A column's reduced cost is its Lagrangian less the master's cost.",
            list(&shops.best_plan(prices)),
            n(bound)
        ),
        mistakes: vec![
            (master - bound, "Mind the sign: a column that improves the master has a negative reduced cost."),
            (bound, "That is the bound. The reduced cost is its distance from the master's cost."),
        ],
        hint: "Let each shop work three shifts if they are profitable at these prices, and none otherwise. Work out the bound $q$, and take off the master's cost.",
    }
}
