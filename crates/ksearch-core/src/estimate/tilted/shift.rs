//! Answers at a rate between the levels, and how they differ from true ones.

use rustc_hash::FxHashMap;

use crate::Problem;
use crate::math::ln_1p;
use crate::stats::Sample;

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
