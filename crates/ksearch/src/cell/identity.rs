//! What a cell's seeds and stored trials depend on. Each is a hash, and its function shows all that goes in.

use std::fmt;
use std::sync::Arc;

use ksearch_core::Seed;

use super::revisions::SIMULATION;
use super::{Axis, Cell, Edited, Method, Revisions, Series, Settings, TunedRange, hash};

/// What the journal files a record under. A row and its probes differ only in the last byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(pub u128);

/// What stored trials of a cell were run for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Row,
    /// The probes of a tuning are numbered from 1.
    Probe(u8),
}

impl Key {
    /// The part that all the records of one cell share.
    pub fn cell_part(self) -> Self {
        Self(self.0 >> 8)
    }

    pub fn of_probe(self, number: u8) -> Self {
        Self(self.0 ^ u128::from(number))
    }

    /// The reverse of [`Key::of_probe`], given the key of the cell's row.
    pub fn purpose(self, row: Self) -> Purpose {
        match (self.0 ^ row.0) as u8 {
            0 => Purpose::Row,
            number => Purpose::Probe(number),
        }
    }

    /// For a second series that differs from the first in its label alone.
    pub fn next(self) -> Self {
        Self(hash(self.0.to_le_bytes()))
    }
}

/// A piece of a user's code. An edit that shows in one of its cells outdates them all.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Code {
    Family(String),
    Solver(String),
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Family(name) => write!(out, "the family `{name}`"),
            Self::Solver(name) => write!(out, "the solver `{name}`"),
        }
    }
}

impl Cell {
    /// The key of its row's trials. `fingerprint` is that of an external solver's files.
    pub fn key(&self, settings: &Settings, revisions: &Revisions, fingerprint: &str) -> Key {
        // Every field is named, so that a new one does not compile until it is placed.
        let Settings {
            log_trials,
            // These are in the content.
            seed: _,
            sampling: _,
            // These leave each trial as it is, once any tuned value is known.
            trials: _,
            limits: _,
            confirm: _,
            exact: _,
        } = settings;
        let simulation = revisions.of(SIMULATION);
        let mut revision = self.series.revision(revisions, fingerprint);
        if self.series.range().is_some() {
            revision += &format!("\0{}", TunedRange::may_count(&self.point.problem, settings));
        }
        if let Some(family) = &self.point.instance.code {
            revision += &format!("\0{}", family.revision);
        }
        let budget = Axis::Budget.shown(&self.point.problem, self.point.budget);
        let content = self.content(settings);
        Key(hash(format!(
            "trials {simulation} {revision} [{budget}] {log_trials} {content}"
        )))
    }

    /// Its key in format 3, whose Python package put a function's label in its revision.
    pub fn key_of_format_3(&self, settings: &Settings, revisions: &Revisions) -> Option<Key> {
        let mut series = Series::clone(&self.series);
        let Method::Custom(solver) = &mut series.method else {
            return None;
        };
        solver.revision += &format!(" of {}", solver.label.as_ref()?);
        let (point, series) = (Arc::clone(&self.point), Arc::new(series));
        Some(Self { point, series }.key(settings, revisions, ""))
    }

    pub fn code(&self, part: Edited) -> Code {
        match (part, &self.series.method) {
            (Edited::Family, _) => Code::Family(self.point.instance.name.name()),
            (Edited::Solver, Method::Custom(solver)) => Code::Solver(solver.name.clone()),
            // The series of a program differ in their commands, and so may read different files.
            (Edited::Solver, _) => Code::Solver(self.series.label.to_string()),
        }
    }

    /// The parent of each trial's secret. It leaves out the solver, so all meet the same secrets.
    pub fn secret_seed(&self, settings: &Settings) -> Seed {
        let (name, problem) = (&self.point.instance.name, &self.point.problem);
        let (seed, n, k) = (settings.seed, problem.n(), problem.k());
        Seed::new(hash(format!("secret {seed} {name} {n} {k}")))
    }

    /// The parent of each trial's answers.
    pub fn answer_seed(&self, settings: &Settings) -> Seed {
        Seed::new(hash(format!("answers {}", self.content(settings))))
    }

    /// The parent of each scored trial's further runs.
    pub fn companion_seed(&self, settings: &Settings) -> Seed {
        Seed::new(hash(format!("companions {}", self.content(settings))))
    }

    /// The seed that someone else's solver is given. It leaves out the family and a fixed secret,
    /// which could otherwise be found by hashing guesses.
    pub fn solver_seed(&self, settings: &Settings, trial: impl std::fmt::Display) -> u32 {
        let (n, k) = (self.point.problem.n(), self.point.problem.k());
        hash(format!("solver {} {n} {k} {trial}", settings.seed)) as u32
    }

    /// All that decides its answers. The label is no part of it.
    fn content(&self, settings: &Settings) -> String {
        let (seed, sampling) = (settings.seed, settings.sampling_name());
        let point = self.point.content();
        format!(
            "{seed} {sampling} {point} {} {}",
            self.series.method.kind(),
            self.series.content()
        )
    }
}
