//! The count that may be looked at any time, against the exact law of its stops.
#![cfg(test)]
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

use ksearch_core::stats::Count;

const DELTA: f64 = 0.01;

#[derive(Debug, Default)]
struct Stops {
    within: f64,
    exceeds: f64,
    /// The chance that the interval at the stop misses the true rate.
    misses: f64,
    median: Option<u64>,
}

/// Follows the chance of every count, with the looks of a sweep: eight to a doubling, from 64 on.
fn stops(rate: f64, most: u64) -> Stops {
    let (mut open, mut least, mut stops) = (vec![1.0], 0, Stops::default());
    for trials in 1..=most {
        open.push(0.0);
        for place in (0..open.len()).rev() {
            let failing = place.checked_sub(1).map_or(0.0, |it| open[it]);
            open[place] = open[place] * (1.0 - rate) + failing * rate;
        }
        open.pop_if(|mass| *mass < 1e-15);
        if trials == most || (trials >= 64 && trials.ilog2() - trials.trailing_zeros() <= 3) {
            for (failures, mass) in (least..).zip(&mut open) {
                let count = Count::new(failures, trials);
                if trials == most || count.decides(DELTA) {
                    let (interval, mass) = (count.interval(), std::mem::take(mass));
                    stops.within += mass * f64::from(interval.high <= DELTA);
                    stops.exceeds += mass * f64::from(interval.low >= DELTA);
                    stops.misses +=
                        mass * f64::from(!(interval.low..=interval.high).contains(&rate));
                }
            }
            least += open
                .drain(..open.iter().take_while(|it| **it < 1e-15).count())
                .count() as u64;
            stops.median = stops
                .median
                .or((stops.within + stops.exceeds >= 0.5).then_some(trials));
        }
    }
    stops
}

#[test]
fn a_solver_at_delta_is_seldom_put_on_either_side() {
    let stops = stops(DELTA, 200_000);
    println!("at δ: {stops:?}");
    assert!((0.005..0.025).contains(&stops.within) && (0.001..0.025).contains(&stops.exceeds));
}

#[test]
fn the_interval_holds_at_the_stop_and_the_forecast_is_near_the_median() {
    for share in [0.0, 0.3, 0.5, 0.7, 0.8, 1.5, 3.0] {
        let stops = stops(share * DELTA, 100_000);
        println!("at {share}δ: {stops:?}");
        let forecast = Count::trials_to_decide(DELTA, share * DELTA).unwrap();
        assert!(stops.misses < 0.05);
        assert!((0.7..1.3).contains(&(stops.median.unwrap() as f64 / forecast)));
    }
    assert!(stops(0.5 * DELTA, 5000).median < Some(4000));
    assert_eq!(Count::trials_to_decide(DELTA, DELTA), None);
}
