"""Processes that run the trials of functions. The runner's threads hand them one task at a time."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from multiprocessing.sharedctypes import RawArray
from queue import SimpleQueue
from typing import NamedTuple

from ._job import GRACE_SECONDS, POLL_SECONDS, Job, Pulse, Reply
from ._news import News, tell
from ._recipe import Recipe
from ._starting import choose, starting

# A job that uses under this share of a core for so long has stalled.
STALL_SECONDS = 10.0
STALL_SHARE = 0.03


class Member(NamedTuple):
    process: BaseProcess
    connection: Connection
    pulse: Pulse
    place: int


class Pool:
    """It serves one run, since jobs that outlived it would keep code that the user then edits."""

    def __init__(self, news: News, is_cancelled: Callable[[], bool]) -> None:
        self.news, self.is_cancelled = news, is_cancelled
        self.members: list[Member] = []
        self.idle: SimpleQueue[Member] = SimpleQueue()
        self.stop_reader, self.stop_writer = multiprocessing.Pipe(duplex=False)
        self.has_told_of_stall, self.is_starting = threading.Lock(), threading.Lock()

    def start(self, count: int, recipe: Recipe, allow_external: bool, method: str | None) -> None:
        self.method, sent = choose(method, recipe, self.news)
        self.job, self.pulses = Job(sent, allow_external), RawArray(Pulse, count)
        for place in range(count):
            self.idle.put(self.new_member(place))

    def new_member(self, place: int) -> Member:
        with self.is_starting, starting(self.method) as context:
            if self.stop_writer.closed:
                raise RuntimeError("the run has ended")
            self.pulses[place] = Pulse()
            ours, theirs = multiprocessing.Pipe()
            with theirs:
                process = context.Process(target=self.job.serve, args=(theirs, self.stop_reader, self.pulses, place))
                process.start()
            self.members.append(Member(process, ours, self.pulses[place], place))
            return self.members[-1]

    def run(self, task: str) -> tuple[str, BaseException | None, int | None]:
        """The trials that were finished, any exception, and the trial in which the job died if it did."""
        member = self.idle.get()
        try:
            # A job that one solver has ended must not fail the next.
            if member.connection.closed:
                member = self.new_member(member.place)
            reply = self.reply_of(member, task)
            if reply is None and not self.is_cancelled():
                member.connection.close()
                return "", death_of(member.process), member.pulse.trial
        finally:
            self.idle.put(member)
        if reply is None or self.is_cancelled():
            return "" if reply is None else reply.trials, None, None
        for note in reply.notes:
            self.news.note(note)
        # While a job starts, `__main__` is not the module that has the user's exceptions.
        with self.is_starting:
            return reply.trials, None if reply.exception is None else pickle.loads(reply.exception), None

    def reply_of(self, member: Member, task: str) -> Reply | None:
        process, connection, pulse, _ = member
        since, cpu_seconds = time.monotonic(), pulse.cpu_seconds
        with suppress(EOFError, OSError):
            connection.send(task)
            while process.is_alive() and not self.is_cancelled():
                if connection.poll(POLL_SECONDS):
                    return Reply(*connection.recv())
                if pulse.cpu_seconds > cpu_seconds + STALL_SHARE * STALL_SECONDS:
                    since, cpu_seconds = time.monotonic(), pulse.cpu_seconds
                elif time.monotonic() > since + STALL_SECONDS and self.has_told_of_stall.acquire(blocking=False):
                    self.tell_of_stall(pulse.trial)
            if self.is_cancelled():
                self.stop_writer.send(None)
                if connection.poll(GRACE_SECONDS):
                    return Reply(*connection.recv())
        return None

    def tell_of_stall(self, trial: int) -> None:
        """At once, since the run may never end."""
        remedy = "run it with jobs=1 to see where"
        if self.method == "fork":
            remedy = 'a library with threads of its own can hang in a fork; if so, give `run` start_method="spawn"'
        text = f"a job seems to have stalled, with no sign of work for {STALL_SECONDS:.0f} s in trial {trial}"
        tell([("warning", f"{text}; {remedy}")])

    def close(self) -> None:
        with self.is_starting:
            self.stop_jobs()

    def stop_jobs(self) -> None:
        for member in self.members:
            with suppress(OSError):
                member.connection.send(None)
        deadline = time.monotonic() + GRACE_SECONDS
        for process, connection, *_ in self.members:
            process.join(max(0, deadline - time.monotonic()))
            if process.is_alive() and process.pid is not None:
                os.kill(process.pid, signal.SIGKILL)
                process.join()
            connection.close()
        self.stop_reader.close()
        self.stop_writer.close()


def death_of(process: BaseProcess) -> RuntimeError:
    process.join(GRACE_SECONDS)
    code = process.exitcode or 0
    cause = f"by signal {-code}: {signal.strsignal(-code)}" if code < 0 else f"with exit status {code}"
    return RuntimeError(f"a job was terminated {cause}")
