//! How a search ended, as text.

use std::fmt;
use std::path::PathBuf;

use ksearch_core::audit::{Cause, Likeliest, Misfit};
use ksearch_core::{OracleError, Rate, SolveError, Step, Survey};

use super::detour::MOST_RETRIES;
use super::points::Points;
use super::totals::{Totals, describe};
use crate::text::number::{grouped, short};

/// What a search that ran to its end has learnt. The points are those of the solver, 1 to n.
#[derive(Debug, Default)]
pub struct Findings {
    pub values: Vec<u64>,
    /// The values with their rates, if those were not given.
    pub steps: Option<Vec<Step>>,
    /// The first and last places of each step that untestable points hide, or may hide.
    pub candidates: Vec<[u64; 2]>,
    /// The size that any other step is under, if the search has shown that.
    pub min_step: Option<f64>,
    /// How many more steps were asked for.
    pub missing: u64,
}

impl Findings {
    pub(super) fn of_values(values: Vec<u64>) -> Self {
        Self {
            values,
            ..Self::default()
        }
    }

    pub(super) fn of_survey(survey: Survey, wanted: Option<u64>) -> Self {
        let missing = wanted
            .unwrap_or(1)
            .saturating_sub(survey.steps.len() as u64);
        Self {
            values: survey.values(),
            candidates: Vec::new(),
            min_step: survey
                .missed_under
                .filter(|_| wanted.is_none() || missing > 0),
            missing,
            steps: Some(survey.steps),
        }
    }

    pub(super) fn hidden_in(places: [u64; 2]) -> Self {
        Self {
            candidates: vec![places],
            ..Self::default()
        }
    }

    /// Turns each value that has more than one possible place into candidates.
    pub(super) fn set_aside_hidden(&mut self, places_of: impl Fn(u64) -> [u64; 2]) {
        let is_exact = |value: u64| places_of(value) == [value; 2];
        self.candidates = self
            .values
            .extract_if(.., |value| !is_exact(*value))
            .map(&places_of)
            .collect();
        self.candidates.dedup();
        if let Some(steps) = &mut self.steps {
            steps.retain(|step| is_exact(step.value));
        }
    }
}

/// Why a search has no findings.
#[derive(Debug)]
pub enum Failure {
    Misfit(Misfit),
    /// The solver's estimates describe no secret.
    Contradiction,
    /// Every run of a probe gave "≤", as those of a broken one do.
    OneSided,
    OverBudget,
    AuditOverBudget,
    Interrupted,
    Fault(SolveError),
}

impl Failure {
    /// Whether a value beyond the last point that was asked would end a search like this.
    pub(super) fn may_be_a_short_range(&self) -> bool {
        match self {
            Self::Misfit(misfit) => matches!(misfit.cause, Cause::NoStep | Cause::Range),
            failure => matches!(failure, Self::Contradiction),
        }
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Oracle(OracleError::Misfit(misfit)) => Self::Misfit(misfit),
            SolveError::Oracle(OracleError::OverBudget) => Self::OverBudget,
            SolveError::NoAnswer => Self::Contradiction,
            fault => Self::Fault(fault),
        }
    }
}

/// Its `Display` is the result, which is empty if there is none.
pub struct Report<'a> {
    pub points: &'a Points,
    pub outcome: Result<Findings, Failure>,
    pub queries: u128,
    pub rounds: u64,
    pub switches: u64,
    pub switch_cost: Option<f64>,
    pub budget: u128,
    pub is_simulated: bool,
    pub is_inverted: bool,
    pub is_told_the_rates: bool,
    /// The steps that `staircase` had certified, which stand even if the search failed.
    pub certified: Vec<u64>,
    /// Only if the search fell short.
    pub likeliest: Option<Likeliest>,
    /// The log, if it is there.
    pub kept_in: Option<PathBuf>,
    /// Evenly spaced queries: the number of each, and its point.
    pub samples: Vec<(u128, u64)>,
}

impl Report<'_> {
    /// Adds what the answers themselves show, in a search for `wanted` elements.
    pub(super) fn add(&mut self, tally: &Totals, wanted: Option<u64>) {
        self.switches = tally.switches;
        self.likeliest = self
            .complaint()
            .and_then(|_| tally.likeliest(self.points.n(), wanted));
    }

    /// The likeliest range in words, unless the outcome says more.
    pub fn guess(&self) -> Option<String> {
        let likeliest = self.likeliest.as_ref()?;
        let is_news = match &self.outcome {
            Ok(findings) => findings.candidates.is_empty() && likeliest.rises > 0,
            Err(Failure::Misfit(misfit)) => misfit.cause != Cause::Order && likeliest.rises > 0,
            Err(failure) => !matches!(failure, Failure::OneSided),
        };
        is_news.then(|| describe(likeliest, self.points, self.is_inverted))
    }

    /// The rate of bad runs at a point, and its interval.
    pub(super) fn as_run(&self, rate: Rate) -> [f64; 3] {
        match self.is_inverted {
            true => [rate.seen, rate.high, rate.low].map(|it| 1.0 - it),
            false => [rate.seen, rate.low, rate.high],
        }
    }

    /// What to do about a rate that moves the wrong way.
    fn other_way(&self) -> String {
        let flag = match self.is_inverted {
            true => "To find where it rises, remove --invert",
            false => "To find where it falls, as at a fix, add --invert",
        };
        let list = match self.points.is_list() {
            true => ". Or else the list is reversed: put its oldest item first",
            false => "",
        };
        format!("{flag}{list}")
    }

    /// Whether a search that assumes nothing of the rates might do better.
    pub fn doubts_the_model(&self) -> bool {
        match &self.outcome {
            _ if self.is_simulated => false,
            Err(Failure::Misfit(misfit)) => misfit.cause != Cause::Order,
            Err(failure) => matches!(failure, Failure::Contradiction | Failure::OverBudget),
            Ok(_) => false,
        }
    }

    /// What went wrong, if anything did.
    pub fn complaint(&self) -> Option<String> {
        let budget = grouped(self.budget);
        Some(match &self.outcome {
            Ok(findings) => return shortfall(findings),
            Err(Failure::Misfit(misfit)) if misfit.cause == Cause::Order => {
                format!("{misfit}. {}", self.other_way())
            }
            Err(Failure::Misfit(misfit)) => misfit.to_string(),
            Err(Failure::Contradiction) if self.is_simulated => {
                format!("{}; use larger constants", SolveError::NoAnswer)
            }
            Err(Failure::Contradiction) => format!(
                "{}, so the answers may not fit the model. Likely cause: k or gamma is wrong, \
                 the answers need --invert, a value lies above n, or the constants are too small",
                SolveError::NoAnswer
            ),
            Err(Failure::OneSided) => format!(
                "no run {}, so it saw no change; mend the probe, or start the range earlier",
                if self.is_inverted { "failed" } else { "passed" }
            ),
            Err(Failure::OverBudget) if !self.is_told_the_rates => {
                format!("it needs more than {budget} queries; raise --max-queries or --min-step")
            }
            Err(Failure::OverBudget) => {
                format!(
                    "it needs more than {budget} queries; check --k and --gamma, or raise --max-queries"
                )
            }
            Err(Failure::AuditOverBudget) => format!(
                "the values were found, and only their audit needs more than {budget} queries; raise --max-queries, or add --no-audit"
            ),
            Err(Failure::Interrupted) => "interrupted".to_owned(),
            Err(Failure::Fault(error)) => error.to_string(),
        })
    }
}

fn shortfall(findings: &Findings) -> Option<String> {
    let mut parts = Vec::new();
    if let Some(min_step) = findings.min_step.filter(|_| findings.missing > 0) {
        let is_empty = findings.values.is_empty() && findings.candidates.is_empty();
        let further = if is_empty { "" } else { "further " };
        parts.push(format!(
            "there is no {further}step in this range, unless it is under {}; lower \
             --min-step to look for one, or widen the range, since a step at or before the \
             first point does not show",
            short(min_step)
        ));
    }
    if !findings.candidates.is_empty() {
        parts.push("points that cannot be tested may hide a step among the candidates".to_owned());
    }
    if findings
        .candidates
        .iter()
        .any(|[first, last]| last - first >= MOST_RETRIES)
    {
        parts.push("only some of those points were tried".to_owned());
    }
    (!parts.is_empty()).then(|| parts.join("; "))
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_result = |it: &&Findings| !it.values.is_empty() || !it.candidates.is_empty();
        let Some(findings) = self.outcome.as_ref().ok().filter(has_result) else {
            return Ok(());
        };
        let name = |&y: &u64| self.points.name(y).to_string();
        if !findings.values.is_empty() {
            let names: Vec<String> = findings.values.iter().map(name).collect();
            writeln!(out, "values:  {}", names.join(" "))?;
        }
        for [first, last] in &findings.candidates {
            writeln!(out, "candidates: {} to {}", name(first), name(last))?;
        }
        for step in findings.steps.iter().flatten() {
            let [before, after] = [step.before, step.after]
                .map(|rate| self.as_run(rate))
                .map(|[seen, low, high]| format!("{seen:.3} [{low:.3}, {high:.3}]"));
            let moves = if self.is_inverted { "falls" } else { "rises" };
            writeln!(
                out,
                "step:    at {} the rate {moves} from {before} to {after}",
                name(&step.value)
            )?;
        }
        if let Some(min_step) = findings.min_step {
            writeln!(out, "others:  any other step is under {}", short(min_step))?;
        }
        writeln!(
            out,
            "queries: {}\nrounds:  {}",
            grouped(self.queries),
            grouped(self.rounds.into())
        )?;
        match self.switch_cost {
            Some(_) => writeln!(out, "moves:   {}", grouped(self.switches.into())),
            None => Ok(()),
        }
    }
}
