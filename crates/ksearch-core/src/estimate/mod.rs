//! Error rates, measured without waiting for failures. The README beside this file has the methods.
//!
//! This serves the `ksearch` crate, and is no part of the promised API.

mod analysis;
mod certificate;
mod elements;
mod estimated;
mod fixed_length;
mod moves;
mod posterior;
mod scorer;
mod scores;
pub mod tilted;
mod transcript;

pub use self::analysis::ln_bound;
pub use self::estimated::{EstimatedError, LnEstimate};
pub(crate) use self::fixed_length::unseen_share;
pub use self::fixed_length::{Effort, of_fixed_length};
pub use self::scorer::{Finished, Scorer};
pub use self::scores::{LogSum, Scores};
pub use self::transcript::{Recording, Transcript};

/// A cell's first trials are all scored, and later ones at this spacing.
const FIRST_SCORED: u64 = 400;
const SCORED_SPACING: u64 = 128;

pub fn is_scored(trial: u64) -> bool {
    trial < FIRST_SCORED || trial.is_multiple_of(SCORED_SPACING)
}

/// How many of the trials before this one are scored.
pub fn scored_before(trial: u64) -> u64 {
    let spaced = |end: u64| end.div_ceil(SCORED_SPACING);
    trial.min(FIRST_SCORED) + spaced(trial).saturating_sub(spaced(FIRST_SCORED))
}
