//! Decomposition files, as GCG and SCIP use them.

use std::io::{self, Write};

use crate::model::{Decomposition, Model};

pub fn write(model: &Model, decomposition: &Decomposition, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "PRESOLVED\n0\nNBLOCKS\n{}", decomposition.blocks.len())?;
    let mut coupling = vec![true; model.row_count()];
    for (rows, label) in decomposition.blocks.iter().zip(1..) {
        writeln!(out, "BLOCK {label}")?;
        for &row in rows {
            coupling[row] = false;
            writeln!(out, "{}", model.row_names.get(row))?;
        }
    }
    writeln!(out, "MASTERCONSS")?;
    model.row_names.iter().zip(coupling).filter(|row| row.1).try_for_each(|(name, _)| writeln!(out, "{name}"))
}
