//! Where a stretch's step would lie, if it had just one. This only steers the search.

use std::f64::consts::{LN_2, PI, SQRT_2};

use super::rate::{self, ln_evidence};
use crate::math::{erfc, exp, ln, square};
use crate::stats::{Sample, binary_entropy};

/// Gaps with less of the mass than this are dropped.
const NEGLIGIBLE: f64 = 1e-3;
/// The evidence, in nats, at which a rise is taken to be there.
const CLEAR_RISE: f64 = 7.0;
/// Less will do if more rises are expected, up to this many.
const MANY_RISES: u64 = 8;

/// Each new point adds to the work of every later round, so it must tell clearly more.
const NEW_POINT: f64 = 0.9;

/// A point with its answers.
pub(super) type Asked = (u64, Sample);

/// The places `after + 1..=last` for the step, which no answer tells apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    pub after: u64,
    pub last: u64,
    pub mass: f64,
    /// The expected rates before and after a step here.
    pub rates: [f64; 2],
    /// For each rate, the log-likelihoods of "≤" and of ">".
    scores: [[f64; 2]; 2],
    entropies: [f64; 2],
    /// The information of an answer is concave along the gap, and peaks at this mean rate.
    ideal: f64,
}

impl Gap {
    fn new(after: u64, last: u64, mass: f64, rates: [f64; 2]) -> Self {
        let scores = rates.map(|rate| [ln(rate), ln(1.0 - rate)]);
        let entropies = [0, 1]
            .map(|side| -rates[side] * scores[side][0] - (1.0 - rates[side]) * scores[side][1]);
        Self {
            after,
            last,
            mass,
            rates,
            scores,
            entropies,
            ideal: 1.0 / (1.0 + exp((entropies[1] - entropies[0]) / (rates[1] - rates[0]))),
        }
    }
}

pub(super) struct Posterior {
    /// In ascending order, and never empty.
    gaps: Vec<Gap>,
    /// The evidence for one step against none, in nats, when it was fitted.
    pub ln_odds: f64,
}

impl Posterior {
    /// `asked` runs from the stretch's first point to its last, which differ.
    pub fn fit(asked: &[Asked], cuts: &[Cut]) -> Self {
        let width = (asked[asked.len() - 1].0 - asked[0].0) as f64;
        let top = cuts[index_of_largest(cuts.iter().map(|cut| cut.ln_odds))].ln_odds;
        let weight =
            |(pair, cut): (&[Asked], &Cut)| exp(cut.ln_odds - top) * (pair[1].0 - pair[0].0) as f64;
        let weights: Vec<f64> = asked.windows(2).zip(cuts).map(weight).collect();
        let total: f64 = weights.iter().sum();
        let likeliest = index_of_largest(weights.iter().copied());
        let gap = |place: usize| {
            let mass = weights[place] / total;
            (mass > NEGLIGIBLE || place == likeliest).then(|| {
                Gap::new(
                    asked[place].0,
                    asked[place + 1].0,
                    mass,
                    cuts[place].rates(),
                )
            })
        };
        Self {
            gaps: (0..cuts.len()).filter_map(gap).collect(),
            ln_odds: top + ln(total / width),
        }
    }

    /// Takes in more answers while each gap keeps its rates, which is far cheaper than a new fit.
    pub fn update(&mut self, (point, sample): Asked) {
        let place = self.gaps.partition_point(|gap| gap.last <= point);
        if let Some(&gap) = self.gaps.get(place).filter(|gap| gap.after < point) {
            let part = |after: u64, last: u64| Gap {
                after,
                last,
                mass: gap.mass * (last - after) as f64 / (gap.last - gap.after) as f64,
                ..gap
            };
            self.gaps[place] = part(point, gap.last);
            self.gaps.insert(place, part(gap.after, point));
        }
        let score = |gap: &Gap| sample.weigh(gap.scores[usize::from(gap.last <= point)]);
        let top = self.gaps.iter().map(score).fold(f64::MIN, f64::max);
        let mut total = 0.0;
        for gap in &mut self.gaps {
            gap.mass = (gap.mass * rough_exp(score(gap) - top)).max(f64::MIN_POSITIVE);
            total += gap.mass;
        }
        self.gaps.iter_mut().for_each(|gap| gap.mass /= total);
    }

    pub fn likeliest(&self) -> Gap {
        self.gaps[index_of_largest(self.gaps.iter().map(|gap| gap.mass))]
    }

    /// The gap in which the mass from the left passes `share`.
    pub fn quantile(&self, mut share: f64) -> Gap {
        let place = self.gaps.iter().position(|gap| {
            share -= gap.mass;
            share < 0.0
        });
        self.gaps[place.unwrap_or(self.gaps.len() - 1)]
    }

    pub fn expected_rise(&self) -> f64 {
        self.gaps
            .iter()
            .map(|gap| gap.mass * (gap.rates[1] - gap.rates[0]))
            .sum()
    }

    /// How many nats an answer tells about the step's place, at a point that has been asked.
    pub fn nats_at(&self, point: u64) -> f64 {
        let (mut rate, mut entropy) = (0.0, 0.0);
        for gap in &self.gaps {
            let side = usize::from(gap.last <= point);
            rate += gap.mass * gap.rates[side];
            entropy += gap.mass * gap.entropies[side];
        }
        binary_entropy(rate.min(1.0 - 1e-12)) - entropy
    }

    /// The point whose answer tells most about the step's place, and how many nats it tells.
    pub fn best_point(&self) -> (u64, f64) {
        // Both are means over the step's place, for a query left of all gaps still to come.
        let (mut rate, mut entropy) = (0.0, 0.0);
        for gap in &self.gaps {
            rate += gap.mass * gap.rates[0];
            entropy += gap.mass * gap.entropies[0];
        }
        let (mut best, mut was_rising) = ((self.likeliest().last, 0.0), true);
        for (place, gap) in self.gaps.iter().enumerate() {
            let rate_gain = gap.mass * (gap.rates[1] - gap.rates[0]);
            let entropy_gain = gap.mass * (gap.entropies[1] - gap.entropies[0]);
            let is_rising = rate + rate_gain < gap.ideal && place + 1 < self.gaps.len();
            // Only a gap in which the information peaks is worth the logarithms.
            if !is_rising && (was_rising || rate < gap.ideal) {
                let width = gap.last - gap.after;
                let below = (((gap.ideal - rate) / rate_gain * width as f64) as u64).min(width - 1);
                let inner = [below, below + 1]
                    .into_iter()
                    .filter(|&it| 0 < it && it < width);
                for (offset, worth) in [(0, 1.0), (width, 1.0)]
                    .into_iter()
                    .chain(inner.map(|it| (it, NEW_POINT)))
                {
                    let share = offset as f64 / width as f64;
                    let nats =
                        binary_entropy(rate + share * rate_gain) - entropy - share * entropy_gain;
                    if worth * nats > best.1 {
                        best = (gap.after + offset, worth * nats);
                    }
                }
            }
            was_rising = is_rising;
            rate += rate_gain;
            entropy += entropy_gain;
        }
        best
    }
}

/// A well-measured point between two steps, if the answers show two.
pub(super) fn point_between_steps(
    asked: &[Asked],
    all_cuts: &[Cut],
    expected_steps: Option<u64>,
) -> Option<u64> {
    let least = CLEAR_RISE - ln(expected_steps.unwrap_or(MANY_RISES).clamp(1, MANY_RISES) as f64);
    let (left, right) = asked.split_at(clearest(all_cuts, least)?);
    let between = clearest(&cuts(left), least)
        .map(|place| &left[place..])
        .or_else(|| clearest(&cuts(right), least).map(|place| &right[..place]))?;
    Some(between[index_of_largest(between.iter().map(|it| it.1.queries))].0)
}

/// For each rise that is clear, in ascending order, how many points come before it.
pub(super) fn clear_rises(asked: &[Asked]) -> Vec<usize> {
    let (mut rises, mut parts) = (Vec::new(), vec![(0, asked.len())]);
    while let Some((start, end)) = parts.pop() {
        if let Some(place) = clearest(&cuts(&asked[start..end]), CLEAR_RISE) {
            rises.push(start + place);
            parts.extend([(start, start + place), (start + place, end)]);
        }
    }
    rises.sort_unstable();
    rises
}

/// How many points come before the clearest rise, if it has the `least` evidence.
fn clearest(cuts: &[Cut], least: f64) -> Option<usize> {
    let place = index_of_largest(cuts.iter().map(|cut| cut.ln_odds));
    (cuts.get(place)?.ln_odds > least).then_some(place + 1)
}

/// The answers on both sides of a gap.
pub(super) struct Cut {
    sides: [Sample; 2],
    /// The evidence for a rise here against one rate for all.
    ln_odds: f64,
}

impl Cut {
    /// The posterior means, given that the second is the higher. The difference is taken as normal.
    fn rates(&self) -> [f64; 2] {
        let (rise, spread) = rate::rise(self.sides);
        let z = rise / spread;
        let pull = exp(ln_density(z) - ln_below(z)) / spread;
        let [before, after] = self.sides;
        let low = rate::mean(before) - rate::variance(before) * pull;
        let high = rate::mean(after) + rate::variance(after) * pull;
        [low, high].map(|rate| rate.clamp(1e-12, 1.0 - 1e-12))
    }
}

/// One for each gap between the points.
pub(super) fn cuts(asked: &[Asked]) -> Vec<Cut> {
    let mut all = Sample::default();
    asked.iter().for_each(|it| all += it.1);
    let (one_rate, mut before) = (ln_evidence(all), Sample::default());
    let cut = |pair: &[Asked]| {
        before += pair[0].1;
        let after = Sample {
            queries: (all.queries - before.queries).max(0.0),
            at_most: (all.at_most - before.at_most).max(0.0),
        };
        let two_rates = ln_evidence(before) + ln_evidence(after) - one_rate;
        let (rise, spread) = rate::rise([before, after]);
        let z = rise / spread;
        // The normal tail is too heavy to cancel the evidence for a clear fall.
        let two_rates = if z < 0.0 {
            two_rates.min(square(z) / 2.0)
        } else {
            two_rates
        };
        Cut {
            sides: [before, after],
            ln_odds: two_rates + LN_2 + ln_below(z),
        }
    };
    asked.windows(2).map(cut).collect()
}

/// e^x for x ≤ 0, by arithmetic alone. It is within 0.2% down to −1, where most batches stay.
fn rough_exp(x: f64) -> f64 {
    let root = (16.0 + x).max(1.0) / (16.0 - x);
    square(square(square(root)))
}

fn ln_density(z: f64) -> f64 {
    -(square(z) + ln(2.0 * PI)) / 2.0
}

/// ln P[a standard normal is under z].
fn ln_below(z: f64) -> f64 {
    match z {
        ..-30.0 => ln_density(z) - ln(-z),
        3.5.. => 0.0,
        _ => ln(erfc(-z / SQRT_2) / 2.0),
    }
}

fn index_of_largest(values: impl Iterator<Item = f64>) -> usize {
    let largest = values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    largest.map_or(0, |(index, _)| index)
}
