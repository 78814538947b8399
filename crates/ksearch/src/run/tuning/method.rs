//! The search of a range: which value to try next, given all that were tried.
//!
//! It tries five values, takes the cheapest safe one, and halves the gaps beside that until the
//! costs on their two sides meet. So it needs no direction, and a cost or an error may turn.

use std::cmp::Ordering;

use ksearch_core::math::{exp, ln};

use super::curve::Curve;
use super::result::ProbeResult;
use crate::cell::{Confirm, Probed, Tuned, TunedRange, TuningStatus};

/// The share of δ up to which an error is safe, if any value gets there.
const SAFE: f64 = 0.8;
/// Two costs meet at this ratio.
const RESOLUTION: f64 = 1.02;
/// What a row may cost, over the cheapest safe value, so that its count ends sooner.
const PRICE_OF_COMFORT: f64 = 1.12;
/// In units of 1/δ: the most trials of one counted probe, and those after which no other begins.
const PROBE_TRIALS: f64 = 25.0;
const ALL_TRIALS: f64 = 200.0;
const FIRST_TRIALS: u64 = 32;
/// Down to this δ the count is used from the start.
const COUNTED: f64 = 1e-3;
/// The trials of an estimate far from δ and near it, and those after which only gaps are halved.
const ESTIMATE_TRIALS: [u64; 2] = [100, 400];
const ALL_ESTIMATE_TRIALS: f64 = 3200.0;
const MOST_PROBES: usize = 60;
/// The values that are tried where none is safe, or where the cheapest is.
const MOST_VALUES: usize = 14;

pub enum Step {
    Count(f64, Confirm),
    /// From so many trials.
    Estimate(f64, u64),
    Done(Tuned),
}

/// About the most searches that it takes, unless it turns from the estimate to the count.
pub fn most_searches(delta: f64) -> f64 {
    match delta >= COUNTED {
        true => (ALL_TRIALS + 2.0 * PROBE_TRIALS) / delta,
        false => 5.0 * (ALL_ESTIMATE_TRIALS + ESTIMATE_TRIALS[1] as f64),
    }
}

pub fn next(range: &TunedRange, delta: f64, may_count: bool, results: &[ProbeResult]) -> Step {
    let by = |is_counted| {
        let own = results.iter().filter(|it| it.is_counted == is_counted);
        Search::new(range, delta, is_counted, own.copied().collect()).step()
    };
    match by(delta >= COUNTED) {
        Step::Done(it) if may_count && it.status == Some(TuningStatus::Unmeasured) => by(true),
        step => step,
    }
}

struct Search<'r> {
    range: &'r TunedRange,
    delta: f64,
    is_counted: bool,
    probes: usize,
    /// One for each value, in the order of the range.
    tried: Vec<ProbeResult>,
}

impl<'r> Search<'r> {
    fn new(
        range: &'r TunedRange,
        delta: f64,
        is_counted: bool,
        mut results: Vec<ProbeResult>,
    ) -> Self {
        results.sort_by(|a, b| a.value.total_cmp(&b.value));
        let pool = |same: &[ProbeResult]| same[1..].iter().fold(same[0], ProbeResult::pooled);
        let tried = results
            .chunk_by(|a, b| a.value == b.value)
            .map(pool)
            .collect();
        Self {
            range,
            delta,
            is_counted,
            probes: results.len(),
            tried,
        }
    }

    fn step(mut self) -> Step {
        let is_new = |value: &f64| self.tried.iter().all(|it| it.value != *value);
        if let Some(value) = self.range.first_values().into_iter().find(is_new) {
            return self.probe(value, false);
        }
        let is_reached = |limit: &f64| self.tried.iter().any(|it| it.error() <= *limit);
        let limit = [SAFE * self.delta, self.delta].into_iter().find(is_reached);
        let mut best = self.best(limit.unwrap_or(0.0));
        if limit.is_some() && !self.falls_before(best) {
            self.tried.reverse();
            best = self.tried.len() - 1 - best;
        }
        if let Some(limit) = limit.filter(|_| self.falls_before(best)) {
            return self.step_near_delta(best, limit);
        }
        // Probes stop early far above δ, so they do not yet show which value is the safest.
        let is_brief =
            |it: &&ProbeResult| limit.is_none() && it.spent < self.thorough_trials() as f64;
        let mut rivals = self
            .tried
            .iter()
            .take(best + 2)
            .skip(best.saturating_sub(1));
        if let Some(rival) = rivals.find(is_brief).filter(|_| self.has_trials_left()) {
            return self.probe(rival.value, true);
        }
        // Unless it is an end that keeps getting better, a better value may lie on either side.
        let most = if self.gains_beyond(best) {
            6 + usize::from(limit.is_some())
        } else {
            MOST_VALUES
        };
        let step = self.halve_widest(best.saturating_sub(2)..best + 2, 0.0);
        step.filter(|_| self.tried.len() < most)
            .unwrap_or_else(|| self.done(best, limit.is_some(), None))
    }

    /// Whether the value is an end of the range, and clearly better than the first value that was tried beside it.
    fn gains_beyond(&self, place: usize) -> bool {
        let (own, first_values) = (&self.tried[place], self.range.first_values());
        let others = self
            .tried
            .iter()
            .filter(|it| it.value != own.value && first_values.contains(&it.value));
        let distance = |it: &&ProbeResult| (it.value - own.value).abs();
        let nearest = others.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        self.range.ends.contains(&own.value)
            && nearest.is_some_and(|other| match own.error() <= SAFE * self.delta {
                true => own.queries.high < other.queries.low,
                false => is_clearly_above(other.error(), own.error(), own.trials.min(other.trials)),
            })
    }

    /// One lucky probe must not choose the value, so each is judged together with the curve through all.
    fn step_near_delta(&self, best: usize, limit: f64) -> Step {
        let (first, last) = self.branch(best);
        let curve = Curve::through(self.tried[first..=last].to_vec(), self.delta);
        let error = |place: usize| {
            let own = &self.tried[place];
            curve
                .as_ref()
                .map_or(own.error(), |it| it.smoothed_error(own))
        };
        let within = |limit: f64| (first..self.tried.len()).find(|&it| error(it) <= limit);
        let safe = within(limit).or(within(self.delta)).unwrap_or(best);
        let comfortable = curve
            .as_ref()
            .and_then(|it| within(it.comfortable_error()))
            .unwrap_or(safe);
        let above = (first..safe)
            .rfind(|&it| error(it) > self.delta)
            .unwrap_or(first);
        let before = comfortable.saturating_sub(1);
        let places = [
            (before, PRICE_OF_COMFORT),
            (above, 3.0 * RESOLUTION - 2.0),
            (before, RESOLUTION),
        ];
        // Where the error is jagged, other values near δ say more than further trials of the same.
        let near = (first..last)
            .filter(|&it| error(it) > self.delta / 2.0 && error(it + 1) < 2.0 * self.delta);
        let step = places.into_iter().find_map(|it| self.halving(it.0, it.1));
        if let Some(step) = step.or_else(|| self.halve_widest(near, 2.0 * RESOLUTION - 1.0)) {
            return step;
        }
        let is_affordable = self.cost(comfortable) <= PRICE_OF_COMFORT * self.cost(safe);
        let chosen = if is_affordable { comfortable } else { safe };
        // The remaining trials go to the two values on either side of δ. The chosen one needs two probes in any case.
        let [own, above] = [chosen, above].map(|it| &self.tried[it]);
        let is_brief = own.spent < 2.0 * self.thorough_trials() as f64 && self.probes < MOST_PROBES;
        if self.has_trials_left() && above.spent < own.spent {
            self.probe(above.value, true)
        } else if self.has_trials_left() || is_brief {
            self.probe(own.value, true)
        } else {
            self.done(chosen, true, curve)
        }
    }

    fn cost(&self, place: usize) -> f64 {
        self.tried[place].queries.value
    }

    fn is_clearly_cheaper(&self, place: usize, other: usize) -> bool {
        self.tried[place].queries.high < self.tried[other].queries.low
    }

    /// The place of the cheapest value within the `limit`, or else of the safest.
    fn best(&self, limit: f64) -> usize {
        let rank = |place: &usize| {
            let (error, cost) = (self.tried[*place].error(), self.cost(*place));
            // Among values that are all as bad, the dearest is the likeliest to show a later repair.
            (error.max(limit), cost.copysign(limit - error), error)
        };
        let order = |a: &usize, b: &usize| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal);
        (0..self.tried.len()).min_by(order).unwrap_or(0)
    }

    /// Whether the cost falls in the values before `place`, past any that cost the same.
    fn falls_before(&self, place: usize) -> bool {
        let mut no_dearer = (0..place).rev().take_while(|&it| {
            self.tried[it].queries.low <= RESOLUTION * self.tried[place].queries.high
        });
        no_dearer.any(|it| self.is_clearly_cheaper(it, place))
    }

    fn halve_widest(&self, gaps: impl Iterator<Item = usize>, resolution: f64) -> Option<Step> {
        // A range may start at 0, where a ratio would be infinite.
        let width = |gap: usize| {
            let (a, b) = (self.tried[gap].value, self.tried[gap + 1].value);
            (a - b).abs() / (a + b)
        };
        let steps = gaps.filter_map(|gap| Some((self.halving(gap, resolution)?, width(gap))));
        Some(steps.max_by(|a, b| a.1.total_cmp(&b.1))?.0)
    }

    /// A probe in the gap after `place`, unless the costs on its two sides meet at the `resolution`.
    fn halving(&self, place: usize, resolution: f64) -> Option<Step> {
        let (a, b) = (self.tried.get(place)?, self.tried.get(place + 1)?);
        let value = self
            .range
            .between(a.value.min(b.value), a.value.max(b.value))?;
        let ratio =
            |a: &ProbeResult, b: &ProbeResult| exp(ln(a.queries.value / b.queries.value).abs());
        // A cost that has stayed level for far longer than the gap jumps in it, and never meets.
        let is_level = |end: &ProbeResult, other: &ProbeResult| {
            (other.value - end.value).abs() > 3.0 * (a.value - b.value).abs()
                && ratio(end, other) < resolution
        };
        let jumps = self.tried.iter().any(|it| is_level(a, it))
            && self.tried.iter().any(|it| is_level(b, it));
        let may_probe = self.has_trials_left() || (!self.is_counted && self.probes < MOST_PROBES);
        let (ratio, is_near) = (ratio(a, b), !self.is_counted && ratio(a, b) < 1.3);
        (may_probe && ratio > resolution && !jumps).then(|| self.probe(value, is_near))
    }

    fn has_trials_left(&self) -> bool {
        let all = if self.is_counted {
            ALL_TRIALS / self.delta
        } else {
            ALL_ESTIMATE_TRIALS
        };
        self.probes < MOST_PROBES && self.tried.iter().map(|it| it.spent).sum::<f64>() < all
    }

    fn thorough_trials(&self) -> u64 {
        match self.is_counted {
            true => FIRST_TRIALS.max((PROBE_TRIALS / self.delta) as u64),
            false => ESTIMATE_TRIALS[1],
        }
    }

    /// A count that is not `thorough` stops once it knows whether the value is safe.
    fn probe(&self, value: f64, thorough: bool) -> Step {
        let (rate, most) = (SAFE * self.delta, self.thorough_trials());
        let from = if thorough { most } else { FIRST_TRIALS };
        match self.is_counted {
            true => Step::Count(value, Confirm { rate, from, most }),
            false => Step::Estimate(value, ESTIMATE_TRIALS[usize::from(thorough)]),
        }
    }

    /// The first and last places around `best` between which the cost rises, and the error falls through δ.
    fn branch(&self, best: usize) -> (usize, usize) {
        let (delta, error) = (self.delta, |place: usize| self.tried[place].error());
        let (mut first, mut last) = (best, best);
        while first > 0
            && (error(first) <= delta
                || error(first - 1) < 5.0 * delta && !self.is_clearly_cheaper(best, first - 1))
        {
            first -= 1;
        }
        // An estimate knows a tiny error as precisely as any other, and one would bend the curve.
        let bears = |it: &ProbeResult| {
            it.error() < 2.0 * delta && (it.is_counted || it.error() > delta / 10.0)
        };
        while self.tried.get(last + 1).is_some_and(bears) {
            last += 1;
        }
        (first, last)
    }

    fn done(&self, chosen: usize, is_safe: bool, curve: Option<Curve>) -> Step {
        let (tried, own) = (&self.tried, &self.tried[chosen]);
        let gains_beyond = self.gains_beyond(chosen);
        let is_near = |it: &&ProbeResult| {
            it.value == own.value || (1.0 / 30.0..30.0).contains(&(it.error() / self.delta))
        };
        let settled = tried
            .iter()
            .filter(is_near)
            .map(|it| if it.is_settled { 1 } else { -1 });
        let status = match is_safe {
            false => TuningStatus::NoneSafe,
            _ if settled.sum::<i32>() <= 0 => TuningStatus::Unmeasured,
            _ if gains_beyond => TuningStatus::AtEnd,
            _ => TuningStatus::Found,
        };
        let is_measured = matches!(status, TuningStatus::Found | TuningStatus::AtEnd);
        // Values that cost as much or more serve too, up to the first that a probe puts over δ.
        let serves = |it: &&ProbeResult| {
            !is_clearly_above(it.error(), self.delta, it.trials)
                && it.queries.high >= own.queries.low
        };
        let ends = [
            tried[..chosen].iter().rev().take_while(serves).last(),
            tried[chosen..].iter().take_while(serves).last(),
        ];
        let [a, b] = ends.map(|it| it.unwrap_or(own).value);
        Step::Done(Tuned {
            values: vec![own.value],
            status: Some(status),
            certified: None,
            probed: Probed {
                cost_at_delta: curve.filter(|_| is_measured).map(|it| it.cost_at_delta()),
                safe_values: is_measured.then_some([a.min(b), a.max(b)]),
                gains_beyond,
            },
        })
    }
}

/// By two standard errors of a count of so many `trials`.
fn is_clearly_above(error: f64, other: f64, trials: f64) -> bool {
    error - other > 2.0 * (error / trials).sqrt()
}
