//! Each structure's Lagrangian penalties, against the dual value that is left when a variable really is flipped.

use rand::{Rng, SeedableRng};

use super::relax;
use super::tests::marked;
use crate::backend::Backend;
use crate::engine::core::{Fix, Scratch, Workspace};
use crate::engine::{Part, Settings};
use crate::model::{Decomposition, Layout, Model};
use crate::work::{Deadline, Random, Team};

const BLOCKS: usize = 3;
const ITEMS: usize = 4;

type Terms = Vec<(usize, f64)>;

/// Adds a block's columns and rows, and returns one term for each coupling row.
type BlockMaker = fn(&mut Model, &mut dyn FnMut() -> f64) -> Terms;

fn binaries(model: &mut Model, draw: &mut dyn FnMut() -> f64) -> Terms {
    (0..ITEMS).map(|_| (model.add_binary("", draw()).index(), 1.0)).collect()
}

fn at_most(model: &mut Model, terms: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
    model.push_row("", terms, (f64::NEG_INFINITY, limit));
}

/// In the master's core problem where there is one, and without.
fn check(make: BlockMaker) {
    for without in [Vec::new(), vec![Part::Master]] {
        check_under(make, &Settings { backend: Backend::Microlp, without, ..Settings::default() });
    }
}

fn check_under(make: BlockMaker, settings: &Settings) {
    let never = &Deadline::default();
    let mut tight = 0;
    for seed in 0..12 {
        let mut random = Random::seed_from_u64(seed);
        let mut model = Model::default();
        let mut blocks = Decomposition::new();
        let mut by_block = Vec::new();
        for number in 0..BLOCKS {
            // With an even seed, the blocks are identical.
            let mut of_block = Random::seed_from_u64(BLOCKS as u64 * seed + seed % 2 * number as u64);
            let first_row = model.row_count();
            by_block.push(make(&mut model, &mut || f64::from(of_block.random_range(1..10))));
            blocks.blocks.push((first_row..model.row_count()).collect());
        }
        blocks.blocks.retain(|rows| !rows.is_empty());
        for item in 0..ITEMS {
            model.push_row("", by_block.iter().map(|terms| terms[item]), (1.0, 2.0));
        }

        let layout = Layout::new(&model, &blocks).unwrap();
        let mut decomposed = relax(marked(&model, &layout, &Team::default()));
        let whole = decomposed.structure.clone().core(&decomposed, settings).unwrap();
        let mut prices: Vec<f64> =
            (0..decomposed.relaxation.coupling().count()).map(|_| random.random_range(0.0..12.0)).collect();
        decomposed.relaxation.coupling().project(&mut prices);
        let scratch = &mut Scratch::default();
        let relaxation = &mut *decomposed.relaxation;

        let mut relaxed = whole.relax(Workspace { scratch, blocks: Some(relaxation) });
        let penalties = relaxed.penalties(&prices, f64::INFINITY, never).unwrap();
        let mut claims = Vec::new();
        for (fix, rises) in [(Fix::In, &penalties.if_in), (Fix::Out, &penalties.if_out)] {
            for (variable, &rise) in rises.iter().enumerate().filter(|&(_, &rise)| rise > 1e-6) {
                let mut fixes = vec![Fix::Free; rises.len()];
                fixes[variable] = fix;
                claims
                    .extend(relaxed.restrict(&mut fixes, &prices).map(|rest| (rest, penalties.bound + rise)));
            }
        }
        drop(relaxed);

        for ((core, prices), claim) in claims {
            let mut relaxed = core.relax(Workspace { scratch, blocks: Some(relaxation) });
            let Ok(flipped) = relaxed.penalties(&prices, f64::INFINITY, never) else { continue };
            assert!(
                claim <= flipped.bound + 1e-5,
                "seed {seed}: {claim} was claimed, above {}",
                flipped.bound
            );
            tight += usize::from(claim >= flipped.bound - 1e-5);
        }
    }
    assert!(tight >= 10, "only {tight} claims were exact");
}

#[test]
fn of_packings() {
    check(|model, draw| {
        let items = binaries(model, draw);
        at_most(model, items.iter().map(|&(column, _)| (column, draw())), 13.0);
        items
    });
}

#[test]
fn of_choices() {
    check(|model, draw| {
        let items = binaries(model, draw);
        model.push_row("", items.clone(), (1.0, 2.0));
        items
    });
}

#[test]
fn of_switched_knapsacks() {
    check(|model, draw| {
        let switch = model.add_binary("", draw()).index();
        let items = binaries(model, draw);
        at_most(model, items.iter().map(|&(column, _)| (column, draw())).chain([(switch, -18.0)]), 0.0);
        items
    });
}

#[test]
fn of_lot_sizing() {
    check(|model, draw| {
        let mut lots = Vec::new();
        let mut stock = None;
        for _ in 0..ITEMS {
            let lot = model.add_continuous("", 2.0, 0.0..).index();
            let setup = model.add_binary("", 3.0 * draw()).index();
            let carried = model.add_continuous("", 1.0, 0.0..).index();
            let demand = draw();
            let received = stock.replace(carried).map(|stock| (stock, 1.0));
            model.push_row("", [(lot, 1.0), (carried, -1.0)].into_iter().chain(received), (demand, demand));
            at_most(model, [(lot, 1.0), (setup, -100.0)], 0.0);
            lots.push((lot, 0.05));
        }
        lots
    });
}

#[test]
fn of_general_blocks() {
    check(|model, draw| {
        let items = binaries(model, draw);
        for _ in 0..2 {
            at_most(model, items.iter().map(|&(column, _)| (column, draw())), 19.0);
        }
        items
    });
}

#[test]
fn of_lone_columns() {
    check(binaries);
}
