//! The families that a grid runs, from its keys `instance` and `secret`.

use std::sync::Arc;

use ksearch_core::{Family, Problem, Secret};

use super::families::{Resolved, UserFamily};
use super::source::{Field, Table};
use crate::cell::Instance;
use crate::error::Result;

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
    pub fn named(defined: &'f [UserFamily<'a>]) -> Vec<Self> {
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

    pub fn at(&self, problem: &Problem) -> Result<Resolved> {
        match self {
            Self::Ready(instance) => Ok(instance
                .family
                .validate(problem)
                .map(|()| Arc::clone(instance))
                .map_err(|it| it.to_string())),
            Self::Defined(family) => family.at(problem),
        }
    }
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
    table: &Table,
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
