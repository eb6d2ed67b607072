//! Whether decomposition is likely to pay on a model, in a sentence.

use super::BlockGroup;
use super::kind::BlockKind;
use crate::model::wording::counted;
use crate::model::{Layout, Model, tighten};
use crate::structures::compile;
use crate::work::{Deadline, Team};

/// With fewer blocks, or a larger share of the columns in one, a sweep costs about as much as the whole model.
pub const MANY_BLOCKS: usize = 10;
const LARGEST_SHARE: f64 = 0.25;
/// With more multipliers per column than this, they converge slowly.
const MANY_PRICES: f64 = 0.25;

/// Whether the general block of the median size can be compiled. A run would then try them all.
fn general_blocks_compile(model: &Model, layout: &Layout) -> bool {
    let model = tighten(model);
    let blocks =
        layout.block_rows.iter().zip(&layout.block_columns).map(|(rows, columns)| model.block(rows, columns));
    let mut general: Vec<Model> = blocks.filter(|block| BlockKind::of(block) == BlockKind::Milp).collect();
    general.sort_by_key(|block| block.matrix.values.len());
    let median = general.get(general.len() / 2).filter(|block| !block.has_crossed_column());
    median.is_some_and(|block| compile(&[block], &Team::default(), &Deadline::default())[0].is_some())
}

/// `layout` is empty if there are no blocks. With `is_explained`, a structure knows them all.
pub fn outlook(model: &Model, layout: &Layout, groups: &[BlockGroup], is_explained: bool) -> String {
    let count = |counts: fn(BlockKind) -> bool| -> usize {
        groups.iter().filter(|group| counts(group.kind)).map(|group| group.count).sum()
    };
    let fast = count(|kind| matches!(kind, BlockKind::Shaped(shape) if shape.beats_lp));
    let general = count(|kind| kind == BlockKind::Milp);
    let columns = model.column_count() as f64;
    let holds_integers = layout.block_columns.iter().flatten().any(|&column| model.integer[column]);
    let largest = layout.block_columns.iter().map(Vec::len).max().unwrap_or(0) as f64 / columns;
    // A binary that switches one amount on has the same corners as its LP.
    let are_mere_switches = general == 0 && layout.block_columns.iter().all(|columns| columns.len() <= 2);
    let held: usize = layout.block_columns.iter().map(Vec::len).sum();
    let copies = (held + layout.loose_columns.len()).saturating_sub(model.column_count());
    let prices = layout.coupling_rows.len() + copies;
    let (verdict, reason) = if !model.integer.contains(&true) {
        ("will not pay", "the model is an LP, which is solved whole".to_owned())
    } else if groups.is_empty() {
        ("is unlikely to pay", "the model has no useful blocks, so it is solved whole".to_owned())
    } else if prices == 0 && layout.block_count() > 1 {
        ("is likely to pay", "nothing ties the blocks, so each is solved once, by itself".to_owned())
    } else if is_explained {
        (
            "is likely to pay",
            "every block has a solver of its own, which proves far more than its LP".to_owned(),
        )
    } else if fast + general == 0 || !holds_integers || are_mere_switches {
        let reason =
            "the blocks are tiny or no harder than their LPs, so the prices gain little on the LP's bound";
        ("may find good solutions sooner, but seldom a proof", reason.to_owned())
    } else if general == 0 {
        (
            "is likely to pay",
            "every block has a fast exact solver, so thousands of steps take seconds".to_owned(),
        )
    } else if copies == 0 && general_blocks_compile(model, layout) {
        (
            "is likely to pay",
            "a typical block compiles into a decision diagram, and is then a shortest path".to_owned(),
        )
    } else if largest > LARGEST_SHARE || fast + general < MANY_BLOCKS {
        let (blocks, share) = (counted(fast + general, "block"), 100.0 * largest);
        let reason = format!(
            "with {blocks} and {share:.0}% of the columns in the largest, a step is not cheap beside the whole model"
        );
        ("may not pay", reason)
    } else if prices as f64 > MANY_PRICES * columns {
        let reason = format!("the blocks are small, but need branching, and {prices} prices converge slowly");
        ("may not pay", reason)
    } else {
        let blocks = counted(general, "block");
        let reason = format!(
            "{blocks} need branching. Such blocks often lead to better solutions, but seldom to a better bound than a \
             MILP solver's cuts"
        );
        ("may pay", reason)
    };
    format!("Decomposition {verdict}: {reason}.")
}
