//! Lays a figure out as SVG: titles above, the panels, and the legend and a footnote beneath.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::font;
use super::heatmap;
use super::legend::Legend;
use super::panel::has_shifts;
use super::panel_grid::PanelGrid;
use super::pen::{Area, GREY, INK, Pen};
use crate::error::Result;
use crate::figure::model::Figure;
use crate::store::marked::MARK;
use crate::sweep::style::LegendPlace;

/// plotters draws in whole numbers, so its units are made small.
const UNITS_PER_POINT: f64 = 6.0;
/// In ems.
const MARGIN: f64 = 0.3;
/// A line's height, in units of its font size.
const LEADING: f64 = 1.4;

/// Centred lines of text.
struct Paragraph {
    lines: Vec<String>,
    size: f64,
    ink: RGBColor,
}

impl Paragraph {
    fn height(&self) -> f64 {
        self.lines.len() as f64 * self.size * LEADING
    }

    /// Returns the area that is left under it.
    fn draw<'a>(&self, area: &Area<'a>) -> Result<Area<'a>> {
        let middle = area.dim_in_pixel().0 as i32 / 2;
        let style = font::style(self.size, self.ink, HPos::Center);
        for (index, line) in self.lines.iter().enumerate() {
            let y = (index as f64 + 0.5) * self.size * LEADING;
            area.draw_text(line, &style, (middle, y as i32))?;
        }
        Ok(area.split_vertically(self.height() as i32).1)
    }
}

pub fn svg(figure: &Figure) -> Result<String> {
    let pen = Pen {
        em: figure.style.font_size * UNITS_PER_POINT,
    };
    let width = figure.style.width * UNITS_PER_POINT;
    let room = width - 2.0 * MARGIN * pen.em;
    let paragraph = |text: &str, ems: f64, ink, most_lines| {
        let size = ems * pen.em;
        let text = if figure.style.has_notes { text } else { "" };
        Paragraph {
            lines: font::wrap(text, size, room, most_lines),
            size,
            ink,
        }
    };
    let title = paragraph(&figure.title, 1.15, INK, 3);
    let subtitle = paragraph(&figure.subtitle, 0.9, GREY, 3);
    let footnote = paragraph(&footnote(figure), 0.8, GREY, 6);
    let is_below = figure.style.legend == LegendPlace::Below;
    let legend = Legend::new(figure, pen, if is_below { room } else { 0.7 * room });
    let grid = PanelGrid::new(figure, pen, room);
    let bar_height = figure
        .colours
        .as_ref()
        .map_or(0.0, |_| heatmap::BAR_HEIGHT * pen.em);
    let legend_height = if is_below { legend.height() } else { 0.0 };
    let parts = [
        title.height(),
        subtitle.height(),
        grid.height(),
        bar_height,
        legend_height,
        footnote.height(),
    ];
    let height = parts.iter().sum::<f64>() + 2.0 * MARGIN * pen.em;

    let size = (width.round() as u32, height.ceil() as u32);
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let margin = pen.length(MARGIN);
        let rest = subtitle.draw(&title.draw(&page.margin(margin, 0, margin, margin))?)?;
        let (panels, rest) = rest.split_vertically(grid.height() as i32);
        grid.draw(&panels)?;
        let (bar, rest) = rest.split_vertically(bar_height as i32);
        if let Some(scale) = &figure.colours {
            heatmap::draw_bar(&bar, scale, pen)?;
        }
        match figure.style.legend {
            LegendPlace::Inside { is_top, is_left } => {
                legend.draw_inside(&grid.first_plot(&panels), is_top, is_left)?
            }
            _ => legend.draw(&rest, ((room - legend.width()) / 2.0, 0.0))?,
        }
        footnote.draw(&rest.split_vertically(legend_height as i32).1)?;
        page.present()?;
    }
    Ok(format!(
        "{MARK}\n{}",
        in_points(&svg, size).replace(" opacity=\"1\"", "")
    ))
}

fn footnote(figure: &Figure) -> String {
    let shifts = if has_shifts(figure) {
        " Markers that share an x are set side by side."
    } else {
        ""
    };
    format!("{}{shifts}", figure.footnote)
}

/// Gives the picture its size on paper. Its `viewBox` keeps the units that it was drawn in.
fn in_points(svg: &str, (width, height): (u32, u32)) -> String {
    let [across, down] = [width, height].map(|units| f64::from(units) / UNITS_PER_POINT);
    svg.replacen(
        &format!("width=\"{width}\" height=\"{height}\""),
        &format!("width=\"{across:.2}pt\" height=\"{down:.2}pt\""),
        1,
    )
}
