//! A path from the leftmost point to the rightmost is a flow of one unit. That is enough for the shortest one.
//! The longest also needs rows that keep it from visiting a point twice, and from running in separate loops.

use slblr::{Column, Model, Sense, Solution};

use crate::support::{Exhibit, Ink, Outcome, Picture, Point, distance, optimum, random_points};

/// The path starts at the first point and ends at the last.
struct Network {
    points: Vec<Point>,
    arcs: Vec<[usize; 2]>,
}

impl Network {
    /// Two points are joined if no third lies in the circle between them. That is connected, with no crossings.
    fn random(count: usize, seed: u64) -> Self {
        let mut points: Vec<Point> = random_points(count, seed);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let squared = |a: usize, b: usize| distance(points[a], points[b]).powi(2);
        let joined = |&[a, b]: &[usize; 2]| {
            a != b && (0..count).all(|c| squared(a, c) + squared(c, b) >= squared(a, b))
        };
        Self {
            arcs: (0..count).flat_map(|a| (0..count).map(move |b| [a, b])).filter(joined).collect(),
            points,
        }
    }

    fn length(&self, [from, to]: [usize; 2]) -> f64 {
        100.0 * distance(self.points[from], self.points[to])
    }

    /// The model, and each arc with its column.
    fn flow(&self, sense: Sense) -> (Model, Vec<([usize; 2], Column)>) {
        let mut model = Model::new(sense);
        let arc = |&[from, to]: &[usize; 2]| {
            ([from, to], model.add_binary(format!("x_{from}_{to}"), self.length([from, to])))
        };
        let arcs: Vec<_> = self.arcs.iter().map(arc).collect();
        for node in 0..self.points.len() {
            let out =
                arcs.iter().map(|&([from, to], x)| (x, f64::from(from == node) - f64::from(to == node)));
            let supply = f64::from(node == 0) - f64::from(node == self.points.len() - 1);
            model.add_row(format!("flow_{node}"), out, supply..=supply);
        }
        (model, arcs)
    }

    /// As [`flow`](Self::flow), with each point left at most once, and the last one never.
    fn without_revisits(&self) -> (Model, Vec<([usize; 2], Column)>) {
        let (mut model, arcs) = self.flow(Sense::Maximize);
        for node in 0..self.points.len() {
            let leaving = arcs.iter().filter(|arc| arc.0[0] == node).map(|arc| (arc.1, 1.0));
            model.add_row(format!("once_{node}"), leaving, ..=f64::from(node < self.points.len() - 1));
        }
        (model, arcs)
    }

    /// Miller, Tucker and Zemlin number the points along the path. No loop can be numbered so.
    fn longest_by_mtz(&self) -> Outcome<Solution> {
        let ((mut model, arcs), count) = (self.without_revisits(), self.points.len() as f64);
        let place: Vec<Column> = (0..self.points.len())
            .map(|node| model.add_continuous(format!("place_{node}"), 0.0, 0.0..=count - 1.0))
            .collect();
        for ([from, to], x) in arcs {
            model.add_row(
                format!("later_{from}_{to}"),
                [(place[to], 1.0), (place[from], -1.0), (x, -count)],
                1.0 - count..,
            );
        }
        optimum(&model)
    }

    /// Forbids the loops of each solution and solves again. Also returns the number of rounds.
    fn longest_by_cuts(&self) -> Outcome<(Solution, usize)> {
        let ((mut model, arcs), mut rounds) = (self.without_revisits(), 0);
        loop {
            let best = optimum(&model)?;
            rounds += 1;
            let next = |node: usize| {
                arcs.iter().find(|arc| arc.0[0] == node && best.is_set(arc.1)).map(|arc| arc.0[1])
            };
            let loop_from = |first: usize| {
                let walk =
                    std::iter::successors(Some(first), |&node| next(node).filter(|&next| next > first));
                Some(walk.collect::<Vec<_>>()).filter(|nodes| next(nodes[nodes.len() - 1]) == Some(first))
            };
            let loops: Vec<Vec<usize>> = (0..self.points.len()).filter_map(loop_from).collect();
            if loops.is_empty() {
                return Ok((best, rounds));
            }
            for nodes in loops {
                let inside = arcs.iter().filter(|arc| arc.0.iter().all(|node| nodes.contains(node)));
                model.add_row(
                    format!("cut_{rounds}_{}", nodes[0]),
                    inside.map(|arc| (arc.1, 1.0)),
                    ..=nodes.len() as f64 - 1.0,
                );
            }
        }
    }

    /// The arcs are the first columns of every model.
    fn draw(&self, title: &str, solution: &Solution, ink: Ink) -> Picture {
        let mut picture = Picture::of_unit_square(format!("{title}: {:.3}", solution.objective()));
        let ends = |arc: &[usize; 2]| arc.map(|node| self.points[node]);
        self.arcs.iter().for_each(|arc| picture.line(&ends(arc), Ink::FAINT, 1.0));
        self.arcs
            .iter()
            .zip(solution.values())
            .filter(|pair| *pair.1 == 1.0)
            .for_each(|(arc, _)| picture.line(&ends(arc), ink, 3.0));
        picture.dots(&self.points, Ink::TEXT);
        picture.label("A", self.points[0], [-12.0, 0.0], Ink::TEXT);
        picture.label("B", self.points[self.points.len() - 1], [12.0, 0.0], Ink::TEXT);
        picture
    }
}

pub fn exhibit(points: usize, seed: u64) -> Outcome<Exhibit> {
    let network = Network::random(points, seed);
    let (shortest, maximised) =
        (optimum(&network.flow(Sense::Minimize).0)?, optimum(&network.flow(Sense::Maximize).0)?);
    let (by_mtz, (by_cuts, rounds)) = (network.longest_by_mtz()?, network.longest_by_cuts()?);
    let used = maximised.values().iter().sum::<f64>();
    Ok(Exhibit {
        lines: vec![
            format!("The shortest path from A to B: {:.3}.", shortest.objective()),
            format!(
                "Merely maximising gives {:.3}, on {used} of {} arcs. It runs back and forth, and is no path.",
                maximised.objective(),
                network.arcs.len()
            ),
            format!("The longest path by MTZ: {:.3}.", by_mtz.objective()),
            format!("The longest path by subtour cuts, in round {rounds}: {:.3}.", by_cuts.objective()),
        ],
        headline: ("The longest path", format!("{:.3}", by_cuts.objective())),
        pictures: vec![
            network.draw("Shortest path", &shortest, Ink::GREEN),
            network.draw("Merely maximised, no path", &maximised, Ink::ORANGE),
            network.draw("Longest path", &by_cuts, Ink::BLUE),
        ],
    })
}

#[test]
fn the_paths_agree_with_enumeration() {
    fn lengths(network: &Network, path: &[usize], length: f64) -> Vec<f64> {
        let last = path[path.len() - 1];
        if last == network.points.len() - 1 {
            return vec![length];
        }
        let onward = network.arcs.iter().filter(|arc| arc[0] == last && !path.contains(&arc[1]));
        onward
            .flat_map(|&arc| lengths(network, &[path, &[arc[1]]].concat(), length + network.length(arc)))
            .collect()
    }
    for network in (0..10).map(|seed| Network::random(11, seed)) {
        let mut all = lengths(&network, &[0], 0.0);
        all.sort_by(f64::total_cmp);
        assert!((optimum(&network.flow(Sense::Minimize).0).unwrap().objective() - all[0]).abs() < 1e-3);
        for longest in [network.longest_by_mtz().unwrap(), network.longest_by_cuts().unwrap().0] {
            assert!((longest.objective() - all[all.len() - 1]).abs() < 1e-3);
        }
    }
}
