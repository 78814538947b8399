//! Budgets that follow the best floor, and ranges of multiples.

use crate::common::{Scratch, number, rows};

fn sweep(grid: &str) -> String {
    format!(
        "trials = 20\nstyle.formats = 'svg'\ngrid = {{ {grid} }}\nsolver = [{{ kind = 'bayes' }}]"
    )
}

#[test]
fn a_budget_follows_the_best_floor_that_bounds_prints() {
    let scratch = Scratch::new();
    let grid = "n = 256, k = 3, budget = { from = 'best_floor/2', to = '4*best_floor', times = 2 }";
    let table = rows(&scratch.summary(sweep(grid), "out"));
    let bounds = scratch.ok("bounds --n 256 --k 3 --json").json();
    let floor = bounds["best_floor"].as_f64().unwrap();
    let budgets: Vec<f64> = table.iter().map(|row| number(row, "budget")).collect();
    assert_eq!(
        budgets,
        [0.5, 1.0, 2.0, 4.0].map(|times| (times * floor).floor())
    );
    assert!(
        scratch
            .path("out/figures/error-vs-budget-per-best-floor.svg")
            .is_file()
    );
}

#[test]
fn a_range_of_multiples_is_the_list_of_them() {
    let cases = [
        (
            "n = 64, k = 2, instance = 'clusters', budget = ",
            "{ from = 0, to = 'floor', step = '0.5*floor' }",
            "['0*floor', '0.5*floor', '1*floor']",
        ),
        (
            "k = [2, 3], n = ",
            "{ from = '2*k', to = 'k*20', times = 3 }",
            "['2*k', '6*k', '18*k']",
        ),
    ];
    for (start, range, list) in cases {
        let [range, list] =
            [range, list].map(|it| Scratch::new().summary(sweep(&format!("{start}{it}")), "out"));
        assert_eq!(range, list);
    }
    let scratch = Scratch::new();
    for ends in [
        "from = 'k', to = 100",
        "from = 'k', to = 'k^2'",
        "from = 'k', to = '2*n'",
    ] {
        scratch.write(
            "s.toml",
            sweep(&format!("n = 64, k = 2, budget = {{ {ends}, times = 2 }}")),
        );
        scratch
            .ksearch("run s.toml")
            .ends(2, &["multiples of one variable"]);
    }
}
