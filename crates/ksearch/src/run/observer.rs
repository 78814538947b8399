//! What a replay keeps of a search. Only the list of batches, if asked for, grows with it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};

use ksearch_core::math::exp;
use ksearch_core::stats::Coin;
use ksearch_core::{Answer, Heard, Listener, OracleError, Problem, Secret, Trace};
use serde::Serialize;

/// With more points than this open, their least likely stretches are settled, and so many kept.
const OPEN_POINTS: usize = 1 << 14;
const KEPT_STRETCHES: usize = 1 << 10;
/// Between half this many visits and this many are kept for the picture.
const DRAWN_VISITS: usize = 240;

/// One batch of a search: a row of the transcript.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// let replay = ksearch::Replay::new(&results, 1).sweep(&sweep).keep_batches(true);
/// let last = replay.execute(|_| {})?.batches[98];
/// assert_eq!((last.point, last.level, last.count), (99, 2, Some(last.queries)));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Batch {
    /// Where it was asked.
    pub point: u64,
    /// How many queries it held.
    pub queries: u64,
    /// How many were answered "≤". `None` where only a comparison was drawn.
    pub count: Option<u64>,
    /// How many elements of the secret are at most the point.
    pub level: u64,
}

/// Batches that follow each other at one point, perhaps with others between them.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Stretch {
    pub point: u64,
    pub level: u64,
    /// Counted from 1, as the rows of the transcript are.
    pub first_batch: u64,
    pub last_batch: u64,
    pub queries: u64,
    pub count: Option<u64>,
    /// The chance of answers so far from the level, in this direction.
    pub chance: f64,
    /// The middle query of its first batch.
    #[serde(skip)]
    pub first_query: f64,
    /// Whether the answers had more "≤" than the level gives.
    #[serde(skip)]
    pub is_upwards: bool,
}

impl Stretch {
    fn joined(self, next: Self) -> Self {
        Self {
            last_batch: next.last_batch,
            queries: self.queries.saturating_add(next.queries),
            count: self.count.zip(next.count).map(|(a, b)| a.saturating_add(b)),
            ..self
        }
    }
}

/// Page's running sum, which finds the stretch that looks most like the next level on one side.
#[derive(Clone, Copy, Default)]
struct RunningSum {
    current: (f64, Stretch),
    furthest: (f64, Stretch),
}

impl RunningSum {
    fn add(&mut self, evidence: f64, batch: Stretch) {
        self.current = match self.current {
            (sum, stretch) if sum > 0.0 => (sum + evidence, stretch.joined(batch)),
            _ => (evidence, batch),
        };
        if self.current.0 > self.furthest.0 {
            self.furthest = self.current;
        }
    }
}

pub struct Observer {
    problem: Problem,
    secret: Secret,
    pub trace: Trace,
    pub transcript: Option<BufWriter<File>>,
    pub batches: Option<Vec<Batch>>,
    /// Unbroken runs of counted batches at one point, evenly thinned.
    pub visits: Vec<Stretch>,
    seen: Seen,
    /// Downwards and upwards, by point.
    sums: HashMap<u64, [RunningSum; 2]>,
    settled: Vec<Stretch>,
    /// The chances of comparisons, by level, queries, threshold and outcome.
    chances: HashMap<(u64, u64, u64, bool), f64>,
}

#[derive(Default)]
struct Seen {
    batches: u64,
    queries: u128,
    visits: u64,
    halvings: u32,
    last_point: u64,
}

impl Observer {
    pub fn new(problem: &Problem, secret: Secret) -> Self {
        Self {
            problem: *problem,
            secret,
            trace: Trace::default(),
            transcript: None,
            batches: None,
            visits: Vec::new(),
            seen: Seen::default(),
            sums: HashMap::new(),
            settled: Vec::new(),
            chances: HashMap::new(),
        }
    }

    /// The least likely stretch of each point, from the least likely up.
    pub fn unlikely(&mut self) -> &[Stretch] {
        let mut open = std::mem::take(&mut self.sums);
        for (_, sums) in open.drain() {
            let sides = [false, true]
                .into_iter()
                .zip(sums)
                .filter(|it| it.1.furthest.0 > 0.0);
            let each = sides.map(|(is_upwards, sum)| self.with_chance(sum.furthest.1, is_upwards));
            let least = each.min_by(|a, b| a.chance.total_cmp(&b.chance));
            self.settled.extend(least.filter(|it| it.chance < 0.5));
        }
        self.sums = open;
        self.settled.sort_by(|a, b| {
            a.chance
                .total_cmp(&b.chance)
                .then(a.first_batch.cmp(&b.first_batch))
        });
        self.settled.truncate(KEPT_STRETCHES);
        &self.settled
    }

    fn with_chance(&self, stretch: Stretch, is_upwards: bool) -> Stretch {
        let Some(count) = stretch.count else {
            return Stretch {
                is_upwards,
                ..stretch
            };
        };
        let threshold = count.saturating_add((!is_upwards).into());
        Stretch {
            chance: chance(
                &self.problem,
                stretch.level,
                stretch.queries,
                threshold,
                is_upwards,
            ),
            ..stretch
        }
    }

    fn weigh(&mut self, batch: Batch, answer: Answer) {
        let stretch = Stretch {
            point: batch.point,
            level: batch.level,
            first_batch: self.seen.batches + 1,
            last_batch: self.seen.batches + 1,
            queries: batch.queries,
            count: batch.count,
            chance: 1.0,
            first_query: self.seen.queries as f64 + batch.queries as f64 / 2.0,
            is_upwards: false,
        };
        let (problem, queries) = (self.problem, batch.queries as f64);
        match answer {
            Answer::Count(count) => {
                let surplus = count as f64 - queries * problem.answer_rate(batch.level);
                let half_a_level = queries * problem.gamma() / problem.k() as f64;
                let [down, up] = self.sums.entry(batch.point).or_default();
                down.add(-surplus - half_a_level, stretch);
                up.add(surplus - half_a_level, stretch);
                self.note_visit(stretch);
            }
            Answer::Compared {
                threshold,
                is_reached,
            } => {
                let outcome = (batch.level, batch.queries, threshold, is_reached);
                let chance = *self.chances.entry(outcome).or_insert_with(|| {
                    chance(&problem, batch.level, batch.queries, threshold, is_reached)
                });
                let sum = &mut self.sums.entry(batch.point).or_default()[usize::from(is_reached)];
                if 1.0 - chance > sum.furthest.0 {
                    sum.furthest = (1.0 - chance, Stretch { chance, ..stretch });
                }
            }
            Answer::Undrawn => {}
        }
        if self.sums.len().max(self.chances.len()) > OPEN_POINTS {
            self.chances.clear();
            self.unlikely();
        }
    }

    fn note_visit(&mut self, batch: Stretch) {
        let seen = &mut self.seen;
        let is_new = std::mem::replace(&mut seen.last_point, batch.point) != batch.point;
        seen.visits += u64::from(is_new);
        if is_new && self.visits.len() == DRAWN_VISITS {
            self.visits = self.visits.iter().copied().step_by(2).collect();
            seen.halvings += 1;
        }
        match self.visits.last_mut() {
            _ if (seen.visits - 1).trailing_zeros() < seen.halvings => {}
            Some(visit) if !is_new => *visit = visit.joined(batch),
            _ => self.visits.push(batch),
        }
    }
}

fn chance(problem: &Problem, level: u64, queries: u64, threshold: u64, is_reached: bool) -> f64 {
    Coin::new(problem.answer_rate(level)).map_or(1.0, |coin| {
        exp(if is_reached {
            coin.ln_at_least(queries, threshold)
        } else {
            coin.ln_below(queries, threshold)
        })
    })
}

impl Listener for Observer {
    fn hear(&mut self, heard: &[Heard], times: u64) -> Result<(), OracleError> {
        self.trace.hear(heard, times)?;
        // A routine may stand for very many batches, which only a list needs one by one.
        let is_listed = self.transcript.is_some() || self.batches.is_some();
        let (passes, each) = if is_listed {
            (times, 1)
        } else {
            (times.min(1), times)
        };
        for &Heard {
            point,
            queries,
            answer,
        } in (0..passes).flat_map(|_| heard)
        {
            let batch = Batch {
                point,
                queries,
                count: if let Answer::Count(count) = answer {
                    Some(count)
                } else {
                    None
                },
                level: self.secret.position(point),
            };
            self.weigh(batch, answer);
            self.seen.batches += each;
            self.seen.queries += u128::from(queries) * u128::from(each);
            self.batches.iter_mut().for_each(|all| all.push(batch));
            if let Some(file) = &mut self.transcript {
                let count = batch.count.map(|it| it.to_string()).unwrap_or_default();
                writeln!(file, "{point},{queries},{count},{}", batch.level)
                    .map_err(OracleError::other)?;
            }
        }
        Ok(())
    }
}
