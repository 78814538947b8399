//! Figures and the report: awkward data, awkward labels, and tables that a spreadsheet saved.

mod baselines;
mod defaults;
mod drawn;
mod pages;

use crate::common::{SWEEP, Scratch, edited, rows};

#[test]
fn one_point_identical_values_and_zeros_all_draw() {
    let grids = [
        "n = 16\nk = 2",
        "n = 1\nk = [1, 2]",
        "n = 2\nk = 1\ndelta = [0.9, 1e-300]",
        "n = 64\nk = 2\nbudget = [0, 1]",
    ];
    for grid in grids {
        let scratch = Scratch::new();
        scratch.summary(
            format!("trials = 1\n[grid]\n{grid}\n[[solver]]\nkind = \"bisect\"\n"),
            "out",
        );
        let figures = scratch.ok("plot out").out;
        assert_eq!(figures.lines().count(), 2, "{grid}");
        for name in figures.lines() {
            let svg = scratch.read(name);
            // The legend has one marker, and the data the others.
            assert!(
                svg.matches("<polygon").count() >= 2
                    && !svg.contains("NaN")
                    && !svg.contains("2147483"),
                "{grid}"
            );
            assert!(
                std::fs::read(scratch.path(name).with_extension("png"))
                    .unwrap()
                    .starts_with(b"\x89PNG")
            );
        }
    }
}

#[test]
fn a_fitted_curve_shows_its_constant_and_the_subtitle_the_rest() {
    // bisect with batch 2 spends 2·k²·lg(2k·lg n/δ) on each of k·lg n probes.
    let figure = "[[figure]]\nx = \"k\"\ncurves = [\"k^3 log n log(2 k log n / delta)\"]";
    let scratch = Scratch::new();
    scratch.summary(format!("trials = 2\n[grid]\nn = \"2^16\"\nk = [2, 4]\ndelta = 0.125\n[[solver]]\nkind = \"bisect\"\n{figure}"), "out");
    let svg = scratch.read("out/figures/queries-vs-k.svg");
    assert!(
        svg.contains("\n2·k³ log₂ n") && svg.contains("uniform, n = 2¹⁶, δ = 0.125, γ = 0.5"),
        "{svg}"
    );
}

#[test]
fn where_no_axis_varies_the_series_are_named_along_x() {
    let scratch = Scratch::new();
    let long = "a very long label ".repeat(9);
    let block = |end: &str| format!("[[solver]]\nkind = \"bayes\"\nlabel = \"{long}{end}\"\n");
    scratch.summary(
        format!(
            "trials = 2\n[grid]\nn = 64\nk = 2\n{}{}",
            block("first"),
            block("second")
        ),
        "out",
    );
    let svg = scratch.read("out/figures/queries.svg");
    // Once under the axis, and once in the legend.
    assert_eq!(
        [
            svg.matches("first\n").count(),
            svg.matches("second\n").count()
        ],
        [2, 2]
    );
}

#[test]
fn labels_stay_text_everywhere() {
    const LABEL: &str = "=1+1, \"x\" </text><script>/../..";
    let scratch = Scratch::new();
    let sweep = SWEEP
        .replace("\"bayes\"", &format!("\"bayes\"\nlabel = '{LABEL}'"))
        .replace("\"Small\"", &format!("'{LABEL}'"));
    let summary = scratch.summary(
        format!("{sweep}[[figure]]\nx = \"k\"\nname = \"../../../escape\"\ncaption = '{LABEL}'"),
        "root/out",
    );
    assert_eq!(rows(&summary)[1]["solver"], format!("'{LABEL}"));
    assert_eq!(
        scratch.ok("compare root/out --json").json()["cells"][0]["series"][1]["solver"],
        LABEL
    );
    scratch.ok("report root");
    for name in [
        "root/out/figures/escape.svg",
        "root/out/figures/compare.svg",
        "root/report.html",
    ] {
        assert!(
            scratch.read(name).contains("&lt;script&gt;")
                && !scratch.read(name).contains("<script"),
            "{name}"
        );
    }
    assert!(scratch.read("root/README.md").contains("\\<script\\>"));
}

#[test]
fn a_table_that_a_spreadsheet_saved_reads_the_same() {
    let scratch = Scratch::new();
    let clean = scratch.summary(SWEEP, "out");
    let expected = scratch.ok("plot out --json").out;
    let european = edited(&clean, b';', |row| {
        let numbers = row.iter_mut().filter(|(column, _)| *column != "solver");
        numbers.for_each(|(_, value)| *value = value.replace('.', ",").replace("e-", "E-"));
    });
    let forms = [
        format!("\u{feff}{}", european.replace('\n', "\r\n;;;\r\n")),
        format!("My results\n\n{}\n\n", edited(&clean, b'\t', |_| {})),
        // R writes NA for what is empty, spells infinity its own way, and numbers the rows.
        edited(&clean, b',', |row| {
            row.values_mut()
                .filter(|it| it.is_empty())
                .for_each(|it| *it = "NA".to_owned());
            row.values_mut()
                .for_each(|it| *it = it.replace("-inf", "-Inf"));
            row.insert(String::new(), "1".to_owned());
        }),
        format!(
            "sep=,\n{}",
            clean.replacen("solver,kind", " Solver ,KIND", 1)
        ),
    ];
    for form in forms {
        scratch.write("out/summary.csv", form);
        assert_eq!(scratch.ok("plot out --json").out, expected);
    }
    let broken = [
        (
            clean.replace("queries_mean", "mean"),
            "no column `queries_mean`",
        ),
        (clean.replace(",300,", ",many,"), "summary.csv:2: `trials`"),
        (
            clean.replacen(",uniform,", ",clusters.,", 1),
            "summary.csv:2: `instance` is \"clusters.\"",
        ),
        (
            clean.replace(",1000,", ",\"1,000\","),
            "thousands separator",
        ),
        (european.replace(";1000;", ";1.000;"), "thousands separator"),
        (
            clean[..clean.len() - 250].to_owned(),
            "summary.csv:9: the row has",
        ),
        (
            edited(&clean, b',', |row| {
                row.get_mut("queries_percentiles").unwrap().truncate(20)
            }),
            "cut short",
        ),
    ];
    for (form, message) in broken {
        scratch.write("out/summary.csv", form);
        for command in ["plot out", "compare out", "report ."] {
            scratch.ksearch(command).ends(2, &[message]);
        }
    }
}
