//! A race as its address describes it. Each entrant's settings stand under its slot: `a.method=slr&a.slr-m=40`.

use crate::internal::SIX_VARIABLE_MULTIPLIERS;
use crate::web::page::route::Params;
use crate::web::page::source::Source;
use crate::web::page::{examples, options};
use crate::web::protocol::{Job, Task};

pub const SLOTS: [&str; 5] = ["a", "b", "c", "d", "e"];

/// The first is Figure 2 of the paper, with its ζ, R and δ. Its text gives no M and r, so those are ours.
pub const PRESETS: [(&str, &str); 4] = [
    (
        "The paper's comparison",
        "example=six-variables&measure=distance&limit=1000&a.method=slblr&a.zeta=0.5&a.first-level=30\
         &b.method=slr&b.slr-m=40&b.slr-r=0.02&c.method=level&c.delta=24&c.path-length=0.25",
    ),
    (
        "Five methods, untuned",
        "example=assignment-d-10-100-1&limit=5000&a.method=slblr&b.method=slr&c.method=level&d.method=savlr&e.method=subgradient",
    ),
    (
        "Does ζ matter?",
        "example=assignment-d-10-100-1&limit=5000&a.method=slblr&a.zeta=0.25&b.method=slblr&b.zeta=0.5&c.method=slblr&c.zeta=0.8",
    ),
    (
        "Two full solves",
        "example=assignment-e-20-400-1&measure=solve&by=time&limit=3&a.method=slblr&b.method=subgradient",
    ),
];

#[derive(Clone, PartialEq)]
pub struct Entrant {
    pub slot: &'static str,
    params: Params,
}

impl Entrant {
    pub fn title(&self) -> String {
        let tuned = options::given(&self.params).filter(|(field, _)| field.key != "method");
        let name =
            |label: &str| if label.chars().count() > 1 { label.to_lowercase() } else { label.to_owned() };
        tuned.fold(options::method(&self.params).1.to_owned(), |title, (field, value)| {
            format!("{title}, {} {value}", name(field.label))
        })
    }

    pub fn short_title(&self, race: &Race) -> String {
        let method = options::method(&self.params);
        let alike = race.entrants.iter().filter(|other| options::method(&other.params) == method).count();
        if alike > 1 { self.title() } else { method.1.to_owned() }
    }
}

#[derive(Clone, PartialEq)]
pub struct Race {
    params: Params,
    pub entrants: Vec<Entrant>,
}

impl Race {
    pub fn new(params: &Params) -> Self {
        let entrants =
            SLOTS.into_iter().map(|slot| Entrant { slot, params: params.under(&format!("{slot}.")) });
        Self {
            params: params.clone(),
            entrants: entrants.filter(|entrant| !entrant.params.text("method").is_empty()).collect(),
        }
    }

    /// The model that the address names, or else `own`.
    pub fn source(&self, own: &Source) -> Source {
        Source::from_link(&self.params).and_then(Result::ok).unwrap_or_else(|| own.clone())
    }

    /// `params` with the settings for reading the model: those of its link, or else those of the Solve view.
    pub fn with_reading(&self, mut params: Params, own: &Params) -> Params {
        let given = if Source::from_link(&self.params).is_some() { &self.params } else { own };
        options::READING.iter().for_each(|key| params.set(key, given.text(key)));
        params
    }

    pub fn knows_best_prices(&self) -> bool {
        self.params.text("example") == examples::SIX_VARIABLES
    }

    pub fn watches_prices(&self) -> bool {
        self.knows_best_prices() && self.params.text("measure") == "distance"
    }

    pub fn solves(&self) -> bool {
        self.params.text("measure") == "solve"
    }

    pub fn by_time(&self) -> bool {
        self.params.text("by") == "time" && !self.watches_prices()
    }

    pub fn default_limit(&self) -> &'static str {
        if self.by_time() { "5" } else { "2000" }
    }

    pub fn job(&self, entrant: &Entrant, source: &Source, own: &Params) -> Result<Job, String> {
        if let Some(Err(message)) = Source::from_link(&self.params) {
            return Err(message.to_owned());
        }
        let mut params = self.with_reading(entrant.params.clone(), own);
        let limit = Some(self.params.text("limit").trim())
            .filter(|limit| !limit.is_empty())
            .unwrap_or(self.default_limit());
        params.set(if self.by_time() { "time-limit" } else { "max-iterations" }, limit);
        let task = if self.watches_prices() { Task::Approach(SIX_VARIABLE_MULTIPLIERS) } else { Task::Solve };
        let mut job = options::job(task, source, &params)?;
        job.settings.prices_only = !self.solves();
        Ok(job)
    }
}
