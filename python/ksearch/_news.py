"""Notes and progress. Warnings go through `warnings`, and the rest to standard error."""

import inspect
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Protocol

# Its kind and its text.
Note = tuple[Literal["routine", "news", "remark", "warning"], str]
BAR: dict[str, Any] = {
    "bar_format": "{desc} {percentage:3.0f}% |{bar:24}| {remaining} left{postfix}",
    # A stage that ends within a second shows no bar.
    "delay": 1,
    "leave": False,
    "miniters": 0,
    "smoothing": 0,
}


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
    """Shows a bar while the work lasts, and keeps the notes, each once."""

    def __init__(self, shows_progress: bool | None) -> None:
        is_in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        is_watched = is_in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self.shows_progress = is_watched if shows_progress is None else shows_progress
        self.notes: list[Note] = []
        self.bar: Any = None

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def progress(self, stage: str, share: float, detail: str) -> None:
        if not self.shows_progress:
            return
        if self.bar is None or self.bar.desc != stage:
            from tqdm import tqdm

            self.close()
            self.bar = tqdm(desc=stage, total=1, initial=share, **BAR)
        self.bar.set_postfix_str(detail, refresh=False)
        self.bar.update(share - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
