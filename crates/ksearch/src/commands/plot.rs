use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::Outcome;
use crate::store::folder::Folder;
use crate::store::results::Results;
use crate::{figure, output};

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
        let results = Results::open(&self.folder)?;
        let figures = figure::save(&mut Folder::open(&self.folder)?, &figure::charts(&results))?;
        if self.json {
            output::print_json(&results.json(&self.folder, &figures))?;
        } else {
            output::print(
                &figures
                    .iter()
                    .map(|name| format!("{}\n", self.folder.join(name).display()))
                    .collect::<String>(),
            )?;
        }
        Ok(Outcome::Done)
    }
}
