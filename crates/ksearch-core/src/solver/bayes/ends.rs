//! A search within a family's ranges takes for granted that no element lies beyond the end of its
//! range. These tests come after it, and keep the error under δ on secrets from outside the family.

use super::Bayes;
use super::ranges::Ranges;
use crate::math::ln;
use crate::oracle::checked_count;
use crate::solver::ledger::Ledger;
use crate::stats::Sample;
use crate::{Oracle, OracleError, Problem};

/// What the tests stake of the free wealth. The rest is for a second search, should one fail.
const SHARE: f64 = 0.98;
/// Tests that are all true are given up with probability at most e to the minus this.
const PATIENCE: f64 = 7.0;

/// K(`point`) ≥ `element` if `sign` is 1, and K(`point`) < `element` if it is −1.
#[derive(Clone, Copy)]
struct Test {
    point: u64,
    element: u64,
    sign: f64,
    score: f64,
}

/// Whether the answers bear out each of the `values` that lies at an end of its range.
pub(super) fn hold(
    solver: Bayes,
    problem: &Problem,
    ranges: &Ranges,
    values: &[u64],
    ledger: &mut Ledger,
    oracle: &mut dyn Oracle,
) -> Result<bool, OracleError> {
    let mut tests = tests(problem, ranges, values);
    let stake = ledger.stake(SHARE);
    let (goal, hopeless) = (ledger.goal(&stake), -PATIENCE - ln(tests.len() as f64));
    // Two tests at one point share their answers. A test that has reached the goal is over.
    for tests in tests.chunk_by_mut(|a, b| a.point == b.point) {
        let (point, channel) = (tests[0].point, problem.channel(tests[0].element));
        let batches = solver.batches(problem, channel.capacity().nats);
        let scorers: Vec<_> = tests
            .iter()
            .map(|it| problem.channel(it.element).scorer())
            .collect();
        while let Some(weakest) = tests
            .iter()
            .map(|it| it.score)
            .filter(|&it| it < goal)
            .reduce(f64::min)
        {
            let queries = batches.towards(goal - weakest);
            let sample = Sample::new(queries, checked_count(oracle, point, queries)?);
            for (test, scorer) in tests
                .iter_mut()
                .zip(&scorers)
                .filter(|it| it.0.score < goal)
            {
                test.score += test.sign * scorer.score(sample);
                if test.score < hopeless {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

fn tests(problem: &Problem, ranges: &Ranges, values: &[u64]) -> Vec<Test> {
    let test = |point, element, sign| Test {
        point,
        element,
        sign,
        score: 0.0,
    };
    let (mut tests, mut before) = (Vec::new(), 0);
    for copies in values.chunk_by(|a, b| a == b) {
        let (value, level) = (copies[0], before + copies.len() as u64);
        if value > 1 && value <= ranges.low(before) {
            tests.push(test(value - 1, before + 1, -1.0));
        }
        if value < problem.n() && value >= ranges.high(level - 1) {
            tests.push(test(value, level, 1.0));
        }
        before = level;
    }
    tests
}
