use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::{Outcome, arguments};
use crate::compare::{Comparison, Pairing, render};
use crate::store::folder::FIGURES;
use crate::store::marked;
use crate::store::results::Results;
use crate::{figure, output};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Markdown,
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
    #[arg(long, conflicts_with_all = ["format", "json"])]
    markdown: bool,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Where to write the figure, as SVG and PNG [default: figures/compare.svg in the last DIR]
    #[arg(long, value_name = "FILE")]
    figure: Option<PathBuf>,
    /// Exit 1 if a series is clearly dearer than its baseline, or newly exceeds delta
    #[arg(long)]
    fail_on_regression: bool,
    /// The share of extra queries that is no regression
    #[arg(long, default_value = "0.01", value_parser = arguments::real)]
    tolerance: f64,
}

impl Compare {
    pub fn execute(self) -> Result<Outcome> {
        ensure!(self.tolerance >= 0.0, "--tolerance is negative; use a share such as 0.01");
        let (rows, baseline) = (Results::rows(&self.first)?, self.baseline.as_deref());
        let pairing = match &self.second {
            Some(second) => Pairing::between(rows, Results::rows(second)?, baseline)?,
            None => Pairing::within(rows, baseline)?,
        };
        let comparison = Comparison::new(pairing, self.tolerance);
        if self.json || self.format == Format::Json {
            output::print_json(&render::json(&comparison))?;
        } else {
            output::print(&render::text(&comparison, self.markdown || self.format == Format::Markdown))?;
        }
        let usual = self.second.as_ref().unwrap_or(&self.first).join(FIGURES).join(figure::COMPARE);
        match (draw(&comparison, self.figure.as_ref().unwrap_or(&usual)), &self.figure) {
            // A result may be someone else's and read-only.
            (Err(error), None) => note!("note: no figure: {error:#}; name another place with --figure"),
            (drawn, _) => drawn?,
        }
        Ok(if self.fail_on_regression && comparison.regressions() > 0 {
            Outcome::CameOutBadly
        } else {
            Outcome::Done
        })
    }
}

fn draw(comparison: &Comparison, path: &Path) -> Result<()> {
    let has_ending = path.extension().is_some_and(|ending| ending == "svg" || ending == "png");
    for (index, chart) in render::charts(comparison).iter().enumerate() {
        let mut stem = if has_ending { path.with_extension("") } else { path.to_owned() }.into_os_string();
        stem.push(if index == 0 { String::new() } else { format!(".{}", index + 1) });
        let [svg_path, png_path] = ["svg", "png"].map(|ending| Path::new(&stem).with_added_extension(ending));
        marked::ensure_free(&svg_path, &svg_path)?;
        marked::ensure_free(&png_path, &svg_path)?;
        let svg = figure::svg(chart)?;
        marked::write(&svg_path, &svg)?;
        marked::write(&png_path, figure::png(&svg)?)?;
        note!("wrote {} and {}", svg_path.display(), png_path.display());
    }
    Ok(())
}
