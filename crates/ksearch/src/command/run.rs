use std::path::{Path, PathBuf};

use crate::internal::front::Spelling;
use crate::{Error, Results, Shard, Sweep};
use anyhow::{Result, bail};
use clap::Args;

use super::Outcome;
use crate::command::{interrupt, output, progress};

/// Run or resume a sweep, draw its figures and print its table
#[derive(Args)]
#[command(after_help = "Example:\n  ksearch run demo.toml --out results/demo")]
pub struct Run {
    /// The sweep file
    sweep: PathBuf,
    /// The result folder [default: results/<the file's stem>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Threads to use [default: SLURM_CPUS_PER_TASK, or every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Discard the folder's stored trials and compute everything again
    #[arg(long)]
    fresh: bool,
    /// Run part I of N, counted from 0; `merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Print the cells, trials, queries and estimated time, and run nothing
    #[arg(long)]
    dry_run: bool,
    /// Let the sweep file start its external solvers, which can do anything that you can
    #[arg(long)]
    allow_external: bool,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
}

impl Run {
    pub fn execute(self) -> Result<Outcome> {
        let sweep = Sweep::read(&self.sweep)?;
        output::notes(sweep.typed_notes());
        let mut run = crate::Run::new(&sweep, self.folder())
            .shard(self.shard)
            .spelled(Spelling::Flags);
        if let Some(threads) = self.threads.or_else(granted_threads) {
            run = run.threads(threads.into());
        }
        if self.dry_run {
            if self.fresh || self.out.is_some() {
                note!(
                    "note: --dry-run looks at no folder, so its estimate is for a run from scratch"
                );
            }
            output::print_as(&run.forecast()?, self.json)?;
            return Ok(Outcome::Done);
        }
        let run = run
            .fresh(self.fresh)
            .allow_external(self.allow_external)
            .cancel_on(&interrupt::listen()?);
        // A run that fails leaves any earlier table, which must not be shown as its own.
        let had_table = self.folder().join("summary.csv").exists();
        let results = match run.execute_noting(progress::show_events()) {
            Err(Error::Breakdown(cause)) if !had_table => {
                if let Ok(partial) = Results::open(self.folder()) {
                    output::print_results(&partial, self.json)?;
                }
                bail!(cause);
            }
            outcome => outcome?,
        };
        output::print_results(&results, self.json)?;
        if results.is_finished() {
            return Ok(Outcome::Done);
        }
        note!(
            "interrupted, so the results are partial; run the command again{} to carry on",
            if self.fresh { " without --fresh" } else { "" }
        );
        Ok(Outcome::Interrupted)
    }

    fn folder(&self) -> PathBuf {
        // The stem of "...toml" is "..", which must not lead out of results/.
        let stem = self
            .sweep
            .file_stem()
            .filter(|&stem| stem != "." && stem != "..")
            .unwrap_or("sweep".as_ref());
        let usual = Path::new("results").join(stem);
        match (&self.out, self.shard) {
            (Some(out), _) => out.clone(),
            (None, Some(shard)) => {
                usual.join(format!("shards/{}-of-{}", shard.index(), shard.count()))
            }
            (None, None) => usual,
        }
    }
}

/// Slurm does not always pin a task to the cores that it was given.
fn granted_threads() -> Option<u16> {
    let granted = std::env::var("SLURM_CPUS_PER_TASK").ok()?.parse().ok();
    granted.filter(|count| (1..=1024).contains(count))
}
