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

/// The formula "k^3 log n" becomes "k³ log₂ n". Only whole names are replaced.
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
    let is_in_name = |it: char| it.is_ascii_alphabetic() || it == '_';
    let letters: Vec<char> = result.chars().collect();
    // A digit continues a name, and does not begin one.
    let mut is_name = false;
    let kinds = letters.iter().map(|&it| {
        is_name = is_in_name(it) || (is_name && it.is_ascii_digit());
        (it, is_name)
    });
    let symbol = |run: &[(char, bool)]| match run.iter().map(|it| it.0).collect::<String>().as_str()
    {
        "delta" => "δ".to_owned(),
        "gamma" => "γ".to_owned(),
        "walk_steps" => "m".to_owned(),
        "best_floor" => "best floor".to_owned(),
        "log" => "log₂".to_owned(),
        other => other.replace('*', "·").replace(" / ", " ÷ "),
    };
    kinds
        .collect::<Vec<_>>()
        .chunk_by(|a, b| a.1 == b.1)
        .map(symbol)
        .collect()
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

/// The labels of one axis, with all their digits: either all plain, or all with a power of ten.
pub fn in_one_notation(values: &[f64]) -> Vec<String> {
    let sizes = || values.iter().map(|it| it.abs()).filter(|&it| it > 0.0);
    let is_plain = sizes().all(|it| (1e-4..1e7).contains(&it));
    let is_grouped = sizes().any(|it| it >= 1e4) && sizes().all(|it| it.fract() == 0.0);
    let are_powers = sizes().all(|it| format!("{it:e}").starts_with("1e"));
    let label = |&value: &f64| {
        let size = value.abs();
        let digits = match format!("{size:e}").split_once('e') {
            Some((_, exponent)) if size > 0.0 && !is_plain && are_powers => {
                format!("10{}", superscript(exponent))
            }
            Some((digits, exponent)) if size > 0.0 && !is_plain => {
                format!("{digits}×10{}", superscript(exponent))
            }
            _ if is_grouped => number::grouped(size as u128),
            _ => number::exact(size),
        };
        if value < 0.0 {
            format!("-{digits}")
        } else {
            digits
        }
    };
    values.iter().map(label).collect()
}

/// The labels of a grid's ascending `values`, with digits enough to tell them apart. Powers of two
/// are written as such if some are large.
pub fn value_labels(values: &[f64]) -> Vec<String> {
    if values.iter().all(|&it| log2(it).fract() == 0.0) && values.iter().any(|&it| it > 9999.0) {
        let label = |&value: &f64| format!("2{}", superscript(&log2(value).to_string()));
        return values.iter().map(label).collect();
    }
    let rounded = |digits| -> Vec<f64> {
        let round = |&value: &f64| match value.abs() {
            999.0..1e7 if value.fract() == 0.0 => value,
            _ => number::round_to(value, digits),
        };
        values.iter().map(round).collect()
    };
    let distinct = (3..17)
        .map(rounded)
        .find(|it| it.is_sorted_by(|a, b| a < b));
    in_one_notation(distinct.as_deref().unwrap_or(values))
}

pub fn axis_label(expr: &Expr) -> String {
    let text = expr.text().to_lowercase();
    if let Some(axis) = Axis::named(&text) {
        return axis.title().to_owned();
    }
    match canonical(&text) {
        "queries" => "mean queries",
        "queries_at_delta" => "mean queries, at error δ where tuned",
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_one_notation() {
        let cases: [(&[f64], &str); 8] = [
            (&[0.0, 8e5, 1e6], "0 800,000 1,000,000"),
            (&[0.0, 5e6, 1e7, 1.5e7], "0 5×10⁶ 1×10⁷ 1.5×10⁷"),
            (&[-2000.0, -500.0, 0.0], "-2000 -500 0"),
            (&[0.0, 5e-4, 1e-3], "0 0.0005 0.001"),
            (&[1e-6, 0.01, 1.0], "10⁻⁶ 10⁻² 10⁰"),
            (&[1024.0, 12345.0, 1e5], "1,024 12,345 100,000"),
            (&[1.0 / 3.0, 0.4999999, 0.5], "0.3333333 0.4999999 0.5"),
            (&[16.0, 65536.0], "2⁴ 2¹⁶"),
        ];
        for (values, expected) in cases {
            assert_eq!(value_labels(values).join(" "), expected);
        }
    }
}
