"""Notes and progress, on standard error."""

import sys
from collections.abc import Iterable
from typing import Any, Protocol

# The command prints these, but here the call's return says as much.
ROUTINE = ("ran ", "wrote ")
BAR: dict[str, Any] = {
    "bar_format": "{desc} {percentage:3.0f}% |{bar:24}| {remaining} left{postfix}",
    # A stage that ends within a second shows no bar.
    "delay": 1,
    "leave": False,
    "miniters": 0,
    "smoothing": 0,
}


class Listener(Protocol):
    """Receives the events of a run."""

    def note(self, text: str) -> None: ...
    def progress(self, stage: str, share: float, detail: str) -> None: ...


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        if not note.startswith(ROUTINE):
            print(note, file=sys.stderr)


def add_note(error: BaseException, note: str) -> None:
    vars(error).setdefault("__notes__", []).append(note)
    # Python 3.10 leaves notes out of a traceback.
    if sys.version_info < (3, 11):
        tell([note])


class News:
    """Shows a bar while the work lasts, and keeps the notes, each once."""

    def __init__(self, shows_progress: bool | None) -> None:
        is_in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        is_watched = is_in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        self.shows_progress = is_watched if shows_progress is None else shows_progress
        self.notes: list[str] = []
        self.bar: Any = None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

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
