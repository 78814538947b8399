"""One pass of the library's runner, and the way that Ctrl-C reaches it."""

import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from . import _native
from ._news import Listener, Note


@dataclass(frozen=True)
class Settings:
    """The arguments of `ksearch::Run`."""

    folder: Path | None
    threads: int | None
    on_this_thread: bool
    allow_external: bool
    fresh: bool = False
    adopted: Sequence[Path] = ()
    # How many there are, and the object that hands them tasks.
    jobs: tuple[int, object] | None = None


Outcome = tuple[_native.Results | None, BaseException | None]


def execute(sweep: _native.Sweep, settings: Settings, news: Listener) -> Outcome:
    results, error = sweep.execute(settings, news)
    if error is None:
        for note in tilted_exception(sweep):
            news.note(note)
    return results, error


def tilted_exception(sweep: _native.Sweep) -> list[Note]:
    """A warning if a solver has raised an exception that ended nothing."""
    raised = sweep.solver_exception()
    return (
        [] if raised is None else [("warning", f"in one of the error estimate's tilted runs, a solver raised {raised!r}")]
    )


@contextmanager
def cancelled_by_ctrl_c(sweep: _native.Sweep) -> Iterator[None]:
    """Cancels the sweep even if a solver catches the interrupt. A program's own handler is left alone."""
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_usual or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        sweep.cancel()
        raise KeyboardInterrupt

    # Python calls a handler only when the main thread runs Python, which a built-in solver never does.
    def listen() -> None:
        while numbers := os.read(reader, 64):
            # A debugger puts in a handler of its own.
            if signal.SIGINT in numbers and signal.getsignal(signal.SIGINT) is interrupt:
                sweep.cancel()
            if earlier >= 0:
                with suppress(OSError):
                    os.write(earlier, numbers)
        os.close(reader)

    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    earlier = signal.set_wakeup_fd(writer)
    try:
        signal.signal(signal.SIGINT, interrupt)
        threading.Thread(target=listen, daemon=True).start()
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.close(writer)
