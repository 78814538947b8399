//! What the `ksearch` command and the fuzz targets need besides the API. None of it is promised:
//! any release may change it.

pub use crate::cancel::flag_of;
pub use crate::cell::{Instance, Limits, constant_names, describe_problem, hash, values_text};
pub use crate::compare::{Comparison, Markup, Pairing};
pub use crate::error::{Notes, Result};
pub use crate::expr::{Expr, Number};
pub use crate::figure::loose::Destination;
pub use crate::overview::{Overview, terminal_table};
pub use crate::paper::claims::{CAVEAT, Evidence, Judgement, judge};
pub use crate::paper::report::write as write_report;
pub use crate::results::{has_all_its_trials, read_rows, redraw, style_of};
pub use crate::run::{Forecast, ReplayRequest, merge, replay, with_shard};
pub use crate::store::coverage::{Coverage, Span};
pub use crate::store::manifest::Shard;
pub use crate::store::record::Record;
pub use crate::summary::WHOM_FLOORS_BIND;
pub use crate::sweep::{instance_named, secrets_file};
pub use crate::threads::{MAX_THREADS, every_core};

pub fn is_complete(row: &crate::Row) -> bool {
    row.is_complete
}

/// For `ksearch solve`.
pub mod solve {
    pub use crate::solve::command::probe::{Policy, Rules};
    pub use crate::solve::points::Points;
    pub use crate::solve::{Approach, Failure, Real, Report, Search};
}

/// For the fuzz targets of the answer log, the list and the protocols.
pub mod fuzz {
    pub use crate::process::protocol::{Request, count, request};
    pub use crate::solve::command::template::command;
    pub use crate::solve::log::Stored;
    pub use crate::solve::points::Name;
}

pub mod text {
    pub use crate::text::*;
}
