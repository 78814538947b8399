//! The open claims of `staircase`, each with its stake from the ledger.

use crate::math::exp;
use crate::solver::ledger::{Ledger, Stake};

/// The share of the free wealth for a first and only claim, which leaves enough for a second try.
const ONLY_CLAIM_SHARE: f64 = 0.65;
/// The share of its stake that each later piece of work is expected to lose.
const EXPECTED_LOSS: f64 = 0.5;
/// A fall is false whenever the model holds, so it gets only this part of a usual stake.
const FALL_SHARE: f64 = 0.1;

/// What is claimed of the rates at two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The later one is higher. The points are neighbours.
    Step,
    /// The later one is higher by less than the least step, if at all.
    Flat,
    /// The later one is lower.
    Fall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Claim {
    pub kind: Kind,
    pub first: u64,
    pub last: u64,
}

impl Claim {
    /// The point whose rate it bets on, and the one whose rate it bets against.
    pub fn points(self) -> [u64; 2] {
        match self.kind {
            Kind::Step => [self.last, self.first],
            Kind::Flat | Kind::Fall => [self.first, self.last],
        }
    }
}

struct Account {
    claim: Claim,
    stake: Stake,
    score: f64,
}

pub(super) struct Claims {
    ledger: Ledger,
    accounts: Vec<Account>,
    /// How many whole stakes have been lost.
    losses: f64,
}

impl Claims {
    pub fn new(delta: f64) -> Self {
        Self {
            ledger: Ledger::new(delta),
            accounts: Vec::new(),
            losses: 0.0,
        }
    }

    /// Stakes on `claim` unless it is open, keeping wealth for `later_work` more like it.
    pub fn open(&mut self, claim: Claim, later_work: f64) {
        if self.accounts.iter().any(|account| account.claim == claim) {
            return;
        }
        // A claim that has won nothing is as well off if it is opened again later.
        self.close_where(|account| account.score <= 0.0);
        // Smaller stakes after each loss keep a long search from running out of wealth.
        let share = 1.0 / (1.0 / ONLY_CLAIM_SHARE + EXPECTED_LOSS * (later_work + self.losses));
        let part = if claim.kind == Kind::Fall {
            FALL_SHARE
        } else {
            1.0
        };
        let stake = self.ledger.stake(part * share);
        self.accounts.push(Account {
            claim,
            stake,
            score: 0.0,
        });
    }

    /// The score that an open claim still lacks.
    pub fn shortfall(&self, claim: Claim) -> f64 {
        let account = self.accounts.iter().find(|it| it.claim == claim);
        account.map_or(0.0, |it| self.ledger.goal(&it.stake) - it.score)
    }

    /// Enters the score of a bet on fresh answers, and says whether it certifies the claim.
    pub fn record(&mut self, claim: Claim, score: f64) -> bool {
        let account = self.accounts.iter_mut().find(|it| it.claim == claim);
        account.is_some_and(|account| {
            account.score += score;
            account.score >= self.ledger.goal(&account.stake)
        })
    }

    /// Closes the claims about `first..=last` and its parts.
    pub fn close_within(&mut self, first: u64, last: u64) {
        self.close_where(|account| first <= account.claim.first && account.claim.last <= last);
    }

    fn close_where(&mut self, is_over: impl Fn(&Account) -> bool) {
        let closed = self.accounts.extract_if(.., |account| is_over(account));
        self.ledger.close(closed.map(|account| {
            self.losses += 1.0 - exp(account.score.min(0.0));
            (account.stake, account.score)
        }));
    }
}
