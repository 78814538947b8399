//! A figure as data, ready to be drawn.

use serde::{Deserialize, Serialize};

use crate::summary::estimate::Estimate;
use crate::sweep::figure_spec::Scale;
use crate::sweep::style::Style;

/// The name of a comparison's figure, which no sweep's figure may take.
pub const COMPARISON: &str = "compare";

/// A figure of a result, which can be drawn in several formats.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// for figure in results.figures() {
///     assert!(figure.svg()?.contains("<svg"), "{}", figure.name());
/// }
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figure {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) subtitle: String,
    /// How to read it, for the report.
    pub(crate) caption: String,
    pub(crate) footnote: String,
    /// The panels share both axes, unless they have a y of their own.
    pub(crate) x: PlotAxis,
    pub(crate) y: PlotAxis,
    /// The scale of a heat map, with both limits.
    pub(crate) colours: Option<PlotAxis>,
    pub(crate) panels: Vec<Panel>,
    pub(crate) arrangement: Arrangement,
    pub(crate) style: Style,
    /// What it leaves out and why, to tell the user when it is saved.
    pub(crate) left_out: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Arrangement {
    /// A line runs through each series.
    Joined,
    /// The points at one x stand next to each other.
    SideBySide,
    /// Many points, with small markers.
    Cloud,
    /// Series number i has one point at x = i, above its label.
    BySeries,
    /// A line through each series, with a marker at its middle point.
    Distribution,
    /// A fine line without markers.
    Path,
    /// A heat map, whose series are markers on it.
    Tiles,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlotAxis {
    pub label: String,
    pub scale: Scale,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// The values to put ticks at. If there are none, round ones are chosen.
    pub tick_values: Vec<f64>,
}

impl PlotAxis {
    pub fn new(label: &str, scale: Scale) -> Self {
        Self {
            label: label.to_owned(),
            scale,
            min: None,
            max: None,
            tick_values: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Panel {
    pub title: String,
    pub datasets: Vec<Dataset>,
    pub lines: Vec<ReferenceLine>,
    /// Column by column from the left, each from the bottom.
    pub tiles: Vec<Tile>,
    pub own_y: Option<PlotAxis>,
}

impl Panel {
    pub fn points(&self) -> impl Iterator<Item = &DataPoint> {
        self.datasets.iter().flat_map(|dataset| &dataset.points)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tile {
    /// The top left and the bottom right, as axis positions.
    pub corners: [(f64, f64); 2],
    pub value: Option<f64>,
    pub is_limit: bool,
}

/// The points that have one entry in the legend.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dataset {
    pub label: String,
    pub style: DatasetStyle,
    pub points: Vec<DataPoint>,
    /// Whether a reference curve runs through the points, in place of a line of their own.
    pub is_predicted: bool,
}

/// How many of each there are to choose from.
pub const COLOURS: usize = 7;
pub const MARKERS: usize = 15;
pub const PATTERNS: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DatasetStyle {
    pub colour: usize,
    pub marker: usize,
    /// The paper's algorithms get hollow markers.
    pub is_hollow: bool,
    /// The pattern of its line, where 0 is solid.
    pub dashes: usize,
}

/// The x of a cell that does not depend on x. It is drawn as a horizontal line, with its marker
/// to the right of all others.
pub const EVERY_X: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct DataPoint {
    /// It may be [`EVERY_X`].
    pub x: f64,
    pub y: Estimate,
    /// Only an upper limit is known, and `y.value` is that limit.
    pub is_limit: bool,
    pub is_ringed: bool,
}

impl DataPoint {
    pub fn is_level(&self) -> bool {
        self.x == EVERY_X
    }

    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y: Estimate::exactly(y),
            is_limit: false,
            is_ringed: false,
        }
    }
}

/// A reference curve.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReferenceLine {
    pub label: String,
    /// The label of the series whose entry in the legend it takes over.
    pub series: Option<String>,
    /// The colour of the series that it belongs to, or else ink.
    pub colour: Option<usize>,
    /// The number of its pattern, where 0 is solid.
    pub dashes: usize,
    /// x, and y as an axis position: a logarithm on a log axis, so that 1e-1000 has a place.
    pub points: Vec<(f64, f64)>,
}

impl Figure {
    /// It has no name and no words yet, besides those on its axes.
    pub(super) fn new([x, y]: [PlotAxis; 2], panels: Vec<Panel>, arrangement: Arrangement) -> Self {
        Self {
            name: String::new(),
            title: String::new(),
            subtitle: String::new(),
            caption: String::new(),
            footnote: String::new(),
            x,
            y,
            colours: None,
            panels,
            arrangement,
            style: Style::default(),
            left_out: Vec::new(),
        }
    }

    pub(crate) fn datasets(&self) -> impl Iterator<Item = &Dataset> {
        self.panels.iter().flat_map(|panel| &panel.datasets)
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = &DataPoint> {
        self.panels.iter().flat_map(Panel::points)
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = &ReferenceLine> {
        self.panels.iter().flat_map(|panel| &panel.lines)
    }

    pub(crate) fn y_of<'f>(&'f self, panel: &'f Panel) -> &'f PlotAxis {
        panel.own_y.as_ref().unwrap_or(&self.y)
    }

    /// Whether a line runs through the series' points.
    pub(crate) fn is_joined(&self, dataset: &Dataset) -> bool {
        use Arrangement::{Distribution, Joined, Path};
        let is_level = dataset.points.iter().any(DataPoint::is_level);
        is_level
            || (matches!(self.arrangement, Joined | Distribution | Path) && !dataset.is_predicted)
    }
}
