//! What rank 0 and the other ranks say to each other. Only numbers and column ids cross.

use std::ops::Range;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::engine::relaxation::{Coupling, Evaluation, Listing, Totals};
use crate::engine::subproblem::Subsolves;

/// Carries messages between ranks, each pair's in order.
pub trait Link: Send + Sync {
    /// Their number, with rank 0.
    fn ranks(&self) -> usize;

    /// It may wait until that rank takes the message.
    fn send(&self, rank: usize, message: &[u8]);

    /// The next message from that rank, if one has come.
    fn poll(&self, rank: usize) -> Option<Vec<u8>>;

    /// How many jobs a rank may have at once. If `send` waits, more than one could leave both sides waiting.
    fn room(&self) -> usize {
        1
    }

    /// Lets a moment pass, after so many looks have found no message.
    fn rest(&self, looks: u32) {
        match looks.checked_sub(EAGER_POLLS) {
            None => std::thread::yield_now(),
            // Ranks may share a core. Each nap is a microsecond longer, and so stays short beside the wait so far.
            Some(naps) => std::thread::sleep(Duration::from_micros(naps.into()).min(RESPONSE_TIME)),
        }
    }
}

/// A rank looks this often for a message without a pause.
const EAGER_POLLS: u32 = 2000;
/// How long a rank may leave a message unanswered without counting as late.
pub const RESPONSE_TIME: Duration = Duration::from_millis(2);

impl dyn Link {
    pub(crate) fn post(&self, rank: usize, message: &impl Serialize) {
        self.send(rank, &postcard::to_allocvec(message).expect("messages are plain data"));
    }

    pub(crate) fn fetch<T: DeserializeOwned>(&self, rank: usize) -> Option<T> {
        self.poll(rank).map(|bytes| postcard::from_bytes(&bytes).expect("all ranks run the same program"))
    }

    /// Tries until `attempt` gives something.
    pub fn wait<T>(&self, mut attempt: impl FnMut() -> Option<T>) -> T {
        let mut looks = 0;
        loop {
            match attempt() {
                Some(result) => return result,
                None => self.rest(looks),
            }
            looks = looks.saturating_add(1);
        }
    }
}

/// The first message. It is `None` if the run has no use for other ranks. Otherwise they reply once they have their blocks.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// Each block's rows, unless the blocks are a family's.
    pub blocks: Option<Vec<Vec<usize>>>,
    /// Whether rank 0 keeps a copy of the column pool, for its heuristics.
    pub shares_pool: bool,
}

/// Each later message. It is `None` at the end.
#[derive(Serialize, Deserialize)]
pub struct Request {
    pub job: Job,
    pub multipliers: Vec<f64>,
    /// Given if the bounds have changed since the rank's last request.
    pub bounds: Option<Option<Vec<(f64, f64)>>>,
    pub time_left: Option<Duration>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Job {
    /// Become the owner of these blocks, and solve them for a bound.
    Take(Vec<usize>),
    Evaluate {
        adopt: bool,
    },
    /// A penalty needs the activity of all blocks.
    Improve {
        batch: Range<usize>,
        penalty: f64,
        activity: Vec<f64>,
    },
    FlipCosts {
        limit: f64,
    },
    Explore {
        wanted: Coupling,
        penalty: f64,
        activity: Vec<f64>,
    },
    /// Solve for a bound, and list the solutions that cost up to the first limit more.
    List {
        integer: Vec<bool>,
        limits: (f64, usize),
    },
    Visit,
    Account,
}

/// A column in a block's solution.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub column: u32,
    pub value: f64,
    /// The cost of flipping it, or 0 if that was not asked for.
    pub rise: f64,
}

/// The latest solution in a block's pool: its values that are not 0.
#[derive(Serialize, Deserialize)]
pub struct Pooled {
    pub block: usize,
    pub solution: Vec<(u32, f64)>,
}

/// All of it is of the rank's own blocks alone.
#[derive(Default, Serialize, Deserialize)]
pub struct Reply {
    pub cost: f64,
    pub activity: Vec<f64>,
    pub is_infeasible: bool,
    pub evaluation: Option<Evaluation>,
    /// Whether a solution changed, or whether all blocks could be shown or listed.
    pub verdict: bool,
    pub columns: Vec<Entry>,
    pub accounts: Vec<(usize, Totals)>,
    pub lists: Vec<(usize, Listing)>,
    /// The blocks whose pools have another latest solution, with that.
    pub pooled: Vec<Pooled>,
    pub subsolves: Subsolves,
    pub is_interrupted: bool,
}
