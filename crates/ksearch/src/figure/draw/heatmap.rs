//! Draws a heat map's tiles, and the bar that explains their colours.

use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;
use plotters::style::text_anchor::HPos;

use super::font;
use super::pen::{Area, FAINT, INK, Pen};
use super::ticks::Extent;
use crate::error::Result;
use crate::figure::model::{PlotAxis, Tile};
use crate::text::number::{round_to, short};

/// In ems: the bar, its ticks and its name.
pub const BAR_HEIGHT: f64 = 4.1;
const BAR_STEPS: u32 = 64;
/// The size of the numbers in the tiles.
const NUMBER_SIZE: f64 = 0.8;

fn ends(scale: &PlotAxis) -> (f64, f64) {
    let [low, high] = [scale.min, scale.max].map(|end| scale.scale.position(end.unwrap_or(1.0)));
    (low, high)
}

/// Viridis grows steadily lighter, so it reads the same with colour blindness and in grey.
fn shade(share: f64) -> RGBColor {
    ViridisRGB::get_color(if share > 0.0 { share.min(1.0) } else { 0.0 })
}

fn number(tile: &Tile) -> Option<String> {
    let value = tile.value?;
    let digits = if (1.0..1000.0).contains(&value.abs()) {
        3
    } else {
        2
    };
    let text = match value.abs() {
        1.0..9.995 => format!("{value:.2}"),
        _ => short(round_to(value, digits)),
    };
    Some(if tile.is_limit {
        format!("<{text}")
    } else {
        text
    })
}

type Plane<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Extent, Extent>>;

/// Where the value lies on the colour scale, from 0 to 1.
fn share(value: f64, scale: &PlotAxis) -> f64 {
    let (low, high) = ends(scale);
    (scale.scale.position(value) - low) / (high - low)
}

pub fn draw_tiles(area: &Plane, tiles: &[Tile], scale: &PlotAxis, pen: Pen) -> Result<()> {
    let (far_right, far_top) = tiles
        .last()
        .map_or((0.0, 0.0), |last| (last.corners[1].0, last.corners[0].1));
    for tile in tiles {
        let [(left, top), (right, bottom)] = tile.corners;
        // It reaches under the tiles that follow, so that no white shows between two.
        let beyond = (
            far_right.min(2.0 * right - left),
            far_top.min(2.0 * top - bottom),
        );
        let fill = tile.value.map_or(FAINT, |value| shade(share(value, scale)));
        area.draw(&Rectangle::new(
            [(left, beyond.1), (beyond.0, bottom)],
            fill.filled(),
        ))?;
        if tile.value.is_none() {
            pen.cross(area, tile.corners)?;
        }
    }
    Ok(())
}

/// Numbers are printed if all of them fit. Each stands on a patch of its tile's colour, which
/// interrupts any line that would cross it out.
pub fn draw_numbers(area: &Plane, tiles: &[Tile], scale: &PlotAxis, pen: Pen) -> Result<()> {
    let size = NUMBER_SIZE * pen.em;
    let fits = |tile: &Tile| {
        let [(left, top), (right, bottom)] =
            tile.corners.map(|corner| area.map_coordinate(&corner));
        let width = number(tile).map_or(0.0, |text| font::width(&text, size));
        width + 0.2 * size <= f64::from(right - left) && 1.1 * size <= f64::from(bottom - top)
    };
    let has_numbers = tiles.iter().all(fits);
    for tile in tiles {
        let text = if has_numbers {
            number(tile)
        } else {
            tile.is_limit.then(|| "<".to_owned())
        };
        let (Some(text), Some(value)) = (text, tile.value) else {
            continue;
        };
        let [(left, top), (right, bottom)] = tile.corners;
        let share = share(value, scale);
        let (across, down) = ((font::width(&text, size) / 2.0) as i32, (size / 2.0) as i32);
        let patch = Rectangle::new([(-across, -down), (across, down)], shade(share).filled());
        let style = font::style(size, if share > 0.55 { INK } else { WHITE }, HPos::Center);
        let middle = EmptyElement::at((left.midpoint(right), top.midpoint(bottom)));
        area.draw(&(middle + patch + Text::new(text, (0, 0), style)))?;
    }
    Ok(())
}

pub fn draw_bar(area: &Area, scale: &PlotAxis, pen: Pen) -> Result<()> {
    let width = f64::from(area.dim_in_pixel().0);
    let (low, high) = ends(scale);
    let mut along = Extent::new(scale.scale, (low, high), false);
    along.thin(0.7 * width, |label| font::width(label, pen.em) + pen.em);
    let name = font::wrap(&scale.label, pen.em, 0.7 * width, 1).concat();
    let inset = (0.15 * width) as i32;
    let bar = area.margin(0, pen.length(0.2), inset, inset);
    let mut chart = ChartBuilder::on(&bar)
        .x_label_area_size(pen.length(3.0))
        .build_cartesian_2d(along, 0.0..1.0)?;
    let step = |index: u32| {
        let [from, to] = [index, index + 1].map(|it| f64::from(it) / f64::from(BAR_STEPS));
        // Each step runs to the end, so that no hairline shows between two.
        Rectangle::new(
            [(low + from * (high - low), 1.0), (high, 0.0)],
            shade(from.midpoint(to)).filled(),
        )
    };
    chart.draw_series((0..BAR_STEPS).map(step))?;
    let text = font::style(pen.em, INK, HPos::Center);
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh()
        .axis_style(pen.fine(INK))
        .set_all_tick_mark_size(pen.length(0.25));
    Ok(mesh
        .label_style(text.clone())
        .axis_desc_style(text)
        .x_desc(name)
        .draw()?)
}
