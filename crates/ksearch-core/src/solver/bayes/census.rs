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
    let (mut sample, earlier) = (Sample::default(), evidence.at(known.start));
    let mut lead = 0.0;
    while lead < goal {
        let queries = multiplicity.batches.towards(goal - lead);
        sample += Sample::new(queries, checked_count(oracle, known.start, queries)?);
        // With even prior odds, these are log-likelihood ratios.
        let (fresh, earlier) = (multiplicity.update(sample), multiplicity.rivals(earlier));
        // Earlier answers cannot certify a level, but those against it must be outweighed.
        let [below, above] = [0, 1].map(|side| fresh[side] + bounded(earlier[side]).max(0.0));
        lead = -below.max(above);
    }
    evidence.add(known.start, sample);
    let claim = Claim {
        value: known.start,
        level: multiplicity.level,
        exact: true,
    };
    Ok(Certificate { claim, goal })
}
