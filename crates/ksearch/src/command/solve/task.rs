//! The flags that say what `solve` looks for, and where.

use std::path::{Path, PathBuf};

use crate::Formula;
use crate::internal::solve::{Approach, Points};
use crate::internal::text::{normal_name, read_text, read_text_from, remedy};
use anyhow::{Context, Result, bail, ensure};
use clap::{ArgGroup, Args};
use ksearch_core::{Problem, Secret, Solver};

use crate::command::arguments::{self, Constants};
use crate::command::output;

#[derive(Args)]
#[command(group = ArgGroup::new("points").required(true).args(["n", "range", "list"]))]
pub struct Task {
    /// The points are 1 to N, as in 1000, 1e9 or 2^20
    #[arg(long, value_parser = arguments::whole::<u64>)]
    n: Option<u64>,
    /// The points are A to B, both included
    #[arg(long, value_name = "A..B", value_parser = range, allow_hyphen_values = true)]
    range: Option<(i128, i128)>,
    /// The points are this file's lines, oldest first; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "secret")]
    list: Option<PathBuf>,
    /// The number of hidden elements, or `unknown` with --min-step [default: the size of --secret]
    #[arg(long, value_parser = |text: &str| Given::parse(text, arguments::whole::<u64>))]
    k: Option<Given<u64>>,
    /// The error allowed, as in 0.01 or n^-2
    #[arg(long, default_value = "0.01", allow_negative_numbers = true)]
    delta: Formula,
    /// An answer is truthful with probability ½ + gamma, or `unknown` for any rates [default: 0.5, no noise]
    #[arg(long, value_parser = |text: &str| Given::parse(text, |it| Ok(it.parse::<Formula>()?)), allow_negative_numbers = true)]
    gamma: Option<Given<Formula>>,
    /// The hidden values, as in 3,10
    #[arg(long, value_delimiter = ',', value_parser = arguments::whole::<i128>)]
    secret: Option<Vec<i128>>,
    /// bayes, staircase, or one of the paper's: walk, scan, bisect, paper [default: bayes, or staircase if k or gamma is unknown]
    #[arg(long, value_name = "KIND")]
    solver: Option<String>,
    #[command(flatten)]
    constants: Constants,
}

#[derive(Clone, PartialEq)]
enum Given<T> {
    Known(T),
    Unknown,
}

impl<T> Given<T> {
    fn parse(text: &str, parse: fn(&str) -> Result<T>) -> Result<Self> {
        if normal_name(text) == "unknown" {
            Ok(Self::Unknown)
        } else {
            parse(text).map(Self::Known)
        }
    }
}

fn range(text: &str) -> Result<(i128, i128)> {
    let (first, last) = text
        .split_once("..")
        .context("give both ends, as in 4100..4300")?;
    Ok((arguments::whole(first)?, arguments::whole(last)?))
}

impl Task {
    pub fn points(&self) -> Result<Points> {
        Ok(match (self.n, self.range, &self.list) {
            (Some(n), ..) => Points::up_to(n)?,
            (_, Some((first, last)), _) => Points::range(first, last)?,
            (.., Some(path)) if path == Path::new("-") => {
                let name = "standard input";
                Points::list(
                    &read_text_from(
                        std::io::stdin(),
                        name,
                        Points::MAX_LIST_MEBIBYTES,
                        &output::note,
                    )?,
                    name,
                )?
            }
            (.., Some(path)) => Points::list(
                &read_text(path, Points::MAX_LIST_MEBIBYTES, &output::note)?,
                &path.display().to_string(),
            )?,
            _ => bail!("give one of --n, --range and --list"),
        })
    }

    pub fn has_known_gamma(&self) -> bool {
        matches!(self.gamma, Some(Given::Known(_)))
    }

    pub fn approach(&self, points: &Points, checks: Option<u64>) -> Result<Approach> {
        let (n, solver) = (points.n(), self.solver()?);
        let k = match (&self.k, &self.secret) {
            (Some(Given::Known(k)), _) => Some(*k),
            (Some(Given::Unknown), _) => None,
            (None, Some(values)) if solver.finds_whole_secret() => Some(values.len() as u64),
            (None, Some(values)) => Some(
                values
                    .iter()
                    .collect::<std::collections::HashSet<_>>()
                    .len() as u64,
            ),
            (None, None) => bail!(
                "--k is missing; give the number of hidden elements, as in --k 4, or --k unknown"
            ),
        };
        let problem = self.problem(n, k)?;
        let Solver::Staircase(solver) = solver else {
            return Ok(Approach::Known {
                problem,
                solver,
                checks,
            });
        };
        if solver.min_step(k) == Err(ksearch_core::Error::MinStep(0.0)) {
            bail!(
                "--k unknown needs the least rise in the rate that matters; add it, as in --min-step 0.1"
            );
        }
        Ok(Approach::Unknown {
            n,
            steps: k,
            delta: problem.delta(),
            solver,
        })
    }

    /// The secret to simulate, with the problem that gives its answers.
    pub fn secret(
        &self,
        points: &Points,
        approach: &Approach,
    ) -> Result<Option<(Problem, Secret)>> {
        let Some(values) = &self.secret else {
            return Ok(None);
        };
        let [first, last] = [1, points.n()].map(|y| points.number(y));
        let place = |&value: &i128| {
            points.place(value).with_context(|| {
                format!(
                    "the secret holds {value}, which is outside [{first}, {last}]; change \
                     the value or widen the range"
                )
            })
        };
        let values = values.iter().map(place).collect::<Result<Vec<u64>>>()?;
        let problem = match *approach {
            Approach::Known { problem, .. } => problem,
            Approach::Unknown { n, .. } => self.problem(n, Some(values.len() as u64))?,
        };
        Ok(Some((problem, Secret::new(&problem, values)?)))
    }

    fn solver(&self) -> Result<Solver> {
        let is_unknown =
            self.k == Some(Given::Unknown) || matches!(self.gamma, Some(Given::Unknown));
        let default = if is_unknown { "staircase" } else { "bayes" };
        let solver = solver_of_kind(self.solver.as_deref().unwrap_or(default))?;
        ensure!(
            !(is_unknown && solver.finds_whole_secret()),
            "`{}` must be told k and gamma; give both, or remove --solver",
            solver.kind()
        );
        self.constants.apply_to(solver)
    }

    /// What is unknown stands as k = 1 and as no noise.
    fn problem(&self, n: u64, k: Option<u64>) -> Result<Problem> {
        let value = |formula: &Formula| {
            let value = formula.at(n, k.unwrap_or(1));
            ensure!(
                k.is_some() || value.as_ref().ok() == formula.at(n, 3).ok().as_ref(),
                "a formula uses k, which is unknown; give a number"
            );
            Ok(value?)
        };
        let gamma = match &self.gamma {
            Some(Given::Known(gamma)) => value(gamma)?,
            _ => 0.5,
        };
        Ok(Problem::new(n, k.unwrap_or(1), value(&self.delta)?, gamma)?)
    }
}

fn solver_of_kind(kind: &str) -> Result<Solver> {
    let kinds: Vec<&str> = Solver::all().iter().map(Solver::kind).collect();
    let kind = normal_name(kind);
    Solver::of_kind(&kind)
        .with_context(|| format!("--solver {kind} is not known; {}", remedy(&kind, &kinds)))
}
