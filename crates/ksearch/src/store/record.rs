//! One line of the journal: a checksum, then a run of trials or a cell's tuned constants.

use std::fmt::{Display, Write};
use std::str::FromStr;

use ksearch_core::estimate::tilted::Failures;
use ksearch_core::estimate::{LnEstimate, LogSum, Scores};

use super::coverage::Span;
use crate::cell::{Ending, Evidence, Histogram, Key, Probed, Sample, Tally, Trial, Tuned};

#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    /// Trials from number `start` on. `log` holds each of them, or nothing.
    Trials {
        key: Key,
        start: u64,
        tally: Box<Tally>,
        log: Vec<Trial>,
    },
    Sample {
        key: Key,
        sample: Sample,
    },
    /// All earlier records of the cell are of other code.
    Reset {
        key: Key,
    },
    Tuned {
        key: Key,
        found: Tuned,
    },
}

impl Record {
    pub fn key(&self) -> Key {
        match self {
            Self::Trials { key, .. }
            | Self::Tuned { key, .. }
            | Self::Sample { key, .. }
            | Self::Reset { key } => *key,
        }
    }

    /// Its trials, if it has any. The journal has it at `offset`.
    pub fn span(&self, offset: u64) -> Option<Span> {
        let Self::Trials {
            start, tally, log, ..
        } = self
        else {
            return None;
        };
        Some(Span {
            start: *start,
            tally: tally.as_ref().clone(),
            log_offset: (!log.is_empty()).then_some(offset),
        })
    }

    #[must_use]
    pub fn under(mut self, other: Key) -> Self {
        let (Self::Trials { key, .. }
        | Self::Tuned { key, .. }
        | Self::Sample { key, .. }
        | Self::Reset { key }) = &mut self;
        *key = other;
        self
    }

    /// The line, with its end.
    pub fn encode(&self) -> String {
        let Key(key) = self.key();
        let body = match self {
            Self::Reset { .. } => format!("R {key:x}"),
            Self::Sample { sample, .. } => {
                let mut body = format!("S {key:x}");
                push(
                    &mut body,
                    &[or_dash(&sample.nondeterminism), &sample.secrets],
                );
                push_list(&mut body, &sample.searches);
                body
            }
            Self::Tuned { found, .. } => {
                let (mut body, probed) = (format!("D {key:x}"), &found.probed);
                push(&mut body, &[or_dash(&found.status), &probed.gains_beyond]);
                push_list(&mut body, &found.values);
                let error = found.certified.map(|it| [it.value, it.low, it.high]);
                push_list(&mut body, error.as_slice().as_flattened());
                push_list(&mut body, probed.cost_at_delta.as_slice().as_flattened());
                push_list(&mut body, probed.safe_values.as_slice().as_flattened());
                body
            }
            Self::Trials {
                start, tally, log, ..
            } => {
                let mut body = format!("W {key:x} {start}");
                write_tally(&mut body, tally);
                for trial in log {
                    push(
                        &mut body,
                        &[&(trial.ending as u8), &trial.queries, &trial.rounds],
                    );
                    push_list(&mut body, &trial.returned);
                }
                body
            }
        };
        format!("{:08x} {body}\n", crc32fast::hash(body.as_bytes()))
    }

    /// `None` for a line that is torn, damaged or senseless.
    pub fn decode(line: &[u8]) -> Option<Self> {
        let (checksum, body) = std::str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        if u32::from_str_radix(checksum, 16).ok()? != crc32fast::hash(body.as_bytes()) {
            return None;
        }
        let mut words = Words(body.split(' ').peekable());
        let (kind, key) = (
            words.0.next()?,
            Key(u128::from_str_radix(words.0.next()?, 16).ok()?),
        );
        match kind {
            "C" | "X" => {
                // The word of an `X` is why the cell has no value.
                let values = words.0.skip(usize::from(kind == "X"));
                let positive = |word: &str| {
                    word.parse()
                        .ok()
                        .filter(|it: &f64| it.is_finite() && *it > 0.0)
                };
                let found = Tuned {
                    values: values.map(positive).collect::<Option<_>>()?,
                    ..Tuned::default()
                };
                Some(Self::Tuned { key, found })
            }
            "D" => {
                let (status, gains_beyond) = (words.next(), words.next()?);
                let found = Tuned {
                    status,
                    values: words.list(|it| it.next().filter(|it: &f64| it.is_finite()))?,
                    certified: words.numbers()?.map(|[value, low, high]| LnEstimate {
                        value,
                        low,
                        high,
                    }),
                    probed: Probed {
                        cost_at_delta: words.numbers()?,
                        safe_values: words.numbers()?,
                        gains_beyond,
                    },
                };
                Some(Self::Tuned { key, found })
            }
            "R" => Some(Self::Reset { key }),
            "S" => {
                let sample = Sample {
                    nondeterminism: words.next(),
                    secrets: words.next()?,
                    searches: words.list(Words::next)?,
                };
                Some(Self::Sample { key, sample })
            }
            "T" => words.trials(key, Format::First),
            "U" => words.trials(key, Format::Second),
            "V" => words.trials(key, Format::Third),
            "W" => words.trials(key, Format::Fifth),
            _ => None,
        }
    }
}

fn push(body: &mut String, words: &[&dyn Display]) {
    for word in words {
        let _ = write!(body, " {word}");
    }
}

fn push_list(body: &mut String, items: &[impl Display]) {
    push(body, &[&items.len()]);
    items.iter().for_each(|item| push(body, &[item]));
}

fn or_dash(value: &Option<impl Display>) -> &dyn Display {
    value.as_ref().map_or(&"-", |it| it)
}

fn write_tally(body: &mut String, tally: &Tally) {
    let Tally {
        trials,
        failures,
        endless,
        last_failed,
        least_queries,
        most_queries,
        queries,
        squares,
        rounds,
        floors,
        before_failure,
        evidence:
            Evidence {
                scores,
                failures: weighed,
                breakdowns,
                dear_runs,
            },
        histogram,
    } = tally;
    push(
        body,
        &[
            trials,
            failures,
            &u8::from(*last_failed),
            least_queries,
            most_queries,
        ],
    );
    push(
        body,
        &[queries, squares, rounds, floors, endless, &scores.count],
    );
    if scores.count > 0 {
        for LogSum { band, sums } in [scores.sum, scores.squares] {
            push(body, &[&band, &sums[0], &sums[1]]);
        }
        push(body, &[&format!("{:e}", scores.ln_largest)]);
    }
    push_pairs(
        body,
        histogram.bins().iter().map(|(bin, count)| (bin, count)),
    );
    push(body, &[or_dash(before_failure), breakdowns]);
    push(body, &[&weighed.plain, &weighed.tilted]);
    push_pairs(body, weighed.bins.iter());
    push_pairs(body, dear_runs.iter());
}

fn push_pairs(
    body: &mut String,
    pairs: impl ExactSizeIterator<Item = (impl Display, impl Display)>,
) {
    push(body, &[&pairs.len()]);
    pairs.for_each(|(bin, total)| push(body, &[&bin, &total]));
}

/// The first has no scores, no histogram and no wrong outputs, the second no tilted runs, and the
/// third and fourth no dear ones.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Format {
    First,
    Second,
    Third,
    Fifth,
}

struct Words<'a>(std::iter::Peekable<std::str::Split<'a, char>>);

impl Words<'_> {
    fn next<T: FromStr>(&mut self) -> Option<T> {
        self.0.next()?.parse().ok()
    }

    /// A count, and then so many items.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.next::<usize>()?).map(|_| item(self)).collect()
    }

    /// A list of so many numbers, or an empty one.
    fn numbers<const N: usize>(&mut self) -> Option<Option<[f64; N]>> {
        let numbers = self.list(|it| it.next().filter(|it: &f64| !it.is_nan()))?;
        Some(numbers.try_into().ok())
    }

    fn pairs<A: FromStr, B: FromStr>(&mut self) -> Option<Vec<(A, B)>> {
        self.list(|words| Some((words.next()?, words.next()?)))
    }

    fn log_sum(&mut self) -> Option<LogSum> {
        Some(LogSum {
            band: self.next()?,
            sums: [self.next()?, self.next()?],
        })
    }

    fn scores(&mut self) -> Option<Scores> {
        Some(match self.next()? {
            0 => Scores::default(),
            count => Scores {
                count,
                sum: self.log_sum()?,
                squares: self.log_sum()?,
                ln_largest: self.next().filter(|it: &f64| *it < f64::INFINITY)?,
            },
        })
    }

    fn tally(&mut self, format: Format) -> Option<Tally> {
        let mut tally = Tally {
            trials: self.next()?,
            failures: self.next()?,
            last_failed: self.next::<u8>()? == 1,
            least_queries: self.next()?,
            most_queries: self.next()?,
            queries: self.next()?,
            squares: self.next()?,
            rounds: self.next()?,
            floors: self.next()?,
            ..Tally::default()
        };
        if format >= Format::Second {
            tally.endless = self.next()?;
            tally.evidence.scores = self.scores()?;
            tally.histogram = Histogram::from_bins(self.pairs()?)?;
        }
        if format >= Format::Third {
            tally.before_failure = self.next();
            tally.evidence.breakdowns = self.next()?;
            tally.evidence.failures = Failures {
                plain: self.next()?,
                tilted: self.next()?,
                bins: self.pairs()?.into_iter().collect(),
            };
        }
        if format >= Format::Fifth {
            tally.evidence.dear_runs = self.pairs()?.into_iter().collect();
        }
        Some(tally)
    }

    fn trials(&mut self, key: Key, format: Format) -> Option<Record> {
        let start: u64 = self.next()?;
        let tally = Box::new(self.tally(format)?);
        let mut log = Vec::new();
        while self.0.peek().is_some() {
            log.push(Trial {
                ending: *Ending::ALL.get(self.next::<usize>()?)?,
                queries: self.next()?,
                rounds: self.next()?,
                returned: match format {
                    Format::First => Vec::new(),
                    _ => self.list(Self::next)?,
                },
            });
        }
        let is_sound = start.checked_add(tally.trials)? > start
            && tally.failures.max(tally.evidence.scores.count) <= tally.trials
            && [0, tally.trials.into()].contains(&tally.histogram.count())
            && [0, tally.trials].contains(&(log.len() as u64));
        is_sound.then_some(Record::Trials {
            key,
            start,
            tally,
            log,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn record(queries: &[u128]) -> (Tally, Record) {
        let log: Vec<_> = queries
            .iter()
            .map(|&queries| Trial {
                ending: Ending::Wrong,
                queries,
                rounds: 3,
                returned: vec![4, 9],
            })
            .collect();
        let mut tally = Tally::default();
        log.iter().for_each(|trial| tally.add(trial, 1.5));
        tally.evidence.scores.add(-0.3 * queries.len() as f64);
        tally.evidence.add_dear_run(queries[0], 7.0);
        tally.evidence.failures.add(2.0 - queries.len() as f64);
        (
            tally.clone(),
            Record::Trials {
                key: Key(7),
                start: 5,
                tally: tally.into(),
                log,
            },
        )
    }

    #[test]
    fn a_small_spread_survives_totals_past_two_to_the_64() {
        let (tally, _) = record(&[(1 << 80) - 2, 1 << 80, (1 << 80) + 2]);
        assert_eq!(
            (tally.queries_mean(), tally.queries_sd(), tally.floor_mean()),
            ((1_u128 << 80) as f64, 2.0, 1.5)
        );
    }

    proptest! {
        #![proptest_config(crate::text::seeded(2000))]

        #[test]
        fn a_line_reads_back_and_damage_never_changes_it(
            queries in prop::collection::vec(0..1_u128 << 100, 1..5), place: prop::sample::Index, byte: u8,
        ) {
            let (_, record) = record(&queries);
            let mut line = record.encode().into_bytes();
            prop_assert_eq!(Record::decode(&line), Some(record.clone()));
            let place = place.index(line.len());
            prop_assert!(Record::decode(&line[..place]).is_none_or(|read| read == record));
            line[place] = byte;
            prop_assert!(Record::decode(&line).is_none_or(|read| read == record));
        }
    }
}
