"""One pass of the library's runner, and the way that signals reach it."""

import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._news import Listener, Note

# Those that stop the command, with the handlers that they have unless the program has set its own.
STOPS = {signal.SIGINT: signal.default_int_handler} | dict.fromkeys(
    [signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU], signal.SIG_DFL
)
INTERRUPTED = 130


@dataclass(frozen=True)
class Settings:
    """The arguments of `ksearch::Run`."""

    folder: Path | None
    threads: int | None
    on_this_thread: bool
    allow_external: bool
    fresh: bool
    adopted: Sequence[Path]
    shard: tuple[int, int] | None
    # How many there are, and the object that hands them tasks.
    jobs: tuple[int, object] | None = None


Outcome = tuple[_native.Results | None, BaseException | None]


def execute(sweep: _native.Sweep, settings: Settings, news: Listener) -> Outcome:
    results, error = sweep.execute(settings, news)
    for note in tilted_exception(sweep, error):
        news.note(note)
    return results, error


def tilted_exception(sweep: _native.Sweep, error: BaseException | None) -> list[Note]:
    """A warning if a solver has raised an exception, in work that ended without an `error`."""
    if (raised := sweep.take_solver_exception()) is None or error is not None:
        return []
    return [("warning", f"in one of the error estimate's tilted runs, a solver raised {raised!r}")]


# The signals that a run has taken over, with their earlier handlers.
taken: dict[signal.Signals, Any] = {}


def give_back() -> None:
    while taken:
        signal.signal(*taken.popitem())


def give_back_in_a_fork() -> None:
    """A signal to a process that a solver has started is no request to stop the run."""
    if taken:
        signal.set_wakeup_fd(-1)
        give_back()


os.register_at_fork(after_in_child=give_back_in_a_fork)


@contextmanager
def cancelled_by_signals(sweep: _native.Sweep) -> Iterator[None]:
    """Cancels the sweep even if a solver catches the interrupt. A program's own handlers are left alone."""
    usual = {number: handler for number, handler in STOPS.items() if signal.getsignal(number) is handler}
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(number: int, _: object) -> None:
        sweep.cancel()
        raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(INTERRUPTED)

    # Python calls a handler only when the main thread runs Python, which a built-in solver never does.
    def listen() -> None:
        while numbers := os.read(reader, 64):
            # A debugger puts in a handler of its own.
            if any(signal.getsignal(number) is interrupt for number in numbers):
                sweep.cancel()
            if earlier >= 0:
                with suppress(OSError):
                    os.write(earlier, numbers)
        os.close(reader)

    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    earlier = signal.set_wakeup_fd(writer)
    try:
        taken.update(usual)
        for number in usual:
            signal.signal(number, interrupt)
        threading.Thread(target=listen, daemon=True).start()
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        give_back()
        os.close(writer)
