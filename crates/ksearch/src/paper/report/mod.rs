//! One page with the headlines, the experiments and the verdicts, as HTML and as Markdown.

mod headlines;
mod html;
mod illustration;
mod markdown;
mod outline;

use std::ffi::OsString;
use std::path::Path;

use serde::Serialize;

use self::outline::Part;
use crate::error::{Error, IoContext, Result};
use crate::figure::Figure;
use crate::note::Notes;
use crate::paper::claims::{self, Experiments, Judgement};
use crate::results::Results;
use crate::store::folder::SUMMARY;
use crate::store::marked;
use crate::text::shell_word;

struct Experiment {
    /// The name of its folder under the root.
    folder: OsString,
    results: Results,
    figures: Vec<Figure>,
}

struct Report {
    headlines: Vec<String>,
    /// One search by `bayes`, and one by the walk.
    searches: [Figure; 2],
    /// The parts that have something in them, each with its experiments.
    parts: Vec<(&'static Part, Vec<Experiment>)>,
    /// Empty if the root lacks experiments that the claims need.
    judgements: Vec<Judgement>,
}

/// The paths of the two pages. The second is not written over a README of the user's.
#[derive(Serialize)]
pub struct Written {
    pub html: String,
    pub markdown: Option<String>,
}

pub fn write(root: &Path, notes: Notes) -> Result<Written> {
    let report = Report::gather(root, notes)?;
    let (page, readme) = (root.join("report.html"), root.join("README.md"));
    marked::ensure_free(&page, &page)?;
    marked::write(&page, html::page(&report)?)?;
    let is_written = |path: &Path, text: String| match marked::ensure_free(path, path) {
        Ok(()) => marked::write(path, text).map(|()| true),
        Err(taken) => {
            notes(remark!("{taken}"));
            Ok(false)
        }
    };
    for search in &report.searches {
        is_written(&root.join(format!("{}.svg", search.name)), search.svg()?)?;
    }
    let has_readme = is_written(&readme, markdown::page(&report, root))?;
    Ok(Written {
        html: page.to_string_lossy().into_owned(),
        markdown: has_readme.then(|| readme.to_string_lossy().into_owned()),
    })
}

impl Report {
    fn gather(root: &Path, notes: Notes) -> Result<Self> {
        let mut experiments = Vec::new();
        for folder in result_folders(root)? {
            let results = Results::open(root.join(&folder))?;
            results.typed_notes().iter().cloned().for_each(notes);
            experiments.push(Experiment {
                folder,
                figures: results.figures_with_notes(notes),
                results,
            });
        }
        let (headlines, judgements) = if Experiments::missing(root).is_some() {
            (vec![headlines::NOT_JUDGED.to_owned()], Vec::new())
        } else {
            let stored = Experiments::load(root, &|_| {})?;
            let judgements = claims::judge(&stored)?;
            (headlines::main(&stored, &judgements), judgements)
        };
        Ok(Self {
            headlines,
            searches: illustration::searches()?,
            parts: outline::arrange(experiments, !judgements.is_empty()),
            judgements,
        })
    }
}

/// The names of the result folders under `root`, or "." if it is one itself.
fn result_folders(root: &Path) -> Result<Vec<OsString>> {
    let none = || {
        format!(
            "{} holds no results; run `make reproduce`, or `ksearch run SWEEP.toml --out {}`",
            root.display(),
            shell_word(&root.join("NAME"))
        )
    };
    let mut folders = Vec::new();
    for entry in std::fs::read_dir(root).doing(none)? {
        let entry = entry.or_cannot("read", root)?;
        if entry.path().join(SUMMARY).is_file() {
            folders.push(entry.file_name());
        }
    }
    folders.sort();
    match (folders.is_empty(), root.join(SUMMARY).is_file()) {
        (true, true) => Ok(vec![".".into()]),
        (true, false) => Err(Error::Input(none())),
        (false, _) => Ok(folders),
    }
}

/// What a figure shows, for a reader who cannot see it.
fn alternative_text(figure: &Figure) -> String {
    format!(
        "{} {} against {}",
        figure.title, figure.y.label, figure.x.label
    )
}
