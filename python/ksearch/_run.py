"""Runs a sweep, here or in a pool of processes, and joins its shards."""

import operator
import os
import shutil
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from typing import Literal

from . import _native
from ._execute import Outcome, Settings, cancelled_by_signals, execute
from ._native import Error
from ._news import News, add_note, tell
from ._recipe import Location, Recipe, SweepLike, path_of
from ._result import Result

MOST_JOBS = 1024
# Where the jobs of format 3 stored their trials, which stayed there if the run was killed.
PARTS = "state/ksearch.jobs"


def run(
    sweep: SweepLike,
    out: Location | None = None,
    jobs: int | None = None,
    *,
    fresh: bool = False,
    allow_external: bool = False,
    progress: bool | None = None,
    shard: tuple[int, int] | None = None,
    start_method: Literal["fork", "spawn", "forkserver"] | None = None,
) -> Result:
    """Runs a sweep, and returns its result.

    Args:
        sweep: A dict with the keys of a sweep file, or the path of one. The `function` of a solver's block is
            called as `(problem, oracle, seed, **parameters)`, and returns k integers, or None to give up. That of a
            family's block is called as `(problem, seed, **parameters)`. The stored trials of a function are used
            again only if its block has a `revision`.
        out: A result folder to write or to resume. By default nothing is written.
        jobs: The cores to use. The default is one for a sweep with functions, and else all. It changes no result.
        fresh: Whether to discard the folder's stored trials first.
        allow_external: Whether the sweep may start its external solvers, which can do anything that you can.
        progress: Whether a long run shows a bar. By default it does in a notebook and in a terminal.
        shard: Runs only part `index` of `count`, given as `(index, count)` and counted from 0. `merge` joins them.
        start_method: How the jobs start. The default is the one that `multiprocessing` has been given, if any.
            Otherwise they are forks on Linux, and are spawned elsewhere or once polars or JAX is imported.

    Raises:
        Error: If the sweep or the folder is refused. A function's own exception comes through as itself.
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` has the finished trials, as `out` does.
        SystemExit: On SIGTERM, with the status 130, once they are written.
    """
    if jobs is not None and not 1 <= (jobs := operator.index(jobs)) <= MOST_JOBS:
        raise Error(f"`jobs`: {jobs} is out of range; use a whole number from 1 to {MOST_JOBS}")
    if start_method not in {None, "fork", "spawn", "forkserver"}:
        raise Error(f'`start_method`: {start_method!r} is not known; use "fork", "spawn" or "forkserver"')
    if shard is not None and out is None:
        raise Error("`shard` needs a folder for `merge` to read; give it as `out`")
    recipe, folder = Recipe.of(sweep), None if out is None else path_of(out)
    built, news = recipe.build(), News(progress)
    tell(built.notes())
    # The analysis calls a family from its threads, and two would mix up a global generator.
    threads, parts = 1 if recipe.families else jobs, [] if folder is None else sorted((folder / PARTS).glob("*"))
    adopted = [] if fresh else parts
    settings = Settings(folder, threads, recipe.has_functions(), allow_external, fresh, adopted, checked(shard))
    try:
        with cancelled_by_signals(built):
            if recipe.has_functions() and jobs is not None and jobs > 1:
                results, error = run_in_jobs(recipe, built, settings, jobs, start_method, news)
            else:
                results, error = execute(built, settings, news)
    finally:
        news.close()
        tell(news.notes)
    if parts and results is not None:
        shutil.rmtree(parts[0].parent, ignore_errors=True)
    # A replay takes the folder's copy of the sweep where that will do, since the user's file may change.
    to_replay = recipe if folder is None or recipe.has_functions() else None
    if error is None and results is not None:
        return Result(results, to_replay)
    assert error is not None
    if isinstance(error, KeyboardInterrupt) and results is not None:
        vars(error)["result"] = Result(results, to_replay)
        kept = "`sys.last_value.result`" if out is None else out
        add_note(error, f"ksearch: the finished trials are in {kept}")
    raise error


def checked(shard: tuple[int, int] | None) -> tuple[int, int] | None:
    if shard is None:
        return None
    try:
        index, count = map(operator.index, shard)
    except (TypeError, ValueError):
        index = count = 0
    if not 0 <= index < count < 2**32:
        raise Error(f"`shard`: {shard!r} is no shard; give (index, count) with the index from 0 to count − 1")
    return index, count


def run_in_jobs(
    recipe: Recipe, built: _native.Sweep, settings: Settings, jobs: int, method: str | None, news: News
) -> Outcome:
    from ._pool import Pool
    from ._starting import room_for

    if (jobs := room_for(jobs, news)) == 1:
        return execute(built, settings, news)
    with closing(Pool(news, built.is_cancelled)) as pool:
        pool.start(jobs, recipe, settings.allow_external, method)
        return execute(built, replace(settings, jobs=(jobs, pool)), news)


def merge(shards: Iterable[Location], out: Location, *, sweep: SweepLike | None = None) -> Result:
    """Joins the shards of a sweep into the result that one run would have given. It runs no solver.

    Args:
        shards: The folders that `run` wrote with `shard`, in any order.
        out: The folder for the result.
        sweep: The sweep with its functions. It is needed if a family is one, and lets the result replay a trial.
    """
    if isinstance(shards, str | os.PathLike):
        raise Error("`shards`: give a list of folders, and not one")
    recipe, news = None if sweep is None else Recipe.of(sweep), News(None)
    built = _native.Sweep.stored() if recipe is None else recipe.build()
    try:
        return Result(built.merge(list(map(path_of, shards)), path_of(out), news), recipe)
    finally:
        tell(news.notes)
