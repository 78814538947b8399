//! Which of a cell's trials are done. Runs of trials arrive in any order and are added in trial
//! order, so the cell ends at the same trial however the work was divided.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::cell::{EndedBy, Limits, Tally};

/// A run of trials, and where the journal has them one by one.
#[derive(Clone, Debug)]
pub struct Span {
    pub start: u64,
    pub tally: Tally,
    pub log_offset: Option<u64>,
}

impl Span {
    fn end(&self) -> u64 {
        self.start + self.tally.trials
    }
}

#[derive(Clone, Debug)]
pub struct Coverage {
    pub range: Range<u64>,
    pub limits: Limits,
    /// The limit that has ended the cell.
    reached: Option<EndedBy>,
    /// The unbroken run from the start of the range.
    pub done: Tally,
    pub log_offsets: Vec<u64>,
    /// The trials of the first run, and their queries.
    pub first_run: Option<(u64, u128)>,
    /// The seconds that a search has lately taken.
    pub pace: Option<f64>,
    /// Runs that wait for earlier ones, by their start.
    ahead: BTreeMap<u64, Span>,
}

impl Coverage {
    pub fn new(range: Range<u64>, limits: Limits) -> Self {
        Self {
            range,
            limits,
            reached: None,
            done: Tally::default(),
            log_offsets: Vec::new(),
            pace: None,
            first_run: None,
            ahead: BTreeMap::new(),
        }
    }

    fn next(&self) -> u64 {
        self.range.start + self.done.trials
    }

    pub fn ended_by(&self) -> EndedBy {
        match self.reached {
            Some(limit) => limit,
            None if self.next() == self.range.end => EndedBy::Trials,
            None => EndedBy::Interruption,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.done.trials == 0 && self.ahead.is_empty()
    }

    pub fn is_complete(&self) -> bool {
        self.ended_by() != EndedBy::Interruption
    }

    /// The share of the cell that is done.
    pub fn share(&self) -> f64 {
        let by_failures = self
            .limits
            .max_failures
            .map_or(0.0, |most| self.done.failures as f64 / most as f64);
        if self.is_complete() {
            1.0
        } else {
            by_failures.max(self.done.trials as f64 / (self.range.end - self.range.start) as f64)
        }
    }

    /// Whether `span` lies within what is still needed.
    pub fn wants(&self, span: &Span) -> bool {
        !self.is_complete() && span.start >= self.next() && span.end() <= self.range.end
    }

    /// Takes in `span` if it is of use. One that was stored under other limits may not be.
    pub fn offer(&mut self, span: Span) {
        if !self.wants(&span) {
            return;
        }
        self.ahead.insert(span.start, span);
        loop {
            let next = self.next();
            let Some(span) = self
                .ahead
                .first_entry()
                .filter(|first| *first.key() <= next)
                .map(|first| first.remove())
            else {
                break;
            };
            if self.wants(&span) && self.limits.admit(&self.done, &span.tally) {
                self.first_run
                    .get_or_insert((span.tally.trials, span.tally.queries.as_u128()));
                self.done.append(&span.tally);
                self.reached = self.limits.reached_by(&self.done);
                self.log_offsets.extend(span.log_offset);
            }
        }
        // An emptied map keeps its first node, which adds up over many cells.
        if self.is_complete() || self.ahead.is_empty() {
            self.ahead = BTreeMap::new();
        }
    }

    /// The end of the trials that are known to be needed.
    pub fn horizon(&self) -> u64 {
        let horizon = self.limits.horizon(self.done.trials);
        horizon.map_or(self.range.end, |it| it.min(self.range.end))
    }

    /// The first trials that are neither done nor among `taken`.
    pub fn first_gap(&self, taken: &[Range<u64>]) -> Option<Range<u64>> {
        let mut busy: Vec<_> = self
            .ahead
            .values()
            .map(|span| span.start..span.end())
            .chain(taken.iter().cloned())
            .collect();
        busy.sort_by_key(|range| range.start);
        let mut gap = self.next()..self.horizon();
        for range in busy {
            if range.start > gap.start {
                gap.end = gap.end.min(range.start);
                break;
            }
            // A run that overlaps an earlier one will be dropped, so it covers nothing.
            if range.start == gap.start {
                gap.start = range.end;
            }
        }
        (self.reached.is_none() && !gap.is_empty()).then_some(gap)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cell::{Confirm, Ending, Trial};

    fn span(failed: &[bool], range: Range<u64>) -> Span {
        let mut tally = Tally::default();
        for trial in range.clone() {
            let ending = if failed[trial as usize] {
                Ending::Wrong
            } else {
                Ending::Solved
            };
            tally.add(
                &Trial {
                    ending,
                    queries: (40 + trial * trial % 37).into(),
                    rounds: trial,
                    returned: Vec::new(),
                },
                0.0,
            );
        }
        Span {
            start: range.start,
            tally,
            log_offset: None,
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(1000))]

        #[test]
        fn any_stored_runs_lead_to_the_same_total(
            failed in prop::collection::vec(any::<bool>(), 160),
            stored in prop::collection::vec((0_u64..120, 1_u64..40), 0..12),
            trials in 1_u64..150,
            max_failures in prop::option::of(1_u64..75),
            precision in prop::option::of(0.03..0.05),
            count in prop::option::of((0.3..0.7, 1_u64..150)),
        ) {
            let confirm = count.map(|(rate, from)| Confirm { rate, from: from.min(trials), most: trials });
            let limits = Limits { max_failures, precision, confirm };
            let mut coverage = Coverage::new(0..trials, limits);
            for (start, length) in stored {
                coverage.offer(span(&failed, start..start + length));
            }
            while let Some(gap) = coverage.first_gap(&[]) {
                coverage.offer(span(&failed, gap.start..gap.start + 1));
            }
            let mut one_by_one = Tally::default();
            while one_by_one.trials < trials && limits.reached_by(&one_by_one).is_none() {
                one_by_one.append(&span(&failed, one_by_one.trials..one_by_one.trials + 1).tally);
            }
            prop_assert!(coverage.is_complete());
            prop_assert_eq!(coverage.done, one_by_one);
        }
    }
}
