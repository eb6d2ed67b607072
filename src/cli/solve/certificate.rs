//! `--certificate`

use super::Finished;
use crate::certify::{Certificate, Claim, certify};
use crate::cli::Failure;
use crate::cli::log::Log;
use crate::cli::output::Destination;
use crate::cli::summary::number;
use crate::internal::explain;
use crate::{Interrupt, Phase};

impl Finished {
    /// The inner error says why there is none.
    fn certificate(&self, interrupt: &Interrupt) -> std::io::Result<Result<Certificate, String>> {
        let Some(snapshot) = self.snapshot.as_deref() else {
            return Ok(Err("the run has no bound".to_owned()));
        };
        let family = self.subject.scheduling.as_deref().map(|family| family as _);
        certify(&Claim {
            snapshot,
            outcome: &self.outcome,
            family,
            threads: self.settings.threads,
            interrupt,
        })
    }

    /// Why a certificate has not reached the run's bound.
    fn obstacle(&self, interrupt: &Interrupt) -> &'static str {
        let model = self.snapshot.as_ref().map(|snapshot| &*snapshot.model);
        if interrupt.is_requested() {
            "the proof was interrupted"
        } else if model.is_some_and(|model| !model.conditions.is_empty()) {
            "the rest is the word of a custom subproblem"
        } else if model.is_some_and(|model| explain(model, None).is_some()) {
            "routes are left out"
        } else if self.outcome.bound_by == Some(Phase::Backend) {
            "the rest is the word of the back end, which leaves no proof"
        } else {
            "the rest comes from blocks or a search for which no proof was found, or none in time"
        }
    }

    pub(super) fn write_certificate(
        &mut self,
        file: &Destination,
        interrupt: &Interrupt,
        log: &mut Log<'_>,
    ) -> Result<(), Failure> {
        let made = log.during("making the certificate", || self.certificate(interrupt));
        let failure = |error| {
            Failure::Input(format!(
                "cannot make {} in the folder for temporary files: {error}",
                file.shown().display()
            ))
        };
        let certificate = match made.map_err(failure)? {
            Ok(certificate) => certificate,
            Err(cause) => {
                self.warn(&format!("No certificate was written, since {cause}."), log);
                return Ok(());
            }
        };
        file.write_with(|out| certificate.write(out))?;
        self.certified_bound = Some(certificate.bound);
        if !certificate.is_complete {
            let bound = number(Some(certificate.bound));
            self.warn(&format!("Only the bound {bound} is certified: {}.", self.obstacle(interrupt)), log);
        }
        Ok(())
    }
}
