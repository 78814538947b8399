//! What the user must know of figures that are being saved.

use std::collections::HashSet;

use super::font;
use crate::figure::model::{Arrangement, Figure};
use crate::note::Notes;
use crate::sweep::style::{Format, LegendPlace};
use crate::text::shortened;

/// Each figure comes with the formats that it is saved in.
pub fn tell<'f>(figures: impl Iterator<Item = (&'f Figure, &'f [Format])>, notes: Notes) {
    let mut told = HashSet::new();
    for (figure, formats) in figures {
        for left_out in &figure.left_out {
            notes(remark!(
                "the figure `{}` leaves out {left_out}",
                figure.name
            ));
        }
        // An SVG's viewer has other fonts to fall back on.
        let has_one_font = formats.iter().any(|&format| format != Format::Svg);
        for text in texts(figure) {
            let shown = shortened(text, 60);
            // The labels of one solver begin alike, and need one warning between them.
            let start = text.split(' ').next();
            if is_tex(text) && told.insert(("TeX", start)) {
                notes(warning!(
                    "figures do not read TeX, so \"{shown}\" is drawn as it stands; write the characters themselves, as in Qₘᵢₙ, δ or k³"
                ));
            }
            let lacking = font::first_lacking(text).filter(|_| has_one_font);
            if let Some(lacking) = lacking.filter(|_| told.insert(("font", start))) {
                notes(warning!(
                    "the font of PNG and PDF figures lacks {lacking:?}, so \"{shown}\" has boxes there; use other characters, or `formats = [\"svg\"]` and convert the SVG with a font that has them"
                ));
            }
        }
    }
}

/// The texts that are drawn and that a user can set.
fn texts(figure: &Figure) -> Vec<&String> {
    let mut texts = vec![&figure.x.label, &figure.y.label];
    texts.extend(figure.colours.iter().map(|axis| &axis.label));
    texts.extend(figure.panels.iter().map(|panel| &panel.title));
    if figure.style.has_notes {
        texts.extend([&figure.title, &figure.subtitle]);
    }
    let has_legend = figure.style.legend != LegendPlace::Hidden;
    if has_legend || figure.arrangement == Arrangement::BySeries {
        texts.extend(figure.datasets().map(|dataset| &dataset.label));
    }
    texts.extend(
        figure
            .lines()
            .filter(|_| has_legend)
            .map(|line| &line.label),
    );
    texts
}

fn is_tex(text: &str) -> bool {
    let mut escaped = text.split('\\').skip(1);
    let has_command =
        escaped.any(|rest| rest.starts_with(|it: char| it.is_ascii_alphabetic() || it == '('));
    // In "$5 or $10", the second dollar closes nothing.
    let mut after_dollars = text.split('$').skip(2);
    let has_maths = after_dollars.any(|rest| !rest.starts_with(|it: char| it.is_ascii_digit()));
    has_command || has_maths || text.contains("_{") || text.contains("^{")
}
