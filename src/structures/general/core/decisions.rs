//! The bounds that fixing and branching have narrowed on the way to a node. It shares its ancestors'.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

pub struct Decision {
    pub column: u32,
    pub range: (f64, f64),
}

/// Those that were made together, after the `earlier` ones.
pub struct Decisions {
    earlier: Option<Arc<Decisions>>,
    latest: Vec<Decision>,
    tree_bytes: Arc<AtomicUsize>,
}

impl Decisions {
    /// Starts a tree.
    pub fn none() -> Self {
        Self { earlier: None, latest: Vec::new(), tree_bytes: Arc::default() }.counted()
    }

    pub fn after(earlier: &Arc<Self>, latest: Vec<Decision>) -> Self {
        Self { earlier: Some(earlier.clone()), latest, tree_bytes: earlier.tree_bytes.clone() }.counted()
    }

    fn counted(self) -> Self {
        self.tree_bytes.fetch_add(self.bytes(), Ordering::Relaxed);
        self
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.latest.capacity() * size_of::<Decision>()
    }

    /// The memory of all decisions of the tree that are alive.
    pub fn tree_bytes(&self) -> usize {
        self.tree_bytes.load(Ordering::Relaxed)
    }

    pub fn narrow(&self, widest: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let mut bounds = widest.to_vec();
        let path = std::iter::successors(Some(self), |decisions| decisions.earlier.as_deref());
        for &Decision { column, range: (new_lower, new_upper) } in
            path.flat_map(|decisions| &decisions.latest)
        {
            let (lower, upper) = &mut bounds[column as usize];
            *lower = lower.max(new_lower);
            *upper = upper.min(new_upper);
        }
        bounds
    }
}

impl Drop for Decisions {
    fn drop(&mut self) {
        self.tree_bytes.fetch_sub(self.bytes(), Ordering::Relaxed);
        // Dropping them by recursion would overflow the stack after a deep dive.
        while let Some(mut earlier) = self.earlier.take().and_then(Arc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}
