//! HiGHS, through its C interface. The safe `highs` crate has no callbacks, which stopping on request needs.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::marker::PhantomData;

use highs_sys as ffi;
use highs_sys::HighsInt;

use super::options::OptionKind;
use super::{Ending, Grant, Mailbox, Reply, Task};
use crate::model::numeric::dot;
use crate::model::{FEASIBILITY_TOLERANCE, Model};
use crate::work::Deadline;

const SIMPLEX_INTERRUPT: c_int = 1;
const IPM_INTERRUPT: c_int = 2;
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;
const USER_SOLUTION: c_int = 9;

struct Listener<'a> {
    deadline: &'a Deadline,
    columns: usize,
    mailbox: Option<&'a Mailbox>,
    /// The instance that it listens to.
    highs: Cell<*mut c_void>,
}

impl Listener<'_> {
    /// Posts how far the tree has got, and keeps to the threads that are granted.
    fn between_nodes(&self, mailbox: &Mailbox, progress: &ffi::HighsCallbackDataOut) {
        let mut letters = mailbox.open();
        letters.raw_bound = Some(progress.mip_dual_bound).filter(|bound| bound.is_finite());
        letters.is_branching = progress.mip_node_count > 0;
        drop(letters);
        // The workers then take turns on one thread, and search the same tree.
        let is_serial = mailbox.wait_for_threads(self.deadline) != Grant::AllThreads;
        let option = c"mip_search_simulate_concurrency";
        // SAFETY: HiGHS calls back on the thread that reads this option, and only while its workers are idle.
        unsafe {
            ffi::Highs_setBoolOptionValue(self.highs.get(), option.as_ptr(), HighsInt::from(is_serial))
        };
    }
}

unsafe extern "C" fn listen(
    kind: c_int,
    _message: *const c_char,
    out: *const ffi::HighsCallbackDataOut,
    reply: *mut ffi::HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` outlives the run that it was registered for, and HiGHS passes valid pointers or null.
    let (listener, out, reply) = unsafe { (&*listener.cast::<Listener<'_>>(), out.as_ref(), reply.as_mut()) };
    match (kind, out, reply, listener.mailbox) {
        (SIMPLEX_INTERRUPT | IPM_INTERRUPT | MIP_INTERRUPT, out, Some(reply), mailbox) => {
            match (kind, out, mailbox) {
                (MIP_INTERRUPT, Some(out), Some(mailbox)) => listener.between_nodes(mailbox, out),
                (_, _, Some(mailbox)) => _ = mailbox.wait_for_threads(listener.deadline),
                _ => {}
            }
            reply.user_interrupt = c_int::from(listener.deadline.has_passed());
        }
        (IMPROVING_SOLUTION, Some(out), _, Some(mailbox))
            if !out.mip_solution.is_null()
                && usize::try_from(out.mip_solution_size) == Ok(listener.columns) =>
        {
            // SAFETY: HiGHS gives the length with the array.
            let values = unsafe { std::slice::from_raw_parts(out.mip_solution, listener.columns) };
            mailbox.open().found = Some(values.to_vec());
        }
        (USER_SOLUTION, _, Some(reply), Some(mailbox)) => {
            let suggestion =
                mailbox.open().suggestion.take().filter(|values| values.len() == listener.columns);
            let status = suggestion.map(|values| {
                // SAFETY: the length is passed with the array, which HiGHS copies.
                unsafe { ffi::Highs_setCallbackSolution(reply, values.len() as HighsInt, values.as_ptr()) }
            });
            // The C interface copies this flag over the one that the call above has set.
            reply.user_has_solution = c_int::from(status == Some(ffi::STATUS_OK));
        }
        _ => {}
    }
}

/// An instance of HiGHS. In all its methods the pointer is live, and each array is as long as the model that
/// was loaded needs: that is what makes their `unsafe` blocks sound.
struct Highs<'a>(*mut c_void, PhantomData<&'a Listener<'a>>);

impl Drop for Highs<'_> {
    fn drop(&mut self) {
        unsafe { ffi::Highs_destroy(self.0) }
    }
}

impl<'a> Highs<'a> {
    /// The listener comes before the model. Otherwise HiGHS 1.16 copies a value per column at every pivot.
    fn new(listener: &'a Listener<'a>) -> Self {
        let kinds = [SIMPLEX_INTERRUPT, IPM_INTERRUPT, MIP_INTERRUPT, IMPROVING_SOLUTION, USER_SOLUTION];
        let highs = Self::idle();
        listener.highs.set(highs.0);
        unsafe {
            ffi::Highs_setCallback(highs.0, Some(listen), std::ptr::from_ref(listener).cast_mut().cast());
            for &kind in &kinds[..if listener.mailbox.is_some() { 5 } else { 3 }] {
                ffi::Highs_startCallback(highs.0, kind);
            }
        }
        highs
    }

    /// One that has no model and no listener.
    fn idle() -> Self {
        let highs = Self(unsafe { ffi::Highs_create() }, PhantomData);
        highs.set(c"output_flag", false);
        highs
    }

    fn set(&self, name: &CStr, value: impl std::fmt::Display) {
        let text = format!("{value}\0");
        unsafe { ffi::Highs_setStringOptionValue(self.0, name.as_ptr(), text.as_ptr().cast()) };
    }

    /// Returns whether HiGHS has taken it.
    fn set_by_name(&self, name: &str, value: &str) -> bool {
        let (Ok(name), Ok(value)) = (CString::new(name), CString::new(value)) else { return false };
        unsafe { ffi::Highs_setStringOptionValue(self.0, name.as_ptr(), value.as_ptr()) == ffi::STATUS_OK }
    }

    fn configure(&self, task: &Task) {
        self.set(c"mip_rel_gap", task.gap);
        self.set(c"mip_abs_gap", 0);
        // HiGHS would drop smaller coefficients, which is another model.
        self.set(c"small_matrix_value", 1e-12);
        self.set(c"large_matrix_value", 2e15);
        // Nor is any finite bound to be taken for none.
        self.set(c"infinite_bound", 1e200);
        task.deadline.remaining().into_iter().for_each(|left| self.set(c"time_limit", left.as_secs_f64()));
        task.node_limit.into_iter().for_each(|nodes| self.set(c"mip_max_nodes", nodes.min(i32::MAX as u64)));
        task.good_enough
            .filter(|cost| cost.is_finite())
            .into_iter()
            .for_each(|cost| self.set(c"objective_target", cost));
        task.cutoff.into_iter().for_each(|cost| self.set(c"objective_bound", cost));
        if task.light {
            self.set(c"mip_heuristic_run_feasibility_jump", false);
            self.set(c"mip_heuristic_run_rins", false);
            self.set(c"mip_heuristic_run_rens", false);
            self.set(c"mip_heuristic_run_root_reduced_cost", false);
            self.set(c"mip_allow_restart", false);
            self.set(c"mip_detect_symmetry", false);
        }
        if task.careful {
            self.set(c"mip_feasibility_tolerance", 1e-9);
            self.set(c"primal_feasibility_tolerance", 1e-9);
            self.set(c"dual_feasibility_tolerance", 1e-9);
        }
        for (name, value) in &task.options {
            self.set_by_name(name, value);
        }
    }

    fn load(&self, model: &Model, integers: bool) -> bool {
        let (columns, rows, entries) = (model.column_count(), model.row_count(), model.matrix.values.len());
        if HighsInt::try_from(columns + rows + entries).is_err() {
            return false;
        }
        let (lower, upper): (Vec<f64>, Vec<f64>) = (0..columns).map(|column| model.bounds(column)).unzip();
        let starts: Vec<HighsInt> = (0..rows).map(|row| model.matrix.span(row).start as HighsInt).collect();
        let indices: Vec<HighsInt> = model.matrix.indices.iter().map(|&column| column as HighsInt).collect();
        let kinds: Vec<HighsInt> = model.integer.iter().map(|&whole| HighsInt::from(whole)).collect();
        let status = unsafe {
            ffi::Highs_passMip(
                self.0,
                columns as HighsInt,
                rows as HighsInt,
                entries as HighsInt,
                ffi::MATRIX_FORMAT_ROW_WISE,
                ffi::OBJECTIVE_SENSE_MINIMIZE,
                model.constant,
                model.cost.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                model.row_lower.as_ptr(),
                model.row_upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                model.matrix.values.as_ptr(),
                if integers { kinds.as_ptr() } else { std::ptr::null() },
            )
        };
        status != ffi::STATUS_ERROR
    }

    fn run(&self, start: Option<&[f64]>, threads: usize) -> Ending {
        self.set(c"threads", threads);
        // Each calling thread has a pool, whose size the first run sets. All other runs expect one of a single thread.
        let forget_pool = || {
            if threads > 1 {
                unsafe { ffi::Highs_resetGlobalScheduler(1) };
            }
        };
        if threads > 1 {
            self.set(c"parallel", "on");
        }
        forget_pool();
        let status = unsafe {
            if let Some(start) = start {
                ffi::Highs_setSolution(
                    self.0,
                    start.as_ptr(),
                    std::ptr::null(),
                    std::ptr::null(),
                    std::ptr::null(),
                );
            }
            ffi::Highs_run(self.0);
            ffi::Highs_getModelStatus(self.0)
        };
        forget_pool();
        match status {
            ffi::MODEL_STATUS_OPTIMAL => Ending::Optimal,
            ffi::MODEL_STATUS_INFEASIBLE | ffi::MODEL_STATUS_OBJECTIVE_BOUND => Ending::Infeasible,
            ffi::MODEL_STATUS_UNBOUNDED | ffi::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => Ending::Unbounded,
            ffi::MODEL_STATUS_OBJECTIVE_TARGET
            | ffi::MODEL_STATUS_REACHED_TIME_LIMIT
            | ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT
            | ffi::MODEL_STATUS_REACHED_SOLUTION_LIMIT
            | ffi::MODEL_STATUS_REACHED_INTERRUPT => Ending::Stopped,
            _ => Ending::Failed,
        }
    }

    /// The Farkas certificate of an infeasible LP, if the simplex method has left one.
    fn dual_ray(&self, rows: usize) -> Option<Vec<f64>> {
        let (mut exists, mut ray) = (0, vec![0.0; rows]);
        unsafe {
            ffi::Highs_getDualRay(self.0, &raw mut exists, std::ptr::null_mut());
            if exists != 0 {
                ffi::Highs_getDualRay(self.0, &raw mut exists, ray.as_mut_ptr());
            }
        }
        (exists != 0).then_some(ray)
    }

    fn reply(&self, model: &Model, ending: Ending, integers: bool) -> Reply {
        let (mut values, mut duals) = (vec![0.0; model.column_count()], vec![0.0; model.row_count()]);
        let (mut status, mut bound, null) = (0, f64::NEG_INFINITY, std::ptr::null_mut());
        let solved_lp = !integers && ending == Ending::Optimal;
        if !integers && ending == Ending::Infeasible {
            return Reply { duals: self.dual_ray(model.row_count()), ..Reply::without_values(ending) };
        }
        unsafe {
            ffi::Highs_getIntInfoValue(self.0, c"primal_solution_status".as_ptr(), &raw mut status);
            if status == ffi::SOLUTION_STATUS_FEASIBLE {
                ffi::Highs_getSolution(
                    self.0,
                    values.as_mut_ptr(),
                    null,
                    null,
                    if solved_lp { duals.as_mut_ptr() } else { null },
                );
            }
            if solved_lp {
                bound = ffi::Highs_getObjectiveValue(self.0);
            } else if integers && matches!(ending, Ending::Optimal | Ending::Stopped) {
                ffi::Highs_getDoubleInfoValue(self.0, c"mip_dual_bound".as_ptr(), &raw mut bound);
            }
        }
        let found = status == ffi::SOLUTION_STATUS_FEASIBLE;
        let bound = if bound.is_finite() { bound } else { f64::NEG_INFINITY };
        Reply { ending, values: found.then_some(values), bound, duals: (solved_lp && found).then_some(duals) }
    }
}

/// Nothing if HiGHS has no such option.
pub fn option_kind(name: &str) -> Option<OptionKind> {
    let (highs, name) = (Highs::idle(), CString::new(name).ok()?);
    let (mut kind, mut default) = (0, 0.0);
    // SAFETY: the instance is live, and each call writes one value.
    unsafe {
        (ffi::Highs_getOptionType(highs.0, name.as_ptr(), &raw mut kind) == ffi::STATUS_OK).then_some(())?;
        let is_number =
            ffi::Highs_getDoubleOptionValue(highs.0, name.as_ptr(), &raw mut default) == ffi::STATUS_OK;
        Some(if is_number { OptionKind::Number { default } } else { OptionKind::Other })
    }
}

pub fn accepts_option(name: &str, value: &str) -> bool {
    // HiGHS would read any other text as 0.
    let fits = |kind| kind == OptionKind::Other || value.parse().is_ok_and(|number: f64| !number.is_nan());
    option_kind(name).is_some_and(fits) && Highs::idle().set_by_name(name, value)
}

/// HiGHS completes any other start by a MILP with the remaining integers fixed, and reports the bounds of that
/// MILP as if they were the model's.
fn sets_all_integers(model: &Model, start: &[f64]) -> bool {
    let is_set = |column: usize| {
        let (lower, upper) = model.bounds(column);
        start[column].fract() == 0.0 && (lower..=upper).contains(&start[column])
    };
    start.len() == model.column_count() && (0..start.len()).filter(|&j| model.integer[j]).all(is_set)
}

pub fn solve(model: &Model, task: &Task, mailbox: Option<&Mailbox>) -> Reply {
    let integers = task.has_integers(model);
    let listener =
        Listener { deadline: &task.deadline, columns: model.column_count(), mailbox, highs: Cell::default() };
    let threads = if integers && mailbox.is_some() { 1 + task.further_threads } else { 1 };
    let rounded = |(&value, &integer): (&f64, &bool)| {
        if integer && (value - value.round()).abs() <= FEASIBILITY_TOLERANCE { value.round() } else { value }
    };
    let start =
        task.start.as_ref().map(|start| Vec::from_iter(start.iter().zip(&model.integer).map(rounded)));
    let attempt = |presolve: bool| {
        let highs = Highs::new(&listener);
        highs.configure(task);
        if !presolve {
            highs.set(c"presolve", "off");
        }
        if !highs.load(model, integers) {
            return Reply::without_values(Ending::Failed);
        }
        let start = start.as_deref().filter(|start| integers && sets_all_integers(model, start));
        let ending = highs.run(start, threads);
        highs.reply(model, ending, integers)
    };
    // HiGHS 1.16 can misprice a start in presolve. It then returns the start as optimal, with a bound far below it.
    let lost_its_optimum = |reply: &Reply| {
        let cost =
            reply.values.as_ref().map_or(reply.bound, |values| model.constant + dot(&model.cost, values));
        reply.ending == Ending::Optimal && cost - reply.bound > (task.gap + 1e-7) * cost.abs() + 1e-6
    };
    // Presolve is behind most failures. It can take an unbounded LP for an infeasible one, and gives no certificate.
    match attempt(integers || !task.light) {
        reply if task.start.is_some() && lost_its_optimum(&reply) => {
            Some(solve(model, &Task { start: None, ..task.clone() }, mailbox))
                .filter(|again| again.values.is_some())
                .unwrap_or(reply)
        }
        reply if task.deadline.has_passed() => reply,
        reply if reply.ending == Ending::Failed => attempt(false),
        reply if reply.ending == Ending::Infeasible && !integers && !task.light && reply.duals.is_none() => {
            attempt(false)
        }
        reply => reply,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row must take exactly the hidden half of its weights, which no short search finds. Also returns that half.
    fn market_split() -> (Model, Vec<f64>) {
        use rand::{Rng, SeedableRng};
        let (mut random, mut model) = (crate::work::Random::seed_from_u64(1), Model::default());
        let hidden: Vec<f64> = (0..50).map(|_| f64::from(u8::from(random.random_bool(0.5)))).collect();
        let columns: Vec<_> = hidden.iter().map(|_| model.add_binary("", 1.0)).collect();
        for _ in 0..6 {
            let weights: Vec<f64> = hidden.iter().map(|_| f64::from(random.random_range(1..100))).collect();
            let sum = dot(&weights, &hidden);
            model.add_row("", columns.iter().copied().zip(weights), sum..=sum);
        }
        (model, hidden)
    }

    #[test]
    fn a_suggested_solution_arrives() {
        let (model, hidden) = market_split();
        let (task, mailbox) =
            (Task { node_limit: Some(20), light: true, ..Task::default() }, Mailbox::default());
        assert_eq!(solve(&model, &task, Some(&mailbox)).values, None);
        mailbox.open().suggestion = Some(hidden.clone());
        assert_eq!(solve(&model, &task, Some(&mailbox)).values, Some(hidden));
    }

    #[test]
    fn a_paused_search_waits_and_one_on_two_threads_leaves_the_pool_as_it_was() {
        let (model, _) = market_split();
        let task = Task { node_limit: Some(500), light: true, further_threads: 1, ..Task::default() };
        let mailbox = Mailbox::default();
        mailbox.open().granted = Grant::Paused;
        std::thread::scope(|scope| {
            let search = scope.spawn(|| {
                let alone = || solve(&model, &Task { relaxed: true, ..Task::default() }, None).ending;
                [alone(), solve(&model, &task, Some(&mailbox)).ending, alone()]
            });
            while mailbox.open().heard != Grant::Paused && !search.is_finished() {
                std::thread::yield_now();
            }
            assert!(!search.is_finished() && !mailbox.open().is_branching);
            mailbox.open().granted = Grant::AllThreads;
            assert_eq!(search.join().unwrap(), [Ending::Optimal, Ending::Stopped, Ending::Optimal]);
        });
        let letters = mailbox.open();
        assert!(letters.is_branching && letters.heard == Grant::AllThreads);
    }

    #[test]
    fn a_start_that_would_be_completed_by_a_milp_is_not_passed_on() {
        let (model, hidden) = market_split();
        let found_from = |first: f64| {
            let start = Some([&[first], &hidden[1..]].concat());
            solve(&model, &Task { start, node_limit: Some(20), light: true, ..Task::default() }, None).values
        };
        assert_eq!(found_from(hidden[0]).as_ref(), Some(&hidden));
        assert_eq!([found_from(0.5), found_from(2.0)], [None, None]);
    }
}
