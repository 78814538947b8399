//! What the audit reports. It stands apart from the audit, since an oracle's error can hold it.

use std::fmt;

use crate::stats::Sample;

/// A point with its answers.
type Seen = (u64, Sample);

/// The answers that speak against the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symptom {
    /// The rate at the first point is above that at the second, which is later.
    Fall(Seen, Seen),
    /// The rate is none that this k and γ give.
    NoLevel(Seen, u64, f64),
    /// The rate is not this one, which the values found give.
    WrongLevel(Seen, f64),
    /// The same, of the pooled answers between the values.
    WrongLevels,
    /// The rate at n is that of the lowest level.
    NoStep(Seen),
}

impl Symptom {
    fn words(self, name: &dyn Fn(u64) -> String, is_inverted: bool) -> String {
        let shown = |part: f64, whole: f64| if is_inverted { whole - part } else { part };
        let at = |(y, Sample { queries, at_most }): Seen| {
            let count = shown(at_most, queries);
            format!(
                "at y = {}, {count} of {queries} answers were \"≤\" ({:.3})",
                name(y),
                count / queries
            )
        };
        match self {
            Self::Fall(left, right) => {
                let moves = if is_inverted { "rises" } else { "falls" };
                format!(
                    "the rate {moves} as y rises: {}, and {}",
                    at(left),
                    at(right)
                )
            }
            Self::NoLevel(seen, k, gamma) => {
                format!(
                    "{}, which is no level of k = {k} and gamma = {gamma}",
                    at(seen)
                )
            }
            Self::WrongLevel(seen, rate) => {
                format!(
                    "{}, but the values found give {:.3}",
                    at(seen),
                    shown(rate, 1.0)
                )
            }
            Self::WrongLevels => {
                "the rates between the values found lie off their levels".to_owned()
            }
            Self::NoStep(seen) => {
                format!(
                    "no step in this range reaches the expected rate: {}",
                    at(seen)
                )
            }
        }
    }
}

/// Answers that the model cannot explain.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the answers do not fit the model: {finding}. {cause}")]
#[non_exhaustive]
pub struct Misfit {
    /// What was seen.
    pub finding: String,
    /// The likeliest explanation.
    pub cause: Cause,
    /// Boxed, since each answer of an oracle has room for a misfit.
    symptom: Box<Symptom>,
}

impl Misfit {
    pub(crate) fn new(symptom: Symptom, cause: Cause) -> Self {
        Self {
            finding: symptom.words(&|y| y.to_string(), false),
            cause,
            symptom: Box::new(symptom),
        }
    }

    pub(crate) fn fall(left: Seen, right: Seen) -> Self {
        Self::new(Symptom::Fall(left, right), Cause::Order)
    }

    /// The same in a user's terms: each point has its `name`, and answers that were inverted on
    /// their way to the solver are turned back.
    #[doc(hidden)]
    #[must_use]
    pub fn reworded(&self, name: &dyn Fn(u64) -> String, is_inverted: bool) -> Self {
        Self {
            finding: self.symptom.words(name, is_inverted),
            ..self.clone()
        }
    }
}

/// What probably explains a [`Misfit`]. This is a guess, with no guarantee.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// Another k, or another γ, explains the answers. Where both are given, either one does.
    #[non_exhaustive]
    Parameter {
        /// The k that fits best with the given γ.
        k: Option<u64>,
        /// The γ that fits best with the given k.
        gamma: Option<f64>,
    },
    /// The answers are inverted, or are no comparison with a threshold.
    Order,
    /// Too few answers at n are "≤", as if an element lay beyond it.
    Range,
    /// Even at n the answers are those of the lowest level.
    NoStep,
    /// No single change explains the answers.
    Unclear,
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter { k, gamma } => {
                let k = k.map(|k| format!("k is wrong (k = {k} fits better)"));
                let gamma = gamma.map(|gamma| format!("gamma is wrong (gamma = {gamma} fits better)"));
                let causes: Vec<String> = k.into_iter().chain(gamma).collect();
                write!(formatter, "Likely cause: {}", causes.join(", or "))
            }
            Self::Order => formatter.write_str(
                "Likely cause: the answers are inverted, or the hidden values changed \
                 during the search",
            ),
            Self::Range => formatter.write_str("Likely cause: a value lies above n, or gamma is too large"),
            Self::NoStep => formatter.write_str("Likely cause: a value lies above n, or the step is too faint to show"),
            Self::Unclear => formatter.write_str(
                "Likely cause: k or gamma is wrong, a value lies above n, the elements are not picked evenly, \
                 or this is one of the searches that delta allows to fail",
            ),
        }
    }
}
