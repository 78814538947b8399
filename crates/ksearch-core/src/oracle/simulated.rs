use rand::{Rng, RngExt};
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;

use super::sampler::Sampler;
use super::{Comparison, MAX_BATCH, Oracle, OracleError, Routine};
use crate::math::{exp, ln, ln_1p};
use crate::{Error, Problem, Secret, Seed};

/// Bounds the memory of the cache of tails.
const MAX_CACHED: usize = 1 << 15;
const SAMPLER_SLOTS: usize = 2048;
/// 2^64 over the golden ratio, for hashing.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
/// Probabilities are held as multiples of one over this.
const CERTAIN: u64 = 1 << 63;

/// How a [`Simulated`] oracle draws a batch. Both give the same distribution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// One draw for the whole batch.
    #[default]
    Batched,
    /// Every element and every lie is drawn.
    Literal,
}

/// An oracle that holds a secret and answers from a seeded random stream.
#[derive(Debug)]
pub struct Simulated {
    secret: Secret,
    sampling: Sampling,
    rng: Pcg64Mcg,
    /// In a box, since a runner moves the oracle in and out of its wrappers at every trial.
    known: Box<Known>,
}

/// With twice its level, and its batch size.
type KeyedSampler = ((u64, u64), Sampler);

#[derive(Debug)]
struct Known {
    problem: Problem,
    /// P[count ≥ threshold], by level, batch size and threshold.
    tails: FxHashMap<(u64, u64, u64), u64>,
    /// Recent samplers, each in the slot that its key hashes to.
    samplers: Vec<Option<Box<KeyedSampler>>>,
    window: Window,
}

/// The points of two levels in a row. A search asks on either side of one element for long.
#[derive(Debug, Default)]
struct Window {
    lower: u64,
    /// Where the two levels and the next one begin.
    starts: [u64; 3],
}

impl Window {
    #[inline]
    fn level(&self, y: u64) -> Option<u64> {
        let [first, step, end] = self.starts;
        (first..end)
            .contains(&y)
            .then(|| self.lower + u64::from(y >= step))
    }
}

impl Simulated {
    /// An oracle for `secret`, with batched sampling.
    ///
    /// # Errors
    /// If the secret does not belong to a problem of this size.
    pub fn new(problem: &Problem, secret: Secret, seed: Seed) -> Result<Self, Error> {
        secret.fits(problem)?;
        Ok(Self {
            secret,
            sampling: Sampling::default(),
            rng: seed.rng(),
            known: Box::new(Known {
                problem: *problem,
                tails: FxHashMap::default(),
                samplers: vec![None; SAMPLER_SLOTS],
                window: Window::default(),
            }),
        })
    }

    /// Chooses how batches are drawn.
    #[must_use]
    pub fn with_sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// Starts another trial. The answers are those of a new oracle, but come faster.
    ///
    /// # Errors
    /// As [`Simulated::new`].
    pub fn restart(&mut self, secret: Secret, seed: Seed) -> Result<(), Error> {
        secret.fits(&self.known.problem)?;
        self.secret = secret;
        self.known.window = Window::default();
        self.rng = seed.rng();

        Ok(())
    }

    /// The secret, for judging a solver's answer.
    pub fn secret(&self) -> &Secret {
        &self.secret
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.known.problem
    }

    /// The level at `y`, if the batch is allowed.
    #[inline]
    pub(crate) fn level(&self, y: u64, queries: u64) -> Result<u64, OracleError> {
        if !(1..=self.known.problem.n()).contains(&y) {
            return Err(OracleError::OutOfRange(y));
        }
        if queries > MAX_BATCH {
            return Err(OracleError::BatchTooLarge(queries));
        }
        Ok(self.secret.position(y))
    }

    /// The level at `y`, as the upper of the window's two after a move right, and else the lower.
    #[cold]
    fn move_window(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let level = self.level(y, queries)?;
        let lower = level - u64::from(level > self.known.window.lower);
        let (values, end) = (self.secret.values(), self.known.problem.n() + 1);
        let value = |before: u64| values.get(before as usize).copied().unwrap_or(end);
        let start = |level: u64| level.checked_sub(1).map_or(1, value);
        self.known.window = Window {
            lower,
            starts: [lower, lower + 1, lower + 2].map(start),
        };
        Ok(level)
    }

    /// One draw for a batch at the level `halves`/2.
    #[inline]
    pub(crate) fn count_at_half_level(&mut self, halves: u64, queries: u64) -> u64 {
        let scattered = queries.wrapping_mul(GOLDEN_RATIO) >> 32;
        let slot = &mut self.known.samplers[((scattered + halves) % SAMPLER_SLOTS as u64) as usize];
        let (_, sampler) = match slot {
            Some(known) if known.0 == (halves, queries) => &**known,
            _ => {
                let sampler = Sampler::new(self.known.problem.coin_at_half_level(halves), queries);
                &**slot.insert(Box::new(((halves, queries), sampler)))
            }
        };
        sampler.draw(&mut self.rng)
    }

    pub(crate) fn toss(&mut self, coin: crate::stats::Coin, queries: u64) -> u64 {
        Sampler::new(coin, queries).draw(&mut self.rng)
    }

    fn count_literally(&mut self, y: u64, queries: u64) -> u64 {
        let values = self.secret.values();
        let lie_rate = 0.5 - self.known.problem.gamma();
        let mut count = 0;
        for _ in 0..queries {
            let truth = values[self.rng.random_range(0..values.len())] <= y;
            let lie = lie_rate > 0.0 && self.rng.random::<f64>() < lie_rate;
            count += u64::from(truth != lie);
        }
        count
    }

    /// The chance that the count reaches the threshold, in units of 1/[`CERTAIN`].
    #[inline]
    fn tail(
        &mut self,
        Comparison {
            y,
            queries,
            threshold,
        }: Comparison,
    ) -> Result<u64, OracleError> {
        let level = self.level(y, queries)?;
        if self.known.tails.len() >= MAX_CACHED {
            self.known.tails.clear();
        }
        Ok(*self
            .known
            .tails
            .entry((level, queries, threshold))
            .or_insert_with(|| {
                let tail = exp(self
                    .known
                    .problem
                    .coin(level)
                    .ln_at_least(queries, threshold));
                (tail * CERTAIN as f64) as u64
            }))
    }
}

impl Oracle for Simulated {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let level = match self.known.window.level(y) {
            Some(level) if queries <= MAX_BATCH => level,
            _ => self.move_window(y, queries)?,
        };
        if self.sampling == Sampling::Literal {
            return Ok(self.count_literally(y, queries));
        }
        Ok(self.count_at_half_level(2 * level, queries))
    }

    #[inline]
    fn at_least(&mut self, y: u64, queries: u64, threshold: u64) -> Result<bool, OracleError> {
        if self.sampling == Sampling::Literal {
            return Ok(self.count(y, queries)? >= threshold);
        }
        let tail = self.tail(Comparison {
            y,
            queries,
            threshold,
        })?;
        Ok(self.rng.next_u64() >> 1 < tail)
    }

    /// Passes are independent and alike, so the wait for a surprise is geometric.
    fn skip_ahead(&mut self, routine: &Routine, most: u64) -> Option<u64> {
        if self.sampling == Sampling::Literal {
            return None;
        }
        self.level(routine.then.y, routine.then.queries).ok()?;
        let mut surprise = 0.0;
        for (check, expected) in routine.checks() {
            let tail = self.tail(check).ok()?;
            let misses = if expected { CERTAIN - tail } else { tail };
            surprise += (1.0 - surprise) * (misses as f64 / CERTAIN as f64);
        }
        if surprise == 0.0 {
            return Some(most);
        }
        let uniform = 1.0 - self.rng.random::<f64>();
        Some(((ln(uniform) / ln_1p(-surprise)) as u64).min(most))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn what_is_remembered_changes_no_answer(
            secrets in prop::collection::vec([1_u64..9, 1..9, 1..9, 1..9], 1..4),
            batches in prop::collection::vec((0_u64..10, 0_u64..400), 1..40),
        ) {
            let (problem, seed) = (Problem::new(8, 4, 0.1, 0.4).unwrap(), Seed::new(1));
            let mut oracle = Simulated::new(&problem, Secret::new(&problem, [1; 4]).unwrap(), seed).unwrap();
            for values in secrets {
                let (secret, mut rng) = (Secret::new(&problem, values).unwrap(), seed.rng());
                oracle.restart(secret.clone(), seed).unwrap();
                for &(y, queries) in &batches {
                    let draw = || Sampler::new(problem.coin(secret.position(y)), queries).draw(&mut rng);
                    prop_assert_eq!(oracle.count(y, queries).ok(), (1..=8).contains(&y).then(draw));
                    prop_assert!(oracle.count(y, MAX_BATCH + 1).is_err());
                }
            }
        }
    }
}
