"""Runs a sweep, here or in a pool of processes."""

import fcntl
import operator
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from . import _native
from ._execute import Outcome, Settings, cancelled_by_ctrl_c, execute
from ._native import Error
from ._news import News, add_note, tell
from ._recipe import Location, Recipe, SweepLike
from ._result import Result

MOST_JOBS = 1024
# Inside the result folder, so that the next run finds the trials of one that was killed.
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
    settings = Settings(folder, 1 if recipe.families else jobs, recipe.has_functions(), allow_external, fresh)
    try:
        with cancelled_by_ctrl_c(built):
            if recipe.has_functions():
                results, error = run_functions(recipe, built, settings, jobs or 1, news)
            else:
                results, error = execute(built, settings, news)
    finally:
        news.close()
        tell(news.notes)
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


def run_functions(recipe: Recipe, built: _native.Sweep, settings: Settings, jobs: int, news: News) -> Outcome:
    with place_for_parts(settings.folder) as parts:
        if settings.fresh:
            shutil.rmtree(parts, ignore_errors=True)
        # With jobs, this pass runs no trial. It gives any refusal before a process is started.
        results, error = gather(built, replace(settings, only_stored=jobs > 1), parts, news)
        if jobs == 1 or error is not None or (results is not None and results.is_complete()):
            return results, error
        # Those on the rows are about to be outdated.
        news.notes = [note for note in news.notes if not note.startswith("warning")]

        from ._pool import run_parts

        error = run_parts(recipe, settings, jobs, parts, news)
        if error is not None:
            built.cancel()
        known = len(news.notes)
        results, later = gather(built, replace(settings, fresh=False), parts, news)
        news.notes[known:] = [note for note in news.notes[known:] if not note.startswith("resuming")]
        return results, later if error is None else error


def gather(built: _native.Sweep, settings: Settings, parts: Path, news: News) -> Outcome:
    """A pass that takes in the parts, which are then of no more use."""
    results, error = execute(built, replace(settings, adopted=sorted(parts.glob("*"))), news)
    if results is not None:
        shutil.rmtree(parts, ignore_errors=True)
    return results, error


@contextmanager
def place_for_parts(folder: Path | None) -> Iterator[Path]:
    with ExitStack() as stack:
        if folder is None:
            yield Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ksearch-")), PARTS)
            return
        # The runner's own lock is let go between the passes. It also refuses a folder that cannot be made.
        is_taken = False
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                is_taken = True
        if is_taken:
            raise Error(f"another run is using {folder}; wait for it, or choose another `out`")
        yield folder / PARTS
