//! Saves a sweep's figures in its result folder.

use rayon::ThreadPool;
use rayon::prelude::*;

use super::warnings;
use crate::error::Result;
use crate::figure::model::Figure;
use crate::note::Notes;
use crate::store::folder::{FIGURES, Folder};

/// Bounds the memory that drawn files wait in.
const FIGURES_AT_ONCE: usize = 16;

/// Makes `figures` the folder's figures, and returns the name of the first file of each.
pub fn save(
    folder: &mut Folder,
    figures: &[Figure],
    pool: &ThreadPool,
    notes: Notes,
) -> Result<Vec<String>> {
    warnings::tell(
        figures.iter().map(|it| (it, it.style.formats.as_slice())),
        notes,
    );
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
