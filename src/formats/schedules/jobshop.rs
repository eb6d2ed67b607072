//! Job shops in JSON.

use super::json::{Node, string};
use super::{Register, VERSION, joined, lines};
use crate::formats::ReadError;
use crate::structures::schedule::LONGEST_TIME;
use crate::structures::shop::{Job, JobShop, Machine, Operation};

const LARGEST_CAPACITY: i64 = 10_000;

fn operation(node: &Node<'_>, machines: &Register) -> Result<Operation, ReadError> {
    let object = node.object(&["machine", "time"])?;
    let machine = Some(object.need("machine")?).filter(|machine| !machine.is_null());
    let machine = machine.map(|machine| machines.find(&machine.name()?, &machine)).transpose()?;
    Ok(Operation { machine, time: object.need("time")?.time(0)? })
}

pub(super) fn read(root: &Node<'_>, notes: &mut Vec<String>) -> Result<JobShop, ReadError> {
    let root =
        root.object(&["problem", "version", "name", "shift", "defect", "rework", "machines", "jobs"])?;
    let (mut machine_names, mut job_names) = (Register::new("machine"), Register::new("job"));
    let machine = |node: Node<'_>| {
        let object = node.object(&["name", "capacity"])?;
        let capacity = object.or("capacity", 1, |node| node.whole(1, LARGEST_CAPACITY))? as u32;
        Ok(Machine { name: machine_names.add_object(&object, 'M')?, capacity })
    };
    let machines = root.list("machines", "machine")?.map(machine).collect::<Result<_, ReadError>>()?;
    let job = |node: Node<'_>| {
        let object = node.object(&["name", "weight", "release", "due", "operations"])?;
        Ok(Job {
            name: job_names.add_object(&object, 'J')?,
            weight: object.or("weight", 1.0, Node::weight)?,
            release: object.or("release", 0, |node| node.time(0))?,
            due: object.need("due")?.time(-LONGEST_TIME)?,
            operations: object
                .list("operations", "operation")?
                .map(|node| operation(&node, &machine_names))
                .collect::<Result<_, _>>()?,
        })
    };
    let shop = JobShop {
        defect: root.or("defect", 0.0, Node::probability)?,
        rework: root.or("rework", 0.0, Node::probability)?,
        shift: root.or("shift", 1, |node| node.time(1))?,
        jobs: root.list("jobs", "job")?.map(job).collect::<Result<_, ReadError>>()?,
        machines,
    };
    notes.extend([machine_names, job_names].iter().filter_map(Register::lookalikes));
    Ok(shop)
}

pub fn write(JobShop { machines, jobs, defect, rework, shift }: &JobShop) -> String {
    let machine = |machine: &Machine| {
        format!("{{\"name\": {}, \"capacity\": {}}}", string(&machine.name), machine.capacity)
    };
    let operation = |operation: &Operation| {
        let machine = operation.machine.map_or("null".to_owned(), |machine| string(&machines[machine].name));
        format!("{{\"machine\": {machine}, \"time\": {}}}", operation.time)
    };
    let job = |Job { name, weight, release, due, operations }: &Job| {
        let (name, operations) = (string(name), joined(operations.iter().map(operation)));
        format!(
            "{{\"name\": {name}, \"weight\": {weight}, \"release\": {release}, \"due\": {due}, \"operations\": [{operations}]}}"
        )
    };
    format!(
        "{{\"problem\": \"jobshop\", \"version\": {VERSION}, \"shift\": {shift}, \"defect\": {defect}, \"rework\": {rework},\n\"machines\": {},\n\"jobs\": {}}}\n",
        lines(machines.iter().map(machine)),
        lines(jobs.iter().map(job))
    )
}
