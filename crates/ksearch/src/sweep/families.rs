//! The `[[family]]` blocks: intervals given by formulas, or listed secrets.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use ksearch_core::{Family, Intervals, Problem};

use super::listed::{Attachment, Listed};
use super::source::{Field, Table};
use crate::cell::{Instance, hash, values_text};
use crate::error::{Notes, Result};
use crate::expr::{Expr, Number};
use crate::text::number;

pub const KEYS: [&str; 5] = ["name", "low", "high", "secrets", "file"];
/// The most intervals that one family may come to, over all of a sweep's sizes.
const MAX_INTERVALS: usize = 1 << 24;
/// The same for listed secrets, which count only at an n that leaves some out.
const MAX_CHOSEN: usize = 1 << 26;

/// A family at one size, or why it has no secret there.
pub type Resolved = std::result::Result<Arc<Instance>, String>;

enum Definition<'a> {
    Intervals { low: Expr, high: Expr },
    Listed(Listed<'a>),
}

pub struct UserFamily<'a> {
    pub name: String,
    field: Field<'a>,
    definition: Definition<'a>,
    /// By n and k.
    resolved: RefCell<HashMap<(u64, u64), Resolved>>,
    /// By k, for every n that all listed secrets of that size fit.
    whole_lists: RefCell<HashMap<u64, Arc<Instance>>>,
    made: Cell<usize>,
}

pub fn parse_all<'a>(top: &Table<'a>, home: &Path, notes: Notes) -> Result<Vec<UserFamily<'a>>> {
    let mut families: Vec<UserFamily> = Vec::new();
    for block in top.get("family").map(Field::any_items).unwrap_or_default() {
        let table = block.table(&KEYS)?;
        let named = table.require("name", "`name = \"mine\"`")?;
        let name = Instance::own_name(&named.text()?, families.iter().map(|it| it.name.as_str()));
        families.push(UserFamily::parse(
            &table,
            name.map_err(|cause| named.error(cause))?,
            home,
            notes,
        )?);
    }
    Ok(families)
}

impl<'a> UserFamily<'a> {
    fn parse(table: &Table<'a>, name: String, home: &Path, notes: Notes) -> Result<Self> {
        let (field, definition) = match ["low", "secrets", "file"].map(|key| table.get(key)) {
            [Some(field), None, None] => {
                let formula = |field: &Field| field.expression(&["i", "n", "k"]);
                let low = formula(field)?;
                let high = table.read("high", formula)?.unwrap_or_else(|| low.clone());
                (field, Definition::Intervals { low, high })
            }
            [None, Some(field), None] => (field, Definition::Listed(Listed::of_secrets(field)?)),
            [None, None, Some(field)] => (field, Definition::Listed(Listed::of_file(field, &name, home, notes)?)),
            _ => return Err(table.whole.error("a family needs exactly one of `low` (with `high`), `secrets` and `file`; keep or add one")),
        };
        if let (Some(high), None) = (table.get("high"), table.get("low")) {
            return Err(high.error("this goes with `low`, and not with listed secrets; remove it"));
        }
        Ok(Self {
            name,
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
            Definition::Intervals { .. } => None,
        }
    }

    pub fn attachment(&self) -> Option<&Attachment> {
        self.listed()?.attachment.as_ref()
    }

    /// The sizes of its secrets, if it lists them.
    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        self.listed().into_iter().flat_map(Listed::sizes)
    }

    /// The family at the problem's n and k.
    pub fn at(&self, problem: &Problem) -> Result<Resolved> {
        let size = (problem.n(), problem.k());
        if let Some(known) = self.resolved.borrow().get(&size) {
            return Ok(known.clone());
        }
        let resolved = match &self.definition {
            Definition::Intervals { low, high } => Ok(self.with_intervals(problem, low, high)?),
            Definition::Listed(listed) => self.with_secrets(problem, listed)?,
        };
        self.resolved.borrow_mut().insert(size, resolved.clone());
        Ok(resolved)
    }

    /// Bounds the memory that the family takes.
    fn count_made(&self, more: usize, limit: usize, what: &str) -> Result<()> {
        self.made.set(self.made.get() + more);
        if self.made.get() > limit {
            return Err(self.field.error(format!("over all sizes of the grid this family has more than 2^{} {what}, which is the limit; use fewer or smaller sizes", limit.ilog2())));
        }
        Ok(())
    }

    /// Its definition is a hash of what it comes to here, so an edit outdates just the cells that
    /// it changes.
    fn instance(&self, family: Family, content: &str) -> Arc<Instance> {
        Arc::new(Instance {
            name: self.name.clone(),
            family,
            definition: format!("{:x}", hash(content)),
        })
    }

    fn with_intervals(&self, problem: &Problem, low: &Expr, high: &Expr) -> Result<Arc<Instance>> {
        self.count_made(problem.k() as usize, MAX_INTERVALS, "elements")?;
        let intervals = (1..=problem.k()).map(|element| {
            interval(problem, element, low, high).map_err(|cause| {
                let (name, place) = (&self.name, size_text(problem));
                self.field.error(format!("element {element} of \"{name}\" at {place} {cause}; change `low`, `high` or the grid"))
            })
        });
        let intervals: Vec<_> = intervals.collect::<Result<_>>()?;
        let ends: Vec<u64> = intervals
            .iter()
            .flat_map(|it| [*it.start(), *it.end()])
            .collect();
        let family = Family::Intervals(Intervals::new(problem, intervals)?);
        Ok(self.instance(family, &format!("intervals {}", values_text(&ends))))
    }

    fn with_secrets(&self, problem: &Problem, listed: &Listed) -> Result<Resolved> {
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
        let instance = self.instance(Family::Listed(fitting.list), &fitting.text);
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
        let sizes: Vec<(u64, u64)> = self.resolved.borrow().keys().copied().collect();
        let name = &self.name;
        if sizes.is_empty() {
            notes(format!(
                "note: no grid uses the family `{name}`; add `instance = \"{name}\"` to one"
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
    problem: &Problem,
    element: u64,
    low_formula: &Expr,
    high_formula: &Expr,
) -> Result<RangeInclusive<u64>, String> {
    let value_of = |name: &str| {
        Some(Number::from(match name {
            "i" => element,
            "n" => problem.n(),
            _ => problem.k(),
        }))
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
