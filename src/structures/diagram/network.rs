//! A block that is a path in an acyclic network is its own diagram, and needs no compiling.
//!
//! Modellers write such a path in two ways: one unit of flow under conservation rows, or activities that each hold a
//! machine for a run of periods, under a row for each period.

use super::graph::{DEAD, Diagram, END, Node};
use crate::model::{Model, topological_places};

#[derive(Clone, Copy)]
struct Edge {
    tail: usize,
    head: usize,
}

/// Its vertices are numbered so that every arc rises.
pub struct Network {
    /// One for each column.
    arcs: Vec<Edge>,
    /// For each vertex, whether a path may go on to the next one without an arc.
    may_wait: Vec<bool>,
    source: usize,
    sink: usize,
}

impl Network {
    pub fn of(block: &Model) -> Option<Self> {
        let is_arc = |column: usize| {
            let (lower, upper) = block.bounds(column);
            block.integer[column] && lower >= 0.0 && upper <= 1.0
        };
        let has_unit_entries = || block.matrix.values.iter().all(|value| value.abs() == 1.0);
        let may_be_one = block.row_count() > 1 && has_unit_entries() && (0..block.column_count()).all(is_arc);
        may_be_one.then(|| Self::of_flow(block).or_else(|| Self::of_periods(block)))?
    }

    /// Each row is a vertex, and a further one takes the arcs that have only one end among them.
    fn of_flow(block: &Model) -> Option<Self> {
        let outside = block.row_count();
        if block.row_lower != block.row_upper {
            return None;
        }
        let mut arcs = vec![Edge { tail: outside, head: outside }; block.column_count()];
        for row in 0..outside {
            for (column, value) in block.matrix.line(row) {
                let end = if value > 0.0 { &mut arcs[column].tail } else { &mut arcs[column].head };
                if std::mem::replace(end, row) != outside {
                    return None;
                }
            }
        }
        let mut supplies = block.row_lower.clone();
        supplies.push(-supplies.iter().sum::<f64>());
        let source = supplies.iter().position(|&supply| supply == 1.0)?;
        let sink = supplies.iter().position(|&supply| supply == -1.0)?;
        if supplies.iter().filter(|&&supply| supply != 0.0).count() != 2 {
            return None;
        }
        let places =
            topological_places(&Vec::from_iter(arcs.iter().map(|arc| (arc.tail, arc.head))), supplies.len())?;
        Some(Self {
            arcs: arcs.iter().map(|arc| Edge { tail: places[arc.tail], head: places[arc.head] }).collect(),
            may_wait: vec![false; supplies.len()],
            source: places[source],
            sink: places[sink],
        })
    }

    /// Each row is a period that at most one column may hold, and the vertices are the moments between them.
    fn of_periods(block: &Model) -> Option<Self> {
        let mut runs: Vec<Option<Edge>> = vec![None; block.column_count()];
        for row in 0..block.row_count() {
            if block.row_upper[row] != 1.0 || block.row_lower[row] > 1.0 {
                return None;
            }
            for (column, value) in block.matrix.line(row) {
                let run = runs[column].get_or_insert(Edge { tail: row, head: row });
                if value != 1.0 || run.head != row {
                    return None;
                }
                run.head += 1;
            }
        }
        Some(Self {
            arcs: runs.into_iter().collect::<Option<_>>()?,
            may_wait: block.row_lower.iter().map(|&lower| lower <= 0.0).chain([false]).collect(),
            source: 0,
            sink: block.row_count(),
        })
    }

    /// Of all paths, whatever the columns' bounds.
    pub fn diagram(&self) -> Diagram {
        let mut order: Vec<usize> = (0..self.arcs.len()).collect();
        order.sort_by_key(|&column| self.arcs[column].tail);
        let mut diagram = Diagram::new(&order);
        // For each vertex, the node of the paths from there to the sink.
        let mut onward = vec![DEAD; self.may_wait.len()];
        for vertex in (0..onward.len()).rev() {
            let mut rest = if self.may_wait[vertex] { onward[vertex + 1] } else { DEAD };
            while let Some(column) = order.pop_if(|column| self.arcs[*column].tail == vertex) {
                let taken = onward[self.arcs[column].head];
                if taken != DEAD {
                    rest = diagram.add(Node { column: column as u32, amount: 1, taken, skipped: rest });
                }
            }
            onward[vertex] = if vertex == self.sink { END } else { rest };
        }
        diagram.root = onward[self.source];
        diagram
    }
}
