//! The last complete result, which is set aside before any of its files is replaced.
//!
//! A folder opens only if it has a table, so the table is the last file to come and the first to go.

use std::fs;
use std::path::{Path, PathBuf};

use super::folder::{FIGURES, Folder, LOCK, PREVIOUS, SUMMARY};
use super::manifest::{self, Status};
use super::marked;
use crate::error::Result;
use crate::summary::read;
use crate::sweep::STORED_FOLDER;

pub fn find(folder: &Path) -> Option<PathBuf> {
    let previous = folder.join(PREVIOUS.trim_end_matches('/'));
    previous.join(SUMMARY).is_file().then_some(previous)
}

/// Sets the folder's result aside, if it is complete.
pub fn keep(folder: &mut Folder) -> Result<()> {
    let table = folder.path().join(SUMMARY);
    let is_complete = match folder.manifest.status {
        Status::Complete => table.is_file(),
        // An earlier release said so from the start of a run, beside whatever table there was.
        Status::Running if find(folder.path()).is_none() => {
            read::summary(&table, folder.manifest.format, &|_| {})
                .is_ok_and(|rows| rows.iter().all(|it| it.is_complete))
        }
        _ => false,
    };
    if !is_complete || folder.manifest.shard.is_some() {
        return Ok(());
    }
    discard(folder)?;
    let mut kept = folder.manifest.clone();
    kept.status = Status::Complete;
    kept.files
        .retain(|name| name != SUMMARY && folder.path().join(name).is_file());
    let names: Vec<String> = kept
        .files
        .iter()
        .cloned()
        .chain([SUMMARY.to_owned()])
        .collect();
    kept.files.insert(SUMMARY.to_owned());

    let place = |name: &str| format!("{PREVIOUS}{name}");
    let all = names.iter().map(String::as_str).chain([manifest::NAME]);
    folder.claim(&all.map(place).collect::<Vec<_>>())?;
    folder.write(&place(manifest::NAME), |file| kept.write(file))?;
    names
        .iter()
        .try_for_each(|name| folder.link(name, &place(name)))
}

pub fn discard(folder: &mut Folder) -> Result<()> {
    if !folder
        .manifest
        .files
        .iter()
        .any(|it| it.starts_with(PREVIOUS))
    {
        return Ok(());
    }
    folder.remove(|name| name.strip_prefix(PREVIOUS) == Some(SUMMARY))?;
    folder.remove(|name| name.starts_with(PREVIOUS))?;
    // What `plot` and `compare` have added goes too. Anything else keeps its folder in place.
    let previous = folder.path().join(PREVIOUS);
    let _ = fs::remove_file(previous.join(LOCK));
    let svg = previous.join(FIGURES).join("compare.svg");
    if marked::is_marked(&svg) {
        let _ = fs::remove_file(svg.with_extension("png"));
        let _ = fs::remove_file(svg);
    }
    for inner in [FIGURES, STORED_FOLDER, "state", ""] {
        let _ = fs::remove_dir(previous.join(inner));
    }
    Ok(())
}
