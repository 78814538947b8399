//! The points of a search as the user has them. Solvers know them as 1 to n.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use ksearch_core::Problem;
use serde::Serialize;

use crate::cell::hash;
use crate::error::{Error, Result};
use crate::text::shell_word;

const LONGEST_ITEM: usize = 4096;

#[derive(Clone, Debug)]
pub struct Points {
    /// The number of point 1. In a list it is 1.
    first: i128,
    n: u64,
    /// Empty unless the points are a list.
    items: Vec<String>,
}

/// One point, by the user's name for it. It is shown as a word of the shell.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Name<'a> {
    Number(i128),
    Item(&'a str),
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
                items: Vec::new(),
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
            if let Some(earlier) = lines_of.insert(item, line) {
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
            items,
        })
    }

    pub fn n(&self) -> u64 {
        self.n
    }

    pub fn is_list(&self) -> bool {
        !self.items.is_empty()
    }

    /// The name of `y`, which is from 1 to n.
    pub fn name(&self, y: u64) -> Name<'_> {
        match self.items.get(y as usize - 1) {
            Some(item) => Name::Item(item),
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

    /// One word that tells these points from any others.
    pub fn identity(&self) -> String {
        if self.is_list() {
            format!("list={}:{:032x}", self.n, hash(self.items.join("\n")))
        } else if self.first == 1 {
            format!("n={}", self.n)
        } else {
            format!("range={}..{}", self.first, self.number(self.n))
        }
    }
}
