//! `compare`, within one result and between two.

mod common;

use common::Lab;

fn sweep(k: &str, solvers: &[(&str, f64)]) -> String {
    let block = |&(label, steps): &(&str, f64)| {
        format!("[[solver]]\nkind = \"walk\"\nlabel = \"{label}\"\ncheck = 3\nsplit = 3\nsteps = {steps}\n")
    };
    format!("trials = 500\n[grid]\nn = 1024\nk = {k}\n{}", solvers.iter().map(block).collect::<String>())
}

#[test]
fn a_cheap_series_that_misses_delta_is_marked_and_never_wins() {
    let lab = Lab::new();
    lab.summary(sweep("3", &[("long", 8.0), ("half", 4.0), ("reckless", 1.0)]), "out");
    let cell = &lab.ok("compare out --json").json()["cells"][0];
    assert_eq!(cell["winner"], "half");
    assert_eq!(cell["series"][2]["error_status"], "exceeds_delta");
    let [low, value, high] =
        ["low", "value", "high"].map(|end| cell["series"][1]["ratio"][end].as_f64().unwrap());
    assert!(low < value && value < high && (value - 0.5).abs() < 0.02);
    assert!(lab.ok("compare out --format markdown").out.contains("| reckless |"));
    assert!(lab.read("out/figures/compare.svg").contains("reckless (error above δ)"));
}

#[test]
fn regressions_exit_1_and_lone_cells_are_listed() {
    let lab = Lab::new();
    lab.summary(sweep("[2, 3]", &[("mine", 4.0)]), "old");
    lab.summary(format!("seed = 2\n{}", sweep("[3, 4]", &[("mine", 4.0)])), "reseeded");
    lab.summary(sweep("3", &[("mine", 5.0)]), "dearer");
    lab.summary(sweep("3", &[("mine", 1.0)]), "reckless");
    let same = lab.ok("compare old reseeded --fail-on-regression").out;
    assert!(
        same.contains("Only on one side: mine (old) at uniform, n = 1024, k = 2")
            && same.contains("mine (new) at uniform, n = 1024, k = 4")
    );
    lab.ok("compare old dearer");
    lab.ok("compare dearer old --fail-on-regression");
    lab.ok("compare reckless old --fail-on-regression");
    lab.ksearch("compare old dearer --fail-on-regression").ends(1, &[]);
    lab.ksearch("compare old reckless --fail-on-regression").ends(1, &[]);
    lab.ksearch("compare old").ends(2, &["one solver"]);
}
