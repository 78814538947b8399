//! Races of tuned solvers. Their costs and errors follow from a formula, so the right answers are known.

use ksearch::ksearch_core::Oracle;
use ksearch::{Attempt, Compare, Comparison, ErrorStatus, Markup, Results, Row, Run, Sweep};

use crate::tuning::status;
use crate::zoo::{Bisection, Quirk, Test};

const DELTA: f64 = 0.05;

/// The queries and the error at a value, with k elements.
type Law = fn(f64, f64) -> (f64, f64);

/// Its error is δ at 600 + 100·ln k queries.
fn plain(value: f64, k: f64) -> (f64, f64) {
    (100.0 * value, k * DELTA * (6.0 - value).exp())
}

/// Each solver has a name, a law and the rest of its block. It asks its queries, and may then give up.
fn race(seed: u64, k: &str, solvers: &[(&str, Law, &str)]) -> Results {
    let block = |it: &(&str, Law, &str)| {
        format!(
            "{{ function = '{0}', label = '{0}', revision = 1, {1} }}",
            it.0, it.2
        )
    };
    let blocks = Vec::from_iter(solvers.iter().map(block)).join(", ");
    let text = format!(
        "seed = {seed}\ntrials = 20\nconfirm = 2e4\ngrid = {{ n = 1, k = {k}, delta = {DELTA} }}\nsolver = [{blocks}]"
    );
    let mut sweep = Sweep::parse(&text).unwrap();
    for (salt, &(name, law, _)) in (1..).zip(solvers) {
        let solve = move |mut it: Attempt| {
            let k = it.problem().k();
            let (queries, error) = law(it.parameter("v").unwrap(), k as f64);
            it.count(1, queries.max(1.0) as u64)?;
            let luck = it.seed().wrapping_mul(2_654_435_761_u32.wrapping_pow(salt));
            Ok((f64::from(luck) / 2_f64.powi(32) >= error).then(|| vec![1; k as usize]))
        };
        sweep = sweep.with_function(name, solve).unwrap();
    }
    Run::in_memory(&sweep).execute(|_| {}).unwrap()
}

const TUNED: &str = "tune = { v = [1.0, 40] }";

fn tuned_row(law: Law, range: &str) -> Row {
    race(
        1,
        "1",
        &[("mine", law, &format!("tune = {{ v = {range} }}"))],
    )
    .rows()[0]
        .clone()
}

fn winners(comparison: &Comparison) -> Vec<&str> {
    comparison
        .entries()
        .filter(|it| it.is_winner)
        .map(|it| it.row.solver())
        .collect()
}

#[test]
fn the_interval_holds_twins_tie_a_dearer_copy_loses_and_the_gate_stays_shut() {
    let dearer: Law = |value, k| (115.0 * value, plain(value, k).1);
    let runs = Vec::from_iter(
        (0..20).map(|seed| race(seed, "1", &[("a", plain, TUNED), ("b", plain, TUNED)])),
    );
    let intervals = runs
        .iter()
        .flat_map(|it| it.rows())
        .map(|it| it.queries_at_delta().unwrap());
    let misses = intervals
        .filter(|it| !(it.low..=it.high).contains(&600.0))
        .count();
    let has_winner = |it: &&Results| !winners(&Compare::new(it).execute().unwrap()).is_empty();
    let alarms = runs.windows(2).filter(|it| {
        Compare::new(&it[1])
            .against(&it[0])
            .execute()
            .unwrap()
            .regressions()
            > 0
    });
    let races = Vec::from_iter(
        (20..30).map(|seed| race(seed, "1", &[("dear", dearer, TUNED), ("a", plain, TUNED)])),
    );
    let losses = races
        .iter()
        .filter(|it| winners(&Compare::new(it).execute().unwrap()) == ["a"]);
    // At the promised rates of 10%, 7%, 5% and 85%, each limit is passed less than once in 500.
    let counts = [
        misses,
        runs.iter().filter(has_winner).count(),
        alarms.count(),
        10 - losses.count(),
    ];
    assert!(
        counts
            .iter()
            .zip([10, 5, 4, 5])
            .all(|(count, most)| *count <= most),
        "{counts:?}"
    );

    let worse = race(31, "1", &[("a", |v, k| (150.0 * v, plain(v, k).1), TUNED)]);
    assert_eq!(
        Compare::new(&worse)
            .against(&runs[0])
            .execute()
            .unwrap()
            .regressions(),
        1
    );
}

#[test]
fn one_search_serves_every_kind_of_parameter() {
    let cases: [(Law, &str); 6] = [
        // A smaller value is safer.
        (|risk, k| plain(-risk.ln(), k), "[1e-9, 0.3]"),
        (
            |confidence, k| plain(-(1.0 - confidence).ln(), k),
            "[0.9, 0.999999999]",
        ),
        (plain, "[0, 40.0]"),
        (plain, "[0, 40]"),
        // The cost moves in steps.
        (|value, k| plain((2.0 * value).ceil() / 2.0, k), "[0.3, 90]"),
        // The error turns, as under a cap on the queries.
        (
            |value, k| {
                (
                    100.0 * value,
                    if value > 9.0 { 1.0 } else { plain(value, k).1 },
                )
            },
            "[1.0, 60]",
        ),
    ];
    for (law, range) in cases {
        let row = tuned_row(law, range);
        assert!(
            (600.0..900.0).contains(&row.queries().value) && status(&row) == "found",
            "{range}: {row:?}"
        );
        assert!(
            (500.0..720.0).contains(&row.queries_at_delta().unwrap().value),
            "{range}: {row:?}"
        );
    }
}

#[test]
fn a_fixed_error_of_half_of_delta_does_not_drive_the_value_up() {
    let law: Law = |value, k| (100.0 * value, (DELTA + plain(value, k).1) / 2.0);
    let cost = |seed| {
        race(seed, "1", &[("mine", law, "tune = { v = [1.0, 900] }")]).rows()[0]
            .queries()
            .value
    };
    let mut costs = Vec::from_iter((0..9).map(cost));
    costs.sort_by(f64::total_cmp);
    assert!((600.0..1.3 * 600.0).contains(&costs[4]), "{costs:?}");
}

#[test]
fn a_cost_that_turns_is_followed_to_its_least() {
    let row = tuned_row(
        |votes, _| {
            (
                20.0 * votes + 500.0 / votes + 30.0 * ((votes + 1.0) % 2.0),
                0.0,
            )
        },
        "[1, 31]",
    );
    assert!(
        row.queries().value <= 1.02 * 200.0 && status(&row) == "found",
        "{row:?}"
    );
}

#[test]
fn a_range_is_blamed_only_where_the_error_still_falls_at_its_end() {
    let advice = |law: Law| {
        let text = format!(
            "trials = 20\ngrid = {{ n = 1, k = 1, delta = {DELTA} }}\nsolver = {{ function = 'f', revision = 1, tune = {{ v = [1.0, 5] }} }}"
        );
        let solve = move |mut it: Attempt| {
            let (queries, error) = law(it.parameter("v").unwrap(), 1.0);
            it.count(1, queries as u64)?;
            Ok((f64::from(it.seed()) / 2_f64.powi(32) >= error).then(|| vec![1]))
        };
        let sweep = Sweep::parse(&text)
            .unwrap()
            .with_function("f", solve)
            .unwrap();
        crate::tuning::execute(Run::in_memory(&sweep)).1
    };
    assert!(
        advice(plain)
            .contains("v = 5: no value that was tried keeps to δ, and the error still falls")
    );
    assert!(advice(|value, _| (100.0 * value, 0.5 / value)).contains("still falls"));
    assert!(advice(|value, _| (100.0 * value, 0.3)).contains("an error that `v` does not govern"));
}

#[test]
fn a_value_near_one_is_printed_in_full() {
    let law: Law = |confidence, k| plain(-(1.0 - confidence).ln() / 2.0, k);
    let results = race(
        1,
        "1",
        &[("mine", law, "tune = { v = [0.9, 0.999999999] }")],
    );
    let table = Compare::new(&results)
        .execute()
        .unwrap()
        .table(Markup::Plain, &["v"])
        .unwrap();
    assert!(
        table.contains(&results.rows()[0].number("v").unwrap().to_string())
            && table.contains("0.99999"),
        "{table}"
    );
}

#[test]
fn a_broken_tuned_solver_keeps_its_row_and_wins_nowhere() {
    let broken: Law = |value, k| (50.0 * value, if k > 1.0 { 0.4 } else { plain(value, k).1 });
    let results = race(
        1,
        "[1, 2]",
        &[
            ("fixed", plain, "parameters = { v = 12 }"),
            ("broken", broken, TUNED),
        ],
    );
    let comparison = Compare::new(&results).execute().unwrap();
    assert_eq!(
        comparison.entries().last().map(|it| it.status),
        Some(ErrorStatus::ExceedsDelta)
    );
    assert_eq!(winners(&comparison), ["fixed", "fixed"]);
    assert!(
        comparison
            .to_string()
            .contains("broken is the cheapest in 1 cell but cannot win"),
        "{comparison}"
    );
}

#[test]
fn a_rival_whose_range_is_too_dear_hands_nobody_the_win() {
    let results = race(
        1,
        "1",
        &[
            ("fixed", plain, "parameters = { v = 9 }"),
            ("mine", plain, "tune = { v = [12, 40] }"),
        ],
    );
    let comparison = Compare::new(&results).execute().unwrap();
    assert!(
        winners(&comparison).is_empty()
            && comparison
                .to_string()
                .contains("beyond the end of its range"),
        "{comparison}"
    );
}

#[test]
fn ratios_fits_and_figures_use_the_cost_at_delta_and_one_value_is_named_for_all_cells() {
    let results = race(
        1,
        "[1, 8, 64]",
        &[
            ("fixed", plain, "parameters = { v = 20 }"),
            ("mine", plain, TUNED),
        ],
    );
    let (comparison, rows) = (Compare::new(&results).execute().unwrap(), results.rows());
    let ratio = comparison.entries().nth(1).unwrap().ratio.unwrap();
    assert_eq!(
        ratio.value,
        rows[1].queries_at_delta().unwrap().value / 2000.0
    );
    let sentence = format!(
        "v = {} would serve every cell. The cell with k = 64 sets it.",
        rows[5].number("v").unwrap()
    );
    assert!(
        results.to_string().contains(&sentence)
            && comparison
                .to_string()
                .contains("ratios use its queries at δ"),
        "{results}"
    );

    let [at_delta, by_name, own] =
        ["queries", "queries_at_delta", "queries_mean"].map(|y| results.fit("k", y).unwrap());
    assert!(at_delta.at_delta && !own.at_delta && at_delta.fits[1].factor < own.fits[1].factor);
    assert_eq!(at_delta.fits[1].factor, by_name.fits[1].factor);
    assert!(
        comparison
            .figure(|_| {})
            .unwrap()
            .svg()
            .unwrap()
            .contains("at error δ")
    );
}

/// The votes of a bisection for one element, which may check its answer and then fall back on a full scan.
fn votes(top: &str, blocks: &str) -> Results {
    let solve = |mut it: Attempt| {
        let (problem, votes) = (*it.problem(), it.parameter("votes").unwrap() as u64);
        let search = |it: &mut Attempt, votes| {
            Bisection(Test::Fixed(votes), Quirk::None).solve(&problem, it, 0)
        };
        let found = search(&mut it, votes)?;
        if it.parameter("checks").is_some()
            && (it.count(found[0], 31)? < 16 || (found[0] > 1 && it.count(found[0] - 1, 31)? > 15))
        {
            it.count(1, problem.n())?;
            return Ok(Some(search(&mut it, 101)?));
        }
        Ok(Some(found))
    };
    let sweep = Sweep::parse(&format!("confirm = 1e5\n{top}\nsolver = [{blocks}]")).unwrap();
    Run::in_memory(&sweep.with_function("f", solve).unwrap())
        .execute(|_| {})
        .unwrap()
}

#[test]
fn a_rare_huge_cost_is_named_and_gets_no_win() {
    let blocks = "{ function = 'f', revision = 1, parameters = { votes = 47 } }, \
        { function = 'f', label = 'heavy', revision = 1, parameters = { votes = 41, checks = true } }";
    let results = votes(
        "trials = 200\ngrid = { n = '2^26', k = 1, gamma = 0.3 }",
        blocks,
    );
    let comparison = Compare::new(&results).execute().unwrap();
    let [plain, heavy] = [0, 1].map(|place| &results.rows()[place]);
    assert!(
        heavy.queries().high < plain.queries().low && winners(&comparison).is_empty(),
        "{comparison}"
    );
    assert!(comparison.to_string().contains("may be far too low"));
    // By binomial sums, 26 tests of 41 votes and two of 31 go wrong 3.9e-4 times in all.
    assert!(
        (0.6..1.6).contains(&(heavy.number("queries_unseen").unwrap() / (3.9e-4 * 2_f64.powi(26)))),
        "{heavy:?}"
    );
    assert_eq!(plain.number("queries_unseen"), None);
}

#[test]
fn exceeding_one_delta_says_nothing_of_another() {
    let top = "trials = 100\ngrid = { n = 256, k = 1, gamma = 0.3, delta = [0.05, 0.001] }";
    let results = votes(
        top,
        "{ function = 'f', revision = 1, parameters = { votes = [17, 41] } }",
    );
    assert_eq!(
        winners(&Compare::new(&results).execute().unwrap()),
        ["f votes=17", "f votes=41"]
    );
}
