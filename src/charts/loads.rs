//! An assignment as a planner would draw it: each machine's jobs against its capacity.

use serde::{Deserialize, Serialize};

use super::frame::text_width;
use super::{Align, Figure, Ink, Surface, TEXT, format_number};
use crate::model::Solution;
use crate::structures::packing::assignment::Assignment;

/// A name that is cut to fewer characters says nothing.
const SHORTEST_LABEL: usize = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MachineLoads {
    /// Each machine's capacity, and its jobs with their sizes.
    pub machines: Vec<(f64, Vec<(usize, f64)>)>,
    /// As in the instance: empty if its things are numbered.
    machine_names: Vec<String>,
    job_names: Vec<String>,
}

/// The name at a position, cut to fit `room`, or else the position's number.
fn label(names: &[String], position: usize, room: f64) -> String {
    let Some(name) = names.get(position) else { return (position + 1).to_string() };
    let fitting = (room / text_width("x")) as usize;
    match name.chars().count() > fitting && fitting >= SHORTEST_LABEL {
        true => name.chars().take(fitting - 1).chain(['…']).collect(),
        false => name.clone(),
    }
}

impl MachineLoads {
    pub fn new(instance: &Assignment, solution: &Solution) -> Self {
        let machines = solution
            .values()
            .chunks(instance.jobs)
            .zip(instance.sizes.chunks(instance.jobs))
            .zip(&instance.capacities);
        let held = |taken: &[f64], sizes: &[f64]| {
            (0..taken.len()).filter(|&job| taken[job] == 1.0).map(|job| (job, sizes[job])).collect()
        };
        Self {
            machines: machines.map(|((taken, sizes), &capacity)| (capacity, held(taken, sizes))).collect(),
            machine_names: instance.machine_names.clone(),
            job_names: instance.job_names.clone(),
        }
    }

    /// The height that the figure wants.
    pub fn height(&self) -> f64 {
        let count = self.machines.len() as f64;
        (30.0 + count * if count <= 12.0 { 32.0 } else { 19.0 }).min(2000.0)
    }
}

impl Figure for MachineLoads {
    fn draw(&self, surface: &mut dyn Surface) {
        let ((width, height), theme) = (surface.size(), surface.theme());
        let caption = |(capacity, jobs): &(f64, Vec<(usize, f64)>)| {
            format!(
                "{} / {}",
                format_number(jobs.iter().map(|job| job.1).sum(), 5),
                format_number(*capacity, 5)
            )
        };
        let names: Vec<String> = (0..self.machines.len())
            .map(|machine| label(&self.machine_names, machine, width / 4.0))
            .collect();
        let left = 16.0 + names.iter().map(|name| text_width(name)).fold(0.0, f64::max);
        let right = width
            - 16.0
            - self.machines.iter().map(|machine| text_width(&caption(machine))).fold(0.0, f64::max);
        let scale =
            (right - left) / self.machines.iter().map(|machine| machine.0).fold(f64::MIN_POSITIVE, f64::max);
        let pitch = (height - 30.0) / self.machines.len() as f64;
        surface.text("machine and its jobs", (8.0, 12.0), Align::Left, TEXT, Ink::Muted);
        surface.text("load / capacity", (width - 8.0, 12.0), Align::Right, TEXT, Ink::Muted);
        for (number, machine) in self.machines.iter().enumerate() {
            let middle = 26.0 + (number as f64 + 0.5) * pitch;
            let (top, bottom) = (middle - 0.4 * pitch, middle + 0.4 * pitch);
            surface.rectangle((left, top), (left + scale * machine.0, bottom), theme.colour(Ink::Grid));
            let mut x = left;
            for (position, &(job, size)) in machine.1.iter().enumerate() {
                let (end, name) = (x + scale * size, label(&self.job_names, job, scale * size - 3.0));
                surface.rectangle(
                    (x, top),
                    (end, bottom),
                    theme.faint(Ink::Cost, [0.45, 0.25][position % 2]),
                );
                if end - x > text_width(&name) + 2.0 && pitch > 16.0 {
                    surface.text(&name, ((x + end) / 2.0, middle), Align::Centre, TEXT - 1.0, Ink::Text);
                }
                x = end;
            }
            if pitch > 14.0 {
                surface.text(&names[number], (left - 8.0, middle), Align::Right, TEXT, Ink::Text);
                surface.text(&caption(machine), (width - 8.0, middle), Align::Right, TEXT, Ink::Text);
            }
        }
    }
}
