"""Pickles functions for processes that start afresh, and exceptions for the way back."""

import functools
import io
import marshal
import pickle
import sys
import sysconfig
import traceback
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any
from weakref import WeakValueDictionary

import cloudpickle
from tblib import pickling_support

from ._native import Error
from ._news import News, add_note
from ._recipe import Recipe

CACHED = type(functools.cache(print))
# The classes of exceptions by their addresses, which a forked process shares with its parent.
inherited: WeakValueDictionary[int, type] = WeakValueDictionary()


def pack_recipe(recipe: Recipe, news: News) -> bytes:
    """The user's own modules go as they are in memory, since their files and globals may have changed."""
    try:
        return pack(recipe, own_modules())
    except Exception as error:  # noqa: BLE001 (pickling runs the user's code)
        cause = error
    try:
        packed = pack(recipe, [])
    except Exception as error:
        raise Error(f"the sweep's functions cannot be sent to another process ({error}); use jobs=1") from error
    text = f"your modules cannot be sent to the jobs ({cause}), so these import them anew"
    news.note(("warning", f"{text}, and see no global that you have set since"))
    return packed


def own_modules() -> list[ModuleType]:
    """Those that are neither installed nor part of a package with compiled code."""
    standard = Path(sysconfig.get_path("stdlib")).resolve()
    own, foreign = {}, {"ksearch", "__main__", "__mp_main__"}
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        if not isinstance(file, str) or module.__name__ != name:
            continue
        path = Path(file)
        # Homebrew reaches the standard library through links.
        is_installed = path.resolve().is_relative_to(standard) or {"site-packages", "dist-packages"} & {*path.parts}
        if path.suffix != ".py" or is_installed:
            foreign.add(name.partition(".")[0])
        own[name] = module
    return [module for name, module in own.items() if name.partition(".")[0] not in foreign]


def pack(recipe: Recipe, by_value: list[ModuleType]) -> bytes:
    added = [it for it in by_value if it.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return dumps(recipe, Pickler)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def dumps(thing: object, pickler: Any) -> bytes:
    pickler(file := io.BytesIO()).dump(thing)
    return file.getvalue()


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        # cloudpickle drops the file's name, without which a traceback shows no line.
        if type(thing) is CodeType:
            return marshal.loads, (marshal.dumps(thing),)
        # These would go by name, and another process has no notebook to look them up in.
        if type(thing) is CACHED and thing.__module__ in {"__main__", *cloudpickle.list_registry_pickle_by_value()}:
            return cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def note_exception_classes(base: type[BaseException] = BaseException) -> None:
    inherited[id(base)] = base
    for derived in base.__subclasses__():
        note_exception_classes(derived)


def inherited_class(address: int) -> type:
    return inherited[address]


class ExceptionPickler(Pickler):
    def reducer_override(self, thing: Any) -> Any:
        # A copy of a notebook's class would slip past the user's `except`.
        if id(thing) in inherited:
            return inherited_class, (id(thing),)
        return super().reducer_override(thing)


def pack_exception(error: BaseException) -> bytes:
    """With its traceback. Any part of it that cannot travel goes as text."""
    pickling_support.install(error)
    if not can_travel(error):
        error.args = tuple(it if can_travel(it) else repr(it) for it in error.args)
        vars(error).update({name: repr(it) for name, it in vars(error).items() if not can_travel(it)})
        error.__cause__ = error.__context__ = None
    if not can_travel(error):
        # That of an endless recursion is too deep.
        add_note(error, "".join(["Its traceback ended:\n", *traceback.format_tb(error.__traceback__, -5)]).rstrip())
        error.__traceback__ = None
    if not can_travel(error):
        notes, error = vars(error)["__notes__"], RuntimeError(f"{type(error).__name__}: {error}")
        vars(error)["__notes__"] = notes
    return dumps(error, ExceptionPickler)


def can_travel(thing: object) -> bool:
    try:
        pickle.loads(dumps(thing, ExceptionPickler))
    except Exception:  # noqa: BLE001 (pickling runs the user's code)
        return False
    return True
