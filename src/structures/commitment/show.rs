//! A schedule of generators, for people.

use super::System;
use crate::model::wording::counted;
use crate::structures::schedule::{Band, Dispatch, Heat, Picture, Scheduling, Table};

impl Scheduling for System {
    fn describe(&self) -> [String; 2] {
        let (generators, periods) =
            (counted(self.units.len(), "thermal generator"), counted(self.periods(), "period"));
        let renewables = match self.case.renewables.len() {
            0 => String::new(),
            count => format!(" and {}", counted(count, "renewable plant")),
        };
        [
            format!("A unit commitment of {generators}{renewables} over {periods}."),
            "Each generator is a block, solved by dynamic programming. Each period's demand and reserves are priced."
                .to_owned(),
        ]
    }

    fn picture(&self, values: &[f64]) -> Picture {
        let band = |name: &str, is_renewable: bool, column: &dyn Fn(usize) -> usize| Band {
            name: name.to_owned(),
            is_renewable,
            output: (0..self.periods()).map(|period| values[column(period)] as f32).collect(),
        };
        // The steadiest generators lie lowest, so that the bands above them stay level.
        let mut order: Vec<(usize, usize, f64)> = Vec::new();
        for (number, (own, plan)) in self.case.generators.iter().zip(self.plans(values)).enumerate() {
            let off = plan.on.iter().filter(|&&on| !on).count();
            order.push((number, off, own.points[own.points.len() - 1].1 / own.maximum));
        }
        order.sort_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)));
        let thermal = order.iter().map(|&(unit, ..)| {
            band(&self.case.generators[unit].name, false, &|period| self.column(unit, period) + 1)
        });
        let renewable = self.case.renewables.iter().enumerate();
        let renewable = renewable
            .map(|(plant, own)| band(&own.name, true, &|period| self.renewable_column(plant, period)));
        let bands =
            thermal.chain(renewable).filter(|band| band.output.iter().any(|&own| own > 0.0)).collect();
        Picture::Dispatch(Dispatch { demand: self.case.demand.clone(), bands })
    }

    fn table(&self, values: &[f64]) -> Table {
        let row = |name: &String, period: usize, own: &[f64]| {
            [name.clone(), (period + 1).to_string()]
                .into_iter()
                .chain(own.iter().map(f64::to_string))
                .collect()
        };
        let mut rows = Vec::new();
        for (unit, own) in self.case.generators.iter().enumerate() {
            rows.extend((0..self.periods()).map(|t| row(&own.name, t, &values[self.column(unit, t)..][..3])));
        }
        for (plant, own) in self.case.renewables.iter().enumerate() {
            let power = |period: usize| values[self.renewable_column(plant, period)];
            rows.extend(
                (0..self.periods()).map(|t| row(&own.name, t, &[f64::from(power(t) > 0.0), power(t), 0.0])),
            );
        }
        Table { heading: &["unit", "period", "on", "power", "reserve"], rows }
    }

    fn heat(&self, multipliers: &[f64]) -> Option<Heat> {
        let lane = |(name, prices): (&str, &[f64])| {
            (name.to_owned(), prices.iter().map(|&own| own as f32).collect())
        };
        let lanes =
            ["energy", "reserve"].into_iter().zip(multipliers.chunks(self.periods())).map(lane).collect();
        (multipliers.len() == self.sides.len()).then_some(Heat { width: 1, lanes })
    }
}
