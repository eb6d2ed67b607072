//! The arguments that name a model, which most commands share.

use std::path::PathBuf;

use super::tuning::choice;
use super::{Failure, output};
use crate::internal::{dec, relaxing_matches, row_families, smps};
use crate::{Format, Input, ReadOptions};

const FORMATS: &[(&str, Format)] = &[
    ("mps", Format::Mps),
    ("lp", Format::Lp),
    ("json", Format::Json),
    ("assignment", Format::Assignment),
    ("sheet", Format::Sheet),
    ("jobshop", Format::JobShop),
    ("fjs", Format::Fjs),
    ("nl", Format::Nl),
    ("mathprog", Format::MathProg),
];

#[derive(clap::Args)]
pub struct Source {
    /// The model: MPS, CPLEX LP, GNU MathProg, AMPL's .nl, an SMPS core file or .smps list, an assignment as numbers or a sheet, a job shop, a JSON schedule or a pglib-uc case. It may be compressed
    pub file: PathBuf,
    /// The .dec file that lists the blocks [default: the one beside an MPS or LP model]
    #[arg(long, value_name = "FILE")]
    dec: Option<PathBuf>,
    /// Ignore the .dec file beside the model
    #[arg(long, conflicts_with = "dec")]
    no_dec: bool,
    /// Price the rows whose names match, in which * stands for any text, and make blocks of the others. It may be repeated
    #[arg(long, value_name = "PATTERN", conflicts_with = "dec")]
    relax: Vec<String>,
    #[command(flatten)]
    pub reading: ReadFlags,
}

/// The flags that decide which model a file stands for.
#[derive(clap::Args)]
pub struct ReadFlags {
    /// What to read the file as [default: told from its content]
    #[arg(long, value_parser = choice(FORMATS))]
    format: Option<Format>,
    /// The data of a MathProg model, in place of any in its own file. It may be repeated
    #[arg(long, value_name = "FILE.dat")]
    data: Vec<PathBuf>,
    /// The SMPS stoch file [default: the one that is listed, or lies beside the core file]
    #[arg(long, value_name = "FILE")]
    stoch: Option<PathBuf>,
    /// The SMPS time file [default: the one that is listed, or lies beside the core or stoch file]
    #[arg(long, value_name = "FILE")]
    time: Option<PathBuf>,
    /// Maximise the objective, whatever the file says
    #[arg(long)]
    pub maximize: bool,
    /// Which instance to take from a file that holds several, from 1
    #[arg(long, value_name = "N")]
    instance: Option<usize>,
}

fn tell_notes(input: &Input) {
    input.notes.iter().for_each(|note| output::tell(&format!("note: {note}")));
}

impl Source {
    /// For a command that needs no blocks.
    pub fn of_model(file: PathBuf, reading: ReadFlags) -> Self {
        Self { file, dec: None, no_dec: true, relax: Vec::new(), reading }
    }

    /// Reads the model with its blocks, and passes the reader's notes on to standard error.
    pub fn read(&self) -> Result<Input, Failure> {
        self.read_silently().inspect(tell_notes)
    }

    pub fn read_silently(&self) -> Result<Input, Failure> {
        self.relaxed(self.read_with_dec()?)
    }

    fn read_with_dec(&self) -> Result<Input, Failure> {
        self.read_with(ReadOptions {
            dec: self.dec.clone(),
            ignore_dec: self.ignores_dec(),
            ..self.options()
        })
    }

    fn ignores_dec(&self) -> bool {
        self.no_dec || !self.relax.is_empty()
    }

    /// The input with the blocks that `--relax` leaves, if that is given.
    pub fn relaxed(&self, mut input: Input) -> Result<Input, Failure> {
        if self.relax.is_empty() {
            return Ok(input);
        }
        let file = self.file.display();
        if input.problem.family.is_some() {
            return Err(Failure::Usage(format!(
                "--relax needs a model that is written in rows, and {file} is none; `slblr export` writes it as one"
            )));
        }
        let model = input.problem.model();
        let blocks = relaxing_matches(model, &self.relax).map_err(|pattern| {
            let families = row_families(model, None);
            let names: Vec<&str> = families.iter().map(|family| family.name.as_str()).collect();
            let hint = if names.is_empty() {
                String::new()
            } else {
                format!("; its families of rows are {}", names.join(", "))
            };
            Failure::Usage(format!("--relax '{pattern}' matches no row of {file}{hint}"))
        })?;
        input.problem.decomposition = Some(blocks);
        Ok(input)
    }

    /// As [`Self::read`], with a schedule written out in rows.
    pub fn read_as_milp(&self) -> Result<Input, Failure> {
        self.read_as_milp_silently().inspect(tell_notes)
    }

    pub fn read_as_milp_silently(&self) -> Result<Input, Failure> {
        let mut input = self.read_with_dec()?;
        if let Some(scheduling) = &input.scheduling {
            let milp = scheduling
                .milp()
                .map_err(|cause| Failure::Input(format!("{}: {cause}", self.file.display())))?;
            if !milp.complete {
                let note = "The MILP ends at a horizon. It holds every schedule that slblr finds, but no longer one.";
                input.notes.push(note.to_owned());
            }
            input.problem = milp.problem;
        }
        self.relaxed(input)
    }

    /// As [`Self::read`], for a command that needs no blocks and so must not fail on a broken .dec file.
    pub fn read_without_dec(&self) -> Result<Input, Failure> {
        let mut options = self.options();
        options.ignore_dec = true;
        self.read_with(options).inspect(tell_notes)
    }

    /// What the flags say, but for those about the .dec file.
    fn options(&self) -> ReadOptions {
        ReadOptions {
            instance: self.reading.instance,
            format: self.reading.format,
            time: self.reading.time.clone(),
            stoch: self.reading.stoch.clone(),
            data: self.reading.data.clone(),
            ..ReadOptions::default()
        }
    }

    fn read_with(&self, options: ReadOptions) -> Result<Input, Failure> {
        if let Some(time) = &self.reading.time
            && !time.exists()
            && time.to_string_lossy().parse::<f64>().is_ok()
        {
            return Err(Failure::Usage(
                "--time names an SMPS time file; a limit in seconds is --time-limit".to_owned(),
            ));
        }
        let input = crate::read_file(&self.file, &options).map_err(|error| {
            let unasked = self.dec.is_none()
                && dec::beside(&self.file).is_some_and(|own| error.file == own.display().to_string());
            let hint = if unasked { " (this file lies beside the model; --no-dec ignores it)" } else { "" };
            Failure::Input(format!("{error}{hint}"))
        })?;
        self.directed(input)
    }

    /// The input, maximised if the flag says so.
    pub fn directed(&self, mut input: Input) -> Result<Input, Failure> {
        if self.reading.maximize {
            input.maximize().map_err(|cause| Failure::Usage(cause.to_owned()))?;
        }
        Ok(input)
    }

    /// The .dec file that was named, or else the one beside the model unless it is to be ignored.
    pub fn dec_path(&self) -> Option<PathBuf> {
        self.dec.clone().or_else(|| dec::beside(&self.file).filter(|_| !self.ignores_dec()))
    }

    /// The named file with its data, and those of the stochastic program that it stands for.
    pub fn model_paths(&self) -> Vec<PathBuf> {
        let mut paths = [std::slice::from_ref(&self.file), &self.reading.data].concat();
        // If they cannot be found, reading will say so before anything is written.
        if let Ok(smps::Found::Program(files)) = smps::find(&self.file, &self.options()) {
            paths.extend(files);
        }
        paths
    }

    /// The files that no output may replace.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.model_paths().into_iter().chain(self.dec_path()).collect()
    }

    /// Whether the .dec file was named, and not just found.
    pub fn names_dec(&self) -> bool {
        self.dec.is_some()
    }
}
