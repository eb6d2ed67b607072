//! The coupling rows as a set of routes sees them: each has at most one column that is in no vehicle.

use crate::engine::master::Reformulation;
use crate::model::{FEASIBILITY_TOLERANCE, Sparse};

/// Such as the binary that says, at a cost, that a customer is left out.
#[derive(Clone, Copy)]
pub struct LoneColumn {
    /// In the model.
    pub column: usize,
    pub coefficient: f64,
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    is_integer: bool,
}

pub struct CouplingRow {
    /// Its place among the relaxation's rows.
    pub place: usize,
    pub lower: f64,
    pub upper: f64,
    pub lone: Option<LoneColumn>,
    /// The largest coefficient of an arc, in which misses are counted.
    pub unit: f64,
}

/// What a row costs once the routes are given, and by how many units they miss it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settlement {
    pub cost: f64,
    pub miss: f64,
}

impl LoneColumn {
    /// The cheapest value within these further limits, or the nearest to them.
    pub fn best_within(&self, least: f64, most: f64) -> f64 {
        let wanted = if self.cost == 0.0 { 0.0 } else { -self.cost * f64::INFINITY };
        let value = match self.is_integer {
            true => {
                wanted.min((most + FEASIBILITY_TOLERANCE).floor()).max((least - FEASIBILITY_TOLERANCE).ceil())
            }
            false => wanted.min(most).max(least),
        };
        value.min(self.upper).max(self.lower)
    }
}

impl CouplingRow {
    /// The lone column's value, if the routes put so much into the row.
    pub fn lone_value(&self, activity: f64) -> f64 {
        self.lone.map_or(0.0, |lone| {
            let [first, second] = [self.lower, self.upper].map(|end| (end - activity) / lone.coefficient);
            lone.best_within(first.min(second), first.max(second))
        })
    }

    pub fn settle(&self, activity: f64) -> Settlement {
        let value = self.lone_value(activity);
        let activity = activity + self.lone.map_or(0.0, |lone| lone.coefficient * value);
        let miss = (self.lower - activity).max(activity - self.upper);
        Settlement {
            cost: self.lone.map_or(0.0, |lone| lone.cost * value),
            miss: if miss > FEASIBILITY_TOLERANCE * self.unit.min(1.0) { miss / self.unit } else { 0.0 },
        }
    }
}

/// The first `count` coupling rows, and the lone columns that are in none. Nothing unless each lone column is in at
/// most one row, has that to itself, and cannot gain without limit.
pub fn coupling_rows(
    reformulation: &Reformulation,
    count: usize,
    by_arc: &Sparse,
) -> Option<(Vec<CouplingRow>, Vec<LoneColumn>)> {
    let Reformulation { coupling, types, .. } = reformulation;
    let by_row = by_arc.transposed(count);
    let row = |place: usize| CouplingRow {
        place,
        lower: coupling.lower[place],
        upper: coupling.upper[place],
        lone: None,
        unit: by_row.line(place).map(|(_, value)| value.abs()).reduce(f64::max).unwrap_or(1.0),
    };
    let mut rows: Vec<CouplingRow> = (0..count).map(row).collect();

    let kind = &types[reformulation.lone()];
    let mut unused = Vec::new();
    for (place, (&column, &(lower, upper))) in kind.members[0].iter().zip(&*kind.bounds).enumerate() {
        let (cost, is_integer) = (kind.cost[place], kind.integer[place]);
        let lone = LoneColumn { column: column as usize, coefficient: 0.0, cost, lower, upper, is_integer };
        (lower <= upper && lone.best_within(f64::NEG_INFINITY, f64::INFINITY).is_finite()).then_some(())?;
        match Vec::from_iter(kind.entries.line(place).filter(|&(row, _)| row < count))[..] {
            [] => unused.push(lone),
            [(row, coefficient)] if rows[row].lone.is_none() => {
                rows[row].lone = Some(LoneColumn { coefficient, ..lone })
            }
            _ => return None,
        }
    }
    rows.retain(|row| row.lower.is_finite() || row.upper.is_finite() || row.lone.is_some());
    Some((rows, unused))
}
