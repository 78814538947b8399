//! manifest.json: the format version, the state of the run, and the files that are ksearch's own.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::cell::Revisions;
use crate::error::{Error, IoContext, Result};

pub const NAME: &str = "manifest.json";
pub const FORMAT: u64 = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// A run has not written all its files.
    Running,
    Partial,
    #[default]
    Complete,
}

/// One of several parts of a sweep's trials, which may run anywhere and be merged.
///
/// ```
/// let shard: ksearch::Shard = "1/4".parse()?;
/// assert_eq!(Some(shard), ksearch::Shard::new(1, 4));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Shard {
    index: u32,
    count: u32,
}

#[derive(Deserialize)]
struct Unchecked {
    index: u32,
    count: u32,
}

impl TryFrom<Unchecked> for Shard {
    type Error = &'static str;

    fn try_from(it: Unchecked) -> Result<Self, Self::Error> {
        Self::new(it.index, it.count).ok_or("no such shard")
    }
}

impl Shard {
    /// Part `index` of `count`, counted from 0. `None` unless `index` is less than `count`.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (index < count).then_some(Self { index, count })
    }

    /// Which part it is.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many parts there are.
    pub fn count(self) -> u32 {
        self.count
    }

    /// This shard's trials of the cell at `place`. The slices rotate from cell to cell, which
    /// evens out the remainders. A cell that must stay whole falls to one shard.
    pub(crate) fn trials(
        self,
        place: usize,
        trials: u64,
        stays_whole: bool,
    ) -> std::ops::Range<u64> {
        let count = u128::from(self.count);
        let slice = (u128::from(self.index) + place as u128) % count;
        if stays_whole {
            return 0..if slice == 0 { trials } else { 0 };
        }
        let edge = |slice: u128| (u128::from(trials) * slice / count) as u64;
        edge(slice)..edge(slice + 1)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text
            .split_once('/')
            .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let shard = parts.and_then(|(index, count)| Self::new(index, count));
        shard.ok_or_else(|| Error::Input("write I/N with I from 0 to N−1, as in 0/4".to_owned()))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    tool: String,
    pub format: u64,
    pub status: Status,
    /// A hash of everything that decides summary.csv.
    pub sweep: String,
    pub shard: Option<Shard>,
    /// The fingerprint of each external solver, by label.
    pub programs: BTreeMap<String, String>,
    /// Of the code that made the trials in summary.csv.
    #[serde(default = "Revisions::of_format_1")]
    pub revisions: Revisions,
    pub files: BTreeSet<String>,
}

impl Default for Manifest {
    fn default() -> Self {
        Self {
            tool: "ksearch".to_owned(),
            format: FORMAT,
            status: Status::default(),
            sweep: String::new(),
            shard: None,
            programs: BTreeMap::new(),
            revisions: Revisions::current(),
            files: BTreeSet::new(),
        }
    }
}

impl Manifest {
    /// Marks the start of a run, which brings the folder to the current format.
    pub fn begin(&mut self) {
        self.format = FORMAT;
        self.status = Status::Running;
    }

    pub fn write(&self, file: &mut dyn std::io::Write) -> std::io::Result<()> {
        writeln!(file, "{}", serde_json::to_string_pretty(self)?)
    }

    /// `None` if the folder has no manifest, a damaged one, or another program's.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        if !path.is_file() {
            return Ok(None);
        }
        let bytes = std::fs::read(&path).or_cannot("read", &path)?;
        let value: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        if value["tool"] != "ksearch" {
            return Ok(None);
        }
        if let Some(format) = value["format"].as_u64().filter(|&format| format > FORMAT) {
            return Err(Error::Folder(format!(
                "{} has format version {format}, and this ksearch reads up to {FORMAT}; upgrade ksearch",
                path.display()
            )));
        }
        Ok(serde_json::from_slice(&bytes).ok())
    }
}
