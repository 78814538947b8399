//! Judges the paper on stored results, and writes the report.

pub mod claims;
pub mod report;
