//! What the solver is given for a case.

use std::sync::Arc;

use super::search::Search;
use super::{POWER, RESERVE, System, block};
use crate::engine::relaxation::{Blocks, Coupling, Decomposed, Relaxation};
use crate::engine::subproblem::Policy;
use crate::engine::{Family, Lineup, Milp, Part, Phase, Properties, Structure, Takeover};
use crate::model::Model;
use crate::model::wording::listed;
use crate::work::Team;

impl Structure for System {
    fn properties(&self, _: &dyn Relaxation) -> Properties {
        Properties {
            is_timed_by_clock: true,
            starts_by_sign_steps: true,
            awaits_master: true,
            reports_prices: true,
            is_market: true,
            takeover: Takeover::Turns { is_only_proof: true },
            ..Properties::default()
        }
    }

    fn add_heuristics(self: Arc<Self>, lineup: &mut Lineup<'_>) {
        lineup.add_on_each_thread(Part::Core, Phase::Core, |seed| {
            Some(Box::new(Search::new(self.clone(), seed)))
        });
    }
}

impl Family for System {
    fn decisions(&self) -> Model {
        let mut model = Model::default();
        let periods = self.periods();
        for (unit, generator) in (1..).zip(&self.case.generators) {
            for period in 1..=periods {
                model.add_binary(format_args!("on_{unit}_{period}"), 0.0);
                model.add_continuous(format_args!("power_{unit}_{period}"), 0.0, 0.0..=generator.maximum);
                model.add_continuous(
                    format_args!("reserve_{unit}_{period}"),
                    0.0,
                    0.0..=generator.maximum - generator.minimum,
                );
            }
        }
        for (plant, renewable) in (1..).zip(&self.case.renewables) {
            for (period, (&least, &most)) in (1..).zip(renewable.minimum.iter().zip(&renewable.maximum)) {
                model.add_continuous(format_args!("renewable_{plant}_{period}"), 0.0, least..=most);
            }
        }
        for (row, name) in self.price_names().into_iter().enumerate() {
            let period = row % periods;
            let is_demand = row < periods;
            let decision = if is_demand { POWER } else { RESERVE };
            let plants = if is_demand { self.case.renewables.len() } else { 0 };
            let thermal = (0..self.units.len()).map(|unit| self.column(unit, period) + decision);
            let renewable = (0..plants).map(|plant| self.renewable_column(plant, period));
            model.push_row(name, thermal.chain(renewable).map(|column| (column, 1.0)), self.sides[row]);
        }
        model
    }

    fn relax(self: Arc<Self>, _policy: Policy, team: &Team) -> Decomposed {
        let mut coupling = Coupling::default();
        for &sides in &self.sides {
            coupling.push(sides);
        }
        let blocks = Blocks::new(coupling, block::blocks(&self), 0.0, team.clone());
        Decomposed::new(blocks, self.clone(), vec![1.0; self.sides.len()], self.typical_price())
    }

    fn price_names(&self) -> Vec<String> {
        let names = |stem: &'static str| (1..=self.periods()).map(move |period| format!("{stem}_{period}"));
        names("demand").chain(names("reserves")).collect()
    }

    fn milp(&self) -> Result<Milp, String> {
        self.three_binary_milp()
    }

    fn binaries(&self) -> Option<usize> {
        Some(self.units.iter().filter(|unit| !unit.must_run).count() * self.periods())
    }

    fn restricted(&self, rows: &[usize]) -> Option<Arc<dyn Family>> {
        let mut sides = vec![(f64::NEG_INFINITY, f64::INFINITY); self.sides.len()];
        for &row in rows {
            sides[row] = self.sides[row];
        }
        Some(Arc::new(Self { sides, ..self.clone() }))
    }

    fn explain(&self, rows: &[usize]) -> Option<String> {
        let need = |(part, what): (usize, &str)| {
            let part_rows = rows.iter().filter(|&row| row / self.periods() == part);
            let periods: Vec<String> = part_rows.map(|row| (row % self.periods() + 1).to_string()).collect();
            let noun = if periods.len() == 1 { "period" } else { "periods" };
            (!periods.is_empty()).then(|| format!("the {what} of {noun} {}", listed(&periods)))
        };
        let needs: Vec<String> = ["demand", "reserves"].into_iter().enumerate().filter_map(need).collect();
        Some(format!(
            "Within their limits, ramps and minimum times, the generators cannot meet {}.",
            needs.join(" together with ")
        ))
    }
}
