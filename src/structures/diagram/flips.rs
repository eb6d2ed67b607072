//! All flip costs of a diagram, from one pass up and one down.

use super::graph::Diagram;
use crate::model::numeric::lesser;

/// The least of the numbers that were given for runs of places, by place. Each run costs two entries of a sparse table.
struct RunMinima {
    /// Entry `place` of line k is for the run of 2ᵏ places from there.
    table: Vec<Vec<f64>>,
}

impl RunMinima {
    fn new(places: usize) -> Self {
        Self { table: vec![vec![f64::INFINITY; places]; places.max(1).ilog2() as usize + 1] }
    }

    fn give(&mut self, run: std::ops::Range<usize>, number: f64) {
        if let Some(power) = run.len().checked_ilog2() {
            let line = &mut self.table[power as usize];
            for start in [run.start, run.end - (1 << power)] {
                line[start] = lesser(line[start], number);
            }
        }
    }

    fn by_place(mut self) -> Vec<f64> {
        let mut longer = self.table.pop().unwrap_or_default();
        while let Some(mut line) = self.table.pop() {
            let half = 1 << self.table.len();
            for (start, &number) in longer.iter().enumerate().filter(|(_, number)| number.is_finite()) {
                for place in [start, start + half] {
                    line[place] = lesser(line[place], number);
                }
            }
            longer = line;
        }
        longer
    }
}

/// For each column, the least cost of a path on which its amount is not the one in `amounts`.
pub fn costs_of_others(diagram: &Diagram, costs: &[f64], to_end: &[f64], amounts: &[u32]) -> Vec<f64> {
    // A column that has an amount also differs on each path that passes over its level.
    let mut used: Vec<usize> = (0..amounts.len()).filter(|&column| amounts[column] > 0).collect();
    used.sort_by_key(|&column| diagram.level_of_column(column));
    let used_before: Vec<usize> = (0..=amounts.len())
        .map(|level| used.partition_point(|&column| diagram.level_of_column(column) < level))
        .collect();
    let mut passed_over = RunMinima::new(used.len());
    let mut pass = |from: usize, child: u32, so_far: f64| {
        passed_over
            .give(used_before[from]..used_before[diagram.level(child)], so_far + to_end[child as usize]);
    };

    let mut others = vec![f64::INFINITY; amounts.len()];
    let mut from_root = vec![f64::INFINITY; diagram.size()];
    from_root[diagram.root as usize] = 0.0;
    pass(0, diagram.root, 0.0);
    for (number, node) in diagram.downward() {
        let column = node.column as usize;
        let level = diagram.level_of_column(column);
        let if_skipped = from_root[number];
        let if_taken = if_skipped + node.cost(costs);
        if node.amount != amounts[column] {
            others[column] = lesser(others[column], if_taken + to_end[node.taken as usize]);
        }
        for (from, child, so_far) in [(level, node.skipped, if_skipped), (level + 1, node.taken, if_taken)] {
            pass(from, child, so_far);
            from_root[child as usize] = lesser(from_root[child as usize], so_far);
        }
    }
    for (column, cost) in used.into_iter().zip(passed_over.by_place()) {
        others[column] = lesser(others[column], cost);
    }
    others
}
