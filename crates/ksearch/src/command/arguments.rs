//! The arguments that several commands share.

use crate::Formula;
use anyhow::{Context, Result, anyhow};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use ksearch_core::Solver;

/// A whole number, also as 1e6 or 2^20.
pub fn whole<T: TryFrom<i128>>(text: &str) -> Result<T> {
    let whole = Formula::whole(text)?;
    T::try_from(whole).map_err(|_| anyhow!("{whole} is out of range"))
}

pub fn real(text: &str) -> Result<f64> {
    Ok(Formula::real(text)?)
}

/// A flag for each constant of the built-in solvers.
pub struct Constants(Vec<(&'static str, f64)>);

impl Constants {
    pub fn apply_to(&self, mut solver: Solver) -> Result<Solver> {
        for &(name, value) in &self.0 {
            solver = solver
                .with_constant(name, value)
                .with_context(|| format!("cannot use --{}", name.replace('_', "-")))?;
        }
        Ok(solver)
    }
}

impl FromArgMatches for Constants {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |name| Some((name, *matches.get_one(name)?));
        Ok(Self(
            Solver::constant_names()
                .into_iter()
                .filter_map(given)
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Args for Constants {
    fn augment_args(command: Command) -> Command {
        command.args(Solver::constant_names().into_iter().map(constant_flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn constant_flag(name: &'static str) -> Arg {
    let mut defaults = Vec::new();
    for solver in Solver::all() {
        let own = solver
            .constants()
            .into_iter()
            .filter(|(known, _)| *known == name);
        defaults.extend(own.map(|(_, value)| match value {
            0.0 => format!("none for {}", solver.kind()),
            _ => format!("{value} for {}", solver.kind()),
        }));
    }
    let help = format!(
        "The solver's constant `{name}` [default: {}]",
        defaults.join(", ")
    );
    Arg::new(name)
        .long(name.replace('_', "-"))
        .value_name("X")
        .value_parser(real)
        .allow_negative_numbers(true)
        .help(help)
}
