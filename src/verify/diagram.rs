//! Any block of integers, as a graph that has a path for each solution. It is built once, and then priced many times.

use std::collections::HashMap;

use dashu_int::IBig;

use crate::blocks::{Item, Least, NO_SOLUTION};
use crate::reader::{TOO_LARGE, require};
use crate::{Result, program::Program};

/// Gives a column a value. The arcs out of a node come after those out of its children, and node 0 ends all paths.
struct Arc {
    from: usize,
    to: usize,
    place: u32,
    value: i32,
}

pub struct Diagram {
    arcs: Vec<Arc>,
    /// The last node, unless the block has no solution.
    root: Option<usize>,
}

/// Decides the columns in their order, depth first.
#[derive(Default)]
struct Builder {
    program: Program,
    /// The slack of each side at the start, and a short name for each fact of a state.
    slacks: Vec<Option<IBig>>,
    facts: HashMap<(usize, IBig), u32>,
    /// Partial solutions share a node if they leave the same choices, and so do those whose arcs turn out the same.
    by_state: HashMap<(usize, Vec<u32>), Option<usize>>,
    by_arcs: HashMap<(usize, Vec<(i32, usize)>), usize>,
    arcs: Vec<Arc>,
    room: usize,
}

impl Builder {
    /// The bounds that have changed from `place` on, and the slack of each side that has changed and can still be broken.
    fn state(&mut self, place: usize) -> Vec<u32> {
        let program = &self.program;
        let ends = program.trail.iter().filter(|(column, ..)| *column >= place);
        let ends = ends.filter_map(|&(column, end, _)| {
            Some((program.sides.len() + 2 * column + end, program.columns[column].ends[end].clone()?))
        });
        let slacks = (0..program.sides.len()).filter_map(|side| Some((side, program.binding_slack(side)?)));
        let mut state = Vec::new();
        for fact in slacks.filter(|(side, slack)| Some(slack) != self.slacks[*side].as_ref()).chain(ends) {
            let name = self.facts.len() as u32;
            state.push(*self.facts.entry(fact).or_insert(name));
        }
        state.sort_unstable();
        state.dedup();
        state
    }

    /// The node of the present partial solution. Nothing if that cannot be completed.
    fn node(&mut self, place: usize) -> Result<Option<usize>> {
        if place == self.program.columns.len() {
            return Ok(Some(0));
        }
        let Item { lower, upper, .. } = Item::of(&self.program, place).expect("it was one at the root");
        let state = (lower < upper).then(|| (place, self.state(place)));
        if let Some(&known) = state.as_ref().and_then(|state| self.by_state.get(state)) {
            return Ok(known);
        }
        let mut arcs = Vec::new();
        for value in lower..=upper {
            let length = self.program.trail.len();
            (0..2).for_each(|end| self.program.set(place, end, Some(value * &self.program.unit)));
            if self.program.propagate(false, usize::MAX) {
                arcs.extend(self.node(place + 1)?.map(|child| (value as i32, child)));
            }
            self.program.undo(length);
            let kept = self.by_state.len() + self.facts.len() + self.arcs.len();
            require(kept + arcs.len() + self.program.trail.len() < self.room, TOO_LARGE)?;
        }
        let from = self.by_arcs.len() + 1;
        let node = (!arcs.is_empty()).then(|| *self.by_arcs.entry((place, arcs.clone())).or_insert(from));
        if node == Some(from) {
            let place = place as u32;
            self.arcs.extend(arcs.into_iter().map(|(value, to)| Arc { from, to, place, value }));
        }
        self.room = self.room.saturating_sub(state.as_ref().map_or(0, |(_, facts)| facts.capacity() / 50));
        self.by_state.extend(state.map(|state| (state, node)));
        Ok(node)
    }
}

impl Diagram {
    /// Takes what it keeps from `room`.
    pub fn new(program: &Program, room: &mut usize) -> Result<Self> {
        // The builder recurses once for each.
        require(program.columns.len() <= 2000, "a diagram can have at most 2000 columns")?;
        let slacks = (0..program.sides.len()).map(|side| program.binding_slack(side)).collect();
        let mut builder = Builder { program: program.clone(), slacks, room: *room, ..Builder::default() };
        let root = builder.node(0)?;
        *room = room.saturating_sub(builder.arcs.len() / 4);
        Ok(Self { arcs: builder.arcs, root })
    }

    pub fn least(&self, columns: usize, listed: &[Item], with_each: bool) -> Least {
        let mut items = vec![Item::default(); columns];
        listed.iter().for_each(|item| items[item.place] = *item);
        let Some(root) = self.root else { return (NO_SOLUTION, Vec::new()) };
        let open_arcs = self.arcs.iter().filter_map(|arc| {
            let (item, value) = (&items[arc.place as usize], i128::from(arc.value));
            let is_open = (item.lower..=item.upper).contains(&value);
            is_open.then(|| (arc, item.cost * value, usize::from(value > item.lower)))
        });
        let mut to_end = vec![NO_SOLUTION; root + 1];
        to_end[0] = 0;
        for (arc, cost, _) in open_arcs.clone() {
            to_end[arc.from] = to_end[arc.from].min(cost + to_end[arc.to]);
        }
        let mut from_root = vec![NO_SOLUTION; root + 1];
        from_root[root] = 0;
        let mut with = vec![[NO_SOLUTION; 2]; items.len()];
        for (arc, cost, end) in open_arcs.rev().take_while(|_| with_each) {
            from_root[arc.to] = from_root[arc.to].min(from_root[arc.from] + cost);
            let least = &mut with[arc.place as usize][end];
            *least = (from_root[arc.from] + cost + to_end[arc.to]).min(*least);
        }
        let has_two_values =
            |&(place, _): &(usize, _)| with_each && items[place].upper - items[place].lower == 1;
        (to_end[root], with.into_iter().enumerate().filter(has_two_values).collect())
    }
}
