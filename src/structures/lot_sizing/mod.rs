//! Blocks that plan the lots of one item.

mod cuts;
mod periods;
mod recursion;

use self::recursion::LotSizing;
use super::{Recogniser, Shape, Telltale};
use crate::model::Model;

pub const RECOGNISER: Recogniser = Recogniser {
    shape: Some(Shape {
        key: "lot_sizing",
        noun: "lot-sizing problem",
        beats_lp: true,
        detection: Some(Telltale { plural: "single-item lot-sizing problems", least_columns: 0 }),
        joint_note: None,
        fits: |block| as_lot_sizing(block).is_some(),
        subproblem: |block| Some(Box::new(as_lot_sizing(block)?)),
    }),
    cuts: Some(cuts::separate),
    ..Recogniser::NONE
};

fn as_lot_sizing(block: &Model) -> Option<LotSizing> {
    let has_continuous = block.integer.contains(&false);
    if has_continuous { LotSizing::of(block) } else { None }
}
