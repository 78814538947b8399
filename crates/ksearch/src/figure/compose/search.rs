//! A picture of one search.

use super::omissions::evenly;
use crate::figure::model::{
    Arrangement, DataPoint, Dataset, DatasetStyle, Figure, Panel, PlotAxis, ReferenceLine,
};
use crate::figure::notation::constant;
use crate::sweep::figure_spec::Scale;
use crate::sweep::style::Style;
use crate::text::counted;

/// More lines than this would fill the panel.
const MOST_MARKED_VALUES: usize = 64;

/// What is known of a search that has ended.
pub struct SearchPicture<'a> {
    pub solver: &'a str,
    /// It decides the colour.
    pub built_in: Option<ksearch_core::Solver>,
    /// Its problem, as it is to be shown.
    pub setting: &'a str,
    /// Some of the queries, evenly spaced: the number of each and its point.
    pub samples: &'a [(u128, u64)],
    pub queries: u128,
    /// What the user calls point 1.
    pub first_point: f64,
    /// Ascending.
    pub values: &'a [u64],
    /// Whether `values` are the secret, or only what the search found.
    pub are_hidden_values: bool,
}

impl SearchPicture<'_> {
    /// The upper panel has the points themselves. At large n it shows only the first few halvings,
    /// so the lower one has their distance from the nearest value, on a log scale.
    pub fn figure(&self, style: Style) -> Figure {
        let values = if self.are_hidden_values {
            "hidden value"
        } else {
            "value found"
        };
        let mut marked = self.values.to_vec();
        marked.dedup();
        let is_sample = marked.len() > MOST_MARKED_VALUES;
        let height = |y: u64| (y - 1) as f64 + self.first_point;
        let level = |value: u64| ReferenceLine {
            series: None,
            label: values.to_owned(),
            colour: None,
            dashes: 2,
            points: vec![(0.0, height(value)), (self.queries as f64, height(value))],
        };
        let mut panels = vec![Panel {
            own_y: Some(PlotAxis::new("point asked", Scale::Linear)),
            datasets: vec![self.dataset(height)],
            lines: evenly(marked, MOST_MARKED_VALUES)
                .into_iter()
                .map(level)
                .collect(),
            ..Panel::default()
        }];
        if !self.values.is_empty() {
            panels.push(Panel {
                own_y: Some(PlotAxis::new("distance to a value", Scale::Log)),
                datasets: vec![self.dataset(|y| self.distance(y) as f64)],
                ..Panel::default()
            });
        }
        let remarks = [
            (self.queries > self.samples.len() as u128).then(|| {
                format!(
                    "The line joins {}, evenly spaced.",
                    counted(self.samples.len(), "sampled point")
                )
            }),
            is_sample.then(|| format!("{MOST_MARKED_VALUES} of the values are marked.")),
            (!self.values.is_empty()).then(|| {
                format!(
                    "The distance is from a query to the nearest {values}, and 1 means right \
                 beside it."
                )
            }),
        ];
        let axes = ["queries so far", "point asked"].map(|it| PlotAxis::new(it, Scale::Linear));
        Figure {
            name: "search".to_owned(),
            title: format!("One search by {}", self.solver),
            subtitle: format!(
                "{}; {} queries",
                self.setting,
                constant(self.queries as f64)
            ),
            footnote: remarks.into_iter().flatten().collect::<Vec<_>>().join(" "),
            style,
            ..Figure::new(axes, panels, Arrangement::Path)
        }
    }

    /// A query at y cuts between y and y + 1.
    pub(super) fn distance(&self, y: u64) -> u64 {
        let above = self.values.partition_point(|&value| value <= y);
        let before = above.checked_sub(1).map(|it| y - self.values[it] + 1);
        let after = self.values.get(above).map(|value| value - y);
        before.into_iter().chain(after).min().unwrap_or(1)
    }

    fn dataset(&self, height: impl Fn(u64) -> f64) -> Dataset {
        let colour =
            super::solver_styles::usual_number(self.built_in, Some(crate::cell::Origin::Default))
                .unwrap_or(6);
        let points = self
            .samples
            .iter()
            .map(|&(number, y)| DataPoint::at(number as f64, height(y)));
        Dataset {
            label: "point asked".to_owned(),
            style: DatasetStyle {
                colour,
                ..DatasetStyle::default()
            },
            points: points.collect(),
            is_predicted: false,
        }
    }
}
