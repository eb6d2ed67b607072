//! A file that is a certificate is verified in place of being inspected.

use std::io::Read;

use flate2::read::MultiGzDecoder;

use crate::certify::{report, text};
use crate::web::protocol::{Job, Reply, Task};

/// A browser gives a worker less than the command line has.
const MEMORY: usize = 400_000_000;

pub fn answer(job: &Job, bytes: &[u8]) -> Option<Reply> {
    let (keyword, _) = text::FIRST_LINE.split_once(' ')?;
    let mut unpacked = vec![0; keyword.len()];
    let is_packed = MultiGzDecoder::new(bytes).read_exact(&mut unpacked).is_ok();
    let start = if is_packed { &unpacked[..] } else { bytes };
    if !start.starts_with(keyword.as_bytes()) {
        return None;
    }
    if job.task != Task::Inspect {
        return Some(Reply::Refused(
            "This file is a certificate. To solve its model, choose the model's own file.".to_owned(),
        ));
    }
    Some(Reply::Verified(match slblr_verify::verify(bytes, MEMORY) {
        Ok(verdict) => Ok(report(&verdict)),
        Err(refusal) => Err(format!("Line {}: {}.", refusal.line, refusal.cause)),
    }))
}
