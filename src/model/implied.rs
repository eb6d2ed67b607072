//! Continuous columns that may be taken for integers.

use super::Model;

impl Model {
    /// Whether the row's sides and its other coefficients are whole multiples of `unit`.
    fn is_whole_in(&self, row: usize, unit: f64) -> bool {
        let (lower, upper) = self.row_bounds(row);
        let numbers = self.matrix.line(row).map(|(_, value)| value).chain([lower, upper]);
        numbers.filter(|number| number.is_finite()).all(|number| (number / unit).fract() == 0.0)
    }

    /// The row's one column that is not known to be `whole`, if the others move it in whole steps.
    fn only_open_column(&self, row: usize, whole: &[bool]) -> Option<usize> {
        let mut open = self.matrix.line(row).filter(|&(column, _)| !whole[column]);
        let (column, unit) = open.next()?;
        (open.next().is_none() && self.is_whole_in(row, unit)).then_some(column)
    }

    /// Whether the row's columns that are not `whole` are all slacks of one size, which the others move in whole steps.
    fn has_whole_slacks(&self, row: usize, whole: &[bool], is_slack: &[bool]) -> bool {
        let mut open = self.matrix.line(row).filter(|&(column, _)| !whole[column]);
        let Some((_, unit)) = open.clone().next() else { return false };
        open.all(|(column, value)| is_slack[column] && value.abs() == unit.abs())
            && self.is_whole_in(row, unit)
    }

    /// For each column, whether it is an integer or an implied one. An equation of integers leaves its slack no other
    /// values. Inequalities of integers leave theirs a range with whole ends, at one of which any linear cost is least.
    /// So do the shortfall and the excess of one row.
    pub(crate) fn implied_integers(&self) -> Vec<bool> {
        let mut whole = self.integer.clone();
        let mut equations: Vec<usize> =
            (0..self.row_count()).filter(|&row| self.row_lower[row] == self.row_upper[row]).collect();
        let mut count = usize::MAX;
        while equations.len() < count && whole.contains(&false) {
            count = equations.len();
            equations.retain(|&row| {
                self.only_open_column(row, &whole).map(|column| whole[column] = true).is_none()
            });
        }

        let is_round = |end: f64| end.is_infinite() || end.fract() == 0.0;
        let mut has_whole_ends: Vec<bool> = self
            .lower
            .iter()
            .zip(&self.upper)
            .map(|(&lower, &upper)| is_round(lower) && is_round(upper))
            .collect();
        let mut heights = vec![0; self.column_count()];
        for &column in &self.matrix.indices {
            heights[column as usize] += 1;
        }
        let is_slack: Vec<bool> =
            heights.iter().zip(&has_whole_ends).map(|(&height, &is_round)| height == 1 && is_round).collect();
        for row in 0..self.row_count() {
            if self.only_open_column(row, &whole).is_none() && !self.has_whole_slacks(row, &whole, &is_slack)
            {
                for (column, _) in self.matrix.line(row) {
                    has_whole_ends[column] = false;
                }
            }
        }
        whole
            .into_iter()
            .zip(has_whole_ends)
            .map(|(is_whole, has_whole_ends)| is_whole || has_whole_ends)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slacks_are_whole_only_where_the_numbers_make_them_so() {
        let mut model = Model::default();
        let x = model.add_integer("x", 0.0, 0.0..=9.0);
        let [second, first, half, excess, short, left, right] =
            [(); 7].map(|()| model.add_continuous("", 0.0, 0.0..));
        let cut_off = model.add_continuous("", 0.0, 0.0..=2.5);
        model.add_row("", [(first, 1.0), (second, -1.0)], 2.0..=2.0);
        model.add_row("", [(x, 4.0), (first, 2.0)], 8.0..=8.0);
        model.add_row("", [(x, 1.0), (half, 2.0)], 8.0..=8.0);
        model.add_row("", [(x, 3.0), (excess, -1.0)], ..=5.0);
        model.add_row("", [(x, 3.0), (short, -1.0)], ..=5.5);
        model.add_row("", [(x, 1.0), (left, 1.0), (right, 1.0)], ..=5.0);
        let [under, over, small, large] = [(); 4].map(|()| model.add_continuous("", 0.0, 0.0..));
        model.add_row("", [(x, 1.0), (left, 1.0)], ..=7.0);
        model.add_row("", [(x, 2.0), (under, 1.0), (over, -1.0)], 5.0..=5.0);
        model.add_row("", [(x, 2.0), (small, 1.0), (large, -2.0)], 5.0..=5.0);
        model.add_row("", [(x, 1.0), (cut_off, -1.0)], ..=5.0);
        let implied = model.implied_integers();
        let whole = [x, second, first, excess, under, over].map(|column| column.index());
        assert_eq!(Vec::from_iter((0..implied.len()).filter(|&column| implied[column])), whole);
    }
}
