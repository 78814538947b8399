//! What the probes of one value have found.

use ksearch_core::math::{hypot, ln, pow, square};

use crate::run::task::Task;
use crate::summary::error_rate::{Caveat, ErrorRate};
use crate::summary::estimate::Estimate;
use crate::summary::measured::RowStatus;

#[derive(Clone, Copy, Debug)]
pub struct ProbeResult {
    pub value: f64,
    pub is_counted: bool,
    /// An estimate stands as the count that would be as precise.
    pub failures: f64,
    pub trials: f64,
    pub is_settled: bool,
    pub queries: Estimate,
    /// The trials that were run.
    pub spent: f64,
}

impl ProbeResult {
    pub fn of(probe: &Task) -> Self {
        let (tally, spent) = (&probe.coverage.done, probe.coverage.done.trials as f64);
        let mut result = Self {
            value: probe.job.variant.tuned()[0],
            is_counted: probe.coverage.limits.confirm.is_some(),
            failures: tally.failures as f64,
            trials: spent,
            is_settled: true,
            queries: Estimate::of_mean(tally.queries_mean(), tally.queries_sd(), spent),
            spent,
        };
        if !result.is_counted {
            let rate = ErrorRate::of(&probe.measured(RowStatus::Complete));
            let Estimate { value, low, .. } = rate.log10.map(|log10| pow(10.0, log10));
            result.is_settled = rate.caveat.is_none_or(|it| it == Caveat::Sampled)
                && (value > 0.0 || rate.log10.high == f64::NEG_INFINITY);
            if value > 1e-300 {
                // A count of f failures knows ln(error) to ±2/√f. The mean cost is uncertain too,
                // and ln(error) is about proportional to it.
                let of_cost = ln(value) * (result.queries.high / result.queries.value - 1.0);
                let margin = hypot(ln(value / low), of_cost.max(-2.0));
                result.failures = square(2.0 / margin).clamp(1.0, 400.0);
                result.trials = result.failures / value;
            }
        }
        result
    }

    pub fn error(&self) -> f64 {
        self.failures / self.trials
    }

    /// With another probe of the same value.
    pub fn pooled(self, other: &Self) -> Self {
        let spent = self.spent + other.spent;
        let parts = [&self, other].map(|it| it.queries.map(|queries| queries * it.spent / spent));
        let margin = hypot(
            parts[0].high - parts[0].value,
            parts[1].high - parts[1].value,
        );
        Self {
            failures: self.failures + other.failures,
            trials: self.trials + other.trials,
            is_settled: self.is_settled || other.is_settled,
            queries: Estimate::around(parts[0].value + parts[1].value, margin),
            spent,
            ..self
        }
    }
}
