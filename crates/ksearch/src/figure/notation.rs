//! Expressions as they are printed in a paper.

use ksearch_core::math::log2;

use crate::cell::Axis;
use crate::expr::Expr;
use crate::summary::canonical;
use crate::text::number;

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/// The character of `to` that stands where `character` does in `from`.
fn translated(character: char, from: &str, to: &str) -> Option<char> {
    to.chars().nth(from.chars().position(|it| it == character)?)
}

pub fn superscript(exponent: &str) -> String {
    let raise = |plain| translated(plain, "0123456789-", RAISED).unwrap_or(plain);
    exponent.chars().map(raise).collect()
}

/// "k^3 log n" becomes "k³ log₂ n".
pub fn typeset(text: &str) -> String {
    let mut parts = text.split('^');
    let mut result = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let sign = usize::from(part.starts_with('-'));
        let end = part[sign..]
            .find(|next: char| !next.is_ascii_digit())
            .map_or(part.len(), |end| end + sign);
        let is_whole = end > sign && !part[end..].starts_with('.');
        result += &if is_whole {
            superscript(&part[..end]) + &part[end..]
        } else {
            format!("^{part}")
        };
    }
    let words = [
        ("delta", "δ"),
        ("gamma", "γ"),
        ("walk_steps", "m"),
        ("best_floor", "best floor"),
        ("log ", "log₂ "),
        ("log(", "log₂("),
        ("*", "·"),
        (" / ", " ÷ "),
    ];
    words.iter().fold(result, |text, (plain, typeset)| {
        text.replace(plain, typeset)
    })
}

/// Three digits, with a power of ten if need be.
pub fn constant(value: f64) -> String {
    let short = number::short(number::round_to(value, 3));
    match short.split_once('e') {
        Some(("1", exponent)) => format!("10{}", superscript(exponent)),
        Some((digits, exponent)) => format!("{digits}×10{}", superscript(exponent)),
        None => short,
    }
}

/// The label of one of an axis's `values`. Powers of two are written as such if some are large.
pub fn mark_label(value: f64, values: &[f64]) -> String {
    let are_powers = values.iter().all(|&it| log2(it).fract() == 0.0);
    if are_powers && values.iter().any(|&it| it > 9999.0) {
        return format!("2{}", superscript(&log2(value).to_string()));
    }
    let is_ambiguous = values
        .iter()
        .any(|&it| it != value && constant(it) == constant(value));
    if is_ambiguous || (value.fract() == 0.0 && value.abs() < 1e5) {
        number::exact(value)
    } else {
        constant(value)
    }
}

pub fn axis_label(expr: &Expr) -> String {
    let text = expr.text().to_lowercase();
    if let Some(axis) = Axis::named(&text) {
        return axis.title().to_owned();
    }
    match canonical(&text) {
        "queries" => "mean queries",
        "rounds" => "mean rounds",
        "error" => "error rate",
        "error_rate" => "share of trials that failed",
        "success" => "success rate",
        "walk_steps" => "walk length m",
        _ => return typeset(expr.text()),
    }
    .to_owned()
}

/// A name that is safe as a file's, whatever the text.
pub fn slug(text: &str) -> String {
    let text = text
        .to_lowercase()
        .replace('δ', "delta")
        .replace('γ', "gamma");
    // 2¹⁶ becomes 2p16, and n⁻¹ becomes npm1.
    let (mut plain, mut was_raised) = (String::new(), false);
    for character in text.chars() {
        let lowered = translated(character, RAISED, "0123456789m");
        plain.extend((lowered.is_some() && !was_raised).then_some('p'));
        plain.push(lowered.unwrap_or(character));
        was_raised = lowered.is_some();
    }
    let words: Vec<&str> = plain
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let slug: String = words.join("-").chars().take(80).collect();
    if slug.is_empty() {
        "figure".to_owned()
    } else {
        slug
    }
}
