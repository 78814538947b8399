//! The search of a range: which value to try next, given all that were tried.
//!
//! It tries five values, takes the cheapest safe one, and halves the gaps beside that until the
//! costs on their two sides meet. So it needs no direction, and a cost or an error may turn.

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
const ALL_TRIALS: f64 = 220.0;
const FIRST_TRIALS: u64 = 32;
/// Down to this δ the count is used from the start.
const COUNTED: f64 = 1e-3;
/// The trials of an estimate far from δ and near it, and those after which only gaps are halved.
const ESTIMATE_TRIALS: [u64; 2] = [100, 400];
const ALL_ESTIMATE_TRIALS: f64 = 3200.0;
const MOST_PROBES: usize = 60;
/// The values that are tried before none is taken to be safe.
const MOST_UNSAFE_VALUES: usize = 11;

pub enum Step {
    Count(f64, Confirm),
    /// From so many trials.
    Estimate(f64, u64),
    Done(Tuned),
}

/// About the most searches that it takes, unless it turns from the estimate to the count.
pub fn most_searches(delta: f64) -> f64 {
    match delta >= COUNTED {
        true => (ALL_TRIALS + PROBE_TRIALS) / delta,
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
        let limits = [SAFE * self.delta, self.delta];
        let limit = limits
            .into_iter()
            .find(|&limit| self.tried.iter().any(|it| it.error() <= limit));
        let (best, has_cheaper) = self.best(limit);
        // Without a cheaper neighbour, a better value may lie on either side.
        let gaps = [
            best.checked_sub(1),
            (!has_cheaper || limit.is_none()).then_some(best),
        ];
        let may_go_on = limit.is_some() || self.tried.len() < MOST_UNSAFE_VALUES;
        let halvings = gaps
            .into_iter()
            .flatten()
            .filter_map(|gap| self.halving(gap, limit.is_some()));
        if let Some((_, step)) = halvings
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|_| may_go_on)
        {
            return step;
        }
        let (Some(limit), true) = (limit, has_cheaper) else {
            return self.done(best, limit, None);
        };
        let curve = self.curve(best);
        let most = PRICE_OF_COMFORT * self.cost(best);
        let wanted = curve
            .as_ref()
            .map_or(0.0, Curve::comfortable_cost)
            .min(most);
        let is_enough = |&it: &usize| self.tried[it].error() <= limit && self.cost(it) >= wanted;
        let enough = (best..self.tried.len()).find(is_enough).unwrap_or(best);
        if enough > best
            && let Some((_, step)) = self.halving(enough - 1, true)
        {
            return step;
        }
        let chosen = if self.cost(enough) <= most {
            enough
        } else {
            best
        };
        // The remaining trials go to the two values on either side of δ.
        let above = (0..best)
            .rfind(|&it| self.tried[it].error() > self.delta)
            .unwrap_or(best - 1);
        let [chosen_result, above] = [chosen, above].map(|it| &self.tried[it]);
        match self.has_trials_left() {
            true if above.spent < chosen_result.spent => self.probe(above.value, true),
            true => self.probe(chosen_result.value, true),
            false => self.done(chosen, Some(limit), curve),
        }
    }

    fn cost(&self, place: usize) -> f64 {
        self.tried[place].queries.value
    }

    /// The place of the cheapest value within the `limit`, or else of the safest, and whether a
    /// neighbour is cheaper. The values are turned so that such a neighbour comes before it.
    fn best(&mut self, limit: Option<f64>) -> (usize, bool) {
        let rank = |&place: &usize| {
            let error = self.tried[place].error();
            (error.max(limit.unwrap_or(0.0)), self.cost(place), error)
        };
        let order = |a: &usize, b: &usize| {
            rank(a)
                .partial_cmp(&rank(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        };
        let (best, last) = (
            (0..self.tried.len()).min_by(order).unwrap_or(0),
            self.tried.len() - 1,
        );
        let [before, after] = [best.saturating_sub(1), last.min(best + 1)].map(|it| self.cost(it));
        let has_cheaper = before.min(after) < self.cost(best);
        if after < before {
            self.tried.reverse();
            return (last - best, has_cheaper);
        }
        (best, has_cheaper)
    }

    /// The ratio of the costs beside the gap after `place`, and a probe in it, if that is worth one.
    fn halving(&self, place: usize, ends_where_costs_meet: bool) -> Option<(f64, Step)> {
        let (a, b) = (self.tried.get(place)?, self.tried.get(place + 1)?);
        let value = self
            .range
            .between(a.value.min(b.value), a.value.max(b.value))?;
        let ratio = f64::max(
            a.queries.value / b.queries.value,
            b.queries.value / a.queries.value,
        );
        let is_open = ratio > RESOLUTION || !ends_where_costs_meet;
        let may_probe = self.has_trials_left() || (!self.is_counted && self.probes < MOST_PROBES);
        (is_open && may_probe).then(|| (ratio, self.probe(value, !self.is_counted && ratio < 1.3)))
    }

    fn has_trials_left(&self) -> bool {
        let all = if self.is_counted {
            ALL_TRIALS / self.delta
        } else {
            ALL_ESTIMATE_TRIALS
        };
        self.probes < MOST_PROBES && self.tried.iter().map(|it| it.spent).sum::<f64>() < all
    }

    /// A count that is not `thorough` stops once it knows whether the value is safe.
    fn probe(&self, value: f64, thorough: bool) -> Step {
        let (rate, most) = (
            SAFE * self.delta,
            FIRST_TRIALS.max((PROBE_TRIALS / self.delta) as u64),
        );
        let from = if thorough { most } else { FIRST_TRIALS };
        match self.is_counted {
            true => Step::Count(value, Confirm { rate, from, most }),
            false => Step::Estimate(value, ESTIMATE_TRIALS[usize::from(thorough)]),
        }
    }

    /// Through the probes around `best` for as long as the cost rises, and the error is near δ and falls.
    fn curve(&self, best: usize) -> Option<Curve> {
        let (delta, error) = (self.delta, |place: usize| self.tried[place].error());
        let (mut first, mut last) = (best, best);
        while first > 0
            && self.cost(first - 1) < RESOLUTION * self.cost(first)
            && (error(first) <= delta || error(first - 1) < 5.0 * delta)
        {
            first -= 1;
        }
        // An estimate knows a tiny error as precisely as any other, and one would bend the curve.
        let bears = |it: &ProbeResult| {
            it.error() < 2.0 * delta && (it.is_counted || it.error() > delta / 10.0)
        };
        while self.tried.get(last + 1).is_some_and(bears)
            && RESOLUTION * self.cost(last + 1) > self.cost(last)
        {
            last += 1;
        }
        Curve::through(self.tried[first..=last].to_vec(), delta)
    }

    fn done(&self, chosen: usize, limit: Option<f64>, curve: Option<Curve>) -> Step {
        let (tried, own) = (&self.tried, &self.tried[chosen]);
        let neighbour = &tried[if chosen == 0 { 1 } else { chosen - 1 }];
        let is_safer = (neighbour.error() - own.error()) * own.trials.min(neighbour.trials)
            > 2.0 * (neighbour.error() * own.trials.min(neighbour.trials)).sqrt();
        let gains_beyond = self.range.ends.contains(&own.value)
            && match own.error() <= SAFE * self.delta {
                true => own.queries.high < neighbour.queries.low,
                false => is_safer,
            };
        let is_near = |it: &&ProbeResult| {
            it.value == own.value || (1.0 / 30.0..30.0).contains(&(it.error() / self.delta))
        };
        let settled = tried
            .iter()
            .filter(is_near)
            .map(|it| if it.is_settled { 1 } else { -1 });
        let status = match limit {
            None => TuningStatus::NoneSafe,
            _ if settled.sum::<i32>() <= 0 => TuningStatus::Unmeasured,
            _ if gains_beyond => TuningStatus::AtEnd,
            _ => TuningStatus::Found,
        };
        // The values from the chosen one on are safe up to the first that a probe puts over δ.
        let is_measured = matches!(status, TuningStatus::Found | TuningStatus::AtEnd);
        let is_safe =
            |it: &&ProbeResult| it.error() <= self.delta && it.queries.value >= own.queries.value;
        let ends = [
            tried[..chosen].iter().rev().take_while(is_safe).last(),
            tried[chosen..].iter().take_while(is_safe).last(),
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
