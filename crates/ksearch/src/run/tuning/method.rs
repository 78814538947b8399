//! The search of a range: which value to try next, given all that were tried.
//!
//! It halves the range on a log scale, and so finds the least value that seemed safe. That one may
//! have been lucky, so it is raised to where a line through ln(error) meets the aim. It is never
//! lowered, since an error may fall in steps.

use ksearch_core::math::{exp, ln};

use crate::cell::{Confirm, TunedRange, Untunable};
use crate::summary::estimate::Estimate;

/// As shares of δ: the error up to which a probe seems safe, and the one that the line aims at.
const SAFE: f64 = 0.8;
const AIM: f64 = 0.57;
/// In units of 1/δ: the trials of one counted probe, and those after which no other begins.
const PROBE_TRIALS: f64 = 35.0;
const ALL_TRIALS: f64 = 130.0;
const FIRST_TRIALS: u64 = 32;
/// Down to this δ the count is used from the start.
const COUNTED: f64 = 1e-3;
/// The trials of an estimate while the range is still wider than `NEAR`, and after that.
const ESTIMATE_TRIALS: [u64; 2] = [100, 400];
const NEAR: f64 = 1.5;
/// The halving ends at this ratio, and the line may raise its answer by that one.
const RESOLUTION: f64 = 1.015;
const MOST_RAISE: f64 = 0.15;
/// Errors within this factor of δ bear on the line.
const WINDOW: f64 = 30.0;
const MOST_PROBES: usize = 100;

/// What a probe found.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub value: f64,
    pub is_counted: bool,
    /// An estimate stands as the count that would be as precise.
    pub failures: f64,
    pub trials: f64,
    pub is_settled: bool,
    pub queries: Estimate,
}

impl Reading {
    fn error(&self) -> f64 {
        self.failures / self.trials
    }
}

pub enum Step {
    Count(f64, Confirm),
    /// From so many trials.
    Estimate(f64, u64),
    Done(Result<f64, Untunable>),
}

/// About the most searches that it takes, unless it turns from the estimate to the count.
pub fn most_searches(delta: f64) -> f64 {
    if delta >= COUNTED {
        (ALL_TRIALS + PROBE_TRIALS) / delta
    } else {
        5.0 * (5 * ESTIMATE_TRIALS[0] + 5 * ESTIMATE_TRIALS[1]) as f64
    }
}

pub fn next(range: &TunedRange, delta: f64, may_count: bool, readings: &[Reading]) -> Step {
    let by = |is_counted| {
        let own: Vec<Reading> = readings
            .iter()
            .copied()
            .filter(|it| it.is_counted == is_counted)
            .collect();
        search(range, delta, is_counted, &own)
    };
    match by(delta >= COUNTED) {
        Step::Done(Err(Untunable::Unsettled)) if may_count => by(true),
        step => step,
    }
}

fn search(range: &TunedRange, delta: f64, is_counted: bool, readings: &[Reading]) -> Step {
    let probe = |value, is_near: bool| {
        let most = FIRST_TRIALS.max((PROBE_TRIALS / delta) as u64);
        match is_counted {
            true => Step::Count(
                value,
                Confirm {
                    rate: SAFE * delta,
                    from: FIRST_TRIALS,
                    most,
                },
            ),
            false => Step::Estimate(value, ESTIMATE_TRIALS[usize::from(is_near)]),
        }
    };
    let [cheapest, safest, ..] = readings else {
        return probe(range.ends[readings.len()], false);
    };
    let is_safe = |it: &&Reading| it.error() <= SAFE * delta;
    if safest.queries.high < cheapest.queries.low || (is_safe(&cheapest) && safest.error() > delta)
    {
        return Step::Done(Err(Untunable::Reversed));
    }
    let Some(high) = readings
        .iter()
        .filter(is_safe)
        .map(|it| it.value)
        .reduce(f64::min)
    else {
        return Step::Done(match safest.error() <= delta {
            true if safest.is_settled => Ok(safest.value),
            true => Err(Untunable::Unsettled),
            false => Err(Untunable::Exceeds),
        });
    };
    let below = readings.iter().map(|it| it.value).filter(|&it| it < high);
    let Some(low) = below.reduce(f64::max) else {
        return Step::Done(if cheapest.is_settled {
            Ok(high)
        } else {
            Err(Untunable::Unsettled)
        });
    };
    let (middle, spent) = (
        range.middle(low, high),
        readings.iter().map(|it| it.trials).sum::<f64>(),
    );
    let may_go_on = readings.len() < MOST_PROBES && (!is_counted || spent < ALL_TRIALS / delta);
    if may_go_on && low < middle && middle < high && high > RESOLUTION * low {
        return probe(middle, high < NEAR * low);
    }
    let is_near = |it: &&Reading| {
        let is_beside =
            it.value == low || it.value == high || (it.failures == 0.0 && it.value < 2.0 * high);
        is_beside || (delta / WINDOW..delta * WINDOW).contains(&it.error())
    };
    let (near, unsettled): (Vec<Reading>, Vec<Reading>) = readings
        .iter()
        .filter(is_near)
        .partition(|it| it.is_settled);
    if near.len() <= unsettled.len() {
        return Step::Done(Err(Untunable::Unsettled));
    }
    let raise = raise_to(AIM * delta, high, &near)
        .unwrap_or(0.0)
        .clamp(0.0, MOST_RAISE);
    Step::Done(Ok(range.nearest(high * (1.0 + raise)).max(high)))
}

/// The share by which `origin` must rise for the likeliest falling line to reach the error `aim`.
fn raise_to(aim: f64, origin: f64, readings: &[Reading]) -> Option<f64> {
    let place = |it: &Reading| it.value / origin - 1.0;
    // The total of some weights, and the mean place under them.
    let weigh = |weight: &dyn Fn(&Reading) -> f64| {
        let total: f64 = readings.iter().map(weight).sum();
        (
            total,
            readings
                .iter()
                .map(|it| weight(it) * place(it))
                .sum::<f64>()
                / total,
        )
    };
    let expected = |slope: f64| weigh(&|it| it.trials * aim * exp(slope * place(it)));
    let (failures, centre) = weigh(&|it| it.failures);
    // The likeliest slope expects the failures to lie where they do, on average.
    let (mut steep, mut flat) = (-700.0_f64, 0.0);
    for _ in 0..40 {
        let slope = steep.midpoint(flat);
        (steep, flat) = if expected(slope).1 > centre {
            (steep, slope)
        } else {
            (slope, flat)
        };
    }
    Some(ln(expected(steep).0 / failures) / steep).filter(|it| it.is_finite())
}
