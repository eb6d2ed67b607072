//! The fixing rule that frees a few blocks around the blocks' solutions, which break some coupling rows.

use super::{FewBlocks, FixingRule, Neighbourhood, Next, Searched, Turn};
use crate::engine::Guide;

pub struct Repair {
    few_blocks: FewBlocks,
}

impl Repair {
    pub fn new(few_blocks: &FewBlocks) -> Self {
        Self { few_blocks: few_blocks.up_to_all() }
    }
}

impl FixingRule for Repair {
    fn is_ready(&self, guide: &Guide<'_>, last: Option<usize>) -> bool {
        guide.root.is_some()
            || (guide.incumbent.is_none() && last.is_none_or(|last| guide.sweeps > last + last / 4))
    }

    fn fix(&mut self, turn: &mut Turn<'_, '_>) -> Option<Neighbourhood> {
        Some(self.few_blocks.around(turn.model, &turn.context.block_solutions()?, turn.random))
    }

    fn review(&mut self, result: &mut Searched, turn: &mut Turn<'_, '_>) -> Next {
        self.few_blocks.review(result, turn)
    }
}
