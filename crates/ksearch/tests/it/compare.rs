//! `compare`, within one result and between two.

use crate::common::{Row, Scratch, edited};

fn sweep(k: &str, solvers: &[(&str, f64)]) -> String {
    let block = |&(label, steps): &(&str, f64)| {
        format!(
            "[[solver]]\nkind = \"walk\"\nlabel = \"{label}\"\ncheck = 3\nsplit = 3\nsteps = {steps}\n"
        )
    };
    format!(
        "trials = 500\n[grid]\nn = 1024\nk = {k}\n{}",
        solvers.iter().map(block).collect::<String>()
    )
}

#[test]
fn a_cheap_series_that_misses_delta_is_marked_and_never_wins() {
    let scratch = Scratch::new();
    scratch.summary(
        sweep("3", &[("long", 8.0), ("half", 4.0), ("reckless", 1.0)]),
        "out",
    );
    let cell = &scratch.ok("compare out --json").json()["cells"][0];
    assert_eq!(cell["winner"], "half");
    assert_eq!(cell["series"][2]["error_status"], "exceeds_delta");
    let [low, value, high] =
        ["low", "value", "high"].map(|end| cell["series"][1]["ratio"][end].as_f64().unwrap());
    assert!(low < value && value < high && (value - 0.5).abs() < 0.02);
    assert!(
        scratch
            .ok("compare out --format markdown")
            .out
            .contains("| reckless |")
    );
    assert!(
        scratch
            .read("out/figures/compare.svg")
            .contains("error above δ")
    );
    assert!(
        !scratch
            .ok("compare out --baseline half")
            .out
            .contains("regression")
    );
    scratch.summary(sweep("3", &[("long", 8.0), ("half", 5.0)]), "out");
    assert!(
        !scratch.path("out/figures/compare.svg").exists()
            && !scratch.path("out/figures/compare.png").exists()
    );
}

#[test]
fn a_chance_failure_does_not_hand_the_cell_to_a_dearer_series() {
    let scratch = Scratch::new();
    let summary = scratch.summary(sweep("3", &[("long", 8.0), ("half", 4.0)]), "out");
    // 6 failures in 500 are above δ = 0.01, and well within chance.
    let winner = |bound: &str| {
        let unlucky = [
            ("error_method", "counted"),
            ("failures", "6"),
            ("error_rate", "0.012"),
            ("error_low", "0.0044"),
            ("error_high", "0.026"),
            ("log10_error_bound", bound),
        ];
        let change = |row: &mut Row| {
            if row["solver"] == "half" {
                row.extend(unlucky.map(|(column, value)| (column.to_owned(), value.to_owned())));
            }
        };
        scratch.write("out/summary.csv", edited(&summary, b',', change));
        scratch.ok("compare out --json").json()["cells"][0]["winner"]
            .as_str()
            .map(str::to_owned)
    };
    assert_eq!(winner("-1"), None);
    assert_eq!(winner("-3").as_deref(), Some("half"));
}

#[test]
fn failing_on_a_small_budget_does_not_bar_a_series_from_a_large_one() {
    let scratch = Scratch::new();
    scratch.summary(
        sweep("3\nbudget = [10, 1e6]", &[("long", 8.0), ("half", 4.0)]),
        "out",
    );
    let cells = &scratch.ok("compare out --json").json()["cells"];
    assert!(cells[0]["winner"].is_null() && cells[1]["winner"] == "half");
}

#[test]
fn changed_constants_are_compared_though_they_change_the_label() {
    let scratch = Scratch::new();
    for (steps, out) in [(4.0, "old"), (6.0, "new")] {
        let unlabelled = sweep("3", &[("", steps)]).replace("label = \"\"", "");
        scratch.summary(format!("{unlabelled}[[solver]]\nkind = \"bayes\""), out);
    }
    assert!(
        !scratch
            .ksearch("compare old new --fail-on-regression")
            .ends(1, &[])
            .out
            .contains("one side")
    );
    scratch.ok("compare new old --fail-on-regression");
}

#[test]
fn regressions_exit_1_and_lone_cells_are_listed() {
    let scratch = Scratch::new();
    scratch.summary(sweep("[2, 3]", &[("mine", 4.0)]), "old");
    scratch.summary(
        format!("seed = 2\n{}", sweep("[3, 4]", &[("mine", 4.0)])),
        "reseeded",
    );
    scratch.summary(sweep("[2, 3]", &[("mine", 5.0)]), "dearer");
    scratch.summary(sweep("[2, 3]", &[("mine", 1.0)]), "reckless");
    scratch
        .ksearch("compare old reseeded --fail-on-regression")
        .ends(1, &["lacks 1 row", "--allow-missing"]);
    let same = scratch
        .ok("compare old reseeded --fail-on-regression --allow-missing")
        .out;
    assert!(
        same.contains("Only on one side: mine (old) at uniform, n = 1024, k = 2")
            && same.contains("mine (new) at uniform, n = 1024, k = 4")
    );
    scratch.ok("compare old dearer");
    scratch.ok("compare dearer old --fail-on-regression");
    scratch.ok("compare reckless old --fail-on-regression");
    scratch
        .ksearch("compare old dearer --fail-on-regression")
        .ends(1, &[]);
    scratch
        .ksearch("compare old reckless --fail-on-regression")
        .ends(1, &[]);
    let alone = scratch.ok("compare old").out;
    assert!(alone.contains("within δ by proof") && !alone.contains("winner"));
    scratch
        .ksearch("compare old --fail-on-regression")
        .ends(2, &["one solver"]);
    scratch.ksearch("compare .").ends(2, &["such as ./dearer"]);
    scratch.write(
        "reseeded/summary.csv",
        scratch
            .read("reseeded/summary.csv")
            .replace("complete", "partial"),
    );
    scratch
        .ksearch("compare old reseeded --fail-on-regression")
        .ends(2, &["may hide a regression"]);
}

#[test]
fn the_tolerance_is_the_share_of_extra_queries_that_passes() {
    let scratch = Scratch::new();
    scratch.summary(sweep("3", &[("mine", 5.0)]), "old");
    scratch.summary(sweep("3", &[("mine", 5.5)]), "new");
    for (tolerance, status) in [("0.08", 1), ("0.12", 0), ("=-1", 2)] {
        let flag = format!("--tolerance {tolerance}").replace(" =", "=");
        scratch
            .ksearch(&format!("compare old new --fail-on-regression {flag}"))
            .ends(status, &[]);
    }
}

#[test]
fn the_figure_goes_where_it_is_asked_and_replaces_only_its_own() {
    let scratch = Scratch::new();
    scratch.summary(sweep("3", &[("long", 8.0), ("half", 4.0)]), "out");
    for name in ["plots/ratio.svg", "plots/ratio.png", "plots/ratio"] {
        scratch.ok(&format!("compare out --figure {name}"));
        assert!(scratch.read("plots/ratio.svg").contains("baseline: long"));
        assert_eq!(std::fs::read_dir(scratch.path("plots")).unwrap().count(), 2);
    }
    assert!(!scratch.path("out/figures/compare.svg").exists());
    scratch.write("mine.svg", "a drawing");
    scratch
        .ksearch("compare out --figure mine.svg")
        .ends(2, &["not written by ksearch"]);
    assert_eq!(scratch.read("mine.svg"), "a drawing");
}

#[test]
fn close_values_of_an_axis_are_two_cells() {
    let scratch = Scratch::new();
    for gammas in ["0.4999999, 0.5", "'1/3', '1/3 + 1e-9'"] {
        scratch.summary(format!("trials = 9\ngrid = {{ n = 9, k = 1, gamma = [{gammas}] }}\nsolver = [{{ kind = 'bayes' }}, {{ kind = 'scan' }}]"), "out");
        assert_eq!(
            scratch.ok("compare out --json").json()["cells"]
                .as_array()
                .map(Vec::len),
            Some(2)
        );
        let table = scratch.ok("compare out --columns gamma").out;
        let shown: std::collections::HashSet<&str> = table
            .lines()
            .map(str::trim)
            .filter(|it| it.starts_with("0."))
            .collect();
        assert_eq!(shown.len(), 2, "{table}");
    }
}

#[test]
fn columns_are_chosen_for_any_table() {
    let scratch = Scratch::new();
    scratch.summary(crate::common::SWEEP, "out");
    let markdown = scratch
        .ok("compare out --markdown --columns solver,k,failures,queries")
        .out;
    assert!(
        markdown.contains("| solver | k | failures | queries |\n"),
        "{markdown}"
    );
    let latex = scratch
        .ok("compare out --latex --columns solver,queries")
        .out;
    assert!(
        latex.contains("{tabular}{lr@{}l}") && !latex.contains("(p)"),
        "{latex}"
    );
    scratch
        .ksearch("compare out --columns solver,querys")
        .ends(2, &["did you mean `queries`"]);
}

#[test]
fn a_latex_table_is_plain_ascii_with_its_verdicts_in_footnotes() {
    let scratch = Scratch::new();
    let sweep =
        crate::common::SWEEP.replace("kind = \"walk\"", "kind = \"walk\"\nlabel = \"ε ≤ 0.1 查\"");
    scratch.summary(sweep, "out");
    let latex = scratch.ok("compare out --latex").out;
    let set: String = latex.lines().filter(|it| !it.starts_with('%')).collect();
    assert!(latex.is_ascii() && !set.contains("ERROR"), "{latex}");
    for part in [
        r"$\varepsilon$ $\le$ 0.1 U+67E5",
        r"\textsuperscript{(p)}",
        "(p) Proven",
        r"\textsuperscript{$\ddagger$}",
    ] {
        assert!(set.contains(part), "no {part} in {latex}");
    }
}

#[test]
fn fit_gives_the_exponent_of_a_users_own_data() {
    let scratch = Scratch::new();
    let grid = "grid = { n = 64, k = [2, 4, 8, 16], gamma = [0.25, 0.5] }";
    scratch.summary(format!("trials = 2\n{grid}\nsolver = {{ kind = 'scan' }}\nfigure = [{{ x = 'k', curves = ['power'] }}]"), "out");
    let exponents = |arguments: &str| -> Vec<f64> {
        let fits = scratch.ok(&format!("fit out {arguments} --json")).json();
        fits["fits"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["exponent"]["value"].as_f64().unwrap())
            .collect()
    };
    // A scan's batches grow as k², at each γ.
    assert!(
        matches!(exponents("--x k")[..], [a, b] if (a - 2.0).abs() < 0.01 && (b - 2.0).abs() < 0.01)
    );
    assert!((exponents("--x k^2 --y queries/k")[0] - 0.5).abs() < 0.01);
    assert!(
        scratch
            .read("out/figures/queries-vs-k.svg")
            .contains("a = 2.00")
    );
    scratch
        .ksearch("fit out --x gamma")
        .ends(2, &["three points"]);
    scratch.ksearch("fit out --x kk").ends(2, &["kk"]);
}

#[test]
fn a_table_says_where_only_the_weak_floor_applies() {
    let scratch = Scratch::new();
    for (instance, is_weak) in [("equal", true), ("uniform", false)] {
        scratch.write("s.toml", format!("trials = 9\ngrid = {{ n = 99, k = 2, instance = '{instance}' }}\nsolver = [{{ kind = 'bayes' }}, {{ kind = 'scan' }}]"));
        for command in ["run s.toml --out out", "compare out"] {
            assert_eq!(
                scratch.ok(command).out.contains("a weak floor"),
                is_weak,
                "{command}"
            );
        }
    }
}

#[test]
fn a_latex_table_keeps_a_list_of_numbers_whole_and_fit_joins_chosen_pairs() {
    let scratch = Scratch::new();
    let solvers = "trials = 2\nsolver = [{ kind = 'scan' }, { kind = 'bisect' }]";
    scratch.summary(
        format!("{solvers}\ngrid = {{ n = 100, secret = [[3, 10], [3, 50]] }}"),
        "out",
    );
    let latex = scratch
        .ok("compare out --latex --columns secret,log10_error_estimate")
        .out;
    assert!(
        latex.contains("3 50 & $-") && latex.contains("{lr@{}l}"),
        "{latex}"
    );
    scratch.summary(
        format!("{solvers}\ngrid = [{{ n = 9, k = 2 }}, {{ n = 20, k = 4 }}, {{ n = 50, k = 8 }}]"),
        "pairs",
    );
    assert_eq!(
        scratch.ok("fit pairs --x k --json").json()["fits"][0]["points"],
        3
    );
}
