//! One solver at one point of the grid, and the hashes that tie its results to its content.

mod axis;
mod function;
mod histogram;
mod identity;
mod label;
mod limits;
mod revisions;
mod sample;
mod scoring;
mod series;
mod tally;
mod tuning;
mod value;

use std::sync::Arc;

use ksearch_core::{Family, Problem, Sampling, Solver};
use sha2::{Digest, Sha256};

pub use self::axis::{Axis, BUDGET_FLOORS, Dimension};
pub use self::function::{
    Attempt, Delegate, DrawFunction, FamilyCode, Fault, Function, NO_REVISION, Reply,
    SearchFunction,
};
pub use self::histogram::Histogram;
pub use self::identity::{Code, Key, Purpose};
pub use self::label::Label;
pub use self::limits::{Confirm, EndedBy, Limits};
pub use self::revisions::Revisions;
pub use self::sample::{Edited, Nondeterminism, Sample};
pub use self::scoring::Scoring;
pub use self::series::{CustomSolver, FAMILY_PRIOR, Method, Origin, Program, Series};
pub use self::tally::{Ending, Evidence, Tally, Trial};
pub use self::tuning::{
    CONFIRMING, Guarantee, Name, Probed, Tuned, TunedRange, TuningMethod, TuningStatus,
};
pub use self::value::{Given, Value};
use crate::text::{is_word, normal_name, number};

/// What a sweep sets for all of its cells.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub seed: u64,
    pub trials: u64,
    /// Their `confirm` is each cell's own.
    pub limits: Limits,
    pub confirm: Option<u64>,
    pub sampling: Sampling,
    pub log_trials: bool,
    /// Whether walks on fixed secrets get their exact failure probability.
    pub exact: bool,
}

impl Settings {
    pub fn sampling_name(&self) -> &'static str {
        match self.sampling {
            Sampling::Literal => "literal",
            _ => "batched",
        }
    }
}

/// A family of secrets, as a sweep knows it.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Any parameters follow the family's own name, as in "pairs w=4".
    pub name: Label,
    /// Their values at this point.
    pub parameters: Vec<(String, Value)>,
    pub family: Family,
    /// What tells it from other families of this name: a fixed secret, or a user's definition.
    pub definition: String,
    pub code: Option<FamilyCode>,
}

impl Instance {
    pub fn built_in(family: Family) -> Self {
        let definition = match &family {
            Family::Fixed(secret) => values_text(secret.values()),
            _ => String::new(),
        };
        Self {
            name: Label::new(family.name()),
            parameters: Vec::new(),
            family,
            definition,
            code: None,
        }
    }

    /// The form in which a user's name for a family is stored, or why it cannot be used.
    pub fn own_name<'t>(
        name: &str,
        mut taken: impl Iterator<Item = &'t str>,
    ) -> Result<String, String> {
        let name = normal_name(name);
        if !is_word(&name) {
            return Err(format!(
                "{name:?} cannot name a family; use letters, digits and _, beginning with a letter"
            ));
        }
        // Sweep files had families called `edges` before it was built in, and theirs still holds.
        let is_reserved = |it: &Family| it.name() == name && *it != Family::Edges;
        let is_built_in = name == "fixed" || Family::random().iter().any(is_reserved);
        if is_built_in || taken.any(|other| other == name) {
            return Err(format!(
                "there is already a family called \"{name}\"; choose another name"
            ));
        }
        Ok(name)
    }

    /// For a user's family. The letter keeps a spreadsheet from taking it for a number.
    pub fn fingerprint(&self) -> Option<String> {
        let is_own = !self.definition.is_empty() && !matches!(self.family, Family::Fixed(_));
        is_own.then(|| format!("h{:08x}", hash(&self.definition) as u32))
    }

    /// The values of a fixed secret.
    pub fn secret_text(&self) -> Option<String> {
        matches!(self.family, Family::Fixed(_)).then(|| self.definition.clone())
    }
}

#[derive(Clone, Debug)]
pub struct Point {
    pub problem: Problem,
    pub instance: Arc<Instance>,
    pub budget: Option<u64>,
    /// The axes that follow others here, as in "n=k^2; delta=n^-2".
    pub rules: String,
}

impl Point {
    pub fn family(&self) -> &Family {
        &self.instance.family
    }

    /// Everything that decides the secrets and the answers.
    pub fn content(&self) -> String {
        let Self {
            problem,
            instance,
            budget: _,
            rules: _,
        } = self;
        let Instance {
            name,
            definition,
            // The definition is what these come to.
            family: _,
            // A revision outdates trials, and draws no other answers.
            code: _,
            parameters: _,
        } = instance.as_ref();
        let mut content = format!("{name} [{definition}]");
        for axis in Axis::ALL {
            content += &match axis {
                Axis::N => format!(" {}", problem.n()),
                Axis::K => format!(" {}", problem.k()),
                Axis::Delta => format!(" {:e}", problem.delta()),
                Axis::Gamma => format!(" {:e}", problem.gamma()),
                // A budget only cuts the same answers short.
                Axis::Budget => continue,
            };
        }
        content
    }
}

pub fn values_text(values: &[u64]) -> String {
    values
        .iter()
        .map(u64::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn describe_problem(problem: &Problem) -> String {
    let (n, k) = (number::size(problem.n()), problem.k());
    let [delta, gamma] = [problem.delta(), problem.gamma()].map(number::short);
    format!("n = {n}, k = {k}, δ = {delta}, γ = {gamma}")
}

/// Whether a written proof keeps a solver to δ, whatever its constants. A budget voids the proof.
pub fn has_proof(solver: Option<Solver>, budget: Option<u64>) -> bool {
    solver.is_some_and(|it| it.is_proven()) && budget.is_none()
}

/// The first 128 bits of SHA-256.
pub fn hash(bytes: impl AsRef<[u8]>) -> u128 {
    let digest = Sha256::digest(bytes);
    digest
        .iter()
        .take(16)
        .fold(0, |word, &byte| word << 8 | u128::from(byte))
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub point: Arc<Point>,
    pub series: Arc<Series>,
}

impl Cell {
    pub fn describe(&self) -> String {
        let (label, instance) = (&self.series.label, &self.point.instance.name);
        format!(
            "`{label}` on {instance} at {}",
            describe_problem(&self.point.problem)
        )
    }

    /// Whether its solver or its family is a function of the program that runs the sweep.
    pub fn has_function(&self) -> bool {
        matches!(self.series.method, Method::Custom(_))
            || matches!(self.point.family(), Family::Custom(_))
    }

    pub fn has_proof(&self) -> bool {
        has_proof(self.series.method.solver(), self.point.budget)
    }

    pub fn lacks_revision(&self) -> bool {
        matches!(&self.series.method, Method::Custom(it) if it.revision == NO_REVISION)
            || self
                .point
                .instance
                .code
                .as_ref()
                .is_some_and(|it| it.revision == NO_REVISION)
    }

    /// Whether it runs code that may have been edited without a word.
    pub fn has_users_code(&self) -> bool {
        self.has_function() || self.series.method.solver().is_none()
    }
}
