//! What the `ksearch` command and the fuzz targets need besides the API. None of it is promised:
//! any release may change it.

pub use crate::cell::Limits;
pub use crate::expr::{Expr, Number};
pub use crate::figure::Destination;
pub use crate::paper::claims::{CAVEAT, Experiments, Judgement, judge};
pub use crate::paper::report::write as write_report;
pub use crate::store::coverage::{Coverage, Span};
pub use crate::store::record::Record;
pub use crate::sweep::secrets_file;

/// For `ksearch solve`.
pub mod solve {
    pub use crate::solve::command::script::{Policy, Rules};
    pub use crate::solve::points::Points;
    pub use crate::solve::{Approach, Failure, Real, Report, Search};
}

/// For the fuzz targets of the answer log, the list and the protocols.
pub mod fuzz {
    pub use crate::process::protocol::{Request, count, request};
    pub use crate::solve::command::template::Template;
    pub use crate::solve::log::Stored;
}

/// For the words of the command.
pub mod text {
    pub use crate::text::{counted, normal_name, remedy, shell_word};
    pub mod decode {
        pub use crate::text::decode::{read, read_from};
    }
    pub mod number {
        pub use crate::text::number::{duration, exact, grouped, round_to};
    }
}
