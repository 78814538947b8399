//! Figures from stored results: `build` turns rows into a `Figure`, and `page` draws that as SVG.

pub mod build;
mod draw;
mod model;
mod notation;

use std::collections::HashSet;

use rayon::ThreadPool;
use rayon::prelude::*;

pub use self::build::{automatic, search::SearchPicture};
pub use self::draw::destination as loose;
pub use self::model::Figure;
use crate::error::{Notes, Result};
use crate::store::folder::{FIGURES, Folder};
use crate::summary::Row;
use crate::sweep::figure_spec::Presentation;

/// Bounds the memory that drawn files wait in.
const FIGURES_AT_ONCE: usize = 16;

/// The figures that the sweep file asks for, or else sensible ones.
pub fn figures(
    rows: &[Row],
    presentation: &Presentation,
    title: &str,
    notes: Notes,
) -> Vec<Figure> {
    let asked = &presentation.figures;
    let specs = if asked.is_empty() {
        automatic::specs(rows, &presentation.style)
    } else {
        asked.clone()
    };
    let mut names = HashSet::from([loose::COMPARISON.to_owned()]);
    let mut figures = Vec::new();
    for (spec, number) in specs.iter().zip(1..) {
        match build::figure(spec, rows, title, notes) {
            Some(figure) => figures.push(Figure {
                name: unused_name(&figure.name, &mut names),
                ..figure
            }),
            None if spec.is_asked => notes(format!(
                "note: figure {number} is not drawn, since no cell that it chooses has a value for each of its formulas; check its `x`, `y` and `only`"
            )),
            None => {}
        }
    }
    figures
}

fn unused_name(wanted: &str, used: &mut HashSet<String>) -> String {
    let mut name = wanted.to_owned();
    for number in 2.. {
        if used.insert(name.clone()) {
            break;
        }
        name = format!("{wanted}-{number}");
    }
    name
}

/// Makes `figures` the folder's figures, and returns the name of the first file of each.
pub fn save(
    folder: &mut Folder,
    figures: &[Figure],
    pool: &ThreadPool,
    notes: Notes,
) -> Result<Vec<String>> {
    if figures.iter().any(|figure| figure.is_sample) {
        notes("note: the figures leave out some of the cells, as their footnotes say; summary.csv has them all".to_owned());
    }
    let all_names: Vec<String> = figures.iter().flat_map(Figure::file_names).collect();
    folder.claim(&all_names)?;
    for some in figures.chunks(FIGURES_AT_ONCE) {
        let files: Vec<_> = some
            .iter()
            .flat_map(|it| it.style.formats.iter().map(move |&format| (it, format)))
            .collect();
        let drawn: Result<Vec<_>> = pool.install(|| {
            files
                .par_iter()
                .map(|(figure, format)| figure.bytes(*format))
                .collect()
        });
        for (name, bytes) in some.iter().flat_map(Figure::file_names).zip(drawn?) {
            folder.write(&name, |file| file.write_all(&bytes))?;
        }
    }
    folder
        .remove(|name| name.starts_with(FIGURES) && !all_names.iter().any(|kept| kept == name))?;
    Ok(figures
        .iter()
        .filter_map(|figure| figure.file_names().next())
        .collect())
}

impl Figure {
    /// Relative to the result folder, one for each of its formats.
    pub(crate) fn file_names(&self) -> impl Iterator<Item = String> {
        self.style
            .formats
            .iter()
            .map(|format| format!("{FIGURES}/{}.{}", self.name, format.ending()))
    }
}
