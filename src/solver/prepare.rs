//! From a problem to blocks that are ready to be priced.

use std::sync::Arc;

use foldhash::HashMap;

use super::handover::{Handover, until_ended};
use super::race::start_floor;
use super::root_lp::LpRace;
use super::trial;
use crate::detect::detect;
use crate::engine::dual::Method;
use crate::engine::relaxation::{Copy, Customs, Decomposed};
use crate::engine::subproblem::{Policy, Subsolver};
use crate::engine::{Family, Heuristic, Part, Run, SolveError};
use crate::model::{Decomposition, Layout, Model, ModelError, tighten, tighten_by};
use crate::structures::{self, Marked, general};
use crate::work::{Deadline, Team};

/// Names the coupling rows, and then the copies. A million names take a while, so they are made only when asked for.
pub type PriceNames = Arc<dyn Fn() -> Vec<String> + Send + Sync>;

pub struct Prepared {
    pub layout: Layout,
    pub blocks: Decomposed,
    /// What the layout was made from.
    pub decomposition: Option<Decomposition>,
    /// Given if the blocks are a family's own. The layout is then empty.
    pub family: Option<Arc<dyn Family>>,
    /// The caller's, until the main loop takes them.
    pub heuristics: Vec<Box<dyn Heuristic>>,
    pub has_custom_parts: bool,
    pub begun: Begun,
}

/// What has begun while the blocks were being made. The main loop takes it.
#[derive(Default)]
pub struct Begun {
    /// The back end's search of the whole model.
    pub floor: Option<Handover>,
    pub lp: Option<LpRace>,
}

impl Prepared {
    /// The number of blocks, and of coupling rows.
    pub fn counts(&self) -> (usize, usize) {
        let blocks = match self.family {
            Some(_) => self.blocks.relaxation.block_count(),
            None => self.layout.block_count(),
        };
        (blocks, self.blocks.units.len())
    }

    pub fn price_names(&self, run: &Run) -> PriceNames {
        if let Some(family) = self.family.clone() {
            return Arc::new(move || family.price_names());
        }
        let model = run.original.clone();
        let rows = self.layout.coupling_rows.clone();
        let copies = self.blocks.copies.clone();
        Arc::new(move || {
            let rows = rows.iter().map(|&row| model.row_names.get(row).to_owned());
            let copy = |copy: &Copy| format!("{} copy {}", model.column_names.get(copy.column), copy.number);
            rows.chain(copies.iter().map(copy)).collect()
        })
    }

    /// See [`Run::price_factors`].
    fn price_factors(&self, run: &Run) -> Vec<f64> {
        let Some(scaling) = &run.scaling else {
            return vec![1.0; self.blocks.units.len() + self.blocks.copies.len()];
        };
        let copies = self.blocks.copies.iter().map(|copy| 1.0 / scaling.columns[copy.column]);
        self.layout.coupling_rows.iter().map(|&row| scaling.rows[row]).chain(copies).collect()
    }

    /// The same for the relaxation's own multipliers of the coupling rows, in the model's sense.
    pub fn outer_factors(&self, run: &Run) -> Vec<f64> {
        run.price_factors
            .iter()
            .zip(&self.blocks.units)
            .map(|(factor, unit)| run.model.sense.sign() * factor / unit)
            .collect()
    }

    /// Finds the coupling rows' prices among `given`, and says how many it found.
    pub fn take_prices(&self, run: &mut Run, given: &[(String, f64)]) {
        let known: HashMap<&str, f64> = given.iter().map(|(name, price)| (name.as_str(), *price)).collect();
        let named = self.price_names(run)().into_iter().zip(&run.price_factors);
        run.warm = named.map(|(name, factor)| Some(known.get(name.as_str())? / factor)).collect();
        let found = run.warm.iter().flatten().count();
        let rows = run.warm.len();
        let copies = if self.blocks.copies.is_empty() { "" } else { " and copies of linking columns" };
        run.note(format!("The checkpoint has prices for {found} of the {rows} coupling rows{copies}."));
    }

    pub fn of_family(run: &mut Run, family: Arc<dyn Family>) -> Result<Self, SolveError> {
        let blocks = family.clone().relax(policy(run), &run.team);
        spread_first_multipliers(run, blocks.units.len())?;
        let prepared = Self {
            layout: Layout::default(),
            blocks,
            decomposition: None,
            family: Some(family),
            heuristics: Vec::new(),
            has_custom_parts: false,
            begun: Begun::default(),
        };
        run.price_factors = prepared.price_factors(run);
        Ok(prepared)
    }
}

fn spread_first_multipliers(run: &mut Run, rows: usize) -> Result<(), SolveError> {
    match &mut run.settings.parameters.first_multipliers {
        Some(given) if given.len() == 1 => *given = vec![given[0]; rows],
        Some(given) if given.len() != rows => {
            let expected = format!("{rows} numbers, one for each coupling row, or one number for all");
            return Err(SolveError::Setting { name: "first multipliers", expected });
        }
        _ => {}
    }
    Ok(())
}

pub fn policy(run: &Run) -> Policy {
    Policy {
        backend: run.settings.backend,
        subsolver: run.settings.subsolver,
        far: run.model.far(),
        tally: run.tally.clone(),
        penalises: run.settings.method == Method::Savlr,
        joins_switches: run.settings.has(Part::SwitchRow),
        rounds_rows: run.settings.has(Part::Tightening),
        rescales_rows: run.settings.has(Part::RowUnits),
        known: run.best.known.clone(),
    }
}

/// Whether the model is to be decomposed at all. With `insists`, the caller has a use for blocks even in an LP.
fn wants_blocks(run: &mut Run, insists: bool) -> bool {
    let is_lp = !run.model.integer.contains(&true);
    if run.settings.decompose && is_lp && !insists {
        run.note(format!(
            "The model has no integer columns, so {} solves it whole.",
            run.settings.backend.name()
        ));
    }
    run.settings.decompose && (!is_lp || insists)
}

/// A decomposition, laid over the model and relaxed.
pub struct Made {
    pub decomposition: Decomposition,
    pub layout: Layout,
    pub blocks: Decomposed,
}

/// A third of the time left, or until the `floor` has solved the model.
fn deadline_for_blocks(run: &Run, floor: Option<&Handover>) -> Deadline {
    until_ended(run, floor).share(1.0 / 3.0)
}

impl Made {
    /// General blocks take a while to make, so the `floor` is started before them.
    fn new(
        run: &mut Run,
        decomposition: Decomposition,
        customs: Customs,
        floor: &mut Option<Handover>,
    ) -> Result<Self, ModelError> {
        let layout = lay_out(run, &decomposition, &customs)?;
        let model = run.model.clone();
        let team = run.team.clone();
        let mut marked = mark(run, &model, &layout, &team, customs);
        let recognised = structures::recognise(&mut marked);
        let wants_floor = |blocks: &Decomposed| blocks.properties.takeover.is_at_once();
        if floor.is_none() && recognised.as_ref().is_none_or(wants_floor) {
            *floor = start_floor(run);
        }
        let deadline = deadline_for_blocks(run, floor.as_ref());
        let mut blocks =
            recognised.unwrap_or_else(|| general::relax(Marked { team: &run.team, deadline, ..marked }));
        blocks.relaxation.lend(run.team.clone());
        Ok(Self { decomposition, layout, blocks })
    }

    fn into_prepared(self, run: &mut Run, begun: Begun) -> Result<Prepared, SolveError> {
        let Self { decomposition, layout, mut blocks } = self;
        if let Some(note) = blocks.note.take() {
            run.note(note);
        }
        spread_first_multipliers(run, layout.coupling_rows.len())?;
        if let Some((blueprint, scaling)) = blocks.blueprint.as_mut().zip(run.scaling.as_ref()) {
            let joint = Arc::make_mut(blueprint).joint_row.iter_mut();
            joint
                .flat_map(|joint| &mut joint.multiples)
                .for_each(|(row, multiple)| *multiple *= scaling.rows[*row]);
        }
        let prepared = Prepared {
            layout,
            blocks,
            decomposition: Some(decomposition),
            family: None,
            heuristics: Vec::new(),
            has_custom_parts: false,
            begun,
        };
        run.price_factors = prepared.price_factors(run);
        for (given, factor) in
            run.settings.parameters.first_multipliers.iter_mut().flatten().zip(&run.price_factors)
        {
            *given /= factor;
        }
        Ok(prepared)
    }
}

/// Detects a decomposition, and notes the verdict. If there is none and the caller `insists`, all rows are priced.
fn find_blocks(run: &mut Run, insists: bool, begun: &mut Begun) -> Result<Option<Made>, ModelError> {
    let mut detection = detect(&run.model, &run.deadline.share(0.5));
    let first = detection.decomposition.clone().or(insists.then(Decomposition::new));
    let time_for_trial = trial::time(&run.deadline);
    let mut made = first.map(|found| Made::new(run, found, Customs::new(), &mut begun.floor)).transpose()?;
    // Making the rivals would take as long again.
    let decided = made
        .as_mut()
        .filter(|_| !time_for_trial.has_passed())
        .and_then(|made| trial::decide(run, &mut detection, made, begun));
    let sequel = match (&detection.decomposition, insists) {
        (Some(_), _) => decided.unwrap_or_default(),
        (None, true) => " All rows are priced.".to_owned(),
        (None, false) => format!(" {} solves the model whole.", run.settings.backend.name()),
    };
    run.note(detection.verdict() + &sequel);
    Ok(made)
}

fn lay_out(run: &Run, decomposition: &Decomposition, customs: &Customs) -> Result<Layout, ModelError> {
    let mut layout = Layout::new(&run.model, decomposition)?;
    if customs.is_empty() && run.settings.subsolver == Subsolver::Auto {
        layout.share_first_stage(&run.model);
    }
    Ok(layout)
}

/// Takes the run's `model` and `team` apart from it, so that the run can change while they are borrowed.
fn mark<'a>(run: &Run, model: &'a Model, layout: &'a Layout, team: &'a Team, customs: Customs) -> Marked<'a> {
    let block_rows = layout.block_rows.iter().flatten().copied();
    Marked {
        model: if run.settings.has(Part::Tightening) {
            tighten(model)
        } else {
            tighten_by(model, block_rows)
        },
        layout,
        customs,
        recognises: run.settings.uses_fast_oracles(),
        policy: policy(run),
        team,
        deadline: run.deadline.clone(),
    }
}

pub fn relax(
    run: &Run,
    decomposition: &Decomposition,
    customs: Customs,
    deadline: &Deadline,
) -> Result<(Layout, Decomposed), ModelError> {
    let layout = lay_out(run, decomposition, &customs)?;
    let marked = mark(run, &run.model, &layout, &run.team, customs);
    let blocks = structures::relax(Marked { deadline: deadline.clone(), ..marked });
    Ok((layout, blocks))
}

pub fn prepare(
    run: &mut Run,
    given: Option<Decomposition>,
    mut oracles: Customs,
    subproblems: Customs,
) -> Result<Option<Prepared>, SolveError> {
    let marked = given.as_ref().map_or(0, |given| given.blocks.len());
    if let Some(block) = oracles.keys().find(|&&block| block >= marked) {
        return Err(
            ModelError::Blocks(format!("there is an oracle for block {block}, but no such block")).into()
        );
    }
    if run.settings.decompose && subproblems.len() < run.model.conditions.len() {
        return Err(ModelError::Blocks(
            "the model has a custom block whose subproblem is in another problem".to_owned(),
        )
        .into());
    }
    oracles.extend(subproblems.into_iter().map(|(number, subproblem)| (marked + number, subproblem)));
    let insists = run.settings.prices_only || !oracles.is_empty() || run.step_rule.is_some();
    if !wants_blocks(run, insists) {
        return Ok(None);
    }
    let mut begun = Begun::default();
    let made = match given.or((!run.model.conditions.is_empty()).then(Decomposition::new)) {
        Some(given) => Some(Made::new(run, given, oracles, &mut begun.floor)?),
        None => find_blocks(run, insists, &mut begun)?,
    };
    made.map(|made| made.into_prepared(run, begun)).transpose()
}

/// As [`prepare`], for general blocks that are marked and have no subproblems of the caller's.
pub fn prepare_marked(run: &mut Run, decomposition: Decomposition) -> Result<Prepared, SolveError> {
    let layout = lay_out(run, &decomposition, &Customs::new())?;
    let blocks = general::relax(mark(run, &run.model, &layout, &run.team, Customs::new()));
    Made { decomposition, layout, blocks }.into_prepared(run, Begun::default())
}
