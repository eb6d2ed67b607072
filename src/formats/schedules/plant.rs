//! Multi-stage batch plants in JSON.

use std::sync::Arc;

use super::json::{Node, Object, string};
use super::{Register, VERSION, joined, lines};
use crate::formats::ReadError;
use crate::structures::plant::{MOST_CHANGEOVERS, Objective, Order, Plant, Step, Unit};
use crate::structures::schedule::LONGEST_TIME;

struct Reader {
    units: Vec<Unit>,
    stage_of: Vec<usize>,
    unit_names: Register,
    order_names: Register,
    products: Register,
    objective: Objective,
}

impl Reader {
    fn stages(&mut self, root: &Object<'_>) -> Result<Register, ReadError> {
        let mut stages = Register::new("stage");
        for (number, node) in root.list("stages", "stage")?.enumerate() {
            let object = node.object(&["name", "units"])?;
            let stage = stages.add_object(&object, 'S')?;
            for unit in object.list("units", "unit")? {
                let name = self.unit_names.add(unit.name()?, &unit)?;
                self.units.push(Unit { stage: Some(stage.clone()), ..Unit::new(&name) });
                self.stage_of.push(number);
            }
        }
        Ok(stages)
    }

    fn order(&mut self, node: &Node<'_>) -> Result<Order, ReadError> {
        let object = node.object(&["name", "product", "release", "due", "weight", "times"])?;
        let name = self.order_names.add_object(&object, 'O')?;
        let product = self.products.number(&object.or("product", name.clone(), Node::name)?);
        let times = object.need("times")?.map()?;
        let option = |(unit, time): (&str, Node<'_>)| Ok((self.unit_names.find(unit, &time)?, time.time(0)?));
        let mut options: Vec<_> = times.entries().map(option).collect::<Result<_, ReadError>>()?;
        if options.is_empty() {
            return Err(node.fault("\"times\" names no unit"));
        }
        options.sort_unstable();
        let stages = options.chunk_by(|a, b| self.stage_of[a.0] == self.stage_of[b.0]);
        let due = |node: &Node<'_>| node.time(-LONGEST_TIME);
        Ok(Order {
            name,
            release: object.or("release", 0, |node| node.time(0))?,
            due: if self.objective == Objective::Lateness {
                due(&object.need("due")?)?
            } else {
                object.or("due", 0, due)?
            },
            weight: object.or("weight", 1.0, Node::weight)?,
            steps: stages.map(|options| Step { product, options: options.to_vec() }).collect(),
        })
    }

    fn changeovers(&mut self, node: &Node<'_>) -> Result<(), ReadError> {
        let (object, count) = (node.object(&["units", "default", "times"])?, self.products.names.len());
        let mut table = vec![object.or("default", 0, |node| node.time(0))? as u32; count * count];
        table.iter_mut().step_by(count + 1).for_each(|same| *same = 0);
        for (from, row) in
            object.or("times", None, |node| node.map().map(Some))?.iter().flat_map(Object::entries)
        {
            let from = self.products.find(from, &row)?;
            for (to, time) in row.map()?.entries() {
                table[from * count + self.products.find(to, &time)?] = time.time(0)? as u32;
            }
        }
        let table: Arc<[u32]> = table.into();
        for unit in object.list("units", "unit")? {
            if self.units[self.unit_names.find(&unit.name()?, &unit)?]
                .changeovers
                .replace(table.clone())
                .is_some()
            {
                return Err(unit.fault("this unit already has changeovers"));
            }
        }
        Ok(())
    }
}

/// Whether it has a time of 0 among others, which in a table often stands for "cannot".
fn has_free_choice(order: &Order) -> bool {
    order.steps.iter().any(|step| step.options.len() > 1 && step.options.iter().any(|option| option.1 == 0))
}

pub(super) fn read(root: &Node<'_>, notes: &mut Vec<String>) -> Result<Plant, ReadError> {
    let root = root.object(&[
        "problem",
        "version",
        "name",
        "objective",
        "storage",
        "stages",
        "products",
        "orders",
        "changeovers",
    ])?;
    let objective = [Objective::Makespan, Objective::Lateness]
        [root.or("objective", 0, |node| node.word(&["makespan", "weighted_lateness"]))?];
    let zero_wait = root.or("storage", 0, |node| node.word(&["unlimited", "zero_wait"]))? == 1;
    let (unit_names, order_names, products) =
        (Register::new("unit"), Register::new("order"), Register::new("product"));
    let mut reader =
        Reader { units: Vec::new(), stage_of: Vec::new(), unit_names, order_names, products, objective };
    let stages = reader.stages(&root)?;
    for product in root.listed("products", "product")? {
        reader.products.add(product.name()?, &product)?;
    }
    let listed = reader.products.names.len();
    let mut orders = Vec::new();
    for node in root.list("orders", "order")? {
        orders.push(reader.order(&node)?);
        if listed > 0 && reader.products.names.len() > listed {
            return Err(node.fault(format_args!(
                "its product {} is not among the \"products\"",
                string(&reader.products.names[listed])
            )));
        }
    }
    for (number, node) in (1..).zip(root.listed("changeovers", "changeover table")?) {
        if reader.products.names.len().saturating_pow(2).saturating_mul(number) > MOST_CHANGEOVERS {
            return Err(node.fault(format_args!(
                "the tables pass {MOST_CHANGEOVERS} pairs of products, which is the limit"
            )));
        }
        reader.changeovers(&node)?;
    }
    // Products that are not named are called after their orders, and need no second note.
    let products = Some(&reader.products).filter(|products| products.names != reader.order_names.names);
    let registers = [&stages, &reader.unit_names, &reader.order_names].into_iter().chain(products);
    notes.extend(registers.filter_map(Register::lookalikes));
    notes.extend(orders.iter().find(|order| has_free_choice(order)).map(|order| {
        let name = string(&order.name);
        format!("Order {name} passes a unit in time 0, without occupying it. To keep an order off a unit, leave that unit out.")
    }));
    Ok(Plant { units: reader.units, products: reader.products.names, orders, objective, zero_wait })
}

/// Writes a plant whose units are listed stage by stage, and whose orders keep one product.
pub fn write(Plant { units, products, orders, objective, zero_wait }: &Plant) -> String {
    let names = |units: &[Unit]| joined(units.iter().map(|unit| string(&unit.name)));
    let stage = |units: &[Unit]| {
        format!(
            "{{\"name\": {}, \"units\": [{}]}}",
            string(units[0].stage.as_deref().unwrap_or("S")),
            names(units)
        )
    };
    let order = |Order { name, release, due, weight, steps }: &Order| {
        let times = joined(
            steps
                .iter()
                .flat_map(|step| &step.options)
                .map(|&(unit, time)| format!("{}: {time}", string(&units[unit].name))),
        );
        let product = &products[steps[0].product];
        let product =
            if product == name { String::new() } else { format!(" \"product\": {},", string(product)) };
        format!(
            "{{\"name\": {},{product} \"release\": {release}, \"due\": {due}, \"weight\": {weight}, \"times\": {{{times}}}}}",
            string(name)
        )
    };
    let row = |(from, times): (&String, &[u32])| {
        let times = products
            .iter()
            .zip(times)
            .filter(|pair| *pair.1 > 0)
            .map(|(to, time)| format!("{}: {time}", string(to)));
        format!("  {}: {{{}}}", string(from), joined(times))
    };
    let table = |units: &[Unit]| {
        let rows: Vec<String> =
            products.iter().zip(units[0].changeovers.as_ref()?.chunks(products.len())).map(row).collect();
        Some(format!("{{\"units\": [{}], \"times\": {{\n{}}}}}", names(units), rows.join(",\n")))
    };
    format!(
        "{{\"problem\": \"plant\", \"version\": {VERSION}, \"objective\": \"{}\", \"storage\": \"{}\",\n\"stages\": {},\n\"products\": [{}],\n\"orders\": {},\n\"changeovers\": {}}}\n",
        if *objective == Objective::Makespan { "makespan" } else { "weighted_lateness" },
        if *zero_wait { "zero_wait" } else { "unlimited" },
        lines(units.chunk_by(|a, b| a.stage == b.stage).map(stage)),
        joined(products.iter().map(|product| string(product))),
        lines(orders.iter().map(order)),
        lines(units.chunk_by(|a, b| a.changeovers == b.changeovers).filter_map(table))
    )
}
