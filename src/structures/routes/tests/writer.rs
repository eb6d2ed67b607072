//! Writes a routing problem in one spelling.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::spelling::*;
use crate::model::{Column, Model, Row};
use crate::work::Random;

type Terms = Vec<(Column, f64)>;

/// One vehicle's arcs by their ends, and what counts its visits to each place.
#[derive(Default)]
struct Columns {
    arcs: BTreeMap<[usize; 2], Column>,
    visits: Vec<Terms>,
}

impl Columns {
    fn leaving(&self, place: usize, factor: f64) -> Terms {
        self.arcs.iter().filter(|([from, _], _)| *from == place).map(|(_, &arc)| (arc, factor)).collect()
    }

    fn entering(&self, place: usize, factor: f64) -> Terms {
        self.arcs.iter().filter(|([_, to], _)| *to == place).map(|(_, &arc)| (arc, factor)).collect()
    }

    fn visit(&self, place: usize, factor: f64) -> Terms {
        self.visits[place].iter().map(|&(column, _)| (column, factor)).collect()
    }
}

struct Writer<'a> {
    data: &'a Data,
    spelling: Spelling,
    model: Model,
}

pub fn write(data: &Data, spelling: Spelling) -> Model {
    let mut writer = Writer { data, spelling, model: Model::default() };
    let all: Vec<Columns> = (0..data.vehicles).map(|vehicle| writer.vehicle(vehicle)).collect();
    match spelling.sharing {
        Sharing::Private => all.iter().for_each(|columns| writer.carry(&[&[columns]])),
        Sharing::RowEach => writer.carry(&Vec::from_iter(Vec::from_iter(&all).chunks(1))),
        Sharing::Summed => writer.carry(&[&Vec::from_iter(&all)]),
    }
    for customer in data.customers() {
        let mut terms: Terms = all.iter().flat_map(|columns| columns.visit(customer, 1.0)).collect();
        if spelling.service == Service::OrPenalty {
            terms.push((writer.model.add_binary("skip", 3.0 * data.demands[customer]), 1.0));
        }
        writer
            .row(&[terms], 1.0..=if spelling.service == Service::AtLeastOnce { f64::INFINITY } else { 1.0 });
    }
    for pair in all.windows(2).filter(|_| spelling.is_ordered) {
        let both = data
            .customers()
            .flat_map(|customer| [pair[0].visit(customer, 1.0), pair[1].visit(customer, -1.0)]);
        writer.row(&Vec::from_iter(both), 0.0..);
    }
    if spelling.is_scrambled { scrambled(&writer.model) } else { writer.model }
}

fn scrambled(model: &Model) -> Model {
    let random = &mut Random::seed_from_u64(model.matrix.values.len() as u64);
    let mut rows: Vec<Row> = model.rows().collect();
    rows.shuffle(random);
    let mut new = model.block(&[], &Vec::from_iter(0..model.column_count()));
    (new.cost, new.column_names) = (model.cost.clone(), model.column_names.clone());
    for row in rows {
        let sign = if random.random() { 1.0 } else { -1.0 };
        let (lower, upper) = model.sides(row);
        let sides = if sign > 0.0 { lower..=upper } else { -upper..=-lower };
        new.add_row("row", model.terms(row).map(|(column, value)| (column, sign * value)), sides);
    }
    new
}

impl Writer<'_> {
    fn row(&mut self, parts: &[Terms], sides: impl RangeBounds<f64>) {
        self.model.add_row("row", parts.concat(), sides);
    }

    fn vehicle(&mut self, number: usize) -> Columns {
        let Self { data, spelling, .. } = *self;
        let size = if spelling.vehicles_differ { number as f64 } else { 0.0 };
        let mut columns = Columns::default();
        for [from, to] in
            (0..data.demands.len()).flat_map(|from| (0..data.demands.len()).map(move |to| [from, to]))
        {
            let is_late = data.windows[from][0] + data.duration(from, to) > data.windows[to][1];
            if from != to && !(is_late && from.min(to) > 0 && spelling.carried == Carried::TightTime) {
                let cost = data.distances[from][to] * (1.0 + size / 4.0);
                columns
                    .arcs
                    .insert([from, to], self.model.add_binary(format!("x_{from}_{to}_{number}"), cost));
            }
        }
        columns.visits.push(Vec::new());
        for customer in data.customers() {
            let [entering, leaving] = [columns.entering(customer, 1.0), columns.leaving(customer, 1.0)];
            if spelling.visits != Visits::Halves {
                self.row(&[entering.clone(), columns.leaving(customer, -1.0)], 0.0..=0.0);
            }
            if spelling.visits == Visits::ByArcs {
                columns.visits.push(leaving);
                continue;
            }
            let visit = self.model.add_binary("y", 0.0);
            self.row(&[leaving, vec![(visit, -1.0)]], 0.0..=0.0);
            if spelling.visits == Visits::Halves {
                self.row(&[entering, vec![(visit, -1.0)]], 0.0..=0.0);
            }
            columns.visits.push(vec![(visit, 1.0)]);
        }

        let has_switch = !matches!(spelling.departure, Departure::Required | Departure::Optional);
        let switch = has_switch.then(|| self.model.add_binary("z", 20.0 + 5.0 * size));
        self.depot(&columns, switch);
        let capacity = data.capacity + 4.0 * size;
        let mut load =
            Vec::from_iter(data.customers().map(|customer| columns.visit(customer, data.demands[customer])));
        let opening = switch.filter(|_| spelling.departure == Departure::SwitchedCapacity);
        load.extend(opening.map(|switch| vec![(switch, -capacity)]));
        self.row(&load, ..=if opening.is_some() { 0.0 } else { capacity });
        if spelling.has_length_limit {
            self.row(
                &[columns.arcs.iter().map(|(&[from, to], &arc)| (arc, data.distances[from][to])).collect()],
                ..=95.0,
            );
        }
        if spelling.flaw == Some(Flaw::Pairing) {
            self.row(&[columns.visit(1, 1.0), columns.visit(2, -1.0)], 0.0..=0.0);
        }
        columns
    }

    fn depot(&mut self, columns: &Columns, switch: Option<Column>) {
        let Spelling { depot, departure, flaw, .. } = self.spelling;
        let leaving = columns.leaving(0, 1.0);
        if flaw == Some(Flaw::TwoDepartures) {
            return self.row(&[leaving], ..=2.0);
        }
        match (departure, switch) {
            (Departure::EqualsSwitch, Some(switch)) => {
                self.row(&[leaving.clone(), vec![(switch, -1.0)]], 0.0..=0.0)
            }
            (Departure::BelowSwitch, Some(switch)) => {
                self.row(&[leaving.clone(), vec![(switch, -1.0)]], ..=0.0)
            }
            _ if depot == Depot::StartAndEnd => {}
            (Departure::Required, _) => self.row(std::slice::from_ref(&leaving), 1.0..=1.0),
            _ => self.row(std::slice::from_ref(&leaving), ..=1.0),
        }
        match depot {
            Depot::Open => {}
            Depot::Conserved => self.row(&[leaving, columns.entering(0, -1.0)], 0.0..=0.0),
            Depot::StartAndEnd => {
                let idle = Vec::from_iter(
                    (departure != Departure::Required).then(|| (self.model.add_binary("idle", 1.0), 1.0)),
                );
                self.row(&[leaving, idle.clone()], 1.0..=1.0);
                self.row(&[columns.entering(0, 1.0), idle], 1.0..=1.0);
            }
        }
    }

    /// The column at a place, with its window.
    fn level(&mut self, place: usize, vehicles: &Columns) -> Column {
        let Self { data, spelling, .. } = *self;
        let [opens, closes] = data.windows[place];
        let is_soft = spelling.flaw == Some(Flaw::CostlyLateness);
        let count = data.customers().len() as f64;
        let most = data.capacity + if spelling.vehicles_differ { 4.0 * data.vehicles as f64 } else { 0.0 };
        let (lower, upper) = match spelling.carried {
            Carried::Order | Carried::WholeOrder => (1.0, count),
            Carried::Load | Carried::LiftedLoad => (data.demands[place], most),
            Carried::LoadLeft => (0.0, most - data.demands[place]),
            Carried::TightTime => (opens, closes),
            _ => (0.0, f64::INFINITY),
        };
        let level = self.model.add_column("u", 0.0, (lower, upper), spelling.carried == Carried::WholeOrder);
        let term = vec![(level, 1.0)];
        if spelling.carried == Carried::ConditionalTime && place > 0 {
            self.row(&[term.clone(), vehicles.visit(place, -opens)], 0.0..);
            self.row(&[term, vehicles.entering(place, -closes)], ..=0.0);
        } else if spelling.has_time() {
            let late =
                Vec::from_iter(is_soft.then(|| (self.model.add_continuous("late", 0.5, 0.0..=30.0), -1.0)));
            self.row(std::slice::from_ref(&term), opens..);
            self.row(&[term, late], ..=closes);
        }
        level
    }

    /// One set of levels. Each group of vehicles gets a big-M row for each arc.
    fn carry(&mut self, groups: &[&[&Columns]]) {
        let Self { data, spelling, .. } = *self;
        let first = usize::from(!spelling.has_time());
        let levels: BTreeMap<usize, Column> =
            (first..data.demands.len()).map(|place| (place, self.level(place, groups[0][0]))).collect();
        let back = spelling.has_time().then(|| self.level(0, groups[0][0]));
        for (group, &[from, to]) in
            groups.iter().flat_map(|group| group[0].arcs.keys().map(move |ends| (group, ends)))
        {
            let is_missing =
                spelling.flaw == Some(Flaw::MissingRow) && from.max(to) == 2 && from.min(to) == 1;
            let head = if to == 0 { back } else { levels.get(&to).copied() };
            let Some((&tail, head)) = levels.get(&from).zip(head).filter(|_| !is_missing) else { continue };
            let (_, most) = self.model.bounds(head.index());
            let (gap, big_m) = match spelling.carried {
                Carried::Order | Carried::WholeOrder | Carried::UnboundedOrder => {
                    (1.0, data.customers().len() as f64)
                }
                Carried::Load | Carried::LiftedLoad => (data.demands[to], most),
                Carried::LoadLeft => (data.demands[to], 100.0),
                Carried::TightTime => (
                    data.duration(from, to),
                    data.windows[from][1] + data.duration(from, to) - data.windows[to][0],
                ),
                _ => (data.duration(from, to), 1000.0),
            };
            let big_m = match spelling.flaw {
                Some(Flaw::SmallBigM) if spelling.has_time() => big_m.min(gap + 45.0),
                Some(Flaw::SmallBigM) => big_m.min(2.0 * gap + 6.0 * f64::from(gap > 1.0)),
                _ => big_m,
            };
            let sign = if spelling.carried == Carried::LoadLeft { -1.0 } else { 1.0 };
            let mut terms = vec![(tail, sign), (head, -sign)];
            terms.extend(group.iter().map(|columns| (columns.arcs[&[from, to]], big_m)));
            let lift = (big_m - data.demands[from] - data.demands[to]).max(0.0);
            terms.extend(
                group
                    .iter()
                    .filter(|_| spelling.carried == Carried::LiftedLoad)
                    .map(|columns| (columns.arcs[&[to, from]], lift)),
            );
            if big_m > 0.0 {
                self.row(&[terms], ..=big_m - gap);
            }
        }
    }
}
