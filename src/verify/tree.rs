//! A tree of branchings, read depth first. Each solution lies in some leaf, so the weakest leaf gives the bound.

use std::collections::HashSet;

use dashu_int::IBig;

use crate::reader::{Reader, TOO_LARGE, require};
use crate::{Result, blocks::Blocks, program::Program};

/// A lower bound. Nothing stands for minus infinity.
pub type Bound = Option<IBig>;

/// Any number bounds a node that has no solution. This one passes all that a certificate can claim.
pub fn without_solution() -> Bound {
    Some(IBig::ONE << 8000)
}

/// Either `count` of the `columns` reach the threshold, or all but `count` − 1 stay below it. Several columns belong to
/// blocks that can be swapped, so in either case those may be taken to be the first ones.
#[derive(Clone)]
struct Child {
    is_up: bool,
    threshold: IBig,
    count: usize,
    columns: Vec<usize>,
}

impl Child {
    fn read(reader: &mut Reader, is_up: bool, program: &Program, blocks: &Blocks) -> Result<Self> {
        let threshold = reader.integer()? * &program.unit;
        let count = reader.below(usize::MAX)?;
        let columns = reader.list(program.columns.len())?;
        require((1..=columns.len()).contains(&count), "the count is out of range")?;
        require(program.columns[columns[0]].is_integer, "the column is no integer")?;
        let are_distinct = HashSet::<&usize>::from_iter(&columns).len() == columns.len();
        let are_twins = columns[1..].iter().all(|&column| blocks.are_twins(columns[0], column));
        require(are_distinct && are_twins, "these are not the same column of several identical blocks")?;
        Ok(Self { is_up, threshold, count, columns })
    }

    /// Takes the parent's bound, and returns the child's.
    fn enter(&self, bound: Bound, program: &mut Program, blocks: &Blocks, room: usize) -> Bound {
        if self.columns.len() > 1 {
            blocks.widen_alike(&self.columns, program);
        }
        let (count, factor, limit) = match self.is_up {
            true => (self.count, IBig::NEG_ONE, -&self.threshold),
            false => (self.columns.len() + 1 - self.count, IBig::ONE, &self.threshold - 1u8),
        };
        let has_values = self.columns[..count].iter().all(|&column| program.narrow(column, &factor, &limit));
        if has_values && program.propagate(false, room) { bound } else { without_solution() }
    }
}

/// Reads the multipliers of a step, which may fix columns, and returns its bound for the present node.
type Price<'a> = &'a dyn Fn(&mut Reader, &mut Program, bool) -> Result<Bound>;

/// A leaf's bound, and its line.
pub type Leaf = (Bound, u64);

/// Returns the weakest leaf.
pub fn read(reader: &mut Reader, program: &mut Program, blocks: &Blocks, price: Price) -> Result<Leaf> {
    let mut weakest = (without_solution(), 0);
    let mut bound = None;
    // The children that have yet to be read, each with its parent's bound, length of the trail, and room.
    let mut waiting: Vec<(Child, Bound, usize, usize)> = Vec::new();
    loop {
        require(program.trail.len() <= reader.room, TOO_LARGE)?;
        let fixes = reader.accept("fix")?;
        if fixes || reader.accept("price")? {
            bound = bound.max(price(reader, program, fixes)?);
        } else if reader.accept("close")? {
            weakest = weakest.min((bound, reader.line));
            let Some((child, of_parent, length, room)) = waiting.pop() else { return Ok(weakest) };
            program.undo(length);
            reader.room = room;
            bound = child.enter(of_parent, program, blocks, room);
        } else {
            let is_up = reader.accept("up")?;
            require(is_up || reader.accept("down")?, "a node of the tree is missing here")?;
            let child = Child::read(reader, is_up, program, blocks)?;
            let sibling = Child { is_up: !is_up, ..child.clone() };
            waiting.push((sibling, bound.clone(), program.trail.len(), reader.room));
            reader.keep(child.columns.len() / 20 + 10)?;
            bound = child.enter(bound, program, blocks, reader.room);
        }
    }
}
