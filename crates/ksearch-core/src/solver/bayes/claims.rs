//! The open claims of `bayes`, each with its stake from the ledger and its likelihood ratios.

use super::Known;
use super::evidence::bounded;
use super::ranges::Ranges;
use crate::Problem;
use crate::solver::ledger::{Ledger, Stake};
use crate::stats::{Sample, Scorer};

/// "The next elements, up to number `level`, all equal `value`."
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Claim {
    pub value: u64,
    pub level: u64,
    /// Whether it adds "and no later element does".
    pub exact: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Certificate {
    pub claim: Claim,
    /// The log-likelihood ratio that each of its tests had to reach.
    pub goal: f64,
}

/// One inequality on K at one point, with its log-likelihood ratio since the claim was opened.
struct Test {
    point: u64,
    scorer: Scorer,
    /// 1 for K ≥ the channel's higher level, and −1 for K ≤ its lower level.
    sign: f64,
    score: f64,
    /// The ratio of the answers from before the opening, if they were against the claim, and
    /// otherwise 0. Fresh answers must make up for it.
    handicap: f64,
}

impl Test {
    fn standing(&self) -> f64 {
        self.score + self.handicap
    }
}

struct Account {
    claim: Claim,
    stake: Stake,
    /// The score at which the stake has grown to 1.
    goal: f64,
    tests: Vec<Test>,
}

impl Account {
    /// A claim is false if any of its inequalities is, so it is worth its weakest test.
    fn weakest(&self, measure: fn(&Test) -> f64) -> f64 {
        self.tests.iter().map(measure).fold(f64::INFINITY, f64::min)
    }
}

pub(super) struct Claims<'a> {
    problem: Problem,
    ranges: &'a Ranges,
    ledger: &'a mut Ledger,
    accounts: Vec<Account>,
}

impl<'a> Claims<'a> {
    pub fn new(problem: &Problem, ranges: &'a Ranges, ledger: &'a mut Ledger) -> Self {
        Self {
            problem: *problem,
            ranges,
            ledger,
            accounts: Vec::new(),
        }
    }

    /// Stakes `share` of the free wealth on `claim`, where 0 < share < 1.
    /// `earlier` are the answers so far just before the claim's value, and at it.
    pub fn open(&mut self, known: Known, claim: Claim, share: f64, earlier: [Sample; 2]) {
        let test = |point, t, sign| {
            let scorer = self.problem.channel(t).scorer();
            let earlier = earlier[usize::from(point == claim.value)];
            let handicap = bounded(sign * scorer.score(earlier)).min(0.0);
            Test {
                point,
                scorer,
                sign,
                score: 0.0,
                handicap,
            }
        };
        let mut tests = Vec::with_capacity(3);
        if claim.value > known.start {
            tests.push(test(claim.value - 1, known.elements + 1, -1.0));
        }
        if claim.value < self.ranges.high(claim.level - 1) {
            tests.push(test(claim.value, claim.level, 1.0));
        }
        if claim.exact {
            tests.push(test(claim.value, claim.level + 1, -1.0));
        }
        let stake = self.ledger.stake(share);
        self.accounts.push(Account {
            claim,
            goal: self.ledger.goal(&stake),
            stake,
            tests,
        });
    }

    /// Splits `share` of the free wealth, for good, between the two sides of a census.
    /// Returns the score that each side must reach.
    pub fn spend_on_two_tests(&mut self, share: f64) -> f64 {
        let stake = self.ledger.stake(share);
        self.ledger.goal(&stake.halved())
    }

    /// The point of the weakest test of the open claim on this value and level, if there is one.
    pub fn weakest_point(&self, value: u64, level: u64) -> Option<u64> {
        let mut accounts = self.accounts.iter().rev();
        let account = accounts.find(|a| (a.claim.value, a.claim.level) == (value, level))?;
        account
            .tests
            .iter()
            .min_by(|a, b| a.standing().total_cmp(&b.standing()))
            .map(|test| test.point)
    }

    /// Enters fresh answers. If they certify a claim, closes every account and returns that claim.
    #[inline]
    pub fn record(&mut self, point: u64, sample: Sample) -> Option<Certificate> {
        let mut certified = None;
        for account in &mut self.accounts {
            for test in account.tests.iter_mut().filter(|test| test.point == point) {
                // A ratio that has reached zero stays there.
                if test.score > f64::NEG_INFINITY {
                    test.score =
                        (test.score + test.sign * test.scorer.score(sample)).max(f64::NEG_INFINITY);
                }
            }
            if account.weakest(Test::standing) >= account.goal {
                certified = Some(Certificate {
                    claim: account.claim,
                    goal: account.goal,
                });
            }
        }
        if certified.is_some() {
            let outcome = |account: Account| {
                let score = account.weakest(|test| test.score);
                (account.stake, score)
            };
            self.ledger.close(self.accounts.drain(..).map(outcome));
        }
        certified
    }
}
