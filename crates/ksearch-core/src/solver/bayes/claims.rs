//! The open claims of `bayes`, each with its stake from the ledger and its likelihood ratios.

use super::Known;
use super::evidence::bounded;
use super::ranges::Ranges;
use crate::Problem;
use crate::solver::ledger::{Ledger, Stake};
use crate::stats::{Sample, Scorer};

/// A carried test with this score is kept even when the next value seems to be no neighbour.
const WORTH_KEEPING: f64 = 10.0;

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

/// One inequality on K at one point, with its log-likelihood ratio since its stake was placed.
#[derive(Clone, Copy)]
struct Test {
    point: u64,
    /// The test is of K ≥ `element` if `sign` is 1, and of K < `element` if it is −1.
    element: u64,
    sign: f64,
    scorer: Scorer,
    score: f64,
    /// The score that passes. It is the goal of the stake, raised by as much as the answers from
    /// before were against the test.
    needed: f64,
}

impl Test {
    fn record(&mut self, point: u64, sample: Sample) {
        // A ratio that has reached zero stays there.
        if point == self.point && self.score > f64::NEG_INFINITY {
            self.score =
                (self.score + self.sign * self.scorer.score(sample)).max(f64::NEG_INFINITY);
        }
    }

    fn has_passed(&self) -> bool {
        self.score >= self.needed
    }
}

struct Account {
    claim: Claim,
    stake: Stake,
    /// The score at which the stake has grown to 1.
    goal: f64,
    required: Vec<Test>,
    /// The test that would make the claim exact, if the certificate does not wait for it.
    optional: Option<Test>,
}

impl Account {
    /// The stake rides on a false test if there is one, so it is worth at least its lowest score.
    fn outcome(self) -> (Stake, f64) {
        let scores = self
            .required
            .iter()
            .chain(&self.optional)
            .map(|it| it.score);
        (self.stake, scores.fold(f64::INFINITY, f64::min))
    }
}

pub(super) struct Claims<'a> {
    problem: Problem,
    ranges: &'a Ranges,
    ledger: &'a mut Ledger,
    accounts: Vec<Account>,
    /// The stake of the last certified claim, and its optional test, if that had not passed.
    carried: Option<(Stake, Test)>,
}

impl<'a> Claims<'a> {
    pub fn new(problem: &Problem, ranges: &'a Ranges, ledger: &'a mut Ledger) -> Self {
        Self {
            problem: *problem,
            ranges,
            ledger,
            accounts: Vec::new(),
            carried: None,
        }
    }

    /// Stakes `share` of the free wealth on `claim`, where 0 < share < 1. An exact claim requires
    /// the third test, and one that `may_be_exact` holds it as optional.
    /// `earlier` are the answers so far just before the claim's value, and at it.
    pub fn open(
        &mut self,
        known: Known,
        claim: Claim,
        may_be_exact: bool,
        share: f64,
        earlier: [Sample; 2],
    ) {
        // The next value seems to be no neighbour, so the carried stake is of more use here.
        let is_cheap = |(_, test): &(Stake, Test)| test.score < WORTH_KEEPING;
        if self.accounts.is_empty()
            && claim.value > known.start + 1
            && self.carried.as_ref().is_some_and(is_cheap)
        {
            self.close_carried();
        }
        let stake = self.ledger.stake(share);
        let goal = self.ledger.goal(&stake);
        let test = |point, element, sign| {
            let scorer = self.problem.channel(element).scorer();
            let earlier = earlier[usize::from(point == claim.value)];
            Test {
                point,
                element,
                sign,
                scorer,
                score: 0.0,
                needed: goal - bounded(sign * scorer.score(earlier)).min(0.0),
            }
        };
        let mut required = Vec::with_capacity(3);
        if claim.value > known.start {
            let (point, element) = (claim.value - 1, known.elements + 1);
            required.push(match self.carried {
                Some((_, it)) if (it.point, it.element) == (point, element) => it,
                _ => test(point, element, -1.0),
            });
        }
        if claim.value < self.ranges.high(claim.level - 1) {
            required.push(test(claim.value, claim.level, 1.0));
        }
        let mut optional =
            (claim.exact || may_be_exact).then(|| test(claim.value, claim.level + 1, -1.0));
        required.extend(optional.take_if(|_| claim.exact));
        self.accounts.push(Account {
            claim,
            stake,
            goal,
            required,
            optional,
        });
    }

    /// Takes back the carried stake. No open claim may rest on its test.
    pub fn close_carried(&mut self) {
        self.ledger
            .close(self.carried.take().map(|(stake, test)| (stake, test.score)));
    }

    /// Splits `share` of the free wealth, for good, between the two sides of a census.
    /// Returns the score that each side must reach.
    pub fn spend_on_two_tests(&mut self, share: f64) -> f64 {
        self.close_carried();
        let stake = self.ledger.stake(share);
        self.ledger.goal(&stake.halved())
    }

    /// The point of the weakest test of the open claim on this value and level, if there is one,
    /// and how many nats it is short.
    pub fn weakest(&self, value: u64, level: u64) -> Option<(u64, f64)> {
        let mut accounts = self.accounts.iter().rev();
        let account = accounts.find(|a| (a.claim.value, a.claim.level) == (value, level))?;
        let shorts = account
            .required
            .iter()
            .map(|it| (it.point, it.needed - it.score));
        shorts.reduce(|a, b| if b.1 > a.1 { b } else { a })
    }

    /// Enters fresh answers. If they certify a claim, returns it.
    #[inline]
    pub fn record(&mut self, point: u64, sample: Sample) -> Option<Certificate> {
        if let Some((_, test)) = &mut self.carried {
            test.record(point, sample);
        }
        let mut certified = None;
        for (place, account) in self.accounts.iter_mut().enumerate() {
            if !(point..=point + 1).contains(&account.claim.value) {
                continue;
            }
            for test in account.required.iter_mut().chain(&mut account.optional) {
                test.record(point, sample);
            }
            if account.required.iter().all(Test::has_passed) {
                certified = Some(place);
            }
        }
        certified.map(|place| self.certify(place))
    }

    /// Closes every account, but carries this one over if its optional test is unfinished.
    fn certify(&mut self, place: usize) -> Certificate {
        self.close_carried();
        let account = self.accounts.swap_remove(place);
        let (mut claim, goal) = (account.claim, account.goal);
        match account.optional {
            Some(test) if !test.has_passed() => self.carried = Some((account.stake, test)),
            optional => {
                claim.exact |= optional.is_some();
                self.accounts.push(account);
            }
        }
        self.ledger
            .close(self.accounts.drain(..).map(Account::outcome));
        Certificate { claim, goal }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At k = 4 these fit the levels 1 and 2, and each brings 2.6 to 2.9 nats against a neighbour.
    const ONE: Sample = Sample {
        queries: 20.0,
        at_most: 5.0,
    };
    const TWO: Sample = Sample {
        queries: 20.0,
        at_most: 10.0,
    };
    /// These pass K ≥ 1 at once, and say next to nothing of K ≤ 1.
    const BETWEEN: Sample = Sample {
        queries: 19.0,
        at_most: 7.0,
    };

    /// Runs `then` after K(1) ≥ 1 is certified on `answers`, and gives the free share of δ after that.
    fn after_first_value(answers: &[Sample], then: impl FnOnce(&mut Claims, Claim)) -> f64 {
        let problem = Problem::new(9, 4, 0.01, 0.5).unwrap();
        let (ranges, mut ledger) = (Ranges::whole(&problem), Ledger::new(0.01));
        let mut claims = Claims::new(&problem, &ranges, &mut ledger);
        open(&mut claims, 0, 1, true);
        let certificate = answers.iter().find_map(|&it| claims.record(1, it)).unwrap();
        then(&mut claims, certificate.claim);
        let all = ledger.stake(1.0);
        crate::math::exp(-ledger.goal(&all)) / 0.01
    }

    /// Claims that the element after the first `elements` is `value`, on half the free wealth.
    fn open(claims: &mut Claims, elements: u64, value: u64, may_be_exact: bool) {
        let known = Known {
            elements,
            last: 1,
            start: 1,
        };
        let claim = Claim {
            value,
            level: elements + 1,
            exact: false,
        };
        claims.open(known, claim, may_be_exact, 0.5, [Sample::default(); 2]);
    }

    #[test]
    fn an_optional_test_that_has_passed_makes_the_claim_exact() {
        let free = after_first_value(&[Sample::new(80, 20)], |_, claim| assert!(claim.exact));
        assert!((free - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_carried_stake_stays_out_and_then_returns_at_its_ratio() {
        let free = after_first_value(&[TWO], |_, claim| assert!(!claim.exact));
        assert!((free - 0.5).abs() < 1e-12);
        let ratio = crate::math::pow(0.5 * 1.5, 10.0);
        let free = after_first_value(&[TWO], |claims, _| claims.close_carried());
        assert!((free - (0.5 + 0.5 * ratio)).abs() < 1e-12);
    }

    #[test]
    fn a_rival_claim_loses_what_its_optional_test_has_lost() {
        let free = after_first_value(&[Sample::new(80, 20)], |claims, _| {
            open(claims, 1, 2, true);
            open(claims, 2, 2, false);
            // These pass K(2) ≥ 2 and K(2) ≥ 3, and count against K(2) ≤ 2. Neither claim has its first test yet.
            assert!(claims.record(2, Sample::new(20, 20)).is_none());
            assert!(claims.record(1, Sample::new(9, 0)).is_some());
        });
        let ratio = crate::math::pow(0.5 / 0.75, 20.0);
        assert!((free - (0.5 + 0.5 * ratio)).abs() < 1e-12);
    }

    #[test]
    fn a_neighbour_waits_for_the_carried_test_and_keeps_its_score() {
        after_first_value(&[BETWEEN], |claims, _| {
            assert!(claims.record(1, ONE).is_none());
            open(claims, 1, 2, false);
            assert!((0..9).all(|_| claims.record(2, TWO).is_none()));
            // The goal is ln 200 = 5.3, and two of these bring 5.23 + 0.01.
            assert!(claims.record(1, ONE).is_none());
            assert!(claims.record(1, Sample::new(1, 0)).is_some());
        });
    }

    #[test]
    fn no_other_inequality_takes_over_the_carried_score() {
        for (elements, value) in [(2, 2), (0, 2), (1, 3)] {
            after_first_value(&[BETWEEN], |claims, _| {
                assert!((0..9).all(|_| claims.record(1, ONE).is_none()));
                open(claims, elements, value, false);
                let answers = Sample::new(400, 100 * (elements + 1));
                assert!(claims.record(value, answers).is_none());
            });
        }
    }
}
