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
            for pair in steps.windows(2) {
                times[pair[1]] = self.changeover(unit, pair[0], pair[1]);
            }
        }
        times
    }
}

impl Scheduling for Works {
    fn describe(&self) -> [String; 2] {
        let plant = &self.plant;
        let storage = if plant.zero_wait { "zero wait" } else { "unlimited storage" };
        let cost = if plant.objective == Objective::Makespan { "makespan" } else { "weighted lateness" };
        let units = counted(plant.units.len(), "unit");
        let orders = counted(plant.orders.len(), "order");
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
        let plant = &self.plant;
        let slots = self.slots(values);
        let mut lanes: Vec<Lane> = plant.units.iter().map(|unit| Lane::new(&unit.name)).collect();
        for (step, (slot, changeover)) in slots.iter().zip(self.changeovers(&slots)).enumerate() {
            let job = self.order_of[step];
            let from = slot.start;
            let to = self.end_in(step, *slot);
            let bars = &mut lanes[self.unit_in(step, *slot)].bars;
            let late = plant.objective == Objective::Lateness && to > plant.orders[job].due;
            if changeover > 0 {
                bars.push(Bar { kind: BarKind::Changeover, job, from: from - changeover, to: from });
            }
            bars.push(Bar { kind: BarKind::Work { late }, job, from, to });
        }
        Picture::Timetable(Timetable {
            lanes,
            jobs: plant.orders.iter().map(|order| order.name.clone()).collect(),
        })
    }

    fn table(&self, values: &[f64]) -> Table {
        let plant = &self.plant;
        let slots = self.slots(values);
        let row = |(step, changeover): (usize, Time)| {
            let order = self.order_of[step];
            let unit = &plant.units[self.unit_in(step, slots[step])];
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
        let timeline = self.timeline();
        let units = &self.plant.units;
        let lane = |unit: usize| {
            (units[unit].name.clone(), timeline.prices(multipliers, unit).map(|price| price as f32).collect())
        };
        (multipliers.len() == timeline.buckets * units.len())
            .then(|| Heat { width: timeline.width, lanes: (0..units.len()).map(lane).collect() })
    }
}
