//! A schedule of generators, for people.

use super::{POWER, System};
use crate::model::wording::counted;
use crate::structures::schedule::{Band, Dispatch, Heat, Picture, Scheduling, Table};

impl System {
    /// The steadiest generators lie lowest, so that the bands above them stay level. Of equally steady ones, the cheaper.
    fn stacking_order(&self, values: &[f64]) -> Vec<usize> {
        let plans = self.plans(values);
        let periods_off: Vec<usize> =
            plans.iter().map(|plan| plan.on.iter().filter(|&&on| !on).count()).collect();
        let mean_cost = |unit: usize| {
            let generator = &self.case.generators[unit];
            let (_, full_cost) = generator.points[generator.points.len() - 1];
            full_cost / generator.maximum
        };
        let mut order: Vec<usize> = (0..plans.len()).collect();
        order.sort_by(|&a, &b| {
            periods_off[a].cmp(&periods_off[b]).then(mean_cost(a).total_cmp(&mean_cost(b)))
        });
        order
    }
}

impl Scheduling for System {
    fn describe(&self) -> [String; 2] {
        let generators = counted(self.units.len(), "thermal generator");
        let periods = counted(self.periods(), "period");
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
        let thermal = self.stacking_order(values).into_iter().map(|unit| {
            band(&self.case.generators[unit].name, false, &|period| self.column(unit, period) + POWER)
        });
        let renewable =
            self.case.renewables.iter().enumerate().map(|(number, plant)| {
                band(&plant.name, true, &|period| self.renewable_column(number, period))
            });
        let bands =
            thermal.chain(renewable).filter(|band| band.output.iter().any(|&output| output > 0.0)).collect();
        Picture::Dispatch(Dispatch { demand: self.case.demand.clone(), bands })
    }

    fn table(&self, values: &[f64]) -> Table {
        let row = |name: &String, period: usize, decisions: &[f64]| {
            [name.clone(), (period + 1).to_string()]
                .into_iter()
                .chain(decisions.iter().map(f64::to_string))
                .collect()
        };
        let mut rows = Vec::new();
        for (unit, generator) in self.case.generators.iter().enumerate() {
            rows.extend(
                (0..self.periods()).map(|t| row(&generator.name, t, &values[self.column(unit, t)..][..3])),
            );
        }
        for (plant, renewable) in self.case.renewables.iter().enumerate() {
            let power = |period: usize| values[self.renewable_column(plant, period)];
            rows.extend(
                (0..self.periods())
                    .map(|t| row(&renewable.name, t, &[f64::from(power(t) > 0.0), power(t), 0.0])),
            );
        }
        Table { heading: &["unit", "period", "on", "power", "reserve"], rows }
    }

    fn heat(&self, multipliers: &[f64]) -> Option<Heat> {
        let lane = |(name, prices): (&str, &[f64])| {
            (name.to_owned(), prices.iter().map(|&price| price as f32).collect())
        };
        let lanes =
            ["energy", "reserve"].into_iter().zip(multipliers.chunks(self.periods())).map(lane).collect();
        (multipliers.len() == self.sides.len()).then_some(Heat { width: 1, lanes })
    }
}
