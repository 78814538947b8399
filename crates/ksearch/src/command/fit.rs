use std::path::PathBuf;

use crate::Results;
use anyhow::Result;
use clap::Args;

use super::Outcome;
use crate::command::output;

/// Fit y = c·x^a to each series of a result, and print a with its interval
#[derive(Args)]
#[command(
    after_help = "Example:\n  ksearch fit results/demo --x k\n  ksearch fit results/demo --x 'ln n' --y rounds"
)]
pub struct Fit {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// What varies: a column, or a formula as in a figure
    #[arg(long, value_name = "FORMULA")]
    x: String,
    /// What follows it
    #[arg(long, value_name = "FORMULA", default_value = "queries")]
    y: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Fit {
    pub fn execute(self) -> Result<Outcome> {
        let results = Results::open_rows(&self.folder)?;
        output::notes(results.typed_notes());
        output::print_as(&results.fit(&self.x, &self.y)?, self.json)?;
        Ok(Outcome::Done)
    }
}
