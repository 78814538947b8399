use std::path::PathBuf;

use crate::{Figure, Results};
use anyhow::Result;
use clap::Args;

use super::{Outcome, arguments};
use crate::command::{interrupt, output};

/// Run one stored trial again, with the same secret and answers
#[derive(Args)]
#[command(
    after_help = "Example:\n  ksearch replay results/demo --row 3 --failed --transcript batches.csv --figure search.pdf"
)]
pub struct Replay {
    /// The result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The row, as the table of `run` numbers it
    #[arg(long, value_name = "R", value_parser = arguments::whole::<usize>)]
    row: usize,
    /// The trial, counted from 0
    #[arg(long, value_name = "T", default_value = "0", value_parser = arguments::whole::<u64>)]
    trial: u64,
    /// Take the first trial that failed, from --trial on
    #[arg(long)]
    failed: bool,
    /// Write each batch's point, queries, count and true level, as CSV
    #[arg(long, value_name = "FILE")]
    transcript: Option<PathBuf>,
    /// Draw the search, as .pdf, or as .svg and .png
    #[arg(long, value_name = "FILE")]
    figure: Option<PathBuf>,
    /// Let the sweep file start its external solver, which can do anything that you can
    #[arg(long)]
    allow_external: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Replay {
    pub fn execute(self) -> Result<Outcome> {
        self.figure.iter().try_for_each(Figure::check_path)?;
        // Only an external solver needs to be ended in an orderly way.
        let cancel = if self.allow_external {
            interrupt::listen()?
        } else {
            Default::default()
        };
        let results = Results::open(&self.folder)?;
        output::notes(results.typed_notes());
        let mut replay = crate::Replay::new(&results, self.row)
            .trial(self.trial)
            .failed(self.failed)
            .allow_external(self.allow_external)
            .cancel_on(&cancel);
        if let Some(path) = &self.transcript {
            replay = replay.transcript(path);
        }
        let replayed =
            match replay.execute_noting(crate::internal::front::Spelling::Flags, &output::typed) {
                Err(_) if cancel.is_cancelled() => return Ok(Outcome::Interrupted),
                replayed => replayed?,
            };
        output::print_as(&replayed, self.json)?;
        if let Some(path) = &self.figure {
            replayed.figure.save(path, output::note)?;
        }
        Ok(Outcome::Done)
    }
}
