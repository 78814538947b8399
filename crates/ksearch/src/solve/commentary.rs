//! Tells the user what is known while a real search runs.

use std::time::{Duration, Instant};

use super::points::Points;
use super::totals::{Totals, describe, share};
use crate::note::Notes;
use crate::text::counted;

/// The likeliest range is worked out again after this long, or after a tenth more answers.
const INTERVAL: Duration = Duration::from_millis(200);
/// So many bad runs at the first point are no accident.
const BAD_AT_THE_START: u64 = 5;
/// With this many more rises than steps to find, the rate is taken to rise gradually.
const SPARE_RISES: u64 = 2;

/// Receives the share of a search that is done, if that is known, and a few lines on its state.
pub type Status<'a> = &'a dyn Fn(Option<f64>, String);

pub struct Commentary<'a> {
    pub points: &'a Points,
    pub is_inverted: bool,
    /// The number of elements to find, if it is given.
    pub wanted: Option<u64>,
    /// `None` if the rates are not given.
    pub expected_queries: Option<f64>,
    pub notes: Notes<'a>,
    pub status: Status<'a>,
    pub said: Said,
}

#[derive(Default)]
pub struct Said {
    /// When the likeliest range was worked out, and after how many answers.
    last: Option<(Instant, u128)>,
    likeliest: String,
    of_the_start: bool,
    of_a_slope: bool,
}

impl Commentary<'_> {
    pub fn update(&mut self, tally: &Totals) {
        let is_due = |(time, queries): (Instant, u128)| {
            time.elapsed() > INTERVAL || tally.queries > queries + queries / 10
        };
        if self.said.last.is_none_or(is_due) {
            self.look(tally);
            self.said.last = Some((Instant::now(), tally.queries));
        }
        let share = self
            .expected_queries
            .map(|all| (tally.queries as f64 / all).min(0.99));
        (self.status)(
            share,
            format!(
                "{}, {}, {} found{}",
                counted(tally.queries, "run"),
                counted(tally.switches, "move"),
                counted(tally.elements(), "element"),
                self.said.likeliest
            ),
        );
    }

    pub fn found(&self, value: u64, copies: u64) {
        let repeats = match copies {
            1 => String::new(),
            _ => format!(", {copies} times"),
        };
        let caveat = self
            .expected_queries
            .map_or("", |_| " (not yet checked against the model)");
        (self.notes)(news!("found {}{repeats}{caveat}", self.points.name(value)));
    }

    /// Works out the likeliest range, and warns once of each sign that the search will be long.
    fn look(&mut self, tally: &Totals) {
        let Some(likeliest) = tally.likeliest(self.points.n(), self.wanted) else {
            return;
        };
        let words = describe(&likeliest, self.points, self.is_inverted);
        self.said.likeliest = format!("\n{words}");
        if self.expected_queries.is_some() {
            return;
        }
        if let Some((y, (queries, at_most))) = tally.at_the_start()
            && at_most >= BAD_AT_THE_START
            && tally.found.is_empty()
            && !std::mem::replace(&mut self.said.of_the_start, true)
        {
            let (does, other_way) = match self.is_inverted {
                true => ("passes", "is no fix and needs no --invert"),
                false => ("fails", "is a fix and needs --invert"),
            };
            (self.notes)(remark!(
                "the first point {does} too: the rate at {} is {}. If it should not, the change lies before the range, or it {other_way}",
                self.points.name(y),
                share(queries, at_most, self.is_inverted)
            ));
        }
        if self
            .wanted
            .is_some_and(|wanted| likeliest.rises as u64 >= wanted + SPARE_RISES)
            && !std::mem::replace(&mut self.said.of_a_slope, true)
        {
            (self.notes)(remark!(
                "the change seems to be spread over many points, so there may be no step to certify; Ctrl-C ends the search with what is known\n{words}"
            ));
        }
    }
}
