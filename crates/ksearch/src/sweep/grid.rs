//! The `[grid]` table: its axes, and the points that they make.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ksearch_core::{Error, Family, Problem, Seed, floor};

use super::families::UserFamily;
use super::instances::{self, Choice};
use super::source::{Field, Section};
use super::values::{Entry, Values, evaluation_order};
use crate::cell::{Axis, BUDGET_FLOORS, Instance, Point, hash};
use crate::error::Result;
use crate::expr::Number;

pub fn keys() -> Vec<&'static str> {
    let axes = Axis::ALL.iter().map(|axis| axis.name());
    axes.chain(["instance", "secret"]).collect()
}

pub struct Grid<'f, 'a> {
    table: Section<'a>,
    /// The axes that are given.
    axes: BTreeMap<Axis, Values<'a>>,
    /// The size of all the secrets, which `k` defaults to.
    secret_size: u64,
    /// The problem's axes, each after those that it follows.
    order: Vec<Axis>,
    instances: Vec<Choice<'f, 'a>>,
}

/// A problem, and the axes in it that follow others, as in "n=k^2".
struct Shape {
    problem: Problem,
    rules: Vec<String>,
}

impl<'f, 'a> Grid<'f, 'a> {
    /// `added` are the families that a program has added, which every grid runs too.
    pub fn parse(
        field: &Field<'a>,
        defined: &'f [UserFamily<'a>],
        added: &[Arc<Instance>],
    ) -> Result<Self> {
        let table = field.table(&keys())?;
        table.require("n", "`n = 1000`")?;
        let secrets = table
            .read("secret", instances::fixed_secrets)?
            .unwrap_or_default();
        let mut instances = instances::choices(&table, secrets, defined)?;
        instances.extend(added.iter().cloned().map(Choice::Ready));
        let sizes: BTreeSet<u64> = instances.iter().flat_map(Choice::sizes).collect();
        if sizes.is_empty() {
            table.require("k", "`k = 4`")?;
        } else if sizes.len() > 1 {
            let some: Vec<&u64> = sizes.iter().take(8).collect();
            table.require(
                "k",
                &format!("the sizes of the secrets, as in `k = {some:?}`"),
            )?;
        }
        let mut axes = BTreeMap::new();
        for &axis in Axis::ALL {
            let mut variables: Vec<&str> = Axis::of_problem().map(Axis::name).collect();
            variables.extend(BUDGET_FLOORS.into_iter().filter(|_| axis == Axis::Budget));
            if let Some(field) = table.get(axis.name()) {
                axes.insert(axis, Values::parse(field, &variables)?);
            }
        }
        let given: Vec<Axis> = Axis::of_problem()
            .filter(|axis| axes.contains_key(axis))
            .collect();
        let named: Vec<_> = given
            .iter()
            .map(|axis| (axis.name(), &axes[axis]))
            .collect();
        Ok(Self {
            order: evaluation_order(&named)?
                .into_iter()
                .map(|place| given[place])
                .collect(),
            secret_size: sizes.first().copied().unwrap_or(0),
            instances,
            axes,
            table,
        })
    }

    pub fn field(&self) -> &Field<'a> {
        &self.table.whole
    }

    fn length(&self, axis: Axis) -> usize {
        self.axes.get(&axis).map_or(1, Values::len)
    }

    /// The number of combinations, as a float because it may be astronomical.
    pub fn size(&self) -> f64 {
        let instances: f64 = self.instances.iter().map(Choice::combinations).sum();
        self.axes
            .values()
            .map(|it| it.len() as f64)
            .product::<f64>()
            * instances
    }

    /// Visits every combination in order: a point, or the reason why its family rules it out.
    pub fn visit(&self, mut visit: impl FnMut(Result<Point, String>) -> Result<()>) -> Result<()> {
        for combination in 0..Axis::of_problem().map(|axis| self.length(axis)).product() {
            let shape = self.shape(combination)?;
            for (choice, setting) in self.each_instance() {
                let instance = choice.at(setting, &shape.problem)?;
                let floors = match &instance {
                    Ok(instance) => self.floors(&shape.problem, &instance.family)?,
                    Err(_) => Vec::new(),
                };
                for budget_index in 0..self.length(Axis::Budget) {
                    visit(match &instance {
                        Ok(instance) => Ok(self.point(&shape, instance, &floors, budget_index)?),
                        Err(reason) => Err(reason.clone()),
                    })?;
                }
            }
        }
        Ok(())
    }

    /// Each family, with the number of each combination of its parameters.
    fn each_instance(&self) -> impl Iterator<Item = (&Choice<'f, 'a>, usize)> {
        let choices = self.instances.iter();
        choices.flat_map(|choice| (0..choice.combinations() as usize).map(move |it| (choice, it)))
    }

    /// Which of its values `axis` takes in a combination. The last axis changes fastest.
    fn index(&self, axis: Axis, combination: usize) -> usize {
        let faster = Axis::of_problem().filter(|&other| other > axis);
        let stride: usize = faster.map(|other| self.length(other)).product();
        combination / stride % self.length(axis)
    }

    fn shape(&self, combination: usize) -> Result<Shape> {
        let mut numbers = BTreeMap::from([
            (Axis::K, Number::from(self.secret_size)),
            (Axis::Delta, Number::Real(0.01)),
            (Axis::Gamma, Number::Real(0.5)),
        ]);
        let mut fields = BTreeMap::new();
        let mut rules = Vec::new();
        for &axis in &self.order {
            let value_of = |name: &str| numbers.get(&Axis::named(name)?).copied();
            let entry = self.axes[&axis].entry(self.index(axis, combination), &value_of)?;
            let number = match axis {
                Axis::N => entry.whole(1..=Problem::MAX_N)?.into(),
                Axis::K => entry.whole(1..=Problem::MAX_K)?.into(),
                Axis::Delta | Axis::Gamma | Axis::Budget => entry.number,
            };
            numbers.insert(axis, number);
            fields.insert(axis, entry.field);
            rules.extend(rule(axis, &entry));
        }
        let [n, k] = [Axis::N, Axis::K].map(|axis| numbers[&axis].whole().unwrap_or(0) as u64);
        let [delta, gamma] = [Axis::Delta, Axis::Gamma].map(|axis| numbers[&axis].real());
        let problem = Problem::new(n, k, delta, gamma).map_err(|error| {
            let axis = if matches!(error, Error::Delta(_)) {
                Axis::Delta
            } else {
                Axis::Gamma
            };
            fields.get(&axis).unwrap_or(&self.field()).error(error)
        })?;
        Ok(Shape { problem, rules })
    }

    fn point(
        &self,
        shape: &Shape,
        instance: &Arc<Instance>,
        floors: &[(&str, f64)],
        budget_index: usize,
    ) -> Result<Point> {
        let mut rules = shape.rules.clone();
        let mut budget = None;
        if let Some(values) = self.axes.get(&Axis::Budget) {
            let entry = values.entry(budget_index, &|name| match Axis::named(name) {
                Some(axis) => axis.value(&shape.problem, None),
                None => Some(Number::Real(floors.iter().find(|it| it.0 == name)?.1)),
            })?;
            rules.extend(rule(Axis::Budget, &entry));
            budget = Some(match entry.rule {
                // A budget that follows other axes allows the whole queries under it.
                Some(_) => entry
                    .field
                    .whole(entry.number.rounded(f64::floor), 0..=u64::MAX)?,
                None => entry.whole(0..=u64::MAX)?,
            });
        }
        Ok(Point {
            problem: shape.problem,
            instance: Arc::clone(instance),
            budget,
            rules: rules.join("; "),
        })
    }

    /// The floors that the budget follows, by name.
    fn floors(&self, problem: &Problem, family: &Family) -> Result<Vec<(&'static str, f64)>> {
        let Some((field, values)) = self
            .table
            .get(Axis::Budget.name())
            .zip(self.axes.get(&Axis::Budget))
        else {
            return Ok(Vec::new());
        };
        let mut floors = Vec::new();
        for name in BUDGET_FLOORS
            .into_iter()
            .filter(|name| values.follows(name))
        {
            let floor = match (name, family) {
                // The secrets are those of `ksearch bounds`, so that more trials keep the budget.
                ("best_floor", _) => crate::error::Error::catching_panics(|| {
                    let best = floor::best(problem, family, Seed::new(hash("bounds")), u64::MAX);
                    Ok(best.map(|it| it.queries))
                })?,
                (_, Family::Fixed(secret)) => floor::instance(problem, secret),
                (_, Family::Clusters | Family::Bins) => floor::of_family(problem, family),
                _ => {
                    return Err(field.error(
                        "`floor` is known beforehand only for clusters, bins and fixed \
                     instances; use `best_floor`, or a number",
                    ));
                }
            };
            floors.extend(floor.map(|floor| (name, floor)));
        }
        Ok(floors)
    }
}

fn rule(axis: Axis, entry: &Entry) -> Option<String> {
    entry
        .rule
        .map(|expr| format!("{}={}", axis.name(), expr.text().to_lowercase()))
}
