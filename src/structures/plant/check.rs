//! The checker of a plant's own rules.

use super::Works;
use crate::structures::schedule::{Slot, Time};

impl Works {
    fn name(&self, step: usize) -> String {
        let order = self.order_of[step];
        format!("step {} of order {}", step - self.steps_of[order].start + 1, self.plant.orders[order].name)
    }

    pub(super) fn end(&self, step: usize, slots: &[Slot]) -> Time {
        self.end_in(step, slots[step])
    }

    /// The steps that occupy each unit, in the order in which it does them.
    pub(super) fn sequences(&self, slots: &[Slot]) -> Vec<Vec<usize>> {
        let mut sequences = vec![Vec::new(); self.plant.units.len()];
        for (step, slot) in slots.iter().enumerate() {
            let (unit, time) = self.step(step).options[slot.option];
            if time > 0 {
                sequences[unit].push(step);
            }
        }
        for steps in &mut sequences {
            steps.sort_by_key(|&step| (slots[step].start, self.end(step, slots)));
        }
        sequences
    }

    /// The schedule's cost, or the first rule that it breaks.
    pub(super) fn check_schedule(&self, values: &[f64]) -> Result<f64, String> {
        self.check_choices(values)?;
        let slots = self.slots(values);
        self.check_orders(&slots)?;
        self.check_units(&slots)?;
        Ok(self.plant.cost(self.steps_of.iter().map(|steps| self.end(steps.end - 1, &slots))))
    }

    /// Each step is on one unit.
    fn check_choices(&self, values: &[f64]) -> Result<(), String> {
        for step in (0..self.steps()).filter(|&step| !self.choices(step).is_empty()) {
            let chosen: f64 = values[self.choices(step)].iter().sum();
            if chosen != 1.0 {
                return Err(format!("{} is on {chosen} units, but must be on one", self.name(step)));
            }
        }
        Ok(())
    }

    /// Each step starts after its order's release and its previous step.
    fn check_orders(&self, slots: &[Slot]) -> Result<(), String> {
        for (order, steps) in self.plant.orders.iter().zip(&self.steps_of) {
            for step in steps.clone() {
                let start = slots[step].start;
                let first = step == steps.start;
                let ready = if first { order.release } else { self.end(step - 1, slots) };
                if start < ready {
                    return Err(format!(
                        "{} starts at {start}, but cannot start before {ready}",
                        self.name(step)
                    ));
                }
                if start > ready && self.plant.zero_wait && !first {
                    return Err(format!(
                        "{} starts at {start}, but may not wait past {ready}",
                        self.name(step)
                    ));
                }
            }
        }
        Ok(())
    }

    /// Each unit does one step at a time, with the changeovers between.
    fn check_units(&self, slots: &[Slot]) -> Result<(), String> {
        for (unit, steps) in self.sequences(slots).iter().enumerate() {
            for pair in steps.windows(2) {
                let free = self.end(pair[0], slots) + self.changeover(unit, pair[0], pair[1]);
                let start = slots[pair[1]].start;
                if start < free {
                    let unit = &self.plant.units[unit].name;
                    let before = self.name(pair[0]);
                    let after = self.name(pair[1]);
                    return Err(format!(
                        "{after} starts at {start}, but after {before} unit {unit} is not ready until {free}"
                    ));
                }
            }
        }
        Ok(())
    }
}
