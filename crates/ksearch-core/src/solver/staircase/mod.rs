//! The `staircase` solver, for unknown rates. A posterior proposes steps, and bets on fresh pairs
//! of answers certify them.
//!
//! The error bound rests on the ledger, `bet.rs`, `claims.rs` and `search.rs`. The plan and the
//! posterior only decide how many queries it takes. The proof is in docs/staircase.md.

mod bet;
mod claims;
mod likeliest;
mod plan;
mod posterior;
mod rate;
mod search;

use std::collections::BTreeMap;

pub use self::rate::Rate;
use self::search::{Settings, StepSearch};
use super::{Algorithm, Bayes, Cost, Proof, SolveError};
use crate::audit::Likeliest;
use crate::math::{ln, square};
use crate::stats::Sample;
use crate::{Error, Oracle, OracleError, Problem, Secret};

const LEAST_MIN_STEP: f64 = 1e-5;
/// Without `min_step`, a search for k steps gives up on those under this over k.
const FAINTEST_RISE: f64 = 0.05;
/// About how many times the queries of `bayes` it takes to find the same steps.
const PRICE: f64 = 2.0;

/// Finds the points at which the rate of "≤" rises. It assumes only that answers are independent
/// and that the rate never falls, and its error is at most δ whatever the rates.
///
/// It has two constants. `batch` is as for [`Bayes`], and is 0.1 by default. `min_step` is the
/// least rise that must be found. By default it is 0, which stands for 0.05 over the number of steps.
/// As a [`Solver`](crate::Solver) it never uses γ, and uses k only if `min_step` is 0.
///
/// ```
/// use ksearch_core::{Problem, Secret, Seed, Simulated, Staircase};
///
/// let hidden = Problem::new(1000, 3, 0.01, 0.4)?;
/// let mut oracle = Simulated::new(&hidden, Secret::new(&hidden, [70, 70, 800])?, Seed::new(1))?;
///
/// let survey = Staircase::default().with_min_step(0.2)?.survey(1000, None, 1e-6, &mut oracle)?;
/// assert_eq!(survey.values(), [70, 800]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Staircase {
    batch: f64,
    min_step: f64,
    switch_cost: f64,
}

impl Default for Staircase {
    fn default() -> Self {
        Self {
            batch: 0.1,
            min_step: 0.0,
            switch_cost: 0.0,
        }
    }
}

/// A point whose rate is above that of the point before it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The point, from 2 to n.
    pub value: u64,
    /// The rate at the point before it.
    pub before: Rate,
    /// The rate at the point.
    pub after: Rate,
}

/// What [`Staircase::survey`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// In ascending order.
    pub steps: Vec<Step>,
    /// Any other step is smaller than this. `None` if the search had enough steps before it knew.
    pub missed_under: Option<f64>,
}

impl Survey {
    /// The points of the steps.
    pub fn values(&self) -> Vec<u64> {
        self.steps.iter().map(|step| step.value).collect()
    }
}

impl Staircase {
    /// The same solver, bound to find each rise of `min_step` or more.
    ///
    /// # Errors
    /// Unless 1e-5 ≤ `min_step` ≤ 1.
    pub fn with_min_step(self, min_step: f64) -> Result<Self, Error> {
        if (LEAST_MIN_STEP..=1.0).contains(&min_step) {
            Ok(Self { min_step, ..self })
        } else {
            Err(Error::MinStep(min_step))
        }
    }

    /// The same solver, for an oracle at which each move to another point costs as much as this
    /// many `queries`. It then makes fewer moves and more queries, with the same guarantee.
    ///
    /// # Errors
    /// Unless the cost is finite and at least 0.
    pub fn with_switch_cost(self, queries: f64) -> Result<Self, Error> {
        if queries.is_finite() && queries >= 0.0 {
            Ok(Self {
                switch_cost: queries,
                ..self
            })
        } else {
            Err(Error::Constant(queries))
        }
    }

    /// The least rise that a search for this number of `steps` must find.
    ///
    /// # Errors
    /// If `min_step` is out of range, or is not set although the number of steps is unknown.
    pub fn min_step(&self, steps: Option<u64>) -> Result<f64, Error> {
        match steps {
            Some(steps) if self.min_step == 0.0 => {
                Ok((FAINTEST_RISE / steps.max(1) as f64).max(LEAST_MIN_STEP))
            }
            _ => Ok(self.with_min_step(self.min_step)?.min_step),
        }
    }

    /// Searches `1..=n` until it has this number of `steps`, or no other can be as large as
    /// [`Staircase::min_step`].
    ///
    /// # Errors
    /// If a parameter is out of range, or the oracle fails. A falling rate is an
    /// [`OracleError::Misfit`].
    pub fn survey(
        &self,
        n: u64,
        steps: Option<u64>,
        delta: f64,
        oracle: &mut dyn Oracle,
    ) -> Result<Survey, SolveError> {
        // The limits are those of any problem.
        Problem::new(n, steps.unwrap_or(1), delta, 0.5)?;
        let settings = Settings {
            batch: self.batch,
            min_step: self.min_step(steps)?,
            most_steps: steps,
            switch_cost: self.switch_cost,
        };
        Ok(StepSearch::new(settings, delta, oracle).run(n)?)
    }

    /// The queries within which a search of a range with no step ends. This is a measured bound.
    ///
    /// # Errors
    /// As [`Staircase::min_step`].
    pub fn queries_without_step(&self, steps: Option<u64>, delta: f64) -> Result<f64, Error> {
        let nats = 10.0 + ln(steps.unwrap_or(1) as f64 / delta) + 10.0 * self.batch;
        let queries = 8.0 * nats / square(self.min_step(steps)?);
        Ok(queries + 10.0 * (self.switch_cost * queries).sqrt())
    }

    /// Where a step of `1..=n` seems to lie, other than those that are `settled`. `answers` has
    /// the number of answers at each point that was asked, and how many of them were "≤".
    #[doc(hidden)]
    pub fn likeliest(
        n: u64,
        answers: &BTreeMap<u64, (u64, u64)>,
        settled: &[u64],
    ) -> Option<Likeliest> {
        let mut all = answers.clone();
        for end in settled
            .iter()
            .flat_map(|&value| [value.saturating_sub(1).max(1), value])
            .chain([1, n])
        {
            all.entry(end).or_default();
        }
        let asked: Vec<_> = all
            .into_iter()
            .map(|(y, it)| (y, Sample::new(it.0, it.1)))
            .collect();
        let stretches = asked.chunk_by(|_, next| !settled.contains(&next.0));
        likeliest::among(stretches.filter(|it| it.len() > 1))
    }

    /// The number of steps that it is told in a sweep.
    fn told(&self, problem: &Problem) -> Option<u64> {
        (self.min_step == 0.0).then_some(problem.k())
    }
}

/// The points at which a secret's rate rises. A value of 1 is none, as no point comes before it.
pub(super) fn steps_of(secret: &Secret) -> Vec<u64> {
    let mut values = secret.values().to_vec();
    values.dedup();
    values.retain(|&value| value > 1);
    values
}

impl Algorithm for Staircase {
    const KIND: &'static str = "staircase";
    const REVISION: u32 = 2;
    const PROOF: Proof = Proof::WithAnyConstants;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)> {
        vec![("batch", &mut self.batch), ("min_step", &mut self.min_step)]
    }

    /// A rough model: a multiple of `bayes`, and a claim on each stretch if k is unknown.
    fn cost(&self, problem: &Problem) -> Result<Cost, Error> {
        let min_step = self.min_step(self.told(problem))?;
        let informed = Bayes::default().cost(problem)?;
        let stretches = match self.told(problem) {
            Some(_) => 0.0,
            None => (problem.k() + 1).min(problem.n() - 1) as f64,
        };
        let nats = stretches * ln((stretches + 1.0) / problem.delta());
        let queries = PRICE * informed.queries + 2.0 * nats / square(min_step);
        let rounds = (informed.rounds + nats / self.batch).min(queries);
        Ok(Cost { queries, rounds })
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        self.validate(problem)?;
        match self.survey(problem.n(), self.told(problem), problem.delta(), oracle) {
            Ok(survey) => Ok(survey.values()),
            Err(SolveError::Oracle(OracleError::Misfit(_))) => Err(SolveError::NoAnswer),
            Err(error) => Err(error),
        }
    }
}
