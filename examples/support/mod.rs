//! What the gallery's examples share: random points, a way to solve, and a way to show the result.

// Each example uses only some of this.
#![allow(dead_code)]

mod picture;

use std::io::Write;

pub use picture::{Ink, Picture, Point};
use rand::{Rng, SeedableRng};
use slblr::{Model, Settings, Solution, Status};

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;
pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// What an example has to show.
pub struct Exhibit {
    pub lines: Vec<String>,
    /// What the headline value is, and the value.
    pub headline: (&'static str, String),
    pub pictures: Vec<Picture>,
}

impl Exhibit {
    /// Writes `NAME.svg` to the current folder, and prints the result with the headline value last.
    pub fn show(&self, name: &str) -> Outcome<()> {
        std::fs::write(format!("{name}.svg"), Picture::sheet(&self.pictures))?;
        // A reader that has stopped reading is no fault.
        let _ = writeln!(
            std::io::stdout(),
            "{}\nThe picture is in {name}.svg.\n\n{}:\n{}",
            self.lines.join("\n"),
            self.headline.0,
            self.headline.1
        );
        Ok(())
    }
}

/// Points in the unit square or cube.
pub fn random_points<const AXES: usize>(count: usize, seed: u64) -> Vec<[f64; AXES]> {
    let mut random = Random::seed_from_u64(seed);
    (0..count).map(|_| std::array::from_fn(|_| random.random())).collect()
}

pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A proved optimum, or nothing if it is proved that there is no solution.
///
/// None of these models has blocks that are harder than their LPs, so the back end gets each one whole.
pub fn optimum_if_any(model: &Model) -> Outcome<Option<Solution>> {
    let mut settings = Settings::default();
    settings.decompose = false;
    let outcome = model.solve(&settings)?;
    match outcome.status {
        Status::Optimal | Status::Infeasible => Ok(outcome.solution),
        status => Err(format!("the solver ended with the status \"{status}\"").into()),
    }
}

pub fn optimum(model: &Model) -> Outcome<Solution> {
    Ok(optimum_if_any(model)?.ok_or("the model has no solution")?)
}
