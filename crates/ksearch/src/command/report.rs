use std::path::PathBuf;

use crate::internal::paper::write_report;
use anyhow::Result;
use clap::Args;

use super::Outcome;
use crate::command::output;

/// Write ROOT/report.html and ROOT/README.md, with the verdicts and every result under ROOT
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch report results")]
pub struct Report {
    /// The folder that holds the result folders
    #[arg(default_value = "results")]
    root: PathBuf,
    /// Print the two paths as JSON
    #[arg(long)]
    json: bool,
}

impl Report {
    pub fn execute(self) -> Result<Outcome> {
        let written = write_report(&self.root, &output::typed)?;
        if self.json {
            output::print_json(&written)?;
        } else {
            output::print(&format!(
                "{}\n{}",
                written.html,
                written.markdown.unwrap_or_default()
            ))?;
        }
        Ok(Outcome::Done)
    }
}
