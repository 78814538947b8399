"""Runs a sweep, here or in a pool of processes."""

import operator
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from . import _native
from ._execute import Outcome, Settings, cancelled_by_ctrl_c, execute
from ._native import Error
from ._news import News, add_note, tell
from ._recipe import Location, Recipe, SweepLike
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

    Raises:
        Error: If the sweep or the folder is refused. A function's own exception comes through as itself.
        KeyboardInterrupt: On Ctrl-C. Its attribute `result` has the finished trials, as `out` does.
    """
    if jobs is not None and not 1 <= (jobs := operator.index(jobs)) <= MOST_JOBS:
        raise Error(f"`jobs`: {jobs} is out of range; use a whole number from 1 to {MOST_JOBS}")
    recipe, folder = Recipe.of(sweep), None if out is None else Path(out).absolute()
    built, news = recipe.build(), News(progress)
    tell(built.notes())
    # The analysis calls a family from its threads, and two would mix up a global generator.
    threads, parts = 1 if recipe.families else jobs, [] if folder is None else sorted((folder / PARTS).glob("*"))
    settings = Settings(folder, threads, recipe.has_functions(), allow_external, fresh, [] if fresh else parts)
    try:
        with cancelled_by_ctrl_c(built):
            if recipe.has_functions() and jobs is not None and jobs > 1:
                results, error = run_in_jobs(recipe, built, settings, jobs, news)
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


def run_in_jobs(recipe: Recipe, built: _native.Sweep, settings: Settings, jobs: int, news: News) -> Outcome:
    from ._pool import Pool

    with closing(Pool(news, built.is_cancelled)) as pool:
        pool.start(jobs, recipe, settings.allow_external)
        return execute(built, replace(settings, jobs=(jobs, pool)), news)
