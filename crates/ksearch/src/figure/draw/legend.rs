//! The key to the series and the curves. plotters' own has one column and may hide the data.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::font;
use super::pen::{ARROW, Area, FAINT, INK, Pen, Spot, colour};
use crate::error::Result;
use crate::figure::model::{Arrangement, Dataset, DatasetStyle, Figure, ReferenceLine};
use crate::sweep::style::LegendPlace;
use crate::text::grouped_by;

/// Lengths in ems.
const SAMPLE: f64 = 2.2;
const GAP: f64 = 0.4;
const COLUMN_GAP: f64 = 1.0;
const LEADING: f64 = 1.35;

struct Entry {
    lines: Vec<String>,
    stroke: Option<(ShapeStyle, usize)>,
    symbol: Option<Symbol>,
}

#[derive(Clone, Copy)]
enum Symbol {
    Marker(DatasetStyle),
    Ring,
    Arrow,
    CrossedTile,
    LessThan,
}

impl Symbol {
    /// Those besides markers that the figure has, with their meanings.
    fn used_in(figure: &Figure) -> impl Iterator<Item = (Self, &'static str)> {
        let tiles = || figure.panels.iter().flat_map(|panel| &panel.tiles);
        [
            figure
                .points()
                .any(|it| it.is_ringed)
                .then_some((Self::Ring, "error above δ")),
            figure
                .points()
                .any(|it| it.is_limit)
                .then_some((Self::Arrow, "upper limit")),
            tiles()
                .any(|it| it.value.is_none())
                .then_some((Self::CrossedTile, "no value")),
            tiles()
                .any(|it| it.is_limit)
                .then_some((Self::LessThan, "upper limit")),
        ]
        .into_iter()
        .flatten()
    }

    fn draw(self, area: &Area, (x, y): Spot, pen: Pen) -> Result<()> {
        let half = pen.length(ARROW / 2.0);
        match self {
            Self::Marker(style) => pen.marker(area, (x, y), style, 1.0),
            Self::Ring => pen.ring(area, (x, y)),
            Self::Arrow => pen.arrow(area, (x, y - half), INK),
            Self::CrossedTile => {
                let corners = [(x - half, y - half), (x + half, y + half)];
                area.draw(&Rectangle::new(corners, FAINT.filled()))?;
                pen.cross(area, corners)
            }
            Self::LessThan => {
                Ok(area.draw_text("<", &font::style(pen.em, INK, HPos::Center), (x, y))?)
            }
        }
    }
}

/// The series, the reference curves and the other symbols, down each column in turn.
pub struct Legend {
    entries: Vec<Entry>,
    /// Entries to a column.
    rows: usize,
    pen: Pen,
}

impl Legend {
    /// As few rows as fit in `room`.
    pub fn new(figure: &Figure, pen: Pen, room: f64) -> Self {
        let lines = |label: &str| font::wrap(label, pen.em, room - (SAMPLE + GAP) * pen.em, 2);
        let mut entries = Vec::new();
        let is_of =
            |line: &ReferenceLine, dataset: &Dataset| line.series.as_ref() == Some(&dataset.label);
        let unfitted = figure
            .datasets()
            .filter(|it| !figure.lines().any(|line| is_of(line, it)));
        for same in grouped_by(unfitted, |dataset| (dataset.label.as_str(), dataset.style)) {
            let style = same[0].style;
            let is_joined = same.iter().any(|dataset| figure.is_joined(dataset));
            entries.push(Entry {
                lines: lines(&same[0].label),
                stroke: is_joined.then(|| (pen.bold(colour(style.colour)), style.dashes)),
                symbol: (figure.arrangement != Arrangement::Path || !is_joined)
                    .then_some(Symbol::Marker(style)),
            });
        }
        for same in grouped_by(figure.lines(), |line| line.label.as_str()) {
            let has_one_colour = same.iter().all(|line| line.colour == same[0].colour);
            let style = pen.medium(
                same[0]
                    .colour
                    .filter(|_| has_one_colour)
                    .map_or(INK, colour),
            );
            entries.push(Entry {
                lines: lines(&same[0].label),
                stroke: Some((style, same[0].dashes)),
                symbol: figure
                    .datasets()
                    .find(|it| is_of(same[0], it))
                    .map(|it| Symbol::Marker(it.style)),
            });
        }
        entries.extend(Symbol::used_in(figure).map(|(symbol, meaning)| Entry {
            lines: lines(meaning),
            stroke: None,
            symbol: Some(symbol),
        }));
        let rows = if figure.style.legend == LegendPlace::Below {
            1
        } else {
            entries.len().max(1)
        };
        if figure.style.legend == LegendPlace::Hidden {
            entries.clear();
        }
        let mut legend = Self { entries, rows, pen };
        while legend.rows < legend.entries.len() && legend.width() > room {
            legend.rows += 1;
        }
        legend
    }

    fn column_width(&self, column: &[Entry]) -> f64 {
        let lines = column.iter().flat_map(|entry| &entry.lines);
        let text = lines
            .map(|line| font::width(line, self.pen.em))
            .fold(0.0, f64::max);
        text + (SAMPLE + GAP + COLUMN_GAP) * self.pen.em
    }

    pub fn width(&self) -> f64 {
        let columns = self
            .entries
            .chunks(self.rows)
            .map(|column| self.column_width(column));
        columns.sum::<f64>() - COLUMN_GAP * self.pen.em
    }

    pub fn height(&self) -> f64 {
        let lines = |column: &[Entry]| column.iter().map(|entry| entry.lines.len()).sum::<usize>();
        self.entries.chunks(self.rows).map(lines).max().unwrap_or(0) as f64 * LEADING * self.pen.em
    }

    /// In a corner of `area`, on a white ground.
    pub fn draw_inside(&self, area: &Area, is_top: bool, is_left: bool) -> Result<()> {
        let (width, height) = area.dim_in_pixel();
        let inset = 0.6 * self.pen.em;
        let left = if is_left {
            inset
        } else {
            f64::from(width) - inset - self.width()
        };
        let top = if is_top {
            inset / 2.0
        } else {
            f64::from(height) - inset / 2.0 - self.height()
        };
        let corners = [
            (left - inset / 2.0, top),
            (left + self.width() + inset / 2.0, top + self.height()),
        ];
        area.draw(&Rectangle::new(
            corners.map(|(x, y)| (x as i32, y as i32)),
            WHITE.mix(0.85).filled(),
        ))?;
        self.draw(area, (left, top))
    }

    /// From its top left corner.
    pub fn draw(&self, area: &Area, (mut left, top): (f64, f64)) -> Result<()> {
        let pen = self.pen;
        let text = font::style(pen.em, INK, HPos::Left);
        for column in self.entries.chunks(self.rows) {
            let (x, mut y) = (left as i32, top as i32 + pen.length(LEADING / 2.0));
            for entry in column {
                if let Some((style, dashes)) = entry.stroke {
                    area.draw(&pen.path(vec![(x, y), (x + pen.length(SAMPLE), y)], style, dashes))?;
                }
                if let Some(symbol) = entry.symbol {
                    symbol.draw(area, (x + pen.length(SAMPLE / 2.0), y), pen)?;
                }
                for line in &entry.lines {
                    area.draw_text(line, &text, (x + pen.length(SAMPLE + GAP), y))?;
                    y += pen.length(LEADING);
                }
            }
            left += self.column_width(column);
        }
        Ok(())
    }
}
