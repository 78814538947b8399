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
    scratch.ksearch("compare old").ends(2, &["one solver"]);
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
