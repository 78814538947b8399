//! Experiments on search using queries on indistinguishable items, after Braverman and Oshri.
//!
//! A [`Sweep`] says which solvers run on which problems. A [`Run`] turns it into [`Results`], with
//! their [`Row`]s and [`Figure`]s, in memory or in a folder that the `ksearch` command reads too.
//!
//! ```
//! use ksearch::{Run, Sweep};
//!
//! let sweep = Sweep::parse(
//!     "trials = 50
//!      grid = { n = 1000, k = [2, 4] }
//!      solver = [{ kind = 'bayes' }]",
//! )?;
//! let results = Run::in_memory(&sweep).execute(|_event| {})?;
//!
//! for row in results.rows() {
//!     println!("k = {}: {:.0} queries", row.problem().k(), row.queries().value);
//! }
//! # assert_eq!(results.rows().len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - [`Sweep::with_function`] and [`Sweep::with_family_function`] add Rust code of your own.
//!   [`Sweep::with_solver`] is the short way for a solver without parameters, as in
//!   `examples/own_solver.rs`.
//! - [`Compare`] names the cheapest solver that keeps to δ, and [`Replay`] shows why a trial failed.
//! - [`Case`] gives the floors, exact errors and tuned constants of one problem.
//!
//! The library prints nothing, handles no signal and keeps no state between calls, so several runs
//! can share a program. The default feature `cli` serves only the command.

#![deny(missing_docs)]

// Each module imports only from those above it, which tests/it/layers.rs checks.

// What all the rest uses.
mod error;

#[doc(hidden)]
#[macro_use]
mod note;

mod cancel;

mod threads;

#[doc(hidden)]
mod text;

#[doc(hidden)]
mod expr;

// Running a sweep, and reading its results.
#[doc(hidden)]
mod cell;

mod summary;

mod sweep;

#[doc(hidden)]
mod process;

#[doc(hidden)]
mod store;

mod figure;

mod results;

mod compare;

mod run;

mod case;

// Judging the paper.
#[doc(hidden)]
mod paper;

// Searching something real.
#[doc(hidden)]
mod solve;

// The command, which alone prints and handles signals.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command;

pub use ksearch_core;

pub use crate::cancel::Cancel;
pub use crate::case::{Bounds, Case, ExactError, Formula, Tuning};
pub use crate::cell::Value;
pub use crate::cell::{Attempt, Fault};
pub use crate::compare::{Compare, Comparison, Entry};
pub use crate::error::Error;
pub use crate::figure::{Drawn, Figure};
pub use crate::results::Results;
pub use crate::results::fit::{Fit, Fits};
pub use crate::run::{Batch, Event, Forecast, Replay, Replayed, Run, merge};
pub use crate::store::manifest::Shard;
pub use crate::summary::estimate::Estimate;
pub use crate::summary::{Basis, ErrorStatus, Row};
pub use crate::sweep::Sweep;
pub use crate::text::table::Markup;

#[doc(hidden)]
pub mod internal;
