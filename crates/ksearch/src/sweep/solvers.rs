//! The `[[solver]]` blocks. Lists of constants make one series for each combination.

use std::time::Duration;

use ksearch_core::{Problem, Solver};

use super::parameters::{self, Parameters};
use super::source::{Field, Section};
use crate::cell::{CustomSolver, FAMILY_PRIOR, Guarantee, Method, Program, Series};
use crate::error::Result;

const FUNCTION_KEYS: [&str; 4] = ["function", "revision", "parameters", "max_rounds"];
const PROGRAM_KEYS: [&str; 5] = ["command", "parameters", "depends", "timeout", "max_rounds"];
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

pub fn keys() -> Vec<&'static str> {
    [
        &["kind", "label"][..],
        &Solver::constant_names(),
        &["constants", "prior", "function", "revision"],
        &PROGRAM_KEYS,
    ]
    .concat()
}

pub struct Block<'a> {
    pub field: Field<'a>,
    label: Option<String>,
    method: Method,
    pub parameters: Parameters<'a>,
}

impl<'a> Block<'a> {
    pub fn parse(field: &Field<'a>) -> Result<Self> {
        refuse_bare_parameter(field)?;
        let table = field.table(&keys())?;
        let method = method(&table)?;
        refuse_stray_keys(&table, &method)?;
        let (fields, defaults): (Vec<Field>, _) = match &method {
            Method::BuiltIn(solver) => {
                let defaults = solver.constants();
                let given = defaults.iter().filter_map(|it| table.get(it.0).cloned());
                (given.collect(), defaults)
            }
            Method::Tuned(_) => Default::default(),
            Method::External(_) | Method::Custom(_) => (parameters::fields(&table)?, Vec::new()),
        };
        if let Method::External(program) = &method {
            refuse_unused(&fields, program)?;
        }
        let parameters = Parameters::parse(&fields, defaults)?;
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
            parameters,
        })
    }

    /// The label of series `index`, which is the same at every point.
    pub fn label(&self, index: usize) -> Result<String> {
        let label = match (&self.label, &self.method) {
            (Some(label), _) => label.clone(),
            (None, Method::Tuned(guarantee)) => format!("walk {}", guarantee.name()),
            (None, Method::BuiltIn(solver)) if solver.takes_family() => {
                format!("{} {FAMILY_PRIOR}", solver.kind())
            }
            (None, Method::Custom(solver)) => solver.name.clone(),
            (None, other) => other.kind().to_owned(),
        };
        // A label of the user's gains only what tells its series apart.
        Ok(label + &self.parameters.label(index, self.label.is_some())?)
    }

    /// Series `index`, with its constants as they are for `problem`.
    pub fn series(&self, index: usize, problem: &Problem) -> Result<Series> {
        let mut method = self.method.clone();
        for (name, entry) in self.parameters.at(index, problem)? {
            match &mut method {
                Method::BuiltIn(solver) => {
                    *solver = solver
                        .with_constant(name, entry.number.real())
                        .map_err(|error| entry.error(problem, error))?;
                }
                Method::External(program) => program.set(name, entry.number),
                Method::Custom(solver) => {
                    solver.set(name, self.parameters.as_written(name), entry.number);
                }
                Method::Tuned(_) => {}
            }
        }
        Ok(Series {
            label: self.label(index)?,
            method,
        })
    }
}

fn method(table: &Section) -> Result<Method> {
    if let Some(name) = table.get("function") {
        table.read("kind", |kind| kind.choice(&["custom"]))?;
        return Ok(Method::Custom(CustomSolver {
            name: name.text()?,
            revision: revision(table)?,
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
    let guarantees = [Guarantee::Family, Guarantee::EverySecret].map(|it| (it.name(), it));
    let guarantee = table.read("constants", |field| field.option(&guarantees))?;
    let priors = [("none", false), ("family", true)];
    let takes_family = table.read("prior", |field| field.option(&priors))? == Some(true);
    Ok(match (Solver::of_kind(kind), guarantee) {
        (None, _) => Method::External(program(table)?),
        (Some(Solver::Walk(_)), Some(guarantee)) => Method::Tuned(guarantee),
        (Some(Solver::Bayes(bayes)), _) if takes_family => {
            Method::BuiltIn(Solver::Bayes(bayes.with_family_prior()))
        }
        (Some(solver), _) => Method::BuiltIn(solver),
    })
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

fn as_parameter(key: &str) -> String {
    format!("write it as `parameters = {{ {key} = … }}`, and put {{{key}}} in the command")
}

/// An unknown key that the block's command has a place for was meant as a parameter.
fn refuse_bare_parameter(block: &Field) -> Result<()> {
    let entries = block.entries().unwrap_or_default();
    let words = entries
        .iter()
        .filter(|it| it.key == "command")
        .flat_map(Field::any_items);
    let command: String = words.filter_map(|word| word.text().ok()).collect();
    let is_bare = |it: &&Field| {
        !keys().contains(&it.key.as_str()) && command.contains(&format!("{{{}}}", it.key))
    };
    entries
        .iter()
        .find(is_bare)
        .map_or(Ok(()), |it| Err(it.error(as_parameter(&it.key))))
}

fn refuse_stray_keys(table: &Section, method: &Method) -> Result<()> {
    let mut own: Vec<&str> = match method {
        Method::BuiltIn(solver) => solver.constants().iter().map(|(name, _)| *name).collect(),
        Method::Tuned(_) => vec!["constants"],
        Method::External(_) => PROGRAM_KEYS.to_vec(),
        Method::Custom(_) => FUNCTION_KEYS.to_vec(),
    };
    own.extend(matches!(method, Method::BuiltIn(Solver::Bayes(_))).then_some("prior"));
    own.extend(["kind", "label"]);
    let Some(stray) = table
        .fields
        .iter()
        .find(|field| !own.contains(&field.key.as_str()))
    else {
        return Ok(());
    };
    let (key, kind) = (stray.key.as_str(), method.kind());
    let is_constant = Solver::constant_names().contains(&key);
    Err(stray.error(match method {
        Method::Tuned(_) if is_constant => {
            "`constants` chooses the constants for each cell; remove one of the two keys".to_owned()
        }
        Method::External(_) if is_constant || key == "prior" => as_parameter(key),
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

fn refuse_unused(parameters: &[Field], program: &Program) -> Result<()> {
    for field in parameters {
        let name = field.key.as_str();
        let is_followed = |other: &Field| {
            other.key != name
                && other
                    .any_items()
                    .iter()
                    .any(|it| it.verbatim().is_ok_and(|text| text.contains(name)))
        };
        if !program.takes(name) && !parameters.iter().any(is_followed) {
            return Err(field.error(format!("the command has no {{{name}}}; add a word such as \"--{name}={{{name}}}\" to it, or remove the parameter")));
        }
    }
    Ok(())
}
