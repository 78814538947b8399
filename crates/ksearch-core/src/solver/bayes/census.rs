//! Where nearly every point holds elements there is nothing to locate, so K is measured at the
//! next point directly, and every answer counts towards the certificate.

use super::claims::{Certificate, Claim, Claims};
use super::evidence::{Evidence, bounded};
use super::multiplicity::Multiplicity;
use super::{Known, Pass};
use crate::oracle::checked_count;
use crate::stats::Sample;
use crate::{Oracle, OracleError};

/// Certifies K(`known.start`), for a start before the end of its range.
pub(super) fn take(
    pass: &Pass,
    known: Known,
    evidence: &mut Evidence,
    oracle: &mut dyn Oracle,
    claims: &mut Claims,
) -> Result<Certificate, OracleError> {
    let goal = claims.spend_on_two_tests(pass.stakes.for_census(known, pass.ranges));
    let mut multiplicity = Multiplicity::new(pass.solver, pass.problem, known.elements, 1.0);
    let mut sample = Sample::default();
    loop {
        let queries = multiplicity.queries_per_round;
        sample += Sample::new(queries, checked_count(oracle, known.start, queries)?);
        // With even prior odds, these are log-likelihood ratios.
        let fresh = multiplicity.update(sample);
        if fresh.iter().any(|&rival| -rival < goal) {
            continue;
        }
        // Earlier answers cannot certify a level, but those against it must be outweighed.
        let mut rivals = fresh
            .into_iter()
            .zip(multiplicity.rivals(evidence.at(known.start)));
        if rivals.all(|(fresh, earlier)| -fresh - bounded(earlier) >= goal) {
            evidence.add(known.start, sample);
            let claim = Claim {
                value: known.start,
                level: multiplicity.level,
                exact: true,
            };
            return Ok(Certificate { claim, goal });
        }
    }
}
