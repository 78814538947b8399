//! How figures look on the page: `[style]`, whose keys a `[[figure]]` may override.

use super::source::{Field, Section};
use crate::error::Result;
use crate::expr::Expr;

pub const KEYS: [&str; 5] = ["formats", "width", "font_size", "notes", "legend"];

const POINTS_PER_INCH: f64 = 72.0;
const POINTS_PER_CM: f64 = POINTS_PER_INCH / 2.54;
const UNITS: [(&str, f64); 4] = [
    ("cm", POINTS_PER_CM),
    ("mm", POINTS_PER_CM / 10.0),
    ("in", POINTS_PER_INCH),
    ("pt", 1.0),
];
/// A narrower figure, in ems, has no room between its labels.
const LEAST_WIDTH: f64 = 14.0;
const MOST_WIDTH: f64 = 100.0 * POINTS_PER_CM;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Format {
    Svg,
    Png,
    Pdf,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::Svg, Self::Png, Self::Pdf];

    pub fn ending(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        }
    }

    pub fn of_ending(ending: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|it| it.ending().eq_ignore_ascii_case(ending))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum LegendPlace {
    Below,
    Hidden,
    /// In a corner of the first panel.
    Inside {
        is_top: bool,
        is_left: bool,
    },
}

/// Lengths are in points.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Style {
    /// Never empty.
    pub formats: Vec<Format>,
    pub width: f64,
    pub font_size: f64,
    /// Whether there is a title, a subtitle and a footnote.
    pub has_notes: bool,
    pub legend: LegendPlace,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            formats: vec![Format::Svg, Format::Png],
            width: 16.0 * POINTS_PER_CM,
            font_size: 9.0,
            has_notes: true,
            legend: LegendPlace::Below,
        }
    }
}

impl Style {
    /// This style with the keys of `table` changed.
    pub fn changed_by(&self, table: &Section) -> Result<Self> {
        let style = Self {
            formats: table
                .read("formats", formats)?
                .unwrap_or_else(|| self.formats.clone()),
            width: table.read("width", length)?.unwrap_or(self.width),
            font_size: table
                .read("font_size", font_size)?
                .unwrap_or(self.font_size),
            has_notes: table.read("notes", Field::flag)?.unwrap_or(self.has_notes),
            legend: table.read("legend", legend)?.unwrap_or(self.legend),
        };
        if style.width < LEAST_WIDTH * style.font_size {
            let field = table
                .get("width")
                .or(table.get("font_size"))
                .unwrap_or(&table.whole);
            let least = (LEAST_WIDTH * style.font_size / POINTS_PER_CM).ceil();
            return Err(field.error(format!("the labels would fill the figure; use a `width` of \"{least}cm\" or more, or a smaller `font_size`")));
        }
        Ok(style)
    }
}

fn formats(field: &Field) -> Result<Vec<Format>> {
    let wanted = field.each(|item| item.option(&Format::ALL.map(|it| (it.ending(), it))))?;
    Ok(Format::ALL
        .into_iter()
        .filter(|it| wanted.contains(it))
        .collect())
}

fn length(field: &Field) -> Result<f64> {
    let remedy = "give a length of up to 100 cm with its unit, as in \"8.5cm\"; the units are cm, mm, in and pt";
    let text = field
        .text()
        .map_err(|_| field.error(remedy))?
        .to_lowercase();
    let with_unit = UNITS
        .iter()
        .find_map(|(unit, points)| Some((text.strip_suffix(unit)?, points)));
    let (digits, points) = with_unit.ok_or_else(|| field.error(remedy))?;
    match points
        * Expr::constant(digits)
            .map_err(|error| field.error(error))?
            .real()
    {
        length if length > 0.0 && length <= MOST_WIDTH => Ok(length),
        _ => Err(field.error(remedy)),
    }
}

fn font_size(field: &Field) -> Result<f64> {
    let with_unit = field
        .text()
        .ok()
        .and_then(|text| text.strip_suffix("pt")?.trim().parse().ok());
    match with_unit.map_or_else(|| field.number().map(|it| it.real()), Ok)? {
        points @ 4.0..=48.0 => Ok(points),
        _ => Err(field.error("use a size from 4 to 48 points, as in `font_size = 8`")),
    }
}

fn legend(field: &Field) -> Result<LegendPlace> {
    let inside = |is_top, is_left| LegendPlace::Inside { is_top, is_left };
    field.option(&[
        ("below", LegendPlace::Below),
        ("none", LegendPlace::Hidden),
        ("top_left", inside(true, true)),
        ("top_right", inside(true, false)),
        ("bottom_left", inside(false, true)),
        ("bottom_right", inside(false, false)),
    ])
}
