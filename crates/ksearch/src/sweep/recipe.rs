//! The text of a sweep with what a program has added to it, and its top level.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ksearch_core::Sampling;

use super::figure_spec::{FigureSpec, Presentation};
use super::solvers::{self, Block};
use super::source::{Field, Home, Section, Source};
use super::style::Style;
use super::values::MAX_CELLS;
use super::{expand, families, figures, grid, style};
use crate::cell::{DrawFunction, Instance, Limits, SearchFunction, Series, Settings};
use crate::error::{Error, Result};
use crate::note::{Kind, Note};
use crate::text::{decode, number};

/// The name of a result folder's copy of its sweep.
pub const STORED_NAME: &str = "sweep.toml";

const MAX_TRIALS: u64 = 1_000_000_000_000_000;
pub(super) const MAX_MEBIBYTES: u64 = 1;
const KEYS: [&str; 15] = [
    "title",
    "description",
    "seed",
    "trials",
    "confirm",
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
    /// On its encoding, if that is a guess.
    pub(super) notes: Vec<Note>,
    /// The functions of solvers and of families, by name.
    pub searches: BTreeMap<String, SearchFunction>,
    pub(super) draws: BTreeMap<String, DrawFunction>,
    pub(super) added_series: Vec<Series>,
    pub(super) added_instances: Vec<Arc<Instance>>,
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

    pub fn of_text(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            ..Self::default()
        }
    }

    /// A `[[figure]]` block on its own, for a result with these `labels`, `constants` and `style`.
    pub fn figure(
        block: &impl serde::Serialize,
        labels: Vec<&str>,
        constants: Vec<&str>,
        style: &Style,
    ) -> Result<FigureSpec> {
        let text = super::from_code::text(block)?;
        let source = Source {
            file: "sweep",
            text: &text,
            homes: &homes(),
        };
        figures::one(
            &Field::new(source, "", &source.parse()?),
            labels,
            constants,
            style,
        )
    }

    /// Hands the top level of the file to `read`.
    pub(super) fn with_top<T>(&self, read: impl FnOnce(&Section) -> Result<T>) -> Result<T> {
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
        // Whatever else seems wrong in a file of another encoding, that is the likely cause.
        let parsed = source
            .parse()
            .map_err(|error| match (error, self.notes.first()) {
                (Error::Sweep { file, line, .. }, Some(note)) if note.kind == Kind::Warning => {
                    let message =
                        format!("cannot read this line. {}", note.text(Default::default()));
                    Error::Sweep {
                        file,
                        line,
                        message,
                    }
                }
                (error, _) => error,
            });
        read(&Field::new(source, "", &parsed?).table(&KEYS)?)
    }

    /// How the results are shown, which needs neither the grids nor the families' files, and the
    /// labels of its series. Figures may also name the `stored` ones.
    pub fn presentation(&self, stored: &[&str]) -> Result<(Presentation, Vec<String>)> {
        self.with_top(|top| {
            let blocks = self.blocks(top, 1.0)?;
            let declared = expand::declare(&blocks, &[], &top.whole)?;
            let labels: Vec<String> = declared
                .into_iter()
                .map(|it| it.label.to_string())
                .collect();
            let known = labels
                .iter()
                .map(String::as_str)
                .chain(stored.iter().copied());
            Ok((
                figures::presentation(top, &blocks, Some(known.collect()))?,
                labels,
            ))
        })
    }

    /// The solvers' blocks, unless they make too many cells with so many `points`.
    pub(super) fn blocks<'a>(&self, top: &Section<'a>, points: f64) -> Result<Vec<Block<'a>>> {
        let blocks = top
            .read("solver", |field| field.each(Block::parse))?
            .unwrap_or_default();
        let declared: f64 = blocks.iter().map(|it| it.parameters.size()).sum();
        let series = (declared + self.added_series.len() as f64).max(1.0);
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

/// Where each key belongs, for the message on one that is misplaced.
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

pub(super) fn settings(top: &Section) -> Result<Settings> {
    let samplings = [
        ("batched", Sampling::Batched),
        ("literal", Sampling::Literal),
    ];
    let trials = top.require("trials", "`trials = 1000` at the top of the file")?;
    let trials = trials.count(1..=MAX_TRIALS)?;
    let precision = top.read("precision", precision)?;
    let confirm = top.read("confirm", |field| field.count(1..=MAX_TRIALS))?;
    Ok(Settings {
        seed: top
            .read("seed", |field| field.count(0..=u64::MAX))?
            .unwrap_or(1),
        trials,
        // One that `trials` has overtaken adds no trial, and would only widen the intervals.
        confirm: confirm.filter(|&most| most > trials || precision.is_some()),
        limits: Limits {
            max_failures: top.read("max_failures", |field| field.count(1..=MAX_TRIALS))?,
            precision,
            confirm: None,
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
