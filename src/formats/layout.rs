//! What the lines of an assignment in bare numbers say about the order of those numbers.
//!
//! OR-Library's format may be wrapped anywhere, so any file with the right count of numbers can be read in its
//! order. But people who type a table mean its rows and columns.

use super::Format;
use crate::model::wording::counted;
use crate::structures::packing::assignment::Assignment;

/// Lines of at least this many numbers may have been wrapped at a count of characters, and so vary in length.
const LONG_LINE: usize = 12;

/// The lines that follow an instance's two counts.
#[derive(Debug, Default)]
pub struct Lines {
    /// How many numbers each holds, and its number in the file.
    widths: Vec<(usize, usize)>,
    /// Whether the first one holds a count too.
    shares_first: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// A row for each machine, or lines that are wrapped evenly.
    InOrder,
    CapacitiesBesideSizes,
    JobsDown,
    /// The line that fits no layout.
    Unknown(usize),
}

impl Lines {
    /// Counts a number on `line`. The one before it stood on `previous`.
    pub fn count(&mut self, line: usize, previous: usize) {
        self.shares_first |= self.widths.is_empty() && line == previous;
        match self.widths.last_mut() {
            Some(last) if last.1 == line => last.0 += 1,
            _ => self.widths.push((1, line)),
        }
    }

    /// Whether they start with so many lines of each width.
    fn start_with(&self, runs: &[(usize, usize)]) -> bool {
        let mut widths = self.widths.iter().map(|line| line.0);
        let mut wanted = runs.iter().flat_map(|&(count, width)| std::iter::repeat_n(width, count));
        !self.shares_first && wanted.all(|width| widths.next() == Some(width))
    }

    /// The first line that neither keeps to the machines' rows nor is wrapped like the others.
    fn stray(&self, machines: usize, jobs: usize) -> Option<usize> {
        let pairs = machines * jobs;
        let ends = self.widths.iter().scan(0, |end, &(width, line)| {
            *end += width;
            Some((*end, width, line))
        });
        let tables = ends.filter(|&(end, ..)| end <= 2 * pairs);
        let mut within_rows = tables.clone().filter(|&(end, ..)| end % jobs != 0);
        let each_row_ends_a_line = tables.clone().count() - within_rows.clone().count() == 2 * machines;
        let widest = self.widths.iter().map(|line| line.0).max().unwrap_or(0);
        let is_full = |width: usize| width == widest || (widest >= LONG_LINE && 2 * width > widest);
        let mut unwrapped = tables.skip(usize::from(self.shares_first));
        let is_wrapped = unwrapped.all(|(end, width, _)| is_full(width) || end % pairs == 0);
        within_rows.next().filter(|_| !each_row_ends_a_line && !is_wrapped).map(|stray| stray.2)
    }

    fn layout(&self, machines: usize, jobs: usize) -> Layout {
        let several = machines > 1;
        if several && self.start_with(&[(machines, jobs), (machines, jobs + 1)]) {
            Layout::CapacitiesBesideSizes
        } else if several && jobs > 1 && jobs != machines && self.start_with(&[(2 * jobs, machines)]) {
            Layout::JobsDown
        } else if several
            && (self.start_with(&[(machines, 2 * jobs + 1)])
                || self.start_with(&[(machines, jobs + 1), (machines, jobs)]))
        {
            // These pass for wrapped lines, but are likelier to end in each machine's capacity.
            Layout::Unknown(self.widths[0].1)
        } else {
            self.stray(machines, jobs).map_or(Layout::InOrder, Layout::Unknown)
        }
    }

    /// Puts an instance that was read in OR-Library's order as its lines have it. Returns a note, and whether
    /// the lines fit the reading. `has_cells` tells that a spreadsheet saved them, which wraps no lines.
    pub fn arrange(
        &self,
        instance: &mut Assignment,
        has_cells: bool,
        asked: Option<Format>,
    ) -> (Option<String>, bool) {
        let (machines, jobs) = (instance.machines(), instance.jobs);
        let by_cells = asked.map_or(has_cells, |format| format == Format::Sheet);
        let in_order =
            "--format assignment takes the numbers in OR-Library's order instead, machine by machine.";
        let (note, fits) = match self.layout(machines, jobs) {
            _ if asked == Some(Format::Assignment) => return (None, true),
            Layout::InOrder if by_cells && machines == jobs && jobs > 1 => {
                ("Each row is taken for a machine, and each column for a job.".to_owned(), true)
            }
            Layout::InOrder => return (None, true),
            Layout::CapacitiesBesideSizes => {
                let numbers = [&instance.sizes[..], &instance.capacities].concat();
                instance.sizes = numbers.chunks(jobs + 1).flat_map(|row| &row[..jobs]).copied().collect();
                instance.capacities = numbers.chunks(jobs + 1).map(|row| row[jobs]).collect();
                (format!("By its layout, each row of sizes ends in the machine's capacity. {in_order}"), true)
            }
            Layout::JobsDown if by_cells => {
                for table in [&mut instance.costs, &mut instance.sizes] {
                    *table =
                        (0..table.len()).map(|pair| table[pair % jobs * machines + pair / jobs]).collect();
                }
                (
                    format!(
                        "By its layout, it has a row for each job and a column for each machine. {in_order}"
                    ),
                    true,
                )
            }
            Layout::JobsDown => {
                let note = "The numbers are taken machine by machine, but their layout also fits a row for each job. \
                            --format sheet reads it so.";
                (note.to_owned(), true)
            }
            Layout::Unknown(line) => {
                let (costs, rows) = (counted(jobs, "cost"), counted(machines, "row"));
                let note = format!(
                    "Line {line} contradicts that layout, which is {rows} of {costs}, as many of sizes, and then the \
                     capacities. The numbers are taken in that order. If the file is something else, name its --format, \
                     or give its tables titles."
                );
                (note, false)
            }
        };
        (Some(note), fits)
    }
}
