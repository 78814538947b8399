//! What a search for a family's constants aims at, and the test that its answer must then pass.

use super::Tuned;
use crate::estimate::{Effort, ln_bound, of_fixed_length, unseen_share};
use crate::math::{exp, ln};
use crate::stats::ln_add;
use crate::{Error, Family, Problem, Seed, Solver};

const ATTEMPTS: u32 = 6;

pub(super) struct Goal<'a> {
    pub problem: &'a Problem,
    pub family: &'a Family,
    /// The parent of the secrets that choose the constants. The test draws others.
    pub seed: Seed,
    /// The share of the bound by which the search has been seen to understate the error.
    understated: f64,
}

impl Goal<'_> {
    /// Whether the test is likely to pass `solver`, whose error the search puts at `ln_mean`.
    pub fn is_met(&self, solver: Solver, ln_mean: f64, ln_bound: f64) -> bool {
        let ln_delta = ln(self.problem.delta());
        let has_room = |unseen: f64| {
            // The search sees few secrets, so it aims under δ: less far where more draws are quick.
            let aim = if unseen < 2.7e-4 { 0.97 } else { 0.9 };
            ln_add(ln_mean, ln(unseen + self.understated) + ln_bound) <= ln(aim) + ln_delta
        };
        ln_bound <= ln_delta
            || unseen_share(self.problem, solver, self.family, ln_bound).is_some_and(has_room)
    }
}

/// The first answer of `search` that passes the test, or else the `proven` constants.
pub(super) fn certified(
    problem: &Problem,
    family: &Family,
    proven: Tuned,
    mut search: impl FnMut(&Goal) -> Result<Option<Tuned>, Error>,
) -> Result<Tuned, Error> {
    let (ln_delta, seed) = (ln(problem.delta()), Seed::new(1));
    let mut goal = Goal {
        problem,
        family,
        seed,
        understated: 0.0,
    };
    for attempt in 0..ATTEMPTS {
        let is_cheaper = |it: &Tuned| it.queries < proven.queries && it.solver != proven.solver;
        let Some(mut chosen) = search(&goal)?.filter(is_cheaper) else {
            break;
        };
        let (fresh, effort) = (Seed::new(2).child(attempt.into()), Effort::Attempt(attempt));
        let found = of_fixed_length(problem, chosen.solver, family, fresh, effort)?;
        let (error, secrets) = found
            .map(|it| (it.limited(), it.secrets))
            .ok_or(Error::Untunable)?;
        if error.high <= ln_delta {
            (chosen.error.ln, chosen.secrets, chosen.certified) =
                (error.value, secrets, Some(error));
            return Ok(chosen);
        }
        let share = |ln_error: f64| exp(ln_error - ln_bound(problem, chosen.solver));
        goal.understated = share(error.value.max(ln_delta)) - share(chosen.error.ln);
        goal.seed = seed.child(attempt.into());
    }
    Ok(proven)
}
