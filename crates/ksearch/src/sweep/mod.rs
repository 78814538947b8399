//! A sweep file, read and expanded into cells. docs/sweeps.md describes the format.

mod expand;
mod families;
pub mod figure_spec;
mod figures;
mod from_code;
mod grid;
mod instances;
mod listed;
mod parameters;
mod range;
mod recipe;
#[doc(hidden)]
pub mod secrets_file;
mod solvers;
mod source;
#[doc(hidden)]
pub mod style;
mod values;

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use ksearch_core::{CustomFamily, Family, Oracle, Problem, SolveError};

use self::figure_spec::Presentation;
use self::grid::Grid;
use self::listed::Attachment;
pub use self::listed::STORED_FOLDER;
pub use self::recipe::{Recipe, STORED_NAME};
use crate::cell::Value;
use crate::cell::{
    Attempt, Cell, CustomSolver, Fault, Function, Instance, Label, Method, Series, Settings,
};
use crate::error::{Error, Result};
use crate::note::{self, Note, Notes, Spelling};
use crate::text;

/// The solvers to run, the problems to run them on, and the figures to draw.
///
/// The format is that of the `ksearch` command's sweep files. A sweep that has no solver yet, or
/// whose figures name one that it lacks, is refused only when it is run.
///
/// ```
/// use ksearch::{Attempt, Sweep};
///
/// let sweep = Sweep::of(&serde_json::json!({
///     "trials": 100,
///     "grid": { "n": 1000, "k": [1, 2] },
///     "solver": [{ "function": "mine", "revision": 1, "parameters": { "margin": [4, 8] } }],
/// }))?
/// .with_function("mine", |_attempt: Attempt| Ok(None))?;
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug)]
pub struct Sweep {
    pub(crate) recipe: Recipe,
    pub(crate) settings: Settings,
    pub(crate) presentation: Presentation,
    pub(crate) attachments: Vec<Attachment>,
    pub(crate) cells: Vec<Cell>,
    /// The refusal that stands unless more solvers are added.
    missing_solver: Option<Error>,
    /// The same notes, with their kinds and as the API gives them.
    notes: (Vec<Note>, Vec<String>),
}

impl Sweep {
    /// Reads a sweep file.
    ///
    /// # Errors
    /// If it cannot be read, has a mistake, or asks for a cell that is past a limit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::build(Recipe::read(path.as_ref())?)
    }

    /// Reads the text of a sweep file. Any files that it names are sought in the current folder.
    ///
    /// # Errors
    /// As [`Sweep::read`].
    pub fn parse(text: &str) -> Result<Self> {
        Self::build(Recipe::of_text(text))
    }

    /// Builds a sweep from any map or struct that has the keys of a sweep file.
    ///
    /// # Errors
    /// As [`Sweep::read`].
    pub fn of(settings: &impl serde::Serialize) -> Result<Self> {
        match from_code::text(settings)? {
            text if text.len() as u64 > recipe::MAX_MEBIBYTES << 20 => Err(Error::Input(
                "the sweep takes more than 1 MiB as a file, so its folder could not be \
                 read again; put any secrets in a `file`"
                    .to_owned(),
            )),
            text => Self::parse(&text),
        }
    }

    /// Gives the code for the solvers whose block has `function = "NAME"`.
    ///
    /// `search` returns the k values in any order, or `None` to give up. An [`OracleError`] that
    /// it passes on for a spent budget is a failed trial. Any other error ends its part in the
    /// run, and comes back as [`Error::Function`].
    ///
    /// [`OracleError`]: ksearch_core::OracleError
    ///
    /// # Errors
    /// If no block names it.
    pub fn with_function<F>(mut self, name: &str, search: F) -> Result<Self>
    where
        F: Fn(Attempt) -> Result<Option<Vec<u64>>, Fault> + Send + Sync + 'static,
    {
        let name = text::one_line(name);
        if !self.function_names().any(|known| known == name) {
            return Err(Error::Input(format!(
                "no solver of the sweep has `function = {name:?}`"
            )));
        }
        self.recipe
            .searches
            .insert(name, Function(Arc::new(search)));
        Ok(self)
    }

    /// Gives the code for the families whose block has `function = "NAME"`.
    ///
    /// `draw` gets the problem, a seed and the block's parameters. It returns k values of `1..=n`,
    /// in any order, that depend on n, k, the seed and the parameters alone.
    ///
    /// # Errors
    /// If the sweep is then past a limit.
    pub fn with_family_function<F>(mut self, name: &str, draw: F) -> Result<Self>
    where
        F: Fn(&Problem, u64, &[(String, Value)]) -> Result<Vec<u64>, Fault> + Send + Sync + 'static,
    {
        self.recipe
            .draws
            .insert(text::one_line(name), Function(Arc::new(draw)));
        Self::build(self.recipe)
    }

    /// Adds a solver of your own, which runs at every point after the file's solvers.
    ///
    /// `search` gets the problem, the oracle, and a seed for any randomness that it needs. It
    /// returns the k values in any order, or [`SolveError::NoAnswer`] to give up. Raise `revision`
    /// whenever its behaviour changes, or a folder's stored trials will be taken for its own.
    ///
    /// # Errors
    /// If the label is empty or taken, or the sweep grows past 10^6 cells.
    pub fn with_solver<F>(mut self, label: &str, revision: u32, search: F) -> Result<Self>
    where
        F: Fn(&Problem, &mut dyn Oracle, u32) -> Result<Vec<u64>, SolveError>
            + Send
            + Sync
            + 'static,
    {
        let label = text::one_line(label);
        if label.is_empty() {
            return Err(Error::Input(
                "a solver's label is empty; give it one".to_owned(),
            ));
        }
        if self.function_names().any(|known| known == label) {
            return Err(Error::Input(format!(
                "two series are both called \"{label}\"; give one another label"
            )));
        }
        let solver = CustomSolver {
            name: label.clone(),
            revision: revision.to_string(),
            ..CustomSolver::default()
        };
        let function = move |attempt: Attempt| {
            let (problem, seed) = (attempt.problem(), attempt.seed());
            Ok(Some(attempt.with_oracle(|oracle| {
                Ok(search(problem, oracle, seed))
            })??))
        };
        self.recipe
            .searches
            .insert(label.clone(), Function(Arc::new(function)));
        let mut recipe = self.recipe;
        recipe.added_series.push(Series {
            label: Label::new(&label),
            method: Method::Custom(solver),
            tuning: None,
        });
        Self::build(recipe)
    }

    /// Adds a family of secrets of your own, which every solver meets after the file's families.
    ///
    /// `draw` returns k values of `1..=n`, in any order, that depend on the problem's n and k and
    /// on the seed alone. `revision` is as in [`Sweep::with_solver`].
    ///
    /// # Errors
    /// If the name is taken or is not one word, or the sweep grows past 10^6 cells.
    pub fn with_family<F>(self, name: &str, revision: u32, draw: F) -> Result<Self>
    where
        F: Fn(&Problem, u64) -> Vec<u64> + Send + Sync + 'static,
    {
        let taken = self
            .cells
            .iter()
            .filter_map(|cell| cell.point.instance.name.split(' ').next())
            .chain(
                self.recipe
                    .added_instances
                    .iter()
                    .map(|it| it.name.as_str()),
            );
        let instance = Instance {
            name: Label::new(&Instance::own_name(name, taken).map_err(Error::Input)?),
            parameters: Vec::new(),
            family: Family::Custom(CustomFamily::new(draw)),
            definition: format!("revision {revision}"),
            code: None,
        };
        let mut recipe = self.recipe;
        recipe.added_instances.push(Arc::new(instance));
        Self::build(recipe)
    }

    /// Remarks for the user, such as which combinations were skipped.
    pub fn notes(&self) -> &[String] {
        &self.notes.1
    }

    /// The same with their kinds. Not promised.
    #[doc(hidden)]
    pub fn typed_notes(&self) -> &[Note] {
        &self.notes.0
    }

    fn function_names(&self) -> impl Iterator<Item = &str> {
        self.cells
            .iter()
            .filter_map(|cell| match &cell.series.method {
                Method::Custom(solver) => Some(solver.name.as_str()),
                _ => None,
            })
    }

    /// Refuses a sweep that still lacks a solver which it needs.
    pub(crate) fn ensure_whole(&self) -> Result<()> {
        match &self.missing_solver {
            Some(Error::Sweep {
                file,
                line,
                message,
            }) => Err(Error::Sweep {
                file: file.clone(),
                line: *line,
                message: message.clone(),
            }),
            _ => Ok(()),
        }
    }

    /// Refuses `cells` that name a function which the sweep has not been given. Their solvers'
    /// functions count only if they are to `run`.
    pub(crate) fn ensure_functions<'c>(
        &self,
        mut cells: impl Iterator<Item = &'c Cell>,
        run: bool,
    ) -> Result<()> {
        let lacked =
            cells.find_map(
                |cell| match (&cell.point.instance.code, &cell.series.method) {
                    (Some(code), _) if code.draw.is_none() => Some(&code.name),
                    (_, Method::Custom(it))
                        if run && !self.recipe.searches.contains_key(&it.name) =>
                    {
                        Some(&it.name)
                    }
                    _ => None,
                },
            );
        lacked.map_or(Ok(()), |name| {
            Err(Error::Input(format!(
                "`{name}` is a function of the program that made this sweep, so only that \
                 can run it"
            )))
        })
    }

    /// The text that a result folder keeps, which names the folder's own copies of the files.
    pub(crate) fn stored_text(&self) -> String {
        let mut text = self.recipe.text.clone();
        for Attachment { name, mention, .. } in self.attachments.iter().rev() {
            text.replace_range(mention.clone(), &format!("\"{name}\""));
        }
        text
    }

    fn build(recipe: Recipe) -> Result<Self> {
        let notes = RefCell::new(recipe.notes.clone());
        let note = |note: Note| notes.borrow_mut().push(note);
        recipe.with_top(|top| {
            let settings = recipe::settings(top)?;
            let families = families::parse_all(top, &recipe.home(), &recipe.draws, &note)?;
            let grids = top.require("grid", "a [grid] table with `n` and `k`")?;
            let grids =
                grids.each(|field| Grid::parse(field, &families, &recipe.added_instances))?;
            let blocks = recipe.blocks(top, grids.iter().map(Grid::size).sum())?;
            let mut declared = expand::declare(&blocks, &recipe.added_series, &top.whole)?;
            let presentation = figures::presentation(top, &blocks, None)?;
            let labels: Vec<&str> = declared.iter().map(|it| it.label.as_str()).collect();
            let missing_solver = if labels.is_empty() {
                top.require("solver", "a [[solver]] block with `kind = \"walk\"`")
                    .err()
            } else {
                figures::presentation(top, &blocks, Some(labels)).err()
            };
            let cells = expand::cells(&grids, &mut declared, &families, &note)?;
            if settings.exact && !cells.iter().any(has_exact_column) {
                note(remark!(
                    "`exact = true` is for a walk on a fixed secret, and this sweep has \
                     none; every cell gets its error estimate without it"
                ));
            }
            let attachments = families
                .iter()
                .filter_map(|it| it.attachment().cloned())
                .collect();
            let lines = note::lines(&notes.borrow());
            Ok(Self {
                recipe: recipe.clone(),
                settings,
                presentation,
                attachments,
                cells,
                missing_solver,
                notes: (notes.take(), lines),
            })
        })
    }
}

fn has_exact_column(cell: &Cell) -> bool {
    matches!(cell.point.family(), Family::Fixed(_))
        && matches!(cell.series.method.kind(), "walk" | "paper")
}

/// The family of this name at the size of `problem`: a built-in one, or one that `sweep` defines.
pub fn instance_named(
    name: &str,
    sweep: Option<&Path>,
    problem: &Problem,
    spelling: Spelling,
    notes: Notes,
) -> Result<Instance> {
    let recipe = sweep.map(Recipe::read).transpose()?.unwrap_or_default();
    recipe.with_top(|top| {
        let families = families::parse_all(top, &recipe.home(), &recipe.draws, notes)?;
        let hint = sweep.is_none().then(|| {
            format!(
                " (a family of your own needs {} with its file)",
                spelling.of("sweep")
            )
        });
        let (choice, combination) = instances::find(
            name,
            &families,
            &spelling.of("instance"),
            &hint.unwrap_or_default(),
        )?;
        let instance = choice.at(combination, problem)?.map_err(Error::Input)?;
        Ok(Arc::unwrap_or_clone(instance))
    })
}
