//! A command that runs once at a point, and is judged by its exit status as in `git bisect run`.

use std::sync::OnceLock;
use std::time::Duration;

use super::suspensions;
use super::template::Template;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::process::Child;

/// A point that has given an answer gets this many skips in a row.
pub const MAX_SKIPS: u64 = 100;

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Probe,
    /// It gives no answer, so whatever would be bad is a skip.
    Preparation,
}

pub struct Script<'a> {
    template: Template<'a>,
    role: Role,
    pub rules: Rules,
    pub cancel: Cancel,
    pub first_refusal: OnceLock<String>,
    pub first_skip: OnceLock<String>,
}

impl<'a> Script<'a> {
    pub fn new(template: Template<'a>, role: Role, mut rules: Rules, cancel: &Cancel) -> Self {
        // A limit that tells good from bad is part of the test, and says nothing of a build.
        if role == Role::Preparation && rules.on_timeout == Policy::Bad {
            rules.timeout = Duration::MAX;
        }
        Self {
            template,
            role,
            rules,
            cancel: cancel.child(),
            first_refusal: OnceLock::new(),
            first_skip: OnceLock::new(),
        }
    }

    /// Whether the run at `y` was bad, unless it was skipped.
    pub fn run(&self, y: u64) -> Result<Option<bool>> {
        self.judge(y)
            .map_err(|error| error.during(format!("{} failed", self.name(y))))
    }

    /// Runs a preparation, and says whether it succeeded. At a new point it gets one try.
    pub fn prepare(&self, y: u64, has_answered: bool) -> Result<bool> {
        for _ in 0..MAX_SKIPS {
            let is_ready = self.run(y)?.is_some();
            if is_ready || !has_answered {
                return Ok(is_ready);
            }
        }
        Err(self.out_of_skips(y))
    }

    pub fn out_of_skips(&self, y: u64) -> Error {
        Error::Program(format!(
            "a point gave answers, and then {} could not test it {MAX_SKIPS} times in a row; mend it and run again\n{}",
            self.name(y),
            self.first_skip.get().map_or("", String::as_str)
        ))
    }

    fn name(&self, y: u64) -> String {
        let role = match self.role {
            Role::Probe => "probe",
            Role::Preparation => "preparation",
        };
        format!("the {role} `{}`", self.template.shown(y))
    }

    fn judge(&self, y: u64) -> Result<Option<bool>> {
        let (mut child, status) = suspensions::avoid(|| {
            let command = self.template.command(y);
            let mut child = Child::spawn(command, self.rules.timeout, &self.cancel)?;
            let status = child.finish()?;
            Ok((child, status))
        })?;
        let is_probe = self.role == Role::Probe;
        let (policy, remedy) = match status.map(|status| status.code()) {
            Some(Some(0)) => return Ok(Some(false)),
            Some(Some(1..=124)) => (Policy::Bad, ""),
            Some(Some(125)) => (Policy::Skip, ""),
            // An old commit may lack the script that builds it.
            Some(Some(126 | 127)) if !is_probe => (Policy::Skip, ""),
            // The shell reports a command that signal S ended as 128 + S.
            Some(None | Some(129..=192)) => (
                self.rules.on_signal,
                "if a crash is an answer, add --on-signal bad or --on-signal skip",
            ),
            Some(_) if is_probe => (
                Policy::Stop,
                "use 0 for good, 1 to 124 for bad, and 125 for a point that cannot be tested",
            ),
            Some(_) => (
                Policy::Stop,
                "use 0 for ready, and 1 to 127 for a point that cannot be tested",
            ),
            None if child.wants_the_terminal() => (
                Policy::Stop,
                "it was waiting for the terminal, so run the search in the foreground",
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
            Policy::Bad if is_probe => (&self.first_refusal, Some(true)),
            Policy::Bad | Policy::Skip => (&self.first_skip, None),
        };
        first.get_or_init(|| {
            child
                .fault(format!("`{}` {ending}", self.template.shown(y)))
                .to_string()
        });
        Ok(answer)
    }
}
