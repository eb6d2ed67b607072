//! Tables that go back to their thread when dropped. Asking the system anew for each route tripled its time.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

thread_local! {
    static SPARE: RefCell<Vec<Vec<f64>>> = RefCell::default();
}

pub struct Scratch {
    cells: Vec<f64>,
}

impl Scratch {
    /// A table whose contents are left over from its last use.
    pub fn new(length: usize) -> Self {
        let mut cells = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        cells.resize(length, 0.0);
        Self { cells }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        SPARE.with_borrow_mut(|spare| spare.push(std::mem::take(&mut self.cells)));
    }
}

impl Deref for Scratch {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.cells
    }
}

impl DerefMut for Scratch {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.cells
    }
}
