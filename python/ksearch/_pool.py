"""Shares a sweep's trials among processes. Each part has a folder, which also carries its progress."""

import functools
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor

from . import _native
from ._execute import Settings, execute
from ._native import Error
from ._news import News
from ._recipe import Recipe
from ._sending import note_exception_classes, pack_exception, pack_recipe

# Many parts end together, but each repeats a cell's four pilot runs.
MOST_PARTS_A_JOB = 16
FEWEST_TRIALS_A_PART = 20
TICK_SECONDS = 0.2
POLL_SECONDS = 0.05
# A process that is asked to stop has this long to store its trials.
GRACE_SECONDS = 0.4
STOP, SHARE = "stop", "share"

# A part's notes, and any exception.
Report = tuple[list[str], bytes | None]


def run_parts(recipe: Recipe, settings: Settings, jobs: int, parts: Path, news: News) -> BaseException | None:
    """Returns what ended the work early, if anything did."""
    count = jobs * max(1, min(MOST_PARTS_A_JOB, recipe.trials() // (jobs * FEWEST_TRIALS_A_PART)))
    stored = [] if settings.folder is None else [settings.folder]
    settings = replace(settings, threads=1, fresh=False, adopted=stored)
    pool = new_pool(recipe, jobs, parts / STOP, news)
    parts.mkdir(parents=True, exist_ok=True)
    pending: set[Future[Report]] = set()
    try:
        with warnings.catch_warnings():
            # The thread that listens for Ctrl-C holds no lock.
            warnings.filterwarnings("ignore", ".*is multi-threaded, use of fork", DeprecationWarning)
            for index in range(count):
                pending.add(pool.submit(run_part, replace(settings, folder=parts / str(index), part=(index, count))))
        while pending:
            done, pending = wait(pending, TICK_SECONDS, FIRST_COMPLETED)
            for notes, error in (future.result() for future in done):
                for note in notes:
                    news.note(note)
                if error is not None:
                    raise pickle.loads(error)
            ended = count - len(pending)
            share = min(1, (ended + sum(map(read_share, parts.glob(f"*/{SHARE}")))) / count)
            news.progress("running", share, f"{jobs} jobs")
    except BaseException as error:  # noqa: BLE001 (the caller raises it, once the trials are gathered)
        (parts / STOP).touch()
        wait(pending, GRACE_SECONDS)
        return error
    finally:
        pool.shutdown(kill_workers=bool(pending))
    return None


def new_pool(recipe: Recipe, jobs: int, stop: Path, news: News) -> Any:
    """One that outlived the run would keep code that the user then edits."""
    # A fork starts at once and has the program as it is. On macOS, and with some libraries, it is not safe.
    if sys.platform == "linux" and multiprocessing.get_start_method(allow_none=True) != "spawn":
        note_exception_classes()
        context, given = multiprocessing.get_context("fork"), Worker(recipe, stop, os.getpid())
    else:
        context, given = None, Worker(pack_recipe(recipe, news), stop, os.getpid())
    return ProcessPoolExecutor(jobs, context=context, initializer=begin, initargs=(given,))


def read_share(path: Path) -> float:
    try:
        return float(path.read_text())
    except (OSError, ValueError):
        return 0


# What follows runs in the pool's processes.


@dataclass
class Worker:
    recipe: Recipe | bytes
    stop: Path
    parent: int
    running: _native.Sweep | None = None

    @functools.cached_property
    def sweep(self) -> _native.Sweep:
        try:
            recipe = pickle.loads(self.recipe) if isinstance(self.recipe, bytes) else self.recipe
        except Exception as error:
            raise Error(f"another process cannot load the sweep's functions ({error}); use jobs=1") from error
        return recipe.build()

    def watch(self) -> None:
        while not self.stop.exists() and os.getppid() == self.parent:
            time.sleep(POLL_SECONDS)
        if self.running is not None:
            self.running.cancel()
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        time.sleep(2 * GRACE_SECONDS)
        os._exit(1)

    def interrupt(self, *_: object) -> None:
        # A terminal sends Ctrl-C to every process, but it is for the parent to say when to stop.
        if self.running is not None and self.running.is_cancelled():
            raise KeyboardInterrupt


@dataclass
class PartNews:
    share: Path
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text.startswith(("note", "warning")):
            self.notes.append(text)

    def progress(self, stage: str, share: float, detail: str) -> None:
        if stage == "running":
            self.share.write_text(str(share))


worker: Worker


def begin(given: Worker) -> None:
    global worker
    worker = given
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, worker.interrupt)
    threading.Thread(target=worker.watch, daemon=True).start()


def run_part(settings: Settings) -> Report:
    assert settings.folder is not None
    news, worker.running = PartNews(settings.folder / SHARE), worker.sweep
    try:
        if worker.stop.exists() or os.getppid() != worker.parent:
            return [], None
        _, error = execute(worker.running, settings, news)
    finally:
        worker.running = None
    news.share.unlink(missing_ok=True)
    return news.notes, None if error is None else pack_exception(error)
