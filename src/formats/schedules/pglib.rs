//! Unit commitment in the JSON of pglib-uc.

use super::json::{Node, Object, string};
use super::{Register, joined};
use crate::families::commitment::{Case, Generator, NOISE, Renewable, Start};
use crate::formats::ReadError;

const MOST_PERIODS: i64 = 10_000;
/// The most generators times periods.
pub const MOST_CELLS: usize = 5_000_000;
/// Rounding may leave the cost points this many MW off a limit, and this share of their cost above a convex curve.
const ROUNDING: (f64, f64) = (1e-6, 1e-9);
const CASE: [&str; 5] = ["time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"];
const GENERATOR: [&str; 16] = [
    "name",
    "must_run",
    "power_output_minimum",
    "power_output_maximum",
    "ramp_up_limit",
    "ramp_down_limit",
    "ramp_startup_limit",
    "ramp_shutdown_limit",
    "time_up_minimum",
    "time_down_minimum",
    "power_output_t0",
    "unit_on_t0",
    "time_up_t0",
    "time_down_t0",
    "startup",
    "piecewise_production",
];

/// Whether an object with this key, and no "problem", is meant as a case.
pub(super) fn is_key(key: &str) -> bool {
    CASE.iter().any(|own| own.eq_ignore_ascii_case(key))
}

/// A number of MW for each period.
fn series(object: &Object<'_>, key: &str, periods: usize) -> Result<Vec<f64>, ReadError> {
    let list = object.need(key)?;
    let items = list.items("period")?;
    if items.len() != periods {
        return Err(
            list.fault(format_args!("\"time_periods\" is {periods}, but this list has {}", items.len()))
        );
    }
    items.iter().map(Node::weight).collect()
}

fn starts(object: &Object<'_>, down_time: usize) -> Result<Vec<Start>, ReadError> {
    let mut starts: Vec<Start> = Vec::new();
    for node in object.list("startup", "start-up category")? {
        let own = node.object(&["lag", "cost"])?;
        let start = Start { lag: own.need("lag")?.time(0)? as usize, cost: own.need("cost")?.weight()? };
        match starts.last() {
            Some(last) if start.lag <= last.lag => {
                return Err(
                    node.fault(format_args!("the lags must rise, but {} follows {}", start.lag, last.lag))
                );
            }
            Some(last) if start.cost < last.cost => {
                let (cold, hot) = (start.cost, last.cost);
                return Err(
                    node.fault(format_args!("a colder start cannot cost less, but {cold} follows {hot}"))
                );
            }
            _ => starts.push(start),
        }
    }
    if starts.len() > 1 && starts[0].lag > down_time.max(1) {
        return Err(object.need("startup")?.fault(format_args!(
            "the first lag is {}, so no category covers a start after the minimum down time of {down_time}",
            starts[0].lag
        )));
    }
    Ok(starts)
}

fn points(object: &Object<'_>, (minimum, maximum): (f64, f64)) -> Result<Vec<(f64, f64)>, ReadError> {
    let nodes: Vec<Node<'_>> = object.list("piecewise_production", "cost point")?.collect();
    let mut points: Vec<(f64, f64)> = Vec::new();
    for (number, node) in nodes.iter().enumerate() {
        let own = node.object(&["mw", "cost"])?;
        let (mut output, cost) = (own.need("mw")?.weight()?, own.need("cost")?.cost()?);
        for (place, which, limit) in [(0, "minimum", minimum), (nodes.len() - 1, "maximum", maximum)] {
            if number == place && (output - limit).abs() > ROUNDING.0 {
                let end = if which == "minimum" { "start" } else { "end" };
                return Err(node.fault(format_args!(
                    "the points must {end} at the {which} of {limit} MW, not at {output}"
                )));
            }
            output = if number == place { limit } else { output };
        }
        match points.last() {
            Some(&last) if last == (output, cost) => continue,
            Some(last) if output <= last.0 => {
                return Err(
                    node.fault(format_args!("the outputs must rise, but {output} MW follows {}", last.0))
                );
            }
            _ => {}
        }
        while let [.., first, middle] = points[..] {
            let excess = middle.1 - first.1 - (cost - first.1) * (middle.0 - first.0) / (output - first.0);
            if excess > ROUNDING.1 * cost.abs().max(first.1.abs()) {
                return Err(node.fault(format_args!(
                    "the costs are not convex: each MW costs {} up to {} MW, and only {} above that",
                    (middle.1 - first.1) / (middle.0 - first.0),
                    middle.0,
                    (cost - middle.1) / (output - middle.0)
                )));
            }
            if excess <= 0.0 {
                break;
            }
            points.pop();
        }
        points.push((output, cost));
    }
    Ok(points)
}

fn generator(name: String, node: &Node<'_>) -> Result<Generator, ReadError> {
    let object = node.object(&GENERATOR)?;
    let amount = |key: &str| object.need(key)?.weight();
    let time = |key: &str| object.need(key)?.time(0).map(|own| own as usize);
    let (minimum, maximum) = (amount("power_output_minimum")?, amount("power_output_maximum")?);
    if minimum > maximum {
        let node = object.need("power_output_minimum")?;
        return Err(node.fault(format_args!("{minimum} MW is above the maximum of {maximum}")));
    }
    let down_time = time("time_down_minimum")?;
    let own = Generator {
        name,
        must_run: object.need("must_run")?.flag()?,
        minimum,
        maximum,
        ramp_up: amount("ramp_up_limit")?,
        ramp_down: amount("ramp_down_limit")?,
        startup_limit: amount("ramp_startup_limit")?,
        shutdown_limit: amount("ramp_shutdown_limit")?,
        up_time: time("time_up_minimum")?,
        down_time,
        was_on: object.need("unit_on_t0")?.flag()?,
        initial_output: amount("power_output_t0")?,
        initial_up: time("time_up_t0")?,
        initial_down: time("time_down_t0")?,
        starts: starts(&object, down_time)?,
        points: points(&object, (minimum, maximum))?,
    };
    if own.was_on && !(minimum - NOISE..=maximum + NOISE).contains(&own.initial_output) {
        return Err(object.need("power_output_t0")?.fault(format_args!(
            "the generator is on, but {} MW is not between its minimum of {minimum} and its maximum of {maximum}",
            own.initial_output
        )));
    }
    if own.must_run && !own.was_on && (own.forced(0) == Some(false) || own.startup_limit < minimum - NOISE) {
        let why = if own.forced(0) == Some(false) {
            "its minimum down time is not over"
        } else {
            "its start-up limit is below its minimum"
        };
        return Err(object
            .need("must_run")?
            .fault(format_args!("the generator must run, but it is off and {why}")));
    }
    Ok(own)
}

fn renewable(name: String, node: &Node<'_>, periods: usize) -> Result<Renewable, ReadError> {
    let object = node.object(&["name", "power_output_minimum", "power_output_maximum"])?;
    let (minimum, maximum) = (
        series(&object, "power_output_minimum", periods)?,
        series(&object, "power_output_maximum", periods)?,
    );
    if let Some(period) = (0..periods).find(|&period| minimum[period] > maximum[period]) {
        let item = &object.need("power_output_minimum")?.items("period")?[period];
        return Err(
            item.fault(format_args!("{} MW is above the maximum of {}", minimum[period], maximum[period]))
        );
    }
    Ok(Renewable { name, minimum, maximum })
}

/// Why no schedule meets a period's demand, if the generators' limits alone show that.
fn shortage(case: &Case, period: usize) -> Option<String> {
    let (demand, reserves) = (case.demand[period], case.reserves[period]);
    let (mut least, mut most) = case.renewable(period);
    for own in &case.generators {
        least += if own.forced(period) == Some(true) { own.minimum } else { 0.0 };
        most += if own.forced(period) == Some(false) { 0.0 } else { own.maximum };
    }
    let shown = |sum: f64| (1e3 * sum).round() / 1e3;
    let with = if demand > most { String::new() } else { format!(" and {reserves} MW of reserves") };
    if demand + reserves > most + 1e-3 {
        return Some(format!(
            "{demand} MW{with} is more than all available generators can give, which is {}",
            shown(most)
        ));
    }
    (demand < least - 1e-3).then(|| {
        format!(
            "{demand} MW is less than the generators that cannot be off must give, which is {}",
            shown(least)
        )
    })
}

pub(super) fn read(root: &Node<'_>, notes: &mut Vec<String>) -> Result<Case, ReadError> {
    let root = root.object(&CASE)?;
    let periods = root.need("time_periods")?.whole(1, MOST_PERIODS)? as usize;
    let (thermal, mut names) = (root.need("thermal_generators")?.map()?, Register::new("generator"));
    let plants = root.or("renewable_generators", None, |node| node.map().map(Some))?;
    let plants = || plants.iter().flat_map(Object::entries);
    match thermal.entries().count() {
        0 => return Err(thermal.node.fault("there must be at least one generator")),
        count if (count + plants().count()).saturating_mul(periods) > MOST_CELLS => {
            return Err(thermal
                .node
                .fault(format_args!("generators times periods must be at most {MOST_CELLS}")));
        }
        _ => {}
    }
    let mut named = |key: &str, node: &Node<'_>| names.add(node.key_as_name(key)?, node);
    let case = Case {
        demand: series(&root, "demand", periods)?,
        reserves: root.or("reserves", vec![0.0; periods], |_| series(&root, "reserves", periods))?,
        generators: thermal
            .entries()
            .map(|(key, node)| generator(named(key, &node)?, &node))
            .collect::<Result<_, _>>()?,
        renewables: plants()
            .map(|(key, node)| renewable(named(key, &node)?, &node, periods))
            .collect::<Result<_, _>>()?,
    };
    if let Some((period, cause)) = (0..periods).find_map(|period| Some((period, shortage(&case, period)?))) {
        return Err(root.need("demand")?.items("period")?[period].fault(cause));
    }
    notes.extend(names.lookalikes());
    Ok(case)
}

pub fn write(case: &Case) -> String {
    let numbers = |values: &[f64]| format!("[{}]", joined(values.iter().map(f64::to_string)));
    let generator = |own: &Generator| {
        let start = |Start { lag, cost }: &Start| format!("{{\"lag\": {lag}, \"cost\": {cost}}}");
        let point = |(output, cost): &(f64, f64)| format!("{{\"mw\": {output}, \"cost\": {cost}}}");
        let numbers = [
            own.must_run.into(),
            own.minimum,
            own.maximum,
            own.ramp_up,
            own.ramp_down,
            own.startup_limit,
            own.shutdown_limit,
            own.up_time as f64,
            own.down_time as f64,
            own.initial_output,
            own.was_on.into(),
            own.initial_up as f64,
            own.initial_down as f64,
        ];
        let lists = [joined(own.starts.iter().map(start)), joined(own.points.iter().map(point))];
        let values = [string(&own.name)]
            .into_iter()
            .chain(numbers.map(|own| own.to_string()))
            .chain(lists.map(|own| format!("[{own}]")));
        let fields = GENERATOR.iter().zip(values).map(|(key, value)| format!("\"{key}\": {value}"));
        format!("{}: {{{}}}", string(&own.name), joined(fields))
    };
    let plant = |own: &Renewable| {
        let (name, minimum, maximum) = (string(&own.name), numbers(&own.minimum), numbers(&own.maximum));
        format!(
            "{name}: {{\"name\": {name}, \"power_output_minimum\": {minimum}, \"power_output_maximum\": {maximum}}}"
        )
    };
    format!(
        "{{\"time_periods\": {},\n\"demand\": {},\n\"reserves\": {},\n\"thermal_generators\": {{\n{}\n}},\n\"renewable_generators\": {{\n{}\n}}}}\n",
        case.demand.len(),
        numbers(&case.demand),
        numbers(&case.reserves),
        case.generators.iter().map(generator).collect::<Vec<_>>().join(",\n"),
        case.renewables.iter().map(plant).collect::<Vec<_>>().join(",\n"),
    )
}
