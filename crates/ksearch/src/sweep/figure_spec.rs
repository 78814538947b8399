//! What a figure should show, as a sweep file states it or as `automatic` chooses.

use std::ops::RangeInclusive;

use ksearch_core::math::{log10, pow};

use super::style::Style;
use crate::cell::Value;
use crate::expr::Expr;
use crate::summary::canonical;

/// How a sweep's results are shown.
#[derive(Clone, Debug, Default)]
pub struct Presentation {
    pub title: Option<String>,
    pub description: Option<String>,
    pub style: Style,
    pub figures: Vec<FigureSpec>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Scale {
    Log,
    Linear,
}

impl Scale {
    /// Where `value` lies along the axis. Zero on a log axis is not finite.
    pub fn position(self, value: f64) -> f64 {
        match self {
            Self::Log => log10(value.max(0.0)),
            Self::Linear => value,
        }
    }

    /// The same for a value that may be too small for a float.
    pub fn position_of_log10(self, log10: f64) -> f64 {
        match self {
            Self::Log => log10,
            Self::Linear => Self::Log.value(log10),
        }
    }

    /// The value that lies at `position`.
    pub fn value(self, position: f64) -> f64 {
        match self {
            Self::Log => pow(10.0, position),
            Self::Linear => position,
        }
    }
}

#[derive(Clone, Debug)]
pub enum CurveKind {
    /// Drawn as it is.
    Formula(Expr),
    /// Multiplied by the constant that fits the data best.
    Fitted(Expr),
    /// The same, plus a second fitted constant.
    Shifted(Expr),
    /// c·x^a, with both fitted to each series.
    Power,
    /// The walk's exact error.
    Exact,
    /// The walk's error bound for every secret.
    Bound,
    /// The points that no other beats on both axes.
    Front,
}

fn is_floor(variable: &str) -> bool {
    matches!(variable, "floor" | "floor_instance" | "best_floor")
}

impl CurveKind {
    /// Floors and δ carry their own constants, so by default they are not fitted.
    pub fn of_formula(formula: Expr, fit: Option<bool>) -> Self {
        let is_absolute = formula.variables().any(is_floor)
            || formula.variables().next().is_none()
            || matches!(formula.text(), "delta" | "δ");
        if fit.unwrap_or(!is_absolute) {
            Self::Fitted(formula)
        } else {
            Self::Formula(formula)
        }
    }

    pub fn is_floor(&self) -> bool {
        matches!(self, Self::Formula(formula) if formula.variables().any(is_floor))
    }

    /// What is known exactly is drawn without dashes.
    pub fn is_solid(&self) -> bool {
        matches!(self, Self::Exact | Self::Front) || self.is_floor()
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Formula(formula) | Self::Fitted(formula) | Self::Shifted(formula) => {
                formula.text()
            }
            Self::Power => "power",
            Self::Exact => "exact",
            Self::Bound => "bound",
            Self::Front => "front",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Curve {
    pub kind: CurveKind,
    pub label: Option<String>,
    /// The series that it is fitted to or computed for.
    pub solver: Option<String>,
    /// The values of x that it is fitted to and drawn over.
    pub range: RangeInclusive<f64>,
}

impl Curve {
    pub fn new(kind: CurveKind) -> Self {
        Self {
            kind,
            label: None,
            solver: None,
            range: f64::NEG_INFINITY..=f64::INFINITY,
        }
    }
}

/// One axis of a figure, or the colours of a heat map.
#[derive(Clone, Debug)]
pub struct AxisSpec {
    pub expr: Expr,
    pub label: Option<String>,
    pub scale: Option<Scale>,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl AxisSpec {
    pub fn new(expr: Expr) -> Self {
        Self {
            expr,
            label: None,
            scale: None,
            min: None,
            max: None,
        }
    }

    /// Whether the limits that are set leave room for `value`.
    pub fn admits(&self, value: f64) -> bool {
        self.min.is_none_or(|min| min <= value) && self.max.is_none_or(|max| value <= max)
    }

    pub fn uses(&self, variable: &str) -> bool {
        uses(&self.expr, variable)
    }
}

#[derive(Clone, Debug)]
pub enum FigureKind {
    Lines,
    /// No axis varies, so the series themselves are set out along x.
    BySeries,
    /// With what the colours show.
    Heatmap(AxisSpec),
    /// The share of trials whose x is at most each value. It has no use for y's expression.
    Cdf,
}

/// One thing that a row must meet to be drawn.
#[derive(Clone, Debug)]
pub enum Condition {
    Instance(Vec<String>),
    /// A parameter is one of these words or booleans.
    Among {
        parameter: String,
        values: Vec<Value>,
    },
    Within {
        variable: String,
        ranges: Vec<RangeInclusive<f64>>,
    },
}

#[derive(Clone, Debug)]
pub struct FigureSpec {
    pub kind: FigureKind,
    pub x: AxisSpec,
    pub y: AxisSpec,
    pub curves: Vec<Curve>,
    /// The labels to draw; all if empty.
    pub solvers: Vec<String>,
    pub only: Vec<Condition>,
    /// What has a panel for each of its values: `solver`, a dimension or a constant.
    pub panels: Vec<String>,
    /// Labels, each with the name that it is shown under.
    pub series_names: Vec<(String, String)>,
    pub name: Option<String>,
    pub title: Option<String>,
    pub caption: Option<String>,
    pub style: Style,
    /// Whether the sweep file asks for it, so that the user must be told of what cannot be drawn.
    pub is_asked: bool,
}

impl FigureSpec {
    pub fn new(kind: FigureKind, x: AxisSpec, y: AxisSpec, style: Style) -> Self {
        Self {
            kind,
            x,
            y,
            curves: Vec::new(),
            solvers: Vec::new(),
            only: Vec::new(),
            panels: Vec::new(),
            series_names: Vec::new(),
            name: None,
            title: None,
            caption: None,
            style,
            is_asked: false,
        }
    }

    /// x, y, and a heat map's z.
    pub fn axes(&self) -> impl Iterator<Item = &AxisSpec> {
        let z = match &self.kind {
            FigureKind::Heatmap(z) => Some(z),
            _ => None,
        };
        [&self.x, &self.y].into_iter().chain(z)
    }

    pub fn has_floor(&self) -> bool {
        self.curves.iter().any(|curve| curve.kind.is_floor())
    }

    pub fn has_front(&self) -> bool {
        self.curves
            .iter()
            .any(|curve| matches!(curve.kind, CurveKind::Front))
    }
}

pub fn uses(expr: &Expr, variable: &str) -> bool {
    expr.variables().any(|name| canonical(name) == variable)
}
