//! A figure as data, ready to be drawn.

use super::spec::Scale;
use crate::estimate::Estimate;

pub struct Chart {
    /// The file's name, without an ending.
    pub name: String,
    pub title: String,
    pub subtitle: String,
    /// How to read it, for the report.
    pub caption: String,
    pub footnote: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub lines: Vec<Line>,
    pub style: Style,
    /// Whether some cells were left out to keep it readable.
    pub is_sample: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// A line runs through each series.
    Joined,
    /// The points at one x stand next to each other.
    SideBySide,
    /// Many points, with small markers.
    Cloud,
    /// Series number i has one point at x = i, above its label.
    BySeries,
}

pub struct Axis {
    pub label: String,
    pub scale: Scale,
}

pub struct Series {
    pub label: String,
    pub colour: usize,
    pub marker: usize,
    /// The paper's algorithms get hollow markers.
    pub hollow: bool,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: Estimate,
    /// No trial failed, so `y.value` is an upper limit.
    pub is_limit: bool,
    pub is_ringed: bool,
}

/// A reference curve.
pub struct Line {
    pub label: String,
    /// The colour of the series that it belongs to, or grey.
    pub colour: Option<usize>,
    /// Whether it predicts that series, which then needs no line of its own.
    pub is_prediction: bool,
    /// The number of its pattern, or `None` for a solid line.
    pub dashes: Option<usize>,
    /// x, and y as an axis position: a logarithm on a log axis, so that 1e-1000 has a place.
    pub points: Vec<(f64, f64)>,
}

impl Scale {
    /// Where `value` lies along the axis. Zero on a log axis is not finite.
    pub fn position(self, value: f64) -> f64 {
        match self {
            Self::Log => value.max(0.0).log10(),
            Self::Linear => value,
        }
    }
}

impl Chart {
    /// Whether a line runs through the series' points.
    pub fn is_joined(&self, series: &Series) -> bool {
        let predicts = |line: &Line| line.is_prediction && line.colour == Some(series.colour);
        self.style == Style::Joined && !self.lines.iter().any(predicts)
    }
}
