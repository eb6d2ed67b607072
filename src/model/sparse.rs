//! Compressed storage for sparse matrices and for names.

/// A sparse matrix stored line by line. A line is a row or a column, as its owner says.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse {
    starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Default for Sparse {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl Sparse {
    pub fn with_capacity(lines: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(lines + 1);
        starts.push(0);
        Self { starts, indices: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn span(&self, line: usize) -> std::ops::Range<usize> {
        self.starts[line]..self.starts[line + 1]
    }

    #[inline]
    pub fn line(&self, line: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.span(line);
        self.indices[span.clone()]
            .iter()
            .zip(&self.values[span])
            .map(|(&index, &value)| (index as usize, value))
    }

    /// Appends a line, sorted by index, with repeated entries summed and zeros dropped.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        let start = self.indices.len();
        for (index, value) in entries {
            self.indices.push(index as u32);
            self.values.push(value);
        }
        if !self.indices[start..].is_sorted_by(|a, b| a < b) || self.values[start..].contains(&0.0) {
            let mut line: Vec<(u32, f64)> =
                self.indices.drain(start..).zip(self.values.drain(start..)).collect();
            line.sort_by_key(|entry| entry.0);
            for run in line.chunk_by(|a, b| a.0 == b.0) {
                let sum: f64 = run.iter().map(|entry| entry.1).sum();
                if sum != 0.0 {
                    self.indices.push(run[0].0);
                    self.values.push(sum);
                }
            }
        }
        self.starts.push(self.indices.len());
    }

    /// Equal for equal matrices, and for no others.
    pub fn numbers(&self) -> Vec<u64> {
        let shape =
            std::iter::once(self.lines()).chain(self.starts.iter().copied()).map(|start| start as u64);
        let indices = self.indices.iter().map(|&index| u64::from(index));
        shape.chain(indices).chain(self.values.iter().map(|value| value.to_bits())).collect()
    }

    pub fn multiply(&mut self, line: usize, factor: f64) {
        let span = self.span(line);
        self.values[span].iter_mut().for_each(|value| *value *= factor);
    }

    pub fn dot(&self, line: usize, dense: &[f64]) -> f64 {
        self.line(line).map(|(index, value)| value * dense[index]).sum()
    }

    /// The same matrix stored the other way, as `lines` lines.
    pub fn transposed(&self, lines: usize) -> Self {
        let mut starts = vec![0; lines + 1];
        for &index in &self.indices {
            starts[index as usize + 1] += 1;
        }
        for line in 0..lines {
            starts[line + 1] += starts[line];
        }
        let mut next = starts.clone();
        let mut indices = vec![0; self.indices.len()];
        let mut values = vec![0.0; self.indices.len()];
        for line in 0..self.lines() {
            for (index, value) in self.line(line) {
                indices[next[index]] = line as u32;
                values[next[index]] = value;
                next[index] += 1;
            }
        }
        Self { starts, indices, values }
    }
}

/// Many names in one allocation: a million `String`s would outweigh the matrix.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub fn blank(count: usize) -> Self {
        Self { text: String::new(), ends: vec![0; count] }
    }

    pub fn push(&mut self, name: impl std::fmt::Display) {
        use std::fmt::Write;
        // Writing to a String cannot fail.
        let _ = write!(self.text, "{name}");
        self.ends.push(self.text.len());
    }

    pub fn get(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}
