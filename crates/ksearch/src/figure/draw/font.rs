//! The built-in font: its measures, and its styles for plotters.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use ttf_parser::Face;

use crate::text::shortened;

/// The first is built in. Verdana has nearly the same widths, for viewers that lack it.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// plotters divides a font's size by this in SVG.
const SVG_FONT_DIVISOR: f64 = 1.24;
/// No label is read past this many characters.
const LONGEST_TEXT: usize = 600;

/// Text of `size` whose middle is level with the spot that it is drawn at.
pub fn style(size: f64, ink: RGBColor, align: HPos) -> TextStyle<'static> {
    let font = (FONT, size * SVG_FONT_DIVISOR).into_font();
    font.color(&ink).pos(Pos::new(align, VPos::Center))
}

fn face() -> Option<Face<'static>> {
    Face::parse(dejavu::sans::regular(), 0).ok()
}

/// The first character of `text` that the font has no glyph for.
pub fn first_lacking(text: &str) -> Option<char> {
    let face = face()?;
    text.chars().find(|&it| face.glyph_index(it).is_none())
}

/// plotters could measure it too, but only with a font registered for the whole process.
pub fn width(text: &str, size: f64) -> f64 {
    let Some(face) = face() else {
        return 0.0;
    };
    let em = face.units_per_em();
    let advance = |character| face.glyph_hor_advance(face.glyph_index(character)?);
    let units: f64 = text
        .chars()
        .map(|it| f64::from(advance(it).unwrap_or(em)))
        .sum();
    size * units / f64::from(em)
}

/// Breaks `text` into at most `most_lines` lines that fit in `room`.
pub fn wrap(text: &str, size: f64, room: f64, most_lines: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in shortened(text, LONGEST_TEXT).split_whitespace() {
        let is_last = lines.len() == most_lines;
        match lines.last_mut() {
            Some(line) if is_last || width(&format!("{line} {word}"), size) <= room => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| fitted(line, size, room)).collect()
}

/// A line that is too long loses its middle, since labels tend to differ at their ends.
fn fitted(line: &str, size: f64, room: f64) -> String {
    if width(line, size) <= room {
        return line.to_owned();
    }
    let letters: Vec<char> = line.chars().collect();
    let keeping = |kept: usize| -> String {
        let (start, end) = (&letters[..kept], &letters[letters.len() - kept..]);
        start.iter().chain(&['…']).chain(end).collect()
    };
    let counts: Vec<usize> = (1..=letters.len() / 2).collect();
    keeping(counts.partition_point(|&kept| width(&keeping(kept), size) <= room))
}
