//! Trials with their scores, as a sweep makes them.

use ksearch_core::estimate::{Finished, Recording, Scorer, Scores};
use ksearch_core::{Error, Family, Oracle, Problem, Secret, Seed, Simulated, SolveError, math};

pub type AnySolver<'a> = &'a dyn Fn(&Problem, &mut dyn Oracle) -> Result<Vec<u64>, SolveError>;

/// The scores of `trials` trials, and how many of them failed.
pub fn scored(
    problem: &Problem,
    family: &Family,
    solver: AnySolver,
    seed: Seed,
    trials: u64,
) -> Result<(Scores, u64), Error> {
    let mut oracle = Simulated::new(problem, family.draw(problem, seed)?, seed)?;
    let mut search = |secret: Secret, answers: Seed| {
        oracle.restart(secret, answers)?;
        let mut recording = Recording::new(&mut oracle);
        let output = solver(problem, &mut recording).ok();
        Ok::<_, Error>(Finished {
            output,
            transcript: recording.into_parts().1,
        })
    };
    let (scorer, mut scores, mut failures) = (Scorer::new(problem, family), Scores::default(), 0);
    for trial in (0..trials).map(|trial| seed.child(trial)) {
        let secret = family.draw(problem, trial.child(0))?;
        let own = search(secret.clone(), trial.child(1))?;
        failures += u64::from(own.output.as_deref() != Some(secret.values()));
        scores.add(math::ln(scorer.score(
            &secret,
            &own,
            trial.child(2),
            &mut search,
        )?));
    }
    Ok((scores, failures))
}
