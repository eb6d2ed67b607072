//! `slblr verify`

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use super::input::Source;
use super::{Failure, output};
use crate::Model;
use crate::certify::{MEMORY, report, text};

#[derive(clap::Args)]
pub struct Arguments {
    /// A file that `slblr solve --certificate` has written
    certificate: PathBuf,
    /// Also confirm that the certificate is about this model
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    #[command(flatten)]
    reading: super::input::ReadFlags,
}

fn open(path: &Path) -> Result<BufReader<File>, Failure> {
    let file = File::open(path)
        .map_err(|error| Failure::Input(format!("cannot read {}: {error}", path.display())))?;
    Ok(BufReader::new(file))
}

/// The first line of a certificate that differs from the model's, with what the model has there.
fn difference(mut certificate: BufReader<File>, model: &Model) -> std::io::Result<Option<(usize, String)>> {
    let mut lines: Box<dyn BufRead> = match certificate.fill_buf()? {
        [0x1f, ..] => Box::new(BufReader::new(MultiGzDecoder::new(certificate))),
        _ => Box::new(certificate),
    };
    let mut expected = Vec::new();
    text::write_model(&mut expected, model)?;
    let mut stated = lines.by_ref().lines().skip(2);
    let mut number = 3;
    for line in expected.lines() {
        let line = line?;
        if stated.next().transpose()?.as_ref() != Some(&line) {
            let thing = line.split(' ').next().filter(|word| ["row", "column"].contains(word));
            let name = line.split_once(" # ").map_or("without a name", |(_, name)| name);
            return Ok(Some((
                number,
                thing.map_or("the objective".to_owned(), |thing| format!("{thing} {name}")),
            )));
        }
        number += 1;
    }
    let has_more =
        stated.next().transpose()?.is_some_and(|line| line.starts_with("row") || line.starts_with("column"));
    Ok(has_more.then(|| (number, "the number of rows or columns".to_owned())))
}

pub fn run(Arguments { certificate, model, reading }: Arguments) -> Result<(), Failure> {
    let name = certificate.display();
    let source = model.map(|file| Source::of_model(file, reading));
    let input = source.as_ref().map(Source::read_as_milp_silently).transpose()?;
    let verdict = slblr_verify::verify(open(&certificate)?, MEMORY)
        .map_err(|refusal| Failure::Input(format!("{name}, line {}: {}", refusal.line, refusal.cause)))?;
    if let Some((source, input)) = source.zip(input) {
        let file = source.file.display();
        match difference(open(&certificate)?, input.problem.model()) {
            Ok(None) => output::print(&format!("The certificate is about {file}.\n"))?,
            Ok(Some((line, what))) => {
                return Err(Failure::Input(format!(
                    "{name}, line {line}: this is not about {file}, which differs in {what}"
                )));
            }
            Err(error) => return Err(Failure::Input(format!("cannot read {name} a second time: {error}"))),
        }
    }
    output::print(&(report(&verdict).join("\n") + "\n"))
}
