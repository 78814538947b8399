//! The search of a range: which value to try next, given all that were tried.
//!
//! It halves the range on a log scale. Near the answer, ln(error) is close to a straight line in
//! ln(queries), also where both move in steps. So the probes there are judged by one line through
//! them all, which a lucky one hardly moves. The answer is always a value that was tried.

use ksearch_core::math::{ln, pow};

use crate::cell::{Confirm, TunedRange, Untunable};
use crate::summary::estimate::Estimate;

/// The share of δ up to which an error is safe. A count confirms that in about 70/δ trials.
const AIM: f64 = 0.64;
/// In units of 1/δ: the trials of one counted probe, and those after which no other begins.
const PROBE_TRIALS: f64 = 25.0;
const ALL_TRIALS: f64 = 170.0;
const FIRST_TRIALS: u64 = 32;
/// Down to this δ the count is used from the start.
const COUNTED: f64 = 1e-3;
/// The trials of an estimate while the range is still wider than `NEAR`, and after that.
const ESTIMATE_TRIALS: [u64; 2] = [100, 400];
const NEAR: f64 = 1.5;
/// The halving ends at this ratio.
const RESOLUTION: f64 = 1.005;
/// Errors within this factor of δ bear on the line.
const WINDOW: f64 = 30.0;
const MOST_PROBES: usize = 100;

/// What a probe found.
#[derive(Clone, Copy, Debug)]
pub struct ProbeResult {
    pub value: f64,
    pub is_counted: bool,
    /// An estimate stands as the count that would be as precise.
    pub failures: f64,
    pub trials: f64,
    pub is_settled: bool,
    pub queries: Estimate,
}

impl ProbeResult {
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
        5.0 * (5 * ESTIMATE_TRIALS[0] + 7 * ESTIMATE_TRIALS[1]) as f64
    }
}

pub fn next(range: &TunedRange, delta: f64, may_count: bool, results: &[ProbeResult]) -> Step {
    let by = |is_counted| {
        let own: Vec<ProbeResult> = results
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

fn search(range: &TunedRange, delta: f64, is_counted: bool, results: &[ProbeResult]) -> Step {
    let probe = |value, is_near: bool| {
        let most = FIRST_TRIALS.max((PROBE_TRIALS / delta) as u64);
        match is_counted {
            true => Step::Count(
                value,
                Confirm {
                    rate: AIM * delta,
                    from: FIRST_TRIALS,
                    most,
                },
            ),
            false => Step::Estimate(value, ESTIMATE_TRIALS[usize::from(is_near)]),
        }
    };
    let [cheapest, safest, ..] = results else {
        return probe(range.ends[results.len()], false);
    };
    let is_near = |it: &ProbeResult| (delta / WINDOW..delta * WINDOW).contains(&it.error());
    let is_on_line = |it: &ProbeResult| it.is_settled && is_near(it);
    let on_line: Vec<ProbeResult> = results.iter().copied().filter(is_on_line).collect();
    let line = Line::through(&on_line);
    let is_safe = |it: &&ProbeResult| match line.as_ref().filter(|_| is_on_line(it)) {
        Some(line) => line.error_at(it) <= AIM * delta && it.error() <= delta,
        None => it.error() <= AIM * delta,
    };
    if safest.queries.high < cheapest.queries.low || (is_safe(&cheapest) && safest.error() > delta)
    {
        return Step::Done(Err(Untunable::Reversed));
    }
    let Some(high) = results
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
    let below = results.iter().map(|it| it.value).filter(|&it| it < high);
    let Some(low) = below.reduce(f64::max) else {
        return Step::Done(if cheapest.is_settled {
            Ok(high)
        } else {
            Err(Untunable::Unsettled)
        });
    };
    let (middle, spent) = (
        range.middle(low, high),
        results.iter().map(|it| it.trials).sum::<f64>(),
    );
    let may_go_on = results.len() < MOST_PROBES && (!is_counted || spent < ALL_TRIALS / delta);
    if may_go_on && low < middle && middle < high && high > RESOLUTION * low {
        return probe(middle, high < NEAR * low);
    }
    let bears = |it: &&ProbeResult| it.value == low || it.value == high || is_near(it);
    let (settled, unsettled): (Vec<&ProbeResult>, Vec<&ProbeResult>) =
        results.iter().filter(bears).partition(|it| it.is_settled);
    Step::Done(if settled.len() > unsettled.len() {
        Ok(high)
    } else {
        Err(Untunable::Unsettled)
    })
}

/// The error as a falling power of the queries.
#[derive(Clone, Copy)]
struct Line {
    queries: f64,
    error: f64,
    exponent: f64,
}

impl Line {
    /// The likeliest one, from three results on.
    fn through(results: &[ProbeResult]) -> Option<Self> {
        let flat = Self {
            queries: results.get(2)?.queries.value,
            error: 1.0,
            exponent: 0.0,
        };
        // The total of some failures, and the mean ln(queries) at which they fall.
        let weigh = |failures: &dyn Fn(&ProbeResult) -> f64| {
            let total: f64 = results.iter().map(failures).sum();
            (
                total,
                results
                    .iter()
                    .map(|it| failures(it) * ln(it.queries.value))
                    .sum::<f64>()
                    / total,
            )
        };
        let expected = |exponent| weigh(&|it| it.trials * Self { exponent, ..flat }.error_at(it));
        let (failures, centre) = weigh(&|it| it.failures);
        // The likeliest exponent expects the failures to fall where they do, on average.
        let (mut steep, mut shallow) = (-700.0_f64, 0.0);
        for _ in 0..40 {
            let exponent = steep.midpoint(shallow);
            (steep, shallow) = if expected(exponent).1 > centre {
                (steep, exponent)
            } else {
                (exponent, shallow)
            };
        }
        let error = failures / expected(steep).0;
        error.is_normal().then_some(Self {
            error,
            exponent: steep,
            ..flat
        })
    }

    fn error_at(self, result: &ProbeResult) -> f64 {
        self.error * pow(result.queries.value / self.queries, self.exponent)
    }
}
