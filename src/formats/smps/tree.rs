//! The scenario tree, from scenarios or from independent random elements.

use crate::formats::ReadError;
use crate::structures::scenarios::program::{Changes, Core, Scenario};

const MOST_SCENARIOS: f64 = 1e6;
/// Scenarios times the core's columns.
const MOST_COLUMNS: f64 = 5e7;
/// Probabilities are often rounded. Their sum may miss 1 by this much, and past that much it gets a note.
const ROUNDING: (f64, f64) = (0.01, 1e-7);

pub struct Tree {
    /// By node. The first is the root.
    pub changes: Vec<Changes>,
    pub scenarios: Vec<Scenario>,
}

/// Entries that vary together, and independently of all others.
pub struct Element {
    /// For messages.
    pub name: String,
    pub line: usize,
    /// When its outcome becomes known.
    pub stage: usize,
    pub outcomes: Vec<(f64, Changes)>,
}

pub fn within_limits(scenarios: f64, core: &Core) -> Result<(), String> {
    let columns = scenarios * core.model.column_count() as f64;
    let shown = |count: f64| if count < 1e12 { format!("{count}") } else { format!("{count:.1e}") };
    match () {
        () if scenarios > MOST_SCENARIOS => Err(format!(
            "this makes at least {} scenarios, and the limit is {MOST_SCENARIOS}; take a sample of them",
            shown(scenarios)
        )),
        () if columns > MOST_COLUMNS => Err(format!(
            "{scenarios} scenarios have {} columns in all, and the limit is {MOST_COLUMNS}",
            shown(columns)
        )),
        () => Ok(()),
    }
}

/// Returns a note if the probabilities of `what` miss 1 by a little.
pub fn check_sum(sum: f64, what: &str, line: usize) -> Result<Option<String>, ReadError> {
    let shown = (1e9 * sum).round() / 1e9;
    if (sum - 1.0).abs() > ROUNDING.0 + ROUNDING.1 {
        return Err(ReadError::at(
            line,
            format!("the probabilities of {what} add up to {shown}, and not to 1"),
        ));
    }
    Ok(((sum - 1.0).abs() > ROUNDING.1)
        .then(|| format!("The probabilities of {what} add up to {shown}. They are used as written.")))
}

impl Tree {
    /// The root, and a node in each later stage that has the core's numbers.
    pub fn new(core: &Core) -> Self {
        Self { changes: vec![Changes::new(); core.stages.len()], scenarios: Vec::new() }
    }

    pub fn add_node(&mut self, changes: Changes) -> usize {
        self.changes.push(changes);
        self.changes.len() - 1
    }

    /// Every combination of the elements' outcomes.
    pub fn of_elements(
        elements: &[Element],
        core: &Core,
        notes: &mut Vec<String>,
    ) -> Result<Self, ReadError> {
        let (mut count, mut note) = (1.0, None);
        for own in elements {
            note = note.or(check_sum(own.outcomes.iter().map(|own| own.0).sum(), &own.name, own.line)?);
            count *= own.outcomes.len() as f64;
            within_limits(count, core).map_err(|cause| ReadError::at(own.line, cause))?;
        }
        notes.extend(note);
        let (mut tree, mut paths) = (Self::new(core), vec![(1.0, vec![0])]);
        for stage in 1..core.stages.len() {
            let mut outcomes = vec![(1.0, Changes::new())];
            for element in elements.iter().filter(|own| own.stage == stage) {
                let with = |(so_far, changes): &(f64, Changes)| -> Vec<(f64, Changes)> {
                    element
                        .outcomes
                        .iter()
                        .map(|own| (so_far * own.0, [&changes[..], &own.1].concat()))
                        .collect()
                };
                outcomes = outcomes.iter().flat_map(with).collect();
            }
            for (so_far, path) in std::mem::take(&mut paths) {
                paths.extend(
                    outcomes
                        .iter()
                        .map(|own| (so_far * own.0, [&path[..], &[tree.add_node(own.1.clone())]].concat())),
                );
            }
        }
        let scenario = |(number, (probability, path)): (usize, (f64, Vec<usize>))| Scenario {
            name: format!("S{number}"),
            probability,
            path,
        };
        tree.scenarios = (1..).zip(paths).map(scenario).collect();
        Ok(tree)
    }
}
