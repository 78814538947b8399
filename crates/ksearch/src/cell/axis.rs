//! The numeric axes of a grid, and everything else that tells two of its points apart.

use ksearch_core::Problem;
use strum::VariantArray;

use crate::expr::Number;
use crate::text;
use crate::text::number::{Numeral, round_to};

/// The floors that a budget may follow, besides the axes.
pub const BUDGET_FLOORS: [&str; 2] = ["floor", "best_floor"];

/// In the order in which a grid is walked: the last changes fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, VariantArray)]
pub enum Axis {
    N,
    K,
    Delta,
    Gamma,
    Budget,
}

impl Axis {
    pub const ALL: &[Self] = Self::VARIANTS;
    pub const USUAL_DIGITS: usize = 6;

    /// The axes that make up a `Problem`. The others are set once the family is known.
    pub fn of_problem() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|axis| match axis {
            Self::N | Self::K | Self::Delta | Self::Gamma => true,
            Self::Budget => false,
        })
    }

    /// Its key in a sweep file, which is also its column and its variable.
    pub fn name(self) -> &'static str {
        match self {
            Self::N => "n",
            Self::K => "k",
            Self::Delta => "delta",
            Self::Gamma => "gamma",
            Self::Budget => "budget",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|axis| axis.name() == name)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Delta => "δ",
            Self::Gamma => "γ",
            other => other.name(),
        }
    }

    /// What it is called along a figure's axis.
    pub fn title(self) -> &'static str {
        match self {
            Self::N => "range n",
            Self::K => "hidden elements k",
            Self::Delta => "error allowed δ",
            Self::Gamma => "advantage γ (0.5 is noiseless)",
            Self::Budget => "budget of queries",
        }
    }

    pub fn value(self, problem: &Problem, budget: Option<u64>) -> Option<Number> {
        match self {
            Self::N => Some(problem.n().into()),
            Self::K => Some(problem.k().into()),
            Self::Delta => Some(Number::Real(problem.delta())),
            Self::Gamma => Some(Number::Real(problem.gamma())),
            Self::Budget => budget.map(Number::from),
        }
    }

    /// The value as people read it, and nothing if there is none.
    pub fn shown(self, problem: &Problem, budget: Option<u64>) -> String {
        self.shown_to(Self::USUAL_DIGITS, problem, budget)
    }

    /// A value that is short enough to have been typed keeps all its digits.
    pub fn shown_to(self, digits: usize, problem: &Problem, budget: Option<u64>) -> String {
        self.numeral(digits, problem, budget)
            .map(|it| it.to_string())
            .unwrap_or_default()
    }

    pub fn numeral(self, digits: usize, problem: &Problem, budget: Option<u64>) -> Option<Numeral> {
        Some(match self.value(problem, budget)? {
            Number::Whole(whole) if self == Self::Budget => Numeral::whole(whole),
            Number::Whole(whole) => Numeral::size(whole as u64),
            Number::Real(real) if round_to(real, 8) == real => Numeral::exact(real),
            Number::Real(real) => Numeral::exact(round_to(real, digits)),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    Instance,
    Secret,
    Axis(Axis),
}

impl Dimension {
    pub fn all() -> Vec<Self> {
        let axes = Axis::ALL.iter().copied().map(Self::Axis);
        [Self::Instance, Self::Secret]
            .into_iter()
            .chain(axes)
            .collect()
    }

    pub fn axis(self) -> Option<Axis> {
        match self {
            Self::Axis(axis) => Some(axis),
            Self::Instance | Self::Secret => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Instance => "instance",
            Self::Secret => "secret",
            Self::Axis(axis) => axis.name(),
        }
    }

    pub fn symbol(self) -> &'static str {
        self.axis().map_or(self.name(), Axis::symbol)
    }

    /// "k = 16", if there is a value.
    pub fn setting(self, value: &str) -> Option<String> {
        if value.is_empty() {
            return None;
        }
        Some(match self {
            Self::Instance => value.to_owned(),
            Self::Secret => format!("S = {{{}}}", text::shortened(&value.replace(' ', ", "), 40)),
            Self::Axis(axis) => format!("{} = {value}", axis.symbol()),
        })
    }
}
