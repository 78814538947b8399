//! What `solve`, `check`, `report` and the fuzz targets need besides the API, name by name. None
//! of it is promised: any release may change it.

/// For `ksearch check` and `ksearch report`.
pub mod paper {
    pub use crate::paper::claims::{CAVEAT, Experiments, Judgement, judge};
    pub use crate::paper::report::write as write_report;
}

/// For `ksearch solve`.
pub mod solve {
    pub use crate::solve::command::script::{Policy, Rules};
    pub use crate::solve::points::Points;
    pub use crate::solve::{Approach, Failure, Real, Report, SearchPlan};
}

/// For the command and the Python package, which tell notes apart and spell remedies in their own way.
pub mod front {
    pub use crate::note::{Kind, Note, Spelling};
    pub use crate::results::Packed;
    pub use crate::run::merge_noting;
}

/// For the jobs of the Python package.
pub mod jobs {
    pub use crate::cell::{NO_REVISION, Reply};
    pub use crate::run::Server;
}

/// For the fuzz targets.
pub mod fuzz {
    pub use crate::cell::Limits;
    pub use crate::expr::{Expr, Number};
    pub use crate::process::protocol::{Request, count, request};
    pub use crate::solve::command::template::Template;
    pub use crate::solve::log::Stored;
    pub use crate::store::coverage::{Coverage, Span};
    pub use crate::store::record::Record;
    pub use crate::sweep::secrets_file::read as read_secrets;
}

/// For the messages of `ksearch solve`, and the hint of `ksearch new`.
pub mod text {
    pub use crate::text::decode::{read as read_text, read_from as read_text_from};
    pub use crate::text::number::{exact, grouped, round_to};
    pub use crate::text::{normal_name, remedy, shell_word};
}
