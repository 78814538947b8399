//! Sets the panels out in rows and columns, with the names of the axes that they share.

use plotters::style::FontTransform;
use plotters::style::text_anchor::HPos;

use super::font;
use super::frame::Frame;
use super::panel::{LabelRoom, Painter};
use super::pen::{Area, INK, Pen};
use crate::error::Result;
use crate::figure::model::{Arrangement, Figure, Panel};

/// Lengths in ems.
const LINE: f64 = 1.4;
const LEAST_PANEL_WIDTH: f64 = 11.0;
/// Right of each panel, for half of its last label.
const GUTTER: f64 = 1.0;
const TICK_LABELS: f64 = 1.7;
/// The size of series' names under the axis.
const NAME_SIZE: f64 = 0.8;
const NAME_LINES: usize = 3;

pub struct PanelGrid<'f> {
    figure: &'f Figure,
    frames: Vec<Frame>,
    pen: Pen,
    columns: usize,
    rows: usize,
    /// The inside of one panel's axes.
    plot_width: f64,
    plot_height: f64,
    /// The lines of the y axis's name: one name for all rows, or one for each.
    y_names: Vec<Vec<String>>,
    /// The width of the names, and of the ticks' labels.
    y_name_width: f64,
    y_labels: f64,
    x_name: Vec<String>,
    /// The room over each panel for its title.
    heading: f64,
}

impl<'f> PanelGrid<'f> {
    pub fn new(figure: &'f Figure, pen: Pen, room: f64) -> Self {
        let em = pen.em;
        let mut frames = Frame::of(figure);
        let own_axes: Vec<_> = figure
            .panels
            .iter()
            .filter_map(|it| it.own_y.as_ref())
            .collect();
        let label_widths = frames
            .iter()
            .flat_map(|it| &it.y.ticks)
            .map(|tick| font::width(&tick.label, em));
        let y_labels = label_widths.fold(0.0, f64::max) + 0.8 * em;
        let count = figure.panels.len().max(1);
        let most_columns = ((room - y_labels - LINE * em) / (LEAST_PANEL_WIDTH * em)).max(1.0);
        let rows = if own_axes.is_empty() {
            count.div_ceil(most_columns as usize)
        } else {
            count
        };
        let columns = count.div_ceil(rows);
        let share_of_width = match (columns, rows) {
            (1, 1) if figure.colours.is_some() => 0.6,
            (1, 1) => 0.5,
            (1, _) => 0.27,
            _ => 0.75 / columns as f64,
        };
        let plot_height = (share_of_width * room).max(10.0 * em);
        let named = if own_axes.is_empty() {
            vec![&figure.y]
        } else {
            own_axes
        };
        let name_room = plot_height * (rows / named.len()) as f64 + 2.0 * em;
        let y_names: Vec<_> = named
            .iter()
            .map(|it| font::wrap(&it.label, em, name_room, 2))
            .collect();
        let y_name_width = y_names.iter().map(Vec::len).max().unwrap_or(0) as f64 * LINE * em;
        let across = room - y_labels - y_name_width;
        let plot_width = (across / columns as f64 - GUTTER * em).max(em);
        for frame in &mut frames {
            frame
                .x
                .thin(plot_width, |label| font::width(label, em) + 0.6 * em);
            frame
                .x
                .trim(plot_width, GUTTER * em, |label| font::width(label, em));
            frame.y.thin(plot_height, |_| 1.3 * em);
        }
        let titles = figure
            .panels
            .iter()
            .map(|it| title(it, pen, plot_width).len());
        let heading = (0.6 + titles.max().unwrap_or(0) as f64 * LINE) * em;
        let x_name = match figure.arrangement {
            Arrangement::BySeries => Vec::new(),
            _ => font::wrap(&figure.x.label, em, across, 2),
        };
        Self {
            figure,
            frames,
            pen,
            columns,
            rows,
            plot_width,
            plot_height,
            y_names,
            y_name_width,
            y_labels,
            x_name,
            heading,
        }
    }

    fn x_labels(&self) -> f64 {
        match self.figure.arrangement {
            Arrangement::BySeries => (0.5 + NAME_LINES as f64 * NAME_SIZE * LINE) * self.pen.em,
            _ => TICK_LABELS * self.pen.em,
        }
    }

    fn row_height(&self) -> f64 {
        self.heading + self.plot_height + self.x_labels()
    }

    pub fn height(&self) -> f64 {
        self.rows as f64 * self.row_height() + (self.x_name.len() as f64 * LINE + 0.3) * self.pen.em
    }

    pub fn draw(&self, area: &Area) -> Result<()> {
        let pen = self.pen;
        let (name_area, rest) = area.split_horizontally(self.y_name_width as i32);
        let (grid, under) = rest.split_vertically((self.rows as f64 * self.row_height()) as i32);
        self.draw_axis_names(&name_area, &under)?;
        let step = self.plot_width + GUTTER * pen.em;
        let breaks: Vec<i32> = (1..self.columns)
            .map(|it| (self.y_labels + it as f64 * step) as i32)
            .collect();
        let rows = grid.split_evenly((self.rows, 1));
        let cells = rows
            .iter()
            .flat_map(|row| row.split_by_breakpoints(&breaks, [0; 0]));

        for (index, (cell, panel)) in cells.zip(&self.figure.panels).enumerate() {
            let left = if index % self.columns == 0 {
                self.y_labels as i32
            } else {
                0
            };
            let (over, axes) = cell
                .margin(0, 0, 0, pen.length(GUTTER))
                .split_vertically(self.heading as i32);
            let middle = left + (self.plot_width / 2.0) as i32;
            self.draw_lines(
                &over,
                &title(panel, pen, self.plot_width),
                (middle, pen.length(0.3)),
                1.0,
            )?;
            let painter = Painter {
                figure: self.figure,
                panel,
                frame: &self.frames[index],
                pen,
            };
            painter.draw(
                &axes,
                LabelRoom {
                    left,
                    bottom: self.x_labels() as i32,
                },
            )?;
            if self.figure.arrangement == Arrangement::BySeries {
                self.draw_series_names(&axes.margin(self.plot_height as i32, 0, left, 0), panel)?;
            }
        }
        Ok(())
    }

    /// The inside of the first panel's axes, within the `area` of all panels.
    pub fn first_plot<'a>(&self, area: &Area<'a>) -> Area<'a> {
        let corner = (
            (self.y_name_width + self.y_labels) as i32,
            self.heading as i32,
        );
        area.clone()
            .shrink(corner, (self.plot_width as i32, self.plot_height as i32))
    }

    /// Centred lines from `top` down, at `size` times the font's.
    fn draw_lines(
        &self,
        area: &Area,
        lines: &[String],
        (x, top): (i32, i32),
        size: f64,
    ) -> Result<()> {
        let style = font::style(size * self.pen.em, INK, HPos::Center);
        for (index, line) in lines.iter().enumerate() {
            area.draw_text(
                line,
                &style,
                (x, top + self.pen.length((index as f64 + 0.5) * size * LINE)),
            )?;
        }
        Ok(())
    }

    fn draw_axis_names(&self, beside: &Area, under: &Area) -> Result<()> {
        let pen = self.pen;
        let across = f64::from(under.dim_in_pixel().0) + self.y_labels - GUTTER * pen.em;
        self.draw_lines(under, &self.x_name, ((across / 2.0) as i32, 0), 1.0)?;
        let rows_each = (self.rows / self.y_names.len()) as f64 * self.row_height();
        let upright = font::style(pen.em, INK, HPos::Center).transform(FontTransform::Rotate270);
        for (place, lines) in self.y_names.iter().enumerate() {
            let middle =
                place as f64 * rows_each + (rows_each + self.heading - self.x_labels()) / 2.0;
            for (index, line) in lines.iter().enumerate() {
                beside.draw_text(
                    line,
                    &upright,
                    (pen.length(0.5 + index as f64 * LINE), middle as i32),
                )?;
            }
        }
        Ok(())
    }

    fn draw_series_names(&self, under: &Area, panel: &Panel) -> Result<()> {
        let room = self.plot_width / (self.frames[0].x.high - self.frames[0].x.low);
        for dataset in &panel.datasets {
            let lines = font::wrap(
                &dataset.label,
                NAME_SIZE * self.pen.em,
                0.94 * room,
                NAME_LINES,
            );
            let place = dataset.points.first().map_or(0.0, |point| point.x);
            let spot = (((place + 0.5) * room) as i32, self.pen.length(0.3));
            self.draw_lines(under, &lines, spot, NAME_SIZE)?;
        }
        Ok(())
    }
}

fn title(panel: &Panel, pen: Pen, room: f64) -> Vec<String> {
    font::wrap(&panel.title, pen.em, room, 3)
}
