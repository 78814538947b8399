//! `--log`: a store of answers by point. Any search of the same points may draw on it, and gets
//! each answer once.

mod split;

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ksearch_core::MAX_BATCH;

use super::points::Points;
use crate::disk;
use crate::error::{Error, IoContext, Notes, Result};
use crate::text::{one_line, shortened};

const HEADER: &str = "# ksearch answers ";
const FORMAT: &str = "2";
const COMMAND: &str = "# command: ";
const MAX_MEBIBYTES: u64 = 256;
/// A signal that is sent to a whole job may reach the command this long before we act on it.
const DOUBT: Duration = Duration::from_secs(2);

/// The answers of earlier runs that this one has not used.
#[derive(Default)]
pub struct Stored {
    /// For each point, the size and the count of each batch, oldest first.
    batches: HashMap<u64, VecDeque<(u64, u64)>>,
}

impl Stored {
    /// Reads the whole lines of a log, which messages call `name`.
    pub fn parse(text: &str, name: &str, points: &Points) -> Result<Self> {
        let mut stored = Self::default();
        for (line, number) in text.lines().zip(1_u64..) {
            if number == 1 {
                check_header(line, name, points)?;
            } else if !line.starts_with('#') && !line.trim().is_empty() {
                let (y, batch) = answer(line, points).ok_or_else(|| {
                    Error::Input(format!(
                        "{name}:{number}: expected `Y M COUNT` for one of these points; delete this line to keep the rest"
                    ))
                })?;
                stored.batches.entry(y).or_default().push_back(batch);
            }
        }
        Ok(stored)
    }

    pub fn queries(&self) -> u128 {
        self.batches
            .values()
            .flatten()
            .map(|&(size, _)| u128::from(size))
            .sum()
    }

    /// Takes up to `queries` answers at `y`. Returns how many, and how many of those are "≤".
    pub fn take(&mut self, y: u64, queries: u64) -> (u64, u64) {
        let (mut taken, mut at_most) = (0, 0);
        let Some(batches) = self.batches.get_mut(&y) else {
            return (0, 0);
        };
        while taken < queries
            && let Some((size, count)) = batches.pop_front()
        {
            let part = size.min(queries - taken);
            let mut drawn = count;
            if part < size {
                // The seed differs for each split, and the same search splits alike each time.
                drawn = split::draw(size, count, part, &format!("{y} {} {size}", batches.len()));
                batches.push_front((size - part, count - drawn));
            }
            taken += part;
            at_most += drawn;
        }
        (taken, at_most)
    }
}

/// Format 1 goes on to give the other parameters of its search, which bind no later one.
fn check_header(line: &str, name: &str, points: &Points) -> Result<()> {
    let ours = points.identity();
    let refusal = match line.strip_prefix(HEADER).and_then(|it| it.split_once(": ")) {
        Some(("1" | FORMAT, rest)) => match rest.split_whitespace().next().unwrap_or_default() {
            theirs if theirs == ours => return Ok(()),
            theirs => format!(
                "is the log of other parameters: its points are {}, and this search has {ours}; use those, or choose another log",
                shortened(&one_line(theirs), 100)
            ),
        },
        Some(_) => "is a log of a later format; upgrade ksearch, or choose another log".to_owned(),
        None => "is not a log of ksearch, so it is left alone; choose another file".to_owned(),
    };
    Err(Error::Input(format!("{name} {refusal}")))
}

fn answer(line: &str, points: &Points) -> Option<(u64, (u64, u64))> {
    let [point, size, count] = line
        .split_whitespace()
        .collect::<Vec<_>>()
        .try_into()
        .ok()?;
    let (size, count) = (size.parse().ok()?, count.parse().ok()?);
    let y = points.place(point.parse().ok()?)?;
    ((1..=MAX_BATCH).contains(&size) && count <= size).then_some((y, (size, count)))
}

pub struct AnswerLog<'a> {
    path: PathBuf,
    points: &'a Points,
    file: File,
    length: u64,
    pub stored: Stored,
    /// When each of the latest lines was written, and where it starts.
    recent: VecDeque<(Instant, u64)>,
}

impl<'a> AnswerLog<'a> {
    /// Opens or creates the log of these points.
    pub fn open(path: &Path, points: &'a Points, command: &str, notes: Notes) -> Result<Self> {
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
        let header = format!("{HEADER}{FORMAT}: {}", points.identity());
        // A kill may have torn the last line, which may be the header.
        let whole = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
        if whole.is_empty() && !header.starts_with(&text) {
            check_header(&text, &name, points)?;
        }
        let stored = Stored::parse(whole, &name, points)?;
        let length = whole.len() as u64;
        file.set_len(length).doing(unusable)?;
        let mut log = Self {
            path: path.to_owned(),
            points,
            file,
            length,
            stored,
            recent: VecDeque::new(),
        };
        if whole.is_empty() {
            log.write_line(&header)?;
        }
        // Mending a broken oracle changes its command, so that is no reason to refuse the log.
        let command = format!("{COMMAND}{}", one_line(command));
        let last_command = whole.lines().rfind(|line| line.starts_with(COMMAND));
        if last_command != Some(&command) {
            if last_command.is_some() && log.stored.queries() > 0 {
                notes(format!(
                    "note: {name} was recorded with another command; its answers hold only if the hidden values are the same"
                ));
            }
            log.write_line(&command)?;
        }
        Ok(log)
    }

    pub fn record(&mut self, y: u64, queries: u64, count: u64) -> Result<()> {
        self.forget_settled();
        self.recent.push_back((Instant::now(), self.length));
        self.write_line(&format!("{} {queries} {count}", self.points.number(y)))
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
            .or_cannot("write", &self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stored_answer_is_given_once_however_it_is_asked_for() {
        let text = "# ksearch answers 2: range=-3..5\n-3 10 4\n5 2 2\n-3 7 6\n";
        for size in 1..20 {
            let mut stored = Stored::parse(text, "log", &Points::range(-3, 5).unwrap()).unwrap();
            let parts: Vec<_> = (0..20).map(|_| stored.take(1, size)).collect();
            assert!(
                parts
                    .iter()
                    .all(|&(taken, count)| count <= taken && taken <= size)
            );
            assert_eq!(
                parts
                    .iter()
                    .fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1)),
                (17, 10)
            );
            assert_eq!(stored.queries(), 2);
        }
    }
}
