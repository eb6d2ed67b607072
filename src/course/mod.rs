//! The lessons' examples and exercises, which a seed varies. The page draws them, and the command line prints them.
//!
//! Each example is small enough to be worked out by enumeration, so its answers do not rest on the engine.

mod cover;
pub mod crude;
pub mod equations;
mod market;
pub mod master;
mod power;
pub mod roster;
mod rows;
pub mod runs;
mod sheet;
mod six_variables;
mod workshops;

use rand::SeedableRng;

pub use self::cover::{Cover, NodeBound};
pub use self::market::Market;
pub use self::power::{Day, Generator, HIGHEST_TARIFF, HOURS, Outputs};
pub use self::rows::{SIDE, TwoRows};
pub use self::sheet::sheet;
pub use self::six_variables::{SIX_VARIABLE_MULTIPLIERS, six_variables};
pub use self::workshops::{MOST_PRICE, Workshops};
use crate::charts::format_number;
use crate::work::Random;

const SOUND: &str = "the lessons' examples are sound models";

/// In its texts, `$…$` is a formula.
#[derive(Clone, Debug, PartialEq)]
pub struct Exercise {
    pub ask: String,
    pub answer: f64,
    /// How far off an answer may be.
    pub within: f64,
    pub because: String,
    /// What likely mistakes give, each with a hint. And the hint for any other answer.
    pub mistakes: Vec<(f64, &'static str)>,
    pub hint: &'static str,
}

impl Exercise {
    /// Nothing if `value` is right.
    pub fn hint_for(&self, value: f64) -> Option<&'static str> {
        let is_near = |other: f64| (value - other).abs() <= self.within.max(0.002 * other.abs());
        let mut hints = self.mistakes.iter().filter(|mistake| is_near(mistake.0)).map(|mistake| mistake.1);
        // Where two mistakes give the same number, there is no telling which was made.
        let hint = hints.next().filter(|&first| hints.all(|other| other == first));
        ((value - self.answer).abs() > self.within).then(|| hint.unwrap_or(self.hint))
    }
}

pub struct Lesson {
    /// Its part of the address.
    pub slug: &'static str,
    pub short: &'static str,
    pub title: &'static str,
    pub exercise: fn(u64) -> Exercise,
    pub reading: &'static str,
}

const FISHER: &str = "Fisher, “The Lagrangian relaxation method for solving integer programming problems”, Management Science 27, 1981.";
const GEOFFRION: &str =
    "Geoffrion, “Lagrangean relaxation for integer programming”, Mathematical Programming Studies 2, 1974.";
const BRAGIN: &str = "Bragin and Tucker, “Surrogate level-based Lagrangian relaxation for mixed-integer linear programming”, Scientific Reports 12:22417, 2022.";
const LIU: &str = "Liu, Luh, Bragin and Yan, on ordinal optimisation in decomposition and coordination, IEEE Robotics and Automation Letters, 2020.";

const fn lesson([slug, short, title, reading]: [&'static str; 4], exercise: fn(u64) -> Exercise) -> Lesson {
    Lesson { slug, short, title, exercise, reading }
}

/// Links may name a lesson by its number, so new ones go last.
pub const LESSONS: [Lesson; 12] = [
    lesson(["prices", "Prices", "Prices in place of constraints", FISHER], market::bound),
    lesson(["dual-function", "Dual function", "The dual function", FISHER], workshops::peak),
    lesson(["step-sizes", "Step sizes", "How far to step", FISHER], workshops::step_size),
    lesson(["surrogate", "Surrogates", "One block at a time", BRAGIN], workshops::surrogate),
    lesson(["level", "The level", "A target that corrects itself", BRAGIN], workshops::level),
    lesson(["duality-gap", "The gap", "From prices to a plan", LIU], workshops::gap),
    lesson(["good-enough", "Good enough", "Good enough is enough", LIU], crude::exercise),
    lesson(["which-rows", "Which rows", "Which rows to relax", GEOFFRION], rows::exercise),
    lesson(["proof", "Proof", "From a bound to a proof", GEOFFRION], cover::exercise),
    lesson(
        [
            "columns",
            "Columns",
            "Prices and columns",
            "Barahona and Anbil (2000) get the master's mix from subgradients, by the volume algorithm.",
        ],
        workshops::column,
    ),
    lesson(
        [
            "electricity",
            "Electricity",
            "The price of electricity",
            "Frangioni and Gentile (2006) solve one generator exactly, with its ramping limits.",
        ],
        power::exercise,
    ),
    lesson(
        [
            "diagram",
            "Diagrams",
            "A block as a diagram",
            "Bergman, Cire, van Hoeve and Hooker (2016) get bounds from narrow diagrams, where the exact one is too large.",
        ],
        roster::exercise,
    ),
];

/// The first of the seed's draws that `draw` accepts. `stream` keeps one example's draws apart from another's.
fn drawn<T>(seed: u64, stream: u64, mut draw: impl FnMut(&mut Random) -> Option<T>) -> T {
    let random = &mut Random::seed_from_u64(seed ^ stream << 56);
    loop {
        if let Some(own) = draw(random) {
            return own;
        }
    }
}

fn n(value: f64) -> String {
    format_number(value + 0.0, 5)
}

fn list(values: &[f64]) -> String {
    format!("({})", values.iter().map(|&value| n(value)).collect::<Vec<_>>().join(", "))
}
