//! Draws a `Figure` as SVG, makes the other formats from that, and saves them.

pub mod destination;
mod font;
mod formats;
mod frame;
mod heatmap;
mod legend;
mod page;
mod panel;
mod panel_grid;
pub mod pen;
pub mod ticks;
