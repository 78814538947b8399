//! The `[[solver]]` blocks. Lists of constants make one series for each combination.

use std::sync::Arc;
use std::time::Duration;

use ksearch_core::{Problem, Solver};

use super::parameters::{self, Parameters};
use super::range::RangeSpec;
use super::source::{Field, Section};
use crate::cell::{
    CustomSolver, FAMILY_PRIOR, Guarantee, Label, Method, Program, Series, TuningMethod,
};
use crate::error::Result;

const FUNCTION_KEYS: [&str; 4] = ["function", "revision", "parameters", "max_rounds"];
const PROGRAM_KEYS: [&str; 5] = ["command", "parameters", "depends", "timeout", "max_rounds"];
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

pub fn keys() -> Vec<&'static str> {
    [
        &["kind", "label"][..],
        &Solver::constant_names(),
        &["constants", "tune", "prior", "function", "revision"],
        &PROGRAM_KEYS,
    ]
    .concat()
}

pub struct Block<'a> {
    pub field: Field<'a>,
    label: Option<String>,
    method: Method,
    guarantee: Option<Guarantee>,
    tuned: Option<RangeSpec<'a>>,
    pub parameters: Parameters<'a>,
}

impl<'a> Block<'a> {
    pub fn parse(field: &Field<'a>) -> Result<Self> {
        parameters::refuse_bare(field, &keys())?;
        let table = field.table(&keys())?;
        let method = method(&table)?;
        let guarantees = [Guarantee::Family, Guarantee::EverySecret].map(|it| (it.name(), it));
        let guarantee = table.read("constants", |field| field.option(&guarantees))?;
        refuse_misplaced_keys(&table, &method, guarantee.is_some())?;
        let (fields, defaults): (Vec<Field>, _) = match &method {
            Method::BuiltIn(solver) => {
                let defaults = solver.constants();
                let given = defaults.iter().filter_map(|it| table.get(it.0).cloned());
                (given.collect(), defaults)
            }
            Method::External(_) | Method::Custom(_) => (parameters::fields(&table)?, Vec::new()),
        };
        let tuned = table.read("tune", RangeSpec::parse)?;
        let tuned_field = tuned.as_ref().map(|it| &it.field);
        tuned_field.map_or(Ok(()), |it| check_tuned(it, &fields, &method))?;
        let parameters =
            Parameters::parse(&fields, defaults, tuned_field.map(|it| it.key.as_str()))?;
        if let Method::External(program) = &method {
            let mut all = fields.iter().chain(tuned_field);
            if let Some(unused) =
                all.find(|it| !program.takes(&it.key) && !parameters.follow(&it.key))
            {
                let name = &unused.key;
                return Err(unused.error(format!("the command has no {{{name}}}; add a word such as \"--{name}={{{name}}}\" to it, or remove the parameter")));
            }
        }
        let label = table.read("label", |field| match field.text()? {
            label if label.is_empty() => {
                Err(field.error("the label is empty; write one or remove the key"))
            }
            label => Ok(label),
        })?;
        Ok(Self {
            field: field.clone(),
            label,
            method,
            guarantee,
            tuned,
            parameters,
        })
    }

    pub fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.parameters
            .names()
            .chain(self.tuned.iter().map(|it| it.field.key.as_str()))
    }

    /// Whether its series differ from point to point.
    pub fn follows_axes(&self) -> bool {
        self.parameters.follow_axes() || self.tuned.as_ref().is_some_and(RangeSpec::follows_axes)
    }

    /// The label of series `index`, which is the same at every point.
    pub fn label(&self, index: usize) -> Result<Label> {
        let mut label = match (&self.label, &self.method) {
            // A label of the user's gains only what tells its series apart.
            (Some(own), _) => return self.parameters.label(Label::new(own), index, true),
            (None, Method::BuiltIn(solver)) if solver.takes_family() => {
                Label::new(solver.kind()).with_word(FAMILY_PRIOR)
            }
            (None, Method::Custom(solver)) => Label::new(&solver.name),
            (None, other) => Label::new(other.kind()),
        };
        if let Some(guarantee) = self.guarantee {
            label = label.with_word(guarantee.name());
        }
        if let Some(tuned) = &self.tuned {
            label = label.with(&tuned.field.key, "tuned");
        }
        self.parameters.label(label, index, false)
    }

    /// Series `index`, with its constants as they are for `problem`.
    pub fn series(&self, index: usize, problem: &Problem) -> Result<Series> {
        let mut method = self.method.clone();
        self.parameters
            .at(index, problem, |name, value| method.set(name, value))?;
        let range = self
            .tuned
            .as_ref()
            .map(|it| it.at(problem, self.parameters.followers(index)));
        let range = range
            .transpose()?
            .map(|it| TuningMethod::Range(Arc::new(it)));
        Ok(Series {
            label: self.label(index)?,
            method,
            tuning: range.or(self.guarantee.map(TuningMethod::Exact)),
        })
    }
}

fn method(table: &Section) -> Result<Method> {
    if let Some(name) = table.get("function") {
        table.read("kind", |kind| kind.choice(&["custom"]))?;
        return Ok(Method::Custom(CustomSolver {
            name: name.text()?,
            revision: revision(table)?,
            label: table.read("label", Field::text)?,
            is_declared: true,
            max_rounds: max_rounds(table)?,
            ..CustomSolver::default()
        }));
    }
    let kinds: Vec<&str> = Solver::all()
        .iter()
        .map(Solver::kind)
        .chain(["external"])
        .collect();
    let kind = table.require("kind", "`kind = \"walk\"`")?.choice(&kinds)?;
    let priors = [("none", false), ("family", true)];
    let takes_family = table.read("prior", |field| field.option(&priors))? == Some(true);
    Ok(match Solver::of_kind(kind) {
        None => Method::External(program(table)?),
        Some(Solver::Bayes(bayes)) if takes_family => {
            Method::BuiltIn(Solver::Bayes(bayes.with_family_prior()))
        }
        Some(solver) => Method::BuiltIn(solver),
    })
}

fn check_tuned(tuned: &Field, given: &[Field], method: &Method) -> Result<()> {
    let constants: Vec<&str> = method.constants().iter().map(|it| it.0).collect();
    if given.iter().any(|it| it.key == tuned.key) {
        Err(tuned.error("this is both given and tuned; remove one of the two"))
    } else if method.solver().is_some() && !constants.contains(&tuned.key.as_str()) {
        let remedy = crate::text::remedy(&tuned.key, &constants);
        Err(tuned.error(format!(
            "`{}` has no such constant; {remedy}",
            method.kind()
        )))
    } else {
        parameters::check_name(tuned)
    }
}

/// What stands for the code of a block's `function` in the keys of its trials.
pub fn revision(block: &Section) -> Result<String> {
    let field = block.require(
        "revision",
        "`revision = 1`, and raise it whenever the function changes",
    )?;
    field
        .text()
        .or_else(|_| Ok(field.count(0..=u64::MAX)?.to_string()))
}

fn max_rounds(block: &Section) -> Result<Option<u64>> {
    block.read("max_rounds", |field| field.count(1..=u64::MAX))
}

fn refuse_misplaced_keys(table: &Section, method: &Method, has_constants: bool) -> Result<()> {
    let is_exact = has_constants && method.solver().is_some_and(|it| it.is_from_paper());
    let mut own: Vec<&str> = match method {
        _ if is_exact => vec!["constants"],
        Method::BuiltIn(solver) => solver.constants().iter().map(|(name, _)| *name).collect(),
        Method::External(_) => PROGRAM_KEYS.to_vec(),
        Method::Custom(_) => FUNCTION_KEYS.to_vec(),
    };
    own.extend(matches!(method, Method::BuiltIn(Solver::Bayes(_))).then_some("prior"));
    own.extend((!is_exact).then_some("tune"));
    own.extend(["kind", "label"]);
    let Some(misplaced) = table
        .fields
        .iter()
        .find(|field| !own.contains(&field.key.as_str()))
    else {
        return Ok(());
    };
    let (key, kind) = (misplaced.key.as_str(), method.kind());
    let is_constant = Solver::constant_names().contains(&key);
    Err(misplaced.error(match method {
        _ if key == "constants" => {
            "this serves the paper's solvers; for another, write `tune = { margin = [0.5, \
             8] }` with a parameter of its own"
                .to_owned()
        }
        _ if is_exact && (is_constant || key == "tune") => {
            "`constants` chooses the constants for each cell; remove one of the two keys".to_owned()
        }
        Method::External(_) if is_constant || key == "prior" => parameters::as_parameter(key, true),
        Method::Custom(_) if is_constant => {
            format!("write it under `parameters`, as in {{ {key} = … }}")
        }
        _ => format!(
            "remove it, since this `{kind}` solver takes only {}",
            own.join(", ")
        ),
    }))
}

fn program(table: &Section) -> Result<Program> {
    let words = |field: &Field| field.each(|item| Ok(item.verbatim()?.to_owned()));
    let command = table.require("command", "`command = [\"python3\", \"solver.py\"]`")?;
    if !command.is_list() {
        return Err(command.error(
            "give the program and its arguments as a list, as in [\"python3\", \"solver.py\"]",
        ));
    }
    let timeout = table.read("timeout", |field| {
        let seconds = Duration::try_from_secs_f64(field.number()?.real()).ok();
        seconds
            .filter(|time| !time.is_zero())
            .ok_or_else(|| field.error("use a number of seconds above 0"))
    })?;
    Ok(Program {
        command: words(command)?,
        parameters: Vec::new(),
        depends: table.read("depends", words)?.unwrap_or_default(),
        timeout: timeout.unwrap_or(DEFAULT_TIMEOUT),
        max_rounds: max_rounds(table)?,
    })
}
