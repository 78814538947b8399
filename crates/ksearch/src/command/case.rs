//! The commands on one problem: `bounds`, `exact` and `tune`.

use std::path::PathBuf;

use crate::{Case, Formula};
use anyhow::{Result, bail};
use clap::Args;
use ksearch_core::{Solver, Walk};

use super::Outcome;
use super::arguments::{Constants, whole};
use crate::command::output;
use crate::command::progress::Progress;

#[derive(Args)]
struct CaseArguments {
    /// The end of the range, as in 1000, 1e9 or 2^20
    #[arg(long, value_parser = whole::<u64>)]
    n: u64,
    /// The number of hidden elements [default: the size of --secret]
    #[arg(long, value_parser = whole::<u64>)]
    k: Option<u64>,
    /// The error allowed, as in 0.01 or n^-2 [default: 0.01]
    #[arg(long, allow_negative_numbers = true)]
    delta: Option<Formula>,
    /// An answer is truthful with probability ½ + gamma, so 0.5 is noiseless [default: 0.5]
    #[arg(long, allow_negative_numbers = true)]
    gamma: Option<Formula>,
    /// The hidden values, as in 3,10
    #[arg(long, value_delimiter = ',', value_parser = whole::<u64>)]
    secret: Option<Vec<u64>>,
    /// A family of secrets, such as uniform or clusters
    #[arg(long, value_name = "FAMILY")]
    instance: Option<String>,
    /// A sweep file whose [[family]] blocks --instance may name
    #[arg(long, value_name = "FILE", requires = "instance")]
    sweep: Option<PathBuf>,
}

impl CaseArguments {
    fn case(self) -> Case {
        let mut case = Case::new(self.n);
        case.spelling = crate::internal::front::Spelling::Flags;
        (case.k, case.delta, case.gamma) = (self.k, self.delta, self.gamma);
        (case.secret, case.instance, case.sweep) = (self.secret, self.instance, self.sweep);
        case
    }
}

/// Print the floors, and what each solver would spend
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch bounds --n 2^20 --k 16 --instance clusters")]
pub struct Bounds {
    #[command(flatten)]
    case: CaseArguments,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Bounds {
    pub fn execute(self) -> Result<Outcome> {
        let bounds = self.case.case().bounds()?;
        output::notes(&bounds.typed_notes);
        output::print_as(&bounds, self.json)?;
        Ok(Outcome::Done)
    }
}

/// Compute the walk's failure probability: for a secret or a family, and as a bound for all secrets
#[derive(Args)]
#[command(
    after_help = "Example:\n  ksearch exact --n 16 --secret 3,10 --check 2 --split 2 --steps 4\n  \
                  ksearch exact --n 2^20 --k 16 --instance clusters --check 3 --split 3 --steps 2"
)]
pub struct Exact {
    #[command(flatten)]
    case: CaseArguments,
    #[command(flatten)]
    constants: Constants,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Exact {
    pub fn execute(self) -> Result<Outcome> {
        let Solver::Walk(walk) = self.constants.apply_to(Solver::Walk(Walk::default()))? else {
            bail!("only the walk has an exact analysis")
        };
        let error = self.case.case().exact(walk)?;
        output::notes(&error.typed_notes);
        output::print_as(&error, self.json)?;
        Ok(Outcome::Done)
    }
}

/// Find the cheapest constants of one of the paper's solvers whose error is at most delta
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch tune --n 2^20 --k 16 --instance clusters")]
pub struct Tune {
    #[command(flatten)]
    case: CaseArguments,
    /// walk, scan, bisect or paper; for any other solver, write `tune` in a sweep
    #[arg(long, value_name = "KIND", default_value = "walk")]
    solver: String,
    /// Print JSON, with the answers under `proven` and `family`
    #[arg(long)]
    json: bool,
}

impl Tune {
    pub fn execute(self) -> Result<Outcome> {
        let mut progress = Progress::new("tuning");
        let tuning = self.case.case().tune_solver(&self.solver, move |share| {
            progress.update(share, String::new)
        })?;
        output::notes(&tuning.typed_notes);
        output::print_as(&tuning, self.json)?;
        if tuning.is_refuted() {
            note!(
                "the simulated error of the family's constants is above delta; use the proven ones"
            );
            return Ok(Outcome::CameOutBadly);
        }
        Ok(Outcome::Done)
    }
}
