//! What a row shows about its solver's error, and on what grounds.

use ksearch_core::math::{ln, log10, pow};
use ksearch_core::stats::{Coin, Count, bisect, student_quantile};
use serde::Serialize;
use strum::IntoStaticStr;

use super::error_rate::{Caveat, ErrorMethod};
use super::names::Col;
use super::row::Row;
use crate::cell::{Origin, has_proof};
use crate::summary::estimate::Estimate;
use crate::text::number;
use crate::text::table_cell::{Content, TableCell};

/// What shows that an error is at most δ, from the strongest down.
///
/// ```
/// assert!(ksearch::Basis::Proof < ksearch::Basis::Count);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Basis {
    /// A proof, for every secret.
    Proof,
    /// The computed error on this row's secrets.
    Exact,
    /// The counted failures, whatever caused them.
    Count,
    /// No row has this basis, since an estimate shows only that an error is likely to be within δ.
    Estimate,
}

/// A logarithm is null where the error is exactly 0.
#[derive(Serialize)]
pub struct ErrorJson {
    method: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    caveat: Option<&'static str>,
    #[serde(flatten)]
    estimate: Estimate,
    log10: Estimate,
    limit: f64,
}

impl Row {
    /// The best measurement of the probability of failure. Where it is estimated from the
    /// trials, its upper end is no limit; [`Row::error_limit`] is.
    pub fn error(&self) -> Estimate {
        match (self.error_method, self.caveat) {
            (ErrorMethod::Counted, None) => self.counted,
            _ => self.log10_error.map(|log10| pow(10.0, log10)),
        }
    }

    /// The upper limit of the error at 95%, which never rests on an estimate.
    pub fn error_limit(&self) -> f64 {
        self.limited_error().high
    }

    /// The error with the upper end that tables and figures show.
    pub(crate) fn limited_error(&self) -> Estimate {
        if self.is_estimate() {
            // A limit of δ must not come back from its logarithm as a little more.
            let delta = self.problem.delta();
            return self.log10_limited_error().map(|it| {
                if it == log10(delta) {
                    delta
                } else {
                    pow(10.0, it)
                }
            });
        }
        self.error()
    }

    /// Whether the upper end of its error's interval is no limit.
    pub(super) fn is_estimate(&self) -> bool {
        matches!(
            self.error_method,
            ErrorMethod::Tilted | ErrorMethod::Posterior
        )
    }

    fn log10_limited_error(&self) -> Estimate {
        if !self.is_estimate() {
            return self.log10_error;
        }
        let high = log10(self.counted.high)
            .min(self.log10_proven_limit())
            .max(self.log10_error.value);
        Estimate {
            high,
            ..self.log10_error
        }
    }

    /// What shows the error to be at most δ, if anything does. An estimate never does.
    pub fn basis(&self) -> Option<Basis> {
        let delta = self.problem.delta();
        let is_exact = self.is_within_delta(Col::Log10ErrorExact)
            || (self.error_method == ErrorMethod::Exact
                && self.caveat != Some(Caveat::Sampled)
                && self.log10_error.high <= log10(delta));
        [
            (Basis::Proof, self.keeps_to_delta_everywhere()),
            (Basis::Exact, is_exact),
            (Basis::Count, self.is_counted_within_delta()),
        ]
        .into_iter()
        .find_map(|(basis, holds)| holds.then_some(basis))
    }

    /// The paper's solvers may also pass by their sample, so their count has 2% of the 2.5% for a
    /// false verdict. One that runs until it decides stays under that by itself.
    fn is_counted_within_delta(&self) -> bool {
        let is_rare = |coin: Coin| coin.ln_below(self.trials, self.failures + 1) <= ln(0.02);
        self.counted.high <= self.problem.delta()
            && (!self.is_from_paper() || Coin::new(self.problem.delta()).is_some_and(is_rare))
    }

    /// The most trials that its count was allowed, if that ran until it decided.
    pub(crate) fn confirm(&self) -> Option<f64> {
        self.of(Col::Confirm)
    }

    /// Whether an estimate has seen some of the error, and perhaps far from all.
    pub(super) fn is_rough(&self) -> bool {
        self.caveat.is_some_and(|it| it != Caveat::Sampled)
            && self.log10_error.low > f64::NEG_INFINITY
    }

    /// Logarithms that the error lies under or over with probability `false_alarm` each: the
    /// better of the count's and the estimate's, which share that chance.
    pub(crate) fn log10_error_range(&self, false_alarm: f64) -> (f64, f64) {
        let each = false_alarm / 2.0;
        let (least, most) = self.counted_range(each);
        let (low, high) = self.estimated_range(each);
        (
            least.max(low),
            most.min(high).min(self.log10_proven_limit()),
        )
    }

    /// The least that a proof or the bound for every secret puts the error under.
    pub(super) fn log10_proven_limit(&self) -> f64 {
        let bound = self
            .of(Col::Log10ErrorBound)
            .filter(|_| self.budget.is_none());
        let proven = if self.is_proven() {
            self.problem.delta()
        } else {
            1.0
        };
        log10(proven).min(bound.unwrap_or(0.0))
    }

    fn counted_range(&self, false_alarm: f64) -> (f64, f64) {
        let (trials, failures) = (self.trials, self.failures);
        if self.confirm().is_some() {
            let interval = Count::new(failures, trials).missing(false_alarm).interval();
            return (log10(interval.low), log10(interval.high));
        }
        let is_possible = |log10: f64, ln_tail: &dyn Fn(Coin) -> f64| {
            Coin::new(pow(10.0, log10)).is_some_and(|coin| ln_tail(coin) >= ln(false_alarm))
        };
        let least = match failures {
            0 => f64::NEG_INFINITY,
            _ => bisect(-40.0, 0.0, |it| {
                !is_possible(it, &|coin| coin.ln_at_least(trials, failures))
            }),
        };
        (
            least,
            bisect(-40.0, 0.0, |it| {
                is_possible(it, &|coin| coin.ln_below(trials, failures + 1))
            }),
        )
    }

    /// The 95% interval is widened as Student's is on few degrees of freedom, since an exact error
    /// may be the mean of six secrets, and weights are skewed.
    fn estimated_range(&self, false_alarm: f64) -> (f64, f64) {
        let Estimate { value, low, high } = self.log10_error;
        let freedom = match (self.error_method, self.caveat) {
            (ErrorMethod::Counted, None) => return (f64::NEG_INFINITY, 0.0),
            // The lower end is Markov's, or better, and a method's own upper end is a bound.
            (ErrorMethod::Counted, _) => return (low + log10(false_alarm / 0.025), 0.0),
            (ErrorMethod::Exact, None | Some(Caveat::Sampled)) => 5.0,
            (_, Some(_)) => return (low + log10(false_alarm / 0.025), high),
            _ => 10.0,
        };
        let widening = student_quantile(false_alarm, freedom) / student_quantile(0.025, freedom);
        let widened = |end: f64| {
            if end.is_finite() && value.is_finite() {
                value + widening * (end - value)
            } else {
                end
            }
        };
        if self.error_method == ErrorMethod::Exact && high > value {
            // The margin of a sample's test grows as the logarithm of its threshold, at most.
            let growth = ln(10.0 / false_alarm) / ln(10.0 / 0.025);
            return (
                widened(low),
                high + log10(growth - (growth - 1.0) * pow(10.0, value - high)),
            );
        }
        (widened(low), widened(high))
    }

    /// Whether the count or the estimate puts the error above δ, with this chance of a false alarm.
    pub(crate) fn exceeds_delta(&self, false_alarm: f64) -> bool {
        let delta = self.problem.delta();
        self.error().low.max(self.counted.value) > delta
            && self.log10_error_range(false_alarm).0 > log10(delta)
    }

    /// Whether the error is above δ, unless that is within chance and the error is proven.
    pub(crate) fn seems_above_delta(&self) -> bool {
        let Estimate { value, low, .. } = self.error();
        let error = if self.is_proven() { low } else { value };
        error > self.problem.delta()
    }

    /// Whether only an upper limit of the error is known.
    pub(crate) fn has_only_a_limit(&self) -> bool {
        self.log10_error.low == f64::NEG_INFINITY && self.log10_error.high.is_finite()
    }

    /// Whether a proof or the exact analysis puts the error at or under δ. A budget voids both.
    pub(crate) fn is_proven(&self) -> bool {
        self.keeps_to_delta_everywhere() || self.is_within_delta(Col::Log10ErrorExact)
    }

    /// Whether that holds on every secret, and not only on this row's.
    pub(crate) fn keeps_to_delta_everywhere(&self) -> bool {
        let solver = self.kind.solver();
        // Other constants than the paper's, and any walk, have their bound in a column.
        let is_the_papers = solver.is_some_and(|it| it.is_proven_by_default())
            && self.origin == Some(Origin::Default)
            && self.of(Col::WalkSteps).is_none();
        has_proof(solver, self.budget)
            || (is_the_papers && self.budget.is_none())
            || self.is_within_delta(Col::Log10ErrorBound)
    }

    fn is_within_delta(&self, column: Col) -> bool {
        let is_within = |log: f64| log <= log10(self.problem.delta());
        self.budget.is_none() && self.of(column).is_some_and(is_within)
    }

    pub(crate) fn error_json(&self) -> ErrorJson {
        ErrorJson {
            method: self.error_method.into(),
            caveat: self.caveat.map(Into::into),
            estimate: self.error(),
            log10: self.log10_error,
            limit: self.error_limit(),
        }
    }

    /// "0.004 [0.002, 0.007]", "< 0.0037" for an upper limit, or one number if it is exact.
    pub(crate) fn error_cell(&self) -> TableCell {
        let Estimate { value, low, high } = self.log10_limited_error();
        TableCell::from(match number::interval_of_powers(value, low, high) {
            [_, _, high] if self.has_only_a_limit() => Content::Limit(high),
            [value, low, high] if low == high => Content::Number(value),
            numbers => Content::Interval(numbers),
        })
    }

    /// Where the value comes from, in words.
    pub(crate) fn method_text(&self) -> &'static str {
        match (self.error_method, self.caveat) {
            (_, Some(Caveat::Unreliable)) => "old estimate",
            _ if self.is_rough() => "rough estimate",
            (ErrorMethod::Tilted, None) => "estimate",
            (_, Some(Caveat::Sampled)) => "sample",
            (ErrorMethod::Tilted | ErrorMethod::Posterior, Some(_)) if self.is_proven() => "proof",
            (ErrorMethod::Tilted | ErrorMethod::Counted, _) => "count",
            (method, _) => method.into(),
        }
    }
}
