//! Runs single trials, whoever's solver it is.

use std::collections::HashMap;
use std::rc::Rc;

use ksearch_core::estimate::{Recording, Scorer, Search};
use ksearch_core::{Metered, Oracle, OracleError, Secret, Seed, Simulated, SolveError, Traced};

use super::plan::{Job, Plan};
use crate::cancel::Cancel;
use crate::cell::{Ending, Method, Program, Trial};
use crate::error::{Error, Result};
use crate::process::ExternalSolver;

/// The values that a search returned, or why it returned none.
type Found = Result<Vec<u64>, SolveError>;

/// One thread's external solvers, by label. Each serves many trials.
pub struct Solvers {
    /// Each with its command, which parameters may change from cell to cell.
    running: HashMap<String, (Vec<String>, ExternalSolver)>,
    cancel: Cancel,
}

impl Solvers {
    pub fn new(cancel: Cancel) -> Self {
        Self {
            running: HashMap::new(),
            cancel,
        }
    }

    /// An error is a fault, which is no part of the solver's score.
    fn search(
        &mut self,
        plan: &Plan,
        job: &Job,
        number: u64,
        oracle: &mut dyn Oracle,
    ) -> Result<Found> {
        let problem = &job.cell.point.problem;
        let seed = || job.cell.solver_seed(&plan.settings, number);
        match (&job.cell.series.method, job.solver) {
            (_, Some(solver)) => Ok(solver.solve_on(problem, job.cell.point.family(), oracle)),
            (Method::External(program), _) => {
                self.search_outside(plan, job, program, seed(), oracle)
            }
            (Method::Custom(solver), _) => {
                Ok((solver.search)(problem, oracle, seed()).map(|mut values| {
                    values.sort_unstable();
                    values
                }))
            }
            _ => Err(ksearch_core::Error::Untunable.into()),
        }
    }

    fn search_outside(
        &mut self,
        plan: &Plan,
        job: &Job,
        program: &Program,
        seed: u32,
        oracle: &mut dyn Oracle,
    ) -> Result<Found> {
        let label = &job.cell.series.label;
        let mut solver = match self.running.remove(label) {
            Some((command, running)) if command == program.command => running,
            _ => ExternalSolver::start(program, &plan.home, plan.program(label), &self.cancel)?,
        };
        let found = solver.solve(
            &job.cell.point.problem,
            seed,
            program.round_limit(&job.cell.point.problem),
            oracle,
        )?;
        // The protocol cannot call off a trial, so a solver that ran out of budget is restarted.
        if !matches!(found, Err(SolveError::Oracle(_))) {
            self.running
                .insert(label.clone(), (program.command.clone(), solver));
        }
        Ok(found)
    }
}

/// A trial, with what it adds to the cell's floor and error estimate.
pub struct Scored {
    pub trial: Trial,
    pub floor: f64,
    pub score: Option<f64>,
}

pub struct TracedTrial {
    pub secret: Secret,
    pub trial: Trial,
    pub output: Option<Vec<u64>>,
    pub samples: Vec<(u128, u64)>,
}

/// The trials of one cell.
pub struct Trials<'a> {
    plan: &'a Plan,
    job: &'a Job,
    secrets: Seed,
    answers: Seed,
    companions: Seed,
    /// Both are kept from trial to trial, since they take time to make.
    oracle: Option<Simulated>,
    scorer: Option<Rc<Scorer>>,
}

impl<'a> Trials<'a> {
    pub fn new(plan: &'a Plan, job: &'a Job) -> Self {
        Self {
            plan,
            job,
            secrets: job.cell.secret_seed(&plan.settings),
            answers: job.cell.answer_seed(&plan.settings),
            companions: job.cell.companion_seed(&plan.settings),
            oracle: None,
            scorer: None,
        }
    }

    pub fn run(&mut self, number: u64, solvers: &mut Solvers) -> Result<Scored> {
        let point = &self.job.cell.point;
        let secret = point
            .family()
            .draw(&point.problem, self.secrets.child(number))?;
        let floor = ksearch_core::floor::instance(&point.problem, &secret).unwrap_or(0.0);
        let answers = self.answers.child(number);
        if !self.job.scores(number) {
            let (plan, job) = (self.plan, self.job);
            let oracle = self.oracle(secret.clone(), answers)?;
            let (trial, _) = judge(plan, job, number, &secret, oracle, solvers)?;
            return Ok(Scored {
                trial,
                floor,
                score: None,
            });
        }
        let make_scorer = || Rc::new(Scorer::new(&point.problem, point.family()));
        let scorer = Rc::clone(self.scorer.get_or_insert_with(make_scorer));
        let (trial, search) = self.recorded(number, secret.clone(), answers, solvers)?;
        // Its companions would run on just as long.
        if trial.ending == Ending::Endless {
            return Ok(Scored {
                trial,
                floor,
                score: Some(1.0),
            });
        }
        let score = scorer.score(
            &secret,
            &search,
            self.companions.child(number),
            |moved, answers| {
                self.recorded(number, moved, answers, solvers)
                    .map(|(_, search)| search)
            },
        )?;
        Ok(Scored {
            trial,
            floor,
            score: Some(score),
        })
    }

    /// Runs trial `number` as [`Trials::run`] does, and notes the points that it asks.
    pub fn trace(&mut self, number: u64, solvers: &mut Solvers) -> Result<TracedTrial> {
        let (plan, job, point) = (self.plan, self.job, &self.job.cell.point);
        let secret = point
            .family()
            .draw(&point.problem, self.secrets.child(number))?;
        let mut oracle = Traced::new(self.oracle(secret.clone(), self.answers.child(number))?);
        // A recorded trial counts where another compares, which draws other answers.
        let (trial, output) = if job.scores(number) {
            judge(
                plan,
                job,
                number,
                &secret,
                Recording::new(&mut oracle),
                solvers,
            )?
        } else {
            judge(plan, job, number, &secret, &mut oracle, solvers)?
        };
        Ok(TracedTrial {
            samples: oracle.samples(),
            secret,
            trial,
            output,
        })
    }

    fn recorded(
        &mut self,
        number: u64,
        secret: Secret,
        answers: Seed,
        solvers: &mut Solvers,
    ) -> Result<(Trial, Search)> {
        let (plan, job) = (self.plan, self.job);
        let mut oracle = Recording::new(self.oracle(secret.clone(), answers)?);
        let (trial, output) = judge(plan, job, number, &secret, &mut oracle, solvers)?;
        Ok((
            trial,
            Search {
                output,
                transcript: oracle.into_transcript(),
            },
        ))
    }

    fn oracle(&mut self, secret: Secret, answers: Seed) -> Result<&mut Simulated> {
        Ok(match &mut self.oracle {
            Some(oracle) => {
                oracle.restart(secret, answers)?;
                oracle
            }
            unmade => {
                let oracle = Simulated::new(&self.job.cell.point.problem, secret, answers)?;
                unmade.insert(oracle.with_sampling(self.plan.settings.sampling))
            }
        })
    }
}

/// Runs one search within the cell's budget. Returns it with its output, if it had one.
fn judge(
    plan: &Plan,
    job: &Job,
    number: u64,
    secret: &Secret,
    oracle: impl Oracle,
    solvers: &mut Solvers,
) -> Result<(Trial, Option<Vec<u64>>)> {
    let budget = job.cell.point.budget.map_or(u128::MAX, u128::from);
    let mut metered = Metered::new(oracle).with_budget(budget);
    let found = solvers.search(plan, job, number, &mut metered)?;
    let is_at_round_limit = matches!(&job.cell.series.method, Method::External(program) if metered.rounds() >= program.round_limit(&job.cell.point.problem));
    let is_right = |values: &[u64]| match job.solver {
        Some(solver) => solver.is_right(secret, values),
        None => values == secret.values(),
    };
    let (ending, returned) = match &found {
        Ok(values) if is_right(values) => (Ending::Solved, Vec::new()),
        Ok(values) => (
            Ending::Wrong,
            values
                .iter()
                .copied()
                .take(secret.values().len() + 1)
                .collect(),
        ),
        Err(SolveError::NoAnswer) => (Ending::NoAnswer, Vec::new()),
        Err(SolveError::Oracle(OracleError::OverBudget)) if is_at_round_limit => {
            (Ending::Endless, Vec::new())
        }
        Err(SolveError::Oracle(OracleError::OverBudget)) => (Ending::OverBudget, Vec::new()),
        Err(fault) => return Err(Error::Program(fault.to_string())),
    };
    let trial = Trial {
        ending,
        queries: metered.queries(),
        rounds: metered.rounds(),
        returned,
    };
    Ok((trial, found.ok()))
}
