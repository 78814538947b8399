//! Reads from a few plain trials which tilts are likely to make a solver fail.
//!
//! Every kind keeps a share, so a wrong guess costs precision and nothing else.

use super::batch::Batch;
use super::places::{Grouping, Places};
use crate::Problem;
use crate::math::square;

/// A place can decide a test if it holds this much evidence between two levels, in nats.
const DECISIVE: f64 = 1.5;
/// The weights of leaps, and of drags under a budget, beside all the other kinds together.
const LEAP_SHARE: f64 = 0.1;
const DRAG_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Place {
        grouping: Grouping,
        /// The most places that a pilot reached.
        reach: f64,
        /// The chance of a shift by a whole level, and not by half of one.
        whole: f64,
    },
    Leap {
        grouping: Grouping,
        reach: f64,
    },
    Drag(Grouping),
    Stretch,
    Scatter,
}

/// The places of one grouping in all the pilots.
struct Survey {
    kind: Kind,
    /// The mean evidence of a place.
    nats: f64,
    /// How well it describes the pilots as binary searches, from 0 to 1.
    fit: f64,
}

impl Survey {
    fn of(grouping: Grouping, problem: &Problem, pilots: &[Vec<Batch>]) -> Self {
        let (mut sizes, mut reach, mut nats) = (Vec::new(), 1, 0.0);
        let (mut strays, mut closed) = (0, 0);
        for batches in pilots {
            let (mut places, first) = (Places::new(grouping, problem), sizes.len());
            for batch in batches {
                if let Some(place) = places.of(batch) {
                    sizes.resize(first + places.reached, 0.0);
                    sizes[first + place.number] += batch.queries as f64;
                    let spread = problem
                        .coin(batch.level)
                        .variance()
                        .max(problem.level_gap() / 4.0);
                    nats += batch.queries as f64 * square(problem.level_gap()) / (2.0 * spread);
                }
            }
            reach = reach.max(places.reached);
            (strays, closed) = (strays + places.strays, closed + places.closed);
        }
        let (count, total) = (sizes.len().max(1) as f64, sizes.iter().sum::<f64>());
        let squares: f64 = sizes.iter().copied().map(square).sum();
        // Within an eighth of each other.
        let have_one_size = count * squares <= (1.0 + 1.0 / 64.0) * square(total);
        let has_strays = 10 * strays > pilots.iter().map(Vec::len).sum();
        let searches = pilots.len() as f64 * problem.k() as f64;
        Self {
            kind: Kind::Place {
                grouping,
                reach: reach as f64,
                whole: if have_one_size { 0.15 } else { 0.8 },
            },
            nats: nats / count,
            fit: if has_strays {
                0.0
            } else {
                closed as f64 / searches
            },
        }
    }
}

/// The kinds of tilt, each with its probability.
pub fn kinds(problem: &Problem, pilots: &[Vec<Batch>], has_budget: bool) -> Vec<(Kind, f64)> {
    let survey = |grouping| Survey::of(grouping, problem, pilots);
    let [in_order, in_turns] = [Grouping::InOrder, Grouping::InTurns].map(survey);
    let bisection = if in_turns.fit > in_order.fit {
        in_turns
    } else {
        in_order
    };
    let general @ [_, visits, _] = &[Grouping::Point, Grouping::Visit, Grouping::Batch].map(survey);
    let mut kinds: Vec<(Kind, f64)> = general
        .iter()
        .map(|it| (it.kind, (it.nats / DECISIVE).clamp(0.1, 1.0)))
        .collect();
    kinds.extend([(Kind::Stretch, 2.0), (Kind::Scatter, 1.0)]);
    kinds.extend((bisection.fit > 0.0).then_some((bisection.kind, 25.0 * square(bisection.fit))));
    let others: f64 = kinds.iter().map(|it| it.1).sum();
    let is_bisection = bisection.fit > 0.5;
    if let Kind::Place {
        grouping, reach, ..
    } = if is_bisection {
        bisection.kind
    } else {
        visits.kind
    } {
        kinds.push((Kind::Leap { grouping, reach }, LEAP_SHARE * others));
        kinds.extend(
            (is_bisection && has_budget).then_some((Kind::Drag(grouping), DRAG_SHARE * others)),
        );
    }
    let total: f64 = kinds.iter().map(|it| it.1).sum();
    kinds.iter_mut().for_each(|it| it.1 /= total);
    kinds
}
