"""Notes and progress. Warnings go through `warnings`, and the rest to standard error."""

import inspect
import shutil
import sys
import time
import warnings
from collections.abc import Iterable
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, Protocol

# Its kind and its text.
Note = tuple[Literal["routine", "news", "remark", "warning"], str]
# A run that ends sooner shows no bar.
DELAY_SECONDS = 1


class KsearchWarning(UserWarning):
    """Something that may make a result wrong, or lose it."""

    __module__ = "ksearch"


class Listener(Protocol):
    """Receives the events of a run."""

    def note(self, note: Note) -> None: ...
    def progress(self, stage: str, share: float, detail: str) -> None: ...


def tell(notes: Iterable[Note]) -> None:
    for kind, text in notes:
        if kind == "warning":
            warnings.warn(text, KsearchWarning, stacklevel=depth_of_caller())
        # What is routine, the call's return says as well.
        elif kind != "routine":
            print(f"note: {text}" if kind == "remark" else text, file=sys.stderr)


def depth_of_caller() -> int:
    """How many frames up the user's own line is, so that a warning points there."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, depth = frame.f_back, depth + 1
    return depth


def add_note(error: BaseException, note: str) -> None:
    vars(error).setdefault("__notes__", []).append(note)
    # Python 3.10 leaves notes out of a traceback.
    if sys.version_info < (3, 11):
        tell([("news", note)])


class News:
    """Shows one bar while the work lasts, and keeps the notes, each once."""

    def __init__(self, shows_progress: bool | None) -> None:
        self.is_in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        is_watched = self.is_in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self.shows_progress = is_watched if shows_progress is None else shows_progress
        self.notes: list[Note] = []
        self.began = time.monotonic()
        # When the stage began and how far it had come then, since resumed work is not done at this pace.
        self.stage, self.origin, self.share = "", (0.0, 0.0), 0.0
        self.line = ""
        self.display: Any = None

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def progress(self, stage: str, share: float, detail: str) -> None:
        now = time.monotonic()
        if stage != self.stage:
            self.stage, self.origin, self.share = stage, (now, share), 0.0
        self.share = min(1.0, max(self.share, share))
        if self.shows_progress and now > self.began + DELAY_SECONDS:
            gained = self.share - self.origin[1]
            left = (
                timedelta(seconds=round(min((now - self.origin[0]) * (1 - self.share) / gained, 1e9)))
                if gained > 0
                else "?"
            )
            self.show(f"{stage} {self.share:4.0%} |{'█' * round(24 * self.share):24}| {left} left, {detail}")

    def show(self, line: str) -> None:
        if not self.is_in_notebook:
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{len(self.line)}}", end="" if line else "\r", file=sys.stderr, flush=True)
        elif self.display is None:
            self.display = import_module("IPython.display").display({"text/plain": line}, raw=True, display_id=True)
        else:
            self.display.update({"text/plain": line}, raw=True)
        self.line = line

    def close(self) -> None:
        if self.line:
            self.show(
                f"ended after {timedelta(seconds=round(time.monotonic() - self.began))}" if self.is_in_notebook else ""
            )
