//! Solvers as users would write them. Each bisection knows its own error exactly.

use std::collections::HashMap;

use ksearch::ksearch_core::{Family, Oracle, OracleError, Problem, Seed};
use ksearch::{Error, Row, Run, Sweep};

/// The row of one solver in one cell. `cell` has the keys of a `[grid]`, between commas.
pub fn measure(
    cell: &str,
    (seed, trials): (u64, u64),
    solve: impl Fn(&Problem, &mut dyn Oracle, u32) -> Found + Send + Sync + 'static,
) -> Result<Row, Error> {
    let sweep = Sweep::parse(&format!(
        "seed = {seed}\ntrials = {trials}\ngrid = {{ {cell} }}"
    ))?
    .with_solver("mine", 1, move |problem, oracle, seed| {
        Ok(solve(problem, oracle, seed)?)
    })?;
    Ok(Run::in_memory(&sweep).execute(|_| {})?.rows()[0].clone())
}

pub type Found = Result<Vec<u64>, OracleError>;

/// How a bisection decides at one point.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// So many queries in one batch.
    Fixed(u64),
    /// Batches of `batch` queries, until the count is `margin` off what the threshold predicts.
    Sequential { batch: u64, margin: f64 },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Quirk {
    #[default]
    None,
    SideBySide,
    /// Asks anywhere in the middle half.
    RandomPivots,
    /// Looks for element t in the t-th of k equal stretches.
    KnowsClusters,
    /// A bug: never returns n.
    MissesLast,
    /// A bug: returns nothing for one seed in so many.
    GivesUp(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Bisection(pub Test, pub Quirk);

struct Search {
    threshold: f64,
    low: u64,
    high: u64,
    pivot: u64,
    surplus: f64,
}

fn threshold(problem: &Problem, t: u64) -> f64 {
    (problem.answer_rate(t - 1) + problem.answer_rate(t)) / 2.0
}

fn binomial(tosses: u64, rate: f64) -> Vec<f64> {
    let mut masses = vec![0.0; tosses as usize + 1];
    masses[0] = 1.0;
    for tossed in 1..masses.len() {
        for count in (0..=tossed).rev() {
            let before = count.checked_sub(1).map_or(0.0, |it| masses[it]);
            masses[count] = masses[count] * (1.0 - rate) + before * rate;
        }
    }
    masses
}

impl Test {
    /// A test that errs with a chance of about e^-`nats`, in about `batches` batches.
    pub fn sequential(k: u64, gamma: f64, nats: f64, batches: f64) -> Self {
        let gap = 2.0 * gamma / k as f64;
        let margin = nats / (4.0 * gap);
        let batch = (2.0 * margin / gap / batches).ceil() as u64;
        Self::Sequential { batch, margin }
    }

    fn batch_and_margin(self) -> (u64, f64) {
        match self {
            Self::Fixed(queries) => (queries, 0.0),
            Self::Sequential { batch, margin } => (batch, margin),
        }
    }

    /// Whether the element is at most the point, once that is decided.
    fn verdict(self, surplus: f64) -> Option<bool> {
        // Sums of floats must not decide a tie.
        let surplus = surplus + 1e-7;
        (surplus.abs() >= self.batch_and_margin().1).then_some(surplus > 0.0)
    }

    /// The chance of the verdict `wrong`, by following every count.
    fn error(self, threshold: f64, rate: f64, wrong: bool) -> f64 {
        let batch = self.batch_and_margin().0;
        let step = binomial(batch, rate);
        let (mut open, mut error, mut queries) = (HashMap::from([(0, 1.0)]), 0.0, 0);
        while open.values().sum::<f64>() > 1e-7 * error + 1e-200 {
            queries += batch;
            for (total, mass) in std::mem::take(&mut open) {
                for (count, chance) in (total..).zip(&step) {
                    match self.verdict(count as f64 - queries as f64 * threshold) {
                        None => *open.entry(count).or_insert(0.0) += mass * chance,
                        Some(verdict) if verdict == wrong => error += mass * chance,
                        Some(_) => {}
                    }
                }
            }
        }
        error
    }
}

impl Bisection {
    fn range(self, problem: &Problem, t: u64) -> (u64, u64) {
        let (n, k) = (problem.n(), problem.k());
        match self.1 {
            Quirk::KnowsClusters => ((t - 1) * n / k + 1, t * n / k),
            Quirk::MissesLast => (1, n - 1),
            _ => (1, n),
        }
    }

    fn pivot(self, low: u64, high: u64, seed: u32) -> u64 {
        let quarter = (high - low) / 4;
        let mixed = (low ^ high << 20 ^ u64::from(seed) << 30).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        match self.1 {
            Quirk::RandomPivots if low < high => {
                low + quarter + (mixed >> 20) % (high - low - 2 * quarter)
            }
            _ => low.midpoint(high),
        }
    }

    fn gives_up(self, seed: u32) -> bool {
        matches!(self.1, Quirk::GivesUp(seeds) if seed.is_multiple_of(seeds))
    }

    pub fn solve(self, problem: &Problem, oracle: &mut dyn Oracle, seed: u32) -> Found {
        let start = |t| {
            let (low, high) = self.range(problem, t);
            Search {
                threshold: threshold(problem, t),
                low,
                high,
                pivot: self.pivot(low, high, seed),
                surplus: 0.0,
            }
        };
        let mut searches: Vec<Search> = (1..=problem.k()).map(start).collect();
        let batch = self.0.batch_and_margin().0;
        let at_once = if self.1 == Quirk::SideBySide {
            searches.len()
        } else {
            1
        };
        for group in searches.chunks_mut(at_once) {
            while group.iter().any(|it| it.low < it.high) {
                for it in group.iter_mut().filter(|it| it.low < it.high) {
                    it.surplus +=
                        oracle.count(it.pivot, batch)? as f64 - batch as f64 * it.threshold;
                    match self.0.verdict(it.surplus) {
                        Some(true) => it.high = it.pivot,
                        Some(false) => it.low = it.pivot + 1,
                        None => continue,
                    }
                    (it.pivot, it.surplus) = (self.pivot(it.low, it.high, seed), 0.0);
                }
            }
        }
        let values = searches.iter().map(|it| it.low);
        Ok(values.filter(|_| !self.gives_up(seed)).collect())
    }

    /// The chance that some test on the way to an element goes wrong, as a mean over so many of
    /// the row's secrets. Two mistakes that swap two elements would cancel, which is far rarer.
    pub fn error(self, row: &Row, secrets: u32) -> f64 {
        self.error_by(row, secrets, |threshold, rate, wrong| {
            self.0.error(threshold, rate, wrong)
        })
    }

    fn error_by(self, row: &Row, secrets: u32, of_test: impl Fn(f64, f64, bool) -> f64) -> f64 {
        let problem = row.problem();
        let family = Family::random()
            .into_iter()
            .find(|it| it.name() == row.instance());
        let draw = |index: u32| family.as_ref()?.draw(problem, Seed::new(index.into())).ok();
        let mut errors = HashMap::new();
        let mut total = 0.0;
        for (seed, secret) in (0..secrets).filter_map(|index| Some((index, draw(index)?))) {
            let mut ln_right = if self.gives_up(seed) {
                f64::NEG_INFINITY
            } else {
                0.0
            };
            for (t, &value) in (1..).zip(secret.values()) {
                let (mut low, mut high) = self.range(problem, t);
                if !(low..=high).contains(&value) {
                    ln_right = f64::NEG_INFINITY;
                }
                while low < high {
                    let pivot = self.pivot(low, high, seed.wrapping_mul(2_654_435_761));
                    let level = secret.position(pivot);
                    let error: f64 = *errors.entry((t, level)).or_insert_with(|| {
                        of_test(threshold(problem, t), problem.answer_rate(level), level < t)
                    });
                    ln_right += (-error).ln_1p();
                    (low, high) = if value <= pivot {
                        (low, pivot)
                    } else {
                        (pivot + 1, high)
                    };
                }
            }
            total -= ln_right.exp_m1();
        }
        total / f64::from(secrets)
    }
}

/// For k = 1: asks at the posterior's median, until one value has all but `doubt` of it or
/// `queries` are spent.
pub fn posterior_median(
    problem: &Problem,
    oracle: &mut dyn Oracle,
    doubt: f64,
    queries: u64,
) -> Found {
    let odds = problem.answer_rate(1) / problem.answer_rate(0);
    // Stretches of equally likely values, each as its last value, its length and its mass.
    let mut parts = vec![(problem.n(), problem.n(), 1.0_f64)];
    for asked in 0.. {
        let best = parts
            .iter()
            .max_by(|a, b| (a.2 / a.1 as f64).total_cmp(&(b.2 / b.1 as f64)));
        let &(value, length, mass) = best.unwrap_or(&parts[0]);
        if asked == queries || mass / length as f64 > 1.0 - doubt {
            return Ok(vec![value]);
        }
        let (mut place, mut before) = (0, 0.0);
        while before + parts[place].2 < 0.5 && place + 1 < parts.len() {
            (before, place) = (before + parts[place].2, place + 1);
        }
        let (last, length, mass) = parts[place];
        let taken = ((0.5 - before) / mass * length as f64).round() as u64;
        let y = (last - length + taken.min(length)).clamp(1, problem.n() - 1);
        if (last - length + 1..last).contains(&y) {
            let share = (last - y) as f64 / length as f64;
            parts[place] = (last, last - y, mass * share);
            parts.insert(place, (y, length - (last - y), mass * (1.0 - share)));
        }
        let is_at_most = oracle.count(y, 1)? == 1;
        for part in parts.iter_mut().filter(|it| (it.0 <= y) == is_at_most) {
            part.2 *= odds;
        }
        let total: f64 = parts.iter().map(|it| it.2).sum();
        parts.iter_mut().for_each(|it| it.2 /= total);
    }
    Ok(Vec::new())
}

/// A walk on the tree of ranges, which checks both ends of its range and steps back if one fails.
pub fn walk(problem: &Problem, oracle: &mut dyn Oracle, steps: u64, queries: u64) -> Found {
    let find = |t| {
        let least = (queries as f64 * threshold(problem, t)).ceil() as u64;
        let mut is_at_most = |y| match y {
            0 => Ok(false),
            _ if y == problem.n() => Ok(true),
            _ => oracle.at_least(y, queries, least),
        };
        let mut path = vec![(1_u64, problem.n())];
        for _ in 0..steps {
            let (low, high) = path[path.len() - 1];
            let middle = low.midpoint(high);
            if is_at_most(low - 1)? || !is_at_most(high)? {
                path.pop();
            } else if low == high || is_at_most(middle)? {
                path.push((low, middle));
            } else {
                path.push((middle + 1, high));
            }
        }
        Ok(path[path.len() - 1].0)
    };
    (1..=problem.k()).map(find).collect()
}

/// The solver of docs/python.md, at k = 4.
pub fn by_margin(margin: f64) -> Bisection {
    let margin = 4.0 * margin;
    Bisection(Test::Sequential { batch: 4, margin }, Quirk::None)
}

/// A bisection whose tests double their queries until Hoeffding's bound, at so many nats, decides.
/// Such a test errs most often on its first few batches, by several levels.
#[derive(Clone, Copy)]
pub struct Doubling(pub f64);

impl Doubling {
    fn verdict(self, step: u32, count: u64, threshold: f64) -> Option<bool> {
        let queries = f64::from(4 << step);
        let lead = count as f64 / queries - threshold;
        let is_sure = 2.0 * queries * lead * lead > self.0 + 2.0 * f64::from(step).ln();
        (is_sure || step == 24).then_some(lead > 0.0)
    }

    pub fn solve(self, problem: &Problem, oracle: &mut dyn Oracle) -> Found {
        let find = |t| {
            let (mut low, mut high) = (1, problem.n());
            while low < high {
                let (middle, mut count) = (low.midpoint(high), 0);
                for step in 1.. {
                    count += oracle.count(middle, 2 << step.max(2))?;
                    match self.verdict(step, count, threshold(problem, t)) {
                        Some(true) => high = middle,
                        Some(false) => low = middle + 1,
                        None => continue,
                    }
                    break;
                }
            }
            Ok(low)
        };
        (1..=problem.k()).map(find).collect()
    }

    /// The chance that one test gives the verdict `wrong`, by following every count.
    fn test_error(self, threshold: f64, rate: f64, wrong: bool) -> f64 {
        let (mut open, mut error) = (vec![1.0], 0.0);
        for step in 1..=8 {
            let batch = binomial(2 << step.max(2), rate);
            let mut next = vec![0.0; open.len() + batch.len()];
            for (before, mass) in open.iter().enumerate() {
                for (count, chance) in (before..).zip(&batch) {
                    match self.verdict(step, count as u64, threshold) {
                        None => next[count] += mass * chance,
                        Some(verdict) if verdict == wrong => error += mass * chance,
                        Some(_) => {}
                    }
                }
            }
            open = next;
        }
        error
    }

    pub fn error(self, row: &Row, secrets: u32) -> f64 {
        Bisection(Test::Fixed(0), Quirk::None).error_by(row, secrets, |threshold, rate, wrong| {
            self.test_error(threshold, rate, wrong)
        })
    }
}

/// For k = 1: a walk finds the block of 32 values, and majority votes find the value in it. The
/// votes' error is easy to see, and hides the walk's.
pub fn two_stages(problem: &Problem, oracle: &mut dyn Oracle, steps: u64, votes: u64) -> Found {
    let mut is_at_most = |y, queries| Ok::<_, OracleError>(2 * oracle.count(y, queries)? > queries);
    let half = |(low, high): (u64, u64), is_lower| {
        if is_lower {
            (low, low.midpoint(high))
        } else {
            (low.midpoint(high), high)
        }
    };
    let mut path = vec![(0, problem.n())];
    for _ in 0..steps {
        let block @ (low, high) = path[path.len() - 1];
        let is_below = low > 0 && is_at_most(low, 3)?;
        let is_above = high < problem.n() && !is_at_most(high, 3)?;
        if is_below || is_above {
            path.pop();
        } else if high - low == 32 {
            path.push(block);
        } else {
            path.push(half(block, is_at_most(low.midpoint(high), 3)?));
        }
    }
    let mut block = path[path.len() - 1];
    if block.1 - block.0 > 32 {
        return Ok(Vec::new());
    }
    while block.1 - block.0 > 1 {
        block = half(block, is_at_most(block.0.midpoint(block.1), votes)?);
    }
    Ok(vec![block.1])
}

/// Of [`two_stages`] with 100 steps and 103 votes at n = 1024 and γ = 0.3, by its Markov chain.
pub const TWO_STAGES_ERROR: f64 = 1.16e-9;
