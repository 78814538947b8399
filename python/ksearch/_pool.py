"""Processes that run the trials of functions. The runner's threads hand them one task at a time."""

import multiprocessing
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import Any

from loky.backend import get_context

from ._job import GRACE_SECONDS, POLL_SECONDS, Job, Reply
from ._news import News
from ._recipe import Recipe
from ._sending import note_exception_classes, pack_recipe


class Pool:
    """It serves one run, since jobs that outlived it would keep code that the user then edits."""

    def __init__(self, news: News, is_cancelled: Callable[[], bool]) -> None:
        self.news, self.is_cancelled = news, is_cancelled
        self.jobs: list[tuple[BaseProcess, Connection]] = []
        self.idle: SimpleQueue[tuple[BaseProcess, Connection]] = SimpleQueue()
        self.stop_reader, self.stop_writer = multiprocessing.Pipe(duplex=False)

    def start(self, count: int, recipe: Recipe, allow_external: bool) -> None:
        # A fork starts at once and has the program as it is. On macOS, and with some libraries, it is not safe.
        context: Any
        if sys.platform == "linux" and multiprocessing.get_start_method(allow_none=True) != "spawn":
            note_exception_classes()
            context, job = multiprocessing.get_context("fork"), Job(recipe, allow_external)
        else:
            context, job = get_context("loky"), Job(pack_recipe(recipe, self.news), allow_external)
        with warnings.catch_warnings():
            # The thread that listens for Ctrl-C holds no lock.
            warnings.filterwarnings("ignore", ".*is multi-threaded, use of fork", DeprecationWarning)
            for _ in range(count):
                ours, theirs = multiprocessing.Pipe()
                with theirs:
                    process = context.Process(target=job.serve, args=(theirs, self.stop_reader))
                    process.start()
                self.jobs.append((process, ours))
                self.idle.put((process, ours))

    def run(self, task: str) -> tuple[str, BaseException | None]:
        """The trials that were finished, and any exception."""
        process, connection = self.idle.get()
        try:
            reply = self.reply_of(process, connection, task)
        finally:
            self.idle.put((process, connection))
        if self.is_cancelled():
            return "" if reply is None else reply.trials, None
        if reply is None:
            process.join(GRACE_SECONDS)
            return "", RuntimeError(f"a job was terminated, with exit code {process.exitcode}")
        for note in reply.notes:
            self.news.note(note)
        return reply.trials, None if reply.exception is None else pickle.loads(reply.exception)

    def reply_of(self, process: BaseProcess, connection: Connection, task: str) -> Reply | None:
        with suppress(EOFError, OSError):
            connection.send(task)
            while process.is_alive() and not self.is_cancelled():
                if connection.poll(POLL_SECONDS):
                    return Reply(*connection.recv())
            if self.is_cancelled():
                self.stop_writer.send(None)
                if connection.poll(GRACE_SECONDS):
                    return Reply(*connection.recv())
        return None

    def close(self) -> None:
        for _, connection in self.jobs:
            with suppress(OSError):
                connection.send(None)
        deadline = time.monotonic() + GRACE_SECONDS
        for process, connection in self.jobs:
            process.join(max(0, deadline - time.monotonic()))
            if process.is_alive() and process.pid is not None:
                os.kill(process.pid, signal.SIGKILL)
                process.join()
            connection.close()
        self.stop_reader.close()
        self.stop_writer.close()
