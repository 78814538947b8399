//! Answers at a rate between the levels, and how they differ from true ones.

use rustc_hash::FxHashMap;

use crate::Problem;
use crate::math::{exp, exp_m1, ln_1p};
use crate::stats::{Coin, Sample};

const LARGEST_LEAP: f64 = 4.0;

/// In half levels. A whole level misleads a sequential test, and half of one a test of fixed size.
pub const SHIFTS: [i8; 4] = [-2, -1, 1, 2];

/// The shift that `wanted` comes to at `level`. It turns back at the first and the last level, and
/// it is none where answers are certain, since a failure that they rule out would count for nothing.
pub fn applied(problem: &Problem, level: u64, wanted: i8) -> i8 {
    match level {
        _ if problem.coin(level).variance() == 0.0 => 0,
        _ if level == 0 || level == problem.k() => towards(level == 0, wanted),
        _ => wanted,
    }
}

pub fn towards(is_upwards: bool, shift: i8) -> i8 {
    if is_upwards {
        shift.abs()
    } else {
        -shift.abs()
    }
}

/// The shifts of the log-odds that reach past a whole level, in nats, each twice the one before.
/// A test whose threshold narrows as it goes on errs most often at once, under one of these.
pub fn leaps(problem: &Problem) -> Vec<f64> {
    // Near a rate of ½, this is two levels.
    let least = (8.0 * problem.level_gap()).clamp(LARGEST_LEAP / 128.0, LARGEST_LEAP / 2.0);
    let sizes = std::iter::successors(Some(least), |size| Some(2.0 * size));
    sizes
        .take_while(|&size| size < 1.5 * LARGEST_LEAP)
        .collect()
}

/// `coin` with its log-odds raised by `nats`.
pub fn leapt(coin: Coin, nats: f64) -> Coin {
    let (heads, tails) = (coin.heads() * exp(nats), coin.flipped().heads());
    Coin::from_sides(heads / (heads + tails), tails / (heads + tails))
}

/// The log-likelihood ratio of that coin to the true one.
pub fn ln_leap_ratio(coin: Coin, nats: f64, answers: Sample) -> f64 {
    answers.at_most * nats - answers.queries * ln_1p(coin.heads() * exp_m1(nats))
}

/// Log-likelihood ratios of shifted answers to true ones.
pub struct Ratios<'p> {
    problem: &'p Problem,
    /// By level, then by shift, for "≤" and for ">".
    weights: FxHashMap<u64, [[f64; 2]; 4]>,
}

impl<'p> Ratios<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        Self {
            problem,
            weights: FxHashMap::default(),
        }
    }

    /// One for each of [`SHIFTS`].
    pub fn of(&mut self, level: u64, answers: Sample) -> [f64; 4] {
        let problem = self.problem;
        let weights = self.weights.entry(level).or_insert_with(|| {
            let coin = problem.coin(level);
            SHIFTS.map(|shift| match applied(problem, level, shift) {
                0 => [0.0; 2],
                shift => {
                    let change = f64::from(shift) * problem.level_gap() / 2.0;
                    [change / coin.heads(), -change / coin.flipped().heads()]
                        .map(|share| ln_1p(share.max(-1.0)))
                }
            })
        });
        weights.map(|weights| answers.weigh(weights))
    }
}
