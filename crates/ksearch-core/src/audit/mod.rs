//! Tests of whether an oracle's answers fit the k and γ that a search was given.
//!
//! There are four, and each raises a false alarm with probability at most 1/4000, however the
//! solver chooses its queries. Two run during the search and two after it. The last two also fire
//! when the model is right and the solver's answer is wrong.
//!
//! At k = 1, answers that are cleaner than γ says are no misfit: they only make a search safer.

mod cause;
mod evidence;
mod likeliest;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};

#[doc(hidden)]
pub use self::likeliest::Likeliest;
use crate::math::{ln, pow, square};
use crate::misfit::Symptom;
pub use crate::misfit::{Cause, Misfit};
use crate::oracle::checked_count;
use crate::stats::Sample;
use crate::{MAX_BATCH, Oracle, OracleError, Problem, Secret};

const FALSE_ALARM: f64 = 2.5e-4;
/// The smallest batch of [`Audited::probe`].
const LEAST_PROBES: f64 = 12.0;
/// The same at k = 1, where the search itself is so short that the audit would dwarf it.
const LEAST_PROBES_OF_ONE: f64 = 10.0;
/// The outermost levels get this many batches at least, since rare lies show best there.
const OUTER_BATCHES: u64 = 3;
/// The evidence, in nats, at which a misfit that is already established is put down to a fall.
const CLEAR_FALL: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
struct Point {
    sample: Sample,
    /// ln i(i + 1) for the i-th point asked, which shares one false-alarm rate among all points.
    ln_handicap: f64,
}

/// Watches the answers of another oracle, and fails with [`OracleError::Misfit`] once they lie
/// between the model's levels or fall as y rises.
#[derive(Debug)]
pub struct Audited<O> {
    inner: O,
    problem: Problem,
    points: BTreeMap<u64, Point>,
    checks: Option<u64>,
    /// The last point asked, or 0.
    here: u64,
}

impl<O: Oracle> Audited<O> {
    /// Starts watching.
    pub fn new(problem: &Problem, inner: O) -> Self {
        Self {
            inner,
            problem: *problem,
            points: BTreeMap::new(),
            checks: None,
            here: 0,
        }
    }

    /// Has [`Audited::probe`] make at least this many queries at each of its points. With 0 it
    /// checks only a value of n, which a solver infers without asking there, and values that are
    /// all 1, which answers in reverse would give.
    #[must_use]
    pub fn with_checks(self, checks: u64) -> Self {
        Self {
            checks: Some(checks),
            ..self
        }
    }

    /// Makes fresh queries at both ends of each stretch between the `found` values, until they
    /// speak for the expected level and against rates half a level away. Earlier answers cannot
    /// show this, because the solver stops asking where chance has favoured its claim.
    /// At k = 1 it asks at 1 and at n only after [`Audited::with_checks`], or if the value is one
    /// of them. It visits each point once, and starts where the solver stopped if it can.
    ///
    /// # Errors
    /// Passes on the oracle's, and any misfit.
    pub fn probe(&mut self, found: &Secret) -> Result<(), OracleError> {
        found.fits(&self.problem).map_err(OracleError::other)?;
        let (n, k) = (self.problem.n(), self.problem.k());
        let ends = found.values().iter().flat_map(|&value| [value - 1, value]);
        let points: BTreeSet<u64> = match self.checks {
            _ if found.position(1) == k => [1, n].into(),
            Some(0) => ends.filter(|&y| y == n).collect(),
            None if k == 1 => ends.filter(|&y| y > 0).collect(),
            _ => ends.chain([1, n]).filter(|&y| y > 0).collect(),
        };
        let alarm = ln(points.len() as f64 / FALSE_ALARM);
        let (queries, enough) = probe_plan(&self.problem);
        let mut points = Vec::from_iter(points);
        points.sort_by_key(|&y| y != self.here);
        for y in points {
            let level = found.position(y);
            let least = match self.checks {
                Some(0) => 1,
                checks => least_probes(&self.problem, level).max(checks.unwrap_or(0)),
            };
            let mut sample = Sample::default();
            while sample.queries < least as f64
                || evidence::for_level(&self.problem, level, sample) < enough
            {
                sample += Sample::new(queries, self.count(y, queries)?);
                if evidence::against_level(&self.problem, level, sample) >= alarm {
                    // The ends tell inverted answers from a wrong level.
                    self.count(n, queries)?;
                    self.count(1, queries)?;
                    let expected = self.problem.answer_rate(level);
                    return Err(self
                        .misfit(Symptom::WrongLevel((y, sample), expected))
                        .into());
                }
            }
        }
        Ok(())
    }

    /// Tests every answer so far against the secret that the solver `found`.
    ///
    /// # Errors
    /// If they do not fit it.
    pub fn verify(&self, found: &Secret) -> Result<(), Misfit> {
        let mut stretches: BTreeMap<u64, Sample> = BTreeMap::new();
        for (&y, point) in &self.points {
            *stretches.entry(found.position(y)).or_default() += point.sample;
        }
        if evidence::against_levels(&self.problem, &stretches) >= -ln(FALSE_ALARM) {
            return Err(self.misfit(Symptom::WrongLevels));
        }
        Ok(())
    }

    fn misfit(&self, symptom: Symptom) -> Misfit {
        let mut highest: Option<(u64, Sample)> = None;
        for (&y, point) in &self.points {
            let sample = point.sample;
            match highest {
                Some(left) if evidence::of_fall(left.1, sample) > CLEAR_FALL => {
                    return Misfit::fall(left, (y, sample));
                }
                Some(left) if evidence::least_rate(left.1) > evidence::least_rate(sample) => {}
                _ => highest = Some((y, sample)),
            }
        }
        let n = self.problem.n();
        let at_end = self.points.get(&n).map(|point| point.sample);
        let ends_under = |level: f64| at_end.filter(|it| it.rate() < self.problem.rate(level));
        if let Some(sample) = ends_under(0.5) {
            return Misfit::new(Symptom::NoStep((n, sample)), Cause::NoStep);
        }
        let is_short = ends_under(self.problem.k() as f64 - 0.5).is_some();
        match cause::likeliest(
            &self.problem,
            self.points.values().map(|point| point.sample),
        ) {
            Cause::Unclear if is_short => Misfit::new(symptom, Cause::Range),
            cause => Misfit::new(symptom, cause),
        }
    }

    fn watch(&mut self, y: u64, sample: Sample) -> Result<(), Misfit> {
        let order = self.points.len() as f64 + 1.0;
        let unseen = Point {
            sample: Sample::default(),
            ln_handicap: ln(order * (order + 1.0)),
        };
        let point = self.points.entry(y).or_insert(unseen);
        point.sample += sample;
        let point = *point;
        let alarm = point.ln_handicap - ln(FALSE_ALARM);
        if evidence::against_every_level(&self.problem, point.sample) >= alarm {
            let (k, gamma) = (self.problem.k(), self.problem.gamma());
            return Err(self.misfit(Symptom::NoLevel((y, point.sample), k, gamma)));
        }
        let neighbours = [
            self.points.range(..y).next_back(),
            self.points.range((Excluded(y), Unbounded)).next(),
        ];
        for (&other_y, other) in neighbours.into_iter().flatten() {
            let mut pair = [(y, point.sample), (other_y, other.sample)];
            pair.sort_by_key(|&(y, _)| y);
            if evidence::of_fall(pair[0].1, pair[1].1) >= alarm + other.ln_handicap {
                return Err(Misfit::fall(pair[0], pair[1]));
            }
        }
        Ok(())
    }
}

impl<O: Oracle> Oracle for Audited<O> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let count = checked_count(&mut self.inner, y, queries)?;
        if queries > 0 {
            self.here = y;
            self.watch(y, Sample::new(queries, count))?;
        }
        Ok(count)
    }

    fn found(&mut self, value: u64, copies: u64) {
        self.inner.found(value, copies);
    }
}

/// The batch of [`Audited::probe`], and the evidence in nats at which it leaves a point.
fn probe_plan(problem: &Problem) -> (u64, f64) {
    let least = if problem.k() == 1 {
        LEAST_PROBES_OF_ONE
    } else {
        LEAST_PROBES
    };
    let queries = (pow(problem.level_gap(), -2.0).max(least) as u64).min(MAX_BATCH);
    // A wrong k shifts many levels, so the more there are, the less each needs.
    (queries, (20.0 / problem.k() as f64).clamp(1.0, 4.0))
}

/// The fewest queries that [`Audited::probe`] makes at a point of this level, unless told more.
#[doc(hidden)]
pub fn least_probes(problem: &Problem, level: u64) -> u64 {
    let is_outer = problem.k() > 1 && (level == 0 || level == problem.k());
    probe_plan(problem).0 * if is_outer { OUTER_BATCHES } else { 1 }
}

/// About how many queries [`Audited::probe`] makes when the model is right and no value repeats.
pub fn expected_probes(problem: &Problem) -> f64 {
    let (batch, enough) = probe_plan(problem);
    let at_level = |level: u64| {
        // Half a level gives gap²/(8·variance) nats a query, and two sides take about twice as long.
        let queries = 16.0 * enough * problem.coin(level).variance() / square(problem.level_gap());
        queries.max(batch as f64)
    };
    let inner_points = (2 * problem.k() - 2).min(problem.n()) as f64;
    let outer_points = if problem.k() == 1 { 2.0 } else { 4.0 };
    inner_points * at_level(problem.k() / 3 + 1)
        + outer_points * at_level(0).max(least_probes(problem, 0) as f64)
}
