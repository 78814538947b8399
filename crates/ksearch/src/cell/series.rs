//! A solver with its constants and its label.

use std::sync::Arc;
use std::time::Duration;

use ksearch_core::{Problem, Solver, Walk};

use super::revisions::{Revisions, TUNING};
use crate::cell::Value;
use crate::expr::Number;
use crate::text::{is_word, number};

/// How labels and keys mark a solver that is told the family.
pub const FAMILY_PRIOR: &str = "prior=family";

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    pub method: Method,
}

#[derive(Clone, Debug)]
pub enum Method {
    BuiltIn(Solver),
    /// The walk, with constants found for each cell.
    Tuned(Guarantee),
    External(Program),
    Custom(CustomSolver),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guarantee {
    Family,
    EverySecret,
}

impl Guarantee {
    pub fn name(self) -> &'static str {
        match self {
            Self::Family => "tuned",
            Self::EverySecret => "proven",
        }
    }
}

/// An external solver.
#[derive(Clone, Debug)]
pub struct Program {
    /// Never empty.
    pub command: Vec<String>,
    /// What has been put into the command, by name.
    pub parameters: Vec<(String, f64)>,
    /// Further files that decide its behaviour.
    pub depends: Vec<String>,
    pub timeout: Duration,
    /// The rounds after which a trial is ended, if the sweep sets them.
    pub max_rounds: Option<u64>,
}

impl Program {
    /// Whether the command has a place for this parameter.
    pub fn takes(&self, parameter: &str) -> bool {
        self.command
            .iter()
            .any(|word| place_of(parameter, word).is_some())
    }

    pub fn set(&mut self, parameter: &str, value: Number) {
        let text = value
            .whole()
            .map_or_else(|| number::exact(value.real()), |whole| whole.to_string());
        for word in &mut self.command {
            while let Some(place) = place_of(parameter, word) {
                word.replace_range(place, &text);
            }
        }
        self.parameters.push((parameter.to_owned(), value.real()));
    }
}

/// Where `word` has the parameter's name in braces, in any capitals.
fn place_of(parameter: &str, word: &str) -> Option<std::ops::Range<usize>> {
    let place = format!("{{{parameter}}}");
    let start = word.to_ascii_lowercase().find(&place)?;
    Some(start..start + place.len())
}

/// A solver that is a function of the program that runs the sweep.
#[derive(Clone, Debug, Default)]
pub struct CustomSolver {
    /// The function's.
    pub name: String,
    pub revision: String,
    /// Whether a block of the sweep names it. One that was only added has no limit of rounds.
    pub is_declared: bool,
    pub max_rounds: Option<u64>,
    /// By the names of their columns, and as the function gets them.
    pub parameters: Vec<(String, f64)>,
    pub arguments: Arc<[(String, Value)]>,
}

impl CustomSolver {
    pub fn set(&mut self, column: &str, argument: &str, value: Number) {
        self.parameters.push((column.to_owned(), value.real()));
        let earlier = self.arguments.iter().cloned();
        self.arguments = earlier
            .chain([(argument.to_owned(), Value::of(value))])
            .collect();
    }
}

impl Method {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::BuiltIn(solver) => solver.kind(),
            Self::Tuned(_) => "walk",
            Self::External(_) => "external",
            Self::Custom(_) => "custom",
        }
    }

    pub fn parameters(&self) -> &[(String, f64)] {
        match self {
            Self::External(program) => &program.parameters,
            Self::Custom(solver) => &solver.parameters,
            _ => &[],
        }
    }

    /// The rounds after which a trial counts as endless. By default a user's solver may make four
    /// times the queries of the paper's walk, one at a time.
    pub fn round_limit(&self, problem: &Problem) -> u64 {
        let given = match self {
            Self::External(program) => program.max_rounds,
            Self::Custom(solver) if solver.is_declared => solver.max_rounds,
            _ => return u64::MAX,
        };
        given.unwrap_or_else(|| {
            let of_walk = Solver::Walk(Walk::default()).expected_cost(problem);
            (4.0 * of_walk.map_or(f64::INFINITY, |it| it.queries)).clamp(2e5, 1e8) as u64
        })
    }

    /// The constants of `solver`, which it comes to in some cell, or else its parameters.
    pub fn constants(&self, solver: Option<Solver>) -> Vec<(&str, f64)> {
        let parameters = self
            .parameters()
            .iter()
            .map(|(name, value)| (name.as_str(), *value));
        solver.map_or_else(|| parameters.collect(), |solver| solver.constants())
    }

    /// Where its constants come from.
    pub fn origin(&self) -> Option<&'static str> {
        match self {
            Self::BuiltIn(solver) if Solver::of_kind(solver.kind()) == Some(*solver) => {
                Some("default")
            }
            Self::BuiltIn(solver) if solver.takes_family() => Some("family"),
            Self::BuiltIn(_) => Some("given"),
            Self::Tuned(guarantee) => Some(guarantee.name()),
            Self::External(_) | Self::Custom(_) => None,
        }
    }

    pub fn validate(&self, problem: &Problem) -> Result<(), ksearch_core::Error> {
        match self {
            Self::BuiltIn(solver) => solver.validate(problem),
            // The search for constants starts from these.
            Self::Tuned(_) => Solver::Walk(Walk::new(4.0, 4.0, 1.0)?).validate(problem),
            Self::External(_) | Self::Custom(_) => Ok(()),
        }
    }

    /// What tells it from others of its kind.
    pub(super) fn content(&self) -> String {
        match self {
            Self::BuiltIn(solver) => {
                let constants = solver.constants().into_iter();
                constants
                    .map(|(name, value)| format!("{name}={value:e} "))
                    .chain(solver.takes_family().then(|| FAMILY_PRIOR.to_owned()))
                    .collect()
            }
            Self::Tuned(guarantee) => guarantee.name().to_owned(),
            Self::External(program) => {
                // The parameters are in the command, and the files in the revision.
                let Program {
                    command,
                    max_rounds,
                    parameters: _,
                    depends: _,
                    timeout: _,
                } = program;
                let limit = max_rounds
                    .map(|rounds| format!("\0\0{rounds}"))
                    .unwrap_or_default();
                command.join("\0") + &limit
            }
            Self::Custom(solver) => {
                let parameters = solver
                    .parameters
                    .iter()
                    .map(|(name, value)| format!("\0{name}={value:e}"));
                let limit = solver.max_rounds.map(|rounds| format!("\0\0{rounds}"));
                solver.name.clone() + &parameters.chain(limit).collect::<String>()
            }
        }
    }

    /// What changes when its code does. For an external solver that is its files' `fingerprint`.
    pub(super) fn revision(&self, revisions: &Revisions, fingerprint: &str) -> String {
        match self {
            Self::BuiltIn(solver) => revisions.of(solver.kind()).to_string(),
            Self::Tuned(_) => format!("{} {}", revisions.of(self.kind()), revisions.of(TUNING)),
            Self::External(_) => fingerprint.to_owned(),
            Self::Custom(solver) => solver.revision.clone(),
        }
    }
}

/// "walk steps=2" without `steps` is "walk".
pub fn without_constants(label: &str, is_dropped: impl Fn(&str) -> bool) -> String {
    let is_constant = |word: &str| {
        word.split_once('=')
            .is_some_and(|(name, _)| is_dropped(name))
    };
    let kept = label
        .split(' ')
        .enumerate()
        .filter(|&(place, word)| place == 0 || !is_constant(word));
    kept.map(|(_, word)| word).collect::<Vec<_>>().join(" ")
}

/// The label without any of the constants that were appended to it.
pub fn bare_label(label: &str) -> String {
    without_constants(label, is_word)
}
