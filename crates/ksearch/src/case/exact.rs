//! The walk's probability of failure, computed and not simulated.

use std::f64::consts::LN_10;
use std::fmt;

use ksearch_core::estimate::{Effort, LnEstimate, of_fixed_length};
use ksearch_core::exact::{self, Probability};
use ksearch_core::{Family, Problem, Seed, Solver, Walk, math};
use serde::Serialize;

use super::{Case, Checked};
use crate::cell::{Instance, describe_problem, hash};
use crate::error::Result;
use crate::note::{self, Note, Spelling};
use crate::summary::estimate::Estimate;
use crate::text::number::{interval_of_powers, short};

/// A walk's error. It prints as `ksearch exact` does, and serialises as its JSON.
///
/// ```
/// let mut case = ksearch::Case::new(16);
/// case.secret = Some(vec![3, 10]);
/// let error = case.exact(ksearch::ksearch_core::Walk::new(2.0, 2.0, 4.0)?)?;
/// assert!(error.log10_failure().map(|it| it.high) <= error.log10_failure_bound);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExactError {
    /// The logarithm of the bound for every secret, or `None` if that is exactly 0.
    pub log10_failure_bound: Option<f64>,
    /// The steps for each element.
    pub walk_steps: u64,
    /// The most queries that it makes.
    pub queries: f64,
    #[serde(flatten)]
    failure: Failure,
    /// Remarks on the family's definition.
    #[serde(skip)]
    pub notes: Vec<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub typed_notes: Vec<Note>,
    #[serde(skip)]
    asked: (Problem, Walk, Probability),
}

/// null means exactly 0, so a value that was not computed has no key.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Failure {
    OfSecret {
        log10_failure: Option<f64>,
        #[serde(skip)]
        probability: Probability,
    },
    OfFamily {
        instance: String,
        log10_failure: f64,
        log10_failure_low: f64,
        log10_failure_high: f64,
    },
    Omitted {
        exact_omitted: String,
    },
}

impl Failure {
    fn of(
        problem: &Problem,
        walk: Walk,
        instance: Option<Instance>,
        spelling: Spelling,
    ) -> Result<Self> {
        let omitted = |reason: &str| Self::Omitted {
            exact_omitted: reason.to_owned(),
        };
        let Some(Instance { name, family, .. }) = instance else {
            return Ok(omitted(&format!(
                "give a secret with {}, or a family with {}",
                spelling.of("secret"),
                spelling.of("instance")
            )));
        };
        Ok(match family {
            Family::Fixed(secret) => match exact::failure(problem, &walk, &secret) {
                Ok(probability) => Self::OfSecret {
                    log10_failure: probability.log10(),
                    probability,
                },
                Err(error @ ksearch_core::Error::ExactSize { .. }) => omitted(&error.to_string()),
                Err(error) => return Err(error.into()),
            },
            family => {
                let seed = Seed::new(hash("exact"));
                let found =
                    of_fixed_length(problem, Solver::Walk(walk), &family, seed, Effort::Alone)?;
                match found.filter(|it| it.secrets > 0).map(|it| it.limited()) {
                    Some(LnEstimate { value, low, high }) => Self::OfFamily {
                        instance: name.to_string(),
                        log10_failure: value / LN_10,
                        log10_failure_low: low / LN_10,
                        log10_failure_high: high / LN_10,
                    },
                    _ => omitted("the walk is too long for the exact analysis"),
                }
            }
        })
    }

    fn line(&self, delta: f64) -> String {
        match self {
            Self::OfSecret { probability, .. } => format!("failure on this secret:  {probability}"),
            Self::OfFamily {
                instance,
                log10_failure,
                log10_failure_low,
                log10_failure_high,
            } => {
                let [mean, low, high] =
                    interval_of_powers(*log10_failure, *log10_failure_low, *log10_failure_high);
                let side = match math::log10(delta) {
                    limit if *log10_failure_high <= limit => "within δ",
                    limit if *log10_failure_low > limit => "above δ",
                    _ => "not shown to be within δ",
                };
                format!(
                    "mean failure:            {mean} [{low}, {high}] at 95%, on `{instance}` ({side})"
                )
            }
            Self::Omitted { exact_omitted } => {
                format!("exact failure:           not computed: {exact_omitted}")
            }
        }
    }
}

impl Case {
    /// The error of `walk` on the secret or the family, and its bound for every secret.
    ///
    /// # Errors
    /// As [`Case::bounds`], or if the walk is past its limits.
    pub fn exact(&self, walk: Walk) -> Result<ExactError> {
        let Checked {
            problem,
            instance,
            notes,
        } = self.resolve()?;
        let bound = exact::failure_bound(&problem, &walk)?;
        Ok(ExactError {
            log10_failure_bound: bound.log10(),
            walk_steps: walk.length(&problem)?,
            queries: Solver::Walk(walk).expected_cost(&problem)?.queries,
            failure: Failure::of(&problem, walk, instance, self.spelling)?,
            notes: note::lines(&notes),
            typed_notes: notes,
            asked: (problem, walk, bound),
        })
    }
}

impl ExactError {
    /// The logarithm of the error on the secret or the family, if it was computed.
    pub fn log10_failure(&self) -> Option<Estimate> {
        match self.failure {
            Failure::OfSecret { log10_failure, .. } => Some(Estimate::exactly(
                log10_failure.unwrap_or(f64::NEG_INFINITY),
            )),
            Failure::OfFamily {
                log10_failure: value,
                log10_failure_low: low,
                log10_failure_high: high,
                ..
            } => Some(Estimate { value, low, high }),
            Failure::Omitted { .. } => None,
        }
    }
}

impl fmt::Display for ExactError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (problem, walk, bound) = self.asked;
        let (check, split, steps) = (walk.check(), walk.split(), walk.steps());
        let side = if bound.value() <= problem.delta() {
            "within"
        } else {
            "above"
        };
        writeln!(out, "{}", describe_problem(&problem))?;
        writeln!(
            out,
            "check = {check}, split = {split}, steps = {steps}: {} steps for each element, at most {} queries\n",
            self.walk_steps,
            short(self.queries)
        )?;
        write!(
            out,
            "{}\nbound for every secret:  {bound} ({side} δ)",
            self.failure.line(problem.delta())
        )
    }
}
