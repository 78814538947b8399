//! What any search's answers suggest while it has no result.

use super::posterior::{Asked, Posterior, clear_rises, cuts};
use crate::audit::Likeliest;
use crate::stats::Sample;

/// The share of the posterior that is left out at each end of a range.
const TAIL: f64 = 0.05;
/// The evidence for a step against none, in nats, from which it is said to show.
const SHOWS: f64 = 2.0;

/// Looks at the one of these stretches that shows a step best. Each has two points or more.
pub(super) fn among<'a>(stretches: impl Iterator<Item = &'a [Asked]>) -> Option<Likeliest> {
    let fit = |asked: &[Asked]| Posterior::fit(asked, &cuts(asked));
    let (asked, ln_odds) = stretches
        .map(|asked| (asked, fit(asked).ln_odds))
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    // One step fitted to several would land in their middle, so each end is fitted by itself.
    let rises = clear_rises(asked);
    let (left, right) = match rises.len() {
        ..2 => (asked, asked),
        count => (&asked[..rises[1]], &asked[rises[count - 2]..]),
    };
    let (start, end) = (fit(left), fit(right));
    let before = left.partition_point(|it| it.0 < start.likeliest().last);
    let after = right.partition_point(|it| it.0 < end.likeliest().last);
    let pool = |asked: &[Asked]| {
        let mut all = Sample::default();
        asked.iter().for_each(|it| all += it.1);
        (all.queries as u64, all.at_most as u64)
    };
    Some(Likeliest {
        places: [
            start.quantile(TAIL).after + 1,
            end.quantile(1.0 - TAIL).last,
        ],
        rises: rises.len().max(usize::from(ln_odds > SHOWS)),
        sides: [pool(&left[..before]), pool(&right[after..])],
    })
}
