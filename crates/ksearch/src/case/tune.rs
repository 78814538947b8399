//! The cheapest constants of the paper's solvers, and a simulation that confirms them.

use std::collections::BTreeMap;
use std::fmt;

use ksearch_core::stats::Interval;
use ksearch_core::tune::{self, Tuned};
use ksearch_core::{Family, Problem, Seed, Simulated, Solver};
use serde::Serialize;

use super::{Case, Checked};
use crate::cell::{Instance, describe_problem, hash};
use crate::error::{Error, Result};
use crate::note::{self, Note};
use crate::text::number::short;
use crate::text::{counted, normal_name};

/// The simulation that confirms the family's constants makes about this many rounds.
const CONFIRMING_ROUNDS: f64 = 1e8;
const MOST_CONFIRMING_TRIALS: f64 = 100_000.0;

impl Case {
    /// The cheapest walk for every secret, and for the family, which is by default `uniform`.
    /// `progress` receives the share of the work that is done.
    ///
    /// # Errors
    /// As [`Case::bounds`], or if no constants reach δ.
    pub fn tune(&self, progress: impl FnMut(f64)) -> Result<Tuning> {
        self.tune_solver("walk", progress)
    }

    /// As [`Case::tune`], for the paper's solver of this kind: `walk`, `scan`, `bisect` or `paper`.
    ///
    /// # Errors
    /// As [`Case::tune`], or if there is no such solver.
    pub fn tune_solver(&self, kind: &str, mut progress: impl FnMut(f64)) -> Result<Tuning> {
        let solver = Solver::of_kind(&normal_name(kind))
            .filter(Solver::is_from_paper)
            .ok_or_else(|| {
                Error::Input(format!(
                    "`{kind}` has no exact error to tune by; use walk, scan, bisect or paper, \
                 or `tune` in a sweep"
                ))
            })?;
        let Checked {
            problem,
            instance,
            notes,
        } = self.resolve()?;
        let asks_family = instance.is_some();
        let Instance { name, family, .. } = instance.unwrap_or(Instance::built_in(Family::Uniform));
        let proven = tune::constants(&problem, solver, None, |share| progress(0.05 * share))?;
        let fitted = tune::constants(&problem, solver, Some(&family), |share| {
            progress(0.05 + 0.65 * share)
        })?;
        let (failures, trials) = simulate(&problem, &family, fitted.solver, |share| {
            progress(0.7 + 0.3 * share)
        })?;
        let interval = Interval::clopper_pearson(failures, trials);
        let confirmation = Confirmation {
            secrets: fitted.secrets,
            trials,
            failures,
            error_low: interval.low,
            error_high: interval.high,
        };
        let proven = Answer::new(proven, "every secret", None);
        let family = Answer::new(fitted, &name, Some(confirmation));
        let paper = solver.expected_cost(&problem);
        Ok(Tuning {
            problem,
            chosen: if asks_family { &family } else { &proven }.clone(),
            proven,
            family,
            paper_queries: paper.ok().map(|cost| cost.queries),
            notes: note::lines(&notes),
            typed_notes: notes,
        })
    }
}

/// The failures and the trials of a simulation of `solver`.
fn simulate(
    problem: &Problem,
    family: &Family,
    solver: Solver,
    mut progress: impl FnMut(f64),
) -> Result<(u64, u64)> {
    let seed = Seed::new(hash("confirmation"));
    let trials = (CONFIRMING_ROUNDS / solver.expected_cost(problem)?.rounds)
        .clamp(1.0, MOST_CONFIRMING_TRIALS) as u64;
    let mut oracle = Simulated::new(problem, family.draw(problem, seed)?, seed)?;
    let mut failures = 0;
    for trial in 0..trials {
        oracle.restart(
            family.draw(problem, seed.child(2 * trial))?,
            seed.child(2 * trial + 1),
        )?;
        failures += u64::from(
            !solver
                .solve(problem, &mut oracle)
                .is_ok_and(|values| values == oracle.secret().values()),
        );
        if trial % 256 == 0 {
            progress(trial as f64 / trials as f64);
        }
    }
    Ok((failures, trials))
}

/// A solver's cheapest constants. It prints as `ksearch tune` does, and serialises as its JSON.
///
/// ```
/// let mut case = ksearch::Case::new(4);
/// case.k = Some(1);
/// let tuning = case.tune(|_share| {})?;
/// assert!(tuning.for_family().queries <= tuning.proven().queries);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tuning {
    #[serde(skip)]
    problem: Problem,
    #[serde(flatten)]
    chosen: Answer,
    proven: Answer,
    family: Answer,
    paper_queries: Option<f64>,
    /// Remarks on the family's definition.
    #[serde(skip)]
    pub notes: Vec<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub typed_notes: Vec<Note>,
}

impl Tuning {
    /// The constants that keep to δ on every secret.
    pub fn proven(&self) -> Tuned {
        self.proven.tuned
    }

    /// Those that keep to it on average over the family.
    pub fn for_family(&self) -> Tuned {
        self.family.tuned
    }

    /// Whether a simulation on fresh seeds put the error of those above δ.
    pub fn is_refuted(&self) -> bool {
        self.family
            .confirmation
            .is_some_and(|it| it.error_low > self.problem.delta())
    }
}

#[derive(Clone, Debug, Serialize)]
struct Answer {
    #[serde(skip)]
    tuned: Tuned,
    #[serde(flatten)]
    constants: BTreeMap<&'static str, f64>,
    queries: f64,
    log10_failure: Option<f64>,
    holds_for: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    confirmation: Option<Confirmation>,
}

#[derive(Clone, Copy, Debug, Serialize)]
struct Confirmation {
    secrets: u64,
    trials: u64,
    failures: u64,
    error_low: f64,
    error_high: f64,
}

impl Answer {
    fn new(tuned: Tuned, holds_for: &str, confirmation: Option<Confirmation>) -> Self {
        Self {
            tuned,
            constants: tuned.solver.constants().into_iter().collect(),
            queries: tuned.queries,
            log10_failure: tuned.error.log10(),
            holds_for: holds_for.to_owned(),
            confirmation,
        }
    }

    /// "1.35e6 queries, 111 times fewer than with the paper's constants".
    fn cost(&self, paper_queries: Option<f64>) -> String {
        let cost = format!("{} queries", short(self.queries));
        match paper_queries.map(|paper| short(paper / self.queries)) {
            Some(saving) => format!("{cost}, {saving} times fewer than with the paper's constants"),
            None => cost,
        }
    }

    fn write_block(&self, out: &mut fmt::Formatter<'_>, label: &str) -> fmt::Result {
        let kind = self.tuned.solver.kind();
        writeln!(out, "[[solver]]\nkind = \"{kind}\"\nlabel = \"{label}\"")?;
        for (name, value) in &self.constants {
            writeln!(out, "{name} = {value}")?;
        }
        writeln!(out)
    }
}

impl fmt::Display for Tuning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { proven, family, .. } = self;
        writeln!(out, "# {}\n", describe_problem(&self.problem))?;
        writeln!(
            out,
            "# Proven for every secret: error at most {:.2}.",
            proven.tuned.error
        )?;
        writeln!(out, "# At most {}.", proven.cost(self.paper_queries))?;
        proven.write_block(out, "proven")?;

        write!(out, "# For `{}` instances only. ", family.holds_for)?;
        let Tuned { error, secrets, .. } = family.tuned;
        if secrets == 0 {
            writeln!(
                out,
                "Nothing cheaper than the proven constants was certified."
            )?;
        } else {
            let secrets = counted(secrets, "draw");
            writeln!(
                out,
                "Mean error {error:.2}, shown to be within δ by {secrets} of a secret."
            )?;
        }
        if let Some(seen) = family.confirmation {
            let (failures, trials) = (
                counted(seen.failures, "failure"),
                counted(seen.trials, "trial"),
            );
            let (low, high) = (short(seen.error_low), short(seen.error_high));
            write!(
                out,
                "# On seeds that the search did not use: {failures} in {trials}, "
            )?;
            writeln!(out, "so [{low}, {high}] at 95%.")?;
        }
        writeln!(out, "# About {}.", family.cost(self.paper_queries))?;
        family.write_block(out, &format!("tuned for {}", family.holds_for))
    }
}
