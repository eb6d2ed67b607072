//! The tuned numbers of general blocks.

pub struct GeneralTuning {
    /// Where the prices see nothing to branch on, the back end gets the node if the model has at most this many entries.
    /// A larger one is branched on all the same.
    pub most_finishing_entries: usize,
    /// About the nanoseconds per entry that a warm LP and a little branching take.
    pub work_per_lp_entry: u64,
    /// Lone columns are blocks of their own up to this many. Beyond, a call would cost more than the column.
    pub most_singles: usize,
    /// Blocks with no integer column are joined up to this many columns: a call costs more than their pivots.
    pub group_columns: usize,
    /// Copies of linking columns that are not yet priced, or priced by the LP, cost the bound a few percent.
    pub rise_with_copies: f64,
    /// Where a sweep takes this much work, the tree makes few nodes, and gets that share.
    pub costly_sweep: u64,
    pub share_of_few_nodes: f64,
}

pub const TUNING: GeneralTuning = GeneralTuning {
    most_finishing_entries: 5000,
    work_per_lp_entry: 100,
    most_singles: 200,
    group_columns: 60,
    rise_with_copies: 0.02,
    costly_sweep: 3_000_000,
    share_of_few_nodes: 0.15,
};
