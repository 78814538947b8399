//! The figure of a search that `solve` has run.

use ksearch_core::Secret;

use super::approach::Approach;
use super::report::Report;
use crate::cell::describe_problem;
use crate::figure::{Figure, SearchPicture};
use crate::sweep::style::Style;
use crate::text::counted;

impl Report<'_> {
    /// It marks the `secret`, or without one the values that were found.
    pub fn figure(&self, approach: &Approach, secret: Option<&Secret>) -> Figure {
        let found = self.outcome.as_ref().map_or(&[][..], |it| &it.values);
        let setting = match approach {
            Approach::Known { problem, .. } => describe_problem(problem),
            Approach::Unknown { n, .. } => format!("{}, unknown rates", counted(*n, "point")),
        };
        let picture = SearchPicture {
            solver: approach.solver().kind(),
            built_in: Some(approach.solver()),
            setting: &crate::figure::typeset(&setting),
            samples: &self.samples,
            queries: self.queries,
            first_point: self.points.first() as f64,
            values: secret.map_or(found, Secret::values),
            are_hidden_values: secret.is_some(),
        };
        picture.figure(Style::default())
    }
}
