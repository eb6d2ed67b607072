//! A certificate in pieces, each gzipped by itself. One after another they are a single gzip file.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use slblr_verify::{Refusal, Verdict};

use super::MEMORY;

/// Multipliers gain little from a higher one.
const LEVEL: u32 = 3;

/// Lines that wait in a file without a name, since a proof can be larger than the memory.
pub struct Piece(File);

impl Piece {
    pub fn new() -> io::Result<Self> {
        tempfile::tempfile().map(Self)
    }

    pub fn fill<T>(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let Self(file) = self;
        let mut out = BufWriter::new(GzEncoder::new(file, Compression::new(LEVEL)));
        let result = write(&mut out)?;
        out.into_inner().map_err(|error| error.into_error())?.finish().map(|_| result)
    }

    fn read(&self) -> io::Result<&File> {
        let Self(file) = self;
        Seek::rewind(&mut &*file).map(|()| file)
    }
}

/// A bound as it is written, and all lines that follow it.
pub struct Proof {
    pub bound: String,
    pub lines: Piece,
}

impl Proof {
    pub fn value(&self) -> f64 {
        self.bound.parse().expect("it is a decimal or an infinity")
    }

    /// The whole file, given the model and the solution.
    pub fn after<'a>(&'a self, head: &'a Piece) -> io::Result<impl Read + 'a> {
        let mut claim = GzEncoder::new(Vec::new(), Compression::new(LEVEL));
        writeln!(claim, "bound {}", self.bound)?;
        Ok(head.read()?.chain(io::Cursor::new(claim.finish()?)).chain(self.lines.read()?))
    }

    pub fn verify(&self, head: &Piece) -> io::Result<Result<Verdict, Refusal>> {
        Ok(slblr_verify::verify(BufReader::new(self.after(head)?), MEMORY))
    }
}
