//! Proven lower bounds on the mean number of queries, with their constants.
//!
//! Each holds for δ < ½, and is `None` where it does not apply. docs/floors.md has the proofs.

mod best;
mod bins;
mod clusters;
mod crowded;
mod instance;
mod layout;
mod potential;
mod priced;
mod two_sided;

pub use best::{Best, Kind, best, boxes, instance_margin};
pub use bins::bins;
pub use clusters::clusters;
pub use instance::instance;

use crate::{Family, Problem};

/// The floor of a family that has one of its own: `clusters` or `bins`.
pub fn of_family(problem: &Problem, family: &Family) -> Option<f64> {
    match family {
        Family::Clusters => clusters(problem),
        Family::Bins => bins(problem),
        _ => None,
    }
}

fn applies(problem: &Problem) -> bool {
    problem.delta() < 0.5
}
