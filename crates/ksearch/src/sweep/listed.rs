//! A family's secrets, as its block or a file lists them.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ksearch_core::{Problem, SecretList};

use super::secrets_file;
use super::source::Field;
use crate::error::{Error, Result};
use crate::note::Notes;
use crate::text::{counted, decode, number};

/// The folder of a result that holds its copies of secrets files.
pub const STORED_FOLDER: &str = "families";
const MAX_VALUES: usize = 1 << 24;

/// A secrets file, for the result folder to keep.
#[derive(Clone, Debug)]
pub struct Attachment {
    /// Relative to the result folder.
    pub name: String,
    pub text: String,
    /// Where the sweep file names it.
    pub mention: Range<usize>,
}

pub struct Listed<'a> {
    /// The block's `secrets` or its `file`.
    field: Field<'a>,
    pub attachment: Option<Attachment>,
    by_size: BTreeMap<u64, SameSize>,
}

/// The secrets of one size.
struct SameSize {
    /// One secret after the other, each ascending. All cells share them.
    values: Arc<Vec<u64>>,
    largest: u64,
}

/// The secrets that fit one n and k.
pub struct Fitting {
    pub list: SecretList,
    pub count: usize,
    /// One to a line.
    pub text: String,
}

impl<'a> Listed<'a> {
    pub fn of_secrets(field: &Field<'a>) -> Result<Self> {
        Self::new(field, None, &|_| {})
    }

    pub fn of_file(field: &Field<'a>, family: &str, home: &Path, notes: Notes) -> Result<Self> {
        let (given, name) = (field.verbatim()?, format!("{STORED_FOLDER}/{family}.txt"));
        // A result folder that has been moved still has its own copy.
        let path = [given, &name]
            .map(|it| home.join(it))
            .into_iter()
            .find(|it| it.is_file());
        let Some(path) = path else {
            return Err(field.error(format!(
                "there is no file {given:?} beside the sweep file; give its path from there"
            )));
        };
        let text = decode::read(&path, secrets_file::MAX_MEBIBYTES, notes)
            .map_err(|error: Error| field.error(error))?;
        let mention = field.value_span();
        let listed = Self::new(
            field,
            Some(Attachment {
                name,
                text,
                mention,
            }),
            notes,
        )?;
        if listed.by_size.is_empty() {
            return Err(field.error(format!(
                "{given} holds no secret; write one to a line, as in 3 10"
            )));
        }
        Ok(listed)
    }

    fn new(field: &Field<'a>, attachment: Option<Attachment>, notes: Notes) -> Result<Self> {
        let mut listed = Self {
            field: field.clone(),
            attachment,
            by_size: BTreeMap::new(),
        };
        let mut by_size: BTreeMap<u64, Vec<u64>> = BTreeMap::new();
        let (mut secrets, mut values, mut counts_rows) = (0, 0, true);
        listed.each_secret(|secret| {
            (secrets, values) = (secrets + 1, values + secret.len());
            if values > MAX_VALUES {
                return Err(
                    "the secrets up to here have more than 2^24 values, which is the \
                     limit; keep a sample of them"
                        .to_owned(),
                );
            }
            counts_rows &= secret.len() > 1 && secret[0] == secrets;
            let all = by_size.entry(secret.len() as u64).or_default();
            let start = all.len();
            all.extend(secret);
            all[start..].sort_unstable();
            Ok(())
        })?;
        if counts_rows && secrets > 1 && listed.attachment.is_some() {
            notes(remark!(
                "the first column of {} counts 1, 2, …, and is read as a value of each secret; if it numbers the rows, remove it",
                field.verbatim()?
            ));
        }
        for (size, values) in by_size {
            let (largest, values) = (values.iter().copied().max().unwrap_or(0), Arc::new(values));
            listed.by_size.insert(size, SameSize { values, largest });
        }
        Ok(listed)
    }

    /// Reads the secrets as they were written. A complaint of `visit` is given the secret's place.
    fn each_secret(&self, mut visit: impl FnMut(&[u64]) -> Result<(), String>) -> Result<()> {
        if let Some(Attachment { text, .. }) = &self.attachment {
            let file = self.field.verbatim()?;
            return secrets_file::read(text, visit)
                .map_err(|(line, cause)| self.field.error(format!("{file}:{line}: {cause}")));
        }
        self.field.secrets()?.iter().try_for_each(|secret| {
            let values = secret.each(|value| value.count(1..=Problem::MAX_N))?;
            visit(&values).map_err(|cause| secret.error(cause))
        })
    }

    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        self.by_size.keys().copied()
    }

    /// The n from which on all secrets of size `k` fit.
    pub fn largest(&self, k: u64) -> u64 {
        self.by_size.get(&k).map_or(0, |same| same.largest)
    }

    pub fn fitting(&self, problem: &Problem) -> Option<Fitting> {
        let values = &self.by_size.get(&problem.k())?.values;
        let list = SecretList::among(problem, Arc::clone(values)).ok()?;
        let (mut count, mut text) = (0, String::new());
        for secret in values
            .chunks(problem.k() as usize)
            .filter(|it| it.last() <= Some(&problem.n()))
        {
            for (value, place) in secret.iter().zip(0..) {
                let gap = if place > 0 { " " } else { "\n" };
                write!(text, "{gap}{value}").ok()?;
            }
            count += 1;
        }
        text.remove(0);
        Some(Fitting { list, count, text })
    }

    /// Given each n and k that the family `name` runs at: refuses a secret that is out of range in
    /// every cell of its size, and tells of what else goes unused.
    pub fn account_for_all(&self, name: &str, sizes: &[(u64, u64)], notes: Notes) -> Result<()> {
        let mut ranges: HashMap<u64, (u64, u64)> = HashMap::new();
        for &(n, k) in sizes {
            let (least, most) = ranges.entry(k).or_insert((n, n));
            (*least, *most) = (n.min(*least), n.max(*most));
        }
        if ranges.iter().any(|(&k, &(_, most))| self.largest(k) > most) {
            // Only the text knows the line, and the order of the values.
            self.each_secret(|secret| {
                let k = secret.len() as u64;
                let most = ranges.get(&k).map_or(u64::MAX, |range| range.1);
                match secret.iter().zip(1..).find(|(value, _)| **value > most) {
                    Some((value, element)) => Err(format!(
                        "element {element} is {value}, which is outside [1, n] in the cell \
                         n = {}, k = {k}; change it, or raise n",
                        number::size(most)
                    )),
                    None => Ok(()),
                }
            })?;
        }
        let (mut unused, mut partly_used) = (0, 0);
        for (k, same) in &self.by_size {
            let secrets = same.values.chunks(*k as usize);
            match ranges.get(k) {
                Some((least, _)) => {
                    partly_used += secrets.filter(|it| it.last() > Some(least)).count()
                }
                None => unused += secrets.len(),
            }
        }
        for (count, which) in [
            (unused, "of a size that no cell has"),
            (partly_used, "that the cells of smaller n leave out"),
        ] {
            if count > 0 {
                notes(remark!("`{name}` has {} {which}", counted(count, "secret")));
            }
        }
        Ok(())
    }
}
