//! The order of the columns, which decides a diagram's size. A row should be open on as few levels as can be.

use super::whole::WholeBlock;
use crate::engine::ROUND;

/// The ways to order a block's columns. Neither is always the better.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// Along the line on which the columns of each row lie closest together.
    Spectral,
    /// As the model has them.
    Written,
}

/// A row as a spring that pulls its columns together.
struct Spring {
    columns: Vec<usize>,
    /// A long row is open on many levels in any order, so it pulls little.
    strength: f64,
}

/// Moves each column to the mean of its rows' centres, again and again. With the spread restored each time, that is the
/// power method for the graph's Fiedler vector.
fn spectral_places(springs: &[Spring], mut places: Vec<f64>) -> Vec<f64> {
    let mut weights = vec![f64::MIN_POSITIVE; places.len()];
    for spring in springs {
        for &column in &spring.columns {
            weights[column] += spring.strength;
        }
    }
    let entries: usize = springs.iter().map(|spring| spring.columns.len()).sum();
    let affordable = ROUND as usize / (entries + places.len()).max(1);
    for _ in 0..affordable.min(places.len() * places.len() / 8) {
        let mut pulls = vec![0.0; places.len()];
        for Spring { columns, strength } in springs {
            let centre = columns.iter().map(|&column| places[column]).sum::<f64>() / columns.len() as f64;
            for &column in columns {
                pulls[column] += strength * centre;
            }
        }
        let mean = pulls.iter().sum::<f64>() / weights.iter().sum::<f64>();
        for ((place, pull), weight) in places.iter_mut().zip(pulls).zip(&weights) {
            *place = pull / weight - mean;
        }
        let spread = places.iter().fold(f64::MIN_POSITIVE, |most, place| most.max(place.abs()));
        for place in &mut places {
            *place /= spread;
        }
    }
    places
}

impl Order {
    pub const ALL: [Self; 2] = [Self::Spectral, Self::Written];

    /// A column that is in most rows comes first, since it settles much. A slack comes after the columns that settle it.
    pub fn of(self, block: &WholeBlock, is_slack: &[bool]) -> Vec<usize> {
        let count = block.domains.len();
        let mut heights = vec![0; count];
        for &(column, _) in block.rows.iter().flat_map(|row| &row.terms) {
            heights[column] += 1;
        }
        let is_hub = |column: usize| 2 * heights[column] > block.rows.len() && !is_slack[column];
        let springs = block.rows.iter().filter_map(|row| {
            let columns: Vec<usize> =
                row.terms.iter().map(|&(column, _)| column).filter(|&column| !is_hub(column)).collect();
            (columns.len() > 1).then(|| Spring { strength: (columns.len() as f64).powi(-2), columns })
        });
        let springs: Vec<Spring> = springs.collect();

        let mut places: Vec<f64> = (0..count).map(|column| column as f64).collect();
        if let Self::Spectral = self {
            places = spectral_places(&springs, places);
        }
        let mut last_settler: Vec<Option<f64>> = vec![None; count];
        for Spring { columns, .. } in &springs {
            let last = columns
                .iter()
                .filter(|&&column| !is_slack[column])
                .map(|&column| places[column])
                .reduce(f64::max);
            for &slack in columns.iter().filter(|&&column| is_slack[column]) {
                last_settler[slack] = last_settler[slack].into_iter().chain(last).reduce(f64::max);
            }
        }
        let place = |column: usize| match last_settler[column] {
            _ if is_hub(column) => f64::NEG_INFINITY,
            Some(last) => last,
            None if is_slack[column] => f64::INFINITY,
            None => places[column],
        };
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| place(a).total_cmp(&place(b)).then(is_slack[a].cmp(&is_slack[b])));
        order
    }
}
