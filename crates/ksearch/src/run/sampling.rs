//! Takes a cell's sample, and finds out whether its code repeats itself.

use ksearch_core::Family;

use super::job::{Job, Role};
use super::search::Solvers;
use super::trial::{Trials, digest};
use crate::cell::{Cell, Edited, Method, Nondeterminism, Sample};
use crate::error::{Error, Result};

const SECRETS: u64 = 16;
pub const SEARCHES: u64 = 3;

/// # Errors
/// If the code breaks down, or if several processes would repeat each other's draws.
pub fn take(job: &Job, solvers: &mut Solvers) -> Result<Sample> {
    let first = once(job, solvers)?;
    // Code that does what it did in an earlier run repeats itself.
    let stored = Some(first.digest());
    if job.variant.role == (Role::Sample { stored }) {
        return Ok(first);
    }
    let mut afresh = |is_fresh: bool| {
        if is_fresh {
            solvers.restart(&job.cell.series.label);
        }
        once(job, solvers)
    };
    let is_external = matches!(job.cell.series.method, Method::External(_));
    let (nondeterminism, secrets) = match afresh(false)?.edited_since(&first) {
        None => return Ok(first),
        Some(Edited::Family) => (Nondeterminism::Family, 0),
        _ if is_external && afresh(true)? != afresh(true)? => {
            (Nondeterminism::Unseeded, first.secrets)
        }
        _ => (Nondeterminism::Solver, first.secrets),
    };
    if solvers.environment.is_divided && nondeterminism != Nondeterminism::Unseeded {
        return Err(Error::Input(format!(
            "{}, so several jobs or shards may repeat each other's draws; take all its randomness from the seed, or run it in one job",
            complaint(&job.cell, nondeterminism)
        )));
    }
    Ok(Sample {
        secrets,
        searches: Vec::new(),
        nondeterminism: Some(nondeterminism),
    })
}

pub fn complaint(cell: &Cell, nondeterminism: Nondeterminism) -> String {
    let code = cell.code(match nondeterminism {
        Nondeterminism::Family => Edited::Family,
        _ => Edited::Solver,
    });
    format!("{code} does not repeat itself when it is given the same seed")
}

fn once(job: &Job, solvers: &mut Solvers) -> Result<Sample> {
    let (mut trials, mut sample) = (Trials::new(job, solvers), Sample::default());
    let during = |number| move |error: Error| error.during(job.describe_trial(number));
    if let Family::Custom(_) = job.cell.point.family() {
        let mut digests = Vec::new();
        for number in 0..SECRETS {
            let secret = trials.secret(number).map_err(during(number))?;
            digests.push(digest(secret.values().to_vec()));
        }
        sample.secrets = digest(digests);
    }
    if job.solver.is_none() {
        for number in 0..SEARCHES.min(job.settings.trials) {
            let plain = Error::catching_panics(|| trials.run(number));
            sample
                .searches
                .push(plain.map_err(during(number))?.digest());
        }
    }
    Ok(sample)
}
