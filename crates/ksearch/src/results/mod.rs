//! A result folder, opened for reading.

pub mod columns;
pub mod fit;
pub mod overview;

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::figure::{self, Figure};
use crate::note::{Note, Notes, as_lines};
use crate::store::folder::{Folder, RUNNING, SUMMARY, SWEEP};
use crate::store::manifest::{FORMAT, Manifest, Status};
use crate::store::{pace, previous};
use crate::summary::{Row, read};
use crate::sweep::Recipe;
use crate::sweep::figure_spec::Presentation;
use crate::text::grouped_by;
use crate::{text, threads};

/// All that a result was made from.
pub struct Packed {
    /// The text of summary.csv.
    pub table: String,
    /// The format version that wrote it.
    pub format: u64,
    /// The sweep file, as the folder keeps it.
    pub sweep_text: Option<String>,
    /// The result folder.
    pub folder: Option<PathBuf>,
    /// The seconds that a search took in each row.
    pub paces: Vec<Option<f64>>,
}

/// The rows and the figures of a run or of a result folder. It prints as the table of
/// `ksearch run`, and serialises as that command's JSON.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let (folder, sweep) = (folder.path(), "trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }");
/// # ksearch::Run::new(&ksearch::Sweep::parse(sweep)?, folder).execute(|_| {})?;
/// let results = ksearch::Results::open(folder)?;
/// println!("{results}");
/// results.figures()[0].save(folder.join("cost.svg"), |_| {})?;
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug)]
pub struct Results {
    pub(crate) folder: Option<PathBuf>,
    /// The folder's name.
    pub(crate) name: String,
    pub(crate) rows: Vec<Row>,
    pub(crate) presentation: Presentation,
    /// The text of its table, and the format that wrote it.
    pub(crate) table: String,
    format: u64,
    /// The sweep file, if there is one.
    pub(crate) sweep_text: Option<String>,
    /// The figures that have just been written, relative to the folder.
    pub(crate) figure_files: Vec<String>,
    pub(crate) is_finished: bool,
    /// The same notes, with their kinds and as the API gives them.
    notes: (Vec<Note>, Vec<String>),
}

impl Results {
    /// Reads a folder that this release or an earlier one wrote.
    ///
    /// # Errors
    /// If it has no table, or its table or its sweep file cannot be read.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let mut results = Self::of_table(folder.as_ref())?;
        results.read_sweep(folder.as_ref())?;
        Ok(results)
    }

    /// As [`Results::open`], but a sweep file that cannot be read is passed over.
    ///
    /// # Errors
    /// If the folder has no table that can be read.
    pub fn open_rows(folder: impl AsRef<Path>) -> Result<Self> {
        let mut results = Self::of_table(folder.as_ref())?;
        let _ = results.read_sweep(folder.as_ref());
        Ok(results)
    }

    fn of_table(folder: &Path) -> Result<Self> {
        let notes = RefCell::new(Vec::new());
        let (rows, (table, format)) = read_table(folder, &|note| notes.borrow_mut().push(note))?;
        let mut results = Self {
            table,
            format,
            ..Self::new(Some(folder), rows, Presentation::default())
        };
        results.is_finished = results.is_complete();
        notes
            .take()
            .into_iter()
            .for_each(|note| results.add_note(note));
        Ok(results)
    }

    /// A stored row keeps its label, whatever the sweep file says now.
    fn read_sweep(&mut self, folder: &Path) -> Result<()> {
        if !folder.join(SWEEP).is_file() {
            return Ok(());
        }
        let (recipe, stored) = (Recipe::read(&folder.join(SWEEP))?, self.labels());
        let (presentation, declared) = recipe.presentation(&stored)?;
        let stored: HashSet<&str> = stored.into_iter().collect();
        if self.is_complete()
            && declared
                .iter()
                .any(|label| !stored.contains(label.as_str()))
        {
            let note = remark!(
                "{SWEEP} has series that {SUMMARY} lacks; run it to compute them, or rename a stored one with a figure's `series_names`"
            );
            self.add_note(note);
        }
        (self.presentation, self.sweep_text) = (presentation, Some(recipe.text));
        Ok(())
    }

    pub(crate) fn new(
        folder: Option<&Path>,
        mut rows: Vec<Row>,
        presentation: Presentation,
    ) -> Self {
        if let Some(folder) = folder {
            pace::recall(folder, &mut rows);
        }
        let whole = folder.map(|it| it.canonicalize().unwrap_or_else(|_| it.to_owned()));
        let name = whole
            .as_deref()
            .map_or("results".as_ref(), |it| it.file_name().unwrap_or_default());
        Self {
            folder: folder.map(Path::to_owned),
            name: text::one_line(&name.to_string_lossy()),
            rows,
            presentation,
            table: String::new(),
            format: FORMAT,
            sweep_text: None,
            figure_files: Vec::new(),
            is_finished: false,
            notes: Default::default(),
        }
    }

    fn add_note(&mut self, note: Note) {
        self.notes.1.push(note.to_string());
        self.notes.0.push(note);
    }

    pub(crate) fn labels(&self) -> Vec<&str> {
        let series = grouped_by(&self.rows, |row| row.solver());
        series.iter().map(|rows| rows[0].solver()).collect()
    }

    /// One row for each cell that has a trial, in the order of the grid.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The figures that the sweep asks for, or else a few sensible ones.
    pub fn figures(&self) -> Vec<Figure> {
        self.figures_with_notes(&|_| {})
    }

    /// One more figure, from any map or struct that has the keys of a `[[figure]]` block. It runs no trial.
    ///
    /// ```
    /// let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = [2, 4] }\nsolver = { kind = 'scan' }")?;
    /// let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
    /// let figure = results.plot(&serde_json::json!({ "x": "k", "y": "rounds" }), |_| {})?;
    /// assert_eq!(figure.drawn()[0].y, 99.0);
    /// # Ok::<(), ksearch::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the block has a mistake, or no row has what it asks for.
    pub fn plot(&self, block: &impl serde::Serialize, on_note: impl Fn(String)) -> Result<Figure> {
        self.plot_noting(block, &as_lines(&on_note))
    }

    /// The same, where each note keeps its kind. Not promised.
    #[doc(hidden)]
    pub fn plot_noting(&self, block: &impl serde::Serialize, notes: Notes) -> Result<Figure> {
        let parameters = self
            .rows
            .first()
            .map(Row::setting_names)
            .unwrap_or_default();
        let spec = Recipe::figure(block, self.labels(), parameters, &self.presentation.style)?;
        let presentation = Presentation {
            figures: vec![spec],
            ..Presentation::default()
        };
        let figure = figure::figures(&self.rows, &presentation, self.title(), notes).pop();
        figure.ok_or_else(|| Error::Figure("no cell that it chooses has a value for each of its formulas; check its `x`, `y` and `only`".to_owned()))
    }

    /// All that it was made from, to be sent to another process. Not promised.
    #[doc(hidden)]
    pub fn packed(&self) -> Packed {
        Packed {
            table: self.table.clone(),
            format: self.format,
            sweep_text: self.sweep_text.clone(),
            folder: self.folder.clone(),
            paces: self.rows.iter().map(|row| row.pace).collect(),
        }
    }

    /// The reverse, which needs no file.
    #[doc(hidden)]
    pub fn unpacked(packed: Packed) -> Result<Self> {
        let mut rows = read::parse(&packed.table, Path::new(SUMMARY), packed.format, &|_| {})?;
        for (row, pace) in rows.iter_mut().zip(packed.paces) {
            row.pace = pace;
        }
        let mut results = Self {
            table: packed.table,
            format: packed.format,
            sweep_text: packed.sweep_text,
            ..Self::new(packed.folder.as_deref(), rows, Presentation::default())
        };
        if let Some(text) = &results.sweep_text {
            results.presentation = Recipe::of_text(text).presentation(&results.labels())?.0;
        }
        results.is_finished = results.is_complete();
        Ok(results)
    }

    /// Whether every trial of the sweep is in. A cancelled run leaves partial results.
    pub fn is_complete(&self) -> bool {
        !self.rows.is_empty() && self.rows.iter().all(|row| row.is_complete)
    }

    /// Remarks for the user that came up in reading the folder.
    pub fn notes(&self) -> &[String] {
        &self.notes.1
    }

    /// The same with their kinds. Not promised.
    #[doc(hidden)]
    pub fn typed_notes(&self) -> &[Note] {
        &self.notes.0
    }

    /// Whether the run did all that fell to it, which for a shard is not the whole sweep.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The folder's summary.csv, if there is a folder.
    pub fn summary_path(&self) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(SUMMARY))
    }

    /// The first file of each figure that the run, or [`Results::redraw`], has written.
    pub fn figure_paths(&self) -> Vec<PathBuf> {
        let path = |name| Some(self.folder.as_ref()?.join(name));
        self.figure_files.iter().filter_map(path).collect()
    }

    /// Replaces the folder's figures with [`Results::figures`]. `on_note` receives any remarks.
    ///
    /// # Errors
    /// If the folder cannot be written.
    pub fn redraw(&mut self, on_note: impl Fn(String)) -> Result<()> {
        let (figures, pool) = (
            self.figures_with_notes(&as_lines(&on_note)),
            threads::pool(threads::every_core())?,
        );
        if let Some(folder) = &self.folder {
            self.figure_files = figure::save(
                &mut Folder::open(folder, &as_lines(&on_note))?,
                &figures,
                &pool,
                &as_lines(&on_note),
            )?;
        }
        Ok(())
    }

    pub(crate) fn figures_with_notes(&self, notes: Notes) -> Vec<Figure> {
        figure::figures(&self.rows, &self.presentation, self.title(), notes)
    }

    pub(crate) fn title(&self) -> &str {
        self.presentation.title.as_deref().unwrap_or(&self.name)
    }
}

pub fn read_rows(folder: &Path, notes: Notes) -> Result<Vec<Row>> {
    Ok(read_table(folder, notes)?.0)
}

fn read_table(folder: &Path, notes: Notes) -> Result<(Vec<Row>, (String, u64))> {
    let Manifest { status, format, .. } = Manifest::read(folder)?.unwrap_or_default();
    let (name, summary) = (folder.display(), folder.join(SUMMARY));
    if !summary.is_file() {
        return Err(Error::Input(format!(
            "{name} has no {SUMMARY}; {}",
            remedy_for_missing(folder)
        )));
    }
    let text = read::text(&summary, notes)?;
    let rows = read::parse(&text, &summary, format, notes)?;
    let previous = previous::find(folder)
        .map(|it| format!("; the last complete result is in {}", it.display()));
    let previous = previous.unwrap_or_default();
    if rows.is_empty() {
        return Err(Error::Input(format!(
            "{} has no rows; run its sweep to the end{previous}",
            summary.display()
        )));
    }
    let is_complete = rows.iter().all(|row| row.is_complete);
    if status == Status::Running || (is_complete && folder.join(RUNNING).exists()) {
        notes(remark!(
            "a run in {name} has not finished, so its {SUMMARY} is from an earlier one{previous}"
        ));
    } else if !is_complete {
        notes(remark!(
            "the results in {name} are partial; finish the run, or merge its shards{previous}"
        ));
    }
    Ok((rows, (text, format)))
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
