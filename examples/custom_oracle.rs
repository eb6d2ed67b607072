//! Three machines must each be serviced twice in eight weeks, at least three weeks apart, by a crew that can do
//! one service a week. Each machine is a block, solved by an oracle that tries every pair of weeks.

use slblr::{Answer, Decomposition, Model, Oracle, Problem, Request, Sense, Settings, Solver};

const WEEKS: usize = 8;
const APART: usize = 3;

struct BestPair;

impl Oracle for BestPair {
    fn solve(&mut self, request: &Request<'_>, values: &mut [f64]) -> Answer {
        let costs = request.costs();
        let pairs = (0..WEEKS).flat_map(|first| (first + APART..WEEKS).map(move |second| (first, second)));
        let cost = |pair: &(usize, usize)| costs[pair.0] + costs[pair.1];
        let Some((first, second)) = pairs.min_by(|a, b| cost(a).total_cmp(&cost(b))) else {
            return Answer::Infeasible;
        };
        values.fill(0.0);
        (values[first], values[second]) = (1.0, 1.0);
        Answer::Optimal
    }
}

fn main() -> Result<(), slblr::SolveError> {
    let lost_output = [[4, 2, 7, 9, 3, 8, 6, 9], [5, 1, 4, 8, 2, 6, 9, 7], [9, 2, 3, 6, 2, 9, 5, 4]];
    let (mut model, mut blocks, mut service) =
        (Model::new(Sense::Minimize), Decomposition::new(), Vec::new());
    for (machine, costs) in lost_output.iter().enumerate() {
        let column =
            |week: usize| model.add_binary(format!("machine{machine}_week{week}"), costs[week].into());
        let weeks: Vec<_> = (0..WEEKS).map(column).collect();
        let mut rows =
            vec![model.add_row(format!("twice{machine}"), weeks.iter().map(|&x| (x, 1.0)), 2.0..=2.0)];
        for (week, near) in weeks.windows(APART).enumerate() {
            rows.push(model.add_row(
                format!("apart{machine}_{week}"),
                near.iter().map(|&x| (x, 1.0)),
                ..=1.0,
            ));
        }
        blocks.add_block(rows);
        service.push(weeks);
    }
    for week in 0..WEEKS {
        model.add_row(format!("crew{week}"), service.iter().map(|weeks| (weeks[week], 1.0)), ..=1.0);
    }

    let mut problem = Problem::new(model).with_decomposition(blocks);
    for machine in 0..service.len() {
        problem = problem.with_oracle(machine, BestPair);
    }
    let outcome = Solver::new(problem, &Settings::default())?.solve();
    if let Some(solution) = &outcome.solution {
        for (machine, weeks) in service.iter().enumerate() {
            let chosen: Vec<_> = (0..WEEKS).filter(|&week| solution.value(weeks[week]) == 1.0).collect();
            println!("machine {machine}: weeks {chosen:?}");
        }
        println!("{}: lost output {}", outcome.status, solution.objective());
    }
    Ok(())
}
