//! Figures for a paper: PDF, styles, the kinds of figure, and how many there are.

use std::collections::HashSet;

use crate::common::{SWEEP, Scratch};

fn bytes_as_text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8_lossy(&std::fs::read(scratch.path(name)).unwrap()).into_owned()
}

fn with_figure(keys: &str) -> (Scratch, String) {
    let scratch = Scratch::new();
    let sweep = SWEEP.replace("trials = 300", "trials = 20");
    scratch.summary(format!("{sweep}[[figure]]\nname = \"it\"\n{keys}"), "out");
    let svg = scratch.read("out/figures/it.svg");
    (scratch, svg)
}

#[test]
fn a_pdf_has_the_width_asked_for_and_its_font_inside() {
    let (scratch, svg) = with_figure(
        "x = \"k\"\nformats = [\"pdf\", \"svg\"]\nwidth = \"3in\"\nfont_size = 8\nnotes = false\n\
         x_label = \"items\"\nseries_names = { bayes = \"ours\" }",
    );
    let pdf = bytes_as_text(&scratch, "out/figures/it.pdf");
    assert!(
        pdf.starts_with("%PDF") && pdf.contains("/MediaBox [0 0 216 "),
        "{pdf}"
    );
    assert!(
        pdf.contains("/FontFile2")
            && pdf.contains("/ToUnicode")
            && !pdf.contains("/Subtype /Image")
    );
    assert!(!scratch.path("out/figures/it.png").exists());
    assert!(svg.contains("\nitems\n") && svg.contains("ours") && !svg.contains("bayes"));
    assert!(!svg.contains("Small") && !svg.contains("Hollow"));

    scratch.ok("compare out --figure cmp.pdf");
    assert!(
        bytes_as_text(&scratch, "cmp.pdf").starts_with("%PDF")
            && !scratch.path("cmp.pdf.svg").exists()
    );
    assert!(
        scratch
            .ok("compare out --latex")
            .out
            .contains("\\begin{tabular}")
    );
}

#[test]
fn a_heat_map_prints_its_values_and_marks_what_is_missing() {
    let scratch = Scratch::new();
    let sweep = "trials = 2\ngrid = { n = [2, 8], k = [2, 4], instance = \"clusters\" }\nsolver = [{ kind = \"scan\" }]\n\
                 figure = [{ kind = \"heatmap\", name = \"it\", x = \"k\", y = \"n\", z = \"100*n + k\" }]";
    scratch.summary(sweep, "out");
    let svg = scratch.read("out/figures/it.svg");
    assert!(
        ["202", "802", "804"]
            .iter()
            .all(|value| svg.contains(&format!("\n{value}\n")))
    );
    assert!(
        !svg.contains("\n204\n") && svg.contains("no value"),
        "{svg}"
    );
}

#[test]
fn panels_filters_and_distributions_take_the_right_cells() {
    let (_, svg) = with_figure("x = \"k\"\npanels = \"n\"");
    assert!(svg.contains("\nn = 64\n") && svg.contains("\nn = 1000\n"));
    let (_, svg) = with_figure("kind = \"cdf\"\nonly = { n = 64, k = { from = 3 } }");
    assert!(
        svg.contains("n = 64, k = 3")
            && svg.contains("share of trials")
            && !svg.contains("n = 1000")
    );
    let (_, svg) = with_figure("x = \"k\"\ny = \"floor(queries)\"");
    assert!(svg.contains("bayes") && !svg.contains("Best floor"));
}

#[test]
fn four_varying_axes_give_two_figures_each() {
    let scratch = Scratch::new();
    let grid = "n = [16, 32, 64], k = [1, 2, 3], delta = [0.1, 0.2, 0.3], gamma = [0.3, 0.4, 0.5]";
    scratch.summary(format!("trials = 2\nstyle.formats = [\"svg\"]\ngrid = {{ {grid} }}\nsolver = [{{ kind = \"bisect\" }}]"), "out");
    assert_eq!(scratch.ok("plot out").out.lines().count(), 8);
}

#[test]
fn a_solver_has_one_colour_whatever_it_is_drawn_with() {
    let colours = |solvers: &str| {
        let scratch = Scratch::new();
        let figure = "figure = [{ x = \"k\", name = \"it\", solvers = [\"bayes\"] }]";
        scratch.summary(
            format!("trials = 2\ngrid = {{ n = 64, k = [2, 3] }}\nsolver = [{solvers}]\n{figure}"),
            "out",
        );
        let svg = scratch.read("out/figures/it.svg");
        svg.split("\"#")
            .skip(1)
            .map(|rest| rest[..6].to_owned())
            .collect::<HashSet<_>>()
    };
    assert_eq!(
        colours("{ kind = \"bayes\" }"),
        colours("{ kind = \"scan\" }, { kind = \"walk\" }, { kind = \"bayes\" }")
    );
}

#[test]
fn series_names_in_the_folder_rename_a_stored_series() {
    let (scratch, _) = with_figure("x = \"k\"\nsolvers = [\"bayes\"]");
    let sweep = scratch.read("out/sweep.toml") + "\nseries_names = { bayes = \"ours\" }";
    scratch.write("out/sweep.toml", sweep);
    scratch.ok("plot out");
    let svg = scratch.read("out/figures/it.svg");
    assert!(svg.contains("ours") && !svg.contains("bayes"));
}

#[test]
fn what_cannot_be_drawn_is_told() {
    let scratch = Scratch::new();
    let sweep = "trials = 2\ngrid = { n = [1, 4], k = 2 }\nsolver = [{ kind = 'bisect' }, { kind = 'walk' }]";
    let cases = [
        ("x = 'n', y_scale = 'log'", "log"),
        ("x = 'n', x_min = 10, x_max = 20", "every point"),
        ("x = 'n', only = { k = [2, 5] }", "a value of `k`"),
        ("x = 'n', y = 'check'", "leaves out \"bisect\""),
    ];
    for (figure, note) in cases {
        scratch.write("s.toml", format!("{sweep}\nfigure = [{{ {figure} }}]"));
        scratch.ksearch("run s.toml").ends(0, &["note:", note]);
    }
}

#[test]
fn the_report_links_only_to_files_that_exist() {
    let (scratch, _) = with_figure("x = \"k\"");
    let links = || {
        scratch.ok("report .");
        let page = scratch.read("README.md");
        let links: Vec<&str> = page
            .split("](")
            .skip(1)
            .filter_map(|it| it.split(')').next())
            .collect();
        assert!(
            links.iter().all(|link| scratch.path(link).is_file()),
            "{links:?}"
        );
        links.len()
    };
    let with_the_figure = links();
    std::fs::remove_dir_all(scratch.path("out/figures")).unwrap();
    assert_eq!(links(), with_the_figure - 1);
}

#[test]
fn a_stored_row_keeps_its_name_when_the_sweep_file_is_edited() {
    let scratch = Scratch::new();
    let sweep = "trials = 5\ngrid = { n = [8, 16], k = 1 }\nsolver = [{ kind = 'walk', check = 1, steps = 1 }]";
    scratch.summary(sweep, "out");
    scratch.write(
        "out/sweep.toml",
        sweep.replace(", check = 1, steps = 1", ""),
    );
    scratch.ksearch("plot out").ends(0, &["series_names"]);
    assert!(
        scratch
            .read("out/figures/queries-vs-n.svg")
            .contains("walk check=1 steps=1")
    );
}
