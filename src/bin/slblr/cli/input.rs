//! The arguments that name a model, which most commands share.

use std::path::PathBuf;

use slblr::{Input, ReadOptions, Sense};

use super::{Failure, output};

#[derive(clap::Args)]
pub struct Source {
    /// The model: an OR-Library assignment file, which may be gzipped
    pub file: PathBuf,
    /// Maximise the objective, whatever the file says
    #[arg(long)]
    maximize: bool,
    /// Which instance to take from a file that holds several, from 1
    #[arg(long, value_name = "N")]
    instance: Option<usize>,
}

impl Source {
    /// Reads the model, and passes the reader's notes on to standard error.
    pub fn read(&self) -> Result<Input, Failure> {
        let mut options = ReadOptions::default();
        options.instance = self.instance;
        let mut input = slblr::read_file(&self.file, &options)?;
        if self.maximize {
            input.problem.model_mut().set_sense(Sense::Maximize);
        }
        input.notes.iter().for_each(|note| output::tell(&format!("note: {note}")));
        Ok(input)
    }

    /// The files that no output may replace.
    pub fn paths(&self) -> Vec<PathBuf> {
        vec![self.file.clone()]
    }
}
