//! The false alarms and the power of `compare --fail-on-regression`.

use ksearch::{Compare, Results, Run, Sweep};

use crate::common::Scratch;
use crate::zoo::{Bisection, Quirk, Test};

fn results(seed: usize, sweep: &str) -> Results {
    let text = format!("seed = {seed}\n{sweep}");
    let mut sweep = Sweep::parse(&text).unwrap();
    if text.contains("function") {
        let bisect = |mut it: ksearch::Attempt| {
            let (problem, seed) = (*it.problem(), it.seed());
            let test = Test::sequential(1, 0.3, it.parameter("nats").unwrap(), 4.0);
            let quirk = it
                .parameter("gives_up")
                .map_or(Quirk::None, |it| Quirk::GivesUp(it as u32));
            Ok(Some(Bisection(test, quirk).solve(&problem, &mut it, seed)?))
        };
        sweep = sweep.with_function("mine", bisect).unwrap();
    }
    Run::in_memory(&sweep).execute(|_| {}).unwrap()
}

/// In how many of `pairs` pairs of seeds the gate fails.
fn alarms(old: &str, new: &str, pairs: usize) -> usize {
    let fails = |&pair: &usize| {
        let (old, new) = (results(2 * pair, old), results(2 * pair + 1, new));
        Compare::new(&new)
            .against(&old)
            .execute()
            .unwrap()
            .regressions()
            > 0
    };
    (0..pairs).filter(fails).count()
}

fn walks(steps: &str) -> String {
    format!(
        "trials = 200\ngrid = {{ n = [32, 64], k = 3 }}\n[[solver]]\nkind = 'walk'\nlabel = 'w'\ncheck = 2\nsplit = 2\nsteps = {steps}"
    )
}

fn bayes(trials: u32, n: &str, batch: f64) -> String {
    format!(
        "trials = {trials}\ngrid = {{ n = {n}, k = 1, gamma = 0.3 }}\nsolver = [{{ kind = 'bayes', label = 'b', batch = {batch} }}]"
    )
}

/// A user's bisection, whose error is measured by tilted trials.
fn mine(trials: u32, parameters: &str) -> String {
    format!(
        "trials = {trials}\ngrid = {{ n = [64, 100, 300], k = 1, gamma = 0.3, delta = 1e-6 }}\n\
         solver = [{{ function = 'mine', label = 'm', revision = 1, parameters = {{ {parameters} }} }}]"
    )
}

#[test]
fn an_unchanged_solver_passes() {
    let sweeps = [
        // Errors on both sides of δ.
        walks("{ from = 2.4, to = 4.4, step = 0.4 }"),
        // Few trials and many cells.
        bayes(3, "{ from = 2, to = 201, step = 1 }", 0.02),
        bayes(25, "{ from = 2, to = 41, step = 1 }", 0.02),
        // Above δ on both sides, by estimate and by a few counted failures.
        mine(20, "nats = [6, 10, 14]"),
        mine(200, "nats = 16, gives_up = 100"),
    ];
    // At the promised 5%, more than 21 alarms in 150 pairs happen once in 100,000.
    let alarms: usize = sweeps.iter().map(|sweep| alarms(sweep, sweep, 30)).sum();
    println!("{alarms} false alarms in 150 pairs");
    assert!(alarms <= 21);
}

#[test]
fn real_regressions_fail() {
    // A walk that is a third shorter fails ten times as often, at about 2δ.
    assert_eq!(alarms(&walks("4"), &walks("2.6"), 10), 10);
    // The old error is an estimate. The new one is a count, and then an estimate 20 times as high.
    let careful = mine(200, "nats = 16");
    assert_eq!(
        alarms(&careful, &mine(200, "nats = 16, gives_up = 40"), 10),
        10
    );
    assert_eq!(alarms(&careful, &mine(200, "nats = 12"), 10), 10);
    // Batches of a whole nat cost 70% more.
    assert_eq!(
        alarms(&bayes(200, "1000", 0.02), &bayes(200, "1000", 1.0), 10),
        10
    );
}

#[test]
fn more_failures_within_the_tolerance_pass() {
    let [old, new] =
        ["7", "5"].map(|it| results(1, &mine(4000, &format!("nats = 16, gives_up = {it}"))));
    let regressions = |tolerance| {
        Compare::new(&new)
            .against(&old)
            .tolerance(tolerance)
            .execute()
            .unwrap()
            .regressions()
    };
    assert_eq!((regressions(0.01), regressions(1.0)), (3, 0));
}

#[test]
fn a_baseline_without_queries_has_no_ratio_and_says_why() {
    let scratch = Scratch::new();
    scratch.summary("trials = 5\ngrid = { n = [1, 8], k = 2 }\nsolver = [{ kind = 'bayes' }, { kind = 'scan' }]", "out");
    let text = scratch.ok("compare out").out;
    assert!(
        text.contains("No ratio for scan at uniform, n = 1,")
            && !text.contains("NaN")
            && !text.contains("inf"),
        "{text}"
    );
    assert!(scratch.path("out/figures/compare.svg").exists());
}
