//! The numbers that were tuned on unit commitment.

pub struct CommitmentTuning {
    /// By then the prices are near their best. Earlier ones commit so poorly that the repair takes longer than the wait.
    pub first_sweeps: usize,
    /// Rounds double up to so many seconds. A small case is then soon left to the back end, and on a large one the
    /// threads seldom wait for each other.
    pub longest_round: f64,
    /// The statuses that the first core leaves open.
    pub first_size: usize,
    /// A core's work for each of its rows and columns. Each new beginning adds as much.
    pub work_per_line: u64,
    /// A smaller core gets the work of so many all the same.
    pub least_lines: u64,
    /// The periods of a usual window, at most. A change reaches the outputs of half as many on either side.
    pub window: usize,
    /// All outputs in and near the window are free if there are at most this many. A small system has too few
    /// generators at the margin.
    pub few_outputs: usize,
    /// A core has gained if it closes this share of the gap, or makes up this share of what is missed.
    pub least_gain: f64,
    /// A missed MW costs this many times the highest price at first.
    pub first_penalty: f64,
    /// Prices are disturbed by a share of their size, the spread. It starts from this.
    pub least_spread: f64,
    /// It grows no further than this.
    pub most_spread: f64,
    /// In spreads, how far the price of a row that is missed moves the way that helps. A peak's price rises as far.
    pub pull: f64,
    /// A price's size counts as at least this share of the typical price, since all prices may be near zero.
    pub least_price: f64,
}

pub const TUNING: CommitmentTuning = CommitmentTuning {
    first_sweeps: 55,
    longest_round: 0.5,
    first_size: 100,
    work_per_line: 30_000,
    least_lines: 3300,
    window: 24,
    few_outputs: 600,
    least_gain: 0.005,
    first_penalty: 30.0,
    least_spread: 0.001,
    most_spread: 4.0,
    pull: 10.0,
    least_price: 0.1,
};
