use std::path::PathBuf;

use crate::Results;
use anyhow::Result;
use clap::Args;

use super::Outcome;
use crate::command::output;

/// Redraw a result's figures from its summary.csv and its sweep.toml
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch plot results/demo")]
pub struct Plot {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print the rows and the figures' paths as JSON
    #[arg(long)]
    json: bool,
}

impl Plot {
    pub fn execute(self) -> Result<Outcome> {
        let mut results = Results::open(&self.folder)?;
        output::notes(results.typed_notes());
        results.redraw(output::note)?;
        if self.json {
            output::print_json(&results)?;
        } else {
            let paths: Vec<_> = results
                .figure_paths()
                .iter()
                .map(|it| it.display().to_string())
                .collect();
            output::print(&paths.join("\n"))?;
        }
        Ok(Outcome::Done)
    }
}
