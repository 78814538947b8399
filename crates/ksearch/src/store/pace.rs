//! How long a search took in each cell whose verdict is open. summary.csv holds no timings.

use std::collections::BTreeMap;
use std::path::Path;

use super::folder::Folder;
use crate::error::Result;
use crate::summary::Row;

const NAME: &str = "state/ksearch.pace";

/// Gives the rows that were not timed just now the pace that the folder has for them.
pub fn recall(folder: &Path, rows: &mut [Row]) {
    let bytes = std::fs::read(folder.join(NAME)).unwrap_or_default();
    if let Ok(stored) = serde_json::from_slice::<BTreeMap<String, f64>>(&bytes) {
        for row in rows
            .iter_mut()
            .filter(|row| row.pace.is_none() && row.is_open())
        {
            row.pace = stored.get(&row.place()).copied();
        }
    }
}

pub fn store(folder: &Folder, rows: &[Row]) -> Result<()> {
    let open = rows.iter().filter(|row| row.is_open());
    let paces: BTreeMap<String, f64> = open
        .filter_map(|row| Some((row.place(), row.pace?)))
        .collect();
    if paces.is_empty() {
        return Ok(());
    }
    folder.write(NAME, |file| Ok(serde_json::to_writer(file, &paces)?))
}
