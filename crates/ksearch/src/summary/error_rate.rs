//! The best measurement of a cell's error. docs/error-rates.md has the methods.

use std::f64::consts::LN_10;

use ksearch_core::estimate::{EstimatedError, LnEstimate, Scorer};
use ksearch_core::math::{self, exp, ln};
use ksearch_core::stats::{Coin, Count, Interval};
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::measured::Measured;
use crate::cell::{EndedBy, Scoring};
use crate::note::Note;
use crate::summary::estimate::Estimate;
use crate::text::counted;
use crate::text::number::Numeral;

/// The chance that the counted failures refute a right estimate, on either side.
const FALSE_ALARM: f64 = 1e-5;
/// So many failures of plain trials settle an estimate by themselves.
const SEEN_FAILURES: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum ErrorMethod {
    Exact,
    Posterior,
    Tilted,
    Counted,
}

/// Why an estimate's upper end is no limit. That is then a bound's or the count's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Caveat {
    /// The method has not seen the error, or a few terms carry all that it saw.
    Unsettled,
    /// The posterior method made it, for a solver whose error that is known to miss.
    Unreliable,
    /// It is exact on a sample of secrets, which does not show the mean of all to be within δ.
    Sampled,
}

pub struct ErrorRate {
    pub method: ErrorMethod,
    pub caveat: Option<Caveat>,
    pub log10: Estimate,
    pub warnings: Vec<Note>,
}

pub fn counted_interval(it: &Measured) -> Interval {
    match it.ended_by {
        _ if it.confirm.is_some() => Count::new(it.tally.failures, it.tally.trials).interval(),
        EndedBy::MaxFailures => Interval::stopped_at_failure(it.tally.failures, it.tally.trials),
        _ => Interval::clopper_pearson(it.tally.failures, it.tally.trials),
    }
}

/// The interval that takes the place of the table's after a stop by `precision`. Failures may go
/// with the spread of the cost, and so with where that stops.
pub fn interval_after(ended_by: Option<EndedBy>, failures: u64, trials: u64) -> Option<Interval> {
    (ended_by == Some(EndedBy::Precision)).then(|| Count::new(failures, trials).interval())
}

/// All that an estimate with a caveat says beside the `count`. Both are logarithms.
pub fn lower_limit_beside(estimate: Estimate, count: Estimate) -> Estimate {
    let low = estimate.low.max(count.low).min(count.high);
    Estimate {
        value: estimate.value.max(count.value).max(low).min(count.high),
        low,
        high: count.high,
    }
}

/// The mean exact error of a sample, with an upper end that holds whatever the sample lacks: the
/// `limit` of its test, or else the count's. All are logarithms.
pub fn limited_sample(
    mean: Estimate,
    limit: f64,
    count: Estimate,
    delta: f64,
) -> (Option<Caveat>, Estimate) {
    let high = limit.min(count.high.max(mean.high));
    let is_open = (mean.low..limit).contains(&math::log10(delta));
    (
        is_open.then_some(Caveat::Sampled),
        Estimate {
            high,
            ..mean.map(|end| end.min(high))
        },
    )
}

/// Whether searches that are slow everywhere may pass a limit more often than an estimate allows.
/// Tilts bring that out only in a binary search. The limit is `headroom` standard deviations above
/// the mean cost, and a sum of many tests has a lighter tail than e^−headroom.
pub fn may_hide_slowness(headroom: f64, failures: u64, ln_high: f64) -> bool {
    failures < SEEN_FAILURES && -headroom > ln_high
}

/// How many standard deviations lie between the mean cost and the budget or the limit of rounds.
fn headroom(it: &Measured) -> f64 {
    let (tally, rounds) = (it.tally, it.cell.series.method.round_limit(it.problem()));
    let at_round_limit = rounds as f64 * tally.queries_mean() / tally.rounds_mean();
    let limit = at_round_limit.min(it.cell.point.budget.map_or(f64::INFINITY, |it| it as f64));
    (limit - tally.queries_mean()) / tally.queries_sd()
}

impl ErrorRate {
    pub fn of(it: &Measured) -> Self {
        let (failures, trials) = (it.tally.failures, it.tally.trials);
        let interval = interval_after(Some(it.ended_by), failures, trials)
            .unwrap_or_else(|| counted_interval(it));
        let count = log10(LnEstimate {
            value: ln(failures as f64 / trials as f64),
            low: ln(interval.low),
            high: ln(interval.high),
        });
        let mut rate = Self {
            method: ErrorMethod::Counted,
            caveat: None,
            log10: count,
            warnings: remarks(it),
        };
        let Some((method, caveat, found)) = measurement(it) else {
            return rate;
        };
        let is_refuted = refutes(failures, trials, found.ln);
        let (estimate, delta) = (log10(found.ln), it.problem().delta());
        let limit = found.ln_limit.map(|it| it / LN_10);
        let is_certified = found.ln_limit.is_some_and(|it| it <= ln(delta));
        let is_wider = estimate.high - estimate.low >= count.high - count.low;
        if is_refuted {
            rate.warnings.push(warning!(
                "the counted failures disagree with the {} estimate of {}, so the count is \
                 used: {} in {} for {}",
                <&str>::from(method),
                Numeral::power_of_ten(estimate.value, f64::ceil),
                counted(failures, "failure"),
                counted(trials, "trial"),
                it.cell.describe()
            ));
        } else if !is_certified && estimate.high >= count.high && caveat.is_some() {
            (rate.caveat, rate.log10) = (caveat, lower_limit_beside(estimate, count));
        } else if is_certified || estimate.high < count.high || !is_wider {
            let (open, log10) = match limit {
                Some(limit) => limited_sample(estimate, limit, count, delta),
                None => (None, meeting(estimate, count)),
            };
            // A count that is above the sample has met secrets which that lacks.
            if open.is_none() || count.low <= estimate.high {
                (rate.method, rate.caveat, rate.log10) = (method, caveat.or(open), log10);
            }
        }
        rate
    }
}

fn log10(LnEstimate { value, low, high }: LnEstimate) -> Estimate {
    Estimate { value, low, high }.map(|ln| ln / LN_10)
}

/// Stretches an interval until it meets the count's. A computed value has none to stretch.
fn meeting(estimate: Estimate, count: Estimate) -> Estimate {
    if estimate.low == estimate.high {
        return estimate;
    }
    Estimate {
        low: estimate.low.min(count.high),
        high: estimate.high.max(count.low),
        ..estimate
    }
}

fn measurement(it: &Measured) -> Option<(ErrorMethod, Option<Caveat>, EstimatedError)> {
    let (evidence, point) = (&it.tally.evidence, &it.cell.point);
    let by_posterior = || Scorer::new(it.problem(), point.family()).estimate(&evidence.scores);
    let (method, mut found): (_, EstimatedError) = match it.scoring() {
        Scoring::Exact => (
            ErrorMethod::Exact,
            it.analysis?.error(it.cell, it.settings)?,
        ),
        Scoring::Posterior if evidence.scores.count > 1 => (ErrorMethod::Posterior, by_posterior()),
        // Trials of format 2 have scores in place of tilted runs.
        Scoring::Tilted if evidence.scores.count > evidence.failures.tilted.max(1) => {
            let estimate = LnEstimate {
                high: 0.0,
                ..by_posterior().ln
            };
            return Some((
                ErrorMethod::Posterior,
                Some(Caveat::Unreliable),
                EstimatedError::settled(estimate),
            ));
        }
        Scoring::Tilted if evidence.failures.tilted > 0 => {
            let found = evidence.failures.estimate();
            if may_hide_slowness(headroom(it), it.tally.failures, found.ln.high) {
                let ln = LnEstimate {
                    high: 0.0,
                    ..found.ln
                };
                return Some((
                    ErrorMethod::Tilted,
                    Some(Caveat::Unsettled),
                    EstimatedError::settled(ln),
                ));
            }
            (ErrorMethod::Tilted, found)
        }
        _ => return None,
    };
    if it.cell.has_proof() && !found.is_settled {
        found = found.at_most(ln(it.problem().delta()));
    }
    Some((
        method,
        (!found.is_settled).then_some(Caveat::Unsettled),
        found,
    ))
}

/// What the user should know of the runs behind the estimate.
fn remarks(it: &Measured) -> Vec<Note> {
    let (evidence, place) = (&it.tally.evidence, || it.cell.describe());
    let is_weighed =
        it.scoring() == Scoring::Tilted && it.solver.is_none_or(|it| !it.is_from_paper());
    let lacks_runs = (is_weighed && evidence.failures.plain < it.tally.trials).then(|| {
        remark!(
            "an earlier release made trials of {}, so they have no tilted runs; to \
             estimate its error, run the sweep",
            place()
        )
        .with("fresh")
    });
    let has_crashed = (evidence.breakdowns > 0).then(|| {
        warning!(
            "{} broke down in {} with unlucky answers, which count as failures; raise δ or \
             weaken it until a plain trial shows the fault",
            place(),
            counted(evidence.breakdowns, "tilted run")
        )
    });
    lacks_runs.into_iter().chain(has_crashed).collect()
}

/// Whether no rate in the interval makes so many failures believable.
fn refutes(failures: u64, trials: u64, estimate: LnEstimate) -> bool {
    let [low, high] = [estimate.low, estimate.high].map(|end| Coin::new(exp(end).min(1.0)));
    high.is_some_and(|coin| coin.ln_at_least(trials, failures) < ln(FALSE_ALARM))
        || low.is_some_and(|coin| coin.ln_below(trials, failures + 1) < ln(FALSE_ALARM))
}
