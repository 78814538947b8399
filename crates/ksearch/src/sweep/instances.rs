//! The families that a grid runs, from its keys `instance` and `secret`.

use std::sync::Arc;

use ksearch_core::{Family, Problem, Secret};

use super::families::{Resolved, UserFamily};
use super::source::{Field, Section};
use super::values::MAX_CELLS;
use crate::cell::Instance;
use crate::error::{Error, Result};
use crate::text::{normal_name, remedy};

/// A family, before n and k are known.
#[derive(Clone)]
pub enum Choice<'f, 'a> {
    Ready(Arc<Instance>),
    Defined(&'f UserFamily<'a>),
}

impl<'f, 'a> Choice<'f, 'a> {
    fn built_in(family: Family) -> Self {
        Self::Ready(Arc::new(Instance::built_in(family)))
    }

    /// Every family that needs nothing but its name.
    fn named(defined: &'f [UserFamily<'a>]) -> Vec<Self> {
        let is_free = |it: &Family| defined.iter().all(|own| own.name != it.name());
        let built_in = Family::random()
            .into_iter()
            .filter(is_free)
            .map(Self::built_in);
        built_in.chain(defined.iter().map(Self::Defined)).collect()
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Ready(instance) => &instance.name,
            Self::Defined(family) => &family.name,
        }
    }

    /// The sizes of its secrets, if they are given and not drawn.
    pub fn sizes(&self) -> Vec<u64> {
        match self {
            Self::Ready(instance) => match &instance.family {
                Family::Fixed(secret) => vec![secret.values().len() as u64],
                _ => Vec::new(),
            },
            Self::Defined(family) => family.sizes().collect(),
        }
    }

    /// How many instances its parameters make, as a float because that may be astronomical.
    pub fn combinations(&self) -> f64 {
        match self {
            Self::Ready(_) => 1.0,
            Self::Defined(family) => family.parameters.size(),
        }
    }

    pub fn at(&self, combination: usize, problem: &Problem) -> Result<Resolved> {
        match self {
            Self::Ready(instance) => Ok(instance
                .family
                .validate(problem)
                .map(|()| Arc::clone(instance))
                .map_err(|it| it.to_string())),
            Self::Defined(family) => family.at(combination, problem),
        }
    }
}

/// The family and the combination of its parameters that an `argument` names. `hint` is for a name
/// that is not known.
pub fn find<'f, 'a>(
    name: &str,
    defined: &'f [UserFamily<'a>],
    argument: &str,
    hint: &str,
) -> Result<(Choice<'f, 'a>, usize)> {
    let mut known = Vec::new();
    for choice in Choice::named(defined) {
        let count = (choice.combinations() as usize).min(MAX_CELLS);
        for combination in 0..count {
            let label = match choice {
                Choice::Defined(family) => family.label(combination)?.to_string(),
                Choice::Ready(_) => choice.name().to_owned(),
            };
            if normal_name(&label) == name || (choice.name() == name && count == 1) {
                return Ok((choice, combination));
            }
            if choice.name() == name {
                return Err(Error::Input(format!(
                    "`{name}` has several values of its parameters; name one, as in {argument} '{label}'"
                )));
            }
            known.extend((combination < 8).then_some(label));
        }
    }
    let known: Vec<&str> = known.iter().map(String::as_str).collect();
    Err(Error::Input(format!(
        "{argument} {name} is not known{hint}; {}",
        remedy(name, &known)
    )))
}

pub fn fixed_secrets(field: &Field) -> Result<Vec<Secret>> {
    let secret = |field: &Field| {
        let values = field.each(|item| item.count(1..=Problem::MAX_N))?;
        let widest = Problem::new(Problem::MAX_N, values.len() as u64, 0.5, 0.5);
        widest
            .and_then(|problem| Secret::new(&problem, values))
            .map_err(|error| field.error(error))
    };
    field.secrets()?.iter().map(secret).collect()
}

pub fn choices<'f, 'a>(
    table: &Section,
    secrets: Vec<Secret>,
    defined: &'f [UserFamily<'a>],
) -> Result<Vec<Choice<'f, 'a>>> {
    let fixed: Vec<Choice> = secrets
        .into_iter()
        .map(Family::Fixed)
        .map(Choice::built_in)
        .collect();
    let Some(field) = table.get("instance") else {
        return Ok(if fixed.is_empty() {
            vec![Choice::built_in(Family::Uniform)]
        } else {
            fixed
        });
    };
    let named = Choice::named(defined);
    let names: Vec<&str> = named.iter().map(Choice::name).chain(["fixed"]).collect();
    let mut chosen: Vec<Choice> = Vec::new();
    for item in field.items()? {
        let name = item.choice(&names)?;
        if name == "fixed" && fixed.is_empty() {
            return Err(item.error("\"fixed\" needs a secret; add `secret = [3, 10]`"));
        }
        if chosen.iter().all(|it| it.name() != name) {
            chosen.extend(
                named
                    .iter()
                    .chain(&fixed)
                    .filter(|it| it.name() == name)
                    .cloned(),
            );
        }
    }
    match table.get("secret") {
        Some(secret) if chosen.iter().all(|it| it.name() != "fixed") => {
            Err(secret
                .error("no instance uses this secret; add \"fixed\" to `instance`, or remove it"))
        }
        _ => Ok(chosen),
    }
}
