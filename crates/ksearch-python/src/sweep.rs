//! A sweep with its Python functions, and the ways to run it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use ksearch::internal::front::merge_noting;
use ksearch::internal::jobs::Server;
use ksearch::{Event, Replay, Run};
use pyo3::prelude::*;

use crate::convert::{Told, all_told, exception, json, noting, refusal, told};
use crate::functions::Calls;
use crate::results::{Figure, Results};

type Functions = HashMap<String, Py<PyAny>>;

/// It serves one run or one replay, since a cancellation is final.
#[pyclass(frozen)]
pub struct Sweep {
    sweep: Option<ksearch::Sweep>,
    calls: Arc<Calls>,
    /// In a job, once it has had a task.
    server: Mutex<Option<Server>>,
}

#[derive(FromPyObject)]
pub struct Settings {
    folder: Option<PathBuf>,
    adopted: Vec<PathBuf>,
    threads: Option<usize>,
    on_this_thread: bool,
    fresh: bool,
    shard: Option<(u32, u32)>,
    allow_external: bool,
    /// How many there are, and the object that hands them tasks.
    jobs: Option<(usize, Py<PyAny>)>,
}

#[derive(FromPyObject)]
pub struct Choice {
    row: usize,
    trial: u64,
    failed: bool,
    transcript: Option<PathBuf>,
    keep_batches: bool,
    allow_external: bool,
}

#[derive(IntoPyObject)]
pub struct Replayed {
    json: String,
    text: String,
    figure: Figure,
    batches: Vec<(u64, u64, Option<u64>, u64)>,
    notes: Vec<Told>,
}

impl Sweep {
    fn with(sweep: Option<ksearch::Sweep>, calls: Arc<Calls>) -> Self {
        Self {
            sweep,
            calls,
            server: Mutex::default(),
        }
    }

    fn sweep(&self) -> PyResult<&ksearch::Sweep> {
        self.sweep.as_ref().ok_or_else(|| refusal("no sweep"))
    }

    fn tell(&self, news: &Py<PyAny>, event: Event) {
        Python::attach(|py| {
            let sent = match event {
                Event::Noted(note) => news.call_method1(py, "note", (told(&note),)),
                Event::Progress {
                    stage,
                    share,
                    detail,
                    ..
                } => news.call_method1(py, "progress", (stage, share, detail)),
                _ => return,
            };
            if let Err(raised) = sent {
                self.calls.stop_for(raised);
            }
        });
    }
}

#[pymethods]
impl Sweep {
    /// For a replay that reads the sweep of its result folder.
    #[staticmethod]
    fn stored() -> Self {
        Self::with(None, Arc::default())
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        let sweep = ksearch::Sweep::read(path).map_err(exception)?;
        Ok(Self::with(Some(sweep), Arc::default()))
    }

    #[staticmethod]
    fn of(json: &str, solvers: Functions, families: Functions) -> PyResult<Self> {
        let settings: serde_json::Value = serde_json::from_str(json).map_err(refusal)?;
        let (mut sweep, calls) = (ksearch::Sweep::of(&settings), Arc::<Calls>::default());
        for (name, family) in families {
            let calls = Arc::clone(&calls);
            sweep = sweep.and_then(|it| {
                it.with_family_function(&name, move |problem, seed, parameters| {
                    calls.draw(&family, problem, seed, parameters)
                })
            });
        }
        for (name, solver) in solvers {
            let calls = Arc::clone(&calls);
            let search = move |attempt| calls.search(&solver, attempt);
            sweep = sweep.and_then(|it| it.with_function(&name, search));
        }
        Ok(Self::with(Some(sweep.map_err(exception)?), calls))
    }

    fn notes(&self) -> PyResult<Vec<Told>> {
        Ok(all_told(self.sweep()?.typed_notes()))
    }

    fn cancel(&self) {
        self.calls.cancel.cancel();
    }

    fn is_cancelled(&self) -> bool {
        self.calls.cancel.is_cancelled()
    }

    fn take_solver_exception(&self) -> Option<PyErr> {
        self.calls.take_solver_exception()
    }

    /// An interrupted run has both results and an exception.
    fn execute(
        &self,
        py: Python<'_>,
        settings: Settings,
        news: Py<PyAny>,
    ) -> PyResult<(Option<Results>, Option<PyErr>)> {
        let sweep = self.sweep()?;
        let mut run = match &settings.folder {
            Some(folder) => Run::new(sweep, folder),
            None => Run::in_memory(sweep),
        };
        run = settings.adopted.iter().fold(run, Run::adopting);
        run = settings.threads.into_iter().fold(run, Run::threads);
        run = run
            .on_this_thread(settings.on_this_thread)
            .fresh(settings.fresh)
            .allow_external(settings.allow_external)
            .cancel_on(&self.calls.cancel);
        if let Some((index, count)) = settings.shard {
            run = run.in_shard(index, count).map_err(exception)?;
        }
        if let Some((count, jobs)) = settings.jobs {
            let calls = Arc::clone(&self.calls);
            run = run.delegating(count, move |task| calls.delegate(&jobs, task));
        }
        Ok(
            match py.detach(|| run.execute_noting(|event| self.tell(&news, event))) {
                Ok(results) => (Some(Results(results)), self.calls.verdict(py, None)),
                Err(error) => (None, self.calls.verdict(py, Some(error))),
            },
        )
    }

    /// Without a sweep of its own, it reads that of the shards.
    fn merge(
        &self,
        py: Python<'_>,
        shards: Vec<PathBuf>,
        out: PathBuf,
        news: Py<PyAny>,
    ) -> PyResult<Results> {
        let tell = |event| self.tell(&news, event);
        let merged = py
            .detach(|| merge_noting(&shards, &out, self.sweep.as_ref(), Default::default(), tell));
        let (results, error) =
            merged.map_or_else(|error| (None, Some(error)), |it| (Some(Results(it)), None));
        match self.calls.verdict(py, error) {
            Some(raised) => Err(raised),
            None => results.ok_or_else(|| refusal("the merge was stopped")),
        }
    }

    /// Runs a task in a job. The reply has the finished trials, also beside an exception.
    fn serve(
        &self,
        py: Python<'_>,
        task: &str,
        allow_external: bool,
        on_trial: Py<PyAny>,
    ) -> PyResult<(String, Option<PyErr>)> {
        let mut slot = self.server.lock().unwrap_or_else(PoisonError::into_inner);
        let server = match &mut *slot {
            Some(server) => server,
            empty => empty.insert(
                Server::new(
                    self.sweep()?,
                    allow_external,
                    &self.calls.cancel,
                    move |number| drop(Python::attach(|py| on_trial.call1(py, (number,)))),
                )
                .map_err(exception)?,
            ),
        };
        let (reply, outcome) = py.detach(|| server.serve(task));
        Ok((reply, self.calls.verdict(py, outcome.err())))
    }

    fn replay(&self, py: Python<'_>, results: &Results, choice: Choice) -> PyResult<Replayed> {
        let mut replay = Replay::new(&results.0, choice.row)
            .trial(choice.trial)
            .failed(choice.failed)
            .keep_batches(choice.keep_batches)
            .allow_external(choice.allow_external)
            .cancel_on(&self.calls.cancel);
        replay = self.sweep.iter().fold(replay, Replay::sweep);
        replay = choice.transcript.iter().fold(replay, Replay::transcript);
        let (outcome, notes) =
            py.detach(|| noting(|note| replay.execute_noting(Default::default(), note)));
        let trial = outcome.map_err(|error| {
            let raised = self.calls.verdict(py, Some(error));
            raised.unwrap_or_else(|| refusal("the replay was stopped"))
        })?;
        let batches = trial.batches.iter();
        Ok(Replayed {
            json: json(&trial)?,
            text: trial.to_string(),
            batches: batches
                .map(|it| (it.point, it.queries, it.count, it.level))
                .collect(),
            figure: Figure(trial.figure),
            notes,
        })
    }
}
