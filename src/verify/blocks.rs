//! The blocks: which are identical, and the least cost of those that are enumerated.

use std::collections::hash_map::{Entry, HashMap};
use std::rc::Rc;

use dashu_int::IBig;

use crate::program::{Column, Program, Side};
use crate::reader::{Reader, require};
use crate::{Result, diagram::Diagram, knapsack::pack};

/// Dynamic programs work on machine integers. No sum of theirs comes near this, which so stands for no solution.
pub const NO_SOLUTION: i128 = 1 << 124;

/// An integer column of a dynamic program. Those that are not listed are 0.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Item {
    pub place: usize,
    pub cost: i128,
    pub lower: i128,
    pub upper: i128,
}

impl Item {
    /// Nothing unless the column's values are whole and below 2²⁴.
    pub fn of(program: &Program, column: usize) -> Option<Self> {
        let Column { ends, is_integer, .. } = &program.columns[column];
        let small = |end: &IBig| i128::try_from(end / &program.unit).ok().filter(|end| end.abs() < 1 << 24);
        let [lower, upper] = ends.each_ref().map(|end| end.as_ref().and_then(small));
        is_integer.then_some(Self { place: column, cost: 0, lower: lower?, upper: upper? })
    }
}

/// A coefficient that can be multiplied by any of the item's values, and added up over so many items.
pub fn small(number: &IBig, item: Item, count: usize) -> Result<i128> {
    let limit = NO_SOLUTION >> (4 + ((item.upper.max(-item.lower) + 1) * count as i128).ilog2());
    let small = i128::try_from(number).ok().filter(|number| (-limit..limit).contains(number));
    small.ok_or_else(|| "the numbers are too long to enumerate".into())
}

/// The least cost and, if asked for, that with each item of two values at its lower and at its upper end.
pub type Least = (i128, Vec<(usize, [i128; 2])>);

/// A column of two values, and how far the Lagrangian rises with it at each.
pub type Rise = (usize, [IBig; 2]);

pub enum Solver {
    /// The one side that can be broken.
    Knapsack(Side),
    Diagram(Diagram),
}

pub struct Block {
    pub columns: Vec<usize>,
    /// Its rows over those columns, and their solver if it is enumerated. Blocks that are alike share both.
    pub program: Rc<Program>,
    pub solver: Option<Rc<Solver>>,
    /// The first block that it can be swapped with.
    twin: usize,
}

#[derive(Default)]
pub struct Blocks {
    pub list: Vec<Block>,
    /// The columns in no block, and each other column's block and place there.
    pub lone: Vec<usize>,
    places: Vec<Option<(usize, usize)>>,
    /// For each side that a block lists, whether it holds no other columns but fixed ones.
    is_within_block: HashMap<usize, bool>,
}

impl Blocks {
    pub fn read(reader: &mut Reader, program: &mut Program) -> Result<Self> {
        let mut blocks = Self { places: vec![None; program.columns.len()], ..Self::default() };
        let mut solvers = HashMap::new();
        while reader.accept("block")? {
            let is_enumerated = reader.below(2)? == 1;
            let (columns, local) = blocks.read_block(reader, program)?;
            let (program, solver) = match solvers.entry((Rc::new(local), is_enumerated)) {
                Entry::Occupied(known) => Clone::clone(known.get()),
                Entry::Vacant(new) => {
                    let local = new.key().0.clone();
                    let solver = is_enumerated.then(|| solver(&local, &mut reader.room)).transpose()?;
                    new.insert((local, solver.map(Rc::new))).clone()
                }
            };
            blocks.list.push(Block { columns, program, solver, twin: blocks.list.len() });
        }
        blocks.lone = (0..program.columns.len()).filter(|&column| blocks.places[column].is_none()).collect();

        // Blocks can be swapped if they have the same rows within, and the same terms in all others and in the objective.
        let mut firsts = HashMap::new();
        for block in &mut blocks.list {
            let is_shared = |(side, _): &&(usize, IBig)| {
                program.sides[*side].limit.is_some() && blocks.is_within_block.get(side) != Some(&true)
            };
            let shared =
                |&column: &usize| Vec::from_iter(program.entries[column].iter().flatten().filter(is_shared));
            let role = |column: &usize| (&program.columns[*column].cost, shared(column));
            let key = (Rc::as_ptr(&block.program), Vec::from_iter(block.columns.iter().map(role)));
            block.twin = *firsts.entry(key).or_insert(block.twin);
        }
        Ok(blocks)
    }

    /// A column that an earlier block has is copied, with a row which says that the copy equals it.
    fn read_block(&mut self, reader: &mut Reader, program: &mut Program) -> Result<(Vec<usize>, Program)> {
        let mut local = Program::default();
        local.unit = program.unit.clone();
        let mut columns = reader.list(program.columns.len())?;
        let places: HashMap<usize, usize> = columns.iter().copied().zip(0..).collect();
        require(places.len() == columns.len(), "a column is listed twice")?;
        for column in &mut columns {
            let copy = Column { cost: IBig::ZERO, ..program.columns[*column].clone() };
            if self.places[*column].is_some() {
                self.places.push(None);
                let original = std::mem::replace(column, program.add_column(copy.clone()));
                let terms = vec![(original, -&local.unit), (*column, local.unit.clone())];
                program.add_row(terms, [Some(IBig::ZERO), Some(IBig::ZERO)]);
                reader.keep(8)?;
            }
            self.places[*column] = Some((self.list.len(), local.add_column(copy)));
        }
        reader.expect("rows")?;
        for number in reader.list(program.sides.len() / 2)?.into_iter().flat_map(|row| [2 * row, 2 * row + 1])
        {
            // Columns outside the block count with their least terms.
            let side = &program.sides[number];
            reader.keep(side.terms.len() / 2 + 2)?;
            let (inside, outside): (Vec<_>, Vec<_>) =
                side.terms.iter().partition(|(column, _)| places.contains_key(column));
            let least: Option<IBig> =
                outside.iter().map(|(column, factor)| program.least(*column, factor)).sum();
            let mut terms: Vec<_> =
                inside.iter().map(|(column, factor)| (places[column], factor.clone())).collect();
            terms.sort();
            local.add_side(terms, side.limit.as_ref().zip(least).map(|(limit, least)| limit - least));
            let is_local = |(column, _): &(usize, IBig)| {
                program.is_fixed(*column)
                    || self.places[*column].is_some_and(|(block, _)| block == self.list.len())
            };
            self.is_within_block.insert(number, side.terms.iter().all(is_local));
        }
        reader.keep(columns.len() + 5).map(|()| (columns, local))
    }

    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        let role =
            |column: usize| self.places.get(column)?.map(|(block, place)| (self.list[block].twin, place));
        role(first).is_some() && role(first) == role(second)
    }

    /// Gives these columns' blocks the same bounds, so that they can be swapped at the present node too.
    pub fn widen_alike(&self, columns: &[usize], program: &mut Program) {
        let twins: Vec<&[usize]> = columns
            .iter()
            .filter_map(|&column| Some(&self.list[self.places[column]?.0].columns[..]))
            .collect();
        for (place, end) in (0..twins[0].len()).flat_map(|place| [(place, 0), (place, 1)]) {
            let ends: Option<Vec<IBig>> =
                twins.iter().map(|twin| program.columns[twin[place]].ends[end].clone()).collect();
            let widest =
                ends.and_then(|ends| if end == 0 { ends.into_iter().min() } else { ends.into_iter().max() });
            twins.iter().for_each(|twin| program.set(twin[place], end, widest.clone()));
        }
    }

    /// The least priced cost of all enumerated blocks, and their columns' rises if `with_each`.
    pub fn enumerate(&self, program: &Program, with_each: bool, room: usize) -> Result<(IBig, Vec<Rise>)> {
        let (mut total, mut rises) = (IBig::ZERO, Vec::new());
        // Identical blocks mostly follow each other, and mostly have the same bounds.
        let mut last = (usize::MAX, Vec::new(), Least::default());
        for (block, solver) in self.list.iter().filter_map(|block| Some((block, block.solver.as_deref()?))) {
            let mut items = Vec::new();
            for (place, &column) in (0..).zip(&block.columns).filter(|&(_, &column)| !program.is_zero[column])
            {
                let item = Item::of(program, column).expect("it was one at the root");
                let cost = small(&program.priced[column], item, block.columns.len())?;
                items.push(Item { place, cost, ..item });
            }
            if (block.twin, &items) != (last.0, &last.1) {
                let least = match solver {
                    Solver::Knapsack(side) => pack(side, &program.unit, &items, with_each, room)?,
                    Solver::Diagram(diagram) => diagram.least(block.columns.len(), &items, with_each),
                };
                last = (block.twin, items, least);
            }
            let (_, _, (least, with)) = &last;
            total += *least * &program.unit;
            for (place, costs) in with {
                rises.push((block.columns[*place], costs.map(|cost| (cost - least) * &program.unit)));
            }
        }
        Ok((total, rises))
    }
}

fn solver(program: &Program, room: &mut usize) -> Result<Solver> {
    let are_items = (0..program.columns.len()).all(|column| Item::of(program, column).is_some());
    require(are_items, "only integers below 2²⁴ can be enumerated")?;
    match Vec::from_iter((0..program.sides.len()).filter(|&side| program.binding_slack(side).is_some()))[..] {
        [side] => Ok(Solver::Knapsack(program.sides[side].clone())),
        _ => Diagram::new(program, room).map(Solver::Diagram),
    }
}
