//! What a figure needs on a printed page, where it has no footnote and perhaps no colour.

use std::collections::HashSet;

use super::drawn::{Drawn, shapes, texts};
use crate::common::number;

const SMALL: &str = "grid = { n = [16, 32, 64], k = [2, 3, 4] }\nsolver = [{ kind = 'bisect' }]";

#[test]
fn a_pdf_has_nothing_that_pdflatex_warns_of() {
    let pdf = Drawn::of(&format!(
        "{SMALL}\nfigure = [{{ name = 'it', x = 'k', formats = 'pdf', legend = 'top_left' }}]"
    ))
    .bytes("it.pdf");
    let pdf = String::from_utf8_lossy(&pdf);
    let page = pdf
        .split("endobj")
        .find(|it| it.contains("/Type /Page\n"))
        .unwrap();
    assert!(pdf.starts_with("%PDF-1.5\n") && !page.contains("/Group"));
}

#[test]
fn a_png_knows_its_width_and_a_heat_map_has_no_seams() {
    let figure = "figure = [{ name = 'it', kind = 'heatmap', x = 'k', y = 'n', z = '1', formats = 'png', width = '8.5cm' }]";
    let bytes = Drawn::of(&format!("{SMALL}\n{figure}")).bytes("it.png");
    let mut reader = png::Decoder::new(bytes.as_slice()).read_info().unwrap();
    let (width, resolution) = (reader.info().width, reader.info().pixel_dims.unwrap());
    assert_eq!(resolution.unit, png::Unit::Meter);
    assert!((f64::from(width) / f64::from(resolution.xppu) - 0.085).abs() < 1e-4);

    let mut pixels = vec![0; reader.output_buffer_size()];
    reader.next_frame(&mut pixels).unwrap();
    let pixel = |x: usize, y: usize| &pixels[4 * (y * width as usize + x)..][..3];
    // These paths cross two borders each, and pass by the numbers.
    let across = (300..1500).map(|x| pixel(x, 80));
    let down = (80..900).map(|y| pixel(1500, y));
    assert_eq!(across.chain(down).collect::<HashSet<_>>().len(), 1);
    assert_ne!(pixel(300, 80), [255; 3]);
}

#[test]
fn text_that_will_not_come_out_as_meant_is_warned_of() {
    let cases = [
        ("y_label = '查询', formats = 'pdf'", Some("lacks '查'")),
        (
            "series_names = { bisect = '二分' }, formats = 'pdf'",
            Some("lacks '二'"),
        ),
        ("y_label = '查询'", None),
        ("title = '查询', formats = 'pdf'", None),
        (r"y_label = '$Q_{\min}$'", Some("do not read TeX")),
        (
            "curves = [{ formula = '1', label = '$n$' }]",
            Some("do not read TeX"),
        ),
        (r"title = '\delta', notes = true", Some("do not read TeX")),
        (
            "y_label = 'Qₘᵢₙ, δ or k³, at $5 or $10', formats = 'pdf'",
            None,
        ),
    ];
    for (keys, expected) in cases {
        let notes = Drawn::of(&format!("{SMALL}\nfigure = [{{ x = 'k', {keys} }}]")).notes;
        assert_eq!(
            notes.matches("warning:").count(),
            expected.iter().count(),
            "{keys}: {notes}"
        );
        assert!(
            notes.contains(expected.unwrap_or_default()),
            "{keys}: {notes}"
        );
    }
}

#[test]
fn each_series_is_either_drawn_with_a_marker_of_its_own_or_named_in_a_note() {
    let drawn = Drawn::of(
        "grid = { n = 16, k = [1, 2] }\nsolver = [{ kind = 'bisect', batch = { from = 3, to = 18, step = 1 } }]\n\
         figure = [{ name = 'it', x = 'k' }]",
    );
    let svg = drawn.svg("it");
    for batch in 3..=18 {
        let label = format!("bisect batch={batch}");
        assert_ne!(
            texts(&svg).contains(&label.as_str()),
            drawn.notes.contains(&format!("\"{label}\"")),
            "{label}"
        );
    }
    assert!(!drawn.notes.contains("footnote"));
    let has_circle = svg.contains("<circle");
    assert_eq!(outlines(&svg) + usize::from(has_circle), 14);
}

/// How many shapes of markers there are, besides the circle.
fn outlines(svg: &str) -> usize {
    let moved = |corners: Vec<(i32, i32)>| -> Vec<_> {
        corners
            .iter()
            .map(|(x, y)| (x - corners[0].0, y - corners[0].1))
            .collect()
    };
    shapes(svg, "polygon", "")
        .into_iter()
        .map(moved)
        .collect::<HashSet<_>>()
        .len()
}

#[test]
fn the_lines_of_one_solver_differ_without_colour() {
    let svg = Drawn::of(
        "grid = { n = 64, k = [2, 4], gamma = [0.2, 0.3, 0.5] }\nsolver = [{ kind = 'bayes' }]\nfigure = [{ name = 'it', x = 'k' }]",
    )
    .svg("it");
    assert_eq!(outlines(&svg), 3);
    // Each dash is a line of its own.
    let strokes =
        ["#D55E00", "#009E73", "#CC79A7"].map(|colour| shapes(&svg, "polyline", colour).len());
    assert!(
        strokes[0] < 10 && strokes[1] > 20 && strokes[2] > 2 * strokes[1],
        "{strokes:?}"
    );
}

#[test]
fn rings_and_arrows_are_in_the_legend() {
    let drawn = Drawn::of(
        "grid = { n = 1024, k = [2, 4] }\nfigure = [{ name = 'it', x = 'k', y = 'error_rate' }]\n\
         solver = [{ kind = 'bisect' }, { kind = 'walk', check = 0.5, split = 0.5, steps = 1.5 }]",
    );
    drawn.scratch.ok("compare out");
    assert!(texts(&drawn.svg("compare")).contains(&"error above δ"));
    assert!(texts(&drawn.svg("it")).contains(&"upper limit"));
    assert!(!drawn.svg("it").contains("error above δ"));
}

#[test]
fn the_labels_of_an_axis_share_a_notation() {
    let figure = "figure = [{ name = 'it', x = 'k', y = '250000*k', y_scale = 'linear' }, { name = 'large', x = 'k', y = '4e6*k', y_scale = 'linear' }]";
    let drawn = Drawn::of(&format!("{SMALL}\n{figure}"));
    let (plain, large) = (drawn.svg("it"), drawn.svg("large"));
    assert!(
        plain.contains("\n800,000\n") && plain.contains("\n1,000,000\n") && !plain.contains("10⁶")
    );
    assert!(large.contains("\n8×10⁶\n") && large.contains("\n1×10⁷\n") && !large.contains(",000"));
}

#[test]
fn a_power_curve_gives_each_series_its_exponent_and_interval() {
    let drawn = Drawn::of(
        "grid = { n = [64, 256], k = [2, 4, 8] }\nsolver = [{ kind = 'bayes' }, { kind = 'bisect' }]\n\
         figure = [{ name = 'known', x = 'k', y = '5*k^1.5', curves = ['power'], only = { n = 64 } },\n\
                   { name = 'measured', x = 'k', panels = 'n', curves = [{ formula = 'power', solver = 'bayes', label = 'a power' }] },\n\
                   { name = 'short', x = 'n', curves = ['power'] }]",
    );
    for solver in ["bayes", "bisect"] {
        assert!(
            drawn
                .svg("known")
                .contains(&format!("\n{solver}: 5·kᵃ, a = 1.50 [1.50, 1.50]\n"))
        );
    }
    // For three evenly spaced points the fit has a closed form, with t = 12.706 on one degree of freedom.
    let [a, b, c] =
        [0, 2, 4].map(|row| ksearch_core::math::log2(number(&drawn.rows[row], "queries_mean")));
    let (slope, margin) = (
        (c - a) / 2.0,
        12.706 * (a - 2.0 * b + c).abs() / 12_f64.sqrt(),
    );
    let expected = format!(
        "bayes, n = 64: a power, a = {slope:.2} [{:.2}, {:.2}]",
        slope - margin,
        slope + margin
    );
    assert!(drawn.svg("measured").contains(&expected), "{expected}");
    assert!(
        drawn
            .notes
            .contains("`short` leaves out the curve `power`, since it needs three points")
    );
}
