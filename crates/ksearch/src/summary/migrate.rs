//! What a row of an earlier format means by today's rules.

use std::f64::consts::LN_10;

use ksearch_core::floor;
use ksearch_core::math::log10;

use super::error_rate::{limited_sample, lower_limit_beside, may_hide_slowness};
use super::names::Col;
use super::{Caveat, ErrorMethod, Row};
use crate::cell::Scoring;
use crate::note::Note;

/// Judges a row of formats 1 to 4 by today's rules. From format 4 on, a table `marks_samples` of users' families.
pub fn update(row: &mut Row, marks_samples: bool) {
    let (stored, count) = (row.log10_error, row.counted.map(log10));
    let counted_with = |caveat| {
        (
            ErrorMethod::Counted,
            Some(caveat),
            lower_limit_beside(stored, count),
        )
    };
    let suits_posterior = row
        .kind
        .solver()
        .is_some_and(|it| Scoring::suits_posterior(it.kind(), row.number("batch")));
    let headroom = || Some((row.of(Col::Budget)? - row.queries.value) / row.of(Col::QueriesSd)?);
    // Before format 5, a sample's upper end came from its standard error. Only format 4 marks the
    // samples of users' families, and none marks those of a secret's elements.
    let is_listed = !row.secret.is_empty() || (marks_samples && !row.definition.is_empty());
    let is_computed_whole = is_listed && row.caveat.is_none() && stored.low == stored.high;
    (row.error_method, row.caveat, row.log10_error) = match (row.error_method, row.caveat) {
        (ErrorMethod::Counted, None) => (ErrorMethod::Counted, None, count),
        (ErrorMethod::Counted, Some(caveat)) => counted_with(caveat),
        // Format 2 used it for every solver, and took scores of 0 for an error of 0.
        (ErrorMethod::Posterior, None) if !suits_posterior || stored.high == f64::NEG_INFINITY => {
            counted_with(Caveat::Unreliable)
        }
        (ErrorMethod::Tilted, None)
            if headroom()
                .is_some_and(|it| may_hide_slowness(it, row.failures, stored.high * LN_10)) =>
        {
            counted_with(Caveat::Unsettled)
        }
        (ErrorMethod::Exact, None | Some(Caveat::Sampled)) if !is_computed_whole => {
            let (caveat, limited) =
                limited_sample(stored, row.log10_proven_limit(), count, row.problem.delta());
            (ErrorMethod::Exact, caveat, limited)
        }
        (method, caveat) => (method, caveat, stored),
    };
    // Format 1 has only a family's own floor, or else that of each secret.
    if let (None, Some(floor)) = (row.floor_kind, row.best_floor()) {
        let is_of_secrets = Some(floor) == row.of(Col::FloorInstance);
        row.floor_kind = if is_of_secrets {
            Some(floor::Kind::Instance)
        } else {
            floor_named(&row.instance)
        };
    }
}

pub fn floor_named(name: &str) -> Option<floor::Kind> {
    use floor::Kind::{Bins, Boxes, Clusters, Crowded, Instance};
    [Bins, Boxes, Clusters, Crowded, Instance]
        .into_iter()
        .find(|it| it.name() == name)
}

/// What the user should know of the table `name`.
pub fn notes(name: &str, rows: &[Row], has_estimates: bool) -> impl Iterator<Item = Note> {
    let lacks_estimates = (!has_estimates).then(|| {
        remark!(
            "{name} is of format 1, so it lacks the error estimates, the best floors and the \
             quantiles. Counted failures and the older floors stand in; run its sweep again to \
             get them"
        )
    });
    let unreliable = rows.iter().find(|it| it.caveat == Some(Caveat::Unreliable));
    let unreliable = unreliable.map(|row| {
        warning!(
            "{name} has estimates for {} from an earlier release, which may be far too low. \
             They are marked unreliable, and serve as lower limits only; to replace them, run \
             its sweep",
            row.solver
        )
        .with("fresh")
    });
    lacks_estimates.into_iter().chain(unreliable)
}
