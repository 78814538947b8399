//! The error of any solver, from trials in which some answers lean the wrong way.
//!
//! A failure counts for 1/(N + M·R), where N trials were plain and M tilted, and its answers are R
//! times as likely under a random tilt as under none. These weights add up to the error on
//! average, whatever the tilts are. A good choice of tilts only makes the sum steadier.

mod batch;
mod failures;
mod oracle;
mod pilot;
mod places;
mod proposal;
mod shift;

pub use self::batch::Batch;
pub use self::failures::Failures;
pub use self::oracle::{Tilt, Tilted};
pub use self::proposal::Proposal;
