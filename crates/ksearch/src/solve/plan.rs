//! What a search on a secret and one on a real oracle share.

use ksearch_core::{Metered, Oracle, Simulated, Traced, Watched};

use super::approach::Approach;
use super::points::Points;
use super::report::{Failure, Findings, Report};
use super::totals::Totals;
use crate::error::Result;

#[derive(Clone, Copy)]
pub struct SearchPlan<'a> {
    pub points: &'a Points,
    pub approach: Approach,
    pub max_queries: Option<u128>,
    /// What a move to another point costs, in queries.
    pub switch_cost: Option<f64>,
}

impl<'a> SearchPlan<'a> {
    pub fn simulate(&self, oracle: Simulated) -> Result<Report<'a>> {
        let approach = self.weighed_approach()?;
        let mut oracle = Watched {
            inner: oracle,
            listener: Totals::default(),
        };
        let mut report = self.metered(0, &mut oracle, |oracle| approach.find(oracle))?;
        report.is_simulated = true;
        report.add(&oracle.listener, approach.wanted());
        Ok(report)
    }

    pub(super) fn weighed_approach(&self) -> Result<Approach> {
        self.approach
            .with_switch_cost(self.switch_cost.unwrap_or(0.0))
    }

    /// Every answer that a solver gets passes through `oracle` here. `spent` queries came before.
    pub(super) fn metered(
        &self,
        spent: u64,
        oracle: &mut dyn Oracle,
        find: impl FnOnce(&mut dyn Oracle) -> Result<Findings, Failure>,
    ) -> Result<Report<'a>> {
        let budget = self
            .max_queries
            .unwrap_or(self.weighed_approach()?.default_budget()?);
        let mut traced = Traced::new(oracle);
        let mut metered =
            Metered::new(&mut traced).with_budget(budget.saturating_sub(spent.into()));
        Ok(Report {
            points: self.points,
            outcome: find(&mut metered),
            queries: metered.queries() + u128::from(spent),
            rounds: metered.rounds() + spent,
            switches: 0,
            switch_cost: self.switch_cost,
            budget,
            is_simulated: false,
            is_inverted: false,
            is_told_the_rates: matches!(self.approach, Approach::Known { .. }),
            certified: Vec::new(),
            likeliest: None,
            kept_in: None,
            samples: traced.samples(),
        })
    }
}
