//! Random models in plain numbers, so that a test can spoil the structure that the solver would recognise.

use std::ops::Range;

use slblr::{Decomposition, Input, Model, Problem, ReadOptions, Sense};

use crate::textbook::Dice;

const FREE: f64 = f64::INFINITY;

#[derive(Clone)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

#[derive(Clone)]
pub struct Row {
    name: String,
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
    block: Option<usize>,
}

/// It is minimised. If no row has a block, the solver looks for the blocks.
#[derive(Clone, Default)]
pub struct Draft {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub constant: f64,
}

/// Adds a block's columns and rows, and returns one of its solutions.
pub type BlockMaker = fn(&mut Draft, &mut Dice, usize) -> Vec<f64>;

impl Draft {
    pub fn of(model: &Model) -> Self {
        let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        let mut draft = Self::default();
        for column in model.columns() {
            let ((lower, upper), integer) = model.domain(column);
            draft.column(sign * model.cost(column), lower, upper, integer);
        }
        for row in model.rows() {
            let terms = model.terms(row).map(|(column, value)| (column.index(), value)).collect();
            let (lower, upper) = model.sides(row);
            draft.rows.push(Row { name: model.row_name(row).to_owned(), terms, lower, upper, block: None });
        }
        draft
    }

    fn column(&mut self, cost: f64, lower: f64, upper: f64, integer: bool) -> usize {
        self.columns.push(Column { cost, lower, upper, integer });
        self.columns.len() - 1
    }

    fn row(&mut self, terms: Vec<(usize, f64)>, (lower, upper): (f64, f64), block: Option<usize>) {
        self.rows.push(Row { name: format!("r{}", self.rows.len()), terms, lower, upper, block });
    }

    pub fn problem(&self) -> Problem {
        let mut model = Model::new(Sense::Minimize);
        model.set_constant(self.constant);
        let mut columns = Vec::new();
        for (number, column) in self.columns.iter().enumerate() {
            let add = if column.integer { Model::add_integer } else { Model::add_continuous };
            columns.push(add(&mut model, format!("x{number}"), column.cost, column.lower..=column.upper));
        }
        let mut blocks = std::collections::BTreeMap::<usize, Vec<slblr::Row>>::new();
        for row in &self.rows {
            let terms = row.terms.iter().map(|&(column, value)| (columns[column], value));
            let added = model.add_row(&row.name, terms, row.lower..=row.upper);
            row.block.into_iter().for_each(|block| blocks.entry(block).or_default().push(added));
        }
        if blocks.is_empty() {
            return Problem::new(model);
        }
        let mut decomposition = Decomposition::new();
        blocks.into_values().for_each(|rows| _ = decomposition.add_block(rows));
        Problem::new(model).with_decomposition(decomposition)
    }

    /// Blocks of so many `kinds` under two tight rows. Those of one kind are identical.
    pub fn coupled(dice: &mut Dice, maker: BlockMaker, blocks: usize, kinds: usize) -> Self {
        let seeds: Vec<u64> = (0..kinds).map(|_| dice.whole(0..1_000_000) as u64).collect();
        let mut draft = Self::default();
        let mut coupling = [Vec::new(), Vec::new()];
        let mut point = Vec::new();
        for block in 0..blocks {
            let dice_of_kind = &mut Dice::new(seeds[block % kinds]);
            let first = draft.columns.len();
            point.extend(maker(&mut draft, dice_of_kind, block));
            for column in first..draft.columns.len() {
                for terms in &mut coupling {
                    // What is cheap uses much room, so that many solutions are nearly optimal.
                    let weight = dice_of_kind.whole(1..20);
                    draft.columns[column].cost -= weight;
                    terms.push((column, weight));
                }
            }
        }
        for terms in coupling {
            let side = activity(&terms, &point) + dice.whole(0..25);
            draft.row(terms, (-FREE, side), None);
        }
        draft
    }

    /// Makes one small change, which mostly takes a block or a row out of the shape that it had.
    pub fn spoil(&mut self, dice: &mut Dice) {
        let (column, row) = (dice.below(self.columns.len()), dice.below(self.rows.len()));
        let term = dice.below(self.rows[row].terms.len().max(1));
        match dice.below(8) {
            0 => self.columns[column].integer = false,
            1 => self.columns[column].upper += 1.0,
            2 => self.columns[column].lower = self.columns[column].upper.min(1.0),
            3 => self.columns[column].cost = 0.3 - self.columns[column].cost.abs(),
            4 => self.rows[row].upper += 1.5,
            5 => self.rows[row].terms.push((column, 1.0)),
            6 => self.rows[row].terms.iter_mut().skip(term).take(1).for_each(|term| term.1 *= 1.5),
            _ => {
                let slack = self.column(dice.whole(1..9), 0.25, 2.5, false);
                self.rows[row].terms.push((slack, -1.0));
            }
        }
        // With no upper bound, a negative cost could make the model unbounded.
        self.columns[column].upper = self.columns[column].upper.min(500.0);
    }

    /// Adds a column that is in no row, or that only a row of its own bounds.
    pub fn add_lone_column(&mut self, dice: &mut Dice) {
        let cost = [1.0, 2.0, -1.0][dice.below(3)];
        if dice.below(2) == 0 {
            self.column(cost, 0.5, 2.25, dice.below(4) == 0);
        } else {
            let column = self.column(cost, 0.0, FREE, false);
            self.row(vec![(column, 4.0)], (1.0, 7.0), None);
        }
    }
}

pub fn activity(terms: &[(usize, f64)], point: &[f64]) -> f64 {
    terms.iter().map(|&(column, value)| value * point[column]).sum()
}

fn random_terms(dice: &mut Dice, columns: Range<usize>, values: Range<i32>) -> Vec<(usize, f64)> {
    columns.map(|column| (column, dice.whole(values.clone()))).collect()
}

pub fn choice(draft: &mut Draft, dice: &mut Dice, block: usize) -> Vec<f64> {
    let (size, count) = (4 + dice.below(3), 1 + dice.below(2));
    let terms = (0..size).map(|_| (draft.column(dice.whole(50..58), 0.0, 1.0, true), 1.0)).collect();
    draft.row(terms, (count as f64, (count + dice.below(4) / 3) as f64), Some(block));
    (0..size).map(|place| f64::from(place < count)).collect()
}

pub fn knapsack(draft: &mut Draft, dice: &mut Dice, block: usize) -> Vec<f64> {
    let first = draft.columns.len();
    (0..4).for_each(|_| _ = draft.column(dice.whole(-6..3), 0.0, dice.whole(-1..4).max(1.0), true));
    let terms = random_terms(dice, first..first + 4, -3..12);
    let side = terms[0].1 + terms[1].1 + dice.whole(0..9);
    draft.row(terms, (-FREE, side), Some(block));
    vec![1.0, 1.0, 0.0, 0.0]
}

pub fn general(draft: &mut Draft, dice: &mut Dice, block: usize) -> Vec<f64> {
    let first = draft.columns.len();
    (0..4).for_each(|_| {
        _ = draft.column(dice.whole(-6..6), 0.0, dice.whole(-1..4).max(1.0), dice.below(5) > 0)
    });
    for _ in 0..2 {
        let terms = random_terms(dice, first..first + 4, -4..9);
        let at = terms[0].1 + terms[1].1;
        draft.row(terms, (at - dice.whole(0..9), at + dice.whole(0..5)), Some(block));
    }
    vec![1.0, 1.0, 0.0, 0.0]
}

/// As [`general`], with no continuous column.
pub fn integers(draft: &mut Draft, dice: &mut Dice, block: usize) -> Vec<f64> {
    let first = draft.columns.len();
    let point = general(draft, dice, block);
    for column in &mut draft.columns[first..] {
        column.integer = true;
    }
    point
}

/// A few binaries are chosen first. Then each scenario covers a need in whole numbers, so that it keeps a table.
pub fn two_stages(dice: &mut Dice) -> Input {
    let mut columns = String::new();
    let mut bounds = String::new();
    for first in 0..3 {
        let cost = dice.whole(5..30) / 10.0;
        columns += &format!(" x{first} cost {cost} limit 1\n x{first} need {}\n", dice.whole(2..6));
        bounds += &format!(" BV B x{first}\n");
    }
    for later in 0..6 {
        columns += &format!(" y{later} cost {} need {}\n", dice.whole(1..5), dice.whole(3..8));
        bounds += &format!(" BV B y{later}\n");
    }
    // A continuous column: the slack of the need, one in no row, or one that a row of its own bounds.
    let (entry, bound) = [
        (" z need 1\n", ""),
        (" z need 1\n", " LO B z 0.5\n"),
        (" z need 2\n", " UP B z 1.25\n"),
        ("", " LO B z 0.5\n"),
        ("", " FX B z 0.75\n"),
        (" z floor 4\n", ""),
    ][dice.below(6)];
    columns += &format!(" z cost {}\n{entry}", dice.whole(1..3));
    let floor = u8::from(entry.contains("floor"));
    let scenarios = 2 + dice.below(3);
    let scenario = |number: usize| {
        format!(" SC S{number} ROOT {} LATER\n RHS need {}\n", 1.0 / scenarios as f64, dice.whole(8..20))
    };
    let text = format!(
        "NAME\nROWS\n N cost\n L limit\n G need\n G floor\nCOLUMNS\n{columns}RHS\n RHS limit 2 floor {floor}\n\
         BOUNDS\n{bounds}{bound}ENDATA\nTIME\nPERIODS\n x0 limit NOW\n y0 need LATER\nENDATA\n\
         STOCH\nSCENARIOS\n{}ENDATA\n",
        String::from_iter((0..scenarios).map(scenario))
    );
    slblr::read_bytes("program", text.as_bytes(), &ReadOptions::default()).unwrap()
}
