//! The points of a search as the user has them. Solvers know them as 1 to n.

use std::collections::HashMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;

use ksearch_core::Problem;
use serde::Serialize;

use crate::cell::hash;
use crate::error::{Error, Result};
use crate::text::shell_word;

const LONGEST_ITEM: usize = 4096;
/// The most bytes that are hashed in looking for an earlier list within this one.
const MOST_HASHED: usize = 1 << 26;

#[derive(Clone, Debug)]
pub struct Points {
    /// The number of point 1. In a list it is 1.
    first: i128,
    n: u64,
    /// Empty unless the points are a list. They are not trimmed, since logs know a list by these.
    lines: Vec<String>,
}

/// One point, by the user's name for it. It is shown as a word of the shell.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Name<'a> {
    Number(i128),
    Item(&'a str),
}

impl Name<'_> {
    /// The name as it is, with no quotes.
    pub fn text(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Item(item) => item.to_owned(),
        }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "{number}"),
            Self::Item(item) => formatter.write_str(&shell_word(Path::new(item))),
        }
    }
}

impl Points {
    pub const MAX_LIST_MEBIBYTES: u64 = 64;

    pub fn up_to(n: u64) -> Result<Self> {
        Problem::new(n, 1, 0.5, 0.5)?;
        Self::range(1, n.into())
    }

    pub fn first(&self) -> i128 {
        self.first
    }

    pub fn range(first: i128, last: i128) -> Result<Self> {
        let refusal = |reason| Err(Error::Input(format!("the range {first}..{last} {reason}")));
        match last.abs_diff(first).try_into() {
            _ if last < first => refusal("is empty; put the lower end first"),
            Ok(width @ ..Problem::MAX_N) => Ok(Self {
                first,
                n: width + 1,
                lines: Vec::new(),
            }),
            _ => refusal("has more than 2^62 points; narrow it"),
        }
    }

    /// One point for each line that is not blank. Messages call the text `source`.
    pub fn list(text: &str, source: &str) -> Result<Self> {
        let mut lines_of = HashMap::new();
        let mut items = Vec::new();
        for (item, line) in text
            .lines()
            .zip(1_u64..)
            .filter(|it| !it.0.trim().is_empty())
        {
            let refusal =
                |reason| Err(Error::Input(format!("{source}:{line}: this item {reason}")));
            if item.len() > LONGEST_ITEM {
                return refusal(format!(
                    "is longer than {LONGEST_ITEM} bytes; list a shorter name for it"
                ));
            }
            if let Some(earlier) = lines_of.insert(item.trim(), line) {
                return refusal(format!("is on line {earlier} too; list each point once"));
            }
            items.push(item.to_owned());
        }
        if items.is_empty() {
            return Err(Error::Input(format!(
                "{source} has no items; list one point to a line, oldest first"
            )));
        }
        Ok(Self {
            first: 1,
            n: items.len() as u64,
            lines: items,
        })
    }

    pub fn n(&self) -> u64 {
        self.n
    }

    pub fn is_list(&self) -> bool {
        !self.lines.is_empty()
    }

    /// The name of `y`, which is from 1 to n.
    pub fn name(&self, y: u64) -> Name<'_> {
        match self.lines.get(y as usize - 1) {
            Some(line) => Name::Item(line.trim()),
            None => Name::Number(self.number(y)),
        }
    }

    /// The number of `y` in the range, or its place in the list.
    pub fn number(&self, y: u64) -> i128 {
        self.first + i128::from(y - 1)
    }

    /// The inverse of [`Points::number`].
    pub fn place(&self, number: i128) -> Option<u64> {
        let offset = u64::try_from(number.checked_sub(self.first)?).ok()?;
        (offset < self.n).then(|| offset + 1)
    }

    pub fn items(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(|line| line.trim())
    }

    pub fn identity(&self) -> Identity {
        if self.is_list() {
            Identity::of_list(&self.lines)
        } else {
            Identity::Range(self.first, self.number(self.n))
        }
    }

    /// What to add to the numbers of other points to get ours. Any two ranges agree, and a list
    /// agrees with one that it has grown from at its ends.
    pub fn shift_from(&self, other: Identity) -> Option<i128> {
        let Identity::List(length, _) = other else {
            return (!self.is_list()).then_some(0);
        };
        let spare = self.lines.len().checked_sub(length)?;
        let bytes: usize = self.lines.iter().map(String::len).sum();
        let between = (1..spare).take(MOST_HASHED / (bytes + 1));
        let is_there =
            |&start: &usize| Identity::of_list(&self.lines[start..start + length]) == other;
        [0, spare]
            .into_iter()
            .chain(between)
            .find(is_there)
            .map(|start| start as i128)
    }
}

/// Tells some points from any others. It is shown as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    Range(i128, i128),
    /// Its length and its hash.
    List(usize, u128),
}

impl Identity {
    fn of_list(lines: &[String]) -> Self {
        Self::List(lines.len(), hash(lines.join("\n")))
    }

    pub fn parse(word: &str) -> Option<Self> {
        match word.split_once('=')? {
            ("n", last) => Some(Self::Range(1, last.parse().ok()?)),
            ("range", ends) => {
                let (first, last) = ends.split_once("..")?;
                Some(Self::Range(first.parse().ok()?, last.parse().ok()?))
            }
            ("list", list) => {
                let (length, hash) = list.split_once(':')?;
                Some(Self::List(
                    length.parse().ok()?,
                    u128::from_str_radix(hash, 16).ok()?,
                ))
            }
            _ => None,
        }
    }

    pub fn numbers(self) -> RangeInclusive<i128> {
        match self {
            Self::Range(first, last) => first..=last,
            Self::List(length, _) => 1..=length as i128,
        }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range(1, last) => write!(formatter, "n={last}"),
            Self::Range(first, last) => write!(formatter, "range={first}..{last}"),
            Self::List(length, hash) => write!(formatter, "list={length}:{hash:032x}"),
        }
    }
}
