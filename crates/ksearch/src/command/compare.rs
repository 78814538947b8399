use std::path::{Path, PathBuf};

use crate::{Figure, Markup, Results};
use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::{Outcome, arguments};
use crate::command::output;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Markdown,
    Latex,
    Json,
}

/// Compare the solvers of one result, or a new result with an old one
#[derive(Args)]
#[command(
    after_help = "Example:\n  ksearch compare results/demo --baseline walk\n  ksearch compare old new --fail-on-regression"
)]
pub struct Compare {
    /// A result folder; with two, this is the old one
    #[arg(value_name = "DIR")]
    first: PathBuf,
    /// The new result
    #[arg(value_name = "DIR")]
    second: Option<PathBuf>,
    /// The solver to compare with [default: the first; for two results, the one of the same label]
    #[arg(long, value_name = "LABEL")]
    baseline: Option<String>,
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// The same as --format markdown
    #[arg(long, conflicts_with_all = ["format", "json", "latex"])]
    markdown: bool,
    /// The same as --format latex
    #[arg(long, conflicts_with_all = ["format", "json"])]
    latex: bool,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// The table's columns, as in solver,k,queries,error: also ratio, times_floor, floor_kind, method, count_limit, verdict, and those of summary.csv
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// Where to write the figure, as .pdf, or as .svg and .png [default: figures/compare.svg in the last DIR]
    #[arg(long, value_name = "FILE")]
    figure: Option<PathBuf>,
    /// Exit 1 if a series is clearly dearer than its baseline, clearly less safe and above delta, or missing
    #[arg(long)]
    fail_on_regression: bool,
    /// With --fail-on-regression, pass even if the new result lacks rows of the old one
    #[arg(long, requires_all = ["fail_on_regression", "second"])]
    allow_missing: bool,
    /// The share of extra queries, or of extra error, that is no regression [default: 0.01]
    #[arg(long, value_parser = arguments::real)]
    tolerance: Option<f64>,
}

impl Compare {
    pub fn execute(self) -> Result<Outcome> {
        self.figure.iter().try_for_each(Figure::check_path)?;
        let first = self.open(&self.first)?;
        let second = self.second.as_deref().map(|it| self.open(it)).transpose()?;
        let mut compare = match &second {
            Some(second) => crate::Compare::new(second).against(&first),
            None => crate::Compare::new(&first),
        };
        if let Some(label) = &self.baseline {
            compare = compare.baseline(label);
        }
        // Within one result, a dearer solver is a rival and not a step back.
        if second.is_some() || self.fail_on_regression || self.tolerance.is_some_and(|it| it < 0.0)
        {
            compare = compare.tolerance(self.tolerance.unwrap_or(0.01));
        } else if self.tolerance.is_some() {
            note!(
                "note: --tolerance is for regressions, which are sought only between two results or with --fail-on-regression"
            );
        }
        let comparison = compare.execute()?;
        if self.json || self.format == Format::Json {
            ensure!(
                self.columns.is_empty(),
                "--columns is for tables, and JSON has everything; remove one of the two"
            );
            output::print_json(&comparison)?;
        } else {
            let columns: Vec<&str> = self.columns.iter().map(String::as_str).collect();
            output::print(&comparison.table(self.markup(), &columns)?)?;
        }
        if let Some(path) = &self.figure {
            let figure = comparison.figure(output::note);
            figure.map_or(Ok(()), |it| it.save(path, output::note))?;
        } else if let Err(error) =
            comparison.draw_into(self.second.as_ref().unwrap_or(&self.first), output::note)
        {
            // A result may be someone else's and read-only.
            note!("note: no figure: {error:#}; name another place with --figure");
        }
        let lacks_rows = second.is_some() && !self.allow_missing && comparison.missing() > 0;
        if self.fail_on_regression && lacks_rows {
            let rows = output::counted(comparison.missing(), "row");
            note!("the new result lacks {rows} of the old one; run them, or add --allow-missing");
        }
        let has_failed = self.fail_on_regression && (lacks_rows || comparison.regressions() > 0);
        Ok(if has_failed {
            Outcome::CameOutBadly
        } else {
            Outcome::Done
        })
    }

    fn markup(&self) -> Markup {
        if self.markdown || self.format == Format::Markdown {
            Markup::Markdown
        } else if self.latex || self.format == Format::Latex {
            Markup::Latex
        } else {
            Markup::Plain
        }
    }

    fn open(&self, folder: &Path) -> Result<Results> {
        let results = Results::open_rows(folder)?;
        output::notes(results.typed_notes());
        ensure!(
            !self.fail_on_regression || results.is_complete(),
            "{} is partial, so it may hide a regression; finish its run first",
            folder.display()
        );
        Ok(results)
    }
}
