//! A job's model, as its settings have it read.

use crate::internal::relaxing;
use crate::web::protocol::{Job, Reply};
use crate::{Input, ReadError, ReadOptions, Sense};

pub fn read(job: &Job, bytes: &[u8], dec: &[u8]) -> Result<Input, ReadError> {
    let mut options = ReadOptions::default();
    (options.instance, options.format) = (job.instance, job.format);
    let mut input = crate::read_bytes(&job.name, bytes, &options)?;
    if let Some(name) = &job.dec_name {
        input = input.with_dec(name, dec)?;
    }
    if let Some(names) = job.relaxed.as_ref().filter(|_| input.scheduling.is_none()) {
        let blocks = relaxing(input.problem.model(), names);
        input.problem = input.problem.with_decomposition(blocks);
    }
    if job.maximize {
        // A schedule that is to be maximised is refused by the solver.
        input.maximize().unwrap_or_else(|_| input.problem.model_mut().set_sense(Sense::Maximize));
    }
    Ok(input)
}

pub fn refusal(error: impl ToString) -> Reply {
    Reply::Refused(error.to_string())
}
