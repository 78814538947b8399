//! A solver with its constants and its label.

use std::sync::Arc;
use std::time::Duration;

use ksearch_core::{Problem, Solver, Walk};

use super::revisions::{Revisions, TUNING};
use super::tuning::{Guarantee, Name, TunedRange, TuningMethod};
use crate::cell::{Given, Label, Value};
use crate::expr::Number;

/// How labels and keys mark a solver that is told the family.
pub const FAMILY_PRIOR: &str = "prior=family";

#[derive(Clone, Debug)]
pub struct Series {
    pub label: Label,
    pub method: Method,
    pub tuning: Option<TuningMethod>,
}

/// Where a series' constants come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Origin {
    Default,
    Given,
    /// It is told the family.
    Family,
    Tuned,
    Proven,
}

/// About what exact tuning finds for most cells.
const TYPICAL_TUNED: [(&str, f64); 4] = [
    ("check", 3.0),
    ("split", 3.0),
    ("steps", 2.0),
    ("batch", 0.8),
];

impl Series {
    pub fn range(&self) -> Option<&TunedRange> {
        match &self.tuning {
            Some(TuningMethod::Range(range)) => Some(range),
            _ => None,
        }
    }

    /// The constants or the parameter that tuning finds.
    pub fn tuned_names(&self) -> Vec<&str> {
        match &self.tuning {
            Some(TuningMethod::Exact(_)) => self.method.constants().iter().map(|it| it.0).collect(),
            Some(TuningMethod::Range(range)) => vec![&range.name.column],
            None => Vec::new(),
        }
    }

    /// The series with `values` for its [`Series::tuned_names`].
    pub fn tuned_to(&self, values: &[f64], problem: &Problem) -> Result<Self, ksearch_core::Error> {
        let mut series = self.clone();
        for (name, &value) in self.tuned_names().into_iter().zip(values) {
            match (&self.tuning, &mut series.method) {
                (Some(TuningMethod::Range(range)), method) => range.set(method, problem, value)?,
                (_, Method::BuiltIn(solver)) => *solver = solver.with_constant(name, value)?,
                _ => {}
            }
        }
        Ok(series)
    }

    /// Values that stand in for the tuned ones until those are known.
    pub fn typical_values(&self) -> Vec<f64> {
        let typical = |name: &&str| match &self.tuning {
            Some(TuningMethod::Range(range)) => range
                .between(range.ends[0], range.ends[1])
                .or(Some(range.ends[1])),
            _ => TYPICAL_TUNED.iter().find(|it| it.0 == *name).map(|it| it.1),
        };
        self.tuned_names().iter().filter_map(typical).collect()
    }

    pub fn origin(&self) -> Option<Origin> {
        Some(match (&self.tuning, self.method.solver()) {
            (_, Some(solver)) if solver.takes_family() => Origin::Family,
            (Some(TuningMethod::Exact(Guarantee::EverySecret)), _) => Origin::Proven,
            (Some(_), _) => Origin::Tuned,
            (None, solver) if Solver::of_kind(solver?.kind()) == solver => Origin::Default,
            (None, _) => Origin::Given,
        })
    }

    pub fn validate(&self, problem: &Problem) -> Result<(), ksearch_core::Error> {
        let validate = |values: &[f64]| {
            let solver = self.tuned_to(values, problem)?.method.solver();
            solver.map_or(Ok(()), |it| it.validate(problem))
        };
        match &self.tuning {
            Some(TuningMethod::Range(range)) => {
                range.ends.iter().try_for_each(|&end| validate(&[end]))
            }
            Some(TuningMethod::Exact(_)) => validate(&self.typical_values()),
            None => self
                .method
                .solver()
                .map_or(Ok(()), |it| it.validate(problem)),
        }
    }

    /// What tells it from others of its kind.
    pub(super) fn content(&self) -> String {
        match &self.tuning {
            Some(TuningMethod::Exact(guarantee)) => guarantee.name().to_owned(),
            Some(TuningMethod::Range(range)) => self.method.content() + &range.content(),
            None => self.method.content(),
        }
    }

    /// What changes when its code does. For an external solver that is its files' `fingerprint`.
    pub(super) fn revision(&self, revisions: &Revisions, fingerprint: &str) -> String {
        let of_kind = revisions.of(self.method.kind());
        let own = match &self.method {
            Method::BuiltIn(_) => of_kind.to_string(),
            Method::External(_) => fingerprint.to_owned(),
            Method::Custom(solver) => solver.revision.clone(),
        };
        match (&self.tuning, revisions.of(TUNING)) {
            // Up to its second revision, the tuner's number was not in the keys of a range.
            (None, _) | (Some(TuningMethod::Range(_)), ..=2) => own,
            (_, of_tuner) => format!("{own} {of_tuner}"),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Method {
    BuiltIn(Solver),
    External(Program),
    Custom(CustomSolver),
}

/// An external solver.
#[derive(Clone, Debug)]
pub struct Program {
    /// Never empty.
    pub command: Vec<String>,
    /// What has been put into the command, by name.
    pub parameters: Vec<(String, Value)>,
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

    fn set(&mut self, parameter: &str, value: &Given) {
        let text = value.argument().to_string();
        for word in &mut self.command {
            while let Some(place) = place_of(parameter, word) {
                word.replace_range(place, &text);
            }
        }
        self.parameters.push((parameter.to_owned(), value.stored()));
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
    /// The block's, if it gives one.
    pub label: Option<String>,
    /// Whether a block of the sweep names it. One that was only added has no limit of rounds.
    pub is_declared: bool,
    pub max_rounds: Option<u64>,
    /// By the names of their columns, and as the function gets them.
    pub parameters: Vec<(String, Value)>,
    pub arguments: Arc<[(String, Value)]>,
}

impl CustomSolver {
    fn set(&mut self, name: &Name, value: &Given) {
        self.parameters.push((name.column.clone(), value.stored()));
        let earlier = self.arguments.iter().cloned();
        self.arguments = earlier
            .chain([(name.argument.clone(), value.argument())])
            .collect();
    }
}

impl Method {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::BuiltIn(solver) => solver.kind(),
            Self::External(_) => "external",
            Self::Custom(_) => "custom",
        }
    }

    pub fn solver(&self) -> Option<Solver> {
        match self {
            Self::BuiltIn(solver) => Some(*solver),
            _ => None,
        }
    }

    /// Gives a constant or a parameter its value.
    pub fn set(&mut self, name: &Name, value: &Given) -> Result<(), ksearch_core::Error> {
        match self {
            Self::BuiltIn(solver) => {
                *solver =
                    solver.with_constant(&name.column, value.stored().real().unwrap_or(f64::NAN))?
            }
            Self::External(program) => program.set(&name.column, value),
            Self::Custom(solver) => solver.set(name, value),
        }
        Ok(())
    }

    pub fn parameters(&self) -> &[(String, Value)] {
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

    /// A built-in solver's constants, or those of another's parameters that are numbers.
    pub fn constants(&self) -> Vec<(&str, f64)> {
        let numbers = self
            .parameters()
            .iter()
            .filter_map(|(name, value)| Some((name.as_str(), value.real()?)));
        self.solver()
            .map_or_else(|| numbers.collect(), |solver| solver.constants())
    }

    pub fn constant(&self, name: &str) -> Option<f64> {
        self.constants()
            .iter()
            .find(|it| it.0 == name)
            .map(|it| it.1)
    }

    pub fn setting(&self, name: &str) -> Option<Value> {
        let parameter = self.parameters().iter().find(|it| it.0 == name);
        parameter
            .map(|it| it.1.clone())
            .or_else(|| self.constant(name).map(Value::Real))
    }

    /// The same for a formula, in which a whole number keeps all its digits.
    pub fn number(&self, name: &str) -> Option<Number> {
        match self.setting(name)? {
            Value::Whole(whole) => Some(Number::Whole(whole)),
            other => other.real().map(Number::Real),
        }
    }

    fn content(&self) -> String {
        match self {
            Self::BuiltIn(solver) => {
                let constants = solver.constants().into_iter();
                constants
                    .map(|(name, value)| format!("{name}={value:e} "))
                    .chain(solver.takes_family().then(|| FAMILY_PRIOR.to_owned()))
                    .collect()
            }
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
                    .map(|(name, value)| format!("\0{name}={}", value.content()));
                let limit = solver.max_rounds.map(|rounds| format!("\0\0{rounds}"));
                solver.name.clone() + &parameters.chain(limit).collect::<String>()
            }
        }
    }
}
