//! How tilts are drawn for one solver in one cell, and how likely they make a transcript.

use rand::{Rng, RngExt};

use super::batch::{Batch, Horizon, MOST_BATCHES};
use super::oracle::{Target, Tilt};
use super::pilot::{self, Kind};
use super::places::{Place, Places};
use super::shift::{self, Ratios};
use crate::math::{exp, exp2, ln, log2, pow};
use crate::stats::{Sample, ln_add};
use crate::{Problem, Secret, Seed};

/// Places are drawn evenly up to the pilots' last, and then with a tail that falls as this power.
const TAIL: f64 = 5.0;
const SCATTER_SHARES: [f64; 4] = [0.125, 0.25, 0.5, 1.0];

#[derive(Debug)]
pub struct Proposal {
    problem: Problem,
    /// Each with its probability.
    kinds: Vec<(Kind, f64)>,
    leaps: Vec<f64>,
    horizon: Horizon,
}

impl Proposal {
    /// From the batches of a few plain trials, which must not be weighed themselves. `None` if
    /// they are too long to follow.
    pub fn new(problem: &Problem, pilots: &[Vec<Batch>], has_budget: bool) -> Option<Self> {
        let longest = pilots.iter().map(Vec::len).max()?;
        (longest < MOST_BATCHES).then(|| Self {
            horizon: Horizon::beyond(pilots),
            problem: *problem,
            kinds: pilot::kinds(problem, pilots, has_budget),
            leaps: shift::leaps(problem)
                .iter()
                .flat_map(|&it| [it, -it])
                .collect(),
        })
    }

    pub fn draw(&self, secret: &Secret, seed: Seed) -> Tilt {
        let mut rng = seed.rng();
        let mut rest: f64 = rng.random();
        let kind = self.kinds.iter().find(|(_, chance)| {
            rest -= chance;
            rest < 0.0
        });
        let target = kind.map(|&(kind, _)| match kind {
            Kind::Place {
                grouping,
                reach,
                whole,
            } => Target::Place {
                places: Places::new(grouping, &self.problem),
                number: (reach * draw_depth(&mut rng)) as usize,
                shift: shift::towards(rng.random(), 1 + i8::from(rng.random::<f64>() < whole)),
            },
            Kind::Leap { grouping, reach } => Target::Leap {
                places: Places::new(grouping, &self.problem),
                number: (reach * draw_depth(&mut rng)) as usize,
                nats: self.leaps[rng.random_range(0..self.leaps.len() as u32) as usize],
            },
            Kind::Drag(grouping) => Target::Drag {
                places: Places::new(grouping, &self.problem),
                share: SCATTER_SHARES[rng.random_range(0..4_u32) as usize],
                rng,
            },
            Kind::Stretch => self.draw_stretch(secret, &mut rng),
            Kind::Scatter => Target::Scatter {
                t: rng.random_range(1..=self.problem.k()),
                share: SCATTER_SHARES[rng.random_range(0..4_u32) as usize],
                rng,
            },
        });
        Tilt {
            target,
            horizon: self.horizon,
        }
    }

    /// The logarithm of R: the mean over all tilts of the likelihood ratio of these answers.
    pub fn ln_ratio(&self, secret: &Secret, batches: &[Batch]) -> f64 {
        let mut ratios = Ratios::new(&self.problem);
        let weigh = |it: &Batch| Weighed {
            batch: *it,
            ln_ratios: ratios.of(it.level, Sample::new(it.queries, it.count)),
        };
        let mut horizon = self.horizon;
        let tilted = batches.iter().take_while(|it| horizon.admits(it.queries));
        let weighed: Vec<Weighed> = tilted.map(weigh).collect();
        let each = self.kinds.iter().map(|&(kind, chance)| {
            ln(chance)
                + match kind {
                    Kind::Place {
                        grouping,
                        reach,
                        whole,
                    } => of_places(Places::new(grouping, &self.problem), reach, whole, &weighed),
                    Kind::Leap { grouping, reach } => {
                        self.of_leaps(Places::new(grouping, &self.problem), reach, &weighed)
                    }
                    Kind::Drag(grouping) => {
                        of_drags(Places::new(grouping, &self.problem), &weighed)
                    }
                    Kind::Stretch => self.of_stretches(secret, &weighed),
                    Kind::Scatter => self.of_scatters(&weighed),
                }
        });
        each.fold(f64::NEG_INFINITY, ln_add)
    }

    /// A stretch starts beside a value, and ends at the next value at the latest.
    fn draw_stretch(&self, secret: &Secret, rng: &mut impl Rng) -> Target {
        let ends = ends(&self.problem, secret);
        let place = rng.random_range(1..ends.len() as u64 - 1) as usize;
        let (value, size) = (ends[place], 1 + i8::from(rng.random::<bool>()));
        let length = exp2(1.0 / (1.0 - rng.random::<f64>()) - 1.0) as u64;
        let (points, shift) = if rng.random() {
            (
                value.saturating_sub(length).max(ends[place - 1])..value,
                size,
            )
        } else {
            (
                value..value.saturating_add(length).min(ends[place + 1]),
                -size,
            )
        };
        Target::Stretch { points, shift }
    }

    fn of_stretches(&self, secret: &Secret, weighed: &[Weighed]) -> f64 {
        let mut points = weighed.to_vec();
        points.sort_by_key(|it| it.batch.point);
        let ends = ends(&self.problem, secret);
        let from = |y: u64| points.partition_point(|it| it.batch.point < y);
        let mut mean = Mean::default();
        let chance = 0.25 / (ends.len() - 2) as f64;
        for near in ends.windows(3) {
            let (value, left, right) = (
                near[1],
                &points[from(near[0])..from(near[1])],
                &points[from(near[1])..from(near[2])],
            );
            for shift in [2, 3] {
                let outwards = left.iter().rev();
                mean.add_stretches(
                    chance,
                    outwards.map(|it| (value - it.batch.point, it.ln_ratios[shift])),
                );
            }
            for shift in [0, 1] {
                let outwards = right.iter();
                mean.add_stretches(
                    chance,
                    outwards.map(|it| (it.batch.point - value + 1, it.ln_ratios[shift])),
                );
            }
        }
        mean.ln()
    }

    fn of_leaps(&self, mut places: Places, reach: f64, weighed: &[Weighed]) -> f64 {
        // The batches of one place are all at one point.
        let mut totals: Vec<(Place, u64, Sample)> = Vec::new();
        for Weighed { batch, .. } in weighed {
            if let Some(place) = places.of(batch) {
                totals.resize(places.reached, (place, batch.level, Sample::default()));
                totals[place.number].2 += Sample::new(batch.queries, batch.count);
            }
        }
        let chance = 1.0 / self.leaps.len() as f64;
        let each = totals.into_iter().map(|(place, level, answers)| {
            let coin = self.problem.coin(level);
            let leaps = self.leaps.iter().map(move |&it| place.towards_error(it));
            leaps.map(move |nats| (chance, shift::ln_leap_ratio(coin, nats, answers)))
        });
        over_places(each, reach)
    }

    fn of_scatters(&self, weighed: &[Weighed]) -> f64 {
        let k = self.problem.k();
        let mut elements = vec![[0.0; 4]; k as usize];
        for it in weighed {
            // Half a level up for the next element, and half a level down for the last.
            for (t, ln_ratio) in [
                (it.batch.level + 1, it.ln_ratios[2]),
                (it.batch.level, it.ln_ratios[1]),
            ] {
                if (1..=k).contains(&t) {
                    add_scattered(&mut elements[t as usize - 1], ln_ratio);
                }
            }
        }
        let mut mean = Mean::default();
        for &ln_ratio in elements.iter().flatten() {
            mean.add(0.25 / k as f64, ln_ratio);
        }
        mean.ln()
    }
}

/// A batch, with its log-likelihood ratio under each of [`shift::SHIFTS`].
#[derive(Clone, Copy)]
struct Weighed {
    batch: Batch,
    ln_ratios: [f64; 4],
}

/// 1, the distinct values, and n + 1.
fn ends(problem: &Problem, secret: &Secret) -> Vec<u64> {
    let mut values = secret.values().to_vec();
    values.dedup();
    [&[1], &values[..], &[problem.n() + 1]].concat()
}

/// How far into a search a place lies, where 1 is as far as the pilots came.
fn draw_depth(rng: &mut impl Rng) -> f64 {
    let beyond = (TAIL + 1.0) * (1.0 - rng.random::<f64>());
    if beyond > 1.0 {
        (TAIL + 1.0 - beyond) / TAIL
    } else {
        pow(beyond, -1.0 / TAIL)
    }
}

/// The chance that [`draw_depth`] gives more than `depth`.
fn deeper_than(depth: f64) -> f64 {
    let beyond = if depth <= 1.0 {
        TAIL + 1.0 - TAIL * depth
    } else {
        pow(depth, -TAIL)
    };
    beyond / (TAIL + 1.0)
}

fn of_places(mut places: Places, reach: f64, whole: f64, weighed: &[Weighed]) -> f64 {
    let mut sums: Vec<[f64; 4]> = Vec::new();
    for it in weighed {
        if let Some(place) = places.of(&it.batch) {
            let shifts = match place.errs_upwards {
                None => [0, 1, 2, 3],
                Some(false) => [0, 1, 1, 0],
                Some(true) => [3, 2, 2, 3],
            };
            sums.resize(places.reached, [0.0; 4]);
            for (sum, shift) in sums[place.number].iter_mut().zip(shifts) {
                *sum += it.ln_ratios[shift];
            }
        }
    }
    let chances = [whole, 1.0 - whole, 1.0 - whole, whole].map(|it| it / 2.0);
    over_places(
        sums.into_iter().map(|it| chances.into_iter().zip(it)),
        reach,
    )
}

fn of_drags(mut places: Places, weighed: &[Weighed]) -> f64 {
    let (mut sums, mut mean) = ([0.0; 4], Mean::default());
    for it in weighed {
        if let Some(is_upwards) = places.of(&it.batch).and_then(|place| place.errs_upwards) {
            add_scattered(&mut sums, it.ln_ratios[1 + usize::from(is_upwards)]);
        }
    }
    sums.into_iter()
        .for_each(|ln_ratio| mean.add(0.25, ln_ratio));
    mean.ln()
}

/// Adds a batch that is shifted with each of the chances [`SCATTER_SHARES`].
fn add_scattered(sums: &mut [f64; 4], ln_ratio: f64) {
    let ratio = exp(ln_ratio.min(700.0));
    for (sum, share) in sums.iter_mut().zip(SCATTER_SHARES) {
        *sum += match share {
            1.0 => ln_ratio,
            _ => ln(1.0 - share + share * ratio) + (ln_ratio - 700.0).max(0.0),
        };
    }
}

/// The mean ratio of a tilt at one place. Each place lists its shifts' chances and log-ratios.
fn over_places(places: impl Iterator<Item = impl Iterator<Item = (f64, f64)>>, reach: f64) -> f64 {
    let (mut mean, mut unreached) = (Mean::default(), 1.0);
    for (place, shifts) in places.enumerate() {
        let later = deeper_than((place + 1) as f64 / reach);
        for (chance, ln_ratio) in shifts {
            mean.add((unreached - later) * chance, ln_ratio);
        }
        unreached = later;
    }
    // A place that is never reached changes nothing.
    mean.add(unreached, 0.0);
    mean.ln()
}

/// A weighted sum of numbers that are given by their logarithms.
#[derive(Default)]
struct Mean {
    ln_unit: f64,
    sum: f64,
}

impl Mean {
    fn add(&mut self, chance: f64, ln_term: f64) {
        if ln_term > self.ln_unit {
            self.sum *= exp(self.ln_unit - ln_term);
            self.ln_unit = ln_term;
        }
        // Most terms are far too small to matter.
        if ln_term > self.ln_unit - 60.0 {
            self.sum += chance * exp(ln_term - self.ln_unit);
        }
    }

    /// Adds the stretches of every length on one side of a value. `batches` has those that they
    /// can cover, by ascending distance. A length is d or more with probability 1/(1 + lg d).
    fn add_stretches(&mut self, chance: f64, batches: impl Iterator<Item = (u64, f64)>) {
        let (mut length, mut longer, mut ln_ratio) = (1, 1.0, 0.0);
        for (distance, more) in batches {
            if distance > length {
                let reaching = 1.0 / (1.0 + log2(distance as f64));
                self.add(chance * (longer - reaching), ln_ratio);
                (length, longer) = (distance, reaching);
            }
            ln_ratio += more;
        }
        self.add(chance * longer, ln_ratio);
    }

    fn ln(&self) -> f64 {
        self.ln_unit + ln(self.sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::tilted::Tilted;
    use crate::{Family, Simulated, Solver};

    /// R is a likelihood ratio, so E[R/(1 + R)] with no tilt equals E[1/(1 + R)] under one.
    #[test]
    fn the_ratio_is_that_of_the_tilts_that_are_drawn() {
        const RUNS: u64 = 20_000;
        for (kind, batch, gamma) in [("bisect", 0.3, 0.3), ("bayes", 0.5, 0.5)] {
            let problem = Problem::new(12, 3, 0.1, gamma).unwrap();
            let solver = Solver::of_kind(kind)
                .unwrap()
                .with_constant("batch", batch)
                .unwrap();
            let run = |seed: Seed, proposal: Option<&Proposal>| {
                let secret = Family::Uniform.draw(&problem, seed.child(0)).unwrap();
                let tilt = proposal
                    .map(|it| it.draw(&secret, seed.child(1)))
                    .unwrap_or_default();
                let mut oracle = Tilted::new(
                    Simulated::new(&problem, secret.clone(), seed).unwrap(),
                    tilt,
                );
                let _ = solver.solve(&problem, &mut oracle);
                (secret, oracle.into_parts().1)
            };
            let proposal = Proposal::new(&problem, &[run(Seed::new(0), None).1], true).unwrap();
            let mean = |seed, tilts: Option<&Proposal>, sign: f64| {
                let runs = (0..RUNS).map(|it| run(Seed::new(seed).child(it), tilts));
                let each = runs.map(|(secret, batches)| {
                    1.0 / (1.0 + exp(sign * proposal.ln_ratio(&secret, &batches)))
                });
                each.sum::<f64>() / RUNS as f64
            };
            let (plain, tilted) = (mean(1, None, -1.0), mean(2, Some(&proposal), 1.0));
            // Terms lie in [0, 1]. With their spread under 0.3, this is five standard errors.
            assert!(
                plain < 0.45 && (plain - tilted).abs() < 0.015,
                "{kind}: {plain} {tilted}"
            );
        }
    }
}
