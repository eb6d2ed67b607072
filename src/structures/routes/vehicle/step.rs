//! What an arc does to all resources of a route.

use std::array::from_fn;

use super::network::{DEPOT, NetworkArc};
use super::resources::Passage;
use crate::model::numeric::{greater, lesser};

/// The resources that a label follows. They fill one vector register.
pub const LANES: usize = 4;

/// Going forward, the least level of each resource on arrival. Going backward, minus the greatest that lets a route end.
pub type Levels = [f64; LANES];

/// At the depot, where only the first arc says how low they can be.
pub const START: Levels = [Passage::FREE.earliest; LANES];

/// One [`Passage`] for each resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub consumption: Levels,
    pub earliest: Levels,
    pub latest: Levels,
}

#[inline(always)]
pub fn are_at_most(levels: &Levels, limits: &Levels) -> bool {
    (0..LANES).fold(true, |all, lane| all & (levels[lane] <= limits[lane]))
}

/// Whether a path from the depot and a path back to it make a route, if they meet at these levels.
pub fn fit(forward: &Levels, backward: &Levels) -> bool {
    are_at_most(forward, &backward.map(|level| -level))
}

impl Step {
    pub fn new(passage: impl Fn(usize) -> Passage) -> Self {
        Self {
            consumption: from_fn(|lane| passage(lane).consumption),
            earliest: from_fn(|lane| passage(lane).earliest),
            latest: from_fn(|lane| passage(lane).latest),
        }
    }

    pub fn passage(&self, lane: usize) -> Passage {
        Passage {
            consumption: self.consumption[lane],
            earliest: self.earliest[lane],
            latest: self.latest[lane],
        }
    }

    /// The same step from the head to the tail.
    #[must_use]
    pub fn reversed(&self) -> Self {
        Self { earliest: self.latest.map(|end| -end), latest: self.earliest.map(|end| -end), ..*self }
    }

    #[inline(always)]
    pub fn after(&self, levels: &Levels) -> Levels {
        from_fn(|lane| greater(self.earliest[lane], levels[lane] + self.consumption[lane]))
    }

    /// Nothing if a level is too high for it.
    #[inline(always)]
    pub fn take(&self, levels: &Levels) -> Option<Levels> {
        are_at_most(levels, &self.latest).then(|| self.after(levels))
    }
}

/// The least levels at which a route can reach each vertex, if it can. Takes each arc's ends and step.
fn least_levels(vertices: usize, arcs: &[([usize; 2], Step)]) -> Vec<Option<Levels>> {
    let mut least = vec![None; vertices];
    least[DEPOT] = Some(START);
    for _ in 0..vertices {
        let before = least.clone();
        for &([from, to], step) in arcs {
            if let Some(levels) = least[from].and_then(|levels| step.take(&levels)) {
                let known = least[to].unwrap_or(levels);
                least[to] = Some(from_fn(|lane| lesser(known[lane], levels[lane])));
            }
        }
        if least == before {
            break;
        }
    }
    least
}

/// The steps with their windows narrowed to what routes can use, and nothing for an arc that is on no route.
pub fn narrowed(vertices: usize, arcs: &[NetworkArc], steps: &[Step]) -> Vec<Option<Step>> {
    let all = || arcs.iter().zip(steps);
    let forward =
        least_levels(vertices, &Vec::from_iter(all().map(|(arc, step)| ([arc.tail, arc.head], *step))));
    let backward = least_levels(
        vertices,
        &Vec::from_iter(all().map(|(arc, step)| ([arc.head, arc.tail], step.reversed()))),
    );
    let narrowed = |(arc, step): (&NetworkArc, &Step)| {
        let remaining = backward[arc.head]?;
        let earliest = step.take(&forward[arc.tail]?).filter(|levels| fit(levels, &remaining))?;
        Some(Step { earliest, latest: step.reversed().after(&remaining).map(|level| -level), ..*step })
    };
    all().map(narrowed).collect()
}
