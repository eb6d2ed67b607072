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
    if !if is_packed { &unpacked[..] } else { bytes }.starts_with(keyword.as_bytes()) {
        return None;
    }
    if job.task != Task::Inspect {
        return Some(Reply::Refused(
            "This file is a certificate. To solve its model, choose the model's own file.".to_owned(),
        ));
    }
    let verdict = slblr_verify::verify(bytes, MEMORY);
    let refusal = |refusal: slblr_verify::Refusal| format!("Line {}: {}.", refusal.line, refusal.cause);
    Some(Reply::Verified(verdict.as_ref().map(report).map_err(|error| refusal(error.clone()))))
}
