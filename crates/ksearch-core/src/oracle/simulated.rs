use rand::{Rng, RngExt};
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;

use super::sampler::Sampler;
use super::{Comparison, MAX_BATCH, Oracle, OracleError, Routine};
use crate::math::{exp, ln, ln_1p};
use crate::{Error, Problem, Secret, Seed};

/// Bounds the memory of the cache of tails.
const MAX_CACHED: usize = 1 << 15;
const SAMPLER_SLOTS: usize = 64;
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

#[derive(Debug)]
struct Known {
    problem: Problem,
    /// P[count ≥ threshold], by level, batch size and threshold.
    tails: FxHashMap<(u64, u64, u64), u64>,
    /// Recent samplers with twice their levels. A search alternates between two levels, and between two
    /// batch sizes that are mostly one apart, so these four get slots of their own.
    samplers: Vec<Option<(u64, Sampler)>>,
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

    /// One draw for a batch at the level `halves`/2.
    #[inline]
    pub(crate) fn count_at_half_level(&mut self, halves: u64, queries: u64) -> u64 {
        let slot =
            &mut self.known.samplers[((halves + queries % 2) % SAMPLER_SLOTS as u64) as usize];
        let sampler = match slot {
            Some((known, sampler)) if (*known, sampler.tosses()) == (halves, queries) => sampler,
            _ => {
                let coin = self.known.problem.coin_at_half_level(halves);
                &slot.insert((halves, Sampler::new(coin, queries))).1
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
        let level = self.level(y, queries)?;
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
