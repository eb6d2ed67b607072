//! Checkpoints: a run's multipliers, level and best solution, as JSON.
//!
//! No bound is kept. A file can be edited, so a resumed run proves its bound again from the multipliers.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::error::{json_cause, quoted};
use super::text::{composed, decode_companion, decode_uncomposed};
use super::{Input, ReadError, lp, mps};
use crate::engine::dual::Method;
use crate::engine::{Problem, Settings};
use crate::model::{LARGEST_NUMBER, Model, Sense};
use crate::solver::Snapshot;

const FORMAT: &str = "slblr checkpoint";
const VERSION: u32 = 1;

/// FNV-1a, which unlike the standard library's hashes will never change.
#[derive(Clone, Copy, Debug)]
pub struct Fingerprint(u64);

impl Fingerprint {
    fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    pub(super) fn add(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.0 = bytes
            .into_iter()
            .fold(self.0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    fn add_numbers(&mut self, numbers: impl IntoIterator<Item = f64>) {
        self.add(numbers.into_iter().flat_map(|number| (number + 0.0).to_le_bytes()));
    }

    /// For a schedule, whose model does not hold its data: the file's words.
    pub(super) fn of_text(text: &str) -> Self {
        let mut own = Self::new();
        own.add(text.split_whitespace().flat_map(|word| word.bytes().chain([b' '])));
        own
    }

    fn of_model(model: &Model) -> Self {
        let mut own = Self::new();
        own.add_numbers([model.sense.sign(), model.constant, model.column_count() as f64]);
        for (column, name) in model.column_names.iter().enumerate() {
            own.add(name.bytes().chain([0, u8::from(model.integer[column])]));
            own.add_numbers([model.cost[column], model.lower[column], model.upper[column]]);
        }
        for (row, name) in model.row_names.iter().enumerate() {
            own.add(name.bytes().chain([0]));
            own.add_numbers([model.row_lower[row], model.row_upper[row]]);
            own.add_numbers(model.matrix.line(row).flat_map(|(column, value)| [column as f64, value]));
        }
        own
    }
}

impl Input {
    /// What tells this problem from others in a checkpoint.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> String {
        format!(
            "{:016x}",
            self.text_fingerprint.unwrap_or_else(|| Fingerprint::of_model(self.problem.model())).0
        )
    }
}

/// Values are in the model's own sense.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    format: String,
    version: u32,
    model: String,
    pub objective: Option<f64>,
    level: Option<f64>,
    /// By the names of the coupling rows.
    multipliers: Vec<(String, f64)>,
    /// The columns that are not 0.
    solution: Option<Vec<(String, f64)>>,
}

/// What every version has.
#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u32,
}

impl Checkpoint {
    pub fn of(snapshot: &Snapshot, fingerprint: &str) -> Self {
        let set = |values: &[f64]| {
            let named = snapshot.model.column_names.iter().zip(values).filter(|pair| *pair.1 != 0.0);
            named.map(|(name, &value)| (name.to_owned(), value)).collect()
        };
        let best = snapshot.outcome.solution.as_ref();
        Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            model: fingerprint.to_owned(),
            objective: best.map(|best| best.objective()),
            level: snapshot.level,
            multipliers: snapshot.prices_to_keep(),
            solution: best.map(|best| set(best.values())),
        }
    }

    pub fn write(&self) -> String {
        serde_json::to_string(self).unwrap_or_default().replace("],[", "],\n[") + "\n"
    }

    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, ReadError> {
        let parse = || {
            let text = decode_companion(bytes, "ckpt")?;
            let damaged = |error: serde_json::Error| {
                let cause = json_cause(&error);
                ReadError::at(
                    error.line().max(1),
                    format!("this is no checkpoint, or a damaged one: {cause}"),
                )
            };
            let heading: Heading = serde_json::from_str(&text).map_err(damaged)?;
            if heading.format != FORMAT {
                return Err(ReadError::at(
                    1,
                    format!("this is no checkpoint: its format is {}", quoted(&heading.format)),
                ));
            }
            if heading.version != VERSION {
                return Err(ReadError::at(
                    1,
                    format!(
                        "this checkpoint is of version {}, and this release reads version {VERSION}",
                        heading.version
                    ),
                ));
            }
            let own: Self = serde_json::from_str(&text).map_err(damaged)?;
            let numbers = own.multipliers.iter().map(|named| named.1).chain(own.level);
            if numbers.into_iter().any(|number| number.abs() > LARGEST_NUMBER * LARGEST_NUMBER) {
                return Err(ReadError::whole("a multiplier or the level is past the limit of 1e30"));
            }
            Ok(own)
        };
        parse().map_err(|error| error.in_file(file))
    }

    /// Whether this checkpoint is of the model in `file`, with its accents as they were typed. Earlier releases took
    /// their fingerprints so.
    pub fn is_of_uncomposed(&self, file: &[u8], sense: Sense) -> bool {
        let Ok((text, _)) = decode_uncomposed(file, None) else { return false };
        let is_own = |fingerprint: Fingerprint| format!("{:016x}", fingerprint.0) == self.model;
        let of_model = |(mut model, _): (Model, _)| {
            model.sense = sense;
            Fingerprint::of_model(&model)
        };
        let model = || mps::read(&text).or_else(|_| lp::read(&text));
        composed(&text) != text
            && (is_own(Fingerprint::of_text(&text)) || model().map(of_model).is_ok_and(is_own))
    }

    /// The fingerprint of the problem that this checkpoint is of.
    pub fn fingerprint(&self) -> &str {
        &self.model
    }

    /// Starts a similar problem from these prices. Rows that have none get their usual ones.
    pub fn warm_start(self, mut problem: Problem) -> Problem {
        problem.prices = Some(self.multipliers);
        problem
    }

    /// Goes on with the problem that has this `fingerprint`, or says why that cannot be done.
    pub fn resume(
        mut self,
        mut problem: Problem,
        fingerprint: &str,
        settings: &mut Settings,
    ) -> Result<Problem, String> {
        if self.model != fingerprint {
            return Err(
                "this checkpoint is of another model, or of a run that differed in --maximize; --warm-start takes only its prices, for a similar one"
                    .to_owned(),
            );
        }
        if let Some(solution) = self.solution.take() {
            let model = problem.model();
            let (columns, mut values): (HashMap<&str, usize>, _) =
                (model.column_names.iter().zip(0..).collect(), vec![0.0; model.column_count()]);
            for (name, value) in solution {
                values[*columns
                    .get(name.as_str())
                    .ok_or_else(|| format!("the model has no column {}", quoted(&name)))?] = value;
            }
            model.check(&values).map_err(|fault| format!("its solution is not feasible: {fault}"))?;
            problem = problem.with_start(values);
        }
        let parameters = &mut settings.parameters;
        // To the subgradient method a first level is a target for good.
        if parameters.first_step.is_none() && settings.method != Method::Subgradient {
            parameters.first_level = parameters.first_level.or(self.level);
        }
        Ok(self.warm_start(problem))
    }
}
