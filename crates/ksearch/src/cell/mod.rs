//! One solver at one point of the grid, and the hashes that tie its results to its content.

mod axis;
mod function;
mod histogram;
mod limits;
mod revisions;
mod sample;
mod scoring;
mod series;
mod tally;
mod tuning;
mod value;

use std::sync::Arc;

use ksearch_core::{Family, Problem, Sampling, Seed};
use sha2::{Digest, Sha256};

pub use self::axis::{Axis, BUDGET_FLOORS, Dimension};
pub use self::function::{
    Attempt, Delegate, DrawFunction, FamilyCode, Fault, Function, NO_REVISION, Reply,
    SearchFunction,
};
pub use self::histogram::Histogram;
pub use self::limits::{Confirm, EndedBy, Limits};
pub use self::revisions::Revisions;
pub use self::sample::{Edited, Sample, Stray};
pub use self::scoring::Scoring;
pub use self::series::{
    CustomSolver, FAMILY_PRIOR, Method, Origin, Program, Series, bare_label, without_constants,
};
pub use self::tally::{Ending, Evidence, Tally, Trial};
pub use self::tuning::{
    CONFIRMING, Guarantee, Name, Tuned, TunedRange, Tuning, TuningStatus, Untunable,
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
    pub name: String,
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
            name: family.name().to_owned(),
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

/// A family's name in the form in which it is stored, and any parameters after it as they stand.
pub fn instance_label(text: &str) -> String {
    let name = bare_label(text);
    match text.strip_prefix(&name) {
        Some(parameters) => normal_name(&name) + parameters,
        None => normal_name(text),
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

    /// "the family `pairs`" or "the solver `mine`", for all the cells that run the same code.
    pub fn code_of(&self, part: Edited) -> String {
        match (part, &self.series.method) {
            (Edited::Family, _) => {
                format!("the family `{}`", bare_label(&self.point.instance.name))
            }
            (_, Method::Custom(solver)) => format!("the solver `{}`", solver.name),
            _ => format!("the solver `{}`", bare_label(&self.series.label)),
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

    fn content(&self, settings: &Settings) -> String {
        let (seed, sampling) = (settings.seed, settings.sampling_name());
        let point = self.point.content();
        format!(
            "{seed} {sampling} {point} {} {}",
            self.series.method.kind(),
            self.series.content()
        )
    }

    /// The key of its trials in format 3, whose Python package put a function's label in its revision.
    pub fn former_key(&self, settings: &Settings, revisions: &Revisions) -> Option<u128> {
        let mut series = Series::clone(&self.series);
        let Method::Custom(solver) = &mut series.method else {
            return None;
        };
        solver.revision += &format!(" of {}", solver.label.as_ref()?);
        let (point, series) = (Arc::clone(&self.point), Arc::new(series));
        Some(Self { point, series }.key(settings, revisions, ""))
    }

    /// What stored trials are filed under. `fingerprint` is that of an external solver's files.
    pub fn key(&self, settings: &Settings, revisions: &Revisions, fingerprint: &str) -> u128 {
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
        let simulation = revisions.of(revisions::SIMULATION);
        let mut revision = self.series.revision(revisions, fingerprint);
        if let Some(Tuning::Range(_)) = self.series.tuning {
            revision += &format!("\0{}", TunedRange::may_count(&self.point.problem, settings));
        }
        revision.extend(
            self.point
                .instance
                .code
                .iter()
                .map(|code| format!("\0{}", code.revision)),
        );
        let budget = Axis::Budget.shown(&self.point.problem, self.point.budget);
        let content = self.content(settings);
        hash(format!(
            "trials {simulation} {revision} [{budget}] {log_trials} {content}"
        ))
    }
}
