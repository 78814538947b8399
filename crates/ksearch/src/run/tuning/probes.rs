//! The probes of one cell's range. They are stored as other trials are, so an interrupted search carries on.

use super::method::{self, Step};
use super::result::ProbeResult;
use crate::cell::{Limits, Tuned, TunedRange};
use crate::error::{Error, Result};
use crate::run::job::{Job, Role};
use crate::run::task::Task;
use crate::store::coverage::{Coverage, Span};

#[derive(Default)]
pub struct Probes {
    finished: Vec<ProbeResult>,
    pub current: Option<Task>,
    /// Stored trials of later probes, each with its probe's number.
    stored: Vec<(u8, Span)>,
}

impl Probes {
    fn number(&self) -> u8 {
        self.finished.len() as u8 + 1
    }

    pub fn absorb(&mut self, number: u8, span: Span) {
        let is_current = number == self.number();
        match &mut self.current {
            Some(probe) if is_current => probe.coverage.offer(span),
            _ => self.stored.push((number, span)),
        }
    }

    /// Moves on to the next probe that lacks trials, or else gives the search's answer.
    pub fn advance(&mut self, declared: &Job) -> Result<Option<Tuned>> {
        let (Some(range), problem) = (declared.cell.series.range(), &declared.cell.point.problem)
        else {
            return Ok(None);
        };
        let may_count = TunedRange::may_count(problem, &declared.settings);
        while self
            .current
            .as_ref()
            .is_none_or(|it| it.coverage.is_complete())
        {
            if let Some(probe) = self.current.take() {
                self.finished
                    .push(Error::catching_panics(|| Ok(ProbeResult::of(&probe)))?);
            }
            let (value, trials, confirm) =
                match method::next(range, problem.delta(), may_count, &self.finished) {
                    Step::Count(value, confirm) => (value, confirm.most, Some(confirm)),
                    Step::Estimate(value, trials) => (value, trials, None),
                    Step::Done(found) => return Ok(Some(found)),
                };
            let (number, is_counted) = (self.number(), confirm.is_some());
            let mut coverage = Coverage::new(
                0..trials,
                Limits {
                    confirm,
                    ..Limits::default()
                },
            );
            for (_, span) in self.stored.extract_if(.., |it| it.0 == number) {
                coverage.offer(span);
            }
            let job = declared.varied(Role::Probe { number, is_counted }, &[value]);
            let job = job.map_err(|cause| {
                Error::Input(format!("at {} = {value}, {cause}", range.name.argument))
            })?;
            self.current = Some(Task::new(job.into(), coverage, None));
        }
        Ok(None)
    }
}
