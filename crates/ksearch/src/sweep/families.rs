//! The `[[family]]` blocks: intervals given by formulas, listed secrets, or a program's function.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use ksearch_core::{CustomFamily, Family, Intervals, Problem, Solver};

use super::listed::{Attachment, Listed};
use super::parameters::{self, Parameters};
use super::solvers::revision;
use super::source::{Field, Section};
use crate::cell::{DrawFunction, FamilyCode, Given, Instance, Label, Name, hash, values_text};
use crate::error::Result;
use crate::expr::Expr;
use crate::note::Notes;
use crate::text::number;

pub const KEYS: [&str; 8] = [
    "name",
    "parameters",
    "low",
    "high",
    "secrets",
    "file",
    "function",
    "revision",
];
/// The most intervals that one family may come to, over all of a sweep's sizes.
const MAX_INTERVALS: usize = 1 << 24;
/// The same for listed secrets, which count only at an n that leaves some out.
const MAX_CHOSEN: usize = 1 << 26;

/// A family at one size, or why it has no secret there.
pub type Resolved = std::result::Result<Arc<Instance>, String>;

/// The functions that a sweep has been given, by name.
type Draws = BTreeMap<String, DrawFunction>;

enum Definition<'a> {
    Intervals { low: Expr, high: Expr },
    Listed(Listed<'a>),
    Function(FamilyCode),
}

/// A family at one problem, with one combination of its parameters.
struct Setting<'s> {
    problem: &'s Problem,
    label: Label,
    parameters: Vec<(&'s Name, Given)>,
}

impl Setting<'_> {
    /// Its definition is a hash of what it comes to here, so an edit outdates just the cells that
    /// it changes.
    fn instance(&self, family: Family, content: &str) -> Instance {
        let parameters = self.parameters.iter();
        Instance {
            name: self.label.clone(),
            parameters: parameters
                .map(|(name, value)| (name.column.clone(), value.stored()))
                .collect(),
            family,
            definition: format!("{:x}", hash(content)),
            code: None,
        }
    }
}

pub struct UserFamily<'a> {
    pub name: String,
    pub parameters: Parameters<'a>,
    field: Field<'a>,
    definition: Definition<'a>,
    /// By n, k and the parameters.
    resolved: RefCell<HashMap<(u64, u64, String), Resolved>>,
    /// By k, for every n that all listed secrets of that size fit.
    whole_lists: RefCell<HashMap<u64, Arc<Instance>>>,
    made: Cell<usize>,
}

pub fn parse_all<'a>(
    top: &Section<'a>,
    home: &Path,
    draws: &Draws,
    notes: Notes,
) -> Result<Vec<UserFamily<'a>>> {
    let mut families: Vec<UserFamily> = Vec::new();
    for block in top.get("family").map(Field::any_items).unwrap_or_default() {
        parameters::refuse_bare(&block, &KEYS)?;
        let table = block.table(&KEYS)?;
        let named = table.require("name", "`name = \"mine\"`")?;
        let name = Instance::own_name(&named.text()?, families.iter().map(|it| it.name.as_str()));
        families.push(UserFamily::parse(
            &table,
            name.map_err(|cause| named.error(cause))?,
            home,
            draws,
            notes,
        )?);
    }
    Ok(families)
}

/// The entries of every family's `parameters`, which needs none of their files.
pub fn parameter_fields<'a>(top: &Section<'a>) -> Result<Vec<Field<'a>>> {
    let mut fields = Vec::new();
    for block in top.get("family").map(Field::any_items).unwrap_or_default() {
        fields.extend(parameters::fields(&block.table(&KEYS)?)?);
    }
    Ok(fields)
}

/// Refuses a parameter that would give the same secrets for each of its values, or whose name means
/// something else in a formula.
fn check_parameters(
    fields: &[Field],
    parameters: &Parameters,
    definition: &Definition,
) -> Result<()> {
    for field in fields {
        let name = field.key.as_str();
        if name == "i" || Solver::constant_names().contains(&name) {
            return Err(field.error("this name is taken; choose another, such as `width`"));
        }
        let is_used = match definition {
            Definition::Intervals { low, high } => low.uses(name) || high.uses(name),
            Definition::Listed(_) => false,
            Definition::Function(_) => true,
        };
        if !is_used && !parameters.follow(name) {
            return Err(field.error("no `low` or `high` of this family uses this parameter; put it in one, or remove it"));
        }
    }
    Ok(())
}

impl<'a> UserFamily<'a> {
    fn parse(
        table: &Section<'a>,
        name: String,
        home: &Path,
        draws: &Draws,
        notes: Notes,
    ) -> Result<Self> {
        let fields = parameters::fields(table)?;
        let (field, definition) =
            match ["low", "secrets", "file", "function"].map(|key| table.get(key)) {
                [Some(field), None, None, None] => {
                    let mut names = vec!["i", "n", "k"];
                    names.extend(fields.iter().map(|field| field.key.as_str()));
                    let formula = |field: &Field| field.expression(&names);
                    let low = formula(field)?;
                    let high = table.read("high", formula)?.unwrap_or_else(|| low.clone());
                    (field, Definition::Intervals { low, high })
                }
                [None, Some(field), None, None] => {
                    (field, Definition::Listed(Listed::of_secrets(field)?))
                }
                [None, None, Some(field), None] => (
                    field,
                    Definition::Listed(Listed::of_file(field, &name, home, notes)?),
                ),
                [None, None, None, Some(field)] => {
                    let (name, revision) = (field.text()?, revision(table)?);
                    let draw = draws.get(&name).cloned();
                    (
                        field,
                        Definition::Function(FamilyCode {
                            name,
                            revision,
                            draw,
                        }),
                    )
                }
                _ => {
                    return Err(table.whole.error(
                        "a family needs exactly one of `low` (with `high`), `secrets` and `file`; \
                 keep or add one",
                    ));
                }
            };
        if let (Some(high), None) = (table.get("high"), table.get("low")) {
            return Err(high.error("this goes with `low`, and not with listed secrets; remove it"));
        }
        if let (Some(revision), None) = (table.get("revision"), table.get("function")) {
            return Err(revision.error("this goes with `function`; remove it"));
        }
        let parameters = Parameters::parse(&fields, Vec::new(), None)?;
        check_parameters(&fields, &parameters, &definition)?;
        Ok(Self {
            name,
            parameters,
            field: field.clone(),
            definition,
            resolved: RefCell::default(),
            whole_lists: RefCell::default(),
            made: Cell::new(0),
        })
    }

    fn listed(&self) -> Option<&Listed<'a>> {
        match &self.definition {
            Definition::Listed(listed) => Some(listed),
            _ => None,
        }
    }

    pub fn attachment(&self) -> Option<&Attachment> {
        self.listed()?.attachment.as_ref()
    }

    /// The sizes of its secrets, if it lists them.
    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        self.listed().into_iter().flat_map(Listed::sizes)
    }

    /// It lists every parameter, so that a cell keeps its name and its trials when a list grows.
    pub fn label(&self, combination: usize) -> Result<Label> {
        self.parameters
            .label(Label::new(&self.name), combination, false)
    }

    /// The family at the problem's n and k, with this combination of its parameters.
    pub fn at(&self, combination: usize, problem: &Problem) -> Result<Resolved> {
        let setting = Setting {
            problem,
            label: self.label(combination)?,
            parameters: self.parameters.at(combination, problem, |_, _| Ok(()))?,
        };
        // One label may have several values, since a parameter can follow δ or γ.
        let parameters = format!("{} {:?}", setting.label, setting.parameters);
        let key = (problem.n(), problem.k(), parameters);
        if let Some(known) = self.resolved.borrow().get(&key) {
            return Ok(known.clone());
        }
        let resolved = match &self.definition {
            Definition::Intervals { low, high } => Ok(self.with_intervals(&setting, low, high)?),
            Definition::Listed(listed) => self.with_secrets(&setting, listed)?,
            Definition::Function(code) => Ok(self.with_function(&setting, code)),
        };
        self.resolved.borrow_mut().insert(key, resolved.clone());
        Ok(resolved)
    }

    /// Bounds the memory that the family takes.
    fn count_made(&self, more: usize, limit: usize, what: &str) -> Result<()> {
        self.made.set(self.made.get() + more);
        if self.made.get() > limit {
            return Err(self.field.error(format!("over all its sizes and parameters this family has more than 2^{} {what}, which is the limit; use fewer or smaller ones", limit.ilog2())));
        }
        Ok(())
    }

    fn with_intervals(&self, setting: &Setting, low: &Expr, high: &Expr) -> Result<Arc<Instance>> {
        let problem = setting.problem;
        self.count_made(problem.k() as usize, MAX_INTERVALS, "elements")?;
        let intervals = (1..=problem.k()).map(|element| {
            interval(setting, element, low, high).map_err(|cause| {
                let (name, place) = (&setting.label, size_text(problem));
                self.field.error(format!(
                    "element {element} of \"{name}\" at {place} {cause}; change `low`, \
                     `high` or the grid"
                ))
            })
        });
        let intervals: Vec<_> = intervals.collect::<Result<_>>()?;
        let ends: Vec<u64> = intervals
            .iter()
            .flat_map(|it| [*it.start(), *it.end()])
            .collect();
        let family = Family::Intervals(Intervals::new(problem, intervals)?);
        Ok(setting
            .instance(family, &format!("intervals {}", values_text(&ends)))
            .into())
    }

    fn with_function(&self, setting: &Setting, code: &FamilyCode) -> Arc<Instance> {
        let argument = |(name, value): &(&Name, Given)| (name.argument.clone(), value.argument());
        let (arguments, draw): (Vec<_>, _) = (
            setting.parameters.iter().map(argument).collect(),
            code.draw.clone(),
        );
        let content = arguments.iter().fold(
            format!("function {}", code.name),
            |content, (name, value)| format!("{content} {name}={}", value.content()),
        );
        let family = CustomFamily::fallible(move |problem, seed| {
            draw.as_ref().ok_or("its function has not been given")?.0(problem, seed, &arguments)
        });
        Arc::new(Instance {
            code: Some(code.clone()),
            ..setting.instance(Family::Custom(family), &content)
        })
    }

    fn with_secrets(&self, setting: &Setting, listed: &Listed) -> Result<Resolved> {
        let problem = setting.problem;
        let has_all = problem.n() >= listed.largest(problem.k());
        if let Some(whole) = self
            .whole_lists
            .borrow()
            .get(&problem.k())
            .filter(|_| has_all)
        {
            return Ok(Ok(Arc::clone(whole)));
        }
        let Some(fitting) = listed.fitting(problem) else {
            return Ok(Err(format!(
                "`{}` has no secret that fits {}",
                self.name,
                size_text(problem)
            )));
        };
        let instance = Arc::new(setting.instance(Family::Listed(fitting.list), &fitting.text));
        if has_all {
            self.whole_lists
                .borrow_mut()
                .insert(problem.k(), Arc::clone(&instance));
        } else {
            self.count_made(fitting.count, MAX_CHOSEN, "secrets")?;
        }
        Ok(Ok(instance))
    }

    /// Once the grids are expanded: refuses or tells of what goes unused.
    pub fn account_for_all(&self, notes: Notes) -> Result<()> {
        let sizes: Vec<(u64, u64)> = self
            .resolved
            .borrow()
            .keys()
            .map(|&(n, k, _)| (n, k))
            .collect();
        let name = &self.name;
        if sizes.is_empty() {
            notes(remark!(
                "no grid uses the family `{name}`; add `instance = \"{name}\"` to one"
            ));
            return Ok(());
        }
        self.listed()
            .map_or(Ok(()), |listed| listed.account_for_all(name, &sizes, notes))
    }
}

fn size_text(problem: &Problem) -> String {
    format!("n = {}, k = {}", number::size(problem.n()), problem.k())
}

/// The whole numbers from `low` to `high`.
fn interval(
    Setting {
        problem,
        parameters,
        ..
    }: &Setting,
    element: u64,
    low_formula: &Expr,
    high_formula: &Expr,
) -> Result<RangeInclusive<u64>, String> {
    let value_of = |name: &str| match name {
        "i" => Some(element.into()),
        "n" => Some(problem.n().into()),
        "k" => Some(problem.k().into()),
        _ => parameters.iter().find(|it| it.0.column == name)?.1.number(),
    };
    let end =
        |formula: &Expr, round: fn(f64) -> f64| formula.evaluate(&value_of)?.rounded(round).whole();
    let (Some(low), Some(high)) = (end(low_formula, f64::ceil), end(high_formula, f64::floor))
    else {
        return Err("has no finite value within [1, n]".to_owned());
    };
    if low == high + 1
        && low_formula
            .evaluate(&value_of)
            .is_some_and(|it| it.whole().is_none())
    {
        return Err(format!(
            "lies between {high} and {low}, where there is no whole number; round(…) gives the nearest"
        ));
    }
    if low > high {
        return Err(format!("has the empty interval {low} to {high}"));
    }
    if low < 1 || high > i128::from(problem.n()) {
        return Err(format!(
            "runs from {low} to {high}, which is outside [1, n]"
        ));
    }
    Ok(low as u64..=high as u64)
}
