//! One pair of axes and what is inside them.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::font;
use super::frame::Frame;
use super::heatmap;
use super::pen::{Area, FAINT, INK, Pen, colour};
use super::ticks::Extent;
use crate::error::Result;
use crate::figure::model::{
    Arrangement, DataPoint, Dataset, EVERY_X, Figure, Panel, ReferenceLine,
};

/// Lengths in ems.
const TICK: f64 = 0.25;
/// Markers that would hide each other are moved this far apart.
const DODGE: f64 = 0.75;
/// A shorter bar would hide behind its marker.
const LEAST_BAR: f64 = 0.6;

type Chart<'c, 'a> = ChartContext<'c, SVGBackend<'a>, Cartesian2d<Extent, Extent>>;

/// The room that a panel keeps beside and under its axes for their labels. Panels without it
/// share their neighbours' labels.
#[derive(Clone, Copy)]
pub struct LabelRoom {
    pub left: i32,
    pub bottom: i32,
}

pub struct Painter<'f> {
    pub figure: &'f Figure,
    pub panel: &'f Panel,
    pub frame: &'f Frame,
    pub pen: Pen,
}

impl Painter<'_> {
    pub fn draw(&self, area: &Area, room: LabelRoom) -> Result<()> {
        let Self { pen, panel, .. } = *self;
        let mut chart = ChartBuilder::on(area)
            .y_label_area_size(room.left)
            .x_label_area_size(room.bottom)
            .build_cartesian_2d(self.frame.x.clone(), self.frame.y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(pen.fine(FAINT))
            .axis_style(pen.fine(INK))
            .set_all_tick_mark_size(pen.length(TICK))
            .label_style(font::style(pen.em, INK, HPos::Center))
            .draw()?;
        if let Some(scale) = &self.figure.colours {
            heatmap::draw_tiles(chart.plotting_area(), &panel.tiles, scale, pen)?;
        }
        self.draw_edges(&mut chart)?;
        for dataset in panel.datasets.iter().filter(|it| self.figure.is_joined(it)) {
            self.draw_joins(&mut chart, dataset)?;
        }
        // Curves lie over the series' lines, so that the data never hide them.
        // On tiles of any shade, a white edge keeps them visible.
        for line in panel.lines.iter().filter(|_| !panel.tiles.is_empty()) {
            self.draw_path(&mut chart, &self.path_of(line), pen.halo(), 0)?;
        }
        for line in &panel.lines {
            self.draw_curve(&mut chart, line)?;
        }
        if let Some(scale) = &self.figure.colours {
            heatmap::draw_numbers(chart.plotting_area(), &panel.tiles, scale, pen)?;
        }
        for (index, dataset) in panel.datasets.iter().enumerate() {
            for point in self.marked_points(dataset) {
                let shift = dodge(self.figure, panel, index, point);
                self.draw_point(&mut chart, dataset, point, shift)?;
            }
        }
        Ok(())
    }

    fn marked_points<'s>(&self, dataset: &'s Dataset) -> &'s [DataPoint] {
        let middle = dataset.points.len() / 2;
        match self.figure.arrangement {
            Arrangement::Path if !dataset.is_predicted => &[],
            Arrangement::Distribution => dataset.points.get(middle..=middle).unwrap_or_default(),
            _ => &dataset.points,
        }
    }

    /// plotters draws an axis only where it has labels.
    fn draw_edges(&self, chart: &mut Chart) -> Result<()> {
        let Frame { x, y } = self.frame;
        let corner = [(x.low, y.high), (x.low, y.low), (x.high, y.low)];
        chart.draw_series(LineSeries::new(corner, self.pen.fine(INK)))?;
        Ok(())
    }

    fn position(&self, point: &DataPoint) -> (f64, f64) {
        let Extent { low, high, .. } = self.frame.x;
        let x = match point.x {
            EVERY_X => high - 0.04 * (high - low),
            x => self.figure.x.scale.position(x),
        };
        (
            x,
            self.figure.y_of(self.panel).scale.position(point.y.value),
        )
    }

    fn draw_path(
        &self,
        chart: &mut Chart,
        path: &[(f64, f64)],
        style: ShapeStyle,
        dashes: usize,
    ) -> Result<()> {
        let pieces = self.frame.visible(path).into_iter();
        chart.draw_series(pieces.map(|piece| self.pen.path(piece, style, dashes)))?;
        Ok(())
    }

    fn draw_joins(&self, chart: &mut Chart, dataset: &Dataset) -> Result<()> {
        let ink = colour(dataset.style.colour);
        let style = if self.figure.arrangement == Arrangement::Path {
            self.pen.medium(ink)
        } else {
            self.pen.bold(ink)
        };
        if let Some(level) = dataset.points.iter().find(|it| it.is_level()) {
            let ends = [self.frame.x.low, self.frame.x.high].map(|x| (x, self.position(level).1));
            return self.draw_path(chart, &ends, style, dataset.style.dashes);
        }
        // An upper limit is no measurement, so no line leads to it.
        for run in dataset.points.split(|point| point.is_limit) {
            let path: Vec<_> = run.iter().map(|point| self.position(point)).collect();
            self.draw_path(chart, &path, style, dataset.style.dashes)?;
        }
        Ok(())
    }

    fn path_of(&self, line: &ReferenceLine) -> Vec<(f64, f64)> {
        line.points
            .iter()
            .map(|&(x, y)| (self.figure.x.scale.position(x), y))
            .collect()
    }

    fn draw_curve(&self, chart: &mut Chart, line: &ReferenceLine) -> Result<()> {
        let style = self.pen.medium(line.colour.map_or(INK, colour));
        let path = self.path_of(line);
        let stands_apart = self.figure.arrangement == Arrangement::BySeries;
        if !stands_apart && path.len() > 1 {
            return self.draw_path(chart, &path, style, line.dashes);
        }
        let reach = if stands_apart {
            0.4
        } else {
            (self.frame.x.high - self.frame.x.low) / 20.0
        };
        // Neighbours at one height share a stroke, and others are not joined.
        for level in path.chunk_by(|a, b| a.1 == b.1) {
            let ((first, y), (last, _)) = (level[0], level[level.len() - 1]);
            let ends = [(first - reach, y), (last + reach, y)];
            self.draw_path(chart, &ends, style, line.dashes)?;
        }
        Ok(())
    }

    /// `shift` is in ems.
    fn draw_point(
        &self,
        chart: &mut Chart,
        dataset: &Dataset,
        point: &DataPoint,
        shift: f64,
    ) -> Result<()> {
        let (pen, ink, frame) = (self.pen, colour(dataset.style.colour), self.frame);
        let (x, y) = self.position(point);
        if !frame.x.holds(x) || !frame.y.holds(y) {
            return Ok(());
        }
        let width = f64::from(chart.plotting_area().dim_in_pixel().0);
        let at = (x + shift * pen.em * (frame.x.high - frame.x.low) / width, y);
        let [low, high] =
            [point.y.low, point.y.high].map(|end| self.figure.y_of(self.panel).scale.position(end));
        let bar = chart.backend_coord(&(x, low)).1 - chart.backend_coord(&(x, high)).1;
        if point.is_limit {
            pen.arrow(chart.plotting_area(), at, ink)?;
        } else if bar > pen.length(LEAST_BAR) {
            let caps = pen.length(0.3).unsigned_abs();
            let bar = ErrorBar::new_vertical(at.0, low, y, high, pen.fine(ink), caps);
            chart.draw_series([bar])?;
        }
        if point.is_ringed {
            pen.ring(chart.plotting_area(), at)?;
        }
        if self.figure.arrangement == Arrangement::Tiles {
            // On white, it shows against tiles of any shade.
            chart.draw_series([Circle::new(at, pen.length(0.6), WHITE.filled())])?;
        }
        let is_small =
            self.figure.arrangement == Arrangement::Cloud || self.figure.panels.len() > 1;
        let scale = if is_small { 0.75 } else { 1.0 };
        pen.marker(chart.plotting_area(), at, dataset.style, scale)
    }
}

/// Whether any marker stands beside its true x.
pub fn has_shifts(figure: &Figure) -> bool {
    figure.panels.iter().any(|panel| {
        let mut dataset = panel.datasets.iter().enumerate();
        dataset.any(|(index, it)| {
            it.points
                .iter()
                .any(|point| dodge(figure, panel, index, point) != 0.0)
        })
    })
}

/// How far to move a point of series number `index` sideways, in ems. Dataset without failures
/// may all share one upper limit.
fn dodge(figure: &Figure, panel: &Panel, index: usize, point: &DataPoint) -> f64 {
    let is_side_by_side = figure.arrangement == Arrangement::SideBySide;
    if !is_side_by_side && !point.is_limit {
        return 0.0;
    }
    let collides = |other: &DataPoint| {
        let is_same_limit = other.is_limit && other.y == point.y;
        other.x == point.x && (is_side_by_side || is_same_limit)
    };
    let count = |dataset: &[Dataset]| {
        dataset
            .iter()
            .filter(|it| it.points.iter().any(collides))
            .count() as f64
    };
    let (before, all) = (
        count(&panel.datasets[..index]),
        count(&panel.datasets).max(1.0),
    );
    let spacing = DODGE.min(5.0 * DODGE / all);
    (before - (all - 1.0) / 2.0) * spacing
}
