//! Whether a new row is worse than an old one beyond chance.
//!
//! Each test raises a false alarm with probability `false_alarm` at most.

use ksearch_core::math::{hypot, ln, log2, log10};
use ksearch_core::stats::{Coin, student_tail};

use crate::summary::Col;
use crate::summary::Row;
use crate::summary::estimate::Estimate;

/// Whether `new` takes more than 1 + `tolerance` times the queries of `old`.
pub fn is_dearer(old: &Row, new: &Row, tolerance: f64, false_alarm: f64) -> bool {
    if old.is_tuned_by_trials() || new.is_tuned_by_trials() {
        // The ends of a 95% interval lie about two standard errors out.
        let is_beyond = |it: Estimate| {
            student_tail(
                1.96 * ln(it.value / (1.0 + tolerance)) / ln(it.value / it.low),
                30.0,
            ) < false_alarm
        };
        return new
            .cost()
            .ratio(old.cost())
            .is_none_or(|it| it.low > 1.0 + tolerance && is_beyond(it));
    }
    let allowed = (1.0 + tolerance) * old.queries.value;
    let fewest_trials = old.trials.min(new.trials);
    if new.queries.value <= allowed || fewest_trials < 2 {
        return false;
    }
    // If nothing has changed, both have one spread, and the larger estimate of it is the safer.
    let spread = relative_spread(old).max(relative_spread(new));
    let error = |mean: f64, row: &Row| spread * mean / (row.trials as f64).sqrt();
    let t =
        (new.queries.value - allowed) / hypot(error(allowed, old), error(new.queries.value, new));
    student_tail(t, (fewest_trials - 1) as f64) < false_alarm
}

/// The standard deviation over the mean. A few trials can agree by chance, so it allows for one
/// more that is off: by half, or for the paper's solvers by about one probe.
fn relative_spread(row: &Row) -> f64 {
    let sd = row.of(Col::QueriesSd).unwrap_or_default();
    let seen = if sd > 0.0 {
        sd / row.queries.value
    } else {
        0.0
    };
    let unseen = if row.is_from_paper() {
        0.5 / log2(2.0 * row.problem.n() as f64)
    } else {
        0.5
    };
    hypot(seen, unseen / ((row.trials - 1) as f64).sqrt())
}

/// Whether `new` has an error above δ that is also above 1 + `tolerance` times that of `old`.
pub fn is_less_safe(old: &Row, new: &Row, tolerance: f64, false_alarm: f64) -> bool {
    let each = false_alarm / 4.0;
    let is_apart =
        || new.log10_error_range(each).0 > old.log10_error_range(each).1 + log10(1.0 + tolerance);
    new.exceeds_delta(false_alarm)
        && (is_apart() || fails_more_often(old, new, tolerance, 2.0 * each))
}

/// If the new rate is just tolerable, each failure is the new row's with the chance of its share.
fn fails_more_often(old: &Row, new: &Row, tolerance: f64, false_alarm: f64) -> bool {
    let exposure = (1.0 + tolerance) * new.trials as f64;
    let share = exposure / (old.trials as f64 + exposure);
    let failures = old.failures.saturating_add(new.failures);
    Coin::new(share).is_some_and(|coin| coin.ln_at_least(failures, new.failures) < ln(false_alarm))
}
