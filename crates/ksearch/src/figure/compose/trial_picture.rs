//! The picture of a search whose secret is known, with its answers and how it ended.

use super::search::SearchPicture;
use crate::figure::model::{
    DataPoint, Dataset, DatasetStyle, Figure, Panel, PlotAxis, ReferenceLine,
};
use crate::sweep::figure_spec::Scale;
use crate::sweep::style::Style;

/// More wrong values than this would fill the panel.
const MOST_MARKED: usize = 16;

/// Answers at one point.
#[derive(Clone, Copy)]
pub struct Visit {
    /// The number of one of its queries.
    pub query: f64,
    pub point: u64,
    /// The share that were "≤", if they were counted, and the share that the level gives.
    pub share: Option<f64>,
    pub rate: f64,
}

pub struct TrialPicture<'a> {
    pub search: SearchPicture<'a>,
    /// How it ended, if it failed.
    pub failure: Option<&'a str>,
    /// The values that it returned and that are not in the secret.
    pub wrong_values: Vec<u64>,
    pub answers: Vec<Visit>,
    pub least_likely: Option<Visit>,
}

impl TrialPicture<'_> {
    pub fn figure(&self, style: Style) -> Figure {
        let mut figure = self.search.figure(style);
        let style = figure.panels[0].datasets[0].style;
        // Orange, unless that is the solver's own.
        let alarm = usize::from(style.colour != 1);
        let dots = |label: &str, style, points| Dataset {
            label: label.to_owned(),
            style,
            points,
            is_predicted: true,
        };
        let unlikely = |height: &dyn Fn(Visit) -> Option<f64>| {
            let point = self
                .least_likely
                .and_then(|it| Some(DataPoint::at(it.query, height(it)?)))?;
            let style = DatasetStyle {
                colour: alarm,
                marker: 3,
                ..DatasetStyle::default()
            };
            Some(dots("least likely answers", style, vec![point]))
        };
        let points = &mut figure.panels[0];
        points
            .datasets
            .extend(unlikely(&|it| Some(it.point as f64)));
        points
            .lines
            .extend(self.wrong_values.iter().take(MOST_MARKED).map(|&value| {
                ReferenceLine {
                    series: None,
                    label: "wrong value returned".to_owned(),
                    colour: Some(alarm),
                    dashes: 1,
                    points: [0.0, self.search.queries as f64]
                        .map(|x| (x, value as f64))
                        .into(),
                }
            }));
        if let Some(distances) = figure.panels.get_mut(1) {
            distances
                .datasets
                .extend(unlikely(&|it| Some(self.search.distance(it.point) as f64)));
        }
        if !self.answers.is_empty() {
            let shares = self
                .answers
                .iter()
                .filter_map(|it| Some(DataPoint::at(it.query, it.share?)));
            let shares = dots(
                "answers at one point",
                DatasetStyle {
                    is_hollow: true,
                    ..style
                },
                shares.collect(),
            );
            figure.panels.push(Panel {
                own_y: Some(PlotAxis::new("share of “≤”", Scale::Linear)),
                datasets: [shares]
                    .into_iter()
                    .chain(unlikely(&|it| it.share))
                    .collect(),
                lines: vec![ReferenceLine {
                    series: None,
                    label: "true rate there".to_owned(),
                    colour: None,
                    dashes: 0,
                    points: self.answers.iter().map(|it| (it.query, it.rate)).collect(),
                }],
                ..Panel::default()
            });
        }
        match self.failure {
            Some(failure) => {
                figure.title = format!("A failed search by {}: {failure}", self.search.solver)
            }
            None => figure.subtitle += "; it returned the hidden values",
        }
        figure
    }
}
