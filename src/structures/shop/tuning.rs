//! The numbers that were tuned on shops.

pub struct ShopTuning {
    /// A cycle's penalty rises from this share of the highest price of a period to that price.
    pub first_penalty: f64,
    /// The sweeps of the first cycle. Each later one has twice as many.
    pub first_sweeps: u64,
    /// Cycles with more sweeps end no better.
    pub most_sweeps: u64,
    /// The cycles find the good regions, so annealing is cool: in units of a mean operation's delay.
    pub temperature: f64,
    /// For the same reason its runs are short.
    pub moves_per_job: f64,
    /// Each step moves few of the prices on time, so a node gets a step for each bucket, but at least this many.
    pub least_node_steps: usize,
    /// Beyond this many steps, branching gains more than pricing.
    pub most_node_steps: usize,
    /// A branching decides about one job, so with more jobs than this the tree's share falls in proportion.
    pub few_jobs: f64,
    /// The disjunctive graph takes over if the first root's bound is below this share of the incumbent's cost.
    pub weak_bound: f64,
}

pub const TUNING: ShopTuning = ShopTuning {
    first_penalty: 0.007,
    first_sweeps: 10,
    most_sweeps: 200,
    temperature: 0.04,
    moves_per_job: 150.0,
    least_node_steps: 50,
    most_node_steps: 250,
    few_jobs: 15.0,
    weak_bound: 0.93,
};
