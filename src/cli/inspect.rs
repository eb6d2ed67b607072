//! `slblr inspect`

use std::fmt::Write;
use std::path::PathBuf;

use super::Failure;
use super::input::Source;
use super::output::{self, Destination};
use crate::internal::text::counted;
use crate::internal::{Report, dec, to_svg};
use crate::{Decomposition, Input};

/// The picture's size in characters.
const PICTURE: (usize, usize) = (60, 20);
const CANDIDATES_SHOWN: usize = 6;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Print the structure as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the reordered matrix
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Save the blocks
    #[arg(long, value_name = "FILE.dec", visible_alias = "to")]
    save_dec: Option<PathBuf>,
}

fn picture(report: &Report) -> String {
    let mut cells = [[' '; PICTURE.0]; PICTURE.1];
    let (width, height) = report.picture_size;
    for spot in &report.picture {
        let line = &mut cells[spot.line * PICTURE.1 / height];
        line[spot.from * PICTURE.0 / width..=(spot.to - 1) * PICTURE.0 / width].fill(if spot.ties {
            '░'
        } else {
            '█'
        });
    }
    let rule = "─".repeat(PICTURE.0);
    let body: String = cells.iter().map(|line| format!("│{}│\n", String::from_iter(line))).collect();
    let key = if report.blocks > 0 { " ░ ties blocks   █ inside a block\n" } else { "" };
    format!("┌{rule}┐\n{body}└{rule}┘\n{key}")
}

fn describe(report: &Report) -> String {
    let Report { rows, columns, integer_columns, entries, .. } = report;
    let (rows, columns, entries) =
        (counted(rows, "row"), counted(columns, "column"), counted(entries, "entry"));
    let mut text = format!("Model     {rows}, {columns} ({integer_columns} integer), {entries}\n");
    if let Some(meaning) = &report.meaning {
        let _ = writeln!(text, "Seen as   {meaning}");
    }
    for (group, label) in report.groups.iter().zip(["Blocks"].into_iter().chain(std::iter::repeat(""))) {
        let _ = writeln!(text, "{label:<9} {group}");
    }
    if report.blocks > 0 {
        let names = &report.first_coupling_names;
        let more = if report.coupling_rows > names.len() { ", …" } else { "" };
        let listed = if names.is_empty() { String::new() } else { format!(": {}{more}", names.join(", ")) };
        let _ = writeln!(text, "Coupling  {}{listed}", counted(report.coupling_rows, "row"));
    }
    if report.linking_columns > 0 {
        let _ = writeln!(
            text,
            "Linking   {}, copied into each block that holds {}",
            counted(report.linking_columns, "column"),
            if report.linking_columns == 1 { "it" } else { "them" }
        );
    }
    let _ = write!(text, "\n{}\n\n{}\n\n", report.outlook, report.verdict);
    if !report.candidates.is_empty() {
        text += "Score  Blocks  Coupling  What is priced\n";
        for guess in report.candidates.iter().take(CANDIDATES_SHOWN) {
            let _ = writeln!(
                text,
                "{:5.2} {:7} {:9}  {}",
                guess.score, guess.blocks, guess.coupling_rows, guess.idea
            );
        }
        text.push('\n');
    }
    text + &picture(report)
}

/// A model's structure, in each form that is shown.
pub struct Inspection {
    pub text: String,
    pub json: String,
    report: Report,
    pub decomposition: Option<Decomposition>,
}

impl Inspection {
    /// Of an `input` that is written out in rows.
    pub fn new(input: &Input, source: &Source) -> Result<Self, Failure> {
        let opening = input.scheduling.as_ref().map_or(String::new(), |scheduling| {
            scheduling.describe().join("\n") + "\n\nAs a MILP, which `export` writes:\n"
        });
        let (report, decomposition) = Report::new(input.problem.model(), input.problem.decomposition())
            .map_err(|error| Failure::Input(format!("{}: {error}", source.file.display())))?;
        let mut json = serde_json::to_value(&report).map_err(|error| Failure::Input(error.to_string()))?;
        json.as_object_mut()
            .into_iter()
            .for_each(|fields| fields.retain(|name, _| !name.starts_with("picture")));
        Ok(Self { text: opening + &describe(&report), json: format!("{json}\n"), report, decomposition })
    }

    /// The reordered matrix.
    pub fn svg(&self) -> String {
        to_svg(&self.report, (736.0, 536.0))
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut in_use = arguments.source.paths();
    let plot_file = Destination::if_given(&arguments.plot, &mut in_use)?;
    let dec_file = Destination::if_given(&arguments.save_dec, &mut in_use)?;
    let input = arguments.source.read_as_milp()?;
    let inspection = Inspection::new(&input, &arguments.source)?;
    output::print(if arguments.json { &inspection.json } else { &inspection.text })?;
    plot_file.map_or(Ok(()), |file| file.write(&inspection.svg()))?;
    match (dec_file, inspection.decomposition) {
        (Some(file), Some(blocks)) => file.write_with(|out| dec::write(input.problem.model(), &blocks, out)),
        (Some(_), None) => Err(Failure::Input("there are no blocks to save".to_owned())),
        (None, _) => Ok(()),
    }
}
