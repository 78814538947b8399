//! Binomial draws, from a table where the mean is small and by rejection elsewhere.

use rand::{Rng, RngExt};

use crate::math::{exp, ln};
use crate::stats::Coin;

/// The rejection method needs a mean of 10 or more.
const LARGEST_TABLED_MEAN: f64 = 24.0;
const GUIDES: usize = 256;

#[derive(Clone, Debug)]
pub struct Sampler {
    tosses: u64,
    /// Whether the method counts tails, as the rarer side.
    is_flipped: bool,
    method: Method,
}

#[derive(Clone, Debug)]
enum Method {
    Table(Table),
    Rejection(Hat),
}

impl Sampler {
    pub fn new(coin: Coin, tosses: u64) -> Self {
        let is_flipped = coin.heads() > 0.5;
        let coin = if is_flipped { coin.flipped() } else { coin };
        let method = if tosses as f64 * coin.heads() <= LARGEST_TABLED_MEAN {
            Method::Table(Table::new(coin, tosses))
        } else {
            Method::Rejection(Hat::new(coin, tosses))
        };
        Self {
            tosses,
            is_flipped,
            method,
        }
    }

    #[inline]
    pub fn draw(&self, rng: &mut impl Rng) -> u64 {
        let count = match &self.method {
            Method::Table(table) => table.count_at(rng.random()),
            Method::Rejection(hat) => hat.draw(rng),
        };
        if self.is_flipped {
            self.tosses - count
        } else {
            count
        }
    }
}

/// Inversion, with a guide to where the search starts (Chen and Asau, 1974).
#[derive(Clone, Debug)]
struct Table {
    /// P[count ≤ i] for each i, until the rest is under a float's resolution.
    at_most: Vec<f64>,
    /// The count at the start of each equal part of [0, 1).
    guide: [u8; GUIDES],
}

impl Table {
    fn new(coin: Coin, tosses: u64) -> Self {
        let (at_most, mut guide) = (cumulative(coin, tosses), [0; GUIDES]);
        for chance in &at_most {
            if let Some(count) = guide.get_mut((chance * GUIDES as f64) as usize + 1) {
                *count += 1;
            }
        }
        for part in 1..GUIDES {
            guide[part] += guide[part - 1];
        }
        Self { at_most, guide }
    }

    #[inline]
    fn count_at(&self, uniform: f64) -> u64 {
        let mut count = usize::from(self.guide[(uniform * GUIDES as f64) as u32 as usize]);
        while self.at_most.get(count).is_some_and(|&it| it <= uniform) {
            count += 1;
        }
        count as u64
    }
}

fn cumulative(coin: Coin, tosses: u64) -> Vec<f64> {
    let odds = coin.heads() / coin.flipped().heads();
    let mut mass = exp(coin.ln_mass(tosses, 0));
    let (mut table, mut total) = (Vec::new(), 0.0);
    for count in 0..tosses {
        total += mass;
        table.push(total);
        mass *= odds * (tosses - count) as f64 / (count + 1) as f64;
        if mass < 1e-18 * total {
            // The rest is lost in rounding, and no draw may land beyond the table.
            table[count as usize] = 1.0;
            break;
        }
    }
    table
}

/// Hörmann's transformed rejection (BTRS, 1993). The final test takes the exact mass, so it stays
/// unbiased for huge batches.
#[derive(Clone, Debug)]
struct Hat {
    coin: Coin,
    tosses: u64,
    a: f64,
    b: f64,
    centre: f64,
    /// Heights under this are accepted without the mass.
    squeeze: f64,
    mode: f64,
    variance: f64,
    ln_scale: f64,
    /// The logarithm of the mode's mass.
    ln_peak: f64,
}

impl Hat {
    fn new(coin: Coin, tosses: u64) -> Self {
        let (all, heads) = (tosses as f64, coin.heads());
        let spread = (all * coin.variance()).sqrt();
        let b = 1.15 + 2.53 * spread;
        let mode = ((all + 1.0) * heads) as u64;
        Self {
            coin,
            tosses,
            a: -0.0873 + 0.0248 * b + 0.01 * heads,
            b,
            centre: all * heads + 0.5,
            squeeze: 0.92 - 4.2 / b,
            mode: mode as f64,
            variance: spread * spread,
            ln_scale: ln((2.83 + 5.1 / b) * spread),
            ln_peak: coin.ln_mass(tosses, mode),
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> u64 {
        loop {
            let (across, height) = (rng.random::<f64>() - 0.5, rng.random::<f64>());
            let inset = 0.5 - across.abs();
            let place = (2.0 * self.a / inset + self.b) * across + self.centre;
            if !(0.0..self.tosses as f64 + 1.0).contains(&place) {
                continue;
            }
            let count = place as u64;
            if inset >= 0.07 && height <= self.squeeze {
                return count;
            }
            let ln_height = ln(height / (self.a / (inset * inset) + self.b));
            let (guess, error) = self.ln_fall(count);
            let room = guess - self.ln_scale - ln_height;
            let is_under = if room.abs() > error {
                room > 0.0
            } else {
                ln_height + (self.ln_scale + self.ln_peak) <= self.coin.ln_mass(self.tosses, count)
            };
            if is_under {
                return count;
            }
        }
    }

    /// The normal curve's value for the logarithm of a count's mass over the mode's, and the most
    /// that it is off by (Kachitvichyanukul and Schmeiser, 1988).
    fn ln_fall(&self, count: u64) -> (f64, f64) {
        let distance = (count as f64 - self.mode).abs();
        let share = distance / self.variance;
        let error = if distance < self.variance / 2.0 - 1.0 {
            share * (share * (distance / 3.0 + 0.625) + 1.0 / (6.0 * self.variance) + 0.5)
        } else {
            f64::INFINITY
        };
        // The margin leaves every close call to the exact mass.
        (-0.5 * distance * share, error + 1e-6)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn the_guide_leads_to_the_count_that_inversion_gives(tosses in 0_u64..3000, mean in 0.0..LARGEST_TABLED_MEAN, within in 0.0..1.0) {
            let table = Table::new(Coin::new((mean / tosses as f64).min(0.5)).unwrap(), tosses);
            let parts = (0..GUIDES).flat_map(|part| [0.0, within].map(|it| (part as f64 + it) / GUIDES as f64));
            for uniform in parts.chain(table.at_most.iter().copied()).filter(|&it| it < 1.0) {
                let count = table.at_most.iter().filter(|&&it| it <= uniform).count();
                prop_assert_eq!(table.count_at(uniform), count as u64);
            }
        }

        #[test]
        fn the_normal_curve_is_within_its_stated_error(ln_mean in 3.2..22.0, heads in 0.004..0.5, deviations in -4.5..4.5) {
            let (coin, mean) = (Coin::new(heads).unwrap(), exp(ln_mean));
            let hat = Hat::new(coin, (mean / heads) as u64);
            let count = (mean + deviations * hat.variance.sqrt()) as u64;
            let (guess, error) = hat.ln_fall(count);
            prop_assert!((coin.ln_mass(hat.tosses, count) - hat.ln_peak - guess).abs() < error);
        }
    }
}
