//! Runs a cell's trials, with the further runs that measure its error.

use std::rc::Rc;
use std::time::Instant;

use ksearch_core::estimate::tilted::{Batch, Proposal, Tilt, Tilted};
use ksearch_core::estimate::{self, Finished, Recording, Scorer};
use ksearch_core::math::{exp, ln};
use ksearch_core::{Family, Secret, Seed, Simulated};

use super::job::Job;
use super::search::{Searched, Solvers};
use crate::cell::{Ending, Evidence, Method, Scoring, Trial, hash};
use crate::error::{Error, Result};

/// A scored trial has this many tilted runs. Those of a cell's first trial are its pilots instead.
const TILTED_RUNS: u64 = 4;
const PILOT: u64 = 0;
/// A tilted run with this many times the queries of its trial may show a rare, huge cost.
const DEAR: u128 = 4;

/// A trial, with what it leaves for the error estimate to work on.
pub struct Plain {
    pub secret: Secret,
    pub trial: Trial,
    pub output: Option<Vec<u64>>,
    kept: Kept,
}

impl Plain {
    /// A hash of all that a user's solver asked, heard and returned.
    pub fn digest(&self) -> u64 {
        let mut words = self.output.clone().unwrap_or_default();
        if let Kept::Batches(batches) = &self.kept {
            words.extend(
                batches
                    .iter()
                    .flat_map(|it| [it.point, it.queries, it.count]),
            );
        }
        digest(words)
    }
}

pub fn digest(words: Vec<u64>) -> u64 {
    hash(Vec::from_iter(words.into_iter().flat_map(u64::to_le_bytes))) as u64
}

enum Kept {
    Nothing,
    Transcript(estimate::Transcript),
    Batches(Vec<Batch>),
}

/// The trials of one cell.
pub struct Trials<'a> {
    job: &'a Job,
    solvers: &'a mut Solvers,
    scoring: Scoring,
    secrets: Seed,
    answers: Seed,
    further: Seed,
    /// Both are kept from trial to trial, since they take time to make.
    oracle: Option<Simulated>,
    scorer: Option<Rc<Scorer>>,
}

impl<'a> Trials<'a> {
    pub fn new(job: &'a Job, solvers: &'a mut Solvers) -> Self {
        Self {
            job,
            solvers,
            scoring: job.scoring(),
            secrets: job.cell.secret_seed(&job.settings),
            answers: job.cell.answer_seed(&job.settings),
            further: job.cell.companion_seed(&job.settings),
            oracle: None,
            scorer: None,
        }
    }

    pub fn secret(&self, number: u64) -> Result<Secret> {
        self.solvers.on_trial.iter().for_each(|tell| tell(number));
        self.draw(self.secrets.child(number))
    }

    pub fn run(&mut self, number: u64) -> Result<Plain> {
        let (secret, job) = (self.secret(number)?, self.job);
        let oracle = self.oracle(&secret, self.answers.child(number))?;
        let seed = || job.cell.solver_seed(&job.settings, number);
        let (outcome, (oracle, kept)) = match self.scoring {
            Scoring::Posterior if estimate::is_scored(number) => {
                let it = self
                    .solvers
                    .search(job, &seed, &secret, Recording::new(oracle))?;
                let (oracle, transcript) = it.oracle.into_parts();
                (it.outcome, (oracle, Kept::Transcript(transcript)))
            }
            // The paper's solvers would lose their quick comparisons, and draw other answers.
            Scoring::Tilted if !job.solver.is_some_and(|it| it.is_from_paper()) => {
                let it = self.solvers.search(
                    job,
                    &seed,
                    &secret,
                    Tilted::new(oracle, Tilt::default()),
                )?;
                let (oracle, batches) = it.oracle.into_parts();
                (it.outcome, (oracle, Kept::Batches(batches)))
            }
            _ => {
                let it = self.solvers.search(job, &seed, &secret, oracle)?;
                (it.outcome, (it.oracle, Kept::Nothing))
            }
        };
        self.oracle = Some(oracle);
        let (trial, output) = outcome?;
        Ok(Plain {
            secret,
            trial,
            output,
            kept,
        })
    }

    /// What the trial adds to the cell's error estimate.
    pub fn measure(&mut self, number: u64, plain: &mut Plain) -> Result<Option<Box<Evidence>>> {
        let kept = std::mem::replace(&mut plain.kept, Kept::Nothing);
        if matches!(kept, Kept::Nothing) && self.scoring != Scoring::Tilted {
            return Ok(None);
        }
        let (secret, trial, output) = (&plain.secret, &plain.trial, plain.output.take());
        let (mut evidence, has_failed) = (Evidence::default(), trial.ending != Ending::Solved);
        match kept {
            Kept::Transcript(transcript) => {
                let score = self.score(number, secret, &Finished { output, transcript })?;
                evidence.scores.add(ln(score));
            }
            Kept::Batches(batches) => {
                evidence.failures.plain = 1;
                if has_failed && let Some(proposal) = self.proposal()? {
                    evidence.failures.add(proposal.ln_ratio(secret, &batches));
                }
            }
            Kept::Nothing => {}
        }
        // Where trials fail by themselves, the count needs no help.
        let is_tilted = self.scoring == Scoring::Tilted && number != PILOT && !has_failed;
        if is_tilted
            && estimate::is_scored(number)
            && let Some(proposal) = self.proposal()?
        {
            for run in 0..TILTED_RUNS {
                let run = self.further_run(number, run, Some(proposal))?;
                evidence.failures.tilted += 1;
                evidence.breakdowns += u64::from(run.trial.is_none());
                let ln_ratio = || proposal.ln_ratio(&run.secret, &run.batches);
                if run
                    .trial
                    .as_ref()
                    .is_none_or(|it| it.ending != Ending::Solved)
                {
                    evidence.failures.add(ln_ratio());
                }
                if let Some(dear) = run
                    .trial
                    .as_ref()
                    .filter(|it| it.queries / DEAR > trial.queries)
                {
                    evidence.add_dear_run(dear.queries, exp(ln_ratio()));
                }
            }
        }
        Ok(Some(Box::new(evidence)))
    }

    fn score(&mut self, number: u64, secret: &Secret, search: &Finished) -> Result<f64> {
        let (job, point) = (self.job, &self.job.cell.point);
        let make_scorer = || Rc::new(Scorer::new(&point.problem, point.family()));
        let scorer = Rc::clone(self.scorer.get_or_insert_with(make_scorer));
        scorer.score(
            secret,
            search,
            self.further.child(number),
            |moved, answers| {
                let oracle = Recording::new(self.oracle(&moved, answers)?);
                let it = self.solvers.search(job, &|| 0, &moved, oracle)?;
                let (oracle, transcript) = it.oracle.into_parts();
                self.oracle = Some(oracle);
                Ok(Finished {
                    output: it.outcome?.1,
                    transcript,
                })
            },
        )
    }

    /// `None` if the cell's searches are too long to tilt.
    fn proposal(&mut self) -> Result<Option<&'a Proposal>> {
        let job = self.job;
        if job.proposal.get().is_none() {
            let pilots =
                (0..TILTED_RUNS).map(|run| Ok(self.further_run(PILOT, run, None)?.batches));
            let pilots = pilots.collect::<Result<Vec<_>>>()?;
            let (point, rounds) = (
                &job.cell.point,
                pilots.iter().map(Vec::len).max().unwrap_or(0),
            );
            let has_budget = point.budget.is_some() || job.round_limit < 4 * rounds as u64;
            job.proposal
                .get_or_init(|| Proposal::new(&point.problem, &pilots, has_budget).map(Box::new));
        }
        Ok(job.proposal.get().and_then(Option::as_deref))
    }

    /// A search for a secret of its own.
    fn further_run(
        &mut self,
        number: u64,
        run: u64,
        proposal: Option<&Proposal>,
    ) -> Result<FurtherRun> {
        let (seed, job) = (self.further.child(number).child(run), self.job);
        let secret = self.draw(seed.child(0))?;
        let tilt = proposal
            .map(|it| it.draw(&secret, seed.child(1)))
            .unwrap_or_default();
        let oracle = Tilted::new(self.oracle(&secret, seed.child(2))?, tilt);
        let solver_seed = || {
            job.cell
                .solver_seed(&job.settings, format!("{number}.{run}"))
        };
        let began = Instant::now();
        let Searched { oracle, outcome } =
            self.solvers.search(job, &solver_seed, &secret, oracle)?;
        let (oracle, batches) = oracle.into_parts();
        self.oracle = Some(oracle);
        // A crash on unlucky answers is a failure like any other. A hang would cost a whole
        // time-out each time, so that ends the solver's part as it does in a plain trial.
        let has_hung = matches!(&job.cell.series.method, Method::External(it) if began.elapsed() >= it.timeout);
        let trial = match outcome {
            Ok((trial, _)) => Some(trial),
            Err(fault) if has_hung || self.solvers.cancel.is_cancelled() => {
                return Err(fault.during("in one of its tilted runs"));
            }
            Err(_) => None,
        };
        Ok(FurtherRun {
            secret,
            batches,
            trial,
        })
    }

    fn draw(&self, seed: Seed) -> Result<Secret> {
        let point = &self.job.cell.point;
        Ok(match point.family() {
            Family::Custom(family) => {
                let values = Error::catching_panics(|| {
                    family
                        .values(&point.problem, seed)
                        .map_err(Error::of_function)
                });
                Secret::new(&point.problem, values?)?
            }
            family => family.draw(&point.problem, seed)?,
        })
    }

    fn oracle(&mut self, secret: &Secret, answers: Seed) -> Result<Simulated> {
        Ok(match self.oracle.take() {
            Some(mut oracle) => {
                oracle.restart(secret.clone(), answers)?;
                oracle
            }
            None => Simulated::new(&self.job.cell.point.problem, secret.clone(), answers)?
                .with_sampling(self.job.settings.sampling),
        })
    }
}

struct FurtherRun {
    secret: Secret,
    batches: Vec<Batch>,
    /// `None` if the solver broke down.
    trial: Option<Trial>,
}
