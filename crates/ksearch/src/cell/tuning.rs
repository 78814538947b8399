//! Constants and parameters that are found for each cell.

use std::sync::Arc;

use ksearch_core::Problem;
use ksearch_core::estimate::LnEstimate;

use super::{Axis, Given, Method, Settings};
use crate::expr::{Expr, Number};
use crate::text::number::round_to;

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
    /// Ascending, from 0 or above.
    pub ends: [f64; 2],
    pub is_whole: bool,
    /// The parameters whose formulas depend on it, each after those that it follows.
    pub followers: Vec<(Name, Expr)>,
}

impl TunedRange {
    /// A short number near the middle of two others on a log scale, if the range has one between them.
    pub fn between(&self, low: f64, high: f64) -> Option<f64> {
        let middle = if low > 0.0 {
            low.sqrt() * high.sqrt()
        } else {
            high / 10.0
        };
        let is_near = |it: &f64| (it - middle).abs() <= 0.1 * (high - low);
        let value = match self.is_whole {
            true => middle.round().max(low + 1.0),
            false => (3..=15)
                .map(|digits| round_to(middle, digits))
                .find(is_near)?,
        };
        (low < value && value < high).then_some(value)
    }

    /// The ends, and up to three values that are evenly spaced between them.
    pub fn first_values(&self) -> Vec<f64> {
        let [low, high] = self.ends;
        let inner = self
            .between(low, high)
            .map(|it| [Some(it), self.between(low, it), self.between(it, high)]);
        self.ends
            .into_iter()
            .chain(inner.into_iter().flatten().flatten())
            .collect()
    }

    /// Whether the search may turn to the count where the estimate does not settle.
    pub fn may_count(problem: &Problem, settings: &Settings) -> bool {
        let most = settings.confirm.unwrap_or(0) as f64;
        problem.delta() >= COUNTABLE || most * problem.delta() >= CONFIRMING
    }

    /// What decides the value that is found, besides the cell and the tuner's revision. The rows' seeds
    /// follow from it, so any change to its form would keep released rows from being replayed.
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
            "\0tune 1 {} {ends:?} {is_whole}{}",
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
    pub probed: Probed,
}

/// What the probes of a range have shown, besides its value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Probed {
    /// The mean queries at which the error would be δ, and the ends of their interval.
    pub cost_at_delta: Option<[f64; 3]>,
    /// The least and the greatest value that would serve the cell too.
    pub safe_values: Option<[f64; 2]>,
    /// Whether the value is an end of the range, towards which the probes get better.
    pub gains_beyond: bool,
}

/// How a tuned row came by its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::EnumString, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum TuningStatus {
    Found,
    AtEnd,
    /// The row has the safest value that was tried.
    NoneSafe,
    /// The estimate did not settle, and no count is in reach.
    Unmeasured,
    /// Nothing cheaper than the proven constants was certified.
    Proven,
}
