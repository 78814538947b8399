//! Joins the shards of a sweep into the result that one run would have given.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;

use super::event::{Event, Events};
use super::output::is_same_file;
use super::plan::Plan;
use super::session::Session;
use super::state::CellState;
use crate::cell::Revisions;
use crate::error::{Error, Result};
use crate::note::Spelling;
use crate::results::Results;
use crate::store::folder::SWEEP;
use crate::store::manifest::{Manifest, Shard, Status};
use crate::sweep::Sweep;
use crate::text::grouped_by;
use crate::threads::every_core;

/// Missing shards past this many are counted and not named.
const NAMED_SHARDS: usize = 20;

struct Part<'a> {
    folder: &'a Path,
    manifest: Manifest,
    shard: Shard,
}

impl<'a> Part<'a> {
    fn read(folder: &'a Path) -> Result<Self> {
        let name = folder.display();
        let Some(manifest) = Manifest::read(folder)? else {
            return Err(Error::Input(format!(
                "{name} is not a result folder; give the folders that the shards wrote, as in results/demo/shards/*"
            )));
        };
        let Some(shard) = manifest.shard else {
            return Err(Error::Input(format!(
                "{name} holds a whole run and not a shard; leave it out"
            )));
        };
        Ok(Self {
            folder,
            manifest,
            shard,
        })
    }
}

/// Joins the folders that the [shards](crate::Run::shard) of a sweep wrote, in any order, into the
/// result that one run would have written to `out`. It runs no solver.
///
/// Families that are functions, and solvers from [`Sweep::with_solver`], are not in a folder's
/// sweep file, so their shards are joined by [`Run::adopting`](crate::Run::adopting).
///
/// # Errors
/// Unless they are the finished shards of one sweep, each once.
pub fn merge(
    shards: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    mut on_event: impl FnMut(Event),
) -> Result<Results> {
    merge_noting(shards, out.as_ref(), None, Spelling::Arguments, |event| {
        on_event(event.plain())
    })
}

/// As [`merge`], where each note keeps its kind. `sweep` gives the functions of any families.
pub fn merge_noting(
    shards: &[impl AsRef<Path>],
    out: &Path,
    sweep: Option<&Sweep>,
    spelling: Spelling,
    on_event: impl FnMut(Event),
) -> Result<Results> {
    let on_event = RefCell::new(on_event);
    let shards: Vec<&Path> = shards.iter().map(AsRef::as_ref).collect();
    join(&shards, out, sweep, spelling, &|event| {
        on_event.borrow_mut()(event)
    })
}

fn join(
    shards: &[&Path],
    out: &Path,
    given: Option<&Sweep>,
    spelling: Spelling,
    events: Events,
) -> Result<Results> {
    let parts = shards.iter().map(|folder| Part::read(folder));
    let parts = one_whole_sweep(parts.collect::<Result<_>>()?, spelling)?;
    if parts.iter().any(|part| is_same_file(part.folder, out)) {
        return Err(Error::Input(format!(
            "{} is one of the shards; choose another folder",
            spelling.of("out")
        )));
    }
    let path = parts[0].folder.join(SWEEP);
    let stored;
    let sweep = match given {
        Some(sweep) => sweep,
        None => {
            stored = Sweep::read(&path)?;
            &stored
        }
    };
    let has_functions = sweep.ensure_functions(sweep.cells.iter(), false);
    has_functions.map_err(|cause| match spelling {
        Spelling::Arguments => {
            Error::Input(format!("{cause}; give the merge that program's `sweep`"))
        }
        Spelling::Flags => cause,
    })?;
    let Manifest {
        programs,
        revisions,
        ..
    } = parts[0].manifest.clone();
    if revisions == Revisions::of_format_1() {
        events(Event::Noted(remark!(
            "an earlier release ran these shards, so their trials have no scores or quantiles; `ksearch run` would compute them all again"
        )));
    }
    let plan = Plan::of_revisions(sweep, None, programs, revisions);
    if plan.fingerprint() != parts[0].manifest.sweep {
        return Err(Error::Input(format!(
            "{} is not the sweep that the shards ran; run the shards again",
            given.map_or(path.display().to_string(), |_| spelling.of("sweep"))
        )));
    }
    let mut session = Session::open(Some(out), sweep, plan, false, events)?;
    // No code runs here to check the folder's own trials, and the shards have them all.
    session
        .cells
        .forget(|it| it.declared.cell.has_users_code())?;
    for Part { folder, .. } in &parts {
        if let Some(code) = session.adopt(folder)? {
            let name = folder.display();
            return Err(Error::Input(format!(
                "{code} was edited between {name} and the other shards; run them all again, and then merge"
            )));
        }
    }
    // Before format 5 the mean error of some secrets could spare a cell its count.
    if parts[0].manifest.format < 5 {
        session
            .cells
            .states
            .iter_mut()
            .for_each(CellState::forgo_unbegun_count);
    }
    if let Some(&place) = session.cells.places(|it| !it.is_complete()).first() {
        let done = session.cells.states[place]
            .row()
            .map_or(0, |it| it.coverage.done.trials);
        let missing = done.min(sweep.settings.trials - 1);
        let has_trial = |part: &&Part| {
            session
                .plan
                .trials_of(place, Some(part.shard))
                .contains(&missing)
        };
        let Part { shard, folder, .. } = parts.iter().find(has_trial).unwrap_or(&parts[0]);
        return Err(Error::Input(format!(
            "shard {shard} in {} has lost some of its trials; run it again, and then merge",
            folder.display()
        )));
    }
    // A family's function may share one generator between its calls.
    let has_draws = sweep
        .cells
        .iter()
        .any(|it| it.point.instance.code.is_some());
    session.finish(if has_draws { 1 } else { every_core() }, false)
}

/// Checks that the parts are the finished shards of one sweep, each once, and names all that are not.
fn one_whole_sweep(parts: Vec<Part>, spelling: Spelling) -> Result<Vec<Part>> {
    let mut sweeps = grouped_by(parts, |part| {
        (part.manifest.sweep.clone(), part.shard.count())
    });
    sweeps.sort_by_key(|parts| std::cmp::Reverse(parts.len()));
    if sweeps.is_empty() {
        return Err(Error::Input("there are no shards to merge".to_owned()));
    }
    let parts = sweeps.remove(0);
    let (first, count) = (parts[0].folder.display(), parts[0].shard.count());
    let mut problems = Vec::new();
    for part in sweeps.iter().flatten() {
        let (folder, manifest, shard) = (part.folder, &part.manifest, part.shard);
        let reason = if manifest.sweep == parts[0].manifest.sweep {
            "another division of the sweep"
        } else if manifest.revisions != parts[0].manifest.revisions {
            "another revision of ksearch"
        } else {
            "another sweep"
        };
        problems.push(format!(
            "shard {shard} in {} is from {reason} than {first}",
            folder.display()
        ));
    }
    let mut present = BTreeMap::new();
    for part in &parts {
        let (folder, manifest, shard) = (part.folder, &part.manifest, part.shard);
        if let Some(earlier) = present.insert(shard.index(), folder) {
            problems.push(format!(
                "shard {shard} is repeated, in {} and {}",
                earlier.display(),
                folder.display()
            ));
        }
        if manifest.status != Status::Complete {
            problems.push(format!(
                "shard {shard} in {} is not finished; run it again",
                folder.display()
            ));
        }
    }
    let missing = (0..count)
        .filter(|index| !present.contains_key(index))
        .take(NAMED_SHARDS);
    problems.extend(missing.map(|index| {
        format!(
            "shard {index}/{count} is missing; run it with {} {index}/{count}",
            spelling.of("shard")
        )
    }));
    let unnamed = (count as usize - present.len()).saturating_sub(NAMED_SHARDS);
    problems.extend((unnamed > 0).then(|| format!("{unnamed} more are missing")));
    if !problems.is_empty() {
        return Err(Error::Input(format!(
            "cannot merge:\n  {}",
            problems.join("\n  ")
        )));
    }
    Ok(parts)
}
