//! What one element in an interval of its own costs: Lemma 3 of docs/floors.md.

use std::f64::consts::LN_2;

use crate::math::{exp, ln, ln_1p};

/// The most that ψ falls short of −ln α − ln β.
const SHORTFALL: f64 = 2.0 + 4.0 * LN_2;
/// The ψ of a uniform posterior add up to at most this.
const AT_START: f64 = 0.36;

/// The channel between the levels on either side of an element.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    /// The evidence that an answer brings, on average, at the higher and at the lower level.
    pub high: f64,
    pub low: f64,
    pub capacity: f64,
}

/// A lower bound on the queries in the interval plus `price`·ln(1/(1 − ε)), for any error ε.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub queries: f64,
    /// How far under zero the bound on the queries alone can go.
    pub slack: f64,
}

/// The best of the three potentials, for an interval of `values` ≥ 2.
pub(super) fn term(sides: Sides, values: f64, price: f64) -> Term {
    let entropy = ln(values) - ln_1p((values - 1.0) * exp(-price * sides.capacity));
    let fano = Term {
        queries: entropy / sides.capacity,
        slack: 0.0,
    };
    let divergence = sides.high.max(sides.low);
    let nats = price * divergence;
    if !(1.0..f64::INFINITY).contains(&nats) {
        return fano;
    }
    let in_nats = if values == 2.0 {
        of_two(nats)
    } else {
        of_many(values, nats)
    };
    let other = Term {
        queries: in_nats.queries / divergence,
        slack: in_nats.slack / divergence,
    };
    if other.queries > fano.queries {
        other
    } else {
        fano
    }
}

fn of_two(price: f64) -> Term {
    Term {
        queries: 1.0 - 2.0 / price + ln(price + 1.0 - 2.0 * ln(price)),
        slack: 0.0,
    }
}

fn of_many(values: f64, price: f64) -> Term {
    let (ln_values, ln_price) = (ln(values), ln(price));
    let end_bonus = 1.0 + ln_price;
    let slack = (AT_START + 2.0 * (end_bonus - 2.0)) / values;
    let room = price + 1.0 - 4.0 * ln_values;
    let inner_room = room - 2.0 * LN_2 - 6.0 * (ln_price - LN_2);
    let end_room = room - end_bonus - 5.0 * ln_price;
    if inner_room.min(end_room) <= 0.0 {
        return Term::default();
    }
    let inner = 2.0 - 12.0 / price + 2.0 * ln(inner_room);
    let end = end_bonus + 1.0 - 5.0 / price + ln(end_room);
    Term {
        queries: 4.0 * ln_values - SHORTFALL - slack + inner.min(end),
        slack,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Problem;

    fn psi(one: f64, other: f64) -> f64 {
        let (alpha, beta) = (one.max(other), one.min(other));
        let m = 1.0 + beta;
        let mut psi = 0.0;
        if beta > 0.0 {
            psi += (1.0 + 2.0 * beta) * ln_1p(1.0 / beta) - 2.0;
        }
        if alpha < m {
            psi +=
                (m + 3.0 * alpha) * ln(m / alpha) - 4.0 * (m + alpha) * ln(2.0 * m / (m + alpha));
        }
        psi
    }

    /// Φ without its term for the ends, which no query moves on average.
    fn potential(p: &[f64]) -> f64 {
        let of_value = |(x, &mass): (usize, &f64)| {
            let [left, right] = [&p[..x], &p[x + 1..]].map(|side| side.iter().sum::<f64>() / mass);
            mass * (4.0 * ln(mass) + psi(left, right))
        };
        p.iter().enumerate().map(of_value).sum()
    }

    /// What a query after `cut` adds to Φ on average, as a share of D, for element `t`.
    fn gain(problem: &Problem, t: u64, p: &[f64], cut: usize) -> f64 {
        let mut gain = -potential(p);
        for is_at_most in [true, false] {
            let joint = |(value, mass): (usize, &f64)| {
                let rate = problem.answer_rate(if value <= cut { t } else { t - 1 });
                mass * if is_at_most { rate } else { 1.0 - rate }
            };
            let joint: Vec<f64> = p.iter().enumerate().map(joint).collect();
            gain += joint.iter().sum::<f64>() * potential(&normalised(joint));
        }
        let channel = problem.channel(t);
        gain / channel.drift_high().max(channel.drift_low())
    }

    fn normalised(weights: Vec<f64>) -> Vec<f64> {
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    fn posterior() -> impl Strategy<Value = Vec<f64>> {
        (prop::collection::vec(0.0..1.0, 3..12), 0.0..12.0_f64).prop_map(|(raw, spread)| {
            normalised(raw.iter().map(|it: &f64| exp(spread * it)).collect())
        })
    }

    fn assert_under_the_potential(p: &[f64], price: f64) -> f64 {
        let values = p.len() as f64;
        let with_ends = |p: &[f64]| potential(p) + (ln(price) - 1.0) * (p[0] + p[p.len() - 1]);
        let gained = with_ends(p) - with_ends(&vec![1.0 / values; p.len()]);
        let likeliest = p.iter().copied().fold(0.0, f64::max);
        let Term { queries, slack } = of_many(values, price);
        let spare = gained - price * ln(likeliest) - queries;
        assert!(spare >= 0.0 && (queries == 0.0 || gained >= -slack));
        spare
    }

    #[test]
    fn the_start_is_within_its_allowance() {
        for values in 3..400 {
            let sum: f64 = (0..values)
                .map(|left| psi(left.into(), (values - 1 - left).into()))
                .sum();
            assert!((0.0..AT_START).contains(&sum), "{values}: {sum}");
        }
    }

    #[test]
    fn the_closed_form_is_reached_where_the_error_balances_its_price() {
        let price = 1e6;
        let mut inner = [1e-9 / price; 1001];
        inner[499..502].copy_from_slice(&[1.0 / price, 1.0, 1.0 / price]);
        let mut at_end = [1e-9 / price; 1001];
        at_end[..2].copy_from_slice(&[1.0, 1.0 / price]);
        for weights in [inner, at_end] {
            let spare = assert_under_the_potential(&normalised(weights.to_vec()), price);
            assert!(spare < 1e-3, "{spare}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn no_query_gains_more_than_the_divergence(p in posterior(), k in 1_u64..40, t: prop::sample::Index, gamma in 0.05..0.499) {
            let (problem, t) = (Problem::new(9, k, 0.1, gamma).unwrap(), t.index(k as usize) as u64 + 1);
            for cut in 0..p.len() - 1 {
                let gain = gain(&problem, t, &p, cut);
                prop_assert!(gain <= 1.0 + 1e-6, "{gain}");
            }
        }

        #[test]
        fn a_weak_query_beside_the_median_gains_all_of_it(p in posterior()) {
            let problem = Problem::new(9, 1, 0.1, 1e-3).unwrap();
            let best = (0..p.len() - 1).map(|cut| gain(&problem, 1, &p, cut)).fold(0.0, f64::max);
            prop_assert!((best - 1.0).abs() < 1e-3, "{best}");
        }

        #[test]
        fn the_closed_form_is_under_the_potential_of_any_posterior(p in posterior(), ln_price in 3.0..12.0) {
            assert_under_the_potential(&p, exp(ln_price));
        }
    }
}
