//! A shop's schedule and prices, for people.

use super::family::Shop;
use super::{Kind, Task, to_starts};
use crate::model::wording::counted;
use crate::structures::schedule::{Bar, BarKind, Heat, Lane, Picture, Scheduling, Table, Time, Timetable};

impl Scheduling for Shop {
    fn describe(&self) -> [String; 2] {
        let shop = &self.tree.shop;
        let operations =
            counted(shop.jobs.iter().map(|job| job.operations.len()).sum::<usize>(), "operation");
        let seconds = self.tree.attempts.len() - shop.jobs.len();
        let seconds = if seconds > 0 {
            format!(", and {}", counted(seconds, "possible second attempt"))
        } else {
            String::new()
        };
        [
            format!(
                "A job shop of {} and {} with {operations}{seconds}.",
                counted(shop.machines.len(), "machine"),
                counted(shop.jobs.len(), "job")
            ),
            format!(
                "Each job is a block, solved by dynamic programming. The machines' capacity is priced up to period {}.",
                self.timeline.horizon()
            ),
        ]
    }

    fn picture(&self, values: &[f64]) -> Picture {
        let tree = &self.tree;
        let starts = to_starts(values);
        let mut lanes: Vec<Lane> =
            tree.shop.machines.iter().map(|machine| Lane::new(&machine.name)).collect();
        for attempt in tree.attempts.iter().filter(|attempt| attempt.kind == Kind::First) {
            for number in attempt.tasks.clone() {
                let task = tree.tasks[number];
                let Some(machine) = task.machine else { continue };
                let from = starts[number];
                let to = from + task.time;
                let kind = BarKind::Work { late: to > tree.shop.jobs[attempt.job].due };
                lanes[machine].bars.push(Bar { kind, job: attempt.job, from, to });
            }
        }
        let reserves =
            tree.loads(&starts, |task| tree.attempts[tree.tasks[task].attempt].kind != Kind::First);
        for ((lane, machine), loads) in lanes.iter_mut().zip(&tree.shop.machines).zip(reserves) {
            for (load, next) in loads.iter().zip(loads.iter().skip(1)) {
                if load.amount > 1e-9 {
                    let kind = BarKind::Reserve(load.amount / f64::from(machine.capacity));
                    lane.bars.push(Bar { kind, job: 0, from: load.from, to: next.from });
                }
            }
        }
        Picture::Timetable(Timetable {
            lanes,
            jobs: tree.shop.jobs.iter().map(|job| job.name.clone()).collect(),
        })
    }

    fn table(&self, values: &[f64]) -> Table {
        let tree = &self.tree;
        let row = |(task, start): (&Task, Time)| {
            let attempt = &tree.attempts[task.attempt];
            let job = &tree.shop.jobs[attempt.job];
            let kind = match attempt.kind {
                Kind::First => "first",
                Kind::Rework(_) => "rework",
                Kind::Scrap(_) => "scrap",
            };
            vec![
                job.name.clone(),
                kind.to_owned(),
                attempt.kind.failed().map_or(String::new(), |failed| (failed + 1).to_string()),
                (task.operation + 1).to_string(),
                job.operations[task.operation]
                    .machine
                    .map_or(String::new(), |machine| tree.shop.machines[machine].name.clone()),
                start.to_string(),
                (start + task.time).to_string(),
                ((task.probability * 1e12).round() / 1e12).to_string(),
            ]
        };
        Table {
            heading: &[
                "job",
                "attempt",
                "failed_operation",
                "operation",
                "machine",
                "start",
                "end",
                "probability",
            ],
            rows: tree.tasks.iter().zip(to_starts(values)).map(row).collect(),
        }
    }

    fn heat(&self, multipliers: &[f64]) -> Option<Heat> {
        let machines = &self.tree.shop.machines;
        let lanes = machines.len() + self.seats.iter().flatten().count();
        if multipliers.len() != self.timeline.buckets * lanes {
            return None;
        }
        // A first attempt pays for its seat too.
        let lane = |number: usize| {
            let mut seat = self.seats[number].map(|seats| self.timeline.prices(multipliers, seats.lane));
            let with_seat =
                |price: f64| (price + seat.as_mut().and_then(Iterator::next).unwrap_or(0.0)) as f32;
            (
                machines[number].name.clone(),
                self.timeline.prices(multipliers, number).map(with_seat).collect(),
            )
        };
        Some(Heat { width: self.timeline.width, lanes: (0..machines.len()).map(lane).collect() })
    }
}
