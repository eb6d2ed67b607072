//! The cycles that ng-paths may not have (Baldacci, Mingozzi and Roberti, 2011).

use crate::structures::routes::vehicle::Vertices;

/// For each vertex, those whose visits a path there still remembers. A path never returns to one that it remembers.
#[derive(Clone, Debug, PartialEq)]
pub struct Memories(pub Vec<Vertices>);

impl Memories {
    /// Paths may have any cycle.
    pub fn none(vertices: usize) -> Self {
        Self(vec![0; vertices])
    }

    /// Paths are elementary.
    pub fn full(vertices: usize) -> Self {
        Self(vec![Vertices::MAX; vertices])
    }

    /// What a path remembers once it has gone on to the vertex.
    #[inline]
    pub fn after(&self, remembered: Vertices, vertex: usize) -> Vertices {
        remembered & self.0[vertex] | 1 << vertex
    }

    pub fn allow(&self, stops: impl IntoIterator<Item = usize>) -> bool {
        let go_on = |remembered: Vertices, stop: usize| {
            (remembered >> stop & 1 == 0).then(|| self.after(remembered, stop))
        };
        stops.into_iter().try_fold(0, go_on).is_some()
    }

    /// Rules out the cycles of a path that have at most so many stops.
    pub fn forbid_cycles(&mut self, stops: &[usize], longest: usize) {
        for (last, &stop) in stops.iter().enumerate() {
            let first = stops[..last].iter().rposition(|&earlier| earlier == stop);
            for &between in
                first.filter(|first| last - first <= longest).map_or(&[][..], |first| &stops[first + 1..last])
            {
                self.0[between] |= 1 << stop;
            }
        }
    }
}
