//! Blocks that are alike in every number. They answer alike, so only the first of them is asked for a bound.

/// Each list gives, for each block, the first block that is identical to it.
pub struct Identical {
    /// Among all ranks' blocks.
    anywhere: Vec<usize>,
    /// Among those of this process: without restrictions, and under the present ones.
    unrestricted: Vec<usize>,
    now: Vec<usize>,
}

impl Identical {
    pub fn new(firsts: Vec<usize>) -> Self {
        Self { unrestricted: firsts.clone(), now: firsts.clone(), anywhere: firsts }
    }

    /// The block that answers for this one.
    pub fn first(&self, block: usize) -> usize {
        self.now[block]
    }

    /// The first among all ranks' blocks, without restrictions.
    pub fn first_anywhere(&self, block: usize) -> usize {
        self.anywhere[block]
    }

    /// From now on only blocks that are `here` answer for each other. None is restricted yet.
    pub fn keep_only(&mut self, here: &[bool]) {
        let mut firsts_here = vec![None; here.len()];
        for (block, &class) in self.anywhere.iter().enumerate() {
            self.unrestricted[block] =
                if here[block] { *firsts_here[class].get_or_insert(block) } else { block };
        }
        self.now.clone_from(&self.unrestricted);
    }

    /// Takes each block's bounds. One that differs from its first answers for itself.
    pub fn restrict(&mut self, bounds: &[&[(f64, f64)]]) {
        for (block, &first) in self.unrestricted.iter().enumerate() {
            self.now[block] = if first != block && bounds[first] == bounds[block] { first } else { block };
        }
    }
}
