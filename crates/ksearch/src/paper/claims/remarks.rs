//! What noise, a small δ and plain binary search cost.

use ksearch_core::math::{ln, log2, square};

use super::experiments::{
    error_within_delta, is_bayes, is_printed, is_tuned, no_excess_error, span,
};
use super::growth::Against;
use super::growth::Claimed::{AtLeast, AtMost};
use super::{Claim, Experiments, Verdict};
use crate::cell::Axis;
use crate::summary::Row;

/// The queries of `row` over those of the first of `others` that `is_partner` takes.
fn ratio_to(row: &Row, others: &[&Row], is_partner: impl Fn(&Row) -> bool) -> f64 {
    let same_size = |other: &&&Row| {
        (other.problem.n(), other.problem.k()) == (row.problem.n(), row.problem.k())
    };
    others
        .iter()
        .filter(same_size)
        .find(|other| is_partner(other))
        .map_or(f64::NAN, |other| row.queries.value / other.queries.value)
}

fn keeps_to_delta(stored: &Experiments, experiment: &str) -> super::Finding {
    error_within_delta(
        &stored.rows(&[experiment], |row| {
            is_printed(row, "walk") || is_bayes(row)
        }),
        Row::is_proven,
    )
}

pub const REMARK_2: Claim = Claim {
    name: "Remark 2",
    statement: "Noise with a constant γ costs only a constant factor.",
    rule: "The walk and bayes keep to δ, and the factor that bayes pays for noise does not grow with k: its exponent is at most 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let bayes = stored.rows(&["noise"], is_bayes);
        let noisy: Vec<&Row> = bayes
            .iter()
            .copied()
            .filter(|row| row.problem.gamma() <= 0.25)
            .collect();
        let factor = |row: &Row| ratio_to(row, &bayes, |other| other.problem.gamma() == 0.5);
        let scaled = span(
            noisy
                .iter()
                .map(|row| factor(row) * square(row.problem.gamma())),
        );
        Ok(keeps_to_delta(stored, "noise")
            .and(Against::K.judge(
                "The factor that bayes pays",
                Against::K.exponent(&noisy, factor),
                AtMost(0.0),
            ))
            .note(format!(
                "Noise makes bayes c/γ² times dearer, with c from {scaled}."
            )))
    },
};

pub const REMARK_3: Claim = Claim {
    name: "Remark 3",
    statement: "The same bounds hold from a constant δ down to n^−β.",
    rule: "The walk and bayes keep to δ, and the factor that bayes pays for δ = n^−β over δ = ¼ does not grow with ln n: its exponent is at most 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let bayes = stored.rows(&["delta"], is_bayes);
        let small: Vec<&Row> = bayes
            .iter()
            .copied()
            .filter(|row| row.rule(Axis::Delta).is_some())
            .collect();
        let factor = |row: &Row| ratio_to(row, &bayes, |other| other.problem.delta() == 0.25);
        Ok(keeps_to_delta(stored, "delta")
            .and(Against::LogN.judge(
                "The factor that bayes pays",
                Against::LogN.exponent(&small, factor),
                AtMost(0.0),
            ))
            .note(format!(
                "For β up to 2, the cost is that at δ = ¼ times {}.",
                span(small.iter().map(|row| factor(row)))
            )))
    },
};

pub const BINARY_SEARCH: Claim = Claim {
    name: "Repeated binary search",
    statement: "Plain binary search pays an extra factor of log(k log n) over the walk.",
    rule: "The ratio of its queries to the walk's has an exponent of at least 1 in lg(2k·lg n/δ), less 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let rows = |keep: &dyn Fn(&Row) -> bool| stored.rows(&["bisect-against-walk"], keep);
        let (bisect, walk, proven) = (
            rows(&|row| is_printed(row, "bisect")),
            rows(&|row| is_printed(row, "walk")),
            rows(&|row| row.origin == Some(crate::cell::Origin::Proven)),
        );
        let [tuned_bisect, tuned_walk] =
            ["bisect", "walk"].map(|kind| rows(&|row| is_tuned(row, kind)));
        let both_tuned = match span(
            tuned_bisect
                .iter()
                .map(|row| ratio_to(row, &tuned_walk, |_| true)),
        ) {
            _ if tuned_bisect.is_empty() => String::new(),
            ratios => format!(" With both tuned, it spends {ratios} times the walk's."),
        };
        let extra = |row: &Row| {
            log2(2.0 * row.problem.k() as f64 * log2(row.problem.n() as f64) / row.problem.delta())
        };
        let points = bisect
            .iter()
            .map(|row| (ln(extra(row)), ln(ratio_to(row, &walk, |_| true))))
            .collect();
        let exponent = crate::summary::estimate::common_slope(&[points]);
        Ok(
            super::growth::judge("The ratio", "lg(2k·lg n/δ)", exponent, AtLeast(1.0))
                .note(
                    "Both counts are fixed by their constants, not measured, and a cleverer \
                 repeated search is not ruled out.",
                )
                .note(format!(
                    "At these sizes bisect spends {} times the walk's queries, and {} times \
                 those of the walk with proven constants.{both_tuned}",
                    span(bisect.iter().map(|row| ratio_to(row, &walk, |_| true))),
                    span(bisect.iter().map(|row| ratio_to(row, &proven, |_| true))),
                ))
                .and(no_excess_error(&bisect).at_worst_inconclusive()),
        )
    },
};
