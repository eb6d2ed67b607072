//! The settings as a form, as parts of an address and as flags. A setting has one name in all three.

use std::time::Duration;

use serde::de::DeserializeOwned;
use yew::prelude::*;

use super::route::{Knobs, Params};
use super::source::Source;
use super::widgets::{Select, TextField, choices};
use crate::web::protocol::{Job, Task};

pub struct Field {
    pub key: &'static str,
    pub label: &'static str,
    help: &'static str,
    /// Each value with its title. The first is the default. A field without choices takes a number.
    choices: &'static [(&'static str, &'static str)],
    placeholder: &'static str,
    /// The methods that it applies to, or none for all.
    methods: &'static [&'static str],
}

const fn number(
    key: &'static str,
    label: &'static str,
    placeholder: &'static str,
    help: &'static str,
) -> Field {
    Field { key, label, help, choices: &[], placeholder, methods: &[] }
}

const fn choice(
    key: &'static str,
    label: &'static str,
    choices: &'static [(&'static str, &'static str)],
    help: &'static str,
) -> Field {
    Field { choices, ..number(key, label, "", help) }
}

impl Field {
    const fn only(self, methods: &'static [&'static str]) -> Self {
        Self { methods, ..self }
    }

    fn applies(&self, params: &Params) -> bool {
        self.methods.is_empty() || self.methods.contains(&method(params).0)
    }
}

const METHODS: &[(&str, &str)] = &[
    ("slblr", "SLBLR"),
    ("slr", "SLR"),
    ("savlr", "SAVLR"),
    ("level", "Incremental subgradient"),
    ("subgradient", "Subgradient"),
];
const FORMATS: &[(&str, &str)] = &[
    ("auto", "Told from the content"),
    ("mps", "MPS"),
    ("lp", "CPLEX LP"),
    ("mathprog", "GNU MathProg"),
    ("json", "Schedule in JSON"),
    ("assignment", "OR-Library assignment"),
    ("sheet", "Assignment sheet"),
    ("jobshop", "Job shop"),
    ("fjs", "Flexible job shop"),
];
/// The settings that change what is read from a file. They belong to that file, and go when another comes.
pub const READING: [&str; 4] = ["format", "instance", "maximize", RELAX];
/// The key of the families of rows to relax, with commas between, and its value for none.
pub const RELAX: &str = "relax";
pub const NO_FAMILY: &str = ",";
pub const WORKERS: &str = "threads";
const AUTO: &str = "automatic";

pub const METHOD: [Field; 1] = [choice("method", "Method", METHODS, "How the prices are updated.")];
pub const FORMAT: [Field; 1] = [choice("format", "Format", FORMATS, "")];
pub const TIME: [Field; 1] =
    [number("time-limit", "Time limit in seconds", "60", "The run ends sooner if it proves its answer.")];
pub const SENSE: [Field; 1] = [choice(
    "maximize",
    "Objective",
    &[("no", "As the file says"), ("yes", "Maximise")],
    "A file that does not say is minimised.",
)];
pub const GENERAL: [Field; 7] = [
    number("instance", "Instance", "1", "Which one to take, from a file that holds several."),
    number("gap", "Gap to stop at", "0.000001", "As a share of the cost: 0.01 stops within 1% of the bound."),
    number("max-iterations", "Iteration limit", "none", "With a limit and a seed, a run repeats exactly."),
    number("seed", "Seed", "0", "Another seed makes other random choices in the search for solutions."),
    number(
        WORKERS,
        "Workers",
        AUTO,
        "How many cores share the blocks, if those take long to solve. At most 16.",
    ),
    choice(
        "prices-only",
        "Work on",
        &[("no", "Solutions and bounds"), ("yes", "The prices only")],
        "The prices alone show how far the Lagrangian bound can rise.",
    ),
    choice(
        "subsolver",
        "Block solver",
        &[("auto", "Automatic"), ("exact", "Exact"), ("crude", "Crude first"), ("crude-only", "Crude only")],
        "Crude rounds each block's LP solution, as in lesson 7.",
    ),
];
pub const PARAMETERS: [Field; 13] = [
    number(
        "first-multipliers",
        "First prices",
        AUTO,
        "One for each coupling row, with commas between, or one for all.",
    ),
    number("first-step", "First step", AUTO, "The size s of the first step."),
    number("first-level", "First level", AUTO, "A guess at the best bound, in place of a first step.")
        .only(&["slblr", "subgradient"]),
    number("zeta", "ζ", "0.667", "The share of the way to the level that it steps, between 0 and 1.")
        .only(&["slblr"]),
    choice(
        "detector",
        "Divergence test",
        &[("auto", "Automatic"), ("half-spaces", "Half-spaces"), ("balls", "Balls")],
        "Half-spaces are those of lesson 5. Balls are far cheaper with many rows.",
    )
    .only(&["slblr"]),
    number("nu", "ν", AUTO, "The larger, the sooner the balls lower the level.").only(&["slblr"]),
    number("slr-m", "M", AUTO, "At least 1. The larger, the more slowly steps shrink.")
        .only(&["slr", "savlr"]),
    number("slr-r", "r", "0.02", "Between 0 and 1. The larger, the sooner steps stop shrinking.")
        .only(&["slr", "savlr"]),
    number("first-penalty", "First penalty ρ", AUTO, "The first charge for each unit of violation.")
        .only(&["savlr"]),
    number("penalty-growth", "Penalty growth β", AUTO, "Above 1. The factor by which ρ rises and falls.")
        .only(&["savlr"]),
    number("delta", "δ", AUTO, "How far above the best value so far the level starts.").only(&["level"]),
    number("path-length", "R", AUTO, "How far the prices may travel without progress before δ is halved.")
        .only(&["level"]),
    number(
        "momentum",
        "Momentum",
        AUTO,
        "From 0 to below 1. The share of their drift that the prices repeat. The papers have 0.",
    ),
];

/// The method's name in flags, and its title.
pub fn method(params: &Params) -> (&'static str, &'static str) {
    *METHODS.iter().find(|known| known.0 == params.text("method")).unwrap_or(&METHODS[0])
}

/// The fields that apply and have been given, with their values.
pub fn given(params: &Params) -> impl Iterator<Item = (&'static Field, &str)> {
    const ALL: [&[Field]; 6] = [&FORMAT, &METHOD, &TIME, &SENSE, &GENERAL, &PARAMETERS];
    let fields = ALL.into_iter().flatten().filter(|field| field.applies(params));
    fields.map(|field| (field, params.text(field.key).trim())).filter(|pair| !pair.1.is_empty())
}

fn word<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_value(text.into()).ok()
}

/// Nothing if `text` is no value for the field.
fn apply(job: &mut Job, key: &str, text: &str) -> Option<()> {
    let real = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let (settings, value) = (&mut job.settings, real(text));
    match key {
        "method" => settings.method = word(text)?,
        "subsolver" => settings.subsolver = word(text)?,
        "detector" => settings.parameters.detector = word(text)?,
        "maximize" => job.maximize = text == "yes",
        "prices-only" => settings.prices_only = text == "yes",
        "format" => job.format = Some(word(text)?),
        "instance" => job.instance = Some(text.parse().ok()?),
        "time-limit" => settings.time_limit = Some(Duration::try_from_secs_f64(value?.min(1e6)).ok()?),
        "max-iterations" => settings.max_iterations = Some(text.parse().ok()?),
        WORKERS => job.workers = text.parse().ok().filter(|count| (1..=16).contains(count))?,
        "gap" => settings.gap = value?,
        "seed" => settings.seed = text.parse().ok()?,
        "first-multipliers" => {
            settings.parameters.first_multipliers = Some(text.split(',').map(real).collect::<Option<_>>()?)
        }
        "first-step" => settings.parameters.first_step = Some(value?),
        "first-level" => settings.parameters.first_level = Some(value?),
        "zeta" => settings.parameters.zeta = Some(value?),
        "nu" => settings.parameters.nu = Some(value?),
        "slr-m" => settings.parameters.slr_m = Some(value?),
        "slr-r" => settings.parameters.slr_r = Some(value?),
        "first-penalty" => settings.parameters.first_penalty = Some(value?),
        "penalty-growth" => settings.parameters.penalty_growth = Some(value?),
        "delta" => settings.parameters.delta = Some(value?),
        "path-length" => settings.parameters.path_length = Some(value?),
        "momentum" => settings.parameters.momentum = Some(value?),
        _ => return None,
    }
    Some(())
}

pub fn job(task: Task, source: &Source, params: &Params) -> Result<Job, String> {
    let relaxed = Some(params.text(RELAX)).filter(|names| !names.is_empty());
    let mut job = Job {
        dec_name: source.dec.as_ref().map(|dec| dec.name.clone()),
        relaxed: relaxed.map(|names| names.split(',').map(str::to_owned).collect()),
        ..Job::new(task, &source.model.name)
    };
    for (field, text) in
        given(params).filter(|(field, _)| task != Task::Inspect || READING.contains(&field.key))
    {
        match apply(&mut job, field.key, text) {
            None if task != Task::Inspect => {
                return Err(format!("The setting “{}” cannot be “{text}”.", field.label));
            }
            _ => {}
        }
    }
    job.settings.validate().map_err(|error| format!("A setting is out of range: {error}."))?;
    Ok(job)
}

/// The command that does the same run natively.
pub fn command_line(source: &Source, params: &Params) -> String {
    let quoted = |word: &str| {
        let plain = word.chars().all(|c| c.is_alphanumeric() || "._-,+".contains(c));
        if plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    let flags = given(params).map(|(field, text)| match (field.key, text) {
        ("maximize" | "prices-only", "yes") => format!(" --{}", field.key),
        ("maximize" | "prices-only", _) => String::new(),
        _ => format!(" --{} {}", field.key, quoted(&text.replace(' ', ""))),
    });
    let chosen = (!params.text(RELAX).is_empty()).then(|| format!("{}.dec", source.model.stem()));
    let dec = chosen
        .or(source.dec.as_ref().map(|dec| dec.name.clone()))
        .into_iter()
        .map(|name| format!(" --dec {}", quoted(&name)));
    let (model, solution) = (quoted(&source.model.name), quoted(&format!("{}.sol", source.model.stem())));
    format!("slblr solve {model}{} --solution {solution}", dec.chain(flags).collect::<String>())
}

/// A reader's message, with the page's controls in place of the flags that it offers.
pub fn in_page_words(message: &str) -> String {
    let named = |text: String, (flag, title): &(&str, &str)| {
        text.replace(&format!("--format {flag}"), &format!("the format “{title}”"))
    };
    FORMATS
        .iter()
        .fold(message.to_owned(), named)
        .replace(". the format", ". The format")
        .replace("--format names another format", "“Format” offers others")
        .replace(" (--data)", "")
        .replace("name that, and give these with --data", "choose that first, or both together")
        .replace("name its --format", "choose its format")
        .replace("--maximize is given", "“Maximise” is chosen as the objective")
}

/// The form's fields that apply, each with its explanation.
pub fn fields(fields: &'static [Field], knobs: &Knobs, id: &str) -> Html {
    let control = |field: &'static Field| {
        let (id, value) = (format!("{id}-{}", field.key), knobs.params.text(field.key).to_owned());
        let (label, help, on_change) = (field.label, field.help, knobs.setter::<String>(field.key));
        match field.choices.first() {
            None => {
                html! { <TextField key={field.key} {id} {label} {help} {value} placeholder={field.placeholder} {on_change} /> }
            }
            Some(default) => {
                let options = choices(field.choices);
                let on_change =
                    on_change.reform(|value: String| if value == default.0 { String::new() } else { value });
                html! { <Select key={field.key} {id} {label} {help} {value} {options} {on_change} /> }
            }
        }
    };
    fields.iter().filter(|field| field.applies(&knobs.params)).map(control).collect()
}
