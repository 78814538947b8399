//! summary.csv: its columns, and its rows on their way out and in.

pub mod analysed;
pub mod columns;
pub mod error_rate;
pub mod measured;
pub mod read;
mod row;
pub mod write;

pub use self::error_rate::ErrorMethod;
pub use self::row::{
    CellJson, ErrorJson, Row, WHOM_FLOORS_BIND, canonical, split_dimensions, variables,
};
