//! Figures from stored results: `compose` turns rows into a `Figure`, and `draw` makes files of that.

mod compose;
mod draw;
mod drawn;
mod model;
mod notation;
mod span;

pub use self::compose::{SearchPicture, TrialPicture, Visit, figures, ratios, series_along};
pub use self::draw::destination::{comparison_stem, remove_comparison};
pub use self::draw::folder::save;
pub use self::drawn::Drawn;
pub use self::model::Figure;
pub use self::notation::typeset;
