//! The solvers keep to δ, at the cost that is claimed for them.

use ksearch_core::PositionEstimator;
use ksearch_core::math::{log2, pow, square};

use super::experiments::{
    EXPERIMENTS, error_within_delta, is_any_bayes, is_bayes, is_printed, is_sparse, is_tuned,
    no_excess_error, span,
};
use super::growth::Against;
use super::growth::Claimed::{AtLeast, AtMost, Exactly};
use super::lower_bounds::floor_holds;
use super::{Claim, Experiments, Finding, Flaw, Slip, Verdict};
use crate::summary::Col;
use crate::summary::Row;
use crate::text::number::short;

const LARGE_K: [&str; 2] = ["large-k-against-k", "large-k-against-n"];

/// Checks that the queries, which the constants fix, stay under `most` times `unit`.
fn fixed_count(
    rows: &[&Row],
    unit_name: &str,
    most: f64,
    unit: fn(f64, f64, f64) -> f64,
) -> Finding {
    let multiple = |row: &&Row| {
        let (problem, noise) = (&row.problem, 4.0 * square(row.problem.gamma()));
        row.queries.value * noise / unit(problem.n() as f64, problem.k() as f64, problem.delta())
    };
    let evidence = format!(
        "Its count is fixed by its constants, not measured: {} times {unit_name}.",
        span(rows.iter().map(multiple))
    );
    // The slack is for rounding batches and lengths up.
    Finding::new(
        Verdict::of(rows.iter().all(|row| multiple(row) <= 1.02 * most)),
        evidence,
    )
}

/// n times the exact error of `scan` at its worst level, as a share of δ.
fn scan_bound(row: &Row) -> Option<f64> {
    let (problem, n) = (&row.problem, row.problem.n() as f64);
    let estimator = PositionEstimator::new(problem, 2.0 * log2(2.0 * n / problem.delta())).ok()?;
    Some(
        n * (0..=problem.k())
            .map(|level| estimator.error(level))
            .fold(0.0, f64::max)
            / problem.delta(),
    )
}

pub const COROLLARY_15: Claim = Claim {
    name: "Corollary 15",
    statement: "For k ≥ n, scan finds the secret with error δ in O(k²n log n) queries.",
    rule: "Every cell has error ≤ δ, by its interval or by exact binomial tails, within the printed count.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let rows = stored.rows(&[LARGE_K[0], LARGE_K[1], "bins-large-k"], |row| {
            is_printed(row, "scan")
        });
        let worst = rows
            .iter()
            .filter_map(|row| scan_bound(row))
            .fold(0.0, f64::max);
        Ok(error_within_delta(&rows, |row| {
            scan_bound(row).is_some_and(|share| share <= 1.0)
        })
        .note(format!(
            "Exact tails put the error under {}·δ on every secret.",
            short(worst)
        ))
        .and(fixed_count(&rows, "k²n·lg(2n/δ)", 2.0, |n, k, delta| {
            k * k * n * log2(2.0 * n / delta)
        })))
    },
};

pub const THEOREM_16: Claim = Claim {
    name: "Theorem 16",
    statement: "For k ≤ n, the walk finds the secret with error δ in O(k³ log(n/δ)) queries.",
    rule: "Every cell has error ≤ δ, by its interval or by the bound for all secrets, within the printed count. \
           The cost of the tuned walk has exponents of at most 3 in k and 1 in ln n, plus 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let rows = stored.rows(&EXPERIMENTS, |row| is_printed(row, "walk"));
        let worst = rows
            .iter()
            .filter_map(|row| row.of(Col::Log10ErrorBound))
            .fold(f64::NEG_INFINITY, f64::max);
        let tuned = |name| stored.rows(&[name], |row| is_tuned(row, "walk") && is_sparse(row));
        Ok(error_within_delta(&rows, Row::is_proven)
            .note(format!(
                "The bound for all secrets is at most 10^{:.0}.",
                worst.ceil()
            ))
            .and(fixed_count(
                &rows,
                "k³·lg max(n, 1/δ)",
                1820.0,
                |n, k, delta| pow(k, 3.0) * log2(n.max(1.0 / delta)),
            ))
            .and(Against::K.queries_over_log(&tuned("against-k"), AtMost(3.0)))
            .and(Against::LogN.queries(&tuned("against-n"), AtMost(1.0)))
            .and(
                no_excess_error(&stored.rows(&EXPERIMENTS, |row| is_tuned(row, "walk")))
                    .at_worst_inconclusive(),
            ))
    },
};

pub const THEOREM_1_SMALL_K: Claim = Claim {
    name: "Theorem 1, k ≤ n",
    statement: "For k ≤ n, the cost is Θ(k³ log n).",
    rule: "No correct solver averages under a floor. The cost of bayes has exponents of at most 3 in k and 1 in ln n, plus 0.25, \
           and the floor has at least those, less 0.25. The exponent in k is taken on clusters with 8 ≤ k ≤ √n, and again on bins with k = n − 2.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let sparse = |name| stored.rows(&[name], |row| is_bayes(row) && is_sparse(row));
        let in_k = |family: &str, rows: &[&Row]| {
            Finding::new(Verdict::Holds, format!("On {family}:"))
                .and(Against::K.queries_over_log(rows, AtMost(3.0)))
                .and(Against::K.floor(rows, AtLeast(3.0)))
        };
        Ok(
            floor_holds(stored, &["against-k", "against-n", "bins-floor"])
                .and(in_k("clusters", &sparse("against-k")))
                .and(Against::LogN.queries(&sparse("against-n"), AtMost(1.0)))
                .and(Against::LogN.floor(&sparse("against-n"), AtLeast(1.0)))
                .and(in_k("bins", &stored.rows(&["bins-floor"], is_bayes))),
        )
    },
};

/// Near k = n many points are empty, and the two regimes blend.
fn crowded<'e>(stored: &'e Experiments, experiment: &str) -> Vec<&'e Row> {
    stored.rows(&[experiment], |row| {
        is_bayes(row) && row.problem.k() >= 4 * row.problem.n()
    })
}

pub const THEOREM_1: Claim = Claim {
    name: "Theorem 1",
    statement: "For k ≥ n, the cost is Θ(k²n log n).",
    rule: "No correct solver averages under a floor on uniform secrets, and for k ≥ 4n the exponents of bayes lie within 0.25 of 2 in k and 1 in n.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        Ok(Against::K
            .queries(&crowded(stored, LARGE_K[0]), Exactly(2.0))
            .and(Against::N.queries_over_log(&crowded(stored, LARGE_K[1]), Exactly(1.0)))
            .and(floor_holds(stored, &[LARGE_K[0], LARGE_K[1], "map"])))
    },
};

pub const ABSTRACT: Claim = Claim {
    name: "Abstract",
    statement: "For k > n, the cost is Θ(n²k log n).",
    rule: "For k > n that is less than k²n log n, so no solver's cost can refute it, and a floor can. \
           For k ≥ 4n, the floor has an exponent of at most 1 in k, plus 0.25.",
    documented: Verdict::Fails,
    slip: Some(Slip {
        flaw: Flaw::Typo,
        serves: THEOREM_1.name,
    }),
    judge: |stored| {
        let finding = Against::K.floor(&crowded(stored, LARGE_K[0]), AtMost(1.0));
        Ok(finding.note("The abstract swaps n and k. Theorem 1 and its proofs have k²n."))
    },
};

pub const BAYES: Claim = Claim {
    name: "bayes (not in the paper)",
    statement: "This project's solver has error at most δ on every secret.",
    rule: "No cell has an error significantly above δ. The proof settles the cells with too few trials.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let rows = stored.rows(&EXPERIMENTS, is_any_bayes);
        let measured = rows.iter().filter(|row| !row.has_only_a_limit());
        let shares = span(measured.map(|row| row.error().value / row.problem.delta()));
        Ok(error_within_delta(&rows, Row::is_proven)
            .note(format!("The measured error is {shares} times δ.")))
    },
};
