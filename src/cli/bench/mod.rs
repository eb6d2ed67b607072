//! `slblr bench`

mod by_kind;
mod expected;
mod plots;
mod report;

use std::path::PathBuf;

use self::report::Row;
use super::Failure;
use super::output::{self, Destination};
use super::trial::Trial;
use super::tuning::Tuning;
use crate::internal::text;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of models with an expected.csv, whose columns include file, sense, status and objective
    folder: PathBuf,
    /// Only the files whose names start with one of these
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Runs per file, with seeds from --seed up
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..=1000))]
    seeds: u64,
    /// End each run at the expected value, without waiting for a proof
    #[arg(long)]
    until_expected: bool,
    /// Leave out the peer, which is the back end on the whole model with the same time limit
    #[arg(long)]
    no_peer: bool,
    /// Ignore the .dec files, so that the blocks have to be found
    #[arg(long)]
    no_dec: bool,
    /// Also write the table, in Markdown
    #[arg(long, value_name = "FILE.md")]
    table: Option<PathBuf>,
    /// Draw the share of runs that have reached the expected value, over time
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Draw the performance profile of slblr and the peer, by their times to the gap that both reach
    #[arg(long, value_name = "FILE.svg", conflicts_with = "no_peer")]
    profile: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (settings, list) = (arguments.tuning.settings()?, arguments.folder.join("expected.csv"));
    let mut in_use = vec![list.clone()];
    let table_file = Destination::if_given(&arguments.table, &mut in_use)?;
    let plot_file = Destination::if_given(&arguments.plot, &mut in_use)?;
    let profile_file = Destination::if_given(&arguments.profile, &mut in_use)?;
    let mut cases = expected::read(&list)?;
    cases.retain(|case| {
        arguments.only.is_empty() || arguments.only.iter().any(|start| case.file.starts_with(start))
    });
    if cases.is_empty() {
        return Err(Failure::Usage(format!("{} lists no file to run", list.display())));
    }
    if let Some(case) = cases.iter().find(|case| !arguments.folder.join(&case.file).is_file()) {
        let (list, line, file) = (list.display(), case.line, text::quoted(&case.file));
        return Err(Failure::Input(format!("{list}, line {line}: the folder has no file {file}")));
    }

    let peer_name = (!arguments.no_peer)
        .then(|| if settings.backend == crate::Backend::Highs { "HiGHS" } else { "microlp" });
    let (mut table, mut rows) = (report::heading(peer_name), Vec::new());
    output::print(&table)?;
    for case in cases {
        let mut settings = settings.clone();
        settings.target = settings.target.or(case.target().filter(|_| arguments.until_expected));
        let trial = |seed: u64, decompose: bool| {
            let mut settings = settings.clone();
            (settings.seed, settings.decompose) =
                (settings.seed.wrapping_add(seed), decompose && settings.decompose);
            Trial::of_file_with(
                &arguments.folder.join(&case.file),
                Some(case.sense),
                arguments.no_dec,
                &settings,
            )
        };
        let own = (0..arguments.seeds).map(|seed| trial(seed, true)).collect::<Result<_, _>>();
        let row = match own.and_then(|own| Ok((own, peer_name.map(|_| trial(0, false)).transpose()?))) {
            Ok((own, peer)) => Row { case, own, peer },
            Err(Failure::Input(reason) | Failure::Usage(reason)) => {
                output::tell(&format!("note: Left out: {reason}"));
                continue;
            }
        };
        output::print(&row.line())?;
        table += &row.line();
        rows.push(row);
    }
    let summary = peer_name.map_or(String::new(), |peer| by_kind::table(&rows, peer));
    output::print(&summary)?;
    table += &summary;
    table_file.map_or(Ok(()), |file| file.write(&table))?;
    plot_file.map_or(Ok(()), |file| file.write(&plots::time_to_target(&rows, peer_name)))?;
    profile_file.zip(peer_name).map_or(Ok(()), |(file, peer)| file.write(&plots::profile(&rows, peer)))?;
    let wrong: Vec<&str> =
        rows.iter().filter(|row| row.contradicts()).map(|row| row.case.file.as_str()).collect();
    if wrong.is_empty() {
        Ok(())
    } else {
        Err(Failure::Input(format!("results contradict expected.csv on {}", wrong.join(", "))))
    }
}
