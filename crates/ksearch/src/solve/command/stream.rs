//! `--oracle`: one process that reads `Y M` and replies with a count.

use std::time::Duration;

use super::{OnAnswers, Reply, Responder, suspensions};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::process::{Child, protocol, shell};
use crate::solve::points::{Name, Points};
use crate::text::shortened;

const LONGEST_REPLY: usize = 4096;

pub struct Stream<'a> {
    script: &'a str,
    points: &'a Points,
    timeout: Duration,
    cancel: Cancel,
    /// Started at the first query, since a log may hold every answer.
    child: Option<Child>,
}

impl<'a> Stream<'a> {
    pub fn new(script: &'a str, points: &'a Points, timeout: Duration, cancel: &Cancel) -> Self {
        Self {
            script,
            points,
            timeout,
            cancel: cancel.clone(),
            child: None,
        }
    }

    fn exchange(&mut self, request: &str, queries: u64) -> Result<u64> {
        let child = match &mut self.child {
            Some(child) => child,
            None => self.child.insert(Child::spawn(
                shell(self.script),
                self.timeout,
                &self.cancel,
            )?),
        };
        child.send(request)?;
        let line = child.receive(LONGEST_REPLY)?;
        let count = protocol::count(&line, queries);
        let count = count.map_err(|reason| {
            child.fault(format!("it replied {:?}: {reason}", shortened(&line, 80)))
        })?;
        // A second line would be taken for the reply to the next batch.
        if child.has_unread_output() {
            return Err(child.fault(
                "it wrote more than one line in reply; write anything else to standard error",
            ));
        }
        Ok(count)
    }
}

impl Responder for Stream<'_> {
    fn ask(&mut self, y: u64, queries: u64, _: bool, record: OnAnswers) -> Result<Reply> {
        let request = match self.points.name(y) {
            Name::Item(item) => format!("{item} {queries}"),
            number => format!("{number} {queries}"),
        };
        let count = suspensions::avoid(|| self.exchange(&request, queries));
        record(
            queries,
            count.map_err(|error| error.during(format!("the oracle was asked `{request}`")))?,
        )?;
        Ok(Reply::Answered)
    }
}
