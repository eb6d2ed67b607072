//! From names and values, as Python's keywords and AMPL's options have them, to the flags of `slblr solve`.

use clap::{Arg, ArgAction, Args, Command, FromArgMatches};

use super::solve::Arguments;
use crate::backend::options::{accepts_option, option_kind};

/// What HiGHS, and the solvers of AMPL, call some of the settings.
const SYNONYMS: [(&str, &[&str]); 7] = [
    ("time_limit", &["timelimit", "timelim", "lim:time"]),
    ("gap", &["mip_rel_gap", "mipgap", "mip:gap"]),
    ("absolute_gap", &["mip_abs_gap", "mipgapabs", "mip:gapabs"]),
    ("target", &["objective_target"]),
    ("threads", &["tech:threads"]),
    ("seed", &["random_seed"]),
    ("log", &["log_file", "logfile"]),
];

/// Whether a value says yes or no, if it does.
pub fn truth(value: &str) -> Option<bool> {
    match value.to_ascii_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Some(true),
        "false" | "0" | "no" | "off" => Some(false),
        _ => None,
    }
}

fn as_flag(flag: &Arg, name: &str, value: &str) -> Option<String> {
    match truth(value) {
        Some(is_on) if !flag.get_action().takes_values() => is_on.then(|| format!("--{name}")),
        // To other solvers, 0 threads are as many as there are cores.
        _ if value == "false" || (name, value) == ("threads", "0") => None,
        _ => Some(format!("--{name}={value}")),
    }
}

/// Some of HiGHS's switches are truth values, and others are words.
fn as_highs_option(name: &str, value: &str) -> String {
    let word = truth(value).map(|is_on| if is_on { "on" } else { "off" });
    format!("--highs-option={name}={}", word.filter(|_| !accepts_option(name, value)).unwrap_or(value))
}

/// A name that is neither a flag nor an option of HiGHS is an error. Of a setting that is given twice, the last counts.
pub fn arguments(file: &std::ffi::OsStr, keywords: &[(String, String)]) -> Result<Arguments, clap::Error> {
    let command = Arguments::augment_args(Command::new("slblr").no_binary_name(true).disable_help_flag(true));
    let mut words: Vec<(String, Option<String>)> = Vec::new();
    for (given, value) in keywords {
        let synonym = SYNONYMS.iter().find(|(_, others)| others.contains(&given.as_str()));
        let name = synonym.map_or(given.as_str(), |&(name, _)| name).replace('_', "-");
        let is_called_so = |flag: &&Arg| {
            flag.get_long_and_visible_aliases().is_some_and(|names| names.contains(&name.as_str()))
        };
        let flag = command.get_arguments().find(is_called_so);
        let word = match flag {
            Some(flag) => as_flag(flag, &name, value),
            None if option_kind(given).is_some() => Some(as_highs_option(given, value)),
            None => (value != "false").then(|| format!("--{name}={value}")),
        };
        let is_repeatable = flag.is_some_and(|flag| {
            matches!(flag.get_action(), ArgAction::Append) && flag.get_value_delimiter().is_none()
        });
        words.retain(|(earlier, _)| is_repeatable || *earlier != name);
        words.push((name, word));
    }
    let words =
        words.into_iter().filter_map(|(_, word)| word).map(Into::into).chain(["--".into(), file.to_owned()]);
    Arguments::from_arg_matches(&command.try_get_matches_from(words)?)
}

/// The command line's complaint about a flag, as one about a keyword.
pub fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let lines: Vec<&str> =
        lines.map(str::trim).filter(|line| !line.is_empty() && !line.contains("to pass")).collect();
    let text = lines.join("; ");
    let mut pieces = text.trim_start_matches("error: ").split("--");
    let mut complaint = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(
            piece.find(|letter: char| !letter.is_ascii_lowercase() && letter != '-').unwrap_or(piece.len()),
        );
        let placeholder = rest.strip_prefix(" <").and_then(|rest| rest.split_once('>'));
        complaint += &(name.replace('-', "_") + placeholder.map_or(rest, |(_, after)| after));
    }
    complaint
}
