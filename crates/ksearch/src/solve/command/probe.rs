//! `--probe`: one run of a command for each query, judged by its exit status as in `git bisect run`.

use std::collections::{BTreeMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use super::{OnAnswers, Reply, Responder, template};
use crate::cancel::Cancel;
use crate::error::{Error, IoContext, Result};
use crate::process::Child;
use crate::solve::points::Points;

/// A point that has never given an answer is untestable after this many skips.
const TRIES: u64 = 3;
/// One that has given an answer gets this many skips in a row.
const MAX_SKIPS: u64 = 100;

/// What a run that hangs or crashes counts as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    #[default]
    Stop,
    Bad,
    Skip,
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub timeout: Duration,
    pub jobs: u64,
    pub on_timeout: Policy,
    pub on_signal: Policy,
}

pub struct Probe<'a> {
    template: &'a str,
    points: &'a Points,
    rules: Rules,
    cancel: Cancel,
    answered: HashSet<u64>,
    first_refusal: OnceLock<String>,
    first_skip: OnceLock<String>,
}

impl<'a> Probe<'a> {
    pub fn new(
        template: &'a str,
        points: &'a Points,
        rules: Rules,
        cancel: &Cancel,
    ) -> Result<Self> {
        if !template.contains("{}") && !template.contains(template::VARIABLE) {
            return Err(Error::Input(
                "--probe has no {}; put it where the command takes Y".to_owned(),
            ));
        }
        Ok(Self {
            template,
            points,
            rules,
            cancel: cancel.child(),
            answered: HashSet::new(),
            first_refusal: OnceLock::new(),
            first_skip: OnceLock::new(),
        })
    }

    /// The command at `y`, for messages.
    fn shown(&self, y: u64) -> String {
        self.template
            .replace("{}", &self.points.name(y).to_string())
    }

    /// Whether the hidden value was at most `y`, unless the run was skipped.
    fn run(&self, y: u64) -> Result<Option<bool>> {
        let command = template::command(self.template, self.points.name(y));
        let mut child = Child::spawn(command, self.rules.timeout, &self.cancel)?;
        let status = child.finish()?;
        let (policy, remedy) = match status.map(|status| status.code()) {
            Some(Some(0)) => return Ok(Some(false)),
            Some(Some(1..=124)) => (Policy::Bad, ""),
            Some(Some(125)) => (Policy::Skip, ""),
            // The shell reports a command that signal S ended as 128 + S.
            Some(None | Some(129..=192)) => (
                self.rules.on_signal,
                "if a crash is an answer, add --on-signal bad or --on-signal skip",
            ),
            Some(_) => (
                Policy::Stop,
                "use 0 for good, 1 to 124 for bad, and 125 for a point that cannot be tested",
            ),
            None => (
                self.rules.on_timeout,
                "raise --timeout if it is only slow, or add --on-timeout bad or --on-timeout skip",
            ),
        };
        let ending = match status {
            Some(status) => format!("ended with {status}"),
            None => format!(
                "timed out: it did not end for {} s",
                self.rules.timeout.as_secs_f64()
            ),
        };
        let (first, answer) = match policy {
            Policy::Stop => return Err(child.fault(format!("it {ending}; {remedy}"))),
            Policy::Bad => (&self.first_refusal, Some(true)),
            Policy::Skip => (&self.first_skip, None),
        };
        first.get_or_init(|| {
            child
                .fault(format!("`{}` {ending}", self.shown(y)))
                .to_string()
        });
        Ok(answer)
    }

    /// Makes `runs` runs, side by side where allowed. Returns how many gave an answer.
    fn run_many(&self, y: u64, runs: u64, record: OnAnswers) -> Result<u64> {
        let started = &AtomicU64::new(0);
        std::thread::scope(|scope| {
            let (sender, outcomes) = mpsc::channel();
            for _ in 0..self.rules.jobs.min(runs) {
                let sender = sender.clone();
                let work = move || {
                    while let turn = started.fetch_add(1, Relaxed)
                        && turn < runs
                    {
                        let outcome = self.run(y);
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
                    self.cancel.cancel();
                    fault.get_or_insert(error);
                }
            }
            fault.map_or(Ok(answers), Err)
        })
    }
}

impl Responder for Probe<'_> {
    fn first_refusal(&self) -> Option<&str> {
        self.first_refusal.get().map(String::as_str)
    }

    fn first_skip(&self) -> Option<&str> {
        self.first_skip.get().map(String::as_str)
    }

    fn ask(&mut self, y: u64, queries: u64, record: OnAnswers) -> Result<Reply> {
        let (mut wanted, mut skips) = (queries, 0);
        while wanted > 0 {
            let is_testable = self.answered.contains(&y);
            if !is_testable && skips >= TRIES {
                return Ok(Reply::Untestable);
            }
            if skips >= MAX_SKIPS {
                return Err(Error::Program(format!(
                    "the probe `{}` gave answers, and then could not test {MAX_SKIPS} times in a row; mend it and run again\n{}",
                    self.shown(y),
                    self.first_skip().unwrap_or_default()
                )));
            }
            let runs = if is_testable {
                wanted
            } else {
                wanted.min(self.rules.jobs)
            };
            let failed =
                |error: Error| error.during(format!("the probe `{}` failed", self.shown(y)));
            let answers = self.run_many(y, runs, record).map_err(failed)?;
            wanted -= answers;
            if answers == 0 {
                skips += runs;
            } else {
                skips = 0;
                self.answered.insert(y);
            }
        }
        Ok(Reply::Answered)
    }
}
