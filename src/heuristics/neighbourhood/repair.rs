//! The fixing rule that frees a few blocks around the blocks' solutions, which break some coupling rows.

use super::{FewBlocks, FixingRule, Neighbourhood, Next, Searched, Turn};
use crate::engine::Guide;

pub struct Repair {
    few_blocks: FewBlocks,
    /// The sweeps after which it next tries during the opening.
    next_sweeps: usize,
}

impl Repair {
    pub fn new(few_blocks: &FewBlocks) -> Self {
        Self { few_blocks: few_blocks.up_to_all(), next_sweeps: 0 }
    }
}

impl FixingRule for Repair {
    fn is_ready(&self, guide: &Guide<'_>) -> bool {
        guide.root.is_some() || (guide.incumbent.is_none() && guide.sweeps >= self.next_sweeps)
    }

    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        let sweeps = turn.context.guide.sweeps;
        self.next_sweeps = sweeps + sweeps / 4 + 1;
        Some(self.few_blocks.around(turn.model, &turn.context.block_solutions()?, turn.random))
    }

    fn review(&mut self, result: &mut Searched, turn: &mut Turn<'_, '_>) -> Next {
        self.few_blocks.review(result, turn)
    }
}
