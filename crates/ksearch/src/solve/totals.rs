//! What a search has heard so far, and what that suggests.

use std::collections::BTreeMap;

use ksearch_core::audit::Likeliest;
use ksearch_core::{Answer, Heard, Listener, OracleError, Staircase};

use super::points::Points;
use crate::text::number::grouped;

/// A simulation keeps the answers at only so many points.
const MOST_POINTS: usize = 100_000;

/// The answers are those that the solver gets, so they are inverted if the search is.
#[derive(Default)]
pub struct Totals {
    pub queries: u128,
    pub at_most: u128,
    /// The moves to another point, with that to the first.
    pub switches: u64,
    /// The values that the solver has settled on, each with its copies.
    pub found: Vec<(u64, u64)>,
    here: u64,
    /// Whether a simulation has left answers out of `by_point`.
    has_gaps: bool,
    has_tried_the_start: bool,
    /// The number of answers at each point, and how many of them were "≤".
    pub by_point: BTreeMap<u64, (u64, u64)>,
}

impl Totals {
    pub fn arrive(&mut self, y: u64) {
        self.switches += u64::from(std::mem::replace(&mut self.here, y) != y);
        self.has_tried_the_start |= y == 1;
    }

    /// The first point that can be tested, with its answers, once the search has been there.
    pub fn at_the_start(&self) -> Option<(u64, (u64, u64))> {
        let (&y, &answers) = self.by_point.first_key_value()?;
        self.has_tried_the_start.then_some((y, answers))
    }

    pub fn add(&mut self, y: u64, queries: u64, at_most: u64) {
        self.queries += u128::from(queries);
        self.at_most += u128::from(at_most);
        let sums = self.by_point.entry(y).or_default();
        *sums = (
            sums.0.saturating_add(queries),
            sums.1.saturating_add(at_most),
        );
    }

    /// Keeps only the moves.
    pub fn forget_answers(&mut self) {
        *self = Self {
            switches: self.switches,
            here: self.here,
            ..Self::default()
        };
    }

    pub fn elements(&self) -> u64 {
        self.found.iter().map(|it| it.1).sum()
    }

    /// Where the next of the `wanted` elements seems to lie. Once all are found, and only wait for
    /// their audit, it looks at the whole range again.
    pub fn likeliest(&self, n: u64, wanted: Option<u64>) -> Option<Likeliest> {
        if self.has_gaps || self.by_point.is_empty() {
            return None;
        }
        let is_open = wanted.is_none_or(|wanted| self.elements() < wanted);
        let settled: Vec<u64> = self
            .found
            .iter()
            .map(|it| it.0)
            .filter(|_| is_open)
            .collect();
        Staircase::likeliest(n, &self.by_point, &settled)
    }
}

impl Listener for Totals {
    fn hear(&mut self, batches: &[Heard], times: u64) -> Result<(), OracleError> {
        // Each pass after the first makes the moves of the second.
        for repeats in [times.min(1), times.saturating_sub(1)]
            .into_iter()
            .filter(|&it| it > 0)
        {
            let before = self.switches;
            batches.iter().for_each(|batch| self.arrive(batch.point));
            self.switches = before + repeats * (self.switches - before);
        }
        match batches {
            &[
                Heard {
                    point,
                    queries,
                    answer: Answer::Count(count),
                },
            ] if self.by_point.len() < MOST_POINTS => self.add(point, queries, count),
            _ => self.has_gaps = true,
        }
        Ok(())
    }
}

/// Turns a count of bad runs into the solver's count of "≤", or back.
pub fn turned(queries: u64, count: u64, is_inverted: bool) -> u64 {
    if is_inverted { queries - count } else { count }
}

/// "0.25 (5 of 20)": the share of bad runs.
pub fn share(queries: u64, at_most: u64, is_inverted: bool) -> String {
    let bad = turned(queries, at_most, is_inverted);
    match queries {
        0 => "unknown".to_owned(),
        _ => format!(
            "{:.2} ({} of {})",
            bad as f64 / queries as f64,
            grouped(bad.into()),
            grouped(queries.into())
        ),
    }
}

/// Two lines: the range, and its rates.
pub fn describe(likeliest: &Likeliest, points: &Points, is_inverted: bool) -> String {
    let places = match likeliest.places.map(|y| points.name(y)) {
        [first, _] if likeliest.places[0] == likeliest.places[1] => first.to_string(),
        [first, last] => format!("{first} to {last}"),
    };
    let moves = if is_inverted { "falls" } else { "rises" };
    let [from, to] = likeliest
        .sides
        .map(|(queries, at_most)| share(queries, at_most, is_inverted));
    let rates = match likeliest.rises {
        0 => format!("the rate goes from {from} to {to}, which may be chance"),
        1 => format!("the rate {moves} there from {from} to {to}"),
        _ => format!("the rate {moves} there gradually or in several steps, from {from} to {to}"),
    };
    format!("likeliest, not certified: {places}\n  {rates}")
}
