//! `slblr export`

use std::path::PathBuf;

use slblr::internal::{dec, mps};

use super::Failure;
use super::input::Source;
use super::output::{self, Destination};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The MPS file to write
    #[arg(long, value_name = "OUT.mps")]
    to: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (mut in_use, dec_path) = (arguments.source.paths(), arguments.to.with_extension("dec"));
    let model_file = Destination::new(&arguments.to, &mut in_use)?;
    let dec_file = Destination::new(&dec_path, &mut in_use)?;
    let problem = arguments.source.read()?.problem;
    model_file.write_with(|out| mps::write(problem.model(), out))?;
    output::tell(&format!("wrote {}", arguments.to.display()));
    if let Some(decomposition) = problem.decomposition() {
        dec_file.write_with(|out| dec::write(problem.model(), decomposition, out))?;
        output::tell(&format!("wrote {}", dec_path.display()));
    }
    Ok(())
}
