use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::Outcome;
use crate::output;
use crate::report::{self, html, markdown};
use crate::store::marked;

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
        let report = report::Report::gather(&self.root)?;
        let (page, readme) = (self.root.join("report.html"), self.root.join("README.md"));
        marked::ensure_free(&page, &page)?;
        marked::write(&page, html::page(&report)?)?;
        let mut written = vec![page.to_string_lossy()];
        match marked::ensure_free(&readme, &readme) {
            Ok(()) => {
                marked::write(&readme, markdown::page(&report)?)?;
                written.push(readme.to_string_lossy());
            }
            Err(taken) => note!("note: {taken}"),
        }
        if self.json {
            output::print_json(&json!({"html": written[0], "markdown": written.get(1)}))?;
        } else {
            output::print(&written.join("\n"))?;
        }
        Ok(Outcome::Done)
    }
}
