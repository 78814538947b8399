//! The `bayes` solver. A posterior proposes the next value, and a ledger of bets certifies it.
//!
//! The error bound rests on the ledger, `claims.rs`, `census.rs`, `multiplicity.rs`, `ends.rs`,
//! `stage.rs` and the loop below. The prior and the posterior only decide how many queries it
//! takes. The proof is in docs/bayes.md.

mod batches;
mod census;
mod claims;
mod ends;
mod evidence;
mod multiplicity;
mod posterior;
mod prior;
mod ranges;
mod review;
mod stage;
mod stake;

use self::batches::Batches;
use self::claims::Claims;
use self::evidence::Evidence;
use self::prior::Prior;
use self::ranges::Ranges;
use self::review::Provisional;
use self::stage::Stage;
use self::stake::Stakes;
use super::ledger::Ledger;
use super::{Algorithm, Cost, Proof, SolveError};
use crate::math::ln;
use crate::position::batch_size;
use crate::{Error, Family, Oracle, OracleError, Problem};

/// A point is measured directly when it is at least this likely to hold an element.
const CENSUS_RATE: f64 = 0.8;

/// This project's solver, which is not in the paper. Its error is at most δ on every secret, and
/// its cost is within a small factor of the floors.
///
/// Its one constant, `batch`, is the information that a round of locating aims to bring, in nats.
/// The default is 0.02. A larger one takes fewer rounds and more queries, with the same guarantee.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bayes {
    batch: f64,
    pub(super) takes_family: bool,
}

impl Default for Bayes {
    fn default() -> Self {
        Self {
            batch: 0.02,
            takes_family: false,
        }
    }
}

/// What is certified so far: the lowest `elements` elements.
#[derive(Clone, Copy, Debug)]
struct Known {
    elements: u64,
    /// The point of the last claim, or the one before the next element's range if that is later.
    last: u64,
    /// The least value that the next element can take: K(start − 1) ≤ elements is certified, or
    /// its range begins there.
    start: u64,
}

impl Bayes {
    /// The same solver, with the family that [`Solver::solve_on`](crate::Solver::solve_on) tells
    /// it as its prior. Its error stays at most δ on every secret, also on those outside the family.
    #[must_use]
    pub fn with_family_prior(self) -> Self {
        Self {
            takes_family: true,
            ..self
        }
    }

    pub(super) fn search_in(
        &self,
        problem: &Problem,
        family: &Family,
        oracle: &mut dyn Oracle,
    ) -> Result<Vec<u64>, SolveError> {
        self.validate(problem)?;
        let Some(ranges) = Ranges::of(problem, family) else {
            return self.search(problem, oracle);
        };
        let pass = Pass::new(*self, problem, &ranges);
        let mut ledger = Ledger::new(problem.delta());
        let kept = ledger.stake(pass.stakes.for_ends);
        let values = pass.run(&mut ledger, oracle)?;
        ledger.close([(kept, 0.0)]);
        if !ends::hold(*self, problem, &ranges, &values, &mut ledger, oracle)? {
            return Ok(Pass::new(*self, problem, &Ranges::whole(problem)).run(&mut ledger, oracle)?);
        }
        for copies in values.chunk_by(|a, b| a == b) {
            oracle.found(copies[0], copies.len() as u64);
        }
        Ok(values)
    }

    fn batches(&self, problem: &Problem, capacity: f64) -> Batches {
        Batches::new(self.batch, problem.delta(), capacity)
    }
}

impl Algorithm for Bayes {
    const KIND: &'static str = "bayes";
    const REVISION: u32 = 3;
    const PROOF: Proof = Proof::WithAnyConstants;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)> {
        vec![("batch", &mut self.batch)]
    }

    fn validate(&self, problem: &Problem) -> Result<(), Error> {
        let weakest = problem.channel(problem.k().div_ceil(2));
        batch_size(self.batch / weakest.capacity().nats).map(drop)
    }

    /// A rough model for a uniform secret: locating each distinct value at capacity, then
    /// certifying its two sides.
    fn cost(&self, problem: &Problem) -> Result<Cost, Error> {
        self.validate(problem)?;
        let (n, k) = (problem.n() as f64, problem.k());
        let values = prior::expected_values(n, k as f64);
        let locate = ln(n / values) + 1.0 - values / n;
        let certify = 2.0 * (ln(values) - ln(problem.delta()));
        let samples = k.min(16);
        let mut cost = Cost {
            queries: 0.0,
            rounds: 0.0,
        };
        for sample in 0..samples {
            let channel = problem.channel((2 * sample + 1) * k / (2 * samples) + 1);
            let capacity = channel.capacity().nats;
            let batches = self.batches(problem, capacity);
            let drift = channel.drift_high().max(channel.drift_low());
            let weight = (1.0 + 0.7 * self.batch) * values / samples as f64;
            let (locating, certifying) = (weight * locate / capacity, weight * certify / drift);
            cost.queries += locating + certifying;
            // Most rounds of a test come when it is near its goal.
            cost.rounds += locating / batches.usual as f64
                + certifying / batches.towards(certify / 8.0) as f64;
        }
        Ok(cost)
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        self.validate(problem)?;
        let mut ledger = Ledger::new(problem.delta());
        Ok(Pass::new(*self, problem, &Ranges::whole(problem)).run(&mut ledger, oracle)?)
    }
}

/// One pass over the values, from left to right.
struct Pass<'a> {
    solver: Bayes,
    problem: &'a Problem,
    ranges: &'a Ranges,
    stakes: Stakes,
}

impl<'a> Pass<'a> {
    fn new(solver: Bayes, problem: &'a Problem, ranges: &'a Ranges) -> Self {
        Self {
            solver,
            problem,
            ranges,
            stakes: Stakes::new(problem, ranges),
        }
    }

    fn run(&self, ledger: &mut Ledger, oracle: &mut dyn Oracle) -> Result<Vec<u64>, OracleError> {
        let (k, ranges) = (self.problem.k(), self.ranges);
        let mut claims = Claims::new(self.problem, ranges, ledger);
        let mut prior = Prior::new(ranges);
        let mut evidence = Evidence::default();
        let mut known = Known {
            elements: 0,
            last: 0,
            start: 1,
        };
        let mut values = Vec::with_capacity(k as usize);
        let mut provisional: Option<Provisional> = None;
        let mut crowded = true;
        while known.elements < k {
            let low = ranges.low(known.elements);
            if known.start < low {
                (known.last, known.start, crowded) = (low - 1, low, true);
            }
            if known.start == ranges.high(known.elements) {
                self.settle(provisional.take(), &mut values, oracle);
                (known.elements, known.last) = (ranges.ended_by(known.start), known.start);
                self.add(known.start, known.elements, &mut values, oracle);
                continue;
            }
            crowded &= known.start > known.last
                && prior.neighbour_rate(known.last, known.elements) >= CENSUS_RATE;
            let certificate = if crowded {
                census::take(self, known, &mut evidence, oracle, &mut claims)?
            } else {
                Stage::new(self, known, &prior, &evidence).run(
                    &mut evidence,
                    oracle,
                    &mut claims,
                )?
            };
            let claim = certificate.claim;
            // An empty point may begin a long empty stretch, which is cheaper to search than to count.
            crowded = claim.level > known.elements;
            if let Some(last) = provisional.filter(|it| it.certificate.claim.value < claim.value) {
                let end = claim.value + u64::from(!crowded);
                if !last.stands(self, end, &mut evidence, oracle)? {
                    (known, provisional, crowded) = (last.before, None, false);
                    continue;
                }
            }
            if crowded {
                let latest = Provisional {
                    before: known,
                    certificate,
                };
                self.settle(provisional.replace(latest), &mut values, oracle);
                prior.learn(known, claim.value, claim.level);
                evidence.forget_before(known.start);
            }
            let start = claim.value + u64::from(claim.exact);
            known = Known {
                elements: claim.level,
                last: claim.value,
                start,
            };
        }
        claims.close_carried();
        self.settle(provisional, &mut values, oracle);
        Ok(values)
    }

    /// Adds a value that can no longer be taken back to the output.
    fn settle(
        &self,
        provisional: Option<Provisional>,
        values: &mut Vec<u64>,
        oracle: &mut dyn Oracle,
    ) {
        if let Some(claim) = provisional.map(|it| it.certificate.claim) {
            self.add(claim.value, claim.level, values, oracle);
        }
    }

    fn add(&self, value: u64, level: u64, values: &mut Vec<u64>, oracle: &mut dyn Oracle) {
        // What is found within a family's ranges is sure only once their ends have been tested.
        if !self.ranges.are_told() {
            oracle.found(value, level - values.len() as u64);
        }
        values.resize(level as usize, value);
    }
}
