//! Families that users define.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use rand::RngExt;

use crate::{Error, Problem, Secret, Seed};

/// An interval for each element, on which it is uniform and independent of the others.
///
/// Intervals that are equal or disjoint get the floor for boxes, and disjoint ones also get sharper
/// error estimates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervals(pub(super) Vec<RangeInclusive<u64>>);

impl Intervals {
    /// The intervals of the k elements, in any order.
    ///
    /// # Errors
    /// Unless there are k of them, all within `1..=n` and none empty.
    pub fn new(problem: &Problem, mut intervals: Vec<RangeInclusive<u64>>) -> Result<Self, Error> {
        intervals.sort_by_key(|it| (*it.start(), *it.end()));
        let intervals = Self(intervals);
        intervals.fit(problem)?;
        Ok(intervals)
    }

    pub(super) fn fit(&self, problem: &Problem) -> Result<(), Error> {
        let is_inside = |it: &RangeInclusive<u64>| {
            !it.is_empty() && *it.start() >= 1 && *it.end() <= problem.n()
        };
        if self.0.len() as u64 == problem.k() && self.0.iter().all(is_inside) {
            return Ok(());
        }
        Err(Error::Family {
            family: "intervals",
            needs: "k intervals within [1, n], none of them empty",
        })
    }
}

/// Secrets of one size, each as likely as the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SecretList {
    /// k values to a secret. The lists of a sweep's several n share them.
    values: Arc<Vec<u64>>,
    /// The places of the secrets that fit, unless all do.
    chosen: Option<Vec<usize>>,
    /// The secret with the largest value, which fits only where all do.
    pub(super) widest: Secret,
}

impl SecretList {
    /// A list of secrets of `problem`.
    ///
    /// # Errors
    /// If it is empty, or one of them does not fit the problem.
    pub fn new(problem: &Problem, secrets: Vec<Secret>) -> Result<Self, Error> {
        secrets.iter().try_for_each(|secret| secret.fits(problem))?;
        let values = secrets.iter().flat_map(Secret::values).copied();
        Self::among(problem, Arc::new(values.collect()))
    }

    /// Those that fit `problem`, of the secrets in `values`, which has k values to each.
    #[doc(hidden)]
    pub fn among(problem: &Problem, values: Arc<Vec<u64>>) -> Result<Self, Error> {
        let is_inside = |value: &u64| (1..=problem.n()).contains(value);
        let fitting = || {
            let secrets = values.chunks_exact(problem.k() as usize).enumerate();
            secrets.filter(|(_, secret)| secret.iter().all(is_inside))
        };
        let widest = fitting().max_by_key(|(_, secret)| secret.iter().max());
        let (_, widest) = widest.ok_or(Error::Family {
            family: "listed",
            needs: "at least one secret",
        })?;
        let is_partial = !values.iter().all(is_inside);
        Ok(Self {
            widest: Secret::new(problem, widest)?,
            chosen: is_partial.then(|| fitting().map(|(place, _)| place).collect()),
            values,
        })
    }

    pub(crate) fn len(&self) -> u64 {
        let all = self.values.len() / self.widest.values().len();
        self.chosen.as_ref().map_or(all, Vec::len) as u64
    }

    /// The values of secret number `index`, in any order.
    pub(crate) fn get(&self, index: u64) -> &[u64] {
        let (index, k) = (index as usize, self.widest.values().len());
        let place = self.chosen.as_ref().map_or(index, |chosen| chosen[index]);
        &self.values[place * k..][..k]
    }
}

type Drawn = Result<Vec<u64>, Box<dyn std::error::Error + Send + Sync>>;
type Draw = dyn Fn(&Problem, u64) -> Drawn + Send + Sync;

/// A function that draws secrets. Two are equal if one is a clone of the other.
#[derive(Clone)]
pub struct CustomFamily(Arc<AssertUnwindSafe<Box<Draw>>>);

impl CustomFamily {
    /// `draw` gets the problem and a random seed, and returns k values of `1..=n` in any order.
    pub fn new(draw: impl Fn(&Problem, u64) -> Vec<u64> + Send + Sync + 'static) -> Self {
        Self::fallible(move |problem, seed| Ok(draw(problem, seed)))
    }

    #[doc(hidden)]
    pub fn fallible(draw: impl Fn(&Problem, u64) -> Drawn + Send + Sync + 'static) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(draw))))
    }

    /// The values that [`Family::draw`](super::Family::draw) takes, or the function's own error.
    #[doc(hidden)]
    pub fn values(&self, problem: &Problem, seed: Seed) -> Drawn {
        (self.0.0)(problem, seed.rng().random())
    }
}

impl fmt::Debug for CustomFamily {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("CustomFamily")
    }
}

impl PartialEq for CustomFamily {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for CustomFamily {}
