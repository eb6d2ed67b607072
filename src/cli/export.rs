//! `slblr export`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::input::Source;
use super::output::{self, Destination, resolved};
use super::{Failure, priced};
use crate::Problem;
use crate::internal::{blocks_without, dec, load, mps, text};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The MPS file to write, gzipped if its name ends in .gz
    #[arg(long, value_name = "OUT.mps")]
    to: PathBuf,
    /// Write a maximisation with OBJSENSE, which CBC ignores, in place of negating its objective
    #[arg(long)]
    objsense: bool,
    /// Write the Lagrangian relaxation at these prices, as `solve --prices` lists them. Its optimum is their bound
    #[arg(long, value_name = "PRICES.csv")]
    priced: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { source, to, objsense, priced } = arguments;
    let model_file = Destination::new(to, &mut source.paths().into_iter().chain(priced.clone()).collect())?;
    let mut input = source.read_as_milp()?;
    if let Some(path) = priced {
        let relaxed = priced::relaxed(&input, path)?;
        let blocks = blocks_without(&relaxed, |_| false);
        input.problem = Problem::new(relaxed).with_decomposition(blocks);
    }
    let model = input.problem.model();
    let mut plan = mps::Plan::new(model);
    plan.negates &= !objsense;

    // A family brings its own blocks, so a .dec file beside it is only an earlier export's.
    let is_family = input.assignment.is_some() || input.scheduling.is_some();
    let uses_dec = !is_family || source.names_dec();
    let read_dec = source.dec_path().filter(|_| uses_dec);
    let own_dec = dec::beside(&source.file).filter(|_| !is_family);
    let mut inputs: Vec<_> = source
        .model_paths()
        .into_iter()
        .chain(read_dec.clone())
        .chain(own_dec)
        .chain(priced.clone())
        .collect();

    let decomposition = input.problem.decomposition().cloned().or_else(|| {
        let detection = crate::internal::detect(input.problem.model(), &Default::default());
        output::tell(&format!("note: {}", detection.verdict()));
        detection.decomposition
    });

    let applying = dec::beside(to);
    let already_there = !plan.renames_rows
        && priced.is_none()
        && applying.as_deref().is_some_and(|path| is_among(path, read_dec.as_slice()));
    // Nothing lies beside a pipe or a terminal.
    let is_stream = model_file.is_stream();
    let dec_path = dec_place(to, &inputs);
    inputs.push(to.clone());
    let blocks = decomposition.as_ref().filter(|_| !already_there && !is_stream);
    let dec_file = blocks.map(|_| Destination::new(&dec_path, &mut inputs)).transpose()?;

    plan.notes.iter().for_each(|note| output::tell(&format!("note: {note}")));
    if plan.negates {
        output::tell(
            "note: CBC ignores OBJSENSE, so the objective is negated and minimised: other solvers report minus \
             the maximum. --objsense keeps the sense.",
        );
    }
    if !is_gzip(to) && text::without_packing(to) != *to {
        output::tell(&format!("note: Only gzip is written, so {} is plain text.", to.display()));
    }
    model_file.write_with(|out| write_model(&plan, to, out))?;
    output::tell(&format!("wrote {}", to.display()));
    match (dec_file.zip(blocks), applying) {
        (Some((file, blocks)), _) => {
            file.write_with(|out| dec::write(model, blocks, out))?;
            output::tell(&format!("wrote {}", dec_path.display()));
        }
        (None, Some(path)) if already_there => {
            output::tell(&format!("kept {}, which fits both", path.display()))
        }
        (None, _) if is_stream => {}
        (None, _) => clear_stale(to, &inputs)?,
    }
    Ok(())
}

fn is_among(path: &Path, others: &[PathBuf]) -> bool {
    others.iter().any(|other| resolved(other) == resolved(path))
}

/// OUT.dec, unless that is an input or would be hidden by OUT.mps.dec, which readers look for first.
fn dec_place(to: &Path, inputs: &[PathBuf]) -> PathBuf {
    let [first, usual] = dec::places(to);
    if first.is_file() || is_among(&usual, inputs) { first } else { usual }
}

fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

fn write_model(plan: &mps::Plan<'_>, to: &Path, out: &mut dyn Write) -> io::Result<()> {
    if !is_gzip(to) {
        return plan.write(out);
    }
    let mut packed = io::BufWriter::new(GzEncoder::new(out, Compression::default()));
    plan.write(&mut packed)?;
    packed.into_inner()?.finish().map(drop)
}

/// Removes an earlier export's .dec file, which would apply to the new model. Other files only get a warning.
fn clear_stale(to: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    for path in dec::places(to).into_iter().filter(|path| path.is_file()) {
        let shown = path.display();
        if !is_among(&path, inputs)
            && load(&path).is_ok_and(|bytes| bytes.starts_with(dec::HEADER.as_bytes()))
        {
            std::fs::remove_file(&path).map_err(|error| {
                Failure::Input(format!("cannot remove {shown}, left by an earlier export: {error}"))
            })?;
            output::tell(&format!("removed {shown}, left by an earlier export"));
        } else {
            let to = to.display();
            output::tell(&format!(
                "note: {shown} is not from this export, but {to} is read with it unless --no-dec is given."
            ));
        }
    }
    Ok(())
}
