//! What rows and comparisons say of solvers that users would write.

use ksearch::ksearch_core::{Oracle, Problem};
use ksearch::{Compare, ErrorStatus, Markup, Results, Row, Run, Sweep, Value};

use crate::common::{Scratch, number, repository, rows};
use crate::zoo::{self, Bisection, Quirk, Test};

fn word(row: &Row, column: &str) -> String {
    match row.get(column) {
        Some(Value::Text(text)) => text,
        _ => String::new(),
    }
}

fn measure(cell: &str, run: (u64, u64), solver: Bisection) -> Row {
    zoo::measure(cell, run, move |problem, oracle, seed| {
        solver.solve(problem, oracle, seed)
    })
    .unwrap()
}

/// Within the interval made 2.5 times as wide, for a false alarm about once in a million.
#[track_caller]
fn assert_near(row: &Row, truth: f64) {
    let error = row.error();
    let [low, high] =
        [error.low, error.high].map(|end| error.value * (end / error.value).powf(2.5));
    assert!((low..=high).contains(&truth), "{error:?} misses {truth}");
}

fn run(text: &str) -> Results {
    Run::in_memory(&Sweep::parse(text).unwrap())
        .execute(|_| {})
        .unwrap()
}

fn with_bisections(text: &str, solvers: &[(&str, Bisection)]) -> Results {
    let add = |sweep: Sweep, &(label, it): &(&str, Bisection)| {
        sweep
            .with_solver(label, 1, move |problem, oracle, seed| {
                Ok(it.solve(problem, oracle, seed)?)
            })
            .unwrap()
    };
    let sweep = solvers.iter().fold(Sweep::parse(text).unwrap(), add);
    Run::in_memory(&sweep).execute(|_| {}).unwrap()
}

fn winners(results: &Results) -> Vec<String> {
    let comparison = Compare::new(results).execute().unwrap();
    let winners = comparison.entries().filter(|it| it.is_winner);
    winners.map(|it| it.row.solver().to_owned()).collect()
}

#[test]
fn four_hundred_trials_measure_a_bisection_at_any_error() {
    let sequential = |k, nats| Test::sequential(k, 0.3, nats, 4.0);
    for (cell, test, quirk, factor) in [
        ("n = '2^40', k = 1", sequential(1, 22.0), Quirk::None, 2.0),
        ("n = 16, k = 4", sequential(4, 6.0), Quirk::None, 2.0),
        (
            "n = '2^30', k = 4, instance = 'clusters'",
            sequential(4, 10.0),
            Quirk::SideBySide,
            2.0,
        ),
        ("n = 16, k = 8", sequential(8, 14.0), Quirk::SideBySide, 2.0),
        (
            "n = 1000, k = 2, instance = 'edges'",
            sequential(2, 12.0),
            Quirk::RandomPivots,
            2.0,
        ),
        (
            "n = 256, k = 4, instance = 'clusters'",
            sequential(4, 12.0),
            Quirk::KnowsClusters,
            2.0,
        ),
        ("n = 64, k = 2", Test::Fixed(170), Quirk::None, 3.0),
        (
            "n = '2^20', k = 2",
            Test::Fixed(500),
            Quirk::SideBySide,
            3.0,
        ),
    ] {
        let solver = Bisection(test, quirk);
        let row = measure(&format!("{cell}, gamma = 0.3"), (1, 400), solver);
        assert_eq!(word(&row, "error_method"), "tilted", "{cell}");
        assert!(
            row.error().high < factor * row.error().low,
            "{cell} {:?}",
            row.error()
        );
        assert_near(&row, solver.error(&row, 2000));
    }
}

#[test]
fn intervals_hold_the_truth_at_few_trials_too() {
    let solver = Bisection(Test::sequential(2, 0.3, 12.0, 4.0), Quirk::SideBySide);
    let rows: Vec<Row> = (0..100)
        .map(|seed| measure("n = 256, k = 2, gamma = 0.3", (seed, 20), solver))
        .collect();
    let truth = solver.error(&rows[0], 20_000);
    let misses = rows
        .iter()
        .filter(|row| !(row.error().low..=row.error().high).contains(&truth));
    // At a true rate of 5%, 19 misses happen less than once in a million.
    assert!(misses.count() < 19);
    assert!(
        rows.iter()
            .filter(|row| word(row, "error_method") == "tilted")
            .count()
            > 50
    );
}

#[test]
fn estimates_agree_with_a_long_count_where_nothing_is_exact() {
    type Solve = fn(&Problem, &mut dyn Oracle, u32) -> zoo::Found;
    let solvers: [(&str, Solve); 4] = [
        ("n = 1024, k = 1", |problem, oracle, _| {
            zoo::posterior_median(problem, oracle, 0.01, u64::MAX)
        }),
        ("n = 1024, k = 1", |problem, oracle, _| {
            zoo::posterior_median(problem, oracle, 0.0, 80)
        }),
        ("n = 1024, k = 1, budget = 70", |problem, oracle, _| {
            zoo::posterior_median(problem, oracle, 0.001, u64::MAX)
        }),
        ("n = 256, k = 2", |problem, oracle, _| {
            zoo::walk(problem, oracle, 18, 25)
        }),
    ];
    for (cell, solve) in solvers {
        let cell = format!("{cell}, gamma = 0.3");
        let long = zoo::measure(&cell, (1, 20_000), solve).unwrap();
        assert!(long.failures() > 100, "{cell}: {}", long.failures());
        assert_near(
            &zoo::measure(&cell, (2, 400), solve).unwrap(),
            long.failures() as f64 / 20_000.0,
        );
    }
}

#[test]
fn a_row_says_so_where_the_method_cannot_see_the_error() {
    // This walk fails only after many mistakes, about once in 10^8 trials.
    let row = zoo::measure(
        "n = 1024, k = 2, gamma = 0.3, delta = 1e-4",
        (1, 400),
        |problem, oracle, _| zoo::walk(problem, oracle, 50, 25),
    )
    .unwrap();
    assert_eq!(
        [word(&row, "error_method"), word(&row, "error_caveat")],
        ["counted", "unsettled"]
    );
    assert!(row.error().low > 0.0 && row.error().high > 0.009 && row.basis().is_none());
}

#[test]
fn a_bug_counts_in_full_whichever_trial_meets_it() {
    let solver = Bisection(Test::sequential(1, 0.3, 9.0, 4.0), Quirk::MissesLast);
    for seed in 0..5 {
        let row = measure("n = 300, k = 1, gamma = 0.3", (seed, 8000), solver);
        assert_near(&row, solver.error(&row, 300_000));
        assert!(row.error().high > row.failures() as f64 / 8000.0);
    }
    let on_edges = measure(
        "n = '2^30', k = 3, gamma = 0.3, instance = 'edges'",
        (1, 30),
        Bisection(Test::Fixed(2000), Quirk::MissesLast),
    );
    assert!(on_edges.failures() >= 3);
}

#[test]
fn a_solver_above_delta_never_wins() {
    let sequential = |nats| Bisection(Test::sequential(1, 0.3, nats, 30.0), Quirk::None);
    let solvers = [("careful", sequential(15.5)), ("bold", sequential(13.0))];
    let results = with_bisections(
        "trials = 400\ngrid = { n = '2^30', k = 1, gamma = 0.3, delta = 1e-6 }",
        &solvers,
    );
    assert!(solvers[1].1.error(&results.rows()[1], 100) > 2e-6);
    let comparison = Compare::new(&results).execute().unwrap();
    let likely: Vec<_> = comparison.entries().map(|it| it.is_likely_winner).collect();
    assert_eq!(likely, [true, false]);
    assert!(winners(&results).is_empty() && results.rows()[0].basis().is_none());

    let text = "trials = 400\ngrid = { n = 64, k = 2, gamma = 0.3, delta = 1e-9 }\nsolver = { kind = 'bisect' }";
    let results = with_bisections(text, &[("fixed", Bisection(Test::Fixed(170), Quirk::None))]);
    let comparison = Compare::new(&results).execute().unwrap();
    assert_eq!(
        comparison.entries().last().unwrap().status,
        ErrorStatus::ExceedsDelta
    );
    assert_eq!(winners(&results), ["bisect"]);
    assert!(comparison.to_string().contains("winner; within δ by proof"));
}

#[test]
fn an_estimate_gives_a_likely_winner_and_no_upper_limit_in_any_format() {
    let race = |trials| {
        let text = format!(
            "trials = {trials}\ngrid = {{ n = 64, k = 2, gamma = 0.3, delta = 1e-3 }}\nsolver = {{ kind = 'bisect' }}"
        );
        with_bisections(
            &text,
            &[(
                "mine",
                Bisection(Test::sequential(2, 0.3, 10.0, 8.0), Quirk::None),
            )],
        )
    };
    assert!(winners(&race(2)).is_empty());
    let results = race(400);
    let comparison = Compare::new(&results).execute().unwrap();
    for (markup, parts) in [
        (
            Markup::Plain,
            [
                ", 0.0092]  estimate",
                "likely winner; likely within δ",
                "set `confirm = ",
            ],
        ),
        (
            Markup::Markdown,
            [", 0.0092\\]", "likely winner; likely within δ", "No winner"],
        ),
        (
            Markup::Latex,
            ["mine({*})", "(l) Likely", "({*}) The likely winner"],
        ),
    ] {
        let text = comparison.table(markup, &[]).unwrap();
        assert!(parts.iter().all(|it| text.contains(it)), "{text}");
    }
    let json = serde_json::to_value(&comparison).unwrap();
    let (cell, mine) = (&json["cells"][0], &json["cells"][0]["series"][1]);
    assert!(cell["winner"].is_null() && cell["likely_winner"] == "mine");
    assert!(mine["error_status"] == "likely_within_delta" && mine["within_delta_by"].is_null());
    assert!((mine["error_estimate"]["limit"].as_f64().unwrap() - 0.00918).abs() < 1e-5);
    assert!(comparison.to_string().contains(" in all; set `confirm"));
    assert!(results.to_string().contains("likely within δ"));
}

/// The one entry of a comparison of one solver, and the comparison as text.
fn verdict_alone(
    cell: &str,
    seed: u64,
    solve: fn(&Problem, &mut dyn Oracle, u32) -> zoo::Found,
) -> (Row, ErrorStatus, String) {
    let sweep = Sweep::parse(&format!("seed = {seed}\ntrials = 400\ngrid = {{ {cell} }}")).unwrap();
    let sweep = sweep.with_solver("mine", 1, move |problem, oracle, seed| {
        Ok(solve(problem, oracle, seed)?)
    });
    let results = Run::in_memory(&sweep.unwrap()).execute(|_| {}).unwrap();
    let comparison = Compare::new(&results).execute().unwrap();
    let entry = comparison.entries().next().unwrap();
    assert!(!entry.is_winner && !entry.is_likely_winner);
    (entry.row.clone(), entry.status, comparison.to_string())
}

#[test]
fn a_budget_that_slow_searches_pass_is_seen_and_settles_nothing() {
    // By convolving the lengths of its tests, it passes the budget in 1.7e-5 of its searches.
    let cell = "n = 64, k = 4, delta = 1e-6, budget = 4500";
    let mut sum = 0.0;
    for seed in 0..3 {
        let (row, status, text) = verdict_alone(cell, seed, |problem, oracle, seed| {
            zoo::by_margin(5.0).solve(problem, oracle, seed)
        });
        assert_eq!(word(&row, "error_caveat"), "unsettled");
        assert!(![ErrorStatus::WithinDelta, ErrorStatus::LikelyWithinDelta].contains(&status));
        assert!(text.contains("rough estimate"), "{text}");
        sum += row.error().value;
    }
    assert!(sum / 3.0 > 1.7e-6, "{sum}");
}

#[test]
fn tests_that_err_only_by_several_levels_are_seen() {
    for seed in 0..3 {
        let (row, ..) = verdict_alone(
            "n = 1024, k = 2, gamma = 0.3",
            seed,
            |problem, oracle, _| zoo::Doubling(16.8).solve(problem, oracle),
        );
        let truth = zoo::Doubling(16.8).error(&row, 2000);
        assert!((truth / 1.26e-16 - 1.0).abs() < 0.05, "{truth}");
        assert_near(&row, truth);
        assert!(row.error().value > truth / 10.0);
    }
}

#[test]
fn an_error_that_the_estimate_misses_is_never_within_delta() {
    let cell = "n = 1024, k = 1, gamma = 0.3, delta = 1e-10";
    for seed in 0..3 {
        let (row, status, text) = verdict_alone(cell, seed, |problem, oracle, _| {
            zoo::two_stages(problem, oracle, 100, 103)
        });
        assert!(status != ErrorStatus::WithinDelta && row.error_limit() > zoo::TWO_STAGES_ERROR);
        assert!(row.basis().is_none() && !text.contains("winner"), "{text}");
        assert!(
            text.contains("No count is in reach") || text.contains("EXCEEDS"),
            "{text}"
        );
    }
}

#[test]
fn edges_are_advised_only_to_a_sweep_without_them() {
    for (instance, is_advised) in [("'uniform'", true), ("['uniform', 'edges']", false)] {
        let text = format!("trials = 5\ngrid = {{ n = 8, k = 4, instance = {instance} }}");
        let results = with_bisections(&text, &[("mine", zoo::by_margin(1.0))]);
        let text = Compare::new(&results).execute().unwrap().to_string();
        assert_eq!(text.contains("The family `edges`"), is_advised, "{text}");
    }
}

#[test]
fn the_shipped_solver_has_its_exact_error_and_the_same_bytes_in_shards() {
    let scratch = Scratch::new();
    scratch.copy(&repository().join("scripts/external"), ".");
    let sweep = "trials = 60\ngrid = { n = '2^10', k = 4, gamma = 0.3, instance = 'clusters' }\n\
                 solver = { kind = 'external', command = ['python3', 'solver.py'] }";
    let single = scratch.summary(sweep, "single");
    let margin = (4.0 * 11.0 / 0.01_f64).ln() / 0.6;
    let same = Bisection(
        Test::Sequential {
            batch: (margin / 0.3).ceil() as u64,
            margin,
        },
        Quirk::SideBySide,
    );
    let results = Results::open(scratch.path("single")).unwrap();
    assert_near(&results.rows()[0], same.error(&results.rows()[0], 2000));
    for index in 0..2 {
        scratch.ok(&format!(
            "run sweep.toml --allow-external --shard {index}/2 --threads {}",
            1 + 2 * index
        ));
    }
    scratch.ok("merge results/sweep/shards/* --out merged");
    assert_eq!(scratch.read("merged/summary.csv"), single);
}

#[test]
fn a_crash_on_unlucky_answers_is_a_failure_with_a_warning() {
    let solver = Bisection(Test::sequential(2, 0.3, 14.0, 4.0), Quirk::None);
    let sweep = Sweep::parse(
        "trials = 200\ngrid = { n = 64, secret = [20, 21], gamma = 0.3 }\nsolver = { function = 'f', revision = 1 }",
    );
    let sweep = sweep.unwrap().with_function("f", move |mut it| {
        let values = solver.solve(&it.problem().clone(), &mut it, 0)?;
        if values == [20, 21] {
            Ok(Some(values))
        } else {
            Err("lost".into())
        }
    });
    let mut notes = String::new();
    let results = Run::in_memory(&sweep.unwrap())
        .execute(|event| notes += &format!("{event:?}"))
        .unwrap();
    assert!(
        notes.contains("tilted runs with unlucky answers"),
        "{notes}"
    );
    assert!((1e-7..1e-5).contains(&results.rows()[0].error().value));
}

#[test]
fn a_short_list_of_secrets_is_averaged_whole() {
    let secrets: Vec<String> = (1..50)
        .map(|it| format!("[{it}, {it}, {it}, {it}]"))
        .chain(["[12, 37, 62, 88]".to_owned()])
        .collect();
    let error = |secrets: &str| {
        let results = run(&format!(
            "trials = 200\nsolver = {{ kind = 'walk', check = 1, split = 2, steps = 3 }}\ngrid = {{ n = 100, k = 4, gamma = 0.4, {secrets}"
        ));
        results
            .rows()
            .iter()
            .map(|row| row.error().value)
            .sum::<f64>()
            / results.rows().len() as f64
    };
    let list = secrets.join(", ");
    let whole = error(&format!(
        "instance = 'mine' }}\nfamily = {{ name = 'mine', secrets = [{list}] }}"
    ));
    assert!(
        (whole / error(&format!("secret = [{list}] }}")) - 1.0).abs() < 1e-4
            && (whole - 0.0130).abs() < 1e-4,
        "{whole}"
    );
}

#[test]
fn the_few_elements_that_hold_the_error_are_not_passed_over() {
    let results = run(
        "trials = 400\ngrid = { n = 4, k = [4096, 16384], instance = 'bins' }\nsolver = { kind = 'bisect', batch = 0.1 }",
    );
    for row in results.rows() {
        assert_eq!(word(row, "error_method"), "exact");
        let (error, rate) = (row.error().value, row.failures() as f64 / 400.0);
        assert!(
            (rate - error).abs() < 4.9 * (error * (1.0 - error) / 400.0).sqrt(),
            "{rate} {error}"
        );
    }
    assert!((results.rows()[0].error().value - 0.32).abs() < 0.02);
}

#[test]
fn only_a_proof_gives_an_error_of_zero() {
    let results = run(
        "seed = 3\ntrials = 5\ngrid = { n = 16, k = 3, delta = 0.05, instance = 'mine' }\nsolver = { kind = 'bayes', batch = 0.05 }\n\
         family = { name = 'mine', secrets = [[3, 3, 3], [9, 9, 9], [12, 12, 12], [16, 16, 16], [5, 9, 13]] }",
    );
    assert!((results.rows()[0].error().high - 0.05).abs() < 1e-6);
}

#[test]
fn large_batches_and_staircase_get_tilted_trials() {
    let sweep = "trials = 400\ngrid = { n = '2^12', k = 2, delta = 0.2, gamma = 0.4 }\nsolver = [{ kind = 'bayes', batch = 3 }, { kind = 'staircase' }]";
    for row in rows(&Scratch::new().summary(sweep, "out")) {
        let low = 10_f64.powf(number(&row, "log10_error_estimate_low"));
        assert!(
            row["error_method"] == "tilted" || row["error_caveat"] == "unsettled",
            "{row:?}"
        );
        assert!(low > 0.0 && low <= number(&row, "error_high"), "{row:?}");
    }
}

#[test]
fn a_family_of_ones_own_may_still_be_called_edges() {
    let results = run(
        "trials = 3\nsolver = { kind = 'bayes' }\ngrid = { n = 9, k = 1, instance = 'edges' }\nfamily = { name = 'edges', secrets = [[4]] }",
    );
    assert!(results.rows().len() == 1 && results.rows()[0].get("definition").is_some());
}

#[test]
fn a_tilt_does_not_drive_a_doubling_test_past_the_largest_batch() {
    let double = |problem: &Problem, oracle: &mut dyn Oracle, _| {
        let (mut low, mut high) = (1, problem.n());
        while low < high {
            let (middle, mut queries) = (low.midpoint(high), 8);
            let lead = loop {
                let lead = 2.0 * oracle.count(middle, queries)? as f64 - queries as f64;
                if lead.abs() > 4.0 * (queries as f64).sqrt() {
                    break lead;
                }
                queries *= 2;
            };
            (low, high) = if lead > 0.0 {
                (low, middle)
            } else {
                (middle + 1, high)
            };
        }
        Ok(vec![low])
    };
    let sweep = Sweep::parse("trials = 400\ngrid = { n = 64, k = 1, gamma = 0.3 }")
        .unwrap()
        .with_solver("mine", 1, double);
    let mut notes = String::new();
    Run::in_memory(&sweep.unwrap())
        .execute(|event| notes += &format!("{event:?}"))
        .unwrap();
    assert!(
        notes.contains("ran 400") && !notes.contains("warning"),
        "{notes}"
    );
}
