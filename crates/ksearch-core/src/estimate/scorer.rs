//! The scores of `bayes`: the posterior chance that an output is wrong, with companions for the
//! outputs that the family does not have.

use super::estimated::EstimatedError;
use super::moves::Move;
use super::posterior::{self, Posterior};
use super::scores::Scores;
use super::transcript::Transcript;
use crate::math::{exp, ln};
use crate::{Family, Problem, Secret, Seed};

/// How many secrets next to its own are tried for each scored trial.
const COMPANIONS: u64 = 4;
/// Scores are floats, which lose their digits under this.
const LEAST_SCORE: f64 = 1e-280;

/// One finished search.
pub struct Finished {
    /// Ascending, or `None` if the solver gave up.
    pub output: Option<Vec<u64>>,
    pub transcript: Transcript,
}

/// Gives each trial a score whose mean is the solver's error on the family. A few hundred show that
/// mean only if the solver's mistakes lie near the secret, which a binary search's do not.
pub struct Scorer {
    problem: Problem,
    posterior: Posterior,
}

impl Scorer {
    pub fn new(problem: &Problem, family: &Family) -> Self {
        Self {
            problem: *problem,
            posterior: Posterior::new(problem, family),
        }
    }

    /// The error that these scores of its own show. Where companions are all that it has, their
    /// tail is heavier, and the interval allows for more that have not been seen.
    pub fn estimate(&self, scores: &Scores) -> EstimatedError {
        let unseen = if self.posterior.can_be_summed() {
            1.0
        } else {
            3.0
        };
        match scores.ln_mean() {
            ln_mean if ln_mean <= ln(LEAST_SCORE) => EstimatedError::unsettled(f64::NEG_INFINITY),
            _ if scores.is_spread_out() => {
                EstimatedError::settled(scores.estimate_allowing(unseen))
            }
            ln_mean => EstimatedError::unsettled(ln_mean.min(0.0)),
        }
    }

    /// The score of the `search` for `secret`.
    ///
    /// Wrong outputs inside the family are priced by their posterior probability. Those outside
    /// it are reached by running the solver again on secrets that have one element moved, which
    /// `search_again` does, with the seed for its answers.
    pub fn score<E>(
        &self,
        secret: &Secret,
        search: &Finished,
        seed: Seed,
        mut search_again: impl FnMut(Secret, Seed) -> Result<Finished, E>,
    ) -> Result<f64, E> {
        let mut score = self.own_score(secret, search);
        let mut rng = seed.rng();
        for companion in 0..COMPANIONS {
            let Some(change) = Move::draw(&self.problem, secret, &mut rng) else {
                continue;
            };
            let moved = change.applied_to(secret);
            if self.posterior.covers(moved.values()) {
                continue;
            }
            let search = search_again(moved.clone(), seed.child(companion))?;
            if search.output.as_deref() == Some(moved.values()) {
                score += self.weight(secret, change, &search.transcript);
            }
        }
        Ok(score)
    }

    fn own_score(&self, secret: &Secret, Finished { output, transcript }: &Finished) -> f64 {
        match output {
            Some(output) if self.posterior.covers(output) => {
                self.posterior.chance_of_mistake(output, secret, transcript)
            }
            Some(output) if output == secret.values() => 0.0,
            Some(output) => match Move::between(&self.problem, secret, output) {
                Some(change) => self.weight(secret, change, transcript),
                None => 1.0,
            },
            None => 1.0,
        }
    }

    /// What a transcript that ends in `change` counts for. It can arise on the secret itself, or
    /// on a companion; this is the share of the first (the balance heuristic of importance
    /// sampling).
    fn weight(&self, secret: &Secret, change: Move, transcript: &Transcript) -> f64 {
        let chance = COMPANIONS as f64 * change.chance(&self.problem, secret);
        let ln_odds = ln(chance) + change.ln_likelihood_ratio(&self.problem, secret, transcript);
        1.0 / (1.0 + exp(posterior::within_floats(ln_odds)))
    }
}
