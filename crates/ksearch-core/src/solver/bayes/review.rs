//! A second look at the last value. The search for the next one asks just right of it, and those
//! answers can show that it was certified by bad luck.

use super::claims::Certificate;
use super::evidence::Evidence;
use super::{Known, Pass};
use crate::math::ln;
use crate::oracle::checked_count;
use crate::stats::Sample;
use crate::{Oracle, OracleError};

/// Later answers may take this much from a certificate, in nats, before it must be made good.
const SLACK: f64 = 1.0;

/// A certified value that can still be taken back.
#[derive(Clone, Copy)]
pub(super) struct Provisional {
    /// What was known before it.
    pub before: Known,
    pub certificate: Certificate,
}

impl Provisional {
    /// Whether its last copy still seems to lie at its value, and at no later point up to `end`.
    /// While that is in doubt, it asks at the value again.
    pub fn stands(
        &self,
        pass: &Pass,
        end: u64,
        evidence: &mut Evidence,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, OracleError> {
        let Certificate { claim, goal } = self.certificate;
        let end = end.min(pass.ranges.high(claim.level - 1));
        if end <= claim.value {
            return Ok(true);
        }
        let channel = pass.problem.channel(claim.level);
        let scorer = channel.scorer();
        // The evidence against a later place is the sum over the points on the way there. Far
        // places are many, so each must be ruled out by the logarithm of its distance more.
        let (mut sum, mut weakest) = (0.0, 0.0_f64);
        let on_the_way = evidence.within(claim.value + 1..end).iter().copied();
        for (point, answers) in on_the_way.chain([(end, Sample::default())]) {
            weakest = weakest.min(sum - ln((point - claim.value) as f64));
            sum += scorer.score(answers);
        }
        let batches = pass.solver.batches(pass.problem, channel.capacity().nats);
        loop {
            let standing = scorer.score(evidence.at(claim.value)) + weakest;
            if standing >= goal - SLACK {
                return Ok(true);
            }
            if standing <= 0.0 || standing.is_nan() {
                return Ok(false);
            }
            let queries = batches.towards(goal - SLACK - standing);
            let count = checked_count(oracle, claim.value, queries)?;
            evidence.add(claim.value, Sample::new(queries, count));
        }
    }
}
