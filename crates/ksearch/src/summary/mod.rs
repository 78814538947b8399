//! summary.csv: its columns, and its rows on their way out and in.

pub mod analysed;
mod assurance;
pub mod columns;
pub mod error_rate;
pub mod estimate;
pub mod exact_analysis;
pub mod measured;
mod migrate;
mod names;
pub mod read;
mod row;
mod sheet;
pub mod tuned;
pub mod verdict;
pub mod write;

pub use self::assurance::{Basis, ErrorJson};
pub use self::error_rate::{Caveat, ErrorMethod};
pub use self::names::Col;
pub use self::row::{
    CellJson, Row, SolverKind, WEAK_FLOOR, WHOM_FLOORS_BIND, canonical, is_taken, split_dimensions,
    variables,
};
pub use self::verdict::ErrorStatus;
