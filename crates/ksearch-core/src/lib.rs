//! Search using queries on indistinguishable items, after Braverman and Oshri.
//!
//! A [`Secret`] is a multiset of k integers of `1..=n`. A query at y picks one of them at random
//! and says whether it is at most y, perhaps with noise. A [`Solver`] must find the whole secret
//! through an [`Oracle`], and may fail with probability δ.
//!
//! ```
//! use ksearch_core::{Bayes, Metered, Problem, Secret, Seed, Simulated, Solver, floor};
//!
//! let problem = Problem::new(1_000_000, 3, 0.001, 0.5)?;
//! let secret = Secret::new(&problem, [17, 40_000, 999_999])?;
//! let least = floor::instance(&problem, &secret).unwrap_or(0.0);
//!
//! let mut oracle = Metered::new(Simulated::new(&problem, secret, Seed::new(1))?);
//! let values = Solver::Bayes(Bayes::default()).solve(&problem, &mut oracle)?;
//!
//! assert_eq!(values, [17, 40_000, 999_999]);
//! println!("{} queries; no solver averages under {least:.0}", oracle.queries());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - [`Family`] draws secrets, and [`floor`] gives lower bounds on the queries that they need.
//! - [`exact`] computes the walk's probability of failure, and [`tune`] its cheapest constants.
//! - [`audit`] tests whether a real oracle's answers fit the model.
//!
//! The crate uses no files, processes, threads or terminal.

#![deny(missing_docs)]

pub mod audit;
pub mod exact;
pub mod floor;
pub mod stats;
pub mod tune;

#[doc(hidden)]
pub mod estimate;
#[doc(hidden)]
pub mod math;

mod error;
mod family;
mod misfit;
mod oracle;
mod position;
mod problem;
mod secret;
mod seed;
mod solver;

pub use error::Error;
pub use family::{CustomFamily, Family, Intervals, SecretList};
#[doc(hidden)]
pub use oracle::{Answer, Heard, Listener, Trace, Traced, Watched};
pub use oracle::{MAX_BATCH, Metered, Oracle, OracleError, Sampling, Simulated};
pub use position::PositionEstimator;
pub use problem::Problem;
pub use secret::Secret;
pub use seed::Seed;
pub use solver::{
    Bayes, Bisect, Cost, Paper, Rate, Scan, SolveError, Solver, Staircase, Step, Survey, Walk,
};

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
