//! The `[[solver]]` blocks. Lists of constants make one series for each combination.

use std::time::Duration;

use ksearch_core::{Problem, Solver};

use super::source::{Field, Table};
use super::values::{Values, evaluation_order};
use crate::cell::{Axis, FAMILY_PRIOR, Guarantee, Method, Program, Series, constant_names};
use crate::error::Result;
use crate::expr::{self, Number};
use crate::summary::{columns, variables};
use crate::text::number::exact;

const PROGRAM_KEYS: [&str; 5] = ["command", "parameters", "depends", "timeout", "max_rounds"];
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

pub fn keys() -> Vec<&'static str> {
    [
        &["kind", "label"][..],
        &constant_names(),
        &["constants", "prior"],
        &PROGRAM_KEYS,
    ]
    .concat()
}

/// A constant of a built-in solver, or a parameter of an external one.
struct Constant<'a> {
    name: String,
    values: Values<'a>,
}

pub struct Block<'a> {
    pub field: Field<'a>,
    label: Option<String>,
    method: Method,
    constants: Vec<Constant<'a>>,
    /// The places of the constants, each after those that it follows.
    order: Vec<usize>,
}

impl<'a> Block<'a> {
    pub fn parse(field: &Field<'a>) -> Result<Self> {
        refuse_bare_parameter(field)?;
        let table = field.table(&keys())?;
        let method = method(&table)?;
        refuse_stray_keys(&table, &method)?;
        let (fields, mut names): (Vec<Field>, Vec<&str>) = match &method {
            Method::BuiltIn(solver) => {
                let names: Vec<&str> = solver.constants().iter().map(|(name, _)| *name).collect();
                (
                    names
                        .iter()
                        .filter_map(|name| table.get(name).cloned())
                        .collect(),
                    names,
                )
            }
            Method::External(program) => (parameters(&table, program)?, Vec::new()),
            _ => Default::default(),
        };
        names.extend(
            fields
                .iter()
                .map(|field| field.key.as_str())
                .filter(|_| matches!(method, Method::External(_))),
        );
        for axis in Axis::of_problem() {
            names.push(axis.name());
        }
        let constant = |field: &Field<'a>| {
            Ok(Constant {
                name: field.key.clone(),
                values: Values::parse(field, &names)?,
            })
        };
        let constants: Vec<Constant> = fields.iter().map(constant).collect::<Result<_>>()?;
        let label = table.read("label", |field| match field.text()? {
            label if label.is_empty() => {
                Err(field.error("the label is empty; write one or remove the key"))
            }
            label => Ok(label),
        })?;
        let named: Vec<_> = constants
            .iter()
            .map(|it| (it.name.as_str(), &it.values))
            .collect();
        Ok(Self {
            field: field.clone(),
            label,
            method,
            order: evaluation_order(&named)?,
            constants,
        })
    }

    pub fn size(&self) -> f64 {
        self.constants
            .iter()
            .map(|it| it.values.len() as f64)
            .product()
    }

    pub fn kind(&self) -> &'static str {
        self.method.kind()
    }

    pub fn constant_names(&self) -> impl Iterator<Item = &str> {
        self.constants.iter().map(|it| it.name.as_str())
    }

    /// Whether its constants differ from point to point.
    pub fn follows_axes(&self) -> bool {
        self.constants
            .iter()
            .any(|it| Axis::of_problem().any(|axis| it.values.follows(axis.name())))
    }

    /// Which of its values the constant at `place` takes in series `index`. The last changes fastest.
    fn value_index(&self, place: usize, index: usize) -> usize {
        let stride: usize = self.constants[place + 1..]
            .iter()
            .map(|it| it.values.len())
            .product();
        index / stride % self.constants[place].values.len()
    }

    fn default_of(&self, name: &str) -> Option<f64> {
        let Method::BuiltIn(solver) = &self.method else {
            return None;
        };
        solver
            .constants()
            .into_iter()
            .find(|(known, _)| *known == name)
            .map(|(_, value)| value)
    }

    /// The label of series `index`, which is the same at every point.
    pub fn label(&self, index: usize) -> Result<String> {
        let mut label = match (&self.label, &self.method) {
            (Some(label), _) => label.clone(),
            (None, Method::Tuned(guarantee)) => format!("walk {}", guarantee.name()),
            (None, Method::BuiltIn(solver)) if solver.takes_family() => {
                format!("{} {FAMILY_PRIOR}", solver.kind())
            }
            (None, other) => other.kind().to_owned(),
        };
        for (place, Constant { name, values }) in self.constants.iter().enumerate() {
            let index = self.value_index(place, index);
            let (shown, is_default) = match values.rule(index) {
                Some(rule) => (rule.compact_text(), false),
                None => {
                    let value = values.entry(index, &|_| None)?.number.real();
                    (exact(value), Some(value) == self.default_of(name))
                }
            };
            // A label of the user's gains only what tells its series apart.
            let is_named = if self.label.is_some() {
                values.len() > 1
            } else {
                !is_default
            };
            if is_named {
                label += &format!(" {name}={shown}");
            }
        }
        Ok(label)
    }

    /// Series `index`, with its constants as they are for `problem`.
    pub fn series(&self, index: usize, problem: &Problem) -> Result<Series> {
        let mut method = self.method.clone();
        let mut known: Vec<(&str, Number)> = Vec::new();
        for &place in &self.order {
            let Constant { name, values } = &self.constants[place];
            let value_of = |name: &str| match Axis::named(name) {
                Some(axis) => axis.value(problem, None),
                None => known
                    .iter()
                    .find(|it| it.0 == name)
                    .map(|it| it.1)
                    .or(self.default_of(name).map(Number::Real)),
            };
            let entry = values.entry(self.value_index(place, index), &value_of)?;
            match &mut method {
                Method::BuiltIn(solver) => {
                    *solver = solver
                        .with_constant(name, entry.number.real())
                        .map_err(|error| entry.error(problem, error))?;
                }
                Method::External(program) => program.set(name, entry.number),
                Method::Tuned(_) | Method::Custom(_) => {}
            }
            known.push((name, entry.number));
        }
        Ok(Series {
            label: self.label(index)?,
            method,
        })
    }
}

fn method(table: &Table) -> Result<Method> {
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

fn refuse_stray_keys(table: &Table, method: &Method) -> Result<()> {
    let mut own: Vec<&str> = match method {
        Method::BuiltIn(solver) => solver.constants().iter().map(|(name, _)| *name).collect(),
        Method::Tuned(_) => vec!["constants"],
        Method::External(_) | Method::Custom(_) => PROGRAM_KEYS.to_vec(),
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
    let is_constant = constant_names().contains(&key);
    Err(stray.error(match method {
        Method::Tuned(_) if is_constant => {
            "`constants` chooses the constants for each cell; remove one of the two keys".to_owned()
        }
        Method::External(_) if is_constant || key == "prior" => as_parameter(key),
        _ => format!(
            "remove it, since this `{kind}` solver takes only {}",
            own.join(", ")
        ),
    }))
}

fn program(table: &Table) -> Result<Program> {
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
        max_rounds: table.read("max_rounds", |field| field.count(1..=u64::MAX))?,
    })
}

/// Each becomes a column and a variable, so its name must be free. It may share a constant's.
fn parameters<'a>(table: &Table<'a>, program: &Program) -> Result<Vec<Field<'a>>> {
    let fields = table
        .read("parameters", Field::entries)?
        .unwrap_or_default();
    for field in &fields {
        let name = field.key.as_str();
        let is_taken =
            variables().contains(&name) || columns::all().iter().any(|it| it.name == name);
        if !expr::can_name_a_variable(name) || (is_taken && !constant_names().contains(&name)) {
            return Err(field.error("this name is taken, or is not one word of letters, digits and _; choose another, such as `my_rate`"));
        }
        let is_followed = |other: &Field| {
            other.key != name
                && other
                    .any_items()
                    .iter()
                    .any(|it| it.verbatim().is_ok_and(|text| text.contains(name)))
        };
        if !program.takes(name) && !fields.iter().any(is_followed) {
            return Err(field.error(format!("the command has no {{{name}}}; add a word such as \"--{name}={{{name}}}\" to it, or remove the parameter")));
        }
    }
    Ok(fields)
}
