//! Readers and writers. The format of a file is recognised from its content.
//!
//! The crates `lp_parser_rs` and `mps` are not used, since they reject plain files of other solvers' test suites. The
//! former also skips quadratic parts, and minimises PuLP's maximisations.

mod bare;
mod builder;
mod checkpoint;
pub mod dec;
pub mod duals;
mod error;
mod format;
mod layout;
mod lp;
pub mod mathprog;
mod misspelling;
pub mod mps;
pub mod nl;
mod notation;
mod number;
mod numbers;
pub mod orlib;
pub mod prices;
mod reading;
mod recognise;
pub mod schedules;
mod sheet;
pub mod smps;
pub mod solution;
pub mod tables;
pub mod text;
pub mod trace;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use checkpoint::Checkpoint;
use checkpoint::Fingerprint;
pub use error::ReadError;
pub use format::Format;
use reading::{Misfit, Reading, chosen};
use recognise::{Start, recognise};
use schedules::classic;

use crate::engine::Problem;
use crate::model::Sense;
use crate::structures::packing::assignment::Assignment;
use crate::structures::scenarios::program::Program;
use crate::structures::schedule::Scheduling;

/// What a file held.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// The problem to solve.
    pub problem: Problem,
    /// Choices that the reader made, which a person should hear of.
    pub notes: Vec<String>,
    /// The instance as its family knows it, for drawing.
    #[doc(hidden)]
    pub assignment: Option<Assignment>,
    #[doc(hidden)]
    pub scheduling: Option<Arc<dyn Scheduling>>,
    #[doc(hidden)]
    pub program: Option<Arc<Program>>,
    /// Given for a model in MathProg.
    #[doc(hidden)]
    pub script: Option<Arc<mathprog::Script>>,
    text_fingerprint: Option<Fingerprint>,
}

impl Input {
    /// An input that no file held.
    #[doc(hidden)]
    pub fn of(problem: Problem, notes: Vec<String>) -> Self {
        Self {
            problem,
            notes,
            assignment: None,
            scheduling: None,
            program: None,
            script: None,
            text_fingerprint: None,
        }
    }

    fn of_schedule(scheduling: Arc<dyn Scheduling>, notes: Vec<String>) -> Self {
        Self { scheduling: Some(scheduling.clone()), ..Self::of(Problem::of_family(scheduling), notes) }
    }

    fn of_smps(files: [smps::File<'_>; 3], options: &ReadOptions) -> Result<Self, ReadError> {
        let (program, notes) = smps::read(files, options.format)?;
        let (program, fingerprint) =
            (Arc::new(program), Fingerprint::of_text(&files.map(|own| own.text).join("\n")));
        Ok(Self {
            program: Some(program.clone()),
            text_fingerprint: Some(fingerprint),
            ..Self::of_schedule(program, notes)
        })
    }

    /// Takes each file's name and text, with the model's first.
    fn of_mathprog(files: &[(&str, &str)], options: &ReadOptions) -> Result<Self, ReadError> {
        let (script, model, notes) = mathprog::Script::read(files)?;
        let input = Self { script: Some(Arc::new(script)), ..Self::of(Problem::new(model), notes) };
        chosen(vec![input], options).map(|(input, _)| input).map_err(|error| error.in_file(files[0].0))
    }

    /// Turns the objective's direction, or says why that cannot be done.
    #[doc(hidden)]
    pub fn maximize(&mut self) -> Result<(), &'static str> {
        match self.program.as_ref().map(|own| Arc::new(own.maximised())) {
            Some(own) => {
                self.text_fingerprint.iter_mut().for_each(|own| own.add(*b"max"));
                self.scheduling = Some(own.clone());
                (self.problem, self.program) = (Problem::of_family(own.clone()), Some(own));
            }
            None if self.scheduling.is_some() => return Err("a schedule's cost cannot be maximised"),
            None => self.problem.model_mut().set_sense(Sense::Maximize),
        }
        Ok(())
    }

    fn of_assignment(instance: Assignment, notes: Vec<String>) -> Self {
        let input = Self::of(instance.problem(), notes);
        Self { assignment: Some(instance), ..input }
    }

    /// Takes the blocks from a .dec file's contents, in place of any it had. `name` is only for messages.
    pub fn with_dec(mut self, name: &str, bytes: &[u8]) -> Result<Self, ReadError> {
        if self.scheduling.is_some() {
            let what = if self.program.is_some() { "a stochastic program" } else { "a schedule" };
            return Err(
                ReadError::whole(format!("{what} has its own blocks, and takes no .dec file")).in_file(name)
            );
        }
        let (decomposition, notes) = dec::read(name, bytes, self.problem.model())?;
        self.problem = self.problem.with_decomposition(decomposition);
        self.notes.extend(notes);
        Ok(self)
    }
}

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which instance to take, from 1, of a file that holds several. The default is the first.
    pub instance: Option<usize>,
    /// The .dec file that [`read_file`] takes the blocks from. The default is the one beside an MPS or LP
    /// model, if there is one.
    pub dec: Option<PathBuf>,
    /// Do not look for a .dec file beside the model.
    pub ignore_dec: bool,
    /// What to read the file as. The default is to tell that from its content.
    pub format: Option<Format>,
    /// The SMPS time file that [`read_file`] reads a core file with. The default is the one that a .smps file lists, or
    /// that lies beside the core file or the stoch file.
    pub time: Option<PathBuf>,
    /// The SMPS stoch file, likewise.
    pub stoch: Option<PathBuf>,
    /// The files of data that [`read_file`] reads a MathProg model with, in place of any data in its own file.
    pub data: Vec<PathBuf>,
}

/// Reads a problem from a file in any [`Format`], with the blocks of its .dec file. An SMPS core file is read with the
/// time and stoch files beside it, and a .smps file stands for the three that it lists.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input, ReadError> {
    let path = path.as_ref();
    let name = path.display().to_string();
    let mut input = match smps::find(path, options)? {
        _ if !options.data.is_empty() => read_with_data(path, options)?,
        smps::Found::Program(paths) => read_smps(&paths, options)?,
        smps::Found::Alone(note) => {
            let mut input = read_contents(&name, &load(path)?, options, Some(path))?;
            // The file may itself be the three joined.
            input.notes.extend(note.filter(|_| input.program.is_none()));
            input
        }
    };
    let mut dec = options.dec.clone();
    if dec.is_none()
        && !options.ignore_dec
        && input.problem.decomposition().is_none()
        && input.scheduling.is_none()
    {
        dec = dec::beside(path);
        let note =
            |dec: &PathBuf| format!("The blocks are those of {}, found beside the model.", dec.display());
        input.notes.extend(dec.as_ref().map(note));
    }
    match dec {
        Some(dec) => input.with_dec(&dec.display().to_string(), &load(&dec)?),
        None => Ok(input),
    }
}

fn is_mathprog(name: &str, text: &str, options: &ReadOptions) -> bool {
    let has_ending =
        || ["mod", "gmpl"].contains(&&*text::ending(Path::new(name))) && recognise(text).is_err();
    options.format.map_or_else(|| mathprog::opens(text) || has_ending(), |format| format == Format::MathProg)
}

fn read_with_data(path: &Path, options: &ReadOptions) -> Result<Input, ReadError> {
    let mut files = Vec::new();
    for path in [path].into_iter().chain(options.data.iter().map(PathBuf::as_path)) {
        let name = path.display().to_string();
        let text = text::decode(&load(path)?).map_err(|error| error.in_file(&name))?.into_owned();
        files.push((name, text));
    }
    let (name, text) = &files[0];
    if !is_mathprog(name, text, options) {
        return Err(ReadError::whole("only a model in MathProg takes --data, and this is none").in_file(name));
    }
    Input::of_mathprog(
        &Vec::from_iter(files.iter().map(|(name, text)| (name.as_str(), text.as_str()))),
        options,
    )
}

fn read_smps(paths: &[PathBuf; 3], options: &ReadOptions) -> Result<Input, ReadError> {
    let (names, mut texts) = (paths.each_ref().map(|path| path.display().to_string()), Vec::new());
    for (path, name) in paths.iter().zip(&names) {
        texts.push(text::decode(&load(path)?).map_err(|error| error.in_file(name))?.into_owned());
    }
    Input::of_smps(
        [0, 1, 2].map(|part| smps::File { name: &names[part], text: &texts[part], lines_above: 0 }),
        options,
    )
}

/// Reads a problem from a file's contents. `name` is only for messages.
///
/// No file is opened: give a .dec file's contents to [`Input::with_dec`].
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Input, ReadError> {
    read_contents(name, bytes, options, None)
}

/// With a `path`, an .nl file gets the names that lie beside it.
fn read_contents(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    path: Option<&Path>,
) -> Result<Input, ReadError> {
    if let Some(kind) = text::workbook(bytes).map_err(|error| error.in_file(name))? {
        return sheet::read_workbook(kind, bytes, options).map_err(|error| error.in_file(name));
    }
    let decoded = text::decode_with_note(bytes);
    if let Some(contents) = nl::contents(name, bytes, decoded.as_ref().ok().map(|(text, _)| &**text), options)
    {
        let names = path.map(nl::Names::beside).transpose()?.unwrap_or_default();
        let only = nl::read(&contents, names).and_then(|input| chosen(vec![input], options));
        return only.map(|(input, _)| input).map_err(|error| error.in_file(name));
    }
    let (text, note) = decoded.map_err(|error| error.in_file(name))?;
    if is_mathprog(name, &text, options) {
        let mut input = Input::of_mathprog(&[(name, &text)], options)?;
        input.notes.extend(note);
        return Ok(input);
    }
    if let Some(files) =
        smps::split(name, &text).filter(|_| matches!(options.format, None | Some(Format::Mps | Format::Lp)))
    {
        return Input::of_smps(files, options);
    }
    let mut input = parse(name, &text, options)
        .map_err(|error| smps::advice(name, &text).map_or(error, ReadError::whole).in_file(name))?;
    if smps::Part::of(Path::new(name)) == Some(smps::Part::Core) {
        input.notes.push(
            "This core file has no .tim and .sto file with it, so it is solved as a plain model.".to_owned(),
        );
    }
    input.notes.extend(note);
    input.text_fingerprint = input.scheduling.as_ref().map(|_| Fingerprint::of_text(&text));
    Ok(input)
}

/// For the page's lessons, which would otherwise have to download every reader.
pub fn read_lp(text: &str) -> Result<crate::model::Model, ReadError> {
    lp::read(text).map(|own| own.0)
}

/// A file's bytes, if there are not too many.
pub fn load(path: &Path) -> Result<Vec<u8>, ReadError> {
    let unreadable = |error: std::io::Error| ReadError::whole(format!("cannot be read: {error}"));
    let read = || {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > text::LARGEST_FILE {
            return Err(text::too_large());
        }
        let mut bytes = Vec::new();
        file.take(text::LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    };
    read().map_err(|error| error.in_file(&path.display().to_string()))
}

fn parse(name: &str, text: &str, options: &ReadOptions) -> Result<Input, ReadError> {
    let start = match options.format {
        Some(Format::Mps) => Ok(Start::Mps),
        Some(Format::Lp) => Ok(Start::Lp),
        Some(Format::Json) => Ok(Start::Json),
        Some(_) => Ok(Start::Numbers(text.lines().position(numbers::starts_with_number).unwrap_or(0))),
        None => recognise(text),
    };
    let told =
        |result: Result<Reading, Misfit>| result.map(Reading::told).map_err(|misfit| misfit.told(options));
    let of_model = |(model, notes)| Input::of(Problem::new(model), notes);
    let input = match start {
        Ok(Start::Numbers(title_lines)) => return told(parse_numbers(name, text, title_lines, options)),
        Ok(Start::Json) => schedules::read(text),
        Ok(Start::Mps) => mps::read(text).map(of_model),
        Ok(Start::Lp) => lp::read(text).map(of_model),
        Err(unknown) => {
            // JSON below a comment has enough commas to pass for a sheet.
            let has_comment = text.trim_start().starts_with("//");
            return match classic::banner_lines(text) {
                Some(title_lines) => told(parse_numbers(name, text, title_lines, options)),
                None if !has_comment && sheet::is_likely(text, 0) => told(sheet::read(text, options)),
                None => sheet::read(text, options).map(Reading::told).map_err(|_| unknown),
            };
        }
    };
    match input {
        Ok(input) => chosen(vec![input], options).map(|only| only.0),
        // A sheet's first cell may be "Minimum cost" or "NAME".
        Err(error) if options.format.is_none() && sheet::is_likely(text, 0) => {
            sheet::read(text, options).map(Reading::told).map_err(|_| error)
        }
        Err(error) => Err(error),
    }
}

/// Reads a file whose numbers start below so many lines. Words among them make it a sheet or a job shop.
fn parse_numbers(
    name: &str,
    text: &str,
    title_lines: usize,
    options: &ReadOptions,
) -> Result<Reading, Misfit> {
    let misfit = match bare::read(name, text, title_lines, options) {
        Err(misfit) => misfit,
        reading => return reading,
    };
    let may_be = |formats: &[Format]| options.format.is_none_or(|format| formats.contains(&format));
    if let Some(banner) = classic::banner_lines(text).filter(|_| may_be(&[Format::JobShop])) {
        return classic::read(numbers::Numbers::new(text, banner), options);
    }
    if !may_be(&[Format::Sheet, Format::Assignment]) {
        return Err(misfit);
    }
    let has_numbers = text.lines().any(numbers::starts_with_number);
    let is_sheet =
        options.format == Some(Format::Sheet) || !has_numbers || sheet::is_likely(text, title_lines);
    let has_words = || {
        text.lines().skip(title_lines).any(|line| !numbers::is_blank(line) && !numbers::is_all_numbers(line))
    };
    match is_sheet || has_words() {
        true => sheet::read(text, options).map_err(|own| if is_sheet { own } else { misfit }),
        false => Err(misfit),
    }
}
