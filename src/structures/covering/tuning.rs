//! The tuned numbers of set covering.

pub struct CoveringTuning {
    /// The core holds, for each row, so many of its columns with the least reduced costs.
    pub columns_per_row: usize,
}

pub const TUNING: CoveringTuning = CoveringTuning { columns_per_row: 8 };
