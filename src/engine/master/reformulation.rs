//! The model as a master sees it (Dantzig and Wolfe, 1960): types of identical blocks, and the columns in no block.

use std::sync::{Arc, Mutex, PoisonError};

use super::pool::MasterColumn;
use super::total::Total;
use crate::engine::best::Best;
use crate::engine::relaxation::Coupling;
use crate::engine::subproblem::MakeSubproblem;
use crate::model::{FEASIBILITY_TOLERANCE, Model, Sparse};

/// Blocks that are alike in every number. All lists but the first go by a block's own columns.
#[derive(Clone, Default)]
pub struct BlockType {
    /// Each block's columns in the model.
    pub members: Vec<Vec<u32>>,
    pub cost: Vec<f64>,
    pub bounds: Arc<[(f64, f64)]>,
    pub integer: Vec<bool>,
    /// Each column's coefficients in the coupling rows.
    pub entries: Sparse,
    /// Nothing if only the caller's own subproblem can solve such a block.
    pub solver: Option<MakeSubproblem>,
    /// About the nanoseconds that a solve takes.
    pub work: u64,
    /// Given if rows of the model ask that this sum never rises from one member to the next.
    pub ordered_by: Option<Vec<(usize, f64)>>,
}

impl BlockType {
    /// Takes a block's values that are not 0.
    pub fn column(&self, solution: Vec<(u32, f64)>) -> Arc<MasterColumn> {
        let cost = solution.iter().map(|&(column, value)| self.cost[column as usize] * value).sum();
        let terms = solution.iter().flat_map(|&(column, value)| {
            self.entries.line(column as usize).map(move |(row, entry)| (row, entry * value))
        });
        Arc::new(MasterColumn::new(cost, terms).of_solution(solution))
    }

    pub fn couples_integers(&self) -> bool {
        (0..self.integer.len()).all(|column| self.integer[column] || self.entries.span(column).is_empty())
    }

    /// Makes integers of its columns that are `implied` ones in the model, and rounds their bounds.
    fn make_whole(&mut self, implied: &[bool]) {
        for (place, bounds) in Arc::make_mut(&mut self.bounds).iter_mut().enumerate() {
            let (lower, upper) = *bounds;
            let least = (lower - FEASIBILITY_TOLERANCE).ceil() + 0.0;
            let most = (upper + FEASIBILITY_TOLERANCE).floor();
            if implied[self.members[0][place] as usize] && least <= most {
                self.integer[place] = true;
                *bounds = (least, most);
            }
        }
    }

    /// Deals the members' solutions out anew, in the order that the model asks for.
    fn sort(&self, values: &mut [f64]) {
        let Some(terms) = &self.ordered_by else { return };
        let of_member = |member: &Vec<u32>| member.iter().map(|&column| values[column as usize]).collect();
        let mut solutions: Vec<Vec<f64>> = self.members.iter().map(of_member).collect();
        let sum =
            |solution: &[f64]| terms.iter().map(|&(column, factor)| factor * solution[column]).sum::<f64>();
        solutions.sort_by(|a, b| sum(b).total_cmp(&sum(a)));
        for (&column, value) in self.members.iter().flatten().zip(solutions.into_iter().flatten()) {
            values[column as usize] = value;
        }
    }
}

/// A column, with the number of its type.
pub type TypedColumn = (usize, Arc<MasterColumn>);

pub struct Reformulation {
    /// The last one has a single member, which holds all columns that are in no block.
    pub types: Vec<BlockType>,
    /// That type without the [`Total`], which the run's own multipliers do not know.
    pub(super) plain_lone: BlockType,
    pub(super) total: Option<Total>,
    /// For each of the other types, the number of one of its blocks in the relaxation.
    pub representatives: Vec<usize>,
    /// Without the caps that lone columns put on the multipliers, since branching lifts those.
    pub coupling: Coupling,
    pub constant: f64,
    pub column_count: usize,
    /// Knows to which costs a bound can be rounded up, and the most that a solution can cost.
    pub(super) costs: Best,
    handover: Mutex<Option<Arc<Handover>>>,
}

/// What the master at the root leaves to dives and to the tree.
pub struct Handover {
    /// Its best columns.
    pub columns: Vec<TypedColumn>,
    /// The size of a typical multiplier.
    pub price: f64,
}

impl Reformulation {
    /// `model` is minimised. Lone columns that are implied integers become integers, so that they can be branched on.
    pub fn new(
        model: &Model,
        mut coupling: Coupling,
        mut types: Vec<BlockType>,
        representatives: Vec<usize>,
    ) -> Self {
        let implied = model.implied_integers();
        let lone = types.last_mut().expect("the last type has the lone columns");
        let plain_lone = lone.clone();
        lone.make_whole(&implied);
        let total = Total::add(lone, &mut coupling);
        Self {
            types,
            plain_lone,
            total,
            representatives,
            coupling,
            constant: model.constant,
            column_count: model.column_count(),
            costs: Best::with_integers(model, &implied),
            handover: Mutex::default(),
        }
    }

    /// The number of the type that holds the columns in no block.
    pub fn lone(&self) -> usize {
        self.types.len() - 1
    }

    /// Adds a multiplier of 0 for the total's row, if that has none yet.
    pub(super) fn with_total_row(&self, mut multipliers: Vec<f64>) -> Vec<f64> {
        multipliers.resize(self.coupling.count(), 0.0);
        multipliers
    }

    /// What a solution gives the columns of one `member` of a type.
    pub(super) fn values_of(&self, kind: usize, member: &[u32], solution: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = member.iter().map(|&column| solution[column as usize]).collect();
        if let Some(total) = self.total.as_ref().filter(|_| kind == self.lone()) {
            values.push(total.terms.iter().map(|&place| values[place]).sum());
        }
        values
    }

    /// The model's column at a place of a type's member. The total comes after the model's columns.
    pub(super) fn model_column(&self, kind: usize, member: usize, place: usize) -> usize {
        self.types[kind].members[member].get(place).map_or(self.column_count, |&column| column as usize)
    }

    /// The model's columns that the total adds up, if there is one.
    pub fn summed_columns(&self) -> Option<Vec<usize>> {
        Some(
            self.total
                .as_ref()?
                .terms
                .iter()
                .map(|&place| self.model_column(self.lone(), 0, place))
                .collect(),
        )
    }

    /// Whether searches can have solvers of their own for all blocks.
    pub fn can_be_searched(&self) -> bool {
        self.lone() > 0 && self.types[..self.lone()].iter().all(|kind| kind.solver.is_some())
    }

    /// Whether the coupling rows hold only integers of the blocks. Rounding a column up then settles what a block puts there.
    pub fn couples_integers(&self) -> bool {
        self.types[..self.lone()].iter().all(BlockType::couples_integers)
    }

    /// Permutes identical blocks' values so that they keep the rows which order them.
    pub fn sort(&self, values: &mut [f64]) {
        for kind in &self.types {
            kind.sort(values);
        }
    }

    pub fn hand_over(&self, handover: Handover) {
        *self.handover.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(handover));
    }

    pub fn handover(&self) -> Option<Arc<Handover>> {
        self.handover.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
