//! The files of a result folder. docs/results.md has the formats, and the README here the journal's.

pub mod coverage;
pub mod disk;
pub mod folder;
pub mod journal;
pub mod manifest;
pub mod marked;
pub mod pace;
pub mod previous;
pub mod record;
