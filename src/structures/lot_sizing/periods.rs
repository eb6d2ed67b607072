//! Reads the periods of a single-item lot-sizing problem from a block's rows.
//!
//! Each period has a balance row s₋₁ + x − s = d and a setup row x ≤ M·y.

use crate::model::Model;

#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub demand: f64,
    /// The columns x and y.
    pub make: usize,
    pub setup: usize,
    /// The largest lot, M.
    pub most: f64,
    /// The stock that is carried in. The first period has none.
    carried: Option<usize>,
    /// The stock that is carried on. The last period may have none.
    pub stock: Option<usize>,
}

/// The y and the M of a setup row.
#[derive(Clone, Copy)]
struct Setup {
    column: usize,
    most: f64,
}

/// The periods in their order. Nothing unless they make up the whole block.
pub fn periods_of(block: &Model) -> Option<Vec<Period>> {
    let (balance_rows, setup_rows): (Vec<usize>, Vec<usize>) =
        (0..block.row_count()).partition(|&row| block.row_lower[row] == block.row_upper[row]);
    if balance_rows.len() != setup_rows.len() {
        return None;
    }
    let setups = setups_by_column(block, &setup_rows)?;
    let unordered =
        balance_rows.iter().map(|&row| read_balance(block, row, &setups)).collect::<Option<_>>()?;
    let periods = chained(unordered)?;

    let mut columns: Vec<usize> = periods
        .iter()
        .flat_map(|period| [period.make, period.setup].into_iter().chain(period.stock))
        .collect();
    columns.sort_unstable();
    let is_plain =
        columns.into_iter().eq(0..block.column_count()) && block.lower.iter().all(|&lower| lower >= 0.0);
    (is_plain && periods.len() > 1).then_some(periods)
}

/// The setup of each column that is an x. Nothing if one of the rows is not a setup row.
fn setups_by_column(block: &Model, rows: &[usize]) -> Option<Vec<Option<Setup>>> {
    let mut setups = vec![None; block.column_count()];
    for &row in rows {
        let (terms, limit) = block.as_at_most(row)?;
        let mut terms: Vec<_> = terms.collect();
        terms.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let [(make, up), (setup, down)] = terms[..] else { return None };
        let is_variable_bound = limit == 0.0 && up > 0.0 && down < 0.0;
        let is_binary = block.integer[setup] && block.upper[setup] <= 1.0;
        if !(is_variable_bound && is_binary) {
            return None;
        }
        setups[make] = Some(Setup { column: setup, most: -down / up });
    }
    Some(setups)
}

fn read_balance(block: &Model, row: usize, setups: &[Option<Setup>]) -> Option<Period> {
    let (make, sign) = block.matrix.line(row).find(|&(column, _)| setups[column].is_some())?;
    let Setup { column: setup, most } = setups[make]?;
    let column_with = |wanted: f64| {
        let (column, _) =
            block.matrix.line(row).find(|&(column, value)| column != make && value == wanted)?;
        Some(column)
    };
    let demand = block.row_upper[row] / sign;
    let carried = column_with(sign);
    let stock = column_with(-sign);
    let is_whole_row = block.matrix.span(row).len() == 1 + carried.iter().chain(&stock).count();
    (is_whole_row && demand >= 0.0).then_some(Period { demand, make, setup, most, carried, stock })
}

/// Orders the periods so that each gets the stock of the one before it.
fn chained(mut waiting: Vec<Period>) -> Option<Vec<Period>> {
    let mut periods: Vec<Period> = Vec::new();
    while !waiting.is_empty() {
        let carried = match periods.last() {
            Some(last) => Some(last.stock?),
            None => None,
        };
        let next = waiting.iter().position(|period| period.carried == carried)?;
        periods.push(waiting.remove(next));
    }
    Some(periods)
}
