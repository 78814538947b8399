//! The search for one more value: which point to ask next, and when to stake on a claim.

use super::batches::Batches;
use super::claims::{Certificate, Claim, Claims};
use super::evidence::{Evidence, bounded};
use super::multiplicity::Multiplicity;
use super::posterior::{Aim, Piece, Posterior};
use super::prior::Prior;
use super::{CENSUS_RATE, Known, Pass};
use crate::math::exp;
use crate::oracle::checked_count;
use crate::stats::{Sample, Scorer};
use crate::{Oracle, OracleError};

/// A claim is opened once the posterior gives it this probability.
const OPENING_MASS: f64 = 0.55;
/// A claim holds the third test when the next value is at least this likely to be its neighbour.
/// One set of answers can then serve both, but more of the stake is lost.
const NEIGHBOUR_RATE: f64 = 0.03;

const REMEMBERED_FACTORS: usize = 256;

pub(super) struct Stage<'a> {
    pass: &'a Pass<'a>,
    known: Known,
    prior: &'a Prior<'a>,
    posterior: Posterior,
    multiplicity: Multiplicity,
    scorer: Scorer,
    /// The likelihood ratios of recent batches, by a hash of their size and count. Few ever occur.
    factors: [(Sample, f64); REMEMBERED_FACTORS],
    quantile: f64,
    /// The last point that has a possible value on its right.
    last_point: u64,
    batches: Batches,
}

impl<'a> Stage<'a> {
    pub fn new(pass: &'a Pass, known: Known, prior: &'a Prior, evidence: &Evidence) -> Self {
        let (solver, problem) = (pass.solver, pass.problem);
        let channel = problem.channel(known.elements + 1);
        let (scorer, capacity) = (channel.scorer(), channel.capacity());
        let pieces = weigh_evidence(known.start, &prior.pieces(known), evidence, scorer);
        Self {
            pass,
            known,
            prior,
            posterior: Posterior::new(known.start, &pieces),
            multiplicity: Multiplicity::new(
                solver,
                problem,
                known.elements + 1,
                prior.repeat_rate(known),
            ),
            scorer,
            factors: [(Sample::default(), 0.0); REMEMBERED_FACTORS],
            last_point: pass.ranges.high(known.elements) - 1,
            quantile: capacity.high_share,
            batches: solver.batches(problem, capacity.nats),
        }
    }

    /// Asks until the ledger certifies a claim.
    pub fn run(
        mut self,
        evidence: &mut Evidence,
        oracle: &mut dyn Oracle,
        claims: &mut Claims,
    ) -> Result<Certificate, OracleError> {
        loop {
            let (point, queries) = self.choose(claims);
            let count = checked_count(oracle, point, queries)?;
            let sample = Sample::new(queries, count);
            let (batch, factor) =
                &mut self.factors[(count + 23 * queries) as usize % REMEMBERED_FACTORS];
            if *batch != sample {
                (*batch, *factor) = (sample, exp(bounded(self.scorer.score(sample))));
            }
            self.posterior.update(point, sample, *factor);
            if let Some(certificate) = claims.record(point, sample) {
                evidence.replace_from(self.known.start, self.posterior.answers());
                return Ok(certificate);
            }
        }
    }

    /// The next point and batch size.
    fn choose(&mut self, claims: &mut Claims) -> (u64, u64) {
        let (value, mass) = match self.posterior.aim(self.quantile) {
            Aim::Value { value, mass, .. } if mass >= OPENING_MASS => (value, mass),
            Aim::Value { nearest: point, .. } | Aim::Point(point) => {
                return (
                    point.clamp(self.known.start, self.last_point),
                    self.batches.usual,
                );
            }
        };
        let earlier = self.posterior.answers_around();
        let (ranges, before) = (self.pass.ranges, self.known.elements);
        let is_at_end = value == ranges.high(before);
        let (level, rivals) = if is_at_end {
            (ranges.ended_by(value), [f64::NEG_INFINITY; 2])
        } else {
            let rivals = self.multiplicity.update(earlier[1]);
            (self.multiplicity.level, rivals)
        };
        let mut weakest = claims.weakest(value, level);
        let doubt = || exp(rivals[0]) + exp(rivals[1]);
        if weakest.is_none() && mass >= OPENING_MASS * (1.0 + doubt()) {
            let neighbour_rate = if is_at_end || value < ranges.low(level) {
                0.0
            } else {
                self.prior.neighbour_rate(value, level)
            };
            let claim = Claim {
                value,
                level,
                // A census can follow only an exact claim.
                exact: neighbour_rate >= CENSUS_RATE,
            };
            let share = self.pass.stakes.for_claim(value, level);
            claims.open(
                self.known,
                claim,
                neighbour_rate > NEIGHBOUR_RATE,
                share,
                earlier,
            );
            weakest = claims.weakest(value, level);
        }
        match weakest {
            Some((point, short)) if point == value => {
                (point, self.multiplicity.batches.towards(short))
            }
            Some((point, short)) => (point, self.batches.towards(short)),
            None => (value, self.multiplicity.batches.usual),
        }
    }
}

/// The prior, cut further and reweighed by the answers from the searches for earlier values.
fn weigh_evidence(start: u64, prior: &[Piece], evidence: &Evidence, scorer: Scorer) -> Vec<Piece> {
    let mut asked = evidence.within(start..u64::MAX).iter().copied().peekable();
    let mut weighed = Vec::with_capacity(prior.len() + asked.len());
    let (mut first, mut ln_factor) = (start, 0.0);
    for piece in prior {
        let density = piece.mass / (piece.last - first + 1) as f64;
        while first <= piece.last {
            let cut = asked.next_if(|&(point, _)| point <= piece.last);
            let (last, answers) = cut.unwrap_or((piece.last, Sample::default()));
            let mass = density * (last - first + 1) as f64;
            weighed.push((
                Piece {
                    last,
                    mass,
                    answers,
                },
                ln_factor,
            ));
            ln_factor -= bounded(scorer.score(answers));
            first = last + 1;
        }
    }
    let top = weighed
        .iter()
        .map(|&(_, ln_factor)| ln_factor)
        .fold(f64::NEG_INFINITY, f64::max);
    let scaled = |(piece, ln_factor): (Piece, f64)| Piece {
        mass: piece.mass * exp(ln_factor - top),
        ..piece
    };
    weighed.into_iter().map(scaled).collect()
}
