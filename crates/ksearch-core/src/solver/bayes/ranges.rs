//! Where the search looks for each element: anywhere, or where a family can put it.

use crate::{Family, Problem};

/// Each method takes the number of elements that come before the one in question.
pub(super) struct Ranges {
    n: u64,
    k: u64,
    /// The starts of the family's intervals, and their ends, each sorted. Empty without a family.
    lows: Vec<u64>,
    highs: Vec<u64>,
}

impl Ranges {
    pub fn whole(problem: &Problem) -> Self {
        Self {
            n: problem.n(),
            k: problem.k(),
            lows: Vec::new(),
            highs: Vec::new(),
        }
    }

    /// `None` for a family that does not draw each element from an interval, or rules nothing out.
    pub fn of(problem: &Problem, family: &Family) -> Option<Self> {
        let intervals = family.intervals(problem)?;
        if intervals.iter().all(|it| *it == (1..=problem.n())) {
            return None;
        }
        let (lows, mut highs): (_, Vec<u64>) =
            intervals.iter().map(|it| (*it.start(), *it.end())).unzip();
        highs.sort_unstable();
        Some(Self {
            lows,
            highs,
            ..Self::whole(problem)
        })
    }

    pub fn are_told(&self) -> bool {
        !self.lows.is_empty()
    }

    pub fn low(&self, before: u64) -> u64 {
        self.lows.get(before as usize).copied().unwrap_or(1)
    }

    pub fn high(&self, before: u64) -> u64 {
        self.highs.get(before as usize).copied().unwrap_or(self.n)
    }

    /// How many elements, from this one on, can lie in its range.
    pub fn sharing(&self, before: u64) -> u64 {
        let high = self.high(before);
        let too_late = self.lows.len() - self.lows.partition_point(|&low| low <= high);
        self.k - too_late as u64 - before
    }

    /// How many elements have a range that ends by `point`.
    pub fn ended_by(&self, point: u64) -> u64 {
        match point {
            _ if point >= self.n => self.k,
            _ => self.highs.partition_point(|&high| high <= point) as u64,
        }
    }

    /// For each element of a family, the size of its run of ranges that end together.
    pub fn run_lengths(&self) -> impl Iterator<Item = usize> {
        let runs = self.highs.chunk_by(|a, b| a == b);
        runs.flat_map(|run| std::iter::repeat_n(run.len(), run.len()))
    }

    pub fn width(&self, before: u64) -> f64 {
        (self.high(before) - self.low(before) + 1) as f64
    }
}
