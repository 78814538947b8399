//! What a cut costs that has an element on either side: Lemma 6 of docs/floors.md, and the
//! induction that "Computing V" describes there. The letters are those of that page.
//!
//! The constants below decide how tight the bound is and how long it takes, never whether it holds.

use std::collections::VecDeque;

use crate::Problem;
use crate::math::{exp, exp_m1, ln};
use crate::stats::Coin;

/// The time grows with the number of levels, and with the root of a block's queries.
const MOST_ELEMENTS: u64 = 1024;
const LARGEST_BLOCK: f64 = (1 << 26) as f64;
/// About this many blocks bring the evidence that the price asks for.
const BLOCKS: f64 = 80.0;
/// The share of each block's evidence that is given up to interpolate between columns.
const BULGE: f64 = 0.008;
/// A block's counts are followed for this many standard deviations.
const DEVIATIONS: f64 = 4.5;
/// The rows reach down to where stopping costs this many nats less than one nat of evidence does.
const DEPTH: f64 = 3.0;
/// Only the rows within this many nats of the top are kept. Every cut starts among them.
const KEPT: f64 = 1.5;

/// The two moves at a cut of one level: first to the level above, and then to the one below.
struct Rivals {
    coin: Coin,
    divergences: [f64; 2],
    ln_divergences: [f64; 2],
    /// ln x = u + slope·w for each. They are 1 − a and −a.
    slopes: [f64; 2],
    /// What a "≤" adds to w, beyond what the other answer does.
    leap: f64,
    /// f, what each query takes from u.
    fall: f64,
}

impl Rivals {
    fn at(problem: &Problem, level: u64) -> Self {
        let (above, below) = (problem.channel(level + 1), problem.channel(level));
        let divergences = [above.drift_low(), below.drift_high()];
        let leap = above.scorer().spread() + below.scorer().spread();
        let a = below.scorer().spread() / leap;
        Self {
            coin: problem.coin(level),
            divergences,
            ln_divergences: divergences.map(ln),
            slopes: [1.0 - a, -a],
            leap,
            fall: a * divergences[0] + (1.0 - a) * divergences[1],
        }
    }

    /// Fact 3: a bound on V from the likelier move alone.
    fn one_sided(&self, u: f64, w: f64, cap: f64) -> f64 {
        let side = usize::from(w < 0.0);
        let divergence = self.divergences[side];
        let z = (u + self.slopes[side] * w + self.ln_divergences[side]).min(cap * divergence);
        if z > -1.0 {
            (1.0 + z - exp(z - cap * divergence)) / divergence
        } else {
            0.0
        }
    }

    /// The chance that a block moves w by each number of columns, from −reach to reach. A count
    /// is shared between the columns on either side of it, and far counts are dropped.
    fn kernel(&self, block: f64, spacing: f64) -> Vec<f64> {
        let (p, mean) = (self.coin.heads(), block * self.coin.heads());
        let far = DEVIATIONS * (block * self.coin.variance()).sqrt() + 1.0;
        let (first, last) = (
            (mean - far).max(0.0) as u64,
            (mean + far).ceil().min(block) as u64,
        );
        let drift = block * (self.divergences[1] - self.divergences[0]);
        let shift = |count: u64| (drift + self.leap * (count as f64 - mean)) / spacing;
        let reach = shift(first).abs().max(shift(last).abs()).ceil() + 1.0;
        let mut kernel = vec![0.0; 2 * reach as usize + 1];
        let mut chance = exp(self.coin.ln_mass(block as u64, first));
        let odds = p / self.coin.flipped().heads();
        for count in first..=last {
            let place = reach + shift(count);
            let (column, beyond) = (place as usize, place.fract());
            kernel[column] += chance * (1.0 - beyond);
            kernel[column + 1] += chance * beyond;
            chance *= odds * (block - count as f64) / (count + 1) as f64;
        }
        kernel
    }
}

/// Lower bounds on V_J at one level and price, on a grid of u and w.
pub(super) struct TwoSided {
    slopes: [f64; 2],
    /// Δ, the distance between columns. The middle one has w = 0.
    spacing: f64,
    /// ε, what interpolating between columns takes from u.
    bulge: f64,
    /// The u of the first row, which is the logarithm of the price, and the distance between rows.
    top: f64,
    step: f64,
    rows: VecDeque<Vec<f64>>,
    /// J, κ and δ.
    block: f64,
    cap: f64,
    delta: f64,
}

impl TwoSided {
    /// For a cut with 0 < `level` < k. `None` past the sizes above, if one answer can rule out a
    /// move, and at a price too low to be worth any evidence.
    pub fn new(problem: &Problem, level: u64, price: f64) -> Option<Self> {
        let rivals = Rivals::at(problem, level);
        let (fall, top) = (rivals.fall, ln(price));
        let nats = top + ln(fall);
        let block = ((nats + DEPTH) / BLOCKS / fall).round().max(1.0);
        if problem.k() > MOST_ELEMENTS
            || block > LARGEST_BLOCK
            || !(1.0..f64::INFINITY).contains(&nats)
        {
            return None;
        }
        // Giving up should pay in about a share δ of the runs.
        let cap = (nats + nats.sqrt() - ln(problem.delta())) / fall;
        let [up, down] = rivals.slopes;
        let bulge = BULGE * block * fall;
        let spacing = (8.0 * bulge).sqrt() / up.max(-down);
        let step = block * fall + bulge;
        let kernel = rivals.kernel(block, spacing);
        // So far to the side, the other move seldom comes back.
        let half = ((4.0 + 3.0 * nats.sqrt()) / spacing).ceil() as usize;
        let (inner, reach) = (2 * half + 1, kernel.len() / 2);
        let w = |column: usize| (column as f64 - (half + reach) as f64) * spacing;
        let stopping: Vec<f64> = (reach..reach + inner)
            .map(|it| exp(up * w(it)) + exp(down * w(it)))
            .collect();

        let lowest = ((nats + DEPTH) / step).ceil() as u32;
        let u = |row: u32| top - f64::from(row) * step;
        let mut values: Vec<f64> = (0..inner + 2 * reach)
            .map(|it| rivals.one_sided(u(lowest), w(it), cap))
            .collect();
        let mut rows = VecDeque::new();
        for row in (0..lowest).rev() {
            let mut asking = vec![block; inner];
            for (&chance, later) in kernel.iter().zip(values.windows(inner)) {
                for (sum, value) in asking.iter_mut().zip(later) {
                    *sum += chance * value;
                }
            }
            let scale = exp(u(row));
            for ((value, asking), stopping) in values[reach..].iter_mut().zip(asking).zip(&stopping)
            {
                *value = asking.min(cap).min(scale * stopping);
            }
            for column in (0..reach).chain(reach + inner..values.len()) {
                values[column] = rivals.one_sided(u(row), w(column), cap);
            }
            if u(row) + step > top - KEPT {
                rows.push_front(values.clone());
            }
        }
        Some(Self {
            slopes: rivals.slopes,
            spacing,
            bulge,
            top,
            step,
            rows,
            block,
            cap,
            delta: problem.delta(),
        })
    }

    /// A lower bound on V − κδ, for moves of these `weights`. `None` off the grid.
    pub fn cost(&self, weights: [f64; 2]) -> Option<f64> {
        let w = ln(weights[0] / weights[1]);
        let u = self.top + ln(weights[0]) - self.slopes[0] * w;
        let place = w / self.spacing + (self.rows.front()?.len() / 2) as f64;
        let across = |row: usize| {
            let pair = self
                .rows
                .get(row)?
                .get(place as usize..)?
                .get(..2)
                .filter(|_| place >= 0.0)?;
            Some(pair[0] + place.fract() * (pair[1] - pair[0]))
        };
        // Between rows, fact 1 interpolates in e^u. Above the first it gives that row's value.
        let depth = (self.top - (u - self.bulge)).max(0.0) / self.step;
        let (upper, lower) = (across(depth as usize)?, across(depth as usize + 1)?);
        let towards_lower = exp_m1(-depth.fract() * self.step) / exp_m1(-self.step);
        Some(upper + towards_lower * (lower - upper) - (self.block - 1.0) - self.cap * self.delta)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// V, by backward induction on every count after every query. The horizon overstates it by
    /// about one part in 10⁵.
    fn exact(problem: &Problem, level: u64, stakes: [f64; 2], cap: f64) -> f64 {
        let p = problem.answer_rate(level);
        let rivals = [level + 1, level - 1].map(|it| problem.answer_rate(it));
        let [yes, no] = [
            rivals.map(|it| ln(it / p)),
            rivals.map(|it| ln((1.0 - it) / (1.0 - p))),
        ];
        let horizon = (4.0 * cap) as usize;
        let mut later = vec![cap; horizon + 2];
        for asked in (0..=horizon).rev() {
            for count in 0..=asked {
                let ln_ratio =
                    |side: usize| count as f64 * yes[side] + (asked - count) as f64 * no[side];
                let stopping = stakes[0] * exp(ln_ratio(0)) + stakes[1] * exp(ln_ratio(1));
                let asking = 1.0 + p * later[count + 1] + (1.0 - p) * later[count];
                later[count] = asking.min(stopping).min(cap);
            }
        }
        later[0]
    }

    proptest! {
        #![proptest_config(crate::seeded(40))]

        #[test]
        fn the_grid_is_just_under_the_exact_induction(
            k in 2_u64..12, level: prop::sample::Index, gamma in prop_oneof![Just(0.5), 0.35..0.5], nats in 2.0..9.0,
            copies in [1..6, 1..6], delta in 1e-3..0.3,
        ) {
            let (problem, level) = (Problem::new(2, k, delta, gamma).unwrap(), 1 + level.index(k as usize - 1) as u64);
            let rivals = Rivals::at(&problem, level);
            let price = exp(nats) / rivals.fall;
            let Some(grid) = TwoSided::new(&problem, level, price) else {
                prop_assert!(gamma == 0.5 && (level == 1 || level == k - 1));
                return Ok(());
            };
            let [left, right] = copies.map(f64::from);
            let weights = [right / (left + 1.0), left / (right + 1.0)];
            let exact = exact(&problem, level, weights.map(|it| price * it), grid.cap);
            let bound = grid.cost(weights).unwrap() + grid.cap * delta;
            prop_assert!(0.9 * exact < bound && bound <= exact, "{bound} {exact}");
            let w = ln(weights[0] / weights[1]);
            let u = ln(price * weights[0]) - rivals.slopes[0] * w;
            prop_assert!(rivals.one_sided(u, w, grid.cap) <= exact);
        }

        #[test]
        fn a_block_keeps_its_mass_and_both_likelihood_ratios(k in 4_u64..1024, level: prop::sample::Index, gamma in 0.05..0.45) {
            let rivals = Rivals::at(&Problem::new(2, k, 0.01, gamma).unwrap(), 1 + level.index(k as usize - 1) as u64);
            let (block, spacing) = ((0.15 / rivals.fall).ceil(), 0.01);
            let kernel = rivals.kernel(block, spacing);
            let mass: f64 = kernel.iter().sum();
            prop_assert!((1.0 - 1e-3..=1.0 + 1e-12).contains(&mass), "{mass}");
            // A likelihood ratio has mean 1.
            for slope in rivals.slopes {
                let ratio = |column: usize| exp(slope * spacing * (column as f64 - (kernel.len() / 2) as f64) - block * rivals.fall);
                let mean: f64 = kernel.iter().enumerate().map(|(column, chance)| chance * ratio(column)).sum();
                prop_assert!((0.99..1.0 + 2e-5).contains(&mean), "{mean}");
            }
        }
    }
}
