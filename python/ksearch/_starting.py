"""How jobs start, and how many can."""

import multiprocessing
import os
import resource
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from ._native import Error
from ._news import News
from ._recipe import Recipe
from ._sending import note_exception_classes, pack_recipe

# These keep threads that a fork lacks, and then wait for them.
HANG_IN_FORKS = {"polars", "jax"}
FILES_A_JOB = 3
OTHER_FILES = 64


def choose(method: str | None, recipe: Recipe, news: News) -> tuple[str, Recipe | bytes]:
    """The method, and the sweep in the form that it needs."""
    method = method or multiprocessing.get_start_method(allow_none=True)
    # A fork starts at once and has the program as it is. On macOS it is not safe.
    if method is None and sys.platform == "linux":
        with suppress(Error):
            if HANG_IN_FORKS & sys.modules.keys():
                return "spawn", pack_recipe(recipe, news)
        method = "fork"
    if method == "fork":
        note_exception_classes()
        return method, recipe
    return method or "spawn", pack_recipe(recipe, news)


@contextmanager
def starting(method: str) -> Iterator[Any]:
    """The method's context. The new processes do not run the script again, so that needs no guard."""
    main, chosen = sys.modules["__main__"], multiprocessing.get_start_method(allow_none=True)
    try:
        if method != "fork":
            sys.modules["__main__"] = ModuleType("__main__")
        with warnings.catch_warnings():
            # The thread that listens for signals holds no lock.
            warnings.filterwarnings("ignore", ".*is multi-threaded, use of fork", DeprecationWarning)
            yield multiprocessing.get_context(method)
    finally:
        sys.modules["__main__"] = main
        # Starting a process afresh settles the program's own method, which is still its to choose.
        if chosen is None:
            multiprocessing.set_start_method(None, force=True)


def room_for(jobs: int, news: News) -> int:
    """How many of them can start. It raises the limit on open files if need be, which on macOS is usually 256."""
    if multiprocessing.current_process().daemon:
        news.note(("remark", "a worker of a multiprocessing pool may not start processes, so this run has one job"))
        return 1
    others = OTHER_FILES + len(os.listdir("/dev/fd"))
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = others + FILES_A_JOB * jobs
    if soft == resource.RLIM_INFINITY or soft >= needed:
        return jobs
    with suppress(OSError, ValueError):
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (needed if hard == resource.RLIM_INFINITY else min(needed, hard), hard)
        )
    room = max(1, (resource.getrlimit(resource.RLIMIT_NOFILE)[0] - others) // FILES_A_JOB)
    if room < jobs:
        news.note(("remark", f"the limit on open files leaves room for {room} of the {jobs} jobs"))
    return room
