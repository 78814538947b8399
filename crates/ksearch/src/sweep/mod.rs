//! A sweep file, read and expanded into cells. docs/sweeps.md describes the format.

mod expand;
mod families;
pub mod figure_spec;
mod figures;
mod grid;
mod instances;
mod listed;
#[doc(hidden)]
pub mod secrets_file;
mod solvers;
mod source;
#[doc(hidden)]
pub mod style;
mod values;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ksearch_core::{CustomFamily, Family, Oracle, Problem, Sampling, SolveError};

use self::figure_spec::Presentation;
use self::grid::Grid;
use self::instances::Choice;
use self::listed::Attachment;
pub use self::listed::STORED_FOLDER;
use self::solvers::Block;
use self::source::{Field, Home, Source, Table};
use self::values::MAX_CELLS;
use crate::cell::{Cell, CustomSolver, Instance, Limits, Method, Series, Settings};
use crate::error::{Error, Notes, Result};
use crate::text::{self, decode, number};

/// The name of a result folder's copy of its sweep.
pub const STORED_NAME: &str = "sweep.toml";

const MAX_TRIALS: u64 = 1_000_000_000_000_000;
const MAX_MEBIBYTES: u64 = 1;
const KEYS: [&str; 14] = [
    "title",
    "description",
    "seed",
    "trials",
    "max_failures",
    "precision",
    "sampling",
    "log_trials",
    "exact",
    "grid",
    "family",
    "solver",
    "style",
    "figure",
];

/// Everything that a sweep is made from.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub text: String,
    /// `None` for a sweep that was given as text.
    pub path: Option<PathBuf>,
    notes: Vec<String>,
    added_series: Vec<Series>,
    added_instances: Vec<Arc<Instance>>,
}

impl Recipe {
    pub fn read(path: &Path) -> Result<Self> {
        if path.is_dir() || !path.exists() {
            return Err(no_such_sweep(path));
        }
        let notes = RefCell::new(Vec::new());
        let text = decode::read(path, MAX_MEBIBYTES, &|note| notes.borrow_mut().push(note))?;
        Ok(Self {
            text,
            path: Some(path.to_owned()),
            notes: notes.into_inner(),
            ..Self::default()
        })
    }

    /// Hands the top level of the file to `read`.
    fn with_top<T>(&self, read: impl FnOnce(&Table) -> Result<T>) -> Result<T> {
        let file = self
            .path
            .as_deref()
            .unwrap_or(Path::new("sweep"))
            .display()
            .to_string();
        let source = Source {
            file: &file,
            text: &self.text,
            homes: &homes(),
        };
        read(&Field::new(source, "", &source.parse()?).table(&KEYS)?)
    }

    /// How the results are shown, which needs neither the grids nor the families' files.
    pub fn presentation(&self) -> Result<Presentation> {
        self.with_top(|top| {
            let blocks = self.blocks(top, 1.0)?;
            figures::presentation(top, &blocks, &expand::declare(&blocks, &[], &top.whole)?)
        })
    }

    /// The solvers' blocks, unless they make too many cells with so many `points`.
    fn blocks<'a>(&self, top: &Table<'a>, points: f64) -> Result<Vec<Block<'a>>> {
        let blocks = top
            .require("solver", "a [[solver]] block with `kind = \"walk\"`")?
            .each(Block::parse)?;
        let series = blocks.iter().map(Block::size).sum::<f64>() + self.added_series.len() as f64;
        refuse_too_many(points * series, top.get("grid").unwrap_or(&top.whole))?;
        Ok(blocks)
    }

    /// The folder that the sweep's file names are relative to.
    pub fn home(&self) -> PathBuf {
        let file = self.path.as_deref().unwrap_or(Path::new(STORED_NAME));
        let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        file.parent().map(Path::to_owned).unwrap_or_default()
    }
}

/// The solvers to run, the problems to run them on, and the figures to draw.
///
/// The format is that of the `ksearch` command's sweep files.
#[derive(Debug)]
pub struct Sweep {
    pub(crate) recipe: Recipe,
    pub(crate) settings: Settings,
    pub(crate) presentation: Presentation,
    pub(crate) attachments: Vec<Attachment>,
    pub(crate) cells: Vec<Cell>,
    notes: Vec<String>,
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
        Self::build(Recipe {
            text: text.to_owned(),
            ..Recipe::default()
        })
    }

    /// Adds a solver of your own, which runs at every point after the file's solvers.
    ///
    /// `search` gets the problem, the oracle, and a seed for any randomness that it needs. It
    /// returns the k values in any order, or [`SolveError::NoAnswer`] to give up. Raise `revision`
    /// whenever its behaviour changes, or a folder's stored trials will be taken for its own.
    ///
    /// # Errors
    /// If the label is empty or taken, or the sweep grows past 10^6 cells.
    pub fn with_solver<F>(self, label: &str, revision: u32, search: F) -> Result<Self>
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
        let solver = CustomSolver {
            name: label.clone(),
            revision,
            search: Arc::new(search),
        };
        let mut recipe = self.recipe;
        recipe.added_series.push(Series {
            label,
            method: Method::Custom(solver),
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
            .map(|cell| cell.point.instance.name.as_str());
        let instance = Instance {
            name: Instance::own_name(name, taken).map_err(Error::Input)?,
            family: Family::Custom(CustomFamily::new(draw)),
            definition: format!("revision {revision}"),
        };
        let mut recipe = self.recipe;
        recipe.added_instances.push(Arc::new(instance));
        Self::build(recipe)
    }

    /// Remarks for the user, such as which combinations were skipped.
    pub fn notes(&self) -> &[String] {
        &self.notes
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
        let note = |note| notes.borrow_mut().push(note);
        recipe.with_top(|top| {
            let settings = settings(top)?;
            let families = families::parse_all(top, &recipe.home(), &note)?;
            let grids = top.require("grid", "a [grid] table with `n` and `k`")?;
            let grids = grids.each(|field| Grid::parse(field, &families, &recipe.added_instances))?;
            let blocks = recipe.blocks(top, grids.iter().map(Grid::size).sum())?;
            let mut declared = expand::declare(&blocks, &recipe.added_series, &top.whole)?;
            let presentation = figures::presentation(top, &blocks, &declared)?;
            let cells = expand::cells(&grids, &mut declared, &families, &note)?;
            if settings.exact && !cells.iter().any(has_exact_column) {
                note("note: `exact = true` is for a walk on a fixed secret, and this sweep has none; every cell gets its error estimate without it".to_owned());
            }
            let attachments = families.iter().filter_map(|it| it.attachment().cloned()).collect();
            Ok(Self { recipe: recipe.clone(), settings, presentation, attachments, cells, notes: notes.take() })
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
    notes: Notes,
) -> Result<Instance> {
    let recipe = sweep.map(Recipe::read).transpose()?.unwrap_or_default();
    recipe.with_top(|top| {
        let families = families::parse_all(top, &recipe.home(), notes)?;
        let choices = Choice::named(&families);
        let Some(choice) = choices.iter().find(|it| it.name() == name) else {
            let known: Vec<&str> = choices.iter().map(Choice::name).collect();
            let own = if sweep.is_none() {
                " (a family of your own needs --sweep FILE)"
            } else {
                ""
            };
            return Err(Error::Input(format!(
                "--instance {name} is not known{own}; {}",
                text::remedy(name, &known)
            )));
        };
        Ok(Arc::unwrap_or_clone(
            choice.at(problem)?.map_err(Error::Input)?,
        ))
    })
}

/// Where each key belongs, for the message on one that has strayed.
fn homes() -> Vec<Home> {
    let home = |keys, place| Home { keys, place };
    vec![
        home(KEYS.to_vec(), "at the top of the file, before [grid]"),
        home(grid::keys(), "under [grid]"),
        home(solvers::keys(), "in a [[solver]] block"),
        home(families::KEYS.to_vec(), "in a [[family]] block"),
        home(style::KEYS.to_vec(), "under [style]"),
        home(figures::keys(), "in a [[figure]] block"),
    ]
}

fn no_such_sweep(path: &Path) -> Error {
    let mut with_ending = path.as_os_str().to_owned();
    with_ending.push(".toml");
    let meant = [with_ending.into(), path.join(STORED_NAME)];
    let remedy = match meant.iter().find(|path| path.is_file()) {
        Some(meant) => format!("did you mean {}?", meant.display()),
        None => "check the path, or write one with `ksearch new NAME`".to_owned(),
    };
    Error::Input(format!(
        "cannot read {}: there is no such sweep file; {remedy}",
        path.display()
    ))
}

fn refuse_too_many(cells: f64, field: &Field) -> Result<()> {
    if cells <= MAX_CELLS as f64 {
        return Ok(());
    }
    let cells = if cells < 1e15 {
        number::grouped(cells as u128)
    } else {
        number::short(cells)
    };
    Err(field.error(format!(
        "the sweep has {cells} cells, and the limit is 10^6; use fewer values"
    )))
}

fn settings(top: &Table) -> Result<Settings> {
    let samplings = [
        ("batched", Sampling::Batched),
        ("literal", Sampling::Literal),
    ];
    let trials = top.require("trials", "`trials = 1000` at the top of the file")?;
    Ok(Settings {
        seed: top
            .read("seed", |field| field.count(0..=u64::MAX))?
            .unwrap_or(1),
        trials: trials.count(1..=MAX_TRIALS)?,
        limits: Limits {
            max_failures: top.read("max_failures", |field| field.count(1..=MAX_TRIALS))?,
            precision: top.read("precision", precision)?,
        },
        sampling: top
            .read("sampling", |field| field.option(&samplings))?
            .unwrap_or_default(),
        log_trials: top.read("log_trials", Field::flag)?.unwrap_or_default(),
        exact: top.read("exact", Field::flag)?.unwrap_or_default(),
    })
}

fn precision(field: &Field) -> Result<f64> {
    match field.number()?.real() {
        share if share > 0.0 && share < 1.0 => Ok(share),
        _ => Err(field.error("use a share between 0 and 1, such as 0.01 for ±1%")),
    }
}
