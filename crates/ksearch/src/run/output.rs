//! The files that a run writes into its locked result folder.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rayon::ThreadPool;

use super::cells::Cells;
use super::plan::Plan;
use super::trial_log;
use crate::error::{Error, Result};
use crate::figure;
use crate::note::Notes;
use crate::results::Results;
use crate::store::folder::{Folder, HOME, OUTDATED, RUNNING, SUMMARY, SWEEP, TRIALS};
use crate::store::manifest::Status;
use crate::store::{pace, previous};
use crate::summary::read;
use crate::sweep::{STORED_FOLDER, Sweep};

/// A table that is already there stays as it is, with all that describes it, until the run ends.
pub struct Output {
    folder: Folder,
    is_fresh: bool,
}

/// The files that describe a run, besides its figures.
fn names(folder: &Path, sweep: &Sweep) -> Vec<String> {
    let mut names = vec![SUMMARY.to_owned()];
    names.extend(sweep.settings.log_trials.then(|| TRIALS.to_owned()));
    names.extend(sweep.attachments.iter().map(|it| it.name.clone()));
    // The user's own file may be the very one that the folder would keep.
    let given = sweep.recipe.path.as_ref();
    let is_in_place = given.is_some_and(|given| is_same_file(given, &folder.join(SWEEP)));
    names.extend((!is_in_place).then(|| SWEEP.to_owned()));
    names
}

impl Output {
    /// Locks the folder, and marks it as running.
    pub fn begin(
        path: &Path,
        sweep: &Sweep,
        plan: &Plan,
        is_fresh: bool,
        notes: Notes,
    ) -> Result<Self> {
        let mut output = Self {
            folder: Folder::open(path, notes)?,
            is_fresh,
        };
        output.folder.ensure_free(&names(path, sweep))?;
        if output.has_table() {
            output.folder.write(RUNNING, |_| Ok(()))?;
        } else {
            output.describe(sweep, plan)?;
        }
        Ok(output)
    }

    pub fn has_table(&self) -> bool {
        self.path().join(SUMMARY).is_file()
    }

    /// Stores the sweep file, and what else tells the run from others.
    fn describe(&mut self, sweep: &Sweep, plan: &Plan) -> Result<()> {
        let folder = &mut self.folder;
        folder.manifest.begin();
        folder.manifest.revisions.clone_from(&plan.revisions);
        folder.manifest.sweep = plan.fingerprint();
        folder.manifest.shard = plan.shard;
        folder
            .manifest
            .programs
            .clone_from(&plan.environment.programs);

        let names = names(folder.path(), sweep);
        folder.claim(&names)?;
        for attachment in &sweep.attachments {
            folder.write(&attachment.name, |file| {
                file.write_all(attachment.text.as_bytes())
            })?;
        }
        if names.iter().any(|it| it == SWEEP) {
            folder.write(SWEEP, |file| file.write_all(sweep.stored_text().as_bytes()))?;
        }
        if !plan.environment.programs.is_empty() {
            folder.write(HOME, |file| {
                file.write_all(plan.environment.home.as_os_str().as_bytes())
            })?;
        }
        folder.remove(|name| {
            name.starts_with(STORED_FOLDER) && !names.iter().any(|kept| kept == name)
        })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn finish(
        mut self,
        sweep: &Sweep,
        plan: &Plan,
        cells: &Cells,
        results: &mut Results,
        pool: &ThreadPool,
        notes: Notes,
    ) -> Result<()> {
        let is_whole = results.is_finished && plan.shard.is_none();
        match previous::keep(&mut self.folder) {
            // With a user's own files in the way, a complete result needs no other beside it.
            Err(Error::Folder(_)) if is_whole => {}
            outcome => outcome?,
        }
        if !self.is_fresh && self.folder.manifest.revisions != plan.revisions {
            keep_outdated_table(&mut self.folder, notes)?;
        }
        self.describe(sweep, plan)?;
        let mut folder = self.folder;
        // A comparison of the earlier table would pass for one of this.
        figure::remove_comparison(folder.path())?;
        folder.write(SUMMARY, |file| file.write_all(results.table.as_bytes()))?;
        pace::store(&folder, &results.rows)?;
        // trials.csv may be huge, and someone who interrupts does not want to wait for it.
        let has_trials = plan.settings.log_trials && results.is_finished;
        if has_trials {
            folder.write(TRIALS, |file| trial_log::write(cells, file))?;
        }
        folder.remove(|name| name == TRIALS && !has_trials)?;
        let figures = if is_whole {
            results.figures_with_notes(notes)
        } else {
            Vec::new()
        };
        results.figure_files = figure::save(&mut folder, &figures, pool, notes)?;
        folder.manifest.status = match results.is_finished {
            true => Status::Complete,
            false => Status::Partial,
        };
        folder.save_manifest()?;
        let _ = std::fs::remove_file(folder.path().join(RUNNING));
        if is_whole {
            previous::discard(&mut folder)?;
        } else if let Some(path) = previous::find(folder.path()) {
            notes(remark!(
                "the last complete result is in {}, until a run completes",
                path.display()
            ));
        }
        Ok(())
    }
}

/// Says so if rows of the stored table are about to be replaced by those of another revision.
fn keep_outdated_table(folder: &mut Folder, notes: Notes) -> Result<()> {
    let path = folder.path().join(SUMMARY);
    let rows = read::summary(&path, folder.manifest.format, &|_| {}).unwrap_or_default();
    let changed = rows
        .iter()
        .flat_map(|row| row.outdated_parts(&folder.manifest.revisions, true));
    let changed = Vec::from_iter(changed.collect::<BTreeSet<_>>()).join(", ");
    if let (Ok(table), false) = (std::fs::read(&path), changed.is_empty()) {
        folder.claim(&[OUTDATED.to_owned()])?;
        folder.write(OUTDATED, |file| file.write_all(&table))?;
        notes(remark!(
            "{} holds trials of another revision (of {changed}). They stay in the journal, and are \
             never mixed with new ones, so the cells that this outdates are computed again. Their table is kept as {OUTDATED}",
            folder.path().display()
        ));
    }
    Ok(())
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
