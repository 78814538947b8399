//! No correct solver gets under a floor, and the best one grows as the floor does.

use ksearch_core::{Family, Problem, Seed};

use super::experiments::{
    above_floor, is_any_bayes, is_bayes, is_sparse, is_told, no_excess_error, span,
};
use super::growth::Against;
use super::growth::Claimed::AtLeast;
use super::{Claim, Experiments, Finding, Verdict};
use crate::summary::Row;

/// The floor holds in these experiments, and `bayes` is correct there, so that its cost counts.
pub fn floor_holds(stored: &Experiments, experiments: &[&str]) -> Finding {
    let ratios = |keep: fn(&Row) -> bool| {
        let rows = stored.rows(experiments, keep);
        (!rows.is_empty()).then(|| span(rows.iter().filter_map(|row| row.times_best_floor())))
    };
    let told = ratios(is_told).map(|it| format!(", and {it} times it where it is told the family"));
    above_floor(&stored.rows(experiments, |_| true))
        .note(format!(
            "bayes spends {} times the best floor{}.",
            ratios(is_bayes).as_deref().unwrap_or("none"),
            told.unwrap_or_default()
        ))
        .and(no_excess_error(&stored.rows(experiments, is_any_bayes)).at_worst_inconclusive())
}

pub const LEMMA_8: Claim = Claim {
    name: "Lemma 8",
    statement: "For 8 ≤ k ≤ √n, any correct solver needs Ω(k³ log n) queries on clusters.",
    rule: "No correct solver averages under a floor, and the cost of bayes has exponents of at least 3 in k and 1 in ln n, less 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let sparse = |name| stored.rows(&[name], |row| is_bayes(row) && is_sparse(row));
        let experiments = [
            "clusters-floor",
            "against-k",
            "against-n",
            "reference",
            "noise",
            "delta",
        ];
        Ok(floor_holds(stored, &experiments)
            .and(Against::K.queries_over_log(&sparse("clusters-floor"), AtLeast(3.0)))
            .and(Against::LogN.queries(&sparse("against-n"), AtLeast(1.0))))
    },
};

pub const SECTION_3_2: Claim = Claim {
    name: "Section 3.2",
    statement: "For k ≤ n − 2, any correct solver needs Ω(k³ log k) queries on bins.",
    rule: "No correct solver averages under a floor, and the cost of bayes has an exponent of at least 3 in k, less 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let ones = Family::Bins
            .draw(&Problem::new(34, 32, 0.01, 0.5)?, Seed::new(0))?
            .position(1);
        Ok(floor_holds(stored, &["bins-floor"])
            .and(Against::K.queries_over_log(&stored.rows(&["bins-floor"], is_bayes), AtLeast(3.0)))
            .note(format!(
                "These secrets are multisets (at k = 32 the value 1 occurs {ones} times), \
                 though Section 2 calls the integers distinct."
            )))
    },
};

pub const REMARK_12: Claim = Claim {
    name: "Remark 12",
    statement: "For k > n − 2, any correct solver needs Ω(k²n log n) queries on bins.",
    rule: "No correct solver averages under a floor, and the cost of bayes has exponents of at least 2 in k and 1 in n, less 0.25.",
    documented: Verdict::Holds,
    slip: None,
    judge: |stored| {
        let bayes = stored.rows(&["bins-large-k"], is_bayes);
        Ok(floor_holds(stored, &["bins-large-k"])
            .and(Against::K.queries(&bayes, AtLeast(2.0)))
            .and(Against::N.queries_over_log(&bayes, AtLeast(1.0))))
    },
};
