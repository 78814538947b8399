//! Runs one stored trial again, with the same secret and the same answers.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use ksearch_core::{Solver, Walk};
use serde::Serialize;

use super::plan::{self, Job, Plan};
use super::trial::{Solvers, Trials};
use crate::cancel::Cancel;
use crate::cell::{Cell, Dimension, Method, Revisions, describe_problem};
use crate::error::{Error, Notes, Result};
use crate::figure::{Figure, SearchPicture};
use crate::process;
use crate::results::Results;
use crate::store::folder::{HOME, SWEEP};
use crate::store::manifest::Manifest;
use crate::summary::Row;
use crate::sweep::Sweep;
use crate::text::counted;

/// Which trial to run again.
pub struct ReplayRequest<'a> {
    pub folder: &'a Path,
    /// Counted from 1.
    pub row: usize,
    pub trial: u64,
    pub allows_external: bool,
    pub cancel: Cancel,
}

#[derive(Serialize)]
pub struct Replay {
    pub secret: Vec<u64>,
    /// `None` if the solver returned nothing.
    pub values: Option<Vec<u64>>,
    pub queries: u128,
    pub rounds: u64,
    pub outcome: &'static str,
    #[serde(skip)]
    pub place: String,
    #[serde(skip)]
    pub figure: Figure,
}

pub fn replay(request: &ReplayRequest, notes: Notes) -> Result<Replay> {
    let results = Results::open(request.folder)?;
    results.notes().iter().cloned().for_each(notes);
    let manifest = Manifest::read(request.folder)?.unwrap_or_default();
    let row = stored_row(&results, request, &manifest)?;
    let mut sweep = Sweep::read(request.folder.join(SWEEP))?;
    sweep.cells.retain(|cell| is_cell_of(cell, row));
    let is_same_seed = row
        .number("seed")
        .is_none_or(|seed| (seed - sweep.settings.seed as f64).abs() <= 1e-14 * seed);
    if sweep.cells.is_empty() || !is_same_seed {
        return Err(Error::Input(format!(
            "the folder's {SWEEP} does not give {}; undo any edit to it, or run it again",
            row.place()
        )));
    }
    let mut plan = Plan::new(&sweep, None, Default::default());
    let label = &plan.jobs[0].cell.series.label;
    if let Method::External(program) = &plan.jobs[0].cell.series.method {
        plan::refuse_unless_allowed(label, program, request.allows_external)?;
        let is_unchanged = |home: &PathBuf| {
            process::fingerprint(program, home)
                .is_ok_and(|it| manifest.programs.values().any(|stored| *stored == it))
        };
        let Some(home) = homes(request.folder).into_iter().find(is_unchanged) else {
            return Err(Error::Input(format!(
                "the files of the solver \"{label}\" have changed, or are not where it ran; restore them, or run this command in the folder that has them"
            )));
        };
        plan.programs
            .insert(label.clone(), process::fingerprint(program, &home)?);
        plan.home = home;
    }
    adopt_constants(&mut plan.jobs[0], row)?;

    let job = &plan.jobs[0];
    let traced =
        Trials::new(&plan, job).trace(request.trial, &mut Solvers::new(request.cancel.clone()))?;
    let picture = SearchPicture {
        solver: &row.solver,
        kind: &row.kind,
        setting: &format!("{}, {}", row.instance, describe_problem(&row.problem)),
        samples: &traced.samples,
        queries: traced.trial.queries,
        first_point: 1.0,
        values: traced.secret.values(),
        are_hidden_values: true,
    };
    Ok(Replay {
        figure: picture.figure(sweep.presentation.style.clone()),
        place: row.place(),
        secret: traced.secret.values().to_vec(),
        values: traced.output,
        queries: traced.trial.queries,
        rounds: traced.trial.rounds,
        outcome: traced.trial.ending.name(),
    })
}

fn stored_row<'r>(
    results: &'r Results,
    request: &ReplayRequest,
    manifest: &Manifest,
) -> Result<&'r Row> {
    let refuse = |message: String| Err(Error::Input(message));
    let Some(row) = request
        .row
        .checked_sub(1)
        .and_then(|place| results.rows.get(place))
    else {
        return refuse(format!(
            "there is no row {}; use --row 1 to {}",
            request.row,
            results.rows.len()
        ));
    };
    if manifest.shard.is_some() {
        return refuse(
            "this folder is one shard; merge the shards, and replay the result".to_owned(),
        );
    }
    if request.trial >= row.trials {
        return refuse(format!(
            "row {} has {}; use --trial 0 to {}",
            request.row,
            counted(row.trials, "trial"),
            row.trials - 1
        ));
    }
    if !manifest
        .revisions
        .changed_in(&Revisions::current())
        .is_empty()
    {
        return refuse("another revision of ksearch made these trials, so this one would draw other answers; run the sweep again first".to_owned());
    }
    if row.kind == "custom" {
        return refuse(format!(
            "\"{}\" is part of the program that added it, so only that can run it",
            row.solver
        ));
    }
    Ok(row)
}

fn is_cell_of(cell: &Cell, row: &Row) -> bool {
    let point = &cell.point;
    let is_same = |dimension: Dimension| {
        row.dimension(dimension)
            == match dimension {
                Dimension::Instance => point.instance.name.clone(),
                Dimension::Secret => point.instance.secret_text().unwrap_or_default(),
                Dimension::Axis(axis) => axis.shown(&point.problem, point.budget),
            }
    };
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-13 * a;
    cell.series.label == row.solver
        && is_near(point.problem.delta(), row.problem.delta())
        && is_near(point.problem.gamma(), row.problem.gamma())
        && Dimension::all().into_iter().all(is_same)
}

/// Where an external solver may be: where it ran, here, or in the result folder.
fn homes(folder: &Path) -> Vec<PathBuf> {
    let stored = std::fs::read(folder.join(HOME))
        .ok()
        .map(|bytes| OsString::from_vec(bytes).into());
    let others = [std::env::current_dir(), std::path::absolute(folder)];
    stored
        .into_iter()
        .chain(others.into_iter().flatten())
        .collect()
}

/// Takes tuned constants from the row, and checks that any others are the row's.
fn adopt_constants(job: &mut Job, row: &Row) -> Result<()> {
    if job.awaits_tuning() {
        let [check, split, steps] =
            ["check", "split", "steps"].map(|name| row.number(name).unwrap_or(f64::NAN));
        job.solver = Some(Solver::Walk(Walk::new(check, split, steps)?));
    }
    let constants = job.cell.series.method.constants(job.solver);
    let differs = |&(name, value): &(&str, f64)| {
        row.number(name)
            .is_some_and(|stored| (stored - value).abs() > 1e-13 * value.abs())
    };
    match constants.into_iter().find(differs) {
        Some((name, _)) => Err(Error::Input(format!(
            "`{name}` in the folder's {SWEEP} is not the one that ran; undo the edit, or run it again"
        ))),
        None => Ok(()),
    }
}
