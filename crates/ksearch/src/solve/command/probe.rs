//! `--probe`: one run of a command for each query.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc;

use super::script::{MAX_SKIPS, Script};
use super::{OnAnswers, Reply, Responder};
use crate::error::{IoContext, Result};

/// A point that has never given an answer is untestable after this many skips.
const TRIES: u64 = 3;

pub struct Probe<'a>(pub Script<'a>);

impl Probe<'_> {
    /// Makes `runs` runs, side by side where allowed. Returns how many gave an answer.
    fn run_many(&self, y: u64, runs: u64, record: OnAnswers) -> Result<u64> {
        let started = &AtomicU64::new(0);
        std::thread::scope(|scope| {
            let (sender, outcomes) = mpsc::channel();
            for _ in 0..crate::process::room_for(self.0.rules.jobs).min(runs) {
                let sender = sender.clone();
                let work = move || {
                    while let turn = started.fetch_add(1, Relaxed)
                        && turn < runs
                    {
                        let outcome = self.0.run(y);
                        let failed = outcome.is_err();
                        if sender.send((turn, outcome)).is_err() || failed {
                            break;
                        }
                    }
                };
                std::thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .doing(|| "cannot start a thread; lower --jobs".to_owned())?;
            }
            drop(sender);
            // Answers are recorded in the order in which their runs began. In the order of their
            // ends, a test that fails fast would look worse to a search that takes the first few.
            let mut waiting = BTreeMap::new();
            let (mut next, mut answers, mut fault) = (0, 0, None);
            for (turn, outcome) in outcomes {
                let recorded = outcome.and_then(|answer| {
                    waiting.insert(turn, answer);
                    while let Some(answer) = waiting.remove(&next) {
                        if let Some(at_most) = answer {
                            record(1, at_most.into())?;
                            answers += 1;
                        }
                        next += 1;
                    }
                    Ok(())
                });
                if let Err(error) = recorded {
                    self.0.cancel.cancel();
                    fault.get_or_insert(error);
                }
            }
            fault.map_or(Ok(answers), Err)
        })
    }
}

impl Responder for Probe<'_> {
    fn first_refusal(&self) -> Option<&str> {
        self.0.first_refusal.get().map(String::as_str)
    }

    fn first_skip(&self) -> Option<&str> {
        self.0.first_skip.get().map(String::as_str)
    }

    fn ask(
        &mut self,
        y: u64,
        queries: u64,
        has_answered: bool,
        record: OnAnswers,
    ) -> Result<Reply> {
        let (mut wanted, mut skips) = (queries, 0);
        while wanted > 0 {
            let is_testable = has_answered || wanted < queries;
            if !is_testable && skips >= TRIES {
                return Ok(Reply::Untestable);
            }
            if skips >= MAX_SKIPS {
                return Err(self.0.out_of_skips(y));
            }
            let runs = if is_testable {
                wanted
            } else {
                wanted.min(self.0.rules.jobs)
            };
            let answers = self.run_many(y, runs, record)?;
            wanted -= answers;
            if answers == 0 {
                skips += runs;
            } else {
                skips = 0;
            }
        }
        Ok(Reply::Answered)
    }
}
