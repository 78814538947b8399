//! The command line: arguments in, and text out. There is one file for each command.

#[macro_use]
mod output;

mod arguments;
mod case;
mod check;
mod compare;
mod completions;
mod fit;
mod interrupt;
mod merge;
mod new;
mod plot;
mod progress;
mod replay;
mod report;
mod run;
mod solve;

use std::ffi::OsString;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// How a command ended, short of a fault.
enum Outcome {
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
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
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

/// Runs a command line, which begins with the program's name, and returns its exit status.
pub fn main(words: Vec<OsString>) -> u8 {
    match Cli::parse_from(&words).command.execute(words) {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::CameOutBadly) => 1,
        Ok(Outcome::Interrupted) => 130,
        Err(error) => {
            note!("error: {error:#}");
            2
        }
    }
}

impl Command {
    fn execute(self, words: Vec<OsString>) -> Result<Outcome> {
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
            Self::Solve(mut command) => {
                command.words = words;
                command.execute()
            }
            Self::Check(command) => command.execute(),
            Self::Report(command) => command.execute(),
            Self::Completions(command) => command.execute(),
        }
    }
}
