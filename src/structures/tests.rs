use super::{Marked, relax};
use crate::engine::core::Fix;
use crate::engine::subproblem::Policy;
use crate::engine::{Fixing, Settings};
use crate::model::{Layout, Model, tighten};
use crate::solver::Solver;
use crate::structures::packing::assignment::{Assignment, Kind};
use crate::work::{Deadline, Team};

pub fn marked<'a>(model: &'a Model, layout: &'a Layout, team: &'a Team) -> Marked<'a> {
    let policy = Policy::plain(Default::default(), Default::default());
    Marked {
        model: tighten(model),
        layout,
        customs: Default::default(),
        recognises: true,
        policy,
        team,
        deadline: Deadline::default(),
    }
}

#[test]
fn most_variables_are_fixed_and_the_optimum_stays() {
    let (problem, never) = (|| Assignment::generate(Kind::C, 5, 40, 1).problem(), &Deadline::default());
    let settings = Settings { time_limit: None, max_iterations: Some(100_000), ..Settings::default() };
    let (outcome, problem) = (Solver::new(problem(), &settings).unwrap().solve(), problem());
    let (value, best) = (outcome.lagrangian_bound.unwrap(), outcome.solution.unwrap());
    let layout = Layout::new(problem.model(), problem.decomposition().unwrap()).unwrap();
    // As a packing, and as general blocks.
    for recognise in [true, false] {
        let team = Team::default();
        let blocks = &mut relax(Marked { recognises: recognise, ..marked(problem.model(), &layout, &team) });
        let whole = blocks.structure.clone().core(blocks, &settings).unwrap();
        let mut fixing = Fixing::new(whole, true, None);
        fixing.renew(blocks, &outcome.multipliers, value, best.objective() + 0.5, never);
        let fixes = fixing.root.as_ref().unwrap().penalties.fixes(best.objective() + 0.5).unwrap();
        assert!(
            fixes
                .iter()
                .zip(best.values())
                .all(|(fix, &value)| *fix != if value == 1.0 { Fix::Out } else { Fix::In })
        );
        fixing.renew(blocks, &outcome.multipliers, value, best.objective() + 0.5, never);
        assert!(fixing.root.unwrap().core.free() < 120, "{recognise}");
    }
}
