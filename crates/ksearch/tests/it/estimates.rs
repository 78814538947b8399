//! Error estimates, quantiles and `precision` in sweeps.

use crate::common::{Ran, Row, SWEEP, Scratch, number, rows};

fn interval(row: &Row) -> [f64; 3] {
    ["_low", "", "_high"].map(|end| 10_f64.powf(number(row, &format!("log10_error_estimate{end}"))))
}

#[test]
fn every_cell_has_an_estimate_by_the_method_that_suits_it() {
    let solvers =
        ["walk", "scan", "bisect", "paper", "bayes"].map(|kind| format!("{{ kind = '{kind}' }}"));
    let sweep = |budget: &str| {
        format!(
            "trials = 400\nsolver = [{}]\n[grid]\nn = 12\nk = 2\ngamma = 0.4\ndelta = 1e-12\nsecret = [3, 10]\n{budget}\n\
             instance = ['uniform', 'distinct', 'clusters', 'bins', 'adjacent', 'equal', 'fixed']",
            solvers.join(", ")
        )
    };
    let scratch = Scratch::new();
    for row in rows(&scratch.summary(sweep(""), "out")) {
        let [low, value, high] = interval(&row);
        assert!(low <= value && value <= high && high < 1e-12, "{row:?}");
        if row["kind"] == "bayes" {
            assert!(
                row["error_method"] == "posterior" && high < 3.0 * low,
                "{row:?}"
            );
        } else {
            assert_eq!(row["error_method"], "exact");
        }
    }
    for row in rows(&scratch.summary(sweep("budget = 300"), "out")) {
        // No solver reaches this δ on so small a budget, so the count says all.
        assert!(["counted", "tilted"].contains(&row["error_method"].as_str()));
        let [low, _, high] = interval(&row);
        assert!(
            low <= number(&row, "error_high") && high >= number(&row, "error_low"),
            "{row:?}"
        );
    }
}

#[test]
fn the_exact_command_averages_over_a_family() {
    let scratch = Scratch::new();
    let exact = |cell: &str| {
        let answer = scratch.ok(&format!(
            "exact --n 3 --k 1 --gamma 0.2 --steps 1 --check 1 {cell} --json"
        ));
        answer.json()
    };
    let each = (1..=3).map(|value| {
        exact(&format!("--secret {value}"))["log10_failure"]
            .as_f64()
            .unwrap()
    });
    let mean = (each.map(|log10| 10_f64.powf(log10)).sum::<f64>() / 3.0).log10();
    let family = exact("--instance uniform");
    assert!(
        (family["log10_failure"].as_f64().unwrap() - mean).abs() < 0.05,
        "{family}"
    );
}

#[test]
fn a_sample_that_misses_the_hard_secret_gives_way_to_the_count() {
    // One secret in 4,000 is hard. The 128 that are analysed lack it, and the trials do not.
    let easy: String = (1..2000)
        .map(|it| format!("{0} {0} {0} {0}\n", it % 100 + 1))
        .collect();
    let scratch = Scratch::new();
    scratch.write("secrets.txt", easy.repeat(2) + "12 37 62 88\n");
    scratch.write(
        "sweep.toml",
        "trials = 2e5\ngrid = { n = 100, k = 4, instance = 'mine' }\nfamily = [{ name = 'mine', file = 'secrets.txt' }]\n\
         solver = [{ kind = 'bisect', batch = 0.1 }]",
    );
    scratch.ok("run sweep.toml --out out");
    let row = &rows(&scratch.read("out/summary.csv"))[0];
    let [low, _, high] = interval(row);
    assert!(number(row, "failures") > 5.0, "{row:?}");
    assert!(
        low <= number(row, "error_high") && high >= number(row, "error_rate"),
        "{row:?}"
    );
}

#[test]
fn quantiles_are_within_one_percent_of_the_logged_trials() {
    let scratch = Scratch::new();
    let summary = rows(&scratch.summary(format!("log_trials = true\n{SWEEP}"), "out"));
    for (row, trials) in summary
        .iter()
        .zip(rows(&scratch.read("out/trials.csv")).chunks(300))
    {
        let mut queries: Vec<f64> = trials
            .iter()
            .map(|trial| number(trial, "queries"))
            .collect();
        queries.sort_by(f64::total_cmp);
        for (column, rank) in [
            ("queries_median", 150),
            ("queries_p90", 270),
            ("queries_p99", 297),
        ] {
            assert!((number(row, column) / queries[rank - 1] - 1.0).abs() <= 0.01);
        }
    }
}

#[test]
fn precision_ends_a_cell_at_the_same_trial_however_it_is_run() {
    let scratch = Scratch::new();
    let sweep = SWEEP.replace("trials = 300", "trials = 1e9\nprecision = 0.02");
    let single = scratch.summary(&sweep, "single");
    for row in rows(&single) {
        let margin = 1.96 * number(&row, "queries_sd") / number(&row, "trials").sqrt();
        let share = margin / number(&row, "queries_mean");
        assert!(row["ended_by"] == "precision" && share <= 0.02);
        assert!(share > 0.017 || row["trials"] == "64", "{row:?}");
    }
    for index in 0..3 {
        scratch.ok(&format!(
            "run sweep.toml --shard {index}/3 --threads {}",
            2 * index + 1
        ));
    }
    scratch.ok("merge results/sweep/shards/* --out merged");
    assert_eq!(scratch.read("merged/summary.csv"), single);
    scratch.summary(SWEEP.replace("trials = 300", "trials = 3000"), "reused");
    assert_eq!(scratch.summary(&sweep, "reused"), single);
}

#[test]
fn the_interval_at_which_precision_stops_holds_the_mean() {
    // δ hardly moves, so the 400 cells are 400 independent runs of one experiment.
    let grid = "[grid]\nn = 16\nk = 1\ngamma = 0.3\ndelta = { from = 0.01, to = 0.0100000399, step = 1e-10 }";
    let sweep = format!(
        "trials = 1e6\nprecision = 0.06\nsolver = [{{ kind = 'bayes' }}]\nfigure = [{{ x = 'batch' }}]\n{grid}"
    );
    let rows = rows(&Scratch::new().summary(sweep, "out"));
    let total = |weigh: &dyn Fn(&Row) -> f64| {
        rows.iter()
            .map(|row| number(row, "trials") * weigh(row))
            .sum::<f64>()
    };
    let truth = total(&|row| number(row, "queries_mean")) / total(&|_| 1.0);
    let misses = rows
        .iter()
        .filter(|row| (truth / number(row, "queries_mean") - 1.0).abs() > 0.06)
        .count();
    // At a true rate of 5%, 45 misses of 400 happen less than once in a million.
    assert!(rows.len() == 400 && misses < 45, "{misses}");
}

#[test]
fn the_bytes_do_not_depend_on_the_features_of_the_cpu() {
    let scratch = Scratch::new();
    let solvers = "solver = [{ kind = 'bayes' }, { kind = 'walk', constants = 'proven' }, { kind = 'bisect' }]";
    let grid =
        "[grid]\nn = [100, '2^60']\nk = 16\ngamma = 'k^-0.3'\ninstance = ['clusters', 'uniform']";
    let usual = scratch.summary(
        format!("title = 't'\ntrials = 30\n{solvers}\n{grid}"),
        "usual",
    );
    let plain =
        "GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4 ksearch run sweep.toml --out plain";
    Ran::of(scratch.start(plain)).ends(0, &[]);
    assert_eq!(scratch.read("plain/summary.csv"), usual);
    Ran::of(scratch.start("diff -r usual/figures plain/figures")).ends(0, &[]);
}
