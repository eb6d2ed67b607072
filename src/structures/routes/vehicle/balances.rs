//! The rows that conserve flow, once the binaries that only count visits have been eliminated from them.

use crate::model::Model;

/// Whether the column is a binary that can be 1.
pub fn is_flag(block: &Model, column: usize) -> bool {
    let (lower, upper) = block.bounds(column);
    block.integer[column] && lower >= 0.0 && upper == 1.0
}

/// A row's terms, without the columns that are fixed at 0.
pub fn live_terms(block: &Model, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    block.matrix.line(row).filter(|&(column, _)| block.bounds(column) != (0.0, 0.0))
}

/// Two sums of binaries that are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Balance {
    pub sides: [Vec<usize>; 2],
}

impl Balance {
    pub fn of(block: &Model, row: usize) -> Option<Self> {
        let (_, first) = live_terms(block, row).next().filter(|_| block.row_bounds(row) == (0.0, 0.0))?;
        let mut balance = Self::default();
        for (column, value) in live_terms(block, row) {
            if value.abs() != first.abs() || !is_flag(block, column) {
                return None;
            }
            balance.sides[usize::from(value != first)].push(column);
        }
        (!balance.sides[1].is_empty()).then_some(balance)
    }

    /// What two sums that are equal leave, after their common columns have cancelled.
    fn between(left: &[usize], right: &[usize]) -> Self {
        let without = |sum: &[usize], other: &[usize]| {
            sum.iter().copied().filter(|column| other.binary_search(column).is_err()).collect()
        };
        let mut sides = [without(left, right), without(right, left)];
        sides.sort();
        Self { sides }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.sides.iter().flatten().copied()
    }

    /// The sum that the column equals, if it stands alone on its side.
    pub fn sum_for(&self, column: usize) -> Option<&[usize]> {
        let side = self.sides.iter().position(|side| side[..] == [column])?;
        Some(&self.sides[1 - side])
    }
}

/// A binary that is the sum of others, as a visit is the sum of the arcs into a customer.
pub struct Definition {
    pub column: usize,
    pub sum: Vec<usize>,
}

/// Every solution of the block keeps these rows and definitions.
pub struct Balances {
    pub rows: Vec<Balance>,
    /// For each column, the places of those that hold it.
    pub holders: Vec<Vec<usize>>,
    pub definitions: Vec<Definition>,
}

impl Balances {
    /// Columns that are known as arcs are never eliminated.
    pub fn new(block: &Model, rows: Vec<Balance>, is_arc: &[bool]) -> Self {
        let mut balances = Self::of_rows(rows, block.column_count());
        let is_arc = balances.with_counted_arcs(block, is_arc);
        let candidates = || (0..is_arc.len()).filter(|&column| !is_arc[column]);
        for column in candidates() {
            balances.join_halves(column);
        }
        for column in candidates() {
            balances.drop_side_definition(column);
        }
        Self { definitions: balances.definitions, ..Self::of_rows(balances.rows, block.column_count()) }
    }

    pub fn of_rows(mut rows: Vec<Balance>, columns: usize) -> Self {
        rows.retain(|row| row.columns().next().is_some());
        rows.sort();
        rows.dedup();
        let mut holders = vec![Vec::new(); columns];
        for (place, row) in rows.iter().enumerate() {
            for column in row.columns() {
                holders[column].push(place);
            }
        }
        Self { rows, holders, definitions: Vec::new() }
    }

    /// Whether no arc has more than two ends.
    pub fn is_network(&self) -> bool {
        !self.rows.is_empty() && self.holders.iter().all(|holders| holders.len() <= 2)
    }

    /// A customer's only way in looks like a visit binary. But the depot's row counts it along with other arcs.
    fn with_counted_arcs(&self, block: &Model, is_known: &[bool]) -> Vec<bool> {
        let has_company =
            |column: usize| self.holders[column].iter().any(|&row| self.rows[row].sum_for(column).is_none());
        let is_plain: Vec<bool> =
            (0..is_known.len()).map(|column| is_known[column] || has_company(column)).collect();
        let mut is_arc = is_plain.clone();
        for row in 0..block.row_count() {
            let mut terms = live_terms(block, row);
            let Some((_, first)) = terms.clone().next() else { continue };
            if terms.clone().all(|(_, value)| value == first) && terms.any(|(column, _)| is_plain[column]) {
                live_terms(block, row).for_each(|(column, _)| is_arc[column] = true);
            }
        }
        is_arc
    }

    fn replace(&mut self, place: usize, row: Balance) {
        for column in self.rows[place].columns() {
            self.holders[column].retain(|&holder| holder != place);
        }
        for column in row.columns() {
            self.holders[column].push(place);
        }
        self.rows[place] = row;
    }

    /// "in = visit" and "out = visit" become "in = out".
    fn join_halves(&mut self, column: usize) {
        let [first, second] = self.holders[column][..] else { return };
        let Some((sum, other)) = self.rows[first].sum_for(column).zip(self.rows[second].sum_for(column))
        else {
            return;
        };
        let joined = Balance::between(sum, other);
        self.definitions.push(Definition { column, sum: sum.to_vec() });
        self.replace(first, joined);
        self.replace(second, Balance::default());
    }

    /// "out = visit" goes, if other rows conserve the flow on those arcs.
    fn drop_side_definition(&mut self, column: usize) {
        let [place] = self.holders[column][..] else { return };
        let Some(sum) = self.rows[place].sum_for(column) else { return };
        let holds_all =
            |&other: &usize| other != place && sum.iter().all(|&arc| self.holders[arc].contains(&other));
        let is_repeated = self.holders[sum[0]].iter().any(holds_all);
        if is_repeated || sum.iter().any(|&arc| self.holders[arc].len() > 2) {
            self.definitions.push(Definition { column, sum: sum.to_vec() });
            self.replace(place, Balance::default());
        }
    }
}
