"""What runs in each process of the pool."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from . import _native
from ._execute import STOPS, taken, tilted_exception
from ._native import Error
from ._news import Note
from ._recipe import Recipe
from ._sending import pack_exception

POLL_SECONDS = 0.05
# A job that is asked to stop has this long to hand in its trials.
GRACE_SECONDS = 0.4


class Reply(NamedTuple):
    trials: str
    notes: list[Note]
    exception: bytes | None


class Pulse(ctypes.Structure):
    """What the parent can see of a job that no longer answers."""

    _fields_ = (("trial", ctypes.c_uint64), ("cpu_seconds", ctypes.c_double))


class Job:
    def __init__(self, recipe: Recipe | bytes, allow_external: bool) -> None:
        self.recipe, self.allow_external = recipe, allow_external
        self.sweep: _native.Sweep | None = None
        self.is_busy = False

    def serve(self, tasks: Connection, stop: Connection, pulses: Any, place: int) -> None:
        self.pulse: Pulse = pulses[place]
        signal.set_wakeup_fd(-1)
        # Its own forks get the usual handlers back.
        taken.update({number: signal.signal(number, self.interrupt) for number in STOPS})
        threading.Thread(target=self.watch, args=(stop, os.getppid()), daemon=True).start()
        with suppress(EOFError, OSError):
            while (task := tasks.recv()) is not None:
                tasks.send(self.reply_to(task))
        # This ends any external solver.
        self.sweep = None

    def reply_to(self, task: str) -> Reply:
        trials, notes = "", []
        try:
            self.sweep = self.sweep or self.load()
            self.is_busy = True
            trials, error = self.sweep.serve(task, self.allow_external, partial(setattr, self.pulse, "trial"))
            notes = tilted_exception(self.sweep, error)
        except BaseException as raised:  # noqa: BLE001 (the parent raises it)
            error = raised
        self.is_busy = False
        for stream in filter(None, [sys.stdout, sys.stderr]):
            with suppress(OSError, ValueError):
                stream.flush()
        return Reply(trials, notes, None if error is None else pack_exception(error))

    def load(self) -> _native.Sweep:
        try:
            recipe = pickle.loads(self.recipe) if isinstance(self.recipe, bytes) else self.recipe
        except Exception as error:
            raise Error(f"another process cannot load the sweep's functions ({error}); use jobs=1") from error
        return recipe.build()

    def watch(self, stop: Connection, parent: int) -> None:
        while not stop.poll(POLL_SECONDS) and os.getppid() == parent:
            times = os.times()
            self.pulse.cpu_seconds = times.user + times.system + times.children_user
        if (sweep := self.sweep) is not None:
            sweep.cancel()
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        time.sleep(2 * GRACE_SECONDS)
        os._exit(1)

    def interrupt(self, *_: object) -> None:
        # A terminal or a scheduler signals every process, but it is for the parent to say when to stop.
        if self.is_busy and self.sweep is not None and self.sweep.is_cancelled():
            raise KeyboardInterrupt
