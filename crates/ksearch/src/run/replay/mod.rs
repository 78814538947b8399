//! Runs one stored trial again, with the same secret and the same answers.

mod report;

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use self::report::Diagnosis;
pub use self::report::Replayed;
use super::job::{Job, Role};
use super::observer::{Observer, Stretch};
use super::plan::{self, Plan};
use super::search::{Environment, Solvers};
use super::trial::{Plain, Trials};
use crate::cancel::Cancel;
use crate::cell::{Cell, Dimension, Ending, Method, describe_problem};
use crate::error::{Error, IoContext, Result};
use crate::figure::{SearchPicture, TrialPicture, Visit, typeset};
use crate::note::{Notes, Spelling, as_lines};
use crate::process;
use crate::results::Results;
use crate::store::folder::{HOME, PREVIOUS, SWEEP};
use crate::store::manifest::Manifest;
use crate::summary::Col;
use crate::summary::{Row, SolverKind};
use crate::sweep::Sweep;
use crate::text::counted;

const TRANSCRIPT_HEADER: &str = "point,queries,count,level\n";

/// A trial of a result, about to be run again on the calling thread.
///
/// ```
/// use ksearch::{Replay, Run, Sweep};
///
/// let sweep = Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'bayes' }")?;
/// let results = Run::in_memory(&sweep).execute(|_| {})?;
/// let trial = Replay::new(&results, 1).trial(8).sweep(&sweep).keep_batches(true).execute(|_| {})?;
/// assert_eq!(trial.batches.len() as u64, trial.rounds);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing runs until `execute` is called"]
pub struct Replay<'r> {
    results: &'r Results,
    row: usize,
    trial: u64,
    seeks_failure: bool,
    sweep: Option<&'r Sweep>,
    allows_external: bool,
    cancel: Cancel,
    transcript: Option<PathBuf>,
    keeps_batches: bool,
    spelling: Spelling,
}

fn refuse<T>(message: String) -> Result<T> {
    Err(Error::Input(message))
}

impl<'r> Replay<'r> {
    /// Trial 0 of this row, counted from 1.
    pub fn new(results: &'r Results, row: usize) -> Self {
        Self {
            results,
            row,
            trial: 0,
            seeks_failure: false,
            sweep: None,
            allows_external: false,
            cancel: Cancel::new(),
            transcript: None,
            keeps_batches: false,
            spelling: Spelling::Arguments,
        }
    }

    /// Sets the trial, counted from 0.
    pub fn trial(self, trial: u64) -> Self {
        Self { trial, ..self }
    }

    /// Whether to take the first trial from that one on that failed.
    pub fn failed(self, seeks_failure: bool) -> Self {
        Self {
            seeks_failure,
            ..self
        }
    }

    /// Gives the sweep that was run, which results with no folder or with functions need.
    pub fn sweep(self, sweep: &'r Sweep) -> Self {
        Self {
            sweep: Some(sweep),
            ..self
        }
    }

    /// As [`Run::allow_external`](crate::Run::allow_external). The solver keeps our standard error.
    pub fn allow_external(self, allows_external: bool) -> Self {
        Self {
            allows_external,
            ..self
        }
    }

    /// Makes it end with an error once `cancel` is cancelled.
    pub fn cancel_on(self, cancel: &Cancel) -> Self {
        Self {
            cancel: cancel.clone(),
            ..self
        }
    }

    /// Writes each batch to a CSV file as it comes. Only an earlier transcript is replaced.
    pub fn transcript(self, path: impl AsRef<Path>) -> Self {
        Self {
            transcript: Some(path.as_ref().to_owned()),
            ..self
        }
    }

    /// Whether to keep each batch in [`Replayed::batches`].
    pub fn keep_batches(self, keeps_batches: bool) -> Self {
        Self {
            keeps_batches,
            ..self
        }
    }

    /// Runs the trial. `on_note` receives any remarks.
    ///
    /// # Errors
    /// If there is no such trial, the sweep does not give its cell, or the solver breaks down.
    pub fn execute(self, on_note: impl Fn(String)) -> Result<Replayed> {
        self.execute_noting(Spelling::Arguments, &as_lines(&on_note))
    }

    /// The same, where each note keeps its kind. Not promised.
    #[doc(hidden)]
    pub fn execute_noting(mut self, spelling: Spelling, notes: Notes) -> Result<Replayed> {
        self.spelling = spelling;
        let folder = self.results.folder.as_deref();
        let manifest = folder
            .map(Manifest::read)
            .transpose()?
            .flatten()
            .unwrap_or_default();
        let row = self.stored_row(&manifest)?;
        let (job, environment) = &self.job(row, &manifest, notes)?;
        let mut solvers = Solvers::new(environment.clone().into(), self.cancel.clone());
        let run = |number, solvers: &mut Solvers| {
            let plain = Trials::new(job, solvers).run(number);
            plain.map_err(|error| error.during(job.describe_trial(number)))
        };
        let number = match row.of(Col::FirstFailedTrial) {
            _ if !self.seeks_failure => self.trial,
            Some(first) if first >= self.trial as f64 => first as u64,
            _ => {
                let has_failed =
                    |number| Ok(run(number, &mut solvers)?.trial.ending != Ending::Solved);
                self.first_failure(row, has_failed)?
            }
        };
        let secret = Trials::new(job, &mut solvers).secret(number)?;
        let mut observer = Box::new(Observer::new(&row.problem, secret));
        observer.transcript = self
            .transcript
            .as_deref()
            .map(begin_transcript)
            .transpose()?;
        observer.batches = self.keeps_batches.then(Vec::new);
        solvers.observer = Some(observer);
        let plain = run(number, &mut solvers)?;
        let mut observer = solvers
            .observer
            .take()
            .ok_or(Error::Program("it was stopped".to_owned()))?;
        if let Some((file, path)) = observer.transcript.as_mut().zip(self.transcript.as_deref()) {
            file.flush().or_cannot("write", path)?;
        }
        if self.seeks_failure && plain.trial.ending == Ending::Solved {
            notes(remark!(
                "trial {number} failed in the run, and is solved now"
            ));
        }
        Ok(self.describe(row, job, number, plain, *observer))
    }

    fn first_failure(
        &self,
        row: &Row,
        mut has_failed: impl FnMut(u64) -> Result<bool>,
    ) -> Result<u64> {
        for number in (self.trial..row.trials).take_while(|_| row.failures > 0) {
            if has_failed(number)? {
                return Ok(number);
            }
        }
        let remedy = match row.failures {
            0 => "raise `trials` or δ, or try the family `edges`",
            _ => "its failures come earlier, or the solver has been edited and now solves them",
        };
        refuse(format!(
            "row {} has no failed trial from number {} on; {remedy}",
            self.row, self.trial
        ))
    }

    fn stored_row(&self, manifest: &Manifest) -> Result<&'r Row> {
        let rows = &self.results.rows;
        let Some(row) = self.row.checked_sub(1).and_then(|place| rows.get(place)) else {
            return refuse(format!(
                "there is no row {}; use {} 1 to {}",
                self.row,
                self.spelling.of("row"),
                rows.len()
            ));
        };
        if manifest.shard.is_some() {
            return refuse(
                "this folder is one shard; merge the shards, and replay the result".to_owned(),
            );
        }
        if self.trial >= row.trials {
            let trials = counted(row.trials, "trial");
            return refuse(format!(
                "row {} has {trials}; use {} 0 to {}",
                self.row,
                self.spelling.of("trial"),
                row.trials - 1
            ));
        }
        if !row.outdated_parts(&manifest.revisions, false).is_empty() {
            return refuse("another revision of ksearch made these trials, so this one would draw other answers; run the sweep again first".to_owned());
        }
        if row.kind == SolverKind::Function && self.sweep.is_none() {
            return refuse(format!(
                "\"{}\" is part of the program that added it, so only that can run it{}",
                row.solver,
                self.give_sweep()
            ));
        }
        Ok(row)
    }

    fn give_sweep(&self) -> &'static str {
        match self.spelling {
            Spelling::Arguments if self.sweep.is_none() => {
                "; give the replay that program's sweep, as `sweep=` in Python or `.sweep()` in Rust"
            }
            _ => "",
        }
    }

    /// The job of the row, and what it takes to run that.
    fn job(&self, row: &Row, manifest: &Manifest, notes: Notes) -> Result<(Job, Environment)> {
        let (stored, folder) = (std::cell::OnceCell::new(), self.results.folder.as_deref());
        let sweep = match (self.sweep, folder) {
            (Some(sweep), _) => sweep,
            (None, Some(folder)) => {
                let sweep = Sweep::read(folder.join(SWEEP))?;
                stored.get_or_init(|| sweep)
            }
            (None, None) => {
                return refuse(
                    "these results have no folder, so give the replay their sweep".to_owned(),
                );
            }
        };
        let Plan {
            jobs,
            mut environment,
            ..
        } = Plan::new(sweep, None, Default::default());
        let is_same_seed = row
            .of(Col::Seed)
            .is_none_or(|seed| (seed - sweep.settings.seed as f64).abs() <= 1e-14 * seed);
        let Some(job) = jobs
            .iter()
            .find(|job| is_same_seed && is_cell_of(&job.cell, row))
        else {
            return refuse(format!(
                "the folder's {SWEEP} does not give {}; undo any edit to it, or run it again",
                row.place()
            ));
        };
        let job = with_constants_of(row, job)?;
        let (label, series) = (row.solver(), job.cell.series.clone());
        let has_functions = sweep.ensure_functions([&job.cell].into_iter(), true);
        has_functions.or_else(|cause| refuse(format!("{cause}{}", self.give_sweep())))?;
        if let Method::External(program) = &series.method {
            plan::refuse_unless_allowed(label, program, self.allows_external, self.spelling)?;
            let homes = folder
                .map(homes)
                .unwrap_or_default()
                .into_iter()
                .chain([environment.home.clone()]);
            let found: Vec<_> = homes
                .filter_map(|home| Some((process::fingerprint(program, &home).ok()?, home)))
                .collect();
            let unchanged = found
                .iter()
                .find(|it| manifest.programs.get(label) == Some(&it.0));
            let Some((fingerprint, home)) = unchanged.or(found.first()).cloned() else {
                return refuse(format!(
                    "the files of the solver \"{label}\" are not where it ran; run this command in the folder that has them"
                ));
            };
            if unchanged.is_none() && folder.is_some() {
                notes(remark!(
                    "the files of \"{label}\" have changed since the run. It meets the same secret, and the same answers for as long as it asks the same"
                ));
            }
            environment.programs.insert(label.to_owned(), fingerprint);
            environment.home = home;
        }
        Ok((job, environment))
    }

    fn describe(
        &self,
        row: &Row,
        job: &Job,
        number: u64,
        plain: Plain,
        mut observer: Observer,
    ) -> Replayed {
        let Plain {
            secret,
            trial,
            output,
            ..
        } = plain;
        let mut expected = secret.values().to_vec();
        if job
            .solver
            .is_some_and(|solver| !solver.finds_whole_secret())
        {
            expected.dedup();
            expected.retain(|&value| value > 1);
        }
        let diagnosis = match trial.ending {
            Ending::Solved => Diagnosis::default(),
            _ => Diagnosis::new(&expected, output.as_deref(), observer.unlikely()),
        };
        let answers = |it: &Stretch| Visit {
            query: it.first_query,
            point: it.point,
            share: it.count.map(|count| count as f64 / it.queries as f64),
            rate: row.problem.answer_rate(it.level),
        };
        let picture = TrialPicture {
            search: SearchPicture {
                solver: &row.solver,
                built_in: row.kind.solver(),
                setting: &format!(
                    "{}, {}",
                    row.instance,
                    typeset(&describe_problem(&row.problem))
                ),
                samples: &observer.trace.samples(),
                queries: trial.queries,
                first_point: 1.0,
                values: secret.values(),
                are_hidden_values: true,
            },
            failure: match trial.ending {
                Ending::Solved => None,
                Ending::Wrong => Some("a wrong answer"),
                Ending::NoAnswer => Some("no answer"),
                Ending::OverBudget => Some("over its budget"),
                Ending::Endless => Some("too many rounds"),
            },
            wrong_values: diagnosis
                .wrong_elements
                .iter()
                .filter_map(|it| it.returned)
                .collect(),
            answers: observer
                .visits
                .iter()
                .filter(|it| it.queries > 0)
                .map(answers)
                .collect(),
            least_likely: diagnosis.culprit().map(answers),
        };
        Replayed {
            figure: picture.figure(self.results.presentation.style.clone()),
            place: row.place(),
            secret: secret.values().to_vec(),
            values: output,
            queries: trial.queries,
            rounds: trial.rounds,
            outcome: trial.ending.name(),
            trial: number,
            batches: observer.batches.unwrap_or_default(),
            diagnosis,
        }
    }
}

fn begin_transcript(path: &Path) -> Result<BufWriter<File>> {
    let mut start = String::new();
    if path.is_file() {
        let length = TRANSCRIPT_HEADER.len() as u64;
        let read = File::open(path).and_then(|file| file.take(length).read_to_string(&mut start));
        if read.is_err() || !(start.is_empty() || start == TRANSCRIPT_HEADER) {
            return refuse(format!(
                "{} is not a transcript, so it is left alone; choose another name",
                path.display()
            ));
        }
    }
    let mut file = BufWriter::new(File::create(path).or_cannot("write", path)?);
    file.write_all(TRANSCRIPT_HEADER.as_bytes())
        .or_cannot("write", path)?;
    Ok(file)
}

fn is_cell_of(cell: &Cell, row: &Row) -> bool {
    let point = &cell.point;
    let is_same = |dimension: Dimension| {
        row.dimension(dimension)
            == match dimension {
                Dimension::Instance => point.instance.name.to_string(),
                Dimension::Secret => point.instance.secret_text().unwrap_or_default(),
                Dimension::Axis(axis) => axis.shown_to(row.digits, &point.problem, point.budget),
            }
    };
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-13 * a;
    // Format 1 has no definitions.
    let definition = point
        .instance
        .fingerprint()
        .filter(|_| !row.definition.is_empty());
    cell.series.label == row.solver
        && definition.is_none_or(|it| it == row.definition)
        && is_near(point.problem.delta(), row.problem.delta())
        && is_near(point.problem.gamma(), row.problem.gamma())
        && Dimension::all().into_iter().all(is_same)
}

/// Where an external solver may be: where it ran, here, or in the result folder.
fn homes(folder: &Path) -> Vec<PathBuf> {
    // A result that is set aside has no state of its own.
    let is_previous = folder.ends_with(PREVIOUS);
    let stored = std::fs::read(folder.join(if is_previous { ".." } else { "" }).join(HOME))
        .ok()
        .map(|bytes| OsString::from_vec(bytes).into());
    let others = [std::env::current_dir(), std::path::absolute(folder)];
    stored
        .into_iter()
        .chain(others.into_iter().flatten())
        .collect()
}

/// Takes tuned constants from the row, and checks that any others are the row's.
fn with_constants_of(row: &Row, declared: &Job) -> Result<Job> {
    let names = declared.cell.series.tuned_names().into_iter();
    let Some(values) = names
        .map(|name| row.number(name))
        .collect::<Option<Vec<f64>>>()
    else {
        return refuse(format!(
            "the row lacks a value that the folder's {SWEEP} tunes; undo the edit, or run it again"
        ));
    };
    let job = declared.varied(Role::Row, &values)?;
    let constants = job.cell.series.method.constants();
    let differs = |&(name, value): &(&str, f64)| {
        row.number(name)
            .is_some_and(|stored| (stored - value).abs() > 1e-13 * value.abs())
    };
    match constants.into_iter().find(differs) {
        Some((name, _)) => Err(Error::Input(format!(
            "`{name}` in the folder's {SWEEP} is not the one that ran; undo the edit, or run it again"
        ))),
        None => Ok(job),
    }
}
