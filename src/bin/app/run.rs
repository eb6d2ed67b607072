//! What the page knows of one run.

use std::rc::Rc;

use slblr::{Event, Outcome, Progress, Stop};

use crate::engine::Engine;
use crate::protocol::Reply;

#[derive(Default)]
pub struct Run {
    /// The worker, for as long as the run goes on.
    pub engine: Option<Engine>,
    pub samples: Vec<Progress>,
    pub notes: Vec<String>,
    pub outcome: Option<Outcome>,
    pub solution: Option<Rc<str>>,
    pub error: Option<String>,
}

impl Run {
    pub fn hear(&mut self, reply: Reply) {
        let Some(engine) = &self.engine else { return };
        match reply {
            Reply::Ready => {}
            Reply::Unreadable(error) => self.fail(error.to_string()),
            Reply::Refused(message) => self.fail(message),
            Reply::Update(update) => {
                match update.outcome.stop {
                    None => engine.go_on(),
                    Some(_) => self.engine = None,
                }
                for event in update.events {
                    match event {
                        Event::Progress(sample) | Event::Solution(sample) => self.samples.push(sample),
                        Event::Note(note) => self.notes.push(note),
                        _ => {}
                    }
                }
                self.solution = update.solution.map(Rc::from).or(self.solution.take());
                self.outcome = Some(update.outcome);
            }
        }
    }

    fn fail(&mut self, message: String) {
        self.stop();
        self.error = Some(message);
    }

    /// Ends the run with what the last update held.
    pub fn stop(&mut self) {
        self.engine = None;
        if let Some(outcome) = &mut self.outcome {
            outcome.stop.get_or_insert(Stop::Interrupted);
        }
    }
}
