use std::path::PathBuf;

use crate::internal::front::{Spelling, merge_noting};
use anyhow::Result;
use clap::Args;

use super::Outcome;
use crate::command::{output, progress};

/// Join the shards of a sweep into the result that one run would have given
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch merge results/demo/shards/* --out results/demo")]
pub struct Merge {
    /// The folders that `run --shard` wrote, in any order
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    /// The folder for the joined result
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
}

impl Merge {
    pub fn execute(self) -> Result<Outcome> {
        output::print_results(
            &merge_noting(
                &self.shards,
                &self.out,
                None,
                Spelling::Flags,
                progress::show_events(),
            )?,
            self.json,
        )?;
        Ok(Outcome::Done)
    }
}
