//! Draws a `Figure` as SVG, makes the other formats from that, and saves them.

pub mod destination;
pub mod folder;
mod font;
mod formats;
mod frame;
mod heatmap;
mod legend;
mod page;
mod panel;
mod panel_grid;
mod pen;
mod ticks;
mod warnings;
