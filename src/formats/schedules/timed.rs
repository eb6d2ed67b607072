//! Assignments with release times and machine availability, in JSON.

use super::json::{Node, string};
use super::{Register, VERSION, joined, lines};
use crate::formats::ReadError;
use crate::structures::timed::{Job, Machine, Offer, TimedAssignment};

pub(super) fn read(root: &Node<'_>, notes: &mut Vec<String>) -> Result<TimedAssignment, ReadError> {
    let root = root.object(&["problem", "version", "name", "machines", "jobs"])?;
    let (mut machine_names, mut job_names) = (Register::new("machine"), Register::new("job"));
    let machine = |node: Node<'_>| {
        let object = node.object(&["name", "from", "until"])?;
        let from = object.or("from", 0, |node| node.time(0))?;
        Ok(Machine {
            name: machine_names.add_object(&object, 'M')?,
            from,
            until: object.need("until")?.time(from)?,
        })
    };
    let machines = root.list("machines", "machine")?.map(machine).collect::<Result<_, ReadError>>()?;
    let offer = |(name, node): (&str, Node<'_>)| {
        let (machine, object) = (machine_names.find(name, &node)?, node.object(&["time", "cost"])?);
        Ok(Offer { machine, time: object.need("time")?.time(1)?, cost: object.need("cost")?.cost()? })
    };
    let job = |node: Node<'_>| {
        let object = node.object(&["name", "release", "options"])?;
        let options: Vec<Offer> =
            object.need("options")?.map()?.entries().map(offer).collect::<Result<_, ReadError>>()?;
        if options.is_empty() {
            return Err(node.fault("\"options\" names no machine"));
        }
        Ok(Job {
            name: job_names.add_object(&object, 'J')?,
            release: object.or("release", 0, |node| node.time(0))?,
            options,
        })
    };
    let jobs = root.list("jobs", "job")?.map(job).collect::<Result<_, ReadError>>()?;
    notes.extend([machine_names, job_names].iter().filter_map(Register::lookalikes));
    Ok(TimedAssignment { jobs, machines })
}

pub fn write(TimedAssignment { machines, jobs }: &TimedAssignment) -> String {
    let machine = |Machine { name, from, until }: &Machine| {
        format!("{{\"name\": {}, \"from\": {from}, \"until\": {until}}}", string(name))
    };
    let offer = |&Offer { machine, time, cost }: &Offer| {
        format!("{}: {{\"time\": {time}, \"cost\": {cost}}}", string(&machines[machine].name))
    };
    let job = |Job { name, release, options }: &Job| {
        format!(
            "{{\"name\": {}, \"release\": {release}, \"options\": {{{}}}}}",
            string(name),
            joined(options.iter().map(offer))
        )
    };
    format!(
        "{{\"problem\": \"timed_assignment\", \"version\": {VERSION},\n\"machines\": {},\n\"jobs\": {}}}\n",
        lines(machines.iter().map(machine)),
        lines(jobs.iter().map(job))
    )
}
