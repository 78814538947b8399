//! The program and the library, from outside. The tests share one binary, so it is linked once.
#![cfg(test)]
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

mod answer_log;
mod claims;
mod commands;
mod common;
mod compare;
mod confirm;
mod edits;
mod estimates;
mod external;
mod families;
mod figures;
mod gate;
mod layers;
mod library;
mod oracles;
mod points;
mod print;
mod races;
mod replay;
mod resume;
mod samples;
mod signals;
mod slurm;
mod snapshots;
mod sweeps;
mod tuning;
mod unknown_rates;
mod upgrades;
mod values;
mod verdicts;
mod zoo;
