//! What a log holds for one search. The README beside this file has the format.

use std::collections::{HashMap, VecDeque};

use ksearch_core::MAX_BATCH;

use super::split;
use crate::error::{Error, Result};
use crate::solve::points::{Identity, Points};
use crate::text::{one_line, shortened};

pub const HEADER: &str = "# ksearch answers ";
pub const FORMAT: &str = "2";
/// It is no comment, so that a release which would misread the later lines refuses them.
pub const POINTS: &str = "points: ";
pub const COMMAND: &str = "# command: ";
pub const ITEM: &str = "# item ";
pub const SKIP: &str = "# skip ";
pub const SKIPS_VOID: &str = "# skips void";
pub const SWITCH_COST: &str = "# switch cost: ";

/// The answers and the skips that this search has yet to use.
#[derive(Default)]
pub struct Stored {
    /// For each point, the size and the count of each batch, oldest first.
    batches: HashMap<u64, VecDeque<(u64, u64)>>,
    /// The same for the answers of other commands, which are taken first.
    borrowed: HashMap<u64, VecDeque<(u64, u64)>>,
    /// How often each point was found untestable.
    skips: HashMap<u64, u64>,
    pub switch_cost: Option<f64>,
    /// Whether skips were dropped, which the log must then say.
    pub has_dropped_skips: bool,
}

/// The lines of a log that number the points in one way.
struct Section<'a> {
    identity: &'a str,
    /// `None` if it is no identity that we know.
    numbers: Option<std::ops::RangeInclusive<i128>>,
    /// What turns its numbers into ours, if one sum does.
    shift: Option<i128>,
    /// Our point for each item that it has named.
    items: HashMap<i128, Option<u64>>,
}

impl<'a> Section<'a> {
    fn new(identity: &'a str, points: &Points) -> Self {
        let theirs = Identity::parse(identity);
        Self {
            identity,
            numbers: theirs.map(Identity::numbers),
            shift: theirs.and_then(|it| points.shift_from(it)),
            items: HashMap::new(),
        }
    }

    /// Our point for one of its numbers, if we have that point. `None` if there is no telling.
    fn place(&self, number: i128, points: &Points) -> Option<Option<u64>> {
        match self.shift {
            Some(shift) => Some(points.place(number.saturating_add(shift))),
            None => self.items.get(&number).copied(),
        }
    }
}

impl Stored {
    /// Reads the whole lines of a log, which messages call `name`, for a search that runs
    /// `command`. Only the skips that were made under this `setup` count.
    pub fn parse(
        text: &str,
        name: &str,
        points: &Points,
        command: &str,
        setup: &str,
    ) -> Result<Self> {
        let mut stored = Self::default();
        let mut lines = text.lines().zip(1_u64..);
        let Some((header, _)) = lines.next() else {
            return Ok(stored);
        };
        let mut section = Section::new(identity_in(header, name)?, points);
        let places: HashMap<&str, u64> = points.items().zip(1..).collect();
        let (mut foreign, mut is_own) = (None, false);
        let numbered = |rest: &'_ str, separator| {
            let (number, rest) = rest.split_once(separator)?;
            Some((number.parse::<i128>().ok()?, rest.to_owned()))
        };
        for (line, line_number) in lines {
            if let Some(identity) = line.strip_prefix(POINTS) {
                section = Section::new(identity, points);
            } else if let Some(theirs) = line.strip_prefix(COMMAND) {
                is_own = theirs == command;
            } else if let Some((number, item)) =
                line.strip_prefix(ITEM).and_then(|it| numbered(it, ": "))
            {
                let place = places.get(item.as_str()).copied();
                section
                    .items
                    .extend(points.is_list().then_some((number, place)));
            } else if let Some((number, theirs)) =
                line.strip_prefix(SKIP).and_then(|it| numbered(it, " "))
            {
                let place = section.place(number, points).flatten();
                place
                    .filter(|_| theirs == setup)
                    .into_iter()
                    .for_each(|y| stored.add_skip(y));
            } else if line == SKIPS_VOID {
                stored.skips.clear();
            } else if let Some(cost) = line.strip_prefix(SWITCH_COST) {
                stored.switch_cost = cost
                    .parse()
                    .ok()
                    .filter(|it: &f64| it.is_finite() && *it >= 0.0);
            } else if !line.starts_with('#') && !line.trim().is_empty() {
                let is_theirs = |it: &(i128, _)| {
                    section
                        .numbers
                        .as_ref()
                        .is_none_or(|all| all.contains(&it.0))
                };
                let (number, batch) = answer(line).filter(is_theirs).ok_or_else(|| {
                    Error::Input(format!(
                        "{name}:{line_number}: expected `Y M COUNT` for one of the log's \
                         points; delete this line to keep the rest"
                    ))
                })?;
                match section.place(number, points) {
                    Some(Some(y)) => stored.add(y, batch, is_own),
                    Some(None) => {}
                    None => foreign = Some(section.identity),
                }
            }
        }
        if stored.batches.is_empty() {
            if let Some(theirs) = foreign.filter(|_| !stored.is_borrowing()) {
                return Err(Error::Input(format!(
                    "{name} is the log of other parameters: its points are {}, and this search has {}; use those, or choose another log",
                    shortened(&one_line(theirs), 100),
                    points.identity()
                )));
            }
            // If nothing could be tested, the fault was hardly in the points.
            stored.has_dropped_skips = !std::mem::take(&mut stored.skips).is_empty();
        }
        Ok(stored)
    }

    /// A command borrows only from before its first answer, so that a rerun meets what it met then.
    fn add(&mut self, y: u64, batch: (u64, u64), is_own: bool) {
        if is_own {
            self.batches.entry(y).or_default().push_back(batch);
        } else if self.batches.is_empty() {
            self.borrowed.entry(y).or_default().push_back(batch);
        }
    }

    pub fn is_borrowing(&self) -> bool {
        !self.borrowed.is_empty()
    }

    pub fn drop_borrowed(&mut self) {
        self.borrowed.clear();
    }

    pub fn add_skip(&mut self, y: u64) {
        *self.skips.entry(y).or_default() += 1;
    }

    /// Whether it has held an answer of this search's command at `y`.
    pub fn knows(&self, y: u64) -> bool {
        self.batches.contains_key(&y)
    }

    pub fn has_skips(&self) -> bool {
        !self.skips.is_empty()
    }

    /// Takes one skip at `y`, and says whether there was one.
    pub fn take_skip(&mut self, y: u64) -> bool {
        let left = self.skips.get_mut(&y).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_some()
    }

    pub fn queries(&self) -> u128 {
        self.batches
            .values()
            .chain(self.borrowed.values())
            .flatten()
            .map(|&(size, _)| u128::from(size))
            .sum()
    }

    /// Takes up to `queries` answers at `y`. Returns how many, and how many of those are "≤".
    pub fn take(&mut self, y: u64, queries: u64) -> (u64, u64) {
        let (mut taken, mut at_most) = (0, 0);
        let mut queues = [self.borrowed.get_mut(&y), self.batches.get_mut(&y)];
        while taken < queries
            && let Some(batches) = queues.iter_mut().flatten().find(|it| !it.is_empty())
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
pub fn identity_in<'a>(header: &'a str, name: &str) -> Result<&'a str> {
    let refusal = match header
        .strip_prefix(HEADER)
        .and_then(|it| it.split_once(": "))
    {
        Some(("1" | FORMAT, rest)) => {
            return Ok(rest.split_whitespace().next().unwrap_or_default());
        }
        Some(_) => "is a log of a later format; upgrade ksearch, or choose another log",
        None => "is not a log of ksearch, so it is left alone; choose another file",
    };
    Err(Error::Input(format!("{name} {refusal}")))
}

fn answer(line: &str) -> Option<(i128, (u64, u64))> {
    let [point, size, count] = line
        .split_whitespace()
        .collect::<Vec<_>>()
        .try_into()
        .ok()?;
    let (size, count) = (size.parse().ok()?, count.parse().ok()?);
    ((1..=MAX_BATCH).contains(&size) && count <= size)
        .then_some((point.parse().ok()?, (size, count)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stored_answer_is_given_once_however_it_is_asked_for() {
        let text = "# ksearch answers 2: range=-3..5\n-3 10 4\n5 2 2\n-3 7 6\n";
        for size in 1..20 {
            let mut stored =
                Stored::parse(text, "log", &Points::range(-3, 5).unwrap(), "", "").unwrap();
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
