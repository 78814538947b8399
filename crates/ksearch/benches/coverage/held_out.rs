//! Solvers that were written without knowledge of the estimator.

use ksearch::ksearch_core::{Oracle, OracleError, Problem};
use ksearch::{Error, Row};

use super::Truth::{self, Counted, Exact};
use super::zoo::{Found, measure};

type Solve = fn(&Problem, &mut dyn Oracle, u32, u64) -> Found;
type Asked<T> = Result<T, OracleError>;

/// The least y of `low..=high` that `is_enough`.
fn bisect(
    mut low: u64,
    mut high: u64,
    mut is_enough: impl FnMut(u64) -> Asked<bool>,
) -> Asked<u64> {
    while low < high {
        let y = low.midpoint(high);
        (low, high) = if is_enough(y)? {
            (low, y)
        } else {
            (y + 1, high)
        };
    }
    Ok(low)
}

/// The unrounded K(y) that `yes` of `asked` answers suggest.
fn level(p: &Problem, yes: u64, asked: u64) -> f64 {
    (yes as f64 / asked as f64 - 0.5 + p.gamma()) / (2.0 * p.gamma()) * p.k() as f64
}

/// The binomial probability of `yes` in `m`, for a rate strictly between 0 and 1.
fn mass(m: u64, rate: f64, yes: u64) -> f64 {
    let ways: f64 = (0..yes)
        .map(|i| ((m - i) as f64 / (i + 1) as f64).ln())
        .sum();
    (ways + yes as f64 * rate.ln() + (m - yes) as f64 * (1.0 - rate).ln()).exp()
}

/// How often a majority of an odd `m` is wrong, at k = 1.
fn outvoted(row: &Row, m: u64) -> f64 {
    (m / 2 + 1..=m)
        .map(|yes| mass(m, row.problem().answer_rate(0), yes))
        .sum()
}

/// One tree for all elements: `m` queries estimate the level at each middle.
fn shared_tree(p: &Problem, oracle: &mut dyn Oracle, _: u32, m: u64) -> Found {
    let (mut found, mut stack) = (Vec::new(), vec![(1, p.n(), 0, p.k())]);
    while let Some((low, high, a, b)) = stack.pop() {
        if low == high || a == b {
            found.extend((a..b).map(|_| low));
        } else {
            let y = u64::midpoint(low, high);
            let c = (level(p, oracle.count(y, m)?, m).round() as u64).clamp(a, b);
            stack.extend([(y + 1, high, c, b), (low, y, a, c)]);
        }
    }
    Ok(found)
}

/// The error of `shared_tree` on uniform secrets, where n is a power of 2. Any wrong level is fatal.
fn shared_tree_error(row: &Row, m: u64) -> f64 {
    let (p, k) = (row.problem(), row.problem().k() as usize);
    let mut read = vec![vec![0.0; k + 1]; k + 1];
    for (c, yes) in (0..=k).flat_map(|c| (0..=m).map(move |yes| (c, yes))) {
        let rate = p.answer_rate(c as u64).clamp(1e-300, 1.0 - 1e-16);
        read[c][(level(p, yes, m).round() as usize).min(k)] += mass(m, rate, yes);
    }
    let mut error = vec![vec![0.0; k + 1]; k + 1];
    for _ in 0..p.n().ilog2() {
        let below = error.clone();
        for (a, b) in (0..k).flat_map(|a| (a + 1..=k).map(move |b| (a, b))) {
            let split = |c: usize| {
                let wrong = (0..=k).filter(|it| *it.clamp(&a, &b) != c);
                let here: f64 = wrong.map(|it| read[c][it]).sum();
                let later = below[a][c] + (1.0 - below[a][c]) * below[c][b];
                mass((b - a) as u64, 0.5, (c - a) as u64) * (here + (1.0 - here) * later)
            };
            error[a][b] = (a..=b).map(split).sum();
        }
    }
    error[0][k]
}

/// Doubles y, then bisects, at k = 1. Each vote stops when one side has a majority of `m`.
fn gallop(p: &Problem, oracle: &mut dyn Oracle, _: u32, m: u64) -> Found {
    let mut vote = |y| {
        let mut votes = [0, 0];
        while votes[0].max(votes[1]) <= m / 2 {
            votes[oracle.count(y, 1)? as usize] += 1;
        }
        Ok(votes[1] > votes[0])
    };
    let mut high = 1;
    while high < p.n() && !vote(high)? {
        high *= 2;
    }
    Ok(vec![bisect(high / 2 + 1, high.min(p.n()), vote)?])
}

/// The error of `gallop` on uniform secrets, where n is a power of 2. Any wrong vote is fatal.
fn gallop_error(row: &Row, m: u64) -> f64 {
    let (n, ln_right) = (row.problem().n(), (-outvoted(row, m)).ln_1p());
    let fails = |votes: u32| -(f64::from(votes) * ln_right).exp_m1();
    let octave = |j: u32| (1_u64 << (j - 1)) as f64 * fails(2 * j - u32::from(j == n.ilog2()));
    (fails(1) + (1..=n.ilog2()).map(octave).sum::<f64>()) / n as f64
}

/// Takes majorities at three points, and moves up a quarter for each ">". All elements are equal.
fn quarters(p: &Problem, oracle: &mut dyn Oracle, _: u32, m: u64) -> Found {
    let (mut below, mut width) = (0, p.n());
    while width > 1 {
        width /= 4;
        for y in [1, 2, 3].map(|i| below + i * width) {
            below += width * u64::from(!oracle.at_least(y, m, m / 2 + 1)?);
        }
    }
    Ok(vec![below + 1; p.k() as usize])
}

/// The error of `quarters`, where n is a power of 4. In an inner quarter two wrong votes can cancel.
fn quarters_error(row: &Row, m: u64) -> f64 {
    let (q, rounds) = (outvoted(row, m), f64::from(row.problem().n().ilog(4)));
    let round = q * (3.0 - 3.0 * q + q * q) - q * q * (1.0 - q);
    -(rounds * (-round).ln_1p()).exp_m1()
}

/// Bisects on majorities of 5, checks both sides of the result with `m`, and starts again. k = 1.
fn verify(p: &Problem, oracle: &mut dyn Oracle, _: u32, m: u64) -> Found {
    loop {
        let x = bisect(1, p.n(), |y| oracle.at_least(y, 5, 3))?;
        let mut vote = |y| oracle.at_least(y, m, m / 2 + 1);
        if (x == p.n() || vote(x)?) && (x == 1 || !vote(x - 1)?) {
            return Ok(vec![x]);
        }
    }
}

/// The error of `verify` on uniform secrets, where n is a power of 2. Values count from 0 here.
fn verify_error(row: &Row, m: u64) -> f64 {
    let (n, rough, fine) = (row.problem().n(), outvoted(row, 5), outvoted(row, m));
    let accepts = |secret: u64, x: u64| {
        let agrees = |y: u64, q: f64| {
            if (secret <= y) == (x <= y) {
                1.0 - q
            } else {
                q
            }
        };
        let path = (0..n.ilog2()).map(|j| agrees((x >> j | 1) * (1 << j) - 1, rough));
        let sides = (x.saturating_sub(1)..=x.min(n - 2)).map(|y| agrees(y, fine));
        path.chain(sides).product::<f64>()
    };
    let fails = |secret| {
        let wrong: f64 = (0..n)
            .filter(|&x| x != secret)
            .map(|x| accepts(secret, x))
            .sum();
        wrong / (wrong + accepts(secret, secret))
    };
    (0..n).map(fails).sum::<f64>() / n as f64
}

/// From the top down, below the last value found. Each y keeps its answers, and doubles them until
/// an interval of `tenths` / 10 standard errors leaves the threshold.
fn racing(p: &Problem, oracle: &mut dyn Oracle, _: u32, tenths: u64) -> Found {
    let (mut found, mut seen) = (
        vec![p.n(); p.k() as usize],
        std::collections::BTreeMap::new(),
    );
    for t in (0..found.len()).rev() {
        found[t] = bisect(1, found[(t + 1).min(found.len() - 1)], |y| {
            let (yes, asked): &mut (u64, u64) = seen.entry(y).or_default();
            loop {
                let gap = level(p, *yes, (*asked).max(1)) - t as f64 - 0.5;
                let radius = (tenths * p.k()) as f64 / (40.0 * p.gamma() * (*asked as f64).sqrt());
                if gap.abs() > radius {
                    return Ok(gap > 0.0);
                }
                *yes += oracle.count(y, (*asked).max(8))?;
                *asked += (*asked).max(8);
            }
        })?;
    }
    Ok(found)
}

/// Seven rough searches for all the elements, and then each element's median.
fn median_of_runs(p: &Problem, oracle: &mut dyn Oracle, seed: u32, m: u64) -> Found {
    let runs = (0..7).map(|_| shared_tree(p, oracle, seed, m));
    let runs = runs.collect::<Asked<Vec<_>>>()?;
    let median = |t: usize| {
        let mut values: Vec<u64> = runs.iter().map(|it| it[t]).collect();
        *values.select_nth_unstable(3).1
    };
    Ok((0..p.k() as usize).map(median).collect())
}

/// A posterior on pairs, at k = 2. The seed draws a pair from it, and a side of one of its values is
/// asked four times, until some pair has all but 1 / `odds`.
fn thompson(p: &Problem, oracle: &mut dyn Oracle, seed: u32, odds: u64) -> Found {
    let pairs = (1..=p.n()).flat_map(|b| (1..=b).map(move |a| ([a, b], 1.0)));
    let (mut pairs, mut state): (Vec<([u64; 2], f64)>, u64) = (pairs.collect(), seed.into());
    loop {
        let total: f64 = pairs.iter().map(|it| it.1).sum();
        if let Some(best) = pairs.iter().find(|it| total - it.1 < total / odds as f64) {
            return Ok(best.0.to_vec());
        }
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let mut left = total * (state >> 40) as f64 / f64::from(1 << 24);
        let drawn = pairs.iter().find(|it| {
            left -= it.1;
            left < 0.0
        });
        let value = drawn.map_or(1, |it| it.0[(state >> 39 & 1) as usize]);
        let y = (value - (state >> 38 & 1)).clamp(1, p.n() - 1);
        let yes = oracle.count(y, 4)?;
        let fits = [0, 1, 2].map(|it| mass(4, p.answer_rate(it), yes) / total);
        for ([a, b], weight) in &mut pairs {
            *weight *= fits[usize::from(*a <= y) + usize::from(*b <= y)];
        }
    }
}

/// A rough search, then each value steps to a neighbour until `m` queries on each side confirm it.
fn repair(p: &Problem, oracle: &mut dyn Oracle, seed: u32, m: u64) -> Found {
    let mut found = shared_tree(p, oracle, seed, m / 4)?;
    for (t, x) in found.iter_mut().enumerate() {
        let mut is_enough = |y| {
            oracle
                .count(y, m)
                .map(|yes| level(p, yes, m) > t as f64 + 0.5)
        };
        while *x < p.n() && !is_enough(*x)? {
            *x += 1;
        }
        while *x > 1 && is_enough(*x - 1)? {
            *x -= 1;
        }
    }
    Ok(found)
}

/// Each search starts at the last value found, and each test waits for a lead of 12 answers. The
/// bug: a test that is undecided after `cap` queries says "≤", whichever side leads.
fn times_out(p: &Problem, oracle: &mut dyn Oracle, _: u32, cap: u64) -> Found {
    let mut found: Vec<u64> = Vec::new();
    for t in 0..p.k() {
        let due = 5.0 * (p.answer_rate(t) + p.answer_rate(t + 1));
        found.push(bisect(found.last().map_or(1, |it| *it), p.n(), |y| {
            let (mut lead, mut asked) = (0.0_f64, 0);
            while lead.abs() < 12.0 && asked < cap {
                (lead, asked) = (lead + oracle.count(y, 10)? as f64 - due, asked + 10);
            }
            Ok(lead > -12.0)
        })?);
    }
    Ok(found)
}

pub fn rows() -> Result<(), Error> {
    let row = |(name, solve): (&str, Solve), size: u64, cell: &str, trials: u64, truth: Truth| {
        let run = |seed, trials| {
            measure(cell, (seed, trials), move |p, oracle, seed| {
                solve(p, oracle, seed, size)
            })
        };
        super::report(&format!("Held out: {name}"), cell, trials, &run, truth)
    };
    let exact = |solver, error: fn(&Row, u64) -> f64, size, cell, trials| {
        row(solver, size, cell, trials, Exact(&|it| error(it, size)))
    };
    let tree: (&str, Solve) = ("shared tree", shared_tree);
    let cell = "n = '2^40', k = 4, gamma = 0.4";
    exact(tree, shared_tree_error, 1201, cell, 400)?;
    let cell = "n = 256, k = 16, gamma = 0.5";
    exact(tree, shared_tree_error, 5001, cell, 20)?;
    let cell = "n = '2^20', k = 1, gamma = 0.25";
    exact(("galloping", gallop), gallop_error, 101, cell, 400)?;
    let cell = "n = 16, k = 1, gamma = 0.35";
    exact(("galloping", gallop), gallop_error, 21, cell, 10_000)?;
    let cell = "n = '2^30', k = 3, gamma = 0.1, instance = 'equal'";
    exact(("quarters", quarters), quarters_error, 801, cell, 20)?;
    let checked: (&str, Solve) = ("verify and restart", verify);
    exact(
        checked,
        verify_error,
        55,
        "n = 1024, k = 1, gamma = 0.3",
        400,
    )?;
    exact(
        checked,
        verify_error,
        81,
        "n = 64, k = 1, gamma = 0.2",
        10_000,
    )?;
    let counted =
        |solver, size, cell, trials, count| row(solver, size, cell, trials, Counted(count));
    let race: (&str, Solve) = ("racing from the top", racing);
    let cell = "n = 1000, k = 5, gamma = 0.2, instance = 'distinct'";
    counted(race, 33, cell, 400, 100_000)?;
    let cell = "n = '2^20', k = 8, gamma = 0.5, instance = 'adjacent'";
    counted(race, 30, cell, 20, 400_000)?;
    let median: (&str, Solve) = ("median of 7 runs", median_of_runs);
    let cell = "n = 256, k = 3, gamma = 0.3, instance = 'clusters'";
    counted(median, 130, cell, 400, 800_000)?;
    let sampling: (&str, Solve) = ("Thompson sampling", thompson);
    counted(sampling, 300, "n = 16, k = 2, gamma = 0.35", 400, 300_000)?;
    let mended: (&str, Solve) = ("search, then repair", repair);
    let cell = "n = 100, k = 2, gamma = 0.25, instance = 'clusters'";
    counted(mended, 220, cell, 400, 1_000_000)?;
    let bug: (&str, Solve) = ("bug at a timeout", times_out);
    let cell = "n = 500, k = 3, gamma = 0.4, instance = 'edges'";
    counted(bug, 300, cell, 400, 1_000_000)?;
    let cell = "n = '2^16', k = 2, gamma = 0.3, instance = 'equal'";
    counted(bug, 200, cell, 20, 400_000)
}
