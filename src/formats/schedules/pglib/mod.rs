//! Unit commitment in the JSON of pglib-uc.

mod cost_curve;
mod rounding;

use self::rounding::{Mended, is_near_cost, is_near_output};
use super::json::{Node, Object, string};
use super::{Register, joined};
use crate::formats::ReadError;
use crate::structures::commitment::{Case, Generator, Renewable, Start};

const MOST_PERIODS: i64 = 10_000;
/// The most generators times periods.
pub const MOST_CELLS: usize = 5_000_000;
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

/// The items of a list that has one for each period.
fn by_period<'a>(object: &Object<'a>, key: &str, periods: usize) -> Result<Vec<Node<'a>>, ReadError> {
    let list = object.need(key)?;
    let items = list.items("period")?;
    if items.len() != periods {
        return Err(
            list.fault(format_args!("\"time_periods\" is {periods}, but this list has {}", items.len()))
        );
    }
    Ok(items)
}

/// A number of MW for each period.
fn series(
    object: &Object<'_>,
    key: &str,
    periods: usize,
    mended: &mut Mended,
) -> Result<Vec<f64>, ReadError> {
    by_period(object, key, periods)?.iter().map(|node| mended.amount(node)).collect()
}

fn minimum(node: &Node<'_>, maximum: f64, mended: &mut Mended) -> Result<f64, ReadError> {
    match mended.amount(node)? {
        minimum if minimum <= maximum => Ok(minimum),
        minimum if is_near_output(minimum, maximum) => {
            Ok(mended.change(node, minimum, maximum, "the maximum"))
        }
        minimum => Err(node.fault(format_args!("{minimum} MW is above the maximum of {maximum}"))),
    }
}

/// A start-up or shut-down limit. Just below the minimum, it would forbid every start or stop.
fn switching_limit(node: &Node<'_>, minimum: f64, mended: &mut Mended) -> Result<f64, ReadError> {
    let limit = mended.amount(node)?;
    let is_just_below = limit < minimum && is_near_output(limit, minimum);
    Ok(if is_just_below { mended.change(node, limit, minimum, "the minimum") } else { limit })
}

/// That of a generator which is on at first.
fn initial_output(node: &Node<'_>, generator: &Generator, mended: &mut Mended) -> Result<f64, ReadError> {
    let Generator { initial_output: output, minimum, maximum, shutdown_limit, .. } = *generator;
    let within = output.clamp(minimum, maximum);
    if !is_near_output(output, within) {
        return Err(node.fault(format_args!(
            "the generator is on, but {output} MW is not between its minimum of {minimum} and its maximum of {maximum}"
        )));
    }
    // Just above this limit, it could not stop at once.
    if (minimum..within).contains(&shutdown_limit) && is_near_output(output, shutdown_limit) {
        return Ok(mended.change(node, output, shutdown_limit, "the shut-down limit"));
    }
    Ok(mended.change(node, output, within, "the nearest output within the limits"))
}

fn starts(object: &Object<'_>, down_time: usize, mended: &mut Mended) -> Result<Vec<Start>, ReadError> {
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
            Some(last) if start.cost < last.cost && is_near_cost(start.cost, last.cost, 0.0) => {
                let cost = mended.change(&node, start.cost, last.cost, "the cost of the hotter start");
                starts.push(Start { cost, ..start });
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

fn generator(name: String, node: &Node<'_>, mended: &mut Mended) -> Result<Generator, ReadError> {
    let object = node.object(&GENERATOR)?;
    let time = |key: &str| object.need(key)?.time(0).map(|own| own as usize);
    let maximum = mended.amount(&object.need("power_output_maximum")?)?;
    let minimum = minimum(&object.need("power_output_minimum")?, maximum, mended)?;
    let startup_limit = switching_limit(&object.need("ramp_startup_limit")?, minimum, mended)?;
    let shutdown_limit = switching_limit(&object.need("ramp_shutdown_limit")?, minimum, mended)?;
    let down_time = time("time_down_minimum")?;
    let mut generator = Generator {
        name,
        must_run: object.need("must_run")?.flag()?,
        minimum,
        maximum,
        ramp_up: mended.amount(&object.need("ramp_up_limit")?)?,
        ramp_down: mended.amount(&object.need("ramp_down_limit")?)?,
        startup_limit,
        shutdown_limit,
        up_time: time("time_up_minimum")?,
        down_time,
        was_on: object.need("unit_on_t0")?.flag()?,
        initial_output: mended.amount(&object.need("power_output_t0")?)?,
        initial_up: time("time_up_t0")?,
        initial_down: time("time_down_t0")?,
        starts: starts(&object, down_time, mended)?,
        points: cost_curve::read(&object, minimum, maximum, mended)?,
    };
    if generator.was_on {
        generator.initial_output = initial_output(&object.need("power_output_t0")?, &generator, mended)?;
    }
    if generator.must_run
        && !generator.was_on
        && (generator.forced(0) == Some(false) || generator.startup_limit < minimum)
    {
        let why = if generator.forced(0) == Some(false) {
            "its minimum down time is not over"
        } else {
            "its start-up limit is below its minimum"
        };
        return Err(object
            .need("must_run")?
            .fault(format_args!("the generator must run, but it is off and {why}")));
    }
    Ok(generator)
}

fn renewable(
    name: String,
    node: &Node<'_>,
    periods: usize,
    mended: &mut Mended,
) -> Result<Renewable, ReadError> {
    let object = node.object(&["name", "power_output_minimum", "power_output_maximum"])?;
    let minima = by_period(&object, "power_output_minimum", periods)?;
    let mut plant = Renewable {
        name,
        minimum: Vec::new(),
        maximum: series(&object, "power_output_maximum", periods, mended)?,
    };
    for (node, &maximum) in minima.iter().zip(&plant.maximum) {
        plant.minimum.push(minimum(node, maximum, mended)?);
    }
    Ok(plant)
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
    let mut mended = Mended::default();
    let case = Case {
        demand: series(&root, "demand", periods, &mut mended)?,
        reserves: root
            .or("reserves", vec![0.0; periods], |_| series(&root, "reserves", periods, &mut mended))?,
        generators: thermal
            .entries()
            .map(|(key, node)| generator(named(key, &node)?, &node, &mut mended))
            .collect::<Result<_, _>>()?,
        renewables: plants()
            .map(|(key, node)| renewable(named(key, &node)?, &node, periods, &mut mended))
            .collect::<Result<_, _>>()?,
    };
    if let Some((period, cause)) = (0..periods).find_map(|period| Some((period, shortage(&case, period)?))) {
        return Err(root.need("demand")?.items("period")?[period].fault(cause));
    }
    notes.extend(mended.notes());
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
