//! An assignment as a planner would draw it: each machine's jobs against its capacity.

use serde::{Deserialize, Serialize};

use super::frame::{TEXT, text_width};
use super::{Align, Figure, Ink, Surface, format_number};
use crate::model::Solution;
use crate::problems::assignment::Assignment;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MachineLoads {
    /// Each machine's capacity, and its jobs with their sizes.
    pub machines: Vec<(f64, Vec<(usize, f64)>)>,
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
        let left = 16.0 + text_width(&self.machines.len().to_string());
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
                let (end, name) = (x + scale * size, (job + 1).to_string());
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
                surface.text(&(number + 1).to_string(), (left - 8.0, middle), Align::Right, TEXT, Ink::Text);
                surface.text(&caption(machine), (width - 8.0, middle), Align::Right, TEXT, Ink::Text);
            }
        }
    }
}
