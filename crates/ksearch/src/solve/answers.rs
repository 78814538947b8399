//! A command that answers as an `Oracle`, with its log and its progress.

use std::time::Duration;

use ksearch_core::{Oracle, OracleError};

use super::command::{Reply, Responder};
use super::detour::Untestable;
use super::log::AnswerLog;
use super::points::Points;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::run::Event;
use crate::text::counted;

/// How long after its last answer a failed search waits for a signal that would explain it.
const LINGER: Duration = Duration::from_secs(1);

pub struct Answers<'a> {
    pub responder: Box<dyn Responder + 'a>,
    pub log: Option<AnswerLog<'a>>,
    pub points: &'a Points,
    pub cancel: &'a Cancel,
    pub events: &'a dyn Fn(Event),
    /// Infinite if it is not known.
    pub expected_queries: f64,
    /// What to add to the news of a value.
    pub caveat: &'static str,
    pub heard: Heard,
}

#[derive(Default)]
pub struct Heard {
    pub queries: u128,
    pub at_most: u128,
    elements: u64,
}

impl Answers<'_> {
    /// A signal that reached the command first may have given a false answer that ended the search.
    pub fn wait_for_late_signal(&self) {
        let quiet = || self.log.as_ref().and_then(AnswerLog::quiet_for);
        while quiet().is_some_and(|time| time < LINGER) && !self.cancel.is_cancelled() {
            std::thread::sleep(LINGER / 50);
        }
    }

    /// `None` if the point cannot be tested.
    fn answer(&mut self, y: u64, queries: u64) -> Result<Option<u64>> {
        let go_on = || match self.cancel.is_cancelled() {
            true => Err(Error::Program("the search was stopped".to_owned())),
            false => Ok(()),
        };
        go_on()?;
        let (stored, mut count) = self
            .log
            .as_mut()
            .map_or((0, 0), |log| log.stored.take(y, queries));
        self.heard.queries += u128::from(stored);
        let mut record = |asked: u64, at_most: u64| {
            // The signal that stopped us may have reached the command too.
            go_on()?;
            count += at_most;
            self.heard.queries += u128::from(asked);
            let Heard {
                queries, elements, ..
            } = self.heard;
            (self.events)(Event::Progress {
                stage: "searching",
                share: (queries as f64 / self.expected_queries).min(0.99),
                detail: format!("{queries} so far, {} found", counted(elements, "element")),
            });
            self.log
                .as_mut()
                .map_or(Ok(()), |log| log.record(y, asked, at_most))
        };
        if stored < queries
            && self.responder.ask(y, queries - stored, &mut record)? == Reply::Untestable
        {
            return Ok(None);
        }
        self.heard.at_most += u128::from(count);
        Ok(Some(count))
    }
}

impl Oracle for Answers<'_> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let count = self.answer(y, queries).map_err(OracleError::other)?;
        count.ok_or_else(|| OracleError::other(Untestable(self.points.name(y).to_string())))
    }

    fn found(&mut self, value: u64, copies: u64) {
        self.heard.elements += copies;
        let repeats = if copies > 1 {
            format!(", {copies} times")
        } else {
            String::new()
        };
        let name = self.points.name(value);
        (self.events)(Event::Note(format!("found {name}{repeats}{}", self.caveat)));
    }
}
