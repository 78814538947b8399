use super::search::{Candidate, cheapest};
use super::{Tuned, proven};
use crate::exact::chain::Chain;
use crate::exact::{Probability, spaced_elements};
use crate::math::{exp_m1, ln, ln_1p, square};
use crate::solver::WalkPlan;
use crate::stats::{ln_add, ln_either};
use crate::{Error, Family, Problem, Secret, Seed};

/// The search aims a little under δ, since it sees few secrets.
const SEARCH_MARGIN: f64 = 0.95;
/// The mean error on the fresh secrets must lie this many standard errors under δ.
const CONFIRMING_ERRORS: f64 = 3.0;
/// Paths less likely than e^-17 of δ/k are not followed, and count as failures.
const LN_CUTOFF: f64 = -17.0;

/// The cheapest constants found whose mean error over `family` is at most δ.
///
/// The search uses the exact error on a few secrets. The winner is then confirmed on fresh ones,
/// and its walk is lengthened until their mean error plus three standard errors is at most δ.
/// If that is no cheaper than the answer of [`proven()`], that answer is returned.
/// `progress` receives the share of the work that is done.
///
/// # Errors
/// If the family has no secrets of this size, or as [`proven()`].
pub fn for_family(
    problem: &Problem,
    family: &Family,
    mut progress: impl FnMut(f64),
) -> Result<Tuned, Error> {
    family.validate(problem)?;
    let fallback = proven(problem, |_| {})?;
    // A small δ or a large n means long walks with many live states, so fewer are followed.
    let shortness = (10.0 / -ln(problem.delta())).min(16.0 / problem.height() as f64);
    let effort = square(shortness.min(1.0));
    let panel = |seed, elements: u64, walks: f64, least| {
        let elements = elements.min(problem.k());
        let secrets = ((walks * effort) as u64 / elements).clamp(least, 256);
        Panel::draw(problem, family, Seed::new(seed), secrets, elements)
    };
    let searched = panel(1, 16, 96.0, 1)?;
    let ln_target = ln(SEARCH_MARGIN * problem.delta());
    let shortest = |plan: &WalkPlan, most: f64| {
        searched
            .shortest(plan, most, 1, |errors| errors.ln_mean <= ln_target)
            .map(|(m, q, _)| (m, q))
    };
    let Some(best) = cheapest(problem, fallback.queries, &mut progress, shortest) else {
        return Ok(fallback);
    };

    let fresh = panel(
        2,
        if problem.k() > 256 && !is_fixed(family) {
            256
        } else {
            u64::MAX
        },
        1024.0,
        8,
    )?;
    let confirms = |errors: &Errors| {
        errors.ln_mean + ln_1p(CONFIRMING_ERRORS * errors.relative_error) <= ln(problem.delta())
    };
    let plan = best.walk(problem)?.plan(problem)?;
    let Some((length, queries, errors)) =
        fresh.shortest(&plan, fallback.queries, best.length, confirms)
    else {
        return Ok(fallback);
    };
    let walk = Candidate { length, ..best }.walk(problem)?;
    Ok(Tuned {
        solver: crate::Solver::Walk(walk),
        walk,
        queries,
        error: Probability::from_ln(errors.ln_mean),
        secrets: fresh.secrets.len() as u64,
    })
}

fn is_fixed(family: &Family) -> bool {
    matches!(family, Family::Fixed(_))
}

/// Secrets of a family, and how many elements of each are followed.
struct Panel {
    secrets: Vec<Secret>,
    elements: u64,
}

struct Errors {
    ln_mean: f64,
    /// The standard error of the mean, as a share of the mean.
    relative_error: f64,
}

impl Panel {
    fn draw(
        problem: &Problem,
        family: &Family,
        seed: Seed,
        count: u64,
        elements: u64,
    ) -> Result<Self, Error> {
        let count = if is_fixed(family) && elements == problem.k() {
            1
        } else {
            count
        };
        let secrets = (0..count).map(|index| family.draw(problem, seed.child(index)));
        Ok(Self {
            secrets: secrets.collect::<Result<_, _>>()?,
            elements,
        })
    }

    /// The first length from `least` on that `accept` takes, with its mean queries and errors.
    fn shortest(
        &self,
        plan: &WalkPlan,
        most_queries: f64,
        least: u64,
        accept: impl Fn(&Errors) -> bool,
    ) -> Option<(u64, f64, Errors)> {
        let (k, count) = (plan.problem.k(), self.secrets.len() as f64);
        let ln_cutoff = ln(plan.problem.delta()) - ln(k as f64) + LN_CUTOFF;
        let mut chains = Vec::new();
        for (index, secret) in self.secrets.iter().enumerate() {
            let elements = spaced_elements(k, self.elements, (index as f64 + 0.5) / count);
            chains.extend(elements.map(|t| Chain::new(*plan, secret, t, ln_cutoff)));
        }
        let scale = k as f64 / self.elements as f64;
        let least = least.max(plan.problem.height().saturating_sub(1));
        for length in 1.. {
            chains.iter_mut().for_each(Chain::step);
            let queries = chains.iter().map(Chain::mean_queries).sum::<f64>() * scale / count;
            if queries >= most_queries {
                break;
            }
            if length >= least {
                let errors = self.errors(&chains, scale);
                if accept(&errors) {
                    return Some((length, queries, errors));
                }
            }
        }
        None
    }

    fn errors(&self, chains: &[Chain], scale: f64) -> Errors {
        let of_secret = |chains: &[Chain]| {
            let each = chains
                .iter()
                .map(|chain| ln_add(chain.ln_failure(), chain.ln_set_aside()));
            each.fold(f64::NEG_INFINITY, ln_either) + ln(scale)
        };
        let ln_errors: Vec<f64> = chains
            .chunks(self.elements as usize)
            .map(of_secret)
            .collect();
        let count = ln_errors.len() as f64;
        let ln_mean = ln_errors.iter().copied().fold(f64::NEG_INFINITY, ln_add) - ln(count);
        let squares: f64 = ln_errors
            .iter()
            .map(|ln| square(exp_m1(ln - ln_mean)))
            .sum();
        let varies = count > 1.0 && ln_mean.is_finite();
        Errors {
            ln_mean,
            relative_error: if varies {
                (squares / (count * (count - 1.0))).sqrt()
            } else {
                0.0
            },
        }
    }
}
