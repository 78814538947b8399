//! Named numbers that a block sweeps: a solver's constants, or parameters of the user's own.

use ksearch_core::{Problem, Solver};

use super::source::{Field, Section};
use super::values::{Entry, Values, evaluation_order};
use crate::cell::{Axis, Name};
use crate::error::Result;
use crate::expr::{self, Expr, Number};
use crate::summary::{columns, variables};
use crate::text::number::exact;

/// Each is a value, a list, a range or a formula. The lists make one combination of each choice.
pub struct Parameters<'a> {
    values: Vec<(String, Values<'a>)>,
    spellings: Vec<&'a str>,
    /// Their places, each after those that it follows.
    order: Vec<usize>,
    /// The values of those that are not given.
    defaults: Vec<(&'static str, f64)>,
    /// The one that is found for each cell, which is not among them.
    tuned: Option<String>,
}

/// The entries of a block's `parameters`.
pub fn fields<'a>(block: &Section<'a>) -> Result<Vec<Field<'a>>> {
    let fields = block
        .read("parameters", Field::entries)?
        .unwrap_or_default();
    fields.iter().try_for_each(check_name)?;
    Ok(fields)
}

/// A parameter becomes a column and a variable, so its name must be free. It may share a constant's.
pub fn check_name(field: &Field) -> Result<()> {
    let name = field.key.as_str();
    let is_taken = variables().contains(&name) || columns::all().iter().any(|it| it.name == name);
    if !expr::can_name_a_variable(name) || (is_taken && !Solver::constant_names().contains(&name)) {
        return Err(field.error("this name is taken, or is not one word of letters, digits and _; choose another, such as `my_rate`"));
    }
    Ok(())
}

impl<'a> Parameters<'a> {
    /// Formulas may use the axes of the problem, each other, the `defaults` and the `tuned` one.
    pub fn parse(
        fields: &[Field<'a>],
        defaults: Vec<(&'static str, f64)>,
        tuned: Option<&str>,
    ) -> Result<Self> {
        let mut names: Vec<&str> = defaults.iter().map(|it| it.0).collect();
        if names.is_empty() {
            names.extend(fields.iter().map(|field| field.key.as_str()).chain(tuned));
        }
        for axis in Axis::of_problem() {
            names.push(axis.name());
        }
        let read = |field: &Field<'a>| Ok((field.key.clone(), Values::parse(field, &names)?));
        let values: Vec<_> = fields.iter().map(read).collect::<Result<_>>()?;
        let named: Vec<_> = values.iter().map(|it| (it.0.as_str(), &it.1)).collect();
        Ok(Self {
            order: evaluation_order(&named)?,
            spellings: fields.iter().map(Field::written_key).collect(),
            values,
            defaults,
            tuned: tuned.map(str::to_owned),
        })
    }

    /// The number of combinations.
    pub fn size(&self) -> f64 {
        self.values.iter().map(|it| it.1.len() as f64).product()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(|it| it.0.as_str())
    }

    /// A name as the file has it, which is what a function takes it by.
    pub fn as_written<'n>(&'n self, name: &'n str) -> &'n str {
        let place = self.names().position(|it| it == name);
        place.map_or(name, |place| self.spellings[place])
    }

    /// Whether they differ from point to point.
    pub fn follow_axes(&self) -> bool {
        let follows = |values: &Values| Axis::of_problem().any(|axis| values.follows(axis.name()));
        self.values.iter().any(|it| follows(&it.1))
    }

    /// Which of its values the one at `place` takes in combination `index`. The last changes fastest.
    fn value_index(&self, place: usize, index: usize) -> usize {
        let stride: usize = self.values[place + 1..]
            .iter()
            .map(|it| it.1.len())
            .product();
        index / stride % self.values[place].1.len()
    }

    fn default_of(&self, name: &str) -> Option<f64> {
        self.defaults.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    /// " steps=2 check=k" for combination `index`, which is the same at every point. It has those
    /// that are not at their default or, if `only_swept`, those that tell the combinations apart.
    pub fn label(&self, index: usize, only_swept: bool) -> Result<String> {
        let mut label = String::new();
        for (place, (name, values)) in self.values.iter().enumerate() {
            let index = self.value_index(place, index);
            let (shown, is_default) = match values.rule(index) {
                Some(rule) => (rule.compact_text(), false),
                None => {
                    let value = values.entry(index, &|_| None)?.number.real();
                    (exact(value), Some(value) == self.default_of(name))
                }
            };
            if if only_swept {
                values.len() > 1
            } else {
                !is_default
            } {
                label += &format!(" {name}={shown}");
            }
        }
        Ok(label)
    }

    pub fn name(&self, column: &str) -> Name {
        Name {
            column: column.to_owned(),
            argument: self.as_written(column).to_owned(),
        }
    }

    /// Those of combination `index` that depend on the tuned one, each after those that it follows.
    pub fn followers(&self, index: usize) -> Vec<(Name, Expr)> {
        let mut followers: Vec<(Name, Expr)> = Vec::new();
        for &place in &self.order {
            let (name, values) = &self.values[place];
            let is_late = |name: &str| {
                self.tuned.as_deref() == Some(name)
                    || followers.iter().any(|it| it.0.column == name)
            };
            let rule = values.rule(self.value_index(place, index));
            if let Some(rule) = rule.filter(|it| it.variables().any(is_late)) {
                followers.push((self.name(name), rule.clone()));
            }
        }
        followers
    }

    /// The rest of that combination as it is for `problem`, in the same order.
    pub fn at(&self, index: usize, problem: &Problem) -> Result<Vec<(&str, Entry<'_, 'a>)>> {
        let mut known: Vec<(&str, Entry)> = Vec::new();
        let followers = self.followers(index);
        for &place in &self.order {
            let (name, values) = &self.values[place];
            if followers.iter().any(|it| it.0.column == *name) {
                continue;
            }
            let value_of = |name: &str| match Axis::named(name) {
                Some(axis) => axis.value(problem, None),
                None => (known.iter().find(|it| it.0 == name))
                    .map(|it| it.1.number)
                    .or(self.default_of(name).map(Number::Real)),
            };
            let entry = values.entry(self.value_index(place, index), &value_of)?;
            known.push((name, entry));
        }
        Ok(known)
    }
}
