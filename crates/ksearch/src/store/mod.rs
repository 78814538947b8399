//! The result folder: what is in it, and how it is written and read. docs/results.md has the formats.

pub mod coverage;
pub mod folder;
pub mod journal;
pub mod manifest;
pub mod marked;
pub mod read;
pub mod record;
pub mod results;
pub mod row;
pub mod summary;
pub mod trials;
