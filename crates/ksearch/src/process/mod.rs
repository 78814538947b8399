//! A child process, and the external solvers that run as one. docs/external-solvers.md has their
//! protocol.

mod child;
mod external;
pub mod protocol;
mod room;
mod stopwatch;
mod terminal;

pub use self::child::{Child, shell};
pub use self::external::{ExternalSolver, fingerprint};
pub use self::room::room_for;
