mod edges;
mod own;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use rand::RngExt;

pub use self::own::{CustomFamily, Intervals, SecretList};
use crate::{Error, Problem, Secret, Seed};

/// A way to choose secrets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// k independent uniform values.
    Uniform,
    /// A uniform subset of size k.
    Distinct,
    /// One uniform value in each of k equal stretches: the hard case of Lemma 8.
    Clusters,
    /// A fair coin in each of many two-value bins, padded with 1s and ns: the hard case of
    /// Section 3.2 and Remark 12.
    Bins,
    /// k consecutive values at a uniform offset.
    Adjacent,
    /// One uniform value, k times.
    Equal,
    /// Always this secret.
    Fixed(Secret),
    /// Each element uniform on an interval of its own.
    Intervals(Intervals),
    /// One of the listed secrets.
    Listed(SecretList),
    /// Whatever a function of your own draws.
    Custom(CustomFamily),
    /// The secrets on which an off-by-one shows: values at 1, at n and at the first midpoints,
    /// all equal, in a run of neighbours, or mixed.
    Edges,
}

impl Family {
    /// The families that need nothing but n and k to draw a secret.
    pub fn random() -> Vec<Self> {
        std::iter::successors(Some(Self::Uniform), Self::next_random).collect()
    }

    /// The match has no wildcard, so a new family does not compile until it is placed.
    fn next_random(&self) -> Option<Self> {
        match self {
            Self::Uniform => Some(Self::Distinct),
            Self::Distinct => Some(Self::Clusters),
            Self::Clusters => Some(Self::Bins),
            Self::Bins => Some(Self::Adjacent),
            Self::Adjacent => Some(Self::Equal),
            Self::Equal => Some(Self::Edges),
            Self::Edges
            | Self::Fixed(_)
            | Self::Intervals(_)
            | Self::Listed(_)
            | Self::Custom(_) => None,
        }
    }

    /// The name used in sweep files and results.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Distinct => "distinct",
            Self::Clusters => "clusters",
            Self::Bins => "bins",
            Self::Adjacent => "adjacent",
            Self::Equal => "equal",
            Self::Edges => "edges",
            Self::Fixed(_) => "fixed",
            Self::Intervals(_) => "intervals",
            Self::Listed(_) => "listed",
            Self::Custom(_) => "custom",
        }
    }

    /// Checks that the family has secrets of this size.
    ///
    /// # Errors
    /// Names the condition that n and k miss.
    pub fn validate(&self, problem: &Problem) -> Result<(), Error> {
        let (n, k) = (problem.n(), problem.k());
        let needs = match self {
            Self::Distinct | Self::Clusters | Self::Adjacent if k > n => "k ≤ n",
            Self::Bins if n < 4 || k < 2 => "n ≥ 4 and k ≥ 2",
            Self::Fixed(secret) => return secret.fits(problem),
            Self::Intervals(intervals) => return intervals.fit(problem),
            Self::Listed(list) => return list.widest.fits(problem),
            _ => return Ok(()),
        };
        Err(Error::Family {
            family: self.name(),
            needs,
        })
    }

    /// The [intervals](Self::intervals), if two of them meet only where they are the same single value.
    pub(crate) fn boxes(&self, problem: &Problem) -> Option<Vec<RangeInclusive<u64>>> {
        let are_apart = |pair: &[RangeInclusive<u64>]| {
            pair[0].end() < pair[1].start()
                || pair[0].start() == pair[1].end() && pair[0] == pair[1]
        };
        self.intervals(problem)
            .filter(|it| it.windows(2).all(are_apart))
    }

    /// If the elements are independent, and each is uniform on an interval, those intervals in order.
    pub(crate) fn intervals(&self, problem: &Problem) -> Option<Vec<RangeInclusive<u64>>> {
        self.validate(problem).ok()?;
        let (n, k) = (problem.n(), problem.k());
        match self {
            Self::Uniform => Some(vec![1..=n; k as usize]),
            Self::Clusters => Some((1..=k).map(|t| cluster(problem, t)).collect()),
            Self::Bins => {
                let BinLayout { bins, ones } = BinLayout::of(problem);
                let mut boxes = vec![1..=1; ones as usize];
                boxes.extend((1..=bins).map(|bin| 2 * bin..=2 * bin + 1));
                boxes.resize(k as usize, n..=n);
                Some(boxes)
            }
            Self::Intervals(intervals) => Some(intervals.0.clone()),
            _ => None,
        }
    }

    /// How many equally likely secrets it has, if it lists them or has only a few.
    pub(crate) fn listed(&self, problem: &Problem) -> Option<u64> {
        const FEW: u64 = 32;
        let times_width = |count: u64, it: RangeInclusive<u64>| {
            count
                .checked_mul(it.end() - it.start() + 1)
                .filter(|&it| it <= FEW)
        };
        match self {
            Self::Listed(list) => Some(list.len()),
            Self::Distinct | Self::Adjacent if problem.k() == problem.n() => Some(1),
            _ if problem.n() == 1 || matches!(self, Self::Fixed(_)) => Some(1),
            _ => self
                .intervals(problem)?
                .into_iter()
                .try_fold(1, times_width),
        }
    }

    /// One of those, by its place.
    pub(crate) fn listed_secret(&self, problem: &Problem, mut index: u64) -> Result<Secret, Error> {
        match (self, self.intervals(problem)) {
            (Self::Listed(list), _) => Secret::new(problem, list.get(index)),
            (_, Some(intervals)) => {
                let values = intervals.iter().map(|it| {
                    let width = it.end() - it.start() + 1;
                    let digit = index % width;
                    index /= width;
                    it.start() + digit
                });
                Secret::new(problem, Vec::from_iter(values))
            }
            (other, None) => other.draw(problem, Seed::new(0)),
        }
    }

    /// Draws a secret, which depends on the seed, n and k alone.
    ///
    /// # Errors
    /// As [`Family::validate`].
    pub fn draw(&self, problem: &Problem, seed: Seed) -> Result<Secret, Error> {
        self.validate(problem)?;
        let (n, k) = (problem.n(), problem.k());
        let mut rng = seed.rng();
        let values: Vec<u64> = match self {
            Self::Uniform => (0..k).map(|_| rng.random_range(1..=n)).collect(),
            Self::Distinct => {
                // Floyd's sampling: k draws, however close k is to n.
                let mut chosen = BTreeSet::new();
                for top in n - k + 1..=n {
                    if !chosen.insert(rng.random_range(1..=top)) {
                        chosen.insert(top);
                    }
                }
                chosen.into_iter().collect()
            }
            Self::Clusters => (1..=k)
                .map(|t| rng.random_range(cluster(problem, t)))
                .collect(),
            Self::Bins => {
                let BinLayout { bins, ones } = BinLayout::of(problem);
                let mut values = vec![1; ones as usize];
                values.extend((1..=bins).map(|bin| 2 * bin + u64::from(rng.random::<bool>())));
                values.resize(k as usize, n);
                values
            }
            Self::Adjacent => {
                let first = rng.random_range(1..=n - k + 1);
                (first..first + k).collect()
            }
            Self::Equal => vec![rng.random_range(1..=n); k as usize],
            Self::Fixed(secret) => return Ok(secret.clone()),
            Self::Intervals(intervals) => intervals
                .0
                .iter()
                .map(|it| rng.random_range(it.clone()))
                .collect(),
            Self::Listed(list) => list.get(rng.random_range(0..list.len())).to_vec(),
            Self::Edges => edges::draw(problem, &mut rng),
            Self::Custom(family) => family.values(problem, seed).map_err(|_| Error::Family {
                family: self.name(),
                needs: "a function that does not fail",
            })?,
        };
        Secret::new(problem, values)
    }
}

/// The values that element `t` of a `clusters` secret may take.
pub(crate) fn cluster(problem: &Problem, t: u64) -> RangeInclusive<u64> {
    let end = |t: u64| (u128::from(t) * u128::from(problem.n()) / u128::from(problem.k())) as u64;
    end(t - 1) + 1..=end(t)
}

/// How a `bins` secret is laid out.
pub(crate) struct BinLayout {
    pub bins: u64,
    pub ones: u64,
}

impl BinLayout {
    pub fn of(problem: &Problem) -> Self {
        let bins = (problem.k() / 2).min(problem.n().saturating_sub(2) / 2);
        Self {
            bins,
            ones: (problem.k() - bins) / 2,
        }
    }
}
