//! The mixed-integer program, its division into blocks, and the checker that every solution passes.

mod check;
mod components;
mod decomposition;
mod implied;
pub mod indices;
mod known;
mod leeway;
pub mod numeric;
mod part;
pub mod propagation;
mod rows;
mod rules;
mod scaling;
mod sparse;
mod tighten;
mod validate;
pub mod wording;

use std::fmt::Display;
use std::ops::{Bound, RangeBounds};

use serde::{Deserialize, Serialize};

pub use check::{FEASIBILITY_TOLERANCE, Solution, Violation};
pub use components::{NONE, components, topological_places};
pub use decomposition::{Decomposition, Layout};
pub use known::KnownOptimum;
pub use leeway::Leeway;
pub use rules::{Condition, Rules, SharedRules};
pub use scaling::{Magnitudes, Scaling};
pub use sparse::{Names, Sparse};
pub use tighten::{tighten, tighten_by};
pub use validate::{LARGEST_NUMBER, ModelError};

/// The direction of the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    #[serde(rename = "min")]
    Minimize,
    /// Larger is better.
    #[serde(rename = "max")]
    Maximize,
}

impl Sense {
    /// The factor that turns this objective into one to minimise, and back.
    #[doc(hidden)]
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// A variable of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Column(pub(crate) usize);

/// A constraint of a [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(pub(crate) usize);

impl Column {
    /// Its position among the columns, from 0, in the order they were added.
    pub fn index(self) -> usize {
        self.0
    }
}

impl Row {
    /// Its position among the rows, from 0, in the order they were added.
    pub fn index(self) -> usize {
        self.0
    }
}

/// A mixed-integer linear program.
///
/// Bounds are written as ranges: `0.0..=3.0`, `26.0..`, `..=7.0`, or `..` for none. Both ends always belong
/// to the range.
///
/// ```
/// use slblr::{Model, Sense};
///
/// let mut model = Model::new(Sense::Maximize);
/// let x = model.add_integer("x", 3.0, 0.0..=4.0);
/// let y = model.add_continuous("y", 1.0, 0.0..);
/// model.add_row("budget", [(x, 2.0), (y, 1.0)], ..=7.0);
/// assert_eq!(model.check(&[3.0, 1.0]).unwrap().objective(), 10.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub(crate) sense: Sense,
    pub(crate) constant: f64,
    pub(crate) cost: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    pub(crate) integer: Vec<bool>,
    pub(crate) column_names: Names,
    pub(crate) row_lower: Vec<f64>,
    pub(crate) row_upper: Vec<f64>,
    pub(crate) row_names: Names,
    /// One line per row.
    pub(crate) matrix: Sparse,
    /// Given if the model holds only the decisions of a schedule.
    pub(crate) rules: Option<SharedRules>,
    pub(crate) conditions: Vec<Condition>,
    /// Given if the names are those of declarations, such as `x[1,2]`.
    pub(crate) declared: Option<std::sync::Arc<indices::Titles>>,
}

fn ends(range: &impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, open: f64| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => value,
        Bound::Unbounded => open,
    };
    (end(range.start_bound(), f64::NEG_INFINITY), end(range.end_bound(), f64::INFINITY))
}

impl Model {
    /// A model with no columns and no rows.
    pub fn new(sense: Sense) -> Self {
        Self { sense, ..Self::default() }
    }

    /// Adds a variable that is 0 or 1.
    pub fn add_binary(&mut self, name: impl Display, cost: f64) -> Column {
        self.add_column(name, cost, (0.0, 1.0), true)
    }

    /// Adds a variable that takes whole values.
    pub fn add_integer(&mut self, name: impl Display, cost: f64, bounds: impl RangeBounds<f64>) -> Column {
        self.add_column(name, cost, ends(&bounds), true)
    }

    /// Adds a variable that takes any value within its bounds.
    pub fn add_continuous(&mut self, name: impl Display, cost: f64, bounds: impl RangeBounds<f64>) -> Column {
        self.add_column(name, cost, ends(&bounds), false)
    }

    pub(crate) fn add_column(
        &mut self,
        name: impl Display,
        cost: f64,
        bounds: (f64, f64),
        integer: bool,
    ) -> Column {
        self.column_names.push(name);
        self.cost.push(cost);
        self.lower.push(bounds.0);
        self.upper.push(bounds.1);
        self.integer.push(integer);
        Column(self.cost.len() - 1)
    }

    /// Adds the constraint that the sum of `terms` lies within `bounds`. A repeated column's terms add up.
    pub fn add_row(
        &mut self,
        name: impl Display,
        terms: impl IntoIterator<Item = (Column, f64)>,
        bounds: impl RangeBounds<f64>,
    ) -> Row {
        self.push_row(name, terms.into_iter().map(|(column, value)| (column.0, value)), ends(&bounds))
    }

    pub(crate) fn push_row(
        &mut self,
        name: impl Display,
        terms: impl IntoIterator<Item = (usize, f64)>,
        bounds: (f64, f64),
    ) -> Row {
        self.row_names.push(name);
        self.matrix.push(terms);
        self.row_lower.push(bounds.0);
        self.row_upper.push(bounds.1);
        Row(self.row_lower.len() - 1)
    }

    /// Sets the constant term of the objective.
    pub fn set_constant(&mut self, constant: f64) {
        self.constant = constant;
    }

    /// Sets the direction of the objective.
    pub fn set_sense(&mut self, sense: Sense) {
        self.sense = sense;
    }

    /// The direction of the objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// All columns, in the order they were added.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column> + use<> {
        (0..self.cost.len()).map(Column)
    }

    /// All rows, in the order they were added.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row> + use<> {
        (0..self.row_lower.len()).map(Row)
    }

    /// The name of a column.
    pub fn column_name(&self, column: Column) -> &str {
        self.column_names.get(column.0)
    }

    /// The name of a row.
    pub fn row_name(&self, row: Row) -> &str {
        self.row_names.get(row.0)
    }

    /// A column's coefficient in the objective.
    pub fn cost(&self, column: Column) -> f64 {
        self.cost[column.0]
    }

    /// A row's columns and coefficients, in the columns' order.
    pub fn terms(&self, row: Row) -> impl Iterator<Item = (Column, f64)> {
        self.matrix.line(row.0).map(|(column, value)| (Column(column), value))
    }

    /// Internal: a column's bounds, and whether it is an integer.
    #[doc(hidden)]
    pub fn domain(&self, column: Column) -> ((f64, f64), bool) {
        ((self.lower[column.0], self.upper[column.0]), self.integer[column.0])
    }

    /// Internal: a row's lower and upper side.
    #[doc(hidden)]
    pub fn sides(&self, row: Row) -> (f64, f64) {
        self.row_bounds(row.0)
    }

    pub(crate) fn column_count(&self) -> usize {
        self.cost.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.row_lower.len()
    }

    pub(crate) fn row_bounds(&self, row: usize) -> (f64, f64) {
        (self.row_lower[row], self.row_upper[row])
    }

    /// The column's bounds, rounded inward if it is an integer.
    pub(crate) fn bounds(&self, column: usize) -> (f64, f64) {
        let (lower, upper) = (self.lower[column], self.upper[column]);
        // Rounding is a library call on plain x86-64, and few bounds need it.
        let is_round = |end: f64| end == end as i64 as f64 || end.is_infinite();
        if self.integer[column] && !(is_round(lower) && is_round(upper)) {
            ((lower - FEASIBILITY_TOLERANCE).ceil() + 0.0, (upper + FEASIBILITY_TOLERANCE).floor())
        } else {
            (lower + 0.0, upper)
        }
    }

    pub(crate) fn all_bounds(&self) -> Vec<(f64, f64)> {
        (0..self.column_count()).map(|column| self.bounds(column)).collect()
    }

    /// Whether some column or row has a lower end above its upper one.
    pub(crate) fn has_crossed_range(&self) -> bool {
        let mut rows = (0..self.row_count()).map(|row| self.row_bounds(row));
        self.has_crossed_column() || rows.any(|(lower, upper)| lower > upper)
    }

    /// A distance that no useful value of a column is likely to exceed.
    pub(crate) fn far(&self) -> f64 {
        let ends = [&self.lower, &self.upper, &self.row_lower, &self.row_upper].into_iter().flatten();
        (10.0 * ends.filter(|end| end.is_finite()).fold(1.0f64, |most, end| most.max(end.abs())))
            .min(1e9)
            .ceil()
    }

    pub(crate) fn is_binary(&self, column: usize) -> bool {
        self.integer[column] && self.bounds(column) == (0.0, 1.0)
    }
}
