//! The search for one more value: which point to ask next, and when to stake on a claim.

use super::claims::{Certificate, Claim, Claims};
use super::evidence::{Evidence, bounded};
use super::multiplicity::Multiplicity;
use super::posterior::{Piece, Posterior};
use super::prior::Prior;
use super::{Known, Pass};
use crate::math::exp;
use crate::oracle::checked_count;
use crate::stats::{Sample, Scorer};
use crate::{Oracle, OracleError};

/// A claim is opened once the posterior gives it this probability.
const OPENING_MASS: f64 = 0.55;
/// A claim is made exact when the next value is at least this likely to be its neighbour. One set
/// of answers then serves both, which saves about as much as it wastes otherwise.
const NEIGHBOUR_RATE: f64 = 0.45;

const REMEMBERED_FACTORS: usize = 64;

pub(super) struct Stage<'a> {
    pass: &'a Pass<'a>,
    known: Known,
    prior: &'a Prior<'a>,
    posterior: Posterior,
    multiplicity: Multiplicity,
    scorer: Scorer,
    /// The likelihood ratios of recent batches, by their count's last bits. Few counts ever occur.
    factors: [(Sample, f64); REMEMBERED_FACTORS],
    quantile: f64,
    queries_per_round: u64,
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
            factors: [(Sample::default(), 1.0); REMEMBERED_FACTORS],
            quantile: capacity.high_share,
            queries_per_round: solver.queries_per_round(capacity.nats),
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
            let (batch, factor) = &mut self.factors[count as usize % REMEMBERED_FACTORS];
            if *batch != sample {
                (*batch, *factor) = (sample, exp(bounded(self.scorer.score(sample))));
            }
            self.posterior.update(point, sample, *factor);
            if let Some(certificate) = claims.record(point, sample) {
                evidence.replace_from(self.known.start, self.posterior.into_answers());
                return Ok(certificate);
            }
        }
    }

    /// The next point and batch size.
    fn choose(&mut self, claims: &mut Claims) -> (u64, u64) {
        let pivot = self.posterior.locate(self.quantile);
        if pivot.first < pivot.last || pivot.mass < OPENING_MASS {
            return (
                self.posterior.point_near(pivot, self.quantile),
                self.queries_per_round,
            );
        }
        let (value, earlier) = (pivot.last, self.posterior.answers_around());
        let (ranges, before) = (self.pass.ranges, self.known.elements);
        let is_at_end = value == ranges.high(before);
        let (level, rivals) = if is_at_end {
            (ranges.ended_by(value), [f64::NEG_INFINITY; 2])
        } else {
            let rivals = self.multiplicity.update(earlier[1]);
            (self.multiplicity.level, rivals)
        };
        let mut point = claims.weakest_point(value, level);
        let doubt = || exp(rivals[0]) + exp(rivals[1]);
        if point.is_none() && pivot.mass >= OPENING_MASS * (1.0 + doubt()) {
            let exact = !is_at_end
                && value >= ranges.low(level)
                && self.prior.neighbour_rate(value, level) >= NEIGHBOUR_RATE;
            let share = self.pass.stakes.for_claim(value, level);
            claims.open(
                self.known,
                Claim {
                    value,
                    level,
                    exact,
                },
                share,
                earlier,
            );
            point = claims.weakest_point(value, level);
        }
        match point.unwrap_or(value) {
            point if point == value => (point, self.multiplicity.queries_per_round),
            point => (point, self.queries_per_round),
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
