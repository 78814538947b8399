//! The command line: one file for each command.

mod arguments;
mod case;
mod check;
mod compare;
mod completions;
mod fit;
mod merge;
mod new;
mod plot;
mod replay;
mod report;
mod run;
mod solve;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// How a command ended, short of a fault.
pub enum Outcome {
    Done,
    CameOutBadly,
    Interrupted,
}

/// Experiments on search using queries on indistinguishable items (Braverman and Oshri)
#[derive(Parser)]
#[command(
    name = "ksearch",
    version,
    after_help = "Example:\n  ksearch new demo && ksearch run demo.toml\n\n\
                  Exit status: 0 done; 1 a check, comparison or search came out badly; 2 bad input or a fault; 130 interrupted."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    New(new::New),
    Run(run::Run),
    Plot(plot::Plot),
    Replay(replay::Replay),
    Merge(merge::Merge),
    Compare(compare::Compare),
    Fit(fit::Fit),
    Bounds(case::Bounds),
    Exact(case::Exact),
    Tune(case::Tune),
    Solve(Box<solve::Solve>),
    Check(check::Check),
    Report(report::Report),
    Completions(completions::Completions),
}

impl Command {
    pub fn execute(self) -> Result<Outcome> {
        match self {
            Self::New(command) => command.execute(),
            Self::Run(command) => command.execute(),
            Self::Plot(command) => command.execute(),
            Self::Replay(command) => command.execute(),
            Self::Merge(command) => command.execute(),
            Self::Compare(command) => command.execute(),
            Self::Fit(command) => command.execute(),
            Self::Bounds(command) => command.execute(),
            Self::Exact(command) => command.execute(),
            Self::Tune(command) => command.execute(),
            Self::Solve(command) => command.execute(),
            Self::Check(command) => command.execute(),
            Self::Report(command) => command.execute(),
            Self::Completions(command) => command.execute(),
        }
    }
}
