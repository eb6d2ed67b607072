//! The inverse of a basis in product form: a list of elementary column operations, one for each pivot.

use crate::model::Sparse;

/// Entries below this are what cancellation leaves of a zero.
const DROPPED: f64 = 1e-14;
/// A column with no entry above this in the rows that are left depends on the earlier ones.
const SINGULAR: f64 = 1e-9;
/// Among the entries within this share of a column's largest, the pivot is the one in the shortest row.
const THRESHOLD: f64 = 0.1;

#[derive(Debug, Default)]
pub struct Inverse {
    /// Each pivot's row, the reciprocal of its value, and where its column's other entries end.
    pivots: Vec<(u32, f64, u32)>,
    entries: Vec<(u32, f64)>,
}

impl Inverse {
    /// The work of one product with the inverse.
    pub fn size(&self) -> usize {
        self.pivots.len() + self.entries.len()
    }

    /// Pivots on `row` of a column that has been multiplied by the inverse so far.
    pub fn push(&mut self, row: usize, value: f64, column: impl Iterator<Item = (usize, f64)>) {
        let others = column.filter(|entry| entry.1.abs() > DROPPED && entry.0 != row);
        self.entries.extend(others.map(|(row, value)| (row as u32, value)));
        self.pivots.push((row as u32, 1.0 / value, self.entries.len() as u32));
    }

    /// `vector` ← B⁻¹ `vector`
    pub fn forward(&self, vector: &mut [f64]) {
        let mut start = 0;
        for &(row, reciprocal, end) in &self.pivots {
            if vector[row as usize].abs() > DROPPED {
                let value = vector[row as usize] * reciprocal;
                vector[row as usize] = value;
                for &(other, entry) in &self.entries[start..end as usize] {
                    vector[other as usize] -= entry * value;
                }
            }
            start = end as usize;
        }
    }

    /// `vector` ← `vector` B⁻¹
    pub fn backward(&self, vector: &mut [f64]) {
        for (number, &(row, reciprocal, end)) in self.pivots.iter().enumerate().rev() {
            let start = number.checked_sub(1).map_or(0, |before| self.pivots[before].2);
            let entries = self.entries[start as usize..end as usize].iter();
            let sum: f64 = entries.map(|&(other, entry)| entry * vector[other as usize]).sum();
            vector[row as usize] = (vector[row as usize] - sum) * reciprocal;
        }
    }

    /// Starts anew for the variables of `basis`, and puts each at its pivot row. Variables past the columns are the
    /// rows' slacks. A column that depends on the others gives way to a slack.
    pub fn rebuild(&mut self, by_column: &Sparse, by_row: &Sparse, basis: &mut [usize]) {
        self.pivots.clear();
        self.entries.clear();
        let mut rest = Remainder::new(by_column, by_row, basis);
        // The triangular parts cause no fill, if those found by rows come first and those found by columns last.
        let last = rest.peel(1);
        for (row, column) in rest.peel(0) {
            self.push_unchanged(by_column, row, column, basis);
        }
        let mut kernel: Vec<usize> = (0..by_column.lines()).filter(|&column| rest.open[1][column]).collect();
        kernel.sort_by_key(|&column| rest.lengths[1][column]);
        let mut dense = vec![0.0; basis.len()];
        let mut rows: Vec<usize> = (0..basis.len()).filter(|&row| rest.open[0][row]).collect();
        for column in kernel {
            dense.fill(0.0);
            by_column.line(column).for_each(|(row, value)| dense[row] = value);
            self.forward(&mut dense);
            let largest = rows.iter().fold(SINGULAR / THRESHOLD, |most, &row| most.max(dense[row].abs()));
            let sound = (0..rows.len()).filter(|&place| dense[rows[place]].abs() >= THRESHOLD * largest);
            if let Some(place) = sound.min_by_key(|&place| rest.lengths[0][rows[place]]) {
                let row = rows.swap_remove(place);
                self.push(row, dense[row], dense.iter().copied().enumerate());
                basis[row] = column;
            }
            by_column
                .line(column)
                .for_each(|(row, _)| rest.lengths[0][row] -= usize::from(rest.open[0][row]));
        }
        for (row, column) in last.into_iter().rev() {
            self.push_unchanged(by_column, row, column, basis);
        }
    }

    fn push_unchanged(&mut self, by_column: &Sparse, row: usize, column: usize, basis: &mut [usize]) {
        let value = by_column.line(column).find(|entry| entry.0 == row).map_or(1.0, |entry| entry.1);
        self.push(row, value, by_column.line(column));
        basis[row] = column;
    }
}

/// The rows (0) and basic columns (1) that have no pivot yet, and how many entries each has among them.
struct Remainder<'a> {
    lines: [&'a Sparse; 2],
    open: [Vec<bool>; 2],
    lengths: [Vec<usize>; 2],
}

impl<'a> Remainder<'a> {
    /// Leaves `basis` with each row's slack.
    fn new(by_column: &'a Sparse, by_row: &'a Sparse, basis: &mut [usize]) -> Self {
        let (rows, columns) = (basis.len(), by_column.lines());
        let (mut open, mut lengths) =
            ([vec![true; rows], vec![false; columns]], [vec![0; rows], vec![0; columns]]);
        for &variable in &*basis {
            match variable.checked_sub(columns) {
                Some(row) => open[0][row] = false,
                None => open[1][variable] = true,
            }
        }
        for &column in basis.iter().filter(|&&variable| variable < columns) {
            for (row, _) in by_column.line(column).filter(|entry| open[0][entry.0]) {
                lengths[0][row] += 1;
                lengths[1][column] += 1;
            }
        }
        basis.iter_mut().zip(columns..).for_each(|(variable, slack)| *variable = slack);
        Self { lines: [by_row, by_column], open, lengths }
    }

    /// Takes out the rows or the columns that have one entry, for as long as there are any. Returns their pivots.
    fn peel(&mut self, side: usize) -> Vec<(usize, usize)> {
        let (other, mut pivots) = (1 - side, Vec::new());
        let mut singles: Vec<usize> =
            (0..self.open[side].len()).filter(|&own| self.lengths[side][own] == 1).collect();
        while let Some(own) = singles.pop() {
            let entry = self.lines[side].line(own).find(|entry| self.open[other][entry.0]);
            let Some((partner, _)) = entry.filter(|_| self.open[side][own]) else { continue };
            (self.open[side][own], self.open[other][partner]) = (false, false);
            pivots.push(if side == 0 { (own, partner) } else { (partner, own) });
            for (neighbour, _) in self.lines[other].line(partner).filter(|entry| self.open[side][entry.0]) {
                self.lengths[side][neighbour] -= 1;
                singles.extend((self.lengths[side][neighbour] == 1).then_some(neighbour));
            }
        }
        pivots
    }
}
