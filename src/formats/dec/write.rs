//! Writes a .dec file for the MPS file of the same model.

use std::io::{self, Write};

use crate::formats::mps::Plan;
use crate::model::{Decomposition, Model};

/// The first line, by which an export knows the files of earlier ones.
pub const HEADER: &str = "\\ slblr decomposition, version 1";

pub fn write(model: &Model, decomposition: &Decomposition, out: &mut dyn Write) -> io::Result<()> {
    let plan = Plan::new(model);
    let names = &plan.model.row_names;
    let mut coupling = vec![true; plan.model.row_count()];
    decomposition.blocks.iter().flatten().for_each(|&row| coupling[row] = false);
    let write_coupling = |out: &mut dyn Write| {
        writeln!(out, "MASTERCONSS")?;
        names.iter().zip(&coupling).filter(|row| *row.1).try_for_each(|(name, _)| writeln!(out, "{name}"))
    };
    // Ahead of all rows, the keyword cannot be taken for a row of the same name.
    let coupling_first = names.iter().any(|name| name == "MASTERCONSS");

    writeln!(out, "{HEADER}\nPRESOLVED\n0\nNBLOCKS\n{}", decomposition.blocks.len())?;
    if coupling_first {
        write_coupling(out)?;
    }
    for (rows, label) in decomposition.blocks.iter().zip(1..) {
        writeln!(out, "BLOCK {label}")?;
        rows.iter().try_for_each(|&row| writeln!(out, "{}", names.get(row)))?;
    }
    if coupling_first { Ok(()) } else { write_coupling(out) }
}
