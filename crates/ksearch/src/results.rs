//! A result folder, opened for reading.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::error::{Error, Notes, Result};
use crate::figure::{self, Figure};
use crate::store::folder::{Folder, SUMMARY, SWEEP};
use crate::store::manifest::{Manifest, Status};
use crate::summary::{Row, read};
use crate::sweep::Recipe;
use crate::sweep::figure_spec::Presentation;
use crate::sweep::style::Style;
use crate::text::grouped_by;
use crate::{text, threads};

/// The rows and the figures of a result folder.
#[derive(Debug)]
pub struct Results {
    pub(crate) folder: PathBuf,
    /// The folder's name.
    pub(crate) name: String,
    pub(crate) rows: Vec<Row>,
    pub(crate) presentation: Presentation,
    /// The sweep file, if the folder has one.
    pub(crate) sweep_text: Option<String>,
    /// The figures that have just been written, relative to the folder.
    pub(crate) figure_files: Vec<String>,
    /// Whether the run did all that fell to it, which for a shard is not the whole sweep.
    pub(crate) has_all_its_trials: bool,
    notes: Vec<String>,
}

impl Results {
    /// Reads a folder that this release or an earlier one wrote.
    ///
    /// # Errors
    /// If it has no table, or its table or its sweep file cannot be read.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let notes = RefCell::new(Vec::new());
        let rows = read_rows(folder, &|note| notes.borrow_mut().push(note))?;
        let mut results = Self::new(folder, rows, Presentation::default());
        results.notes = notes.into_inner();
        if folder.join(SWEEP).is_file() {
            let recipe = Recipe::read(&folder.join(SWEEP))?;
            results.presentation = recipe.presentation()?;
            results.sweep_text = Some(recipe.text);
            results.follow_renames();
        }
        Ok(results)
    }

    pub(crate) fn new(folder: &Path, rows: Vec<Row>, presentation: Presentation) -> Self {
        let whole = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        Self {
            folder: folder.to_owned(),
            name: text::one_line(&whole.file_name().unwrap_or_default().to_string_lossy()),
            rows,
            presentation,
            sweep_text: None,
            figure_files: Vec::new(),
            has_all_its_trials: false,
            notes: Vec::new(),
        }
    }

    /// One row for each cell that has a trial, in the order of the grid.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The figures that the sweep asks for, or else a few sensible ones.
    pub fn figures(&self) -> Vec<Figure> {
        self.figures_with_notes(&|_| {})
    }

    /// Whether every trial of the sweep is in. A cancelled run leaves partial results.
    pub fn is_complete(&self) -> bool {
        !self.rows.is_empty() && self.rows.iter().all(|row| row.is_complete)
    }

    /// Remarks for the user that came up in reading the folder.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Gives the rows the labels that the folder's sweep file has now. A label that is gone passes
    /// to the new one in the same place among those left over, if that is of the same kind and
    /// lists the same constants.
    fn follow_renames(&mut self) {
        let stored: Vec<&Row> = grouped_by(&self.rows, |row| row.solver.as_str())
            .iter()
            .map(|rows| rows[0])
            .collect();
        let series = &self.presentation.series;
        let [old_labels, new_labels]: [HashSet<&str>; 2] = [
            stored.iter().map(|row| row.solver.as_str()).collect(),
            series.iter().map(|(label, _)| label.as_str()).collect(),
        ];
        let gone: Vec<_> = stored
            .iter()
            .filter(|row| row.kind != "custom" && !new_labels.contains(row.solver.as_str()))
            .collect();
        let fresh: Vec<_> = series
            .iter()
            .filter(|(label, _)| !old_labels.contains(label.as_str()))
            .collect();
        let keeps_constants = |row: &Row, label: &str| {
            let listed = label
                .split(' ')
                .skip(1)
                .filter_map(|word| word.split_once('='));
            listed.into_iter().all(|(name, value)| {
                row.number(name)
                    .zip(value.parse::<f64>().ok())
                    .is_none_or(|(old, new)| old == new)
            })
        };
        let mut renames = HashMap::new();
        for (row, (label, kind)) in gone
            .iter()
            .zip(&fresh)
            .filter(|_| gone.len() == fresh.len())
        {
            if row.kind == *kind && keeps_constants(row, label) {
                renames.insert(row.solver.clone(), label.clone());
            }
        }
        let is_finished = self.rows.iter().all(|row| row.is_complete);
        if renames.len() < fresh.len() && is_finished {
            self.notes.push(format!(
                "note: {SWEEP} has series that {SUMMARY} lacks; run it to compute them"
            ));
        }
        for row in &mut self.rows {
            if let Some(label) = renames.get(&row.solver) {
                row.solver.clone_from(label);
            }
        }
    }

    pub(crate) fn figures_with_notes(&self, notes: Notes) -> Vec<Figure> {
        figure::figures(&self.rows, &self.presentation, self.title(), notes)
    }

    pub(crate) fn title(&self) -> &str {
        self.presentation.title.as_deref().unwrap_or(&self.name)
    }
}

/// Whether the run that gave `results` did all that fell to it.
pub fn has_all_its_trials(results: &Results) -> bool {
    results.has_all_its_trials
}

/// The `[style]` of a folder's sweep file, or the default if it has none that can be read.
pub fn style_of(folder: &Path) -> Style {
    let presentation = Recipe::read(&folder.join(SWEEP)).and_then(|recipe| recipe.presentation());
    presentation.map(|it| it.style).unwrap_or_default()
}

/// Replaces a folder's figures with those that its table and its sweep file now give.
pub fn redraw(folder: &Path, notes: Notes) -> Result<Results> {
    let mut results = Results::open(folder)?;
    results.notes.iter().cloned().for_each(notes);
    let figures = results.figures_with_notes(notes);
    let pool = threads::pool(threads::every_core())?;
    results.figure_files = figure::save(&mut Folder::open(folder, notes)?, &figures, &pool, notes)?;
    Ok(results)
}

/// The rows alone, for those who draw no figure of the sweep's.
pub fn read_rows(folder: &Path, notes: Notes) -> Result<Vec<Row>> {
    let status = Manifest::read(folder)?.map(|manifest| manifest.status);
    let (name, summary) = (folder.display(), folder.join(SUMMARY));
    if !summary.is_file() {
        return Err(Error::Input(format!(
            "{name} has no {SUMMARY}; {}",
            remedy_for_missing(folder)
        )));
    }
    let rows = read::summary(&summary, notes)?;
    if rows.is_empty() {
        return Err(Error::Input(format!(
            "{} has no rows; run its sweep to the end",
            summary.display()
        )));
    }
    if status == Some(Status::Running) {
        notes(format!(
            "note: a run in {name} has not finished, so its {SUMMARY} is from an earlier one"
        ));
    } else if rows.iter().any(|row| !row.is_complete) {
        notes(format!(
            "note: the results in {name} are partial; finish the run, or merge its shards"
        ));
    }
    Ok(rows)
}

fn remedy_for_missing(folder: &Path) -> String {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let results = entries
        .map(|entry| entry.path())
        .filter(|path| path.join(SUMMARY).is_file());
    match results.min() {
        Some(result) => format!(
            "name one of the results in it, such as {}",
            text::shell_word(&result)
        ),
        None if folder.is_file() => {
            "it is a file, so give the folder that `ksearch run` wrote".to_owned()
        }
        None => format!(
            "make it with `ksearch run SWEEP.toml --out {}`",
            text::shell_word(folder)
        ),
    }
}
