"""Questions on one problem. Each takes the flags of the command of its name, and returns its JSON."""

import json
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from types import SimpleNamespace
from typing import Any, SupportsFloat

from . import _native
from ._news import News, Note, tell
from ._recipe import Location, path_of, plain

# A number, or a formula such as "2^20" or "n^-2".
Number = SupportsFloat | str
Answer = tuple[str, list[Note]]

TICK_SECONDS = 0.2


def bounds(
    n: Number,
    k: Number | None = None,
    *,
    delta: Number | None = None,
    gamma: Number | None = None,
    secret: Iterable[Number] | None = None,
    instance: str | None = None,
    sweep: Location | None = None,
) -> dict[str, Any]:
    """The floors, and what each solver would spend.

    Args:
        n: The end of the range.
        k: The number of hidden elements. The default is the size of `secret`.
        delta: The error allowed. The default is 0.01.
        gamma: An answer is truthful with probability ½ + gamma. The default, 0.5, is noiseless.
        secret: The hidden values.
        instance: A family of secrets, such as "uniform" or "clusters".
        sweep: A sweep file whose families `instance` may name.
    """
    case = flags(secret, instance, sweep, n=n, k=k, delta=delta, gamma=gamma)
    return answer(lambda: _native.bounds(case))


def exact(
    n: Number,
    k: Number | None = None,
    *,
    delta: Number | None = None,
    gamma: Number | None = None,
    secret: Iterable[Number] | None = None,
    instance: str | None = None,
    sweep: Location | None = None,
    check: Number | None = None,
    split: Number | None = None,
    steps: Number | None = None,
) -> dict[str, Any]:
    """The walk's probability of failure: for a secret or a family, and as a bound for all secrets.

    `check`, `split` and `steps` are the walk's constants, by default the paper's. The rest is as for `bounds`.
    """
    case = flags(secret, instance, sweep, n=n, k=k, delta=delta, gamma=gamma)
    given = {"check": check, "split": split, "steps": steps}
    constants = {name: str(plain(value, name)) for name, value in given.items() if value is not None}
    return answer(lambda: _native.exact(case, constants))


def tune(
    n: Number,
    k: Number | None = None,
    *,
    delta: Number | None = None,
    gamma: Number | None = None,
    secret: Iterable[Number] | None = None,
    instance: str | None = None,
    sweep: Location | None = None,
    solver: str = "walk",
) -> dict[str, Any]:
    """The cheapest constants whose error is at most `delta`.

    `solver` is "walk", "scan", "bisect" or "paper". The rest is as for `bounds`.
    """
    case, news, share = flags(secret, instance, sweep, n=n, k=k, delta=delta, gamma=gamma), News(None), [0.0]
    try:
        return answer(lambda: _native.tune(case, solver, share.append), lambda: news.progress("tuning", share[-1], ""))
    finally:
        news.close()


def flags(secret: object, instance: str | None, sweep: Location | None, **numbers: object) -> SimpleNamespace:
    texts = {name: None if value is None else str(plain(value, name)) for name, value in numbers.items()}
    values = secret.split(",") if isinstance(secret, str) else plain(secret, "secret")
    listed = None if values is None else list(map(str, values if isinstance(values, list) else [values]))
    return SimpleNamespace(**texts, secret=listed, instance=instance, sweep=None if sweep is None else path_of(sweep))


def answer(work: Callable[[], Answer], tick: Callable[[], None] = lambda: None) -> dict[str, Any]:
    """The work cannot be cancelled, so it has a thread of its own, which Ctrl-C leaves behind."""
    future: Future[Answer] = Future()

    def settle() -> None:
        try:
            future.set_result(work())
        except BaseException as error:  # noqa: BLE001 (the caller raises it)
            future.set_exception(error)

    threading.Thread(target=settle, daemon=True).start()
    while wait([future], TICK_SECONDS).not_done:
        tick()
    text, notes = future.result()
    tell(notes)
    return dict(json.loads(text))
