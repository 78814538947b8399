//! The `ksearch` command. Data flows one way: `sweep` → `run` → `store` → `figure`, `compare`,
//! `claims` and `report`, which read stored results and never simulate.

#[macro_use]
mod output;

mod claims;
mod commands;
mod compare;
mod estimate;
mod expr;
mod figure;
mod interrupt;
mod process;
mod progress;
mod report;
mod run;
mod store;
mod sweep;
mod text;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::{Cli, Outcome};

fn main() -> ExitCode {
    match Cli::parse().command.execute() {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::CameOutBadly) => ExitCode::from(1),
        Ok(Outcome::Interrupted) => ExitCode::from(130),
        Err(error) => {
            note!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
