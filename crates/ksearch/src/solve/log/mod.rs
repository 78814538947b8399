//! `--log`: a store of answers by point. Any search of those points may draw on it, and gets each
//! answer once.

mod split;
mod stored;

use std::collections::{HashSet, VecDeque};
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use self::stored::Stored;
use self::stored::{
    COMMAND, FORMAT, HEADER, ITEM, POINTS, SKIP, SKIPS_VOID, SWITCH_COST, identity_in,
};
use super::command::script::{Policy, Rules};
use super::points::{Name, Points};
use crate::cell::hash;
use crate::error::{Error, IoContext, Result};
use crate::note::Notes;
use crate::store::disk;
use crate::text::one_line;

const MAX_MEBIBYTES: u64 = 256;
/// A signal that is sent to a whole job may reach the command this long before we act on it.
const DOUBT: Duration = Duration::from_secs(2);

pub struct AnswerLog<'a> {
    path: PathBuf,
    points: &'a Points,
    notes: Notes<'a>,
    /// A short hash of all that decides whether a point can be tested.
    setup: String,
    file: File,
    length: u64,
    /// The items that this run has named.
    named: HashSet<u64>,
    /// When each of the latest lines was written, and where it starts.
    recent: VecDeque<(Instant, u64)>,
    was_removed: bool,
}

impl<'a> AnswerLog<'a> {
    /// Opens or creates a log, and returns it with what it holds for these points. `command` and
    /// `rules` tell this search's own answers and skips from others.
    pub fn open(
        path: &Path,
        points: &'a Points,
        command: &str,
        rules: Rules,
        notes: Notes<'a>,
    ) -> Result<(Self, Stored)> {
        let name = path.display().to_string();
        let unusable = || format!("cannot use {name} as a log");
        let refusal = |reason: &str| Err(Error::Input(format!("{name} {reason}")));
        let mut file = File::options()
            .create(true)
            .read(true)
            .append(true)
            .open(path)
            .doing(unusable)?;
        let metadata = file.metadata().doing(unusable)?;
        if !metadata.is_file() {
            return refusal("is not a plain file, so it cannot be a log");
        }
        if metadata.len() > MAX_MEBIBYTES << 20 {
            return refusal(&format!(
                "is larger than the limit of {MAX_MEBIBYTES} MiB; choose another log"
            ));
        }
        if matches!(disk::try_lock(&file), Ok(false)) {
            return refusal(
                "is in use by another search; wait for it to end, or choose another log",
            );
        }
        let mut text = String::new();
        file.read_to_string(&mut text).doing(unusable)?;
        let identity = points.identity().to_string();
        let header = format!("{HEADER}{FORMAT}: {identity}");
        // A kill may have torn the last line, which may be the header.
        let whole = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
        if whole.is_empty() && !header.starts_with(&text) {
            identity_in(&text, &name)?;
        }
        let setup = format!(
            "{command}\n{:?} {:?} {:?}",
            rules.timeout, rules.on_timeout, rules.on_signal
        );
        let setup = format!("{:08x}", hash(setup) as u32);
        let command = with_flags(command, rules);
        let stored = Stored::parse(whole, &name, points, &command, &setup)?;
        let length = whole.len() as u64;
        file.set_len(length).doing(unusable)?;
        let mut log = Self {
            path: path.to_owned(),
            points,
            notes,
            setup,
            file,
            length,
            named: HashSet::new(),
            recent: VecDeque::new(),
            was_removed: false,
        };
        if let Some(first) = whole.lines().next() {
            let last = whole
                .lines()
                .rev()
                .find_map(|line| line.strip_prefix(POINTS));
            if last.unwrap_or(identity_in(first, &name)?) != identity {
                log.write_line(&format!("{POINTS}{identity}"))?;
            }
        } else {
            log.write_line(&header)?;
        }
        if stored.has_dropped_skips {
            log.write_line(SKIPS_VOID)?;
        }
        // Mending a broken oracle changes its command, so that is no reason to refuse the log.
        if stored.is_borrowing() {
            notes(remark!(
                "{name} holds answers of another command; they guide this search, and this command's own must bear the result out"
            ));
        }
        if whole.lines().rev().find_map(|it| it.strip_prefix(COMMAND)) != Some(&command) {
            log.write_line(&format!("{COMMAND}{command}"))?;
        }
        Ok((log, stored))
    }

    pub fn record(&mut self, y: u64, queries: u64, count: u64) -> Result<()> {
        self.write_about(y, &format!("{} {queries} {count}", self.points.number(y)))
    }

    pub fn record_skip(&mut self, y: u64) -> Result<()> {
        self.write_about(
            y,
            &format!("{SKIP}{} {}", self.points.number(y), self.setup),
        )
    }

    pub fn record_switch_cost(&mut self, runs: f64) -> Result<()> {
        self.write_line(&format!("{SWITCH_COST}{runs}"))
    }

    fn write_about(&mut self, y: u64, line: &str) -> Result<()> {
        if let Name::Item(item) = self.points.name(y)
            && self.named.insert(y)
        {
            self.write_line(&format!("{ITEM}{y}: {item}"))?;
        }
        self.forget_settled();
        self.recent.push_back((Instant::now(), self.length));
        self.write_line(line)
    }

    /// Puts the log back if a command has removed it, as `git clean` does.
    pub fn restore(&mut self) -> Result<()> {
        let inode = |it: io::Result<fs::Metadata>| it.map(|it| (it.dev(), it.ino())).ok();
        if inode(fs::metadata(&self.path)) == inode(self.file.metadata()) {
            return Ok(());
        }
        let name = self.path.display().to_string();
        self.file = self.copy().doing(|| {
            format!(
                "the log {name} was removed or replaced during the search, and cannot be put back"
            )
        })?;
        if !std::mem::replace(&mut self.was_removed, true) {
            (self.notes)(warning!(
                "the log {name} was removed during the search, and is put back each time; keep it where the commands do not clean"
            ));
        }
        Ok(())
    }

    fn copy(&mut self) -> io::Result<File> {
        self.path.parent().map(fs::create_dir_all).transpose()?;
        let mut copy = File::options()
            .create_new(true)
            .read(true)
            .append(true)
            .open(&self.path)?;
        // A file system that cannot lock is no reason to lose the answers.
        let _ = disk::try_lock(&copy);
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy)?;
        Ok(copy)
    }

    /// The time since this run's last answer, if it has had one.
    pub fn quiet_for(&self) -> Option<Duration> {
        self.recent.back().map(|(time, _)| time.elapsed())
    }

    /// Removes up to `most` of the last lines, if a signal may have caused them, and says how many.
    /// Good and bad ones go alike, since keeping one kind would bias the rest.
    pub fn withdraw_recent(&mut self, most: usize) -> Result<usize> {
        self.forget_settled();
        let doubtful = self
            .recent
            .split_off(self.recent.len().saturating_sub(most));
        if let Some(&(_, start)) = doubtful.front() {
            self.file.set_len(start).or_cannot("shorten", &self.path)?;
            self.length = start;
        }
        Ok(doubtful.len())
    }

    fn forget_settled(&mut self) {
        let settled = self
            .recent
            .partition_point(|(time, _)| time.elapsed() > DOUBT);
        self.recent.drain(..settled);
    }

    fn write_line(&mut self, line: &str) -> Result<()> {
        let line = format!("{line}\n");
        self.length += line.len() as u64;
        self.file
            .write_all(line.as_bytes())
            .or_cannot("write", &self.path)?;
        match self.restore() {
            // The next run has begun, and has removed the folder again. A later line or the end restores it.
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        }
    }
}

/// The command as the log names it. Flags that make a run bad are part of the test.
fn with_flags(command: &str, rules: Rules) -> String {
    let mut line = one_line(command);
    if rules.on_timeout == Policy::Bad {
        line += &format!(" (--timeout {:?} --on-timeout bad)", rules.timeout);
    }
    if rules.on_signal == Policy::Bad {
        line += " (--on-signal bad)";
    }
    line
}
