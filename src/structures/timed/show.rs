//! A timed assignment's schedule, for people.

use super::{Items, Machine, Placed};
use crate::model::wording::counted;
use crate::structures::schedule::{Bar, BarKind, Heat, Lane, Picture, Scheduling, Table, Timetable};

impl Scheduling for Items {
    fn describe(&self) -> [String; 2] {
        let machines = counted(self.instance.machines.len(), "machine");
        let jobs = counted(self.instance.jobs.len(), "job");
        [
            format!("An assignment of {jobs} with release times to {machines} with opening times."),
            "Each machine is a block, solved by dynamic programming. Each job's need for a machine is priced.".to_owned(),
        ]
    }

    fn picture(&self, values: &[f64]) -> Picture {
        let machines = &self.instance.machines;
        let end = machines.iter().map(|machine| machine.until).max().unwrap_or(0);
        let lane = |machine: &Machine| {
            let closed = [(0, machine.from), (machine.until, end)].map(|(from, to)| Bar {
                kind: BarKind::Closed,
                job: 0,
                from,
                to,
            });
            Lane {
                name: machine.name.clone(),
                bars: closed.into_iter().filter(|bar| bar.to > bar.from).collect(),
            }
        };
        let mut lanes: Vec<Lane> = machines.iter().map(lane).collect();
        for Placed { item, start: from } in self.starts(values) {
            let bar =
                Bar { kind: BarKind::Work { late: false }, job: item.job, from, to: from + item.offer.time };
            lanes[item.offer.machine].bars.push(bar);
        }
        Picture::Timetable(Timetable {
            lanes,
            jobs: self.instance.jobs.iter().map(|job| job.name.clone()).collect(),
        })
    }

    fn table(&self, values: &[f64]) -> Table {
        let mut placed = self.starts(values);
        placed.sort_by_key(|placed| placed.item.job);
        let row = |Placed { item, start }| {
            let job = &self.instance.jobs[item.job];
            let machine = &self.instance.machines[item.offer.machine];
            vec![
                job.name.clone(),
                machine.name.clone(),
                start.to_string(),
                (start + item.offer.time).to_string(),
                item.offer.cost.to_string(),
            ]
        };
        Table {
            heading: &["job", "machine", "start", "end", "cost"],
            rows: placed.into_iter().map(row).collect(),
        }
    }

    fn heat(&self, _multipliers: &[f64]) -> Option<Heat> {
        None
    }
}
