//! A shop's schedule and prices, for people.

use super::family::Shop;
use super::{Kind, to_starts};
use crate::model::wording::counted;
use crate::structures::schedule::{Bar, BarKind, Heat, Lane, Picture, Scheduling, Table, Timetable};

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
        let (tree, starts) = (&self.tree, to_starts(values));
        let mut lanes: Vec<Lane> =
            tree.shop.machines.iter().map(|machine| Lane::new(&machine.name)).collect();
        for attempt in tree.attempts.iter().filter(|attempt| attempt.kind == Kind::First) {
            for number in attempt.tasks.clone() {
                let (task, from) = (tree.tasks[number], starts[number]);
                let kind = BarKind::Work { late: from + task.time > tree.shop.jobs[attempt.job].due };
                task.machine.into_iter().for_each(|machine| {
                    lanes[machine].bars.push(Bar { kind, job: attempt.job, from, to: from + task.time })
                });
            }
        }
        let reserves =
            tree.loads(&starts, |task| tree.attempts[tree.tasks[task].attempt].kind != Kind::First);
        for ((lane, machine), loads) in lanes.iter_mut().zip(&tree.shop.machines).zip(reserves) {
            lane.bars.extend(loads.windows(2).filter(|pair| pair[0].1 > 1e-9).map(|pair| Bar {
                kind: BarKind::Reserve(pair[0].1 / f64::from(machine.capacity)),
                job: 0,
                from: pair[0].0,
                to: pair[1].0,
            }));
        }
        Picture::Timetable(Timetable {
            lanes,
            jobs: tree.shop.jobs.iter().map(|job| job.name.clone()).collect(),
        })
    }

    fn table(&self, values: &[f64]) -> Table {
        let tree = &self.tree;
        let row = |(task, start): (&super::Task, i64)| {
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
        if multipliers.len() != self.timeline.buckets * (machines.len() + self.seats.iter().flatten().count())
        {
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
