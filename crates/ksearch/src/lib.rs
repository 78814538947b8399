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
//! - [`Sweep::with_function`] and [`Sweep::with_family_function`] add Rust code of your own; see
//!   `examples/own_solver.rs`.
//! - [`Compare`] names the cheapest solver that keeps to δ, and [`Replay`] shows why a trial failed.
//! - [`Case`] gives the floors, exact errors and tuned constants of one problem.
//!
//! The library prints nothing, handles no signal and keeps no state between calls, so several runs
//! can share a program. The default feature `cli` serves only the command.

#![deny(missing_docs)]

// Each module imports only from those above it, which tests/it/layers.rs checks.
mod error;

mod cancel;

#[doc(hidden)]
mod threads;

#[doc(hidden)]
mod text;

mod disk;

#[doc(hidden)]
mod expr;

mod value;

mod estimate;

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

#[doc(hidden)]
mod overview;

mod fit;

mod case;

mod run;

#[doc(hidden)]
mod solve;

#[doc(hidden)]
mod compare;

#[doc(hidden)]
mod paper;

pub use ksearch_core;

pub use crate::cancel::Cancel;
pub use crate::case::{Bounds, Case, ExactError, Formula, Tuning};
pub use crate::cell::{Attempt, Fault};
pub use crate::compare::{Compare, Comparison, Entry, ErrorStatus};
pub use crate::error::Error;
pub use crate::estimate::Estimate;
pub use crate::figure::Figure;
pub use crate::fit::{Fit, Fits};
pub use crate::results::Results;
pub use crate::run::{Batch, Event, Forecast, Replay, Replayed, Run, merge};
pub use crate::store::manifest::Shard;
pub use crate::summary::{Basis, Row};
pub use crate::sweep::Sweep;
pub use crate::text::table::Markup;
pub use crate::value::Value;

#[doc(hidden)]
pub mod internal;
