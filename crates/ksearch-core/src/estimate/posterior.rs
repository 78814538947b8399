//! The probability that an output is wrong, given all the answers and the family.
//!
//! One pass goes over the stretches between the points that were asked, with the level as its
//! state. Weights are relative to the output's own, and the wrong mass is carried apart from it,
//! since one minus a posterior would cancel.

use std::ops::RangeInclusive;

use super::Transcript;
use crate::math::exp;
use crate::stats::{Sample, Scorer};
use crate::{Family, Problem, Secret};

/// Only secrets whose level is everywhere this near the output's are summed. A true secret
/// outside that band counts as a plain failure, which keeps the mean exact.
const REACH: usize = 2;
const STATES: usize = 2 * REACH + 1;
/// Weights are held under this, so that no sum overflows.
const HEAVIEST: f64 = 1e300;

/// A family whose secrets can be summed over.
enum Prior {
    Independent,
    Distinct,
    /// Element t is uniform on interval t.
    Boxed(Vec<RangeInclusive<u64>>),
}

pub(super) struct Posterior {
    problem: Problem,
    prior: Option<Prior>,
    /// Entry t weighs level t + 1 against level t.
    scorers: Vec<Scorer>,
}

/// Keeps a finite logarithm where its exponential is a normal float.
pub(super) fn within_floats(ln: f64) -> f64 {
    if ln.is_finite() {
        ln.clamp(-680.0, 680.0)
    } else {
        ln
    }
}

/// The values after `after` and up to `last`, and the output's levels at those two points.
#[derive(Clone, Copy)]
struct Stretch {
    after: u64,
    last: u64,
    level_before: usize,
    level: usize,
}

impl Posterior {
    pub fn new(problem: &Problem, family: &Family) -> Self {
        let prior = match family {
            Family::Uniform => Some(Prior::Independent),
            Family::Distinct => Some(Prior::Distinct),
            other => other.boxes(problem).map(Prior::Boxed),
        };
        let scorers = (1..=problem.k())
            .map(|t| problem.channel(t).scorer())
            .collect();
        Self {
            problem: *problem,
            prior,
            scorers,
        }
    }

    pub fn can_be_summed(&self) -> bool {
        self.prior.is_some()
    }

    /// Whether the ascending `values` are a secret of a family that can be summed over.
    pub fn covers(&self, values: &[u64]) -> bool {
        let is_secret = values.len() as u64 == self.problem.k()
            && values.iter().all(|it| (1..=self.problem.n()).contains(it));
        is_secret
            && match &self.prior {
                Some(Prior::Independent) => true,
                Some(Prior::Distinct) => values.windows(2).all(|pair| pair[0] < pair[1]),
                Some(Prior::Boxed(boxes)) => boxes
                    .iter()
                    .zip(values)
                    .all(|(it, value)| it.contains(value)),
                None => false,
            }
    }

    /// For an `output` that it covers.
    pub fn chance_of_mistake(
        &self,
        output: &[u64],
        secret: &Secret,
        transcript: &Transcript,
    ) -> f64 {
        let Some(prior) = &self.prior else { return 1.0 };
        if !are_near(output, secret.values()) {
            return 1.0;
        }
        // wrong[i] is the mass of the wrong secrets whose level is the output's plus i − REACH.
        let mut wrong = [0.0; STATES];
        let mut stretch = Stretch {
            after: 0,
            last: 0,
            level_before: 0,
            level: 0,
        };
        for (y, answers) in self.cuts(output, transcript) {
            let level = stretch.level
                + output[stretch.level..]
                    .iter()
                    .take_while(|&&it| it <= y)
                    .count();
            stretch = Stretch {
                after: stretch.last,
                last: y,
                level_before: stretch.level,
                level,
            };
            wrong = prior.cross(stretch, &wrong, output.len());
            let Some(likelihoods) = self.likelihoods(level, answers) else {
                return 1.0;
            };
            for (mass, likelihood) in wrong.iter_mut().zip(likelihoods) {
                *mass = (*mass * likelihood).min(HEAVIEST);
            }
        }
        wrong[REACH] / (1.0 + wrong[REACH])
    }

    /// The points that were asked, n, and both sides of each value of the output, so that the
    /// output is the only secret with its levels.
    fn cuts(&self, output: &[u64], transcript: &Transcript) -> Vec<(u64, Sample)> {
        let sides = output
            .iter()
            .flat_map(|&value| [value - 1, value])
            .chain([self.problem.n()]);
        let mut cuts = transcript.0.clone();
        cuts.extend(sides.filter(|&y| y > 0).map(|y| (y, Sample::default())));
        // The sort is stable, so a point that was asked keeps its answers.
        cuts.sort_by_key(|&(y, _)| y);
        cuts.dedup_by_key(|&mut (y, _)| y);
        cuts
    }

    /// The likelihood of each nearby level against `level`. `None` if the answers rule that out.
    fn likelihoods(&self, level: usize, answers: Sample) -> Option<[f64; STATES]> {
        let mut likelihoods = [0.0; STATES];
        likelihoods[REACH] = 1.0;
        let (mut up, mut down) = (0.0, 0.0);
        for step in 1..=REACH {
            if let Some(scorer) = self.scorers.get(level + step - 1) {
                up += scorer.score(answers);
                likelihoods[REACH + step] = exp(within_floats(up));
            }
            if let Some(below) = level.checked_sub(step) {
                down -= self.scorers[below].score(answers);
                likelihoods[REACH - step] = exp(within_floats(down));
            }
        }
        likelihoods
            .iter()
            .all(|it| it.is_finite())
            .then_some(likelihoods)
    }
}

/// Whether the levels of two secrets differ by at most `REACH` everywhere.
fn are_near(a: &[u64], b: &[u64]) -> bool {
    let lags = |a: &[u64], b: &[u64]| a.iter().zip(b.iter().skip(REACH)).all(|(a, b)| a <= b);
    lags(a, b) && lags(b, a)
}

impl Prior {
    /// Carries the wrong mass over a stretch, and adds what leaves the output's path in it.
    fn cross(&self, stretch: Stretch, wrong: &[f64; STATES], k: usize) -> [f64; STATES] {
        let mut next = [0.0; STATES];
        for (from, &mass) in wrong.iter().enumerate() {
            let Some(before) = (stretch.level_before + from).checked_sub(REACH) else {
                continue;
            };
            if mass == 0.0 && from != REACH {
                continue;
            }
            for (to, arrived) in next.iter_mut().enumerate() {
                let Some(after) = (stretch.level + to).checked_sub(REACH) else {
                    continue;
                };
                if (before..=k).contains(&after) {
                    let strays = if from == REACH && to != REACH {
                        1.0
                    } else {
                        0.0
                    };
                    *arrived = (*arrived + (mass + strays) * self.ways(stretch, before, after))
                        .min(HEAVIEST);
                }
            }
        }
        next
    }

    /// The weight of putting elements `before + 1` to `after` in the stretch, against that of
    /// putting the output's there.
    #[inline]
    fn ways(&self, stretch: Stretch, before: usize, after: usize) -> f64 {
        let width = (stretch.last - stretch.after) as f64;
        // The weight of one element more, when `placed` are there already.
        let one_more = |placed: usize| match self {
            Self::Distinct => (width - placed as f64).max(0.0) / (placed + 1) as f64,
            _ => width / (placed + 1) as f64,
        };
        let (count, own) = (after - before, stretch.level - stretch.level_before);
        match self {
            Self::Boxed(boxes) => {
                let overlap = |it: &RangeInclusive<u64>| {
                    stretch
                        .last
                        .min(*it.end())
                        .saturating_sub(stretch.after.max(it.start() - 1))
                };
                boxes[before..after]
                    .iter()
                    .map(|it| overlap(it) as f64)
                    .product()
            }
            _ if count >= own => (own..count).map(one_more).product(),
            _ => 1.0 / (count..own).map(one_more).product::<f64>(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::estimate::Recording;
    use crate::{Oracle, Seed, Simulated};

    /// Bayes' rule over every ordered draw of three values.
    fn by_enumeration(posterior: &Posterior, output: &[u64], transcript: &Transcript) -> f64 {
        let (problem, n) = (&posterior.problem, posterior.problem.n());
        let (mut wrong, mut all) = (0.0, 0.0);
        for draw in 0..n.pow(3) {
            let values = [draw % n + 1, draw / n % n + 1, draw / n / n + 1];
            let secret = Secret::new(problem, values).unwrap();
            if !posterior.covers(secret.values()) || !are_near(output, secret.values()) {
                continue;
            }
            let ln_likelihood = |&(y, answers): &(u64, Sample)| {
                answers.ln_likelihood(problem.coin(secret.position(y)))
            };
            let weight = exp(transcript.0.iter().map(ln_likelihood).sum());
            all += weight;
            wrong += if secret.values() == output {
                0.0
            } else {
                weight
            };
        }
        wrong / all
    }

    proptest! {
        #![proptest_config(crate::seeded(600))]

        #[test]
        fn the_pass_agrees_with_enumeration(
            n in 3_u64..9,
            gamma in prop_oneof![Just(0.5), 0.1..0.5],
            family in prop::sample::select(vec![Family::Uniform, Family::Distinct, Family::Clusters]),
            batches in prop::collection::vec((0_u64..9, 1_u64..200), 0..12),
            is_right: bool,
            seed: u128,
        ) {
            let (problem, seed) = (Problem::new(n, 3, 0.1, gamma).unwrap(), Seed::new(seed));
            let secret = family.draw(&problem, seed).unwrap();
            let output = family.draw(&problem, if is_right { seed } else { seed.child(0) }).unwrap();
            prop_assume!(are_near(output.values(), secret.values()));
            let mut oracle = Recording::new(Simulated::new(&problem, secret.clone(), seed).unwrap());
            for (y, queries) in batches {
                oracle.count(y % n + 1, queries).unwrap();
            }
            let (posterior, transcript) = (Posterior::new(&problem, &family), oracle.into_parts().1);
            let passed = posterior.chance_of_mistake(output.values(), &secret, &transcript);
            let expected = by_enumeration(&posterior, output.values(), &transcript);
            prop_assert!((passed - expected).abs() <= 1e-9 * expected + 1e-290, "{passed} {expected}");
        }
    }
}
