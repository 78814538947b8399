//! A search whose answers come from the user's commands.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use ksearch_core::{Oracle, OracleError, SolveError};

use super::answers::{Answers, Shared};
use super::approach::Approach;
use super::borrowed;
use super::command::probe::Probe;
use super::command::script::{Role, Rules, Script};
use super::command::stream::Stream;
use super::command::template::Template;
use super::command::{Responder, suspensions};
use super::commentary::{Commentary, Said, Status};
use super::detour::Detour;
use super::log::AnswerLog;
use super::plan::SearchPlan;
use super::points::Points;
use super::report::{Failure, Findings, Report};
use super::totals::Totals;
use crate::cancel::Cancel;
use crate::error::Result;
use crate::note::Notes;
use crate::text::counted;
use crate::text::number::short;

/// What a move is taken to cost if it cannot be timed at any of the points that are tried.
const USUAL_SWITCH_COST: f64 = 30.0;

/// A command that answers queries.
pub struct Real<'a> {
    pub command: &'a str,
    /// Whether it runs once for each query, and not once for all.
    pub is_probe: bool,
    /// A command to run at each move to another point.
    pub prepare: Option<&'a str>,
    /// Whether the search is for the points at which the rate falls.
    pub is_inverted: bool,
    pub rules: Rules,
    pub log: Option<&'a Path>,
    pub cancel: &'a Cancel,
    /// Set if it was Ctrl-C that cancelled the search.
    pub ctrl_c: &'a AtomicBool,
    pub notes: Notes<'a>,
    pub status: Status<'a>,
}

impl Real<'_> {
    pub fn ask<'a>(&self, mut plan: SearchPlan<'a>) -> Result<Report<'a>> {
        let (points, notes) = (plan.points, self.notes);
        let mut answers = self.connect(&plan)?;
        let has_stored_skips = answers.stored.has_skips();
        let mut measuring = Ok(());
        if self.prepare.is_some() && plan.switch_cost.is_none() {
            measuring = self
                .measure(points.n(), &mut answers)
                .map(|cost| plan.switch_cost = Some(cost));
        }
        let approach = plan.weighed_approach()?;
        let (expected_queries, forecast) = approach.forecast()?;
        answers.commentary.expected_queries = expected_queries;
        let (spent, answers) = (answers.tally.queries as u64, RefCell::new(answers));
        let mut report = plan.metered(spent, &mut Shared(&answers), |oracle| {
            measuring.map_err(|error| SolveError::from(OracleError::other(error)))?;
            notes(news!("{forecast}"));
            self.find(approach, points, oracle, &answers)
        })?;
        let mut answers = answers.into_inner();
        if self.is_probe
            && report.complaint().is_none()
            && answers.tally.at_most == answers.tally.queries
        {
            report.outcome = Err(Failure::OneSided);
        }
        if report.complaint().is_some() {
            answers.wait_for_late_signal();
        }
        if self.cancel.is_cancelled() {
            report.outcome = Err(Failure::Interrupted);
        }
        report.is_inverted = self.is_inverted;
        report.add(&answers.tally, approach.wanted());
        if !report.is_told_the_rates {
            let values: BTreeSet<u64> = answers.tally.found.iter().map(|it| it.0).collect();
            report.certified.extend(values);
        }
        if let Some(log) = &mut answers.log {
            match self.close(log) {
                Ok(()) => report.kept_in = self.log.map(Path::to_owned),
                Err(error) => notes(warning!("{error}")),
            }
        }
        if matches!(
            report.outcome,
            Ok(_) | Err(Failure::Misfit(_) | Failure::OneSided)
        ) {
            self.warn_of_a_broken_command(&answers);
            self.warn_of_old_answers(&report, &answers);
        }
        if let Ok(findings) = &report.outcome {
            if findings.values.first() == Some(&1) {
                notes(warning!(
                    "the step at {} lies at or before the first point; start the range earlier to tell which",
                    points.name(1)
                ));
            }
            if findings.candidates.is_empty() {
                approach.audit_caveat().into_iter().for_each(notes);
            } else {
                self.explain_skips(&answers, has_stored_skips);
            }
        }
        Ok(report)
    }

    /// `oracle` meters the `answers`.
    fn find(
        &self,
        mut approach: Approach,
        points: &Points,
        oracle: &mut dyn Oracle,
        answers: &RefCell<Answers>,
    ) -> Result<Findings, Failure> {
        if answers.borrow().stored.is_borrowing() {
            let proposal = borrowed::propose(approach, oracle)?;
            answers.borrow_mut().drop_borrowed();
            if let Some(values) = proposal
                && let Some(findings) = borrowed::check(approach, &values, oracle)?
            {
                return Ok(findings);
            }
            (self.notes)(remark!(
                "the other command's answers lead to no result that holds for this one, so the search starts again without them"
            ));
            approach = approach.resized(points.n(), |delta| delta / 2.0)?;
        }
        let mut detour = Detour::new(points.n(), oracle);
        approach
            .find_real(&mut detour)
            .map_err(|failure| match failure {
                Failure::Misfit(misfit) => {
                    let name = |y| points.name(detour.target(y)).to_string();
                    Failure::Misfit(misfit.reworded(&name, self.is_inverted))
                }
                other => other,
            })
    }

    fn connect<'a>(&'a self, plan: &SearchPlan<'a>) -> Result<Answers<'a>> {
        let (points, notes) = (plan.points, self.notes);
        suspensions::watch()?;
        let script = |flag, text, role| -> Result<Script> {
            let template = Template::new(flag, text, points)?;
            if template.shares_braces() {
                notes(warning!(
                    "every {{}} in {flag} becomes the point; write \\{{\\}} for one that is meant for find or xargs"
                ));
            }
            let needs_the_point = role == Role::Preparation || self.prepare.is_none();
            if needs_the_point && !template.names_the_point() {
                notes(remark!(
                    "{flag} has no {{}}, so it must read the point from $KSEARCH_POINT"
                ));
            }
            Ok(Script::new(template, role, self.rules, self.cancel))
        };
        let responder: Box<dyn Responder> = if self.is_probe {
            Box::new(Probe(script("--probe", self.command, Role::Probe)?))
        } else {
            Box::new(Stream::new(
                self.command,
                points,
                self.rules.timeout,
                self.cancel,
            ))
        };
        let preparation = self
            .prepare
            .map(|text| script("--prepare", text, Role::Preparation))
            .transpose()?;
        let commands = self.prepare.map(|it| format!("{it}; ")).unwrap_or_default() + self.command;
        let open = |path| AnswerLog::open(path, points, &commands, self.rules, notes);
        let (log, stored) = self.log.map(open).transpose()?.unzip();
        let stored = stored.unwrap_or_default();
        if let queries @ 1.. = stored.queries() {
            notes(news!(
                "replaying {} from the log, where this search asks for them",
                counted(queries, "answer")
            ));
        }
        Ok(Answers {
            responder,
            preparation,
            ready: None,
            log,
            stored,
            fresh: HashSet::new(),
            is_inverted: self.is_inverted,
            cancel: self.cancel,
            commentary: Commentary {
                points,
                is_inverted: self.is_inverted,
                wanted: plan.approach.wanted(),
                expected_queries: None,
                notes,
                status: self.status,
                said: Said::default(),
            },
            tally: Totals::default(),
        })
    }

    /// What a move costs. The log keeps it, since another cost would lead to other points.
    fn measure(&self, n: u64, answers: &mut Answers) -> Result<f64> {
        // The first build may start from nothing, or have nothing to do, so it is not timed.
        answers.answer(n, 1)?;
        // A search for one step starts in the middle.
        let points = [n / 2, n / 4, n - n / 4 - 1].into_iter().filter(|&y| y > 0);
        let (cost, how) = match answers.stored.switch_cost {
            Some(cost) => (cost, "as the log says"),
            None => match answers.time_a_move(points)? {
                Some(cost) => (cost, "as measured"),
                None => (USUAL_SWITCH_COST, "at a guess"),
            },
        };
        (self.notes)(news!(
            "a move costs about {} runs, {how}; --switch-cost sets another cost",
            short(cost)
        ));
        Ok(cost)
    }

    fn close(&self, log: &mut AnswerLog) -> Result<()> {
        log.restore()?;
        if !self.cancel.is_cancelled() {
            return Ok(());
        }
        // Ctrl-C does not reach a command in the background, so it casts doubt on little.
        let most = if self.ctrl_c.load(SeqCst) {
            self.rules.jobs as usize
        } else {
            usize::MAX
        };
        if let lines @ 1.. = log.withdraw_recent(most)? {
            (self.notes)(remark!(
                "the log drops its last {}, which the signal may have caused",
                counted(lines, "line")
            ));
        }
        Ok(())
    }

    /// A command that always fails fits the model too.
    fn warn_of_a_broken_command(&self, answers: &Answers) {
        let Totals {
            queries, at_most, ..
        } = answers.tally;
        let good = if self.is_inverted {
            at_most
        } else {
            queries - at_most
        };
        if queries > 0 && good == 0 {
            let log = self
                .log
                .map_or("", |_| " If it was broken, delete the log too.");
            let account = answers
                .responder
                .first_refusal()
                .map(|it| format!("\n{it}"));
            (self.notes)(warning!(
                "every answer was \"≤\" (bad), so either no point is good or the command is broken.{log}{}",
                account.unwrap_or_default()
            ));
        }
    }

    /// The log cannot tell that a script was edited, since the command that runs it stays the same.
    fn warn_of_old_answers(&self, report: &Report, answers: &Answers) {
        // A step rests on the answers at its two sides, whatever was run elsewhere.
        let is_old = |[first, last]: [u64; 2]| {
            let sides = [first - 1, last];
            sides.iter().any(|&y| answers.stored.knows(y))
                && !sides.iter().any(|y| answers.fresh.contains(y))
        };
        let has_old_step = report.outcome.as_ref().is_ok_and(|found| {
            let values = found.values.iter().map(|&value| [value; 2]);
            values.chain(found.candidates.iter().copied()).any(is_old)
        });
        if has_old_step || (answers.fresh.is_empty() && answers.tally.queries > 0) {
            (self.notes)(warning!(
                "this result rests on the log, and no fresh run has checked it; if the test has changed since, choose another log"
            ));
        }
    }

    fn explain_skips(&self, answers: &Answers, has_stored_skips: bool) {
        let of_preparation = answers
            .preparation
            .as_ref()
            .and_then(|it| it.first_skip.get());
        for account in of_preparation
            .map(String::as_str)
            .into_iter()
            .chain(answers.responder.first_skip())
        {
            (self.notes)(remark!("{account}"));
        }
        if has_stored_skips {
            (self.notes)(remark!(
                "the log's skips were not tried again; delete its `# skip` lines to try them"
            ));
        }
    }
}
