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

/// The settings that make the address name the model in Solve, as it is read there.
pub fn model_of_solve(model: &Source, solve: &Params) -> Params {
    let mut params = Params::default();
    model.name_in(&mut params);
    options::READING.iter().for_each(|key| params.set(key, solve.text(key)));
    params
}

/// Makes an address say all that is raced. One without entrants gets those of a preset, and one without a model then
/// gets that in Solve.
pub fn complete(params: &mut Params, in_solve: &Source, solve: &Params) {
    let has_model = Source::is_named_in(params);
    if entrants(params).is_empty() {
        let is_paper = !has_model || params.text("example") == examples::SIX_VARIABLES;
        let preset = Params::parse(PRESETS[usize::from(!is_paper)].1);
        for (key, value) in preset.iter().filter(|(key, _)| is_paper || key.contains('.')) {
            if params.text(key).is_empty() {
                params.set(key, value);
            }
        }
    } else if !has_model {
        model_of_solve(in_solve, solve).iter().for_each(|(key, value)| params.set(key, value));
    }
}

/// The keys whose values suit only one model: how it is read, and the parameters that are in its units.
pub fn keys_of_model() -> Vec<String> {
    let in_units =
        ["first-level", "first-multipliers", "first-step", "first-penalty", "delta", "path-length"];
    let of_entrants = SLOTS.into_iter().flat_map(|slot| in_units.map(|key| format!("{slot}.{key}")));
    options::READING.map(str::to_owned).into_iter().chain(of_entrants).collect()
}

fn entrants(params: &Params) -> Vec<Entrant> {
    let all = SLOTS.into_iter().map(|slot| Entrant { slot, params: params.under(&format!("{slot}.")) });
    all.filter(|entrant| !entrant.params.text("method").is_empty()).collect()
}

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
    pub source: Result<Source, &'static str>,
}

impl Race {
    pub fn new(params: &Params) -> Self {
        let source = Source::from_link(params).unwrap_or(Err("Choose a model to race on."));
        Self { params: params.clone(), entrants: entrants(params), source }
    }

    /// The model's name, with what has been chosen about reading it.
    pub fn model_name(&self) -> String {
        let Ok(Source { model, dec, .. }) = &self.source else { return "no model".to_owned() };
        let relaxed = self.params.text(options::RELAX);
        let mut parts = vec![model.name.clone()];
        parts.extend(self.params.get::<usize>("instance").map(|number| format!("instance {number}")));
        parts.extend((self.params.text("maximize") == "yes").then(|| "maximised".to_owned()));
        parts.extend(match relaxed {
            "" => dec
                .as_ref()
                .filter(|_| self.params.text("example").is_empty())
                .map(|dec| format!("with {}", dec.name)),
            options::NO_FAMILY => Some("relaxing nothing".to_owned()),
            _ => Some(format!("relaxing {}", relaxed.replace(',', " and "))),
        });
        parts.join(", ")
    }

    pub fn knows_best_prices(&self) -> bool {
        let is_as_written = options::READING.iter().all(|key| self.params.text(key).is_empty());
        self.params.text("example") == examples::SIX_VARIABLES && is_as_written
    }

    pub fn watches_prices(&self) -> bool {
        self.knows_best_prices() && self.params.text("measure") == "distance"
    }

    /// Whether some entrants get more work done in an iteration than others.
    pub fn has_unequal_iterations(&self) -> bool {
        let whole =
            self.entrants.iter().filter(|entrant| entrant.params.text("method") == "subgradient").count();
        !self.by_time() && (1..self.entrants.len()).contains(&whole)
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

    pub fn job(&self, entrant: &Entrant) -> Result<Job, String> {
        let source = self.source.as_ref().map_err(|&message| message)?;
        if source.model.oversize.is_some() {
            return Err("This file is too big for the browser.".to_owned());
        }
        let mut params = entrant.params.clone();
        options::READING.iter().for_each(|key| params.set(key, self.params.text(key)));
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
