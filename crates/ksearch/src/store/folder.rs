//! A result folder, held for writing. It never replaces or deletes a file that is not its own.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::manifest::{self, Manifest};
use crate::error::{Error, IoContext, Result};
use crate::note::Notes;
use crate::store::disk;
use crate::sweep::STORED_FOLDER;
pub use crate::sweep::STORED_NAME as SWEEP;
use crate::sweep::style::Format;
use crate::text::is_word;

pub const SUMMARY: &str = "summary.csv";
/// The table of trials that a later revision has replaced.
pub const OUTDATED: &str = "summary-outdated.csv";
pub const TRIALS: &str = "trials.csv";
pub const FIGURES: &str = "figures";
pub const JOURNAL: &str = "state/ksearch.journal";
/// Holds the path of the folder that the external solvers ran in.
pub const HOME: &str = "state/ksearch.home";
/// It is there from the start of a run on a folder with a table, until the run has replaced that.
pub const RUNNING: &str = "state/ksearch.running";
pub const PREVIOUS: &str = "previous/";
pub const LOCK: &str = "state/ksearch.lock";
const SCRATCH: &str = "state/ksearch.tmp";

pub struct Folder {
    path: PathBuf,
    pub manifest: Manifest,
    /// Set when the manifest was lost, so that the list of own files is unknown.
    is_recovered: bool,
    /// The system lets go of it when the process ends, however it ends.
    lock: File,
}

/// Closing the file is not enough, since a fork that a solver has made may keep it open.
impl Drop for Folder {
    fn drop(&mut self) {
        disk::unlock(&self.lock);
    }
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn open(path: &Path, notes: Notes) -> Result<Self> {
        let was_run = path.join(JOURNAL).exists();
        if Manifest::read(path)?.is_none() && !was_run && occupied(&path.join(manifest::NAME)) {
            return Err(not_ours(&path.join(manifest::NAME)));
        }
        let lock = lock(path, notes)?;
        let manifest = Manifest::read(path)?;
        let is_recovered = was_run && manifest.is_none();
        if is_recovered {
            let name = path.display();
            notes(remark!(
                "the manifest of {name} is missing or damaged, so it is made anew"
            ));
        }
        let mut manifest = manifest.unwrap_or_default();
        manifest.files.retain(|name| is_own_name(name));
        Ok(Self {
            path: path.to_owned(),
            manifest,
            is_recovered,
            lock,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Fails if someone else's file has one of the `names`.
    pub fn ensure_free(&self, names: &[String]) -> Result<()> {
        for name in names {
            let is_own = self.is_recovered || self.manifest.files.contains(name);
            if !is_own && occupied(&self.path.join(name)) {
                return Err(not_ours(&self.path.join(name)));
            }
        }
        Ok(())
    }

    /// Lists `names` as this folder's own, before they are written, so that a kill orphans none.
    pub fn claim(&mut self, names: &[String]) -> Result<()> {
        self.ensure_free(names)?;
        self.manifest.files.extend(names.iter().cloned());
        self.save_manifest()
    }

    /// Deletes the own files that `is_stale` picks.
    pub fn remove(&mut self, is_stale: impl Fn(&str) -> bool) -> Result<()> {
        let stale = self.manifest.files.iter().filter(|name| is_stale(name));
        for path in stale
            .map(|name| self.path.join(name))
            .filter(|path| occupied(path))
        {
            fs::remove_file(&path).or_cannot("remove", &path)?;
        }
        self.manifest.files.retain(|name| !is_stale(name));
        self.save_manifest()
    }

    pub fn save_manifest(&self) -> Result<()> {
        self.write(manifest::NAME, |file| self.manifest.write(file))
    }

    /// Gives a file a second, claimed name, or a copy where the file system cannot.
    pub fn link(&self, name: &str, second: &str) -> Result<()> {
        let (source, target) = (self.path.join(name), self.path.join(second));
        let parent = fs::create_dir_all(target.parent().unwrap_or(&self.path));
        match parent.and_then(|()| fs::hard_link(source.canonicalize()?, &target)) {
            Ok(()) => Ok(()),
            Err(_) => self.write(second, |file| {
                io::copy(&mut File::open(&source)?, file).map(drop)
            }),
        }
    }

    /// Replaces a claimed file in one step, so that a reader never sees half of it.
    pub fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let (scratch, target) = (self.path.join(SCRATCH), self.path.join(name));
        let _ = fs::remove_file(&scratch);
        let write = || {
            let mut file = BufWriter::new(File::create_new(&scratch)?);
            fill(&mut file)?;
            disk::sync(&file.into_inner()?)?;
            fs::create_dir_all(target.parent().unwrap_or(&self.path))?;
            fs::rename(&scratch, &target)
        };
        write().doing(|| {
            let _ = fs::remove_file(&scratch);
            write_failure(&target)
        })
    }
}

pub(super) fn write_failure(path: &Path) -> String {
    format!(
        "cannot write {}; mend the cause and run the same command again, which keeps the trials so far",
        path.display()
    )
}

fn lock(path: &Path, notes: Notes) -> Result<File> {
    let name = path.display();
    let unusable = || format!("cannot use {name} as a result folder");
    fs::create_dir_all(path.join("state")).doing(unusable)?;
    let lock = File::options()
        .create(true)
        .append(true)
        .open(path.join(LOCK))
        .doing(unusable)?;
    match disk::try_lock(&lock) {
        Ok(true) => {}
        Ok(false) => {
            return Err(Error::Folder(format!(
                "{name} is in use by another ksearch, probably for another run; wait for it to end, or choose another folder"
            )));
        }
        Err(error) => {
            notes(remark!(
                "cannot lock {name} ({error}); do not run two commands on it at once"
            ));
        }
    }
    if !disk::sync(&lock).doing(unusable)? {
        notes(warning!(
            "the file system of {name} cannot force files to the disk, so a power cut may lose the latest trials"
        ));
    }
    Ok(lock)
}

fn occupied(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub(super) fn not_ours(path: &Path) -> Error {
    Error::Folder(format!(
        "{} was not written by ksearch, so it is left alone; move it, or choose another place for the output",
        path.display()
    ))
}

/// A manifest may come from a stranger, so it can list only the names that ksearch uses.
fn is_own_name(name: &str) -> bool {
    let name = match name.strip_prefix(PREVIOUS) {
        Some(manifest::NAME) => return true,
        inner => inner.unwrap_or(name),
    };
    let figure = name
        .strip_prefix("figures/")
        .and_then(|file| file.rsplit_once('.'));
    let is_figure = figure.is_some_and(|(stem, ending)| {
        Format::of_ending(ending).is_some()
            && stem
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    });
    let family = name
        .strip_prefix(STORED_FOLDER)
        .and_then(|rest| rest.strip_prefix('/')?.strip_suffix(".txt"));
    is_figure || family.is_some_and(is_word) || [SUMMARY, OUTDATED, TRIALS, SWEEP].contains(&name)
}
