//! The user's commands as an `Oracle`, with their log.

use std::cell::RefCell;
use std::collections::HashSet;
use std::time::{Duration, Instant};

use ksearch_core::{Oracle, OracleError};

use super::command::script::Script;
use super::command::{Reply, Responder, suspensions};
use super::commentary::Commentary;
use super::detour::Untestable;
use super::log::{AnswerLog, Stored};
use super::totals::{Totals, turned};
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::text::number::round_to;

/// How long after its last answer a failed search waits for a signal that would explain it.
const LINGER: Duration = Duration::from_secs(1);

pub struct Answers<'a> {
    pub responder: Box<dyn Responder + 'a>,
    pub preparation: Option<Script<'a>>,
    /// The point that the preparation has left ready.
    pub ready: Option<u64>,
    pub log: Option<AnswerLog<'a>>,
    pub stored: Stored,
    /// The points at which the command has answered in this search, and not from the log.
    pub fresh: HashSet<u64>,
    pub is_inverted: bool,
    pub cancel: &'a Cancel,
    pub commentary: Commentary<'a>,
    pub tally: Totals,
}

fn go_on(cancel: &Cancel) -> Result<()> {
    match cancel.is_cancelled() {
        true => Err(Error::Program("the search was stopped".to_owned())),
        false => Ok(()),
    }
}

impl Answers<'_> {
    /// A signal that reached the command first may have given a false answer that ended the search.
    pub fn wait_for_late_signal(&self) {
        let quiet = || self.log.as_ref().and_then(AnswerLog::quiet_for);
        while quiet().is_some_and(|time| time < LINGER) && !self.cancel.is_cancelled() {
            std::thread::sleep(LINGER / 50);
        }
    }

    /// Times a move and a run at the first of `points` that can be tested with no suspension, and
    /// returns the one over the other. No solver gets that answer: a run's time may betray it, and
    /// the time then steers the search.
    pub fn time_a_move(&mut self, points: impl Iterator<Item = u64>) -> Result<Option<f64>> {
        for y in points {
            self.tally.arrive(y);
            let (before, start) = (suspensions::count(), Instant::now());
            let (is_ready, moving) = (self.prepare(y)?, start.elapsed());
            let (mut answer, has_answered) = (None, self.has_answered(y));
            if is_ready {
                self.responder.ask(y, 1, has_answered, &mut |_, bad| {
                    answer = Some((bad, start.elapsed() - moving));
                    Ok(())
                })?;
            }
            let Some((bad, running)) = answer else {
                self.record_skip(y)?;
                self.stored.add_skip(y);
                continue;
            };
            go_on(self.cancel)?;
            self.fresh.insert(y);
            self.tally.add(y, 1, turned(1, bad, self.is_inverted));
            if suspensions::count() > before {
                continue;
            }
            let cost = round_to(
                moving.div_duration_f64(running.max(Duration::from_micros(1))),
                2,
            );
            if let Some(log) = &mut self.log {
                log.record_switch_cost(cost)?;
            }
            return Ok(Some(cost));
        }
        Ok(None)
    }

    /// The number of "≤" for the solver, or `None` if the point cannot be tested.
    pub fn answer(&mut self, y: u64, queries: u64) -> Result<Option<u64>> {
        go_on(self.cancel)?;
        self.tally.arrive(y);
        if !self.tally.by_point.contains_key(&y) && self.stored.take_skip(y) {
            return Ok(None);
        }
        let is_inverted = self.is_inverted;
        let (stored, mut bad) = self.stored.take(y, queries);
        if stored > 0 {
            self.tally.add(y, stored, turned(stored, bad, is_inverted));
        }
        if stored < queries {
            self.commentary.update(&self.tally);
            let (has_answered, is_ready) = (self.has_answered(y), self.prepare(y)?);
            let mut record = |asked: u64, count: u64| {
                // The signal that stopped us may have reached the command too.
                go_on(self.cancel)?;
                bad += count;
                self.fresh.insert(y);
                self.tally.add(y, asked, turned(asked, count, is_inverted));
                self.commentary.update(&self.tally);
                self.log
                    .as_mut()
                    .map_or(Ok(()), |log| log.record(y, asked, count))
            };
            if !is_ready
                || self
                    .responder
                    .ask(y, queries - stored, has_answered, &mut record)?
                    == Reply::Untestable
            {
                self.record_skip(y)?;
                return Ok(None);
            }
        }
        Ok(Some(turned(queries, bad, is_inverted)))
    }

    /// From here on, all answers are the command's own.
    pub fn drop_borrowed(&mut self) {
        self.stored.drop_borrowed();
        self.tally.forget_answers();
    }

    fn has_answered(&self, y: u64) -> bool {
        self.fresh.contains(&y) || self.stored.knows(y)
    }

    /// Says whether `y` is ready to be tested.
    fn prepare(&mut self, y: u64) -> Result<bool> {
        let Some(script) = self.preparation.as_ref().filter(|_| self.ready != Some(y)) else {
            return Ok(true);
        };
        self.ready = script.prepare(y, self.has_answered(y))?.then_some(y);
        Ok(self.ready.is_some())
    }

    fn record_skip(&mut self, y: u64) -> Result<()> {
        go_on(self.cancel)?;
        self.log.as_mut().map_or(Ok(()), |log| log.record_skip(y))
    }
}

/// An oracle whose answers stay within reach while a search holds it.
pub struct Shared<'a, 'b>(pub &'a RefCell<Answers<'b>>);

impl Oracle for Shared<'_, '_> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let mut answers = self.0.borrow_mut();
        let count = answers.answer(y, queries).map_err(OracleError::other)?;
        let name = || answers.commentary.points.name(y).to_string();
        count.ok_or_else(|| OracleError::other(Untestable(name())))
    }

    fn found(&mut self, value: u64, copies: u64) {
        let mut answers = self.0.borrow_mut();
        if !answers.stored.is_borrowing() {
            answers.tally.found.push((value, copies));
            answers.commentary.found(value, copies);
        }
    }
}
