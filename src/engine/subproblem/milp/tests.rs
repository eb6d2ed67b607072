use super::*;
use crate::work::{Deadline, Interrupt};

fn general(model: &Model) -> MilpSubproblem {
    let policy = Policy { far: 10.0, ..Policy::plain(Backend::default(), Subsolver::Auto) };
    MilpSubproblem::new(model.clone(), policy)
}

#[test]
fn branching_needs_no_back_end_and_no_time_leaves_no_trace() {
    let mut model = Model::default();
    let x = [(); 2].map(|()| model.add_integer("x", 0.0, 0.0..=9.0));
    model.add_row("row", [(x[0], 2.0), (x[1], 5.0)], ..=7.5);
    let mut subproblem = general(&model);
    let mut values = [0.0; 2];
    let bounds = subproblem.widest.clone();
    let interrupt = Interrupt::default();
    let passed = Deadline::new(None, interrupt.clone());
    interrupt.request();
    let request = Request {
        costs: &[-2.1, -5.0],
        bounds: &bounds,
        good_enough: None,
        deadline: &passed,
        previous: false,
        cutoff: f64::INFINITY,
        penalty: None,
    };
    assert_eq!(subproblem.solve(&request, &mut values), Answer::Failed);
    assert_eq!(subproblem.patience, 1);
    assert_eq!(subproblem.policy.tally.read(), Subsolves::default());

    let request = Request { deadline: &Deadline::default(), ..request };
    subproblem.load(&request);
    let mut best = Best { block: &model, request: &request, values: &mut values, cost: f64::INFINITY };
    let proof = best.search(
        subproblem.searches.plain.as_mut().unwrap(),
        Limits { nodes: 99, work: u64::MAX, content_after: 99 },
    );
    assert!(proof.finished && proof.nodes > 1);
    assert!((proof.bound + 7.1).abs() < 1e-6);
    assert_eq!(values, [1.0, 1.0]);
}
