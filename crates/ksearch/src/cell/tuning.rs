//! Constants and parameters that are found for each cell.

use std::sync::Arc;

use ksearch_core::Problem;
use ksearch_core::estimate::LnEstimate;

use super::{Axis, Given, Method, Settings};
use crate::expr::{Expr, Number};
use crate::text::number::round_to;

/// Raise this with any change to how a range is searched.
const RANGE_REVISION: u32 = 1;
/// Down to this δ a count is always in reach of the search.
const COUNTABLE: f64 = 1e-4;
/// It takes about this many failures' worth of trials to confirm a tuned value.
pub const CONFIRMING: f64 = 70.0;

#[derive(Clone, Debug)]
pub enum TuningMethod {
    /// All the constants of one of the paper's solvers, from its exact error.
    Exact(Guarantee),
    /// One parameter of any solver, from its trials.
    Range(Arc<TunedRange>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guarantee {
    Family,
    EverySecret,
}

impl Guarantee {
    pub fn name(self) -> &'static str {
        match self {
            Self::Family => "tuned",
            Self::EverySecret => "proven",
        }
    }
}

/// A parameter's column, and the spelling by which a function takes it.
#[derive(Clone, Debug)]
pub struct Name {
    pub column: String,
    pub argument: String,
}

/// A block's `tune`, as it is in one cell.
#[derive(Debug)]
pub struct TunedRange {
    pub name: Name,
    /// Above 0, and ascending.
    pub ends: [f64; 2],
    pub is_whole: bool,
    /// The parameters whose formulas depend on it, each after those that it follows.
    pub followers: Vec<(Name, Expr)>,
}

impl TunedRange {
    /// The value near `value` that the range has.
    pub fn nearest(&self, value: f64) -> f64 {
        let rounded = if self.is_whole {
            value.round()
        } else {
            round_to(value, 3)
        };
        rounded.max(self.ends[0]).min(self.ends[1])
    }

    pub fn middle(&self, low: f64, high: f64) -> f64 {
        self.nearest(low.sqrt() * high.sqrt())
    }

    /// Whether the search may turn to the count where the estimate does not settle.
    pub fn may_count(problem: &Problem, settings: &Settings) -> bool {
        let most = settings.confirm.unwrap_or(0) as f64;
        problem.delta() >= COUNTABLE || most * problem.delta() >= CONFIRMING
    }

    /// What decides the value that is found, besides the cell.
    pub(super) fn content(&self) -> String {
        let Self {
            name,
            ends,
            is_whole,
            followers,
        } = self;
        let followers = followers
            .iter()
            .map(|(name, rule)| format!(" {}={}", name.column, rule.compact_text()));
        format!(
            "\0tune {RANGE_REVISION} {} {ends:?} {is_whole}{}",
            name.column,
            followers.collect::<String>()
        )
    }

    pub(super) fn set(
        &self,
        method: &mut Method,
        problem: &Problem,
        value: f64,
    ) -> Result<(), ksearch_core::Error> {
        method.set(&self.name, &Given::Number(Number::Real(value)))?;
        for (name, rule) in &self.followers {
            let value_of = |name: &str| match Axis::named(name) {
                Some(axis) => axis.value(problem, None),
                None => method.number(name),
            };
            let value = rule
                .evaluate(&value_of)
                .ok_or(ksearch_core::Error::Constant(f64::NAN))?;
            method.set(name, &Given::Number(value))?;
        }
        Ok(())
    }
}

/// What tuning has found for a cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuned {
    /// For the series' [`tuned_names`](super::Series::tuned_names).
    pub values: Vec<f64>,
    pub status: Option<TuningStatus>,
    /// The error of exactly tuned constants, whose upper end a test has put within δ.
    pub certified: Option<LnEstimate>,
}

/// How a tuned row came by its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum TuningStatus {
    Found,
    /// Nothing cheaper than the proven constants was certified.
    Proven,
}

/// Why a range has no value for a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Untunable {
    /// Even the upper end does not keep to δ.
    Exceeds,
    /// A larger value is cheaper, or less safe.
    Reversed,
    /// The estimate did not settle, and no count is in reach.
    Unsettled,
}
