//! One search, as `solve` runs it: on a secret that is given, or on a real oracle.
//! docs/oracles.md is its manual.

mod answers;
mod approach;
pub mod command;
mod detour;
mod json;
pub mod log;
mod picture;
pub mod points;
mod report;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use ksearch_core::{Metered, Oracle, Simulated, Traced};

use self::answers::{Answers, Heard};
pub use self::approach::Approach;
use self::command::Responder;
use self::command::probe::{Probe, Rules};
use self::command::stream::Stream;
use self::detour::Detour;
use self::log::AnswerLog;
use self::points::Points;
use self::report::Findings;
pub use self::report::{Failure, Report};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::run::Event;
use crate::text::counted;

pub struct Search<'a> {
    pub points: &'a Points,
    pub approach: Approach,
    pub max_queries: Option<u128>,
}

/// A command that answers queries.
pub struct Real<'a> {
    pub command: &'a str,
    /// Whether it runs once for each query, and not once for all.
    pub is_probe: bool,
    pub rules: Rules,
    pub log: Option<&'a Path>,
    pub cancel: &'a Cancel,
    /// Set if it was Ctrl-C that cancelled the search.
    pub ctrl_c: &'a AtomicBool,
}

impl<'a> Search<'a> {
    pub fn simulate(&self, mut oracle: Simulated) -> Result<Report<'a>> {
        let report = self.metered(&mut oracle, |oracle| self.approach.find(oracle))?;
        Ok(Report {
            is_simulated: true,
            ..report
        })
    }

    pub fn ask(&self, real: &Real, events: &dyn Fn(Event)) -> Result<Report<'a>> {
        let note = |line| events(Event::Note(line));
        let mut answers = self.connect(real, events)?;
        let mut report = self.metered(&mut answers, |oracle| {
            let mut detour = Detour::new(self.points.n(), oracle);
            self.approach
                .find_real(&mut detour)
                .map_err(|failure| match failure {
                    Failure::Misfit(misfit) => Failure::Misfit(
                        misfit.reworded(&|y| self.points.name(detour.target(y)).to_string(), false),
                    ),
                    other => other,
                })
        })?;
        if report.complaint().is_some() {
            answers.wait_for_late_signal();
        }
        if real.cancel.is_cancelled() {
            report.outcome = Err(Failure::Interrupted);
            // Ctrl-C does not reach a command in the background, so it casts doubt on little.
            let most = if real.ctrl_c.load(SeqCst) {
                real.rules.jobs as usize
            } else {
                usize::MAX
            };
            if let Some(lines @ 1..) = answers
                .log
                .as_mut()
                .map(|log| log.withdraw_recent(most))
                .transpose()?
            {
                note(format!(
                    "note: the log drops its last {}, which the signal may have caused",
                    counted(lines, "line")
                ));
            }
        }
        self.remarks(&report, &answers).into_iter().for_each(note);
        Ok(report)
    }

    /// Every answer that a search gets, real or simulated, passes through `oracle` here.
    fn metered(
        &self,
        oracle: &mut dyn Oracle,
        find: impl FnOnce(&mut dyn Oracle) -> Result<Findings, Failure>,
    ) -> Result<Report<'a>> {
        let budget = self.max_queries.unwrap_or(self.approach.default_budget()?);
        let mut traced = Traced::new(oracle);
        let mut metered = Metered::new(&mut traced).with_budget(budget);
        Ok(Report {
            points: self.points,
            outcome: find(&mut metered),
            queries: metered.queries(),
            rounds: metered.rounds(),
            budget,
            is_simulated: false,
            samples: traced.samples(),
        })
    }

    fn connect<'b>(&'b self, real: &Real<'b>, events: &'b dyn Fn(Event)) -> Result<Answers<'b>> {
        let note = |line| events(Event::Note(line));
        let (expected_queries, forecast) = self.approach.forecast()?;
        let responder: Box<dyn Responder> = if real.is_probe {
            Box::new(Probe::new(
                real.command,
                self.points,
                real.rules,
                real.cancel,
            )?)
        } else {
            Box::new(Stream::new(
                real.command,
                self.points,
                real.rules.timeout,
                real.cancel,
            ))
        };
        let open = |path| AnswerLog::open(path, self.points, real.command, &note);
        let log = real.log.map(open).transpose()?;
        if let Some(stored @ 1..) = log.as_ref().map(|log| log.stored.queries()) {
            note(format!(
                "replaying {} from the log, where this search asks for them",
                counted(stored, "answer")
            ));
        }
        note(forecast);
        Ok(Answers {
            responder,
            log,
            points: self.points,
            cancel: real.cancel,
            events,
            expected_queries,
            caveat: match self.approach {
                Approach::Known { .. } => " (not yet checked against the model)",
                Approach::Unknown { .. } => "",
            },
            heard: Heard::default(),
        })
    }

    /// What the user should know before trusting the outcome.
    fn remarks(&self, report: &Report, answers: &Answers) -> Vec<String> {
        let mut remarks = Vec::new();
        let has_ended = matches!(report.outcome, Ok(_) | Err(Failure::Misfit(_)));
        // A command that always fails fits the model too.
        if has_ended && answers.heard.queries > 0 && answers.heard.at_most == answers.heard.queries
        {
            let log = answers
                .log
                .as_ref()
                .map_or("", |_| " If it was broken, delete the log too.");
            let account = answers
                .responder
                .first_refusal()
                .map(|it| format!("\n{it}"))
                .unwrap_or_default();
            remarks.push(format!(
                "warning: every answer was \"≤\" (bad), so either no point is good or the command is broken.{log}{account}"
            ));
        }
        let Ok(findings) = &report.outcome else {
            return remarks;
        };
        if findings.values.first() == Some(&1) {
            remarks.push(format!(
                "warning: the step at {} lies at or before the first point; start the range earlier to tell which",
                self.points.name(1)
            ));
        }
        if findings.candidates.is_empty() {
            remarks.extend(self.approach.audit_caveat());
        } else {
            remarks.extend(
                answers
                    .responder
                    .first_skip()
                    .map(|it| format!("note: {it}")),
            );
        }
        remarks
    }
}

#[cfg(test)]
mod tests {
    use ksearch_core::{OracleError, Problem, Solver, Staircase};
    use proptest::prelude::*;

    use super::detour::Untestable;
    use super::*;

    const N: u64 = 40;

    /// A noiseless test that cannot run at the points whose bits are set.
    struct Broken {
        holes: u64,
        value: u64,
    }

    impl Oracle for Broken {
        fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
            assert!((1..=N).contains(&y));
            if self.holes >> y & 1 == 1 {
                return Err(OracleError::other(Untestable(y.to_string())));
            }
            Ok(if y >= self.value { queries } else { 0 })
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(500))]

        #[test]
        fn the_candidates_are_just_the_places_that_no_test_tells_apart(
            holes in prop_oneof![any::<u64>(), any::<[u64; 3]>().prop_map(|[a, b, c]| a | b | c)],
            value in 2..=N,
        ) {
            let is_testable = |y: &u64| holes >> y & 1 == 0;
            let (good, bad) = ((1..value).rfind(is_testable), (value..=N).find(is_testable));
            let places = [good.map_or(1, |y| y + 1), bad.unwrap_or(N)];
            let problem = Problem::new(N, 1, 0.01, 0.5).unwrap();
            let known = ["bayes", "bisect", "scan"].map(|kind| {
                Approach::Known { problem, solver: Solver::of_kind(kind).unwrap(), checks: None }
            });
            let unknown = Approach::Unknown { n: N, steps: Some(1), delta: 0.01, solver: Staircase::default() };
            for (place, approach) in known.into_iter().chain([unknown]).enumerate() {
                let found = approach.find_real(&mut Detour::new(N, Broken { holes, value })).unwrap();
                if place == 3 && (good.is_none() || bad.is_none()) {
                    prop_assert!(found.candidates.iter().any(|it| (it[0]..=it[1]).contains(&value)));
                } else if places == [value; 2] && bad.is_some() {
                    prop_assert_eq!((found.values, found.candidates), (vec![value], vec![]));
                } else {
                    prop_assert_eq!((found.values, found.candidates), (vec![], vec![places]), "{:?}", approach);
                }
            }
        }
    }
}
