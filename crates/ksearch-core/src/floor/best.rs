//! The largest floor that is known for a family.

use super::layout::Structure;
use super::priced::Priced;
use super::{applies, bins, clusters, instance};
use crate::math::hypot;
use crate::stats::student_quantile;
use crate::{Family, Problem, Secret, Seed};

/// Secrets are drawn until they hold about this many elements, within the limits below.
const ELEMENTS: u64 = 1 << 16;
const FEWEST_SECRETS: u64 = 4;
/// The prices are chosen on this many elements of other secrets, so that the mean stays unbiased.
const PILOT_ELEMENTS: u64 = 512;
/// The spread of the one-secret floor is taken from at most this many elements and secrets.
const SPREAD_ELEMENTS: u64 = 1 << 26;
const SPREAD_SECRETS: u64 = 1 << 14;

/// Which argument a floor comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// [`clusters()`]: Fano's inequality.
    Clusters,
    /// [`bins()`].
    Bins,
    /// The mean of [`instance()`].
    Instance,
    /// Locating and confirming each element in an interval of its own.
    Boxes,
    /// Ruling out every secret that has one element moved by one.
    Crowded,
}

impl Kind {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clusters => "clusters",
            Self::Bins => "bins",
            Self::Instance => "instance",
            Self::Boxes => "boxes",
            Self::Crowded => "crowded",
        }
    }
}

/// A floor on the mean queries over a family.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Best {
    /// The floor.
    pub queries: f64,
    /// Half the width of its 95% interval, where it is a mean over drawn secrets, and else 0.
    pub margin: f64,
    /// Where it comes from.
    pub kind: Kind,
}

/// The largest floor known on `family` for solvers whose error is at most δ on every secret.
///
/// Some floors are means over the family. They take up to `secrets` of them, and at least 4;
/// number i is drawn with child i of `seed`.
pub fn best(problem: &Problem, family: &Family, seed: Seed, secrets: u64) -> Option<Best> {
    if !applies(problem) {
        return None;
    }
    let draw = |seed: Seed, count: u64| {
        (0..count)
            .map(|index| family.draw(problem, seed.child(index)).ok())
            .collect::<Option<Vec<Secret>>>()
    };
    let count = secrets.min(ELEMENTS / problem.k()).max(FEWEST_SECRETS);
    let sample = draw(seed, count)?;
    let known = |kind, queries: Option<f64>| {
        queries.map(|queries| Best {
            queries,
            margin: 0.0,
            kind,
        })
    };

    let of_secret = |secret| instance(problem, secret).unwrap_or(0.0);
    let mut floors = vec![mean_of(
        Kind::Instance,
        &sample.iter().map(of_secret).collect::<Vec<_>>(),
    )];
    floors.extend(match family {
        Family::Clusters => known(Kind::Clusters, clusters(problem)),
        Family::Bins => known(Kind::Bins, bins(problem)),
        _ => None,
    });
    if let Some(structure) = Structure::of(problem, family) {
        let priced = Priced::new(problem, structure);
        let pilot_size = (PILOT_ELEMENTS / problem.k()).clamp(1, count / FEWEST_SECRETS);
        let prices = priced.prices(&draw(seed.child(u64::MAX), pilot_size)?);
        let kind = if prices.boxes.is_some() {
            Kind::Boxes
        } else {
            Kind::Crowded
        };
        floors.push(mean_of(kind, &priced.floors(&sample, prices)));
        floors.extend(known(
            Kind::Boxes,
            family.boxes(problem).map(|it| priced.of_one_box(&it)),
        ));
    }
    // The first of equal floors is the simplest, and one that overflowed is no floor.
    let finite = floors.into_iter().filter(|it| it.queries.is_finite());
    finite.reduce(|best, other| {
        if other.queries > best.queries {
            other
        } else {
            best
        }
    })
}

/// The margin of the mean of [`instance()`] over the first `secrets` secrets of `seed`. If they are
/// very many, their spread is taken from the first of them.
#[doc(hidden)]
pub fn instance_margin(
    problem: &Problem,
    family: &Family,
    seed: Seed,
    secrets: u64,
) -> Option<f64> {
    let count = secrets.min((SPREAD_ELEMENTS / problem.k()).min(SPREAD_SECRETS));
    let floor = |index| instance(problem, &family.draw(problem, seed.child(index)).ok()?);
    let floors: Vec<f64> = (0..count).map(floor).collect::<Option<_>>()?;
    (count > 0)
        .then(|| mean_of(Kind::Instance, &floors).margin * (count as f64 / secrets as f64).sqrt())
}

/// The floor that counts the confirming, for a family in which each element is uniform on an
/// interval of its own. It binds any solver whose mean error on the family is at most δ.
pub fn boxes(problem: &Problem, family: &Family) -> Option<f64> {
    let structure = Structure::of(problem, family).filter(|_| applies(problem))?;
    Some(Priced::new(problem, structure).of_one_box(&family.boxes(problem)?))
}

fn mean_of(kind: Kind, floors: &[f64]) -> Best {
    if floors.iter().all(|&floor| floor == floors[0]) {
        return Best {
            queries: floors[0],
            margin: 0.0,
            kind,
        };
    }
    let count = floors.len() as f64;
    let queries = floors.iter().sum::<f64>() / count;
    let spread = floors
        .iter()
        .fold(0.0, |root, floor| hypot(root, floor - queries));
    let margin = student_quantile(0.025, count - 1.0) * spread / (count * (count - 1.0)).sqrt();
    Best {
        queries,
        margin,
        kind,
    }
}
