//! A plant's schedule and prices, for people.

use super::{Objective, Works};
use crate::model::wording::counted;
use crate::structures::schedule::{
    Bar, BarKind, Heat, Lane, Picture, Scheduling, Slot, Table, Time, Timetable,
};

impl Works {
    /// The changeover before each step.
    fn changeovers(&self, slots: &[Slot]) -> Vec<Time> {
        let mut times = vec![0; self.steps()];
        for (unit, steps) in self.sequences(slots).iter().enumerate() {
            steps.windows(2).for_each(|pair| times[pair[1]] = self.changeover(unit, pair[0], pair[1]));
        }
        times
    }
}

impl Scheduling for Works {
    fn describe(&self) -> [String; 2] {
        let plant = &self.plant;
        let storage = if plant.zero_wait { "zero wait" } else { "unlimited storage" };
        let cost = if plant.objective == Objective::Makespan { "makespan" } else { "weighted lateness" };
        let (units, orders) = (counted(plant.units.len(), "unit"), counted(plant.orders.len(), "order"));
        [
            format!(
                "A plant of {units} and {orders} with {}, and {storage}. The cost is the {cost}.",
                counted(self.steps(), "step")
            ),
            format!(
                "Each order is a block, solved by dynamic programming. The units' time is priced.{}",
                if plant.has_changeovers() { " For the bound, each unit is a block too." } else { "" }
            ),
        ]
    }

    fn picture(&self, values: &[f64]) -> Picture {
        let (plant, slots) = (&self.plant, self.slots(values));
        let mut lanes: Vec<Lane> = plant.units.iter().map(|unit| Lane::new(&unit.name)).collect();
        for (step, (slot, changeover)) in slots.iter().zip(self.changeovers(&slots)).enumerate() {
            let (job, from, to) = (self.order_of[step], slot.start, self.end(step, &slots));
            let bars = &mut lanes[self.step(step).options[slot.option].0].bars;
            let late = plant.objective == Objective::Lateness && to > plant.orders[job].due;
            bars.extend((changeover > 0).then_some(Bar {
                kind: BarKind::Changeover,
                job,
                from: from - changeover,
                to: from,
            }));
            bars.push(Bar { kind: BarKind::Work { late }, job, from, to });
        }
        Picture::Timetable(Timetable {
            lanes,
            jobs: plant.orders.iter().map(|order| order.name.clone()).collect(),
        })
    }

    fn table(&self, values: &[f64]) -> Table {
        let (plant, slots) = (&self.plant, self.slots(values));
        let row = |(step, changeover): (usize, Time)| {
            let (order, unit) =
                (self.order_of[step], &plant.units[self.step(step).options[slots[step].option].0]);
            vec![
                plant.orders[order].name.clone(),
                (step - self.steps_of[order].start + 1).to_string(),
                unit.stage.clone().unwrap_or_default(),
                unit.name.clone(),
                changeover.to_string(),
                slots[step].start.to_string(),
                self.end(step, &slots).to_string(),
            ]
        };
        Table {
            heading: &["order", "step", "stage", "unit", "changeover", "start", "end"],
            rows: self.changeovers(&slots).into_iter().enumerate().map(row).collect(),
        }
    }

    fn heat(&self, multipliers: &[f64]) -> Option<Heat> {
        let (timeline, units) = (self.timeline(), &self.plant.units);
        let lane = |unit: usize| {
            (units[unit].name.clone(), timeline.prices(multipliers, unit).map(|price| price as f32).collect())
        };
        (multipliers.len() == timeline.buckets * units.len())
            .then(|| Heat { width: timeline.width, lanes: (0..units.len()).map(lane).collect() })
    }
}
