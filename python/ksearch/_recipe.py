"""Turns a user's dict into the JSON that the library reads, and sets its functions aside."""

import functools
import json
import math
import numbers
import os
import pickle
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from types import FunctionType
from typing import Any

from . import _native
from ._native import Error

Location = str | os.PathLike[str]
SweepLike = Mapping[str, Any] | Location

# The size of the largest secret. It keeps `range(10**12)` from filling the memory.
LONGEST_LIST = 2**20
# Secrets of more values than this go into a file, which may hold so many.
INLINE_VALUES = 2**15
FILED_VALUES = 2**24
# The key that names each kind of block.
NAMING_KEYS = {"solver": "label", "family": "name"}


@dataclass(frozen=True)
class Recipe:
    """A sweep, in a form that another process can be sent."""

    source: dict[str, Any] | Path
    solvers: dict[str, Any] = field(default_factory=dict)
    families: dict[str, Any] = field(default_factory=dict)
    # The files of large families, which last as long as it does in this process.
    files: list[Any] = field(default_factory=list)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"files": []}

    def pack(self) -> bytes:
        """For a copy that may outlive the files."""
        import cloudpickle

        return bytes(cloudpickle.dumps((self, {it.name: Path(it.name).read_text() for it in self.files})))

    @staticmethod
    def unpack(packed: bytes) -> "Recipe":
        recipe: Recipe
        recipe, texts = pickle.loads(packed)
        given = entry(recipe.source, "family")
        for block in given if isinstance(given, list) else [given]:
            if entry(block, "file") in texts:
                block["file"] = add_file([texts[block["file"]]], recipe.files)
        return recipe

    @staticmethod
    def of(sweep: SweepLike) -> "Recipe":
        if isinstance(sweep, str | os.PathLike):
            return Recipe(path_of(sweep))
        if not isinstance(sweep, Mapping):
            raise Error(f"a sweep is a dict with the keys of a sweep file, or the path of one, and not {sweep!r}")
        files: list[Any] = []
        settings = plain({key: filed(it, files) if is_key(key, "family") else it for key, it in sweep.items()}, "sweep")
        return Recipe(settings, take_functions(settings, "solver"), take_functions(settings, "family"), files)

    def has_functions(self) -> bool:
        return bool(self.solvers or self.families)

    def build(self) -> _native.Sweep:
        if isinstance(self.source, Path):
            return _native.Sweep.read(self.source)
        # A function that is left stands in some other block, which refuses the key.
        return _native.Sweep.of(json.dumps(self.source, default=name_of), self.solvers, self.families)


def path_of(location: Location) -> Path:
    return Path(os.path.expanduser(location)).absolute()


def is_key(key: object, name: str) -> bool:
    """As in a sweep file, capitals and stray spaces do not matter."""
    return str(key).strip().lower() == name


def filed(family: Any, files: list[Any]) -> Any:
    """The blocks of families, with any long table of secrets moved into one of the `files`."""
    if isinstance(family, list | tuple):
        return [filed(block, files) for block in family]
    key = next((it for it in family if is_key(it, "secrets")), None) if isinstance(family, Mapping) else None
    secrets = None if key is None else getattr(family[key], "values", family[key])
    try:
        values = len(secrets) * len(secrets[0])  # type: ignore[arg-type, index]
    except (TypeError, LookupError):
        values = getattr(secrets, "size", 0)
        secrets = [secrets]
    if secrets is None or values <= INLINE_VALUES:
        return family
    if values > FILED_VALUES:
        raise Error("`secrets`: this has more than 2^24 values; use fewer")
    rows = (it.tolist() if hasattr(it, "tolist") else it for it in secrets)
    # A file holds no formulas.
    if not hasattr(secrets, "dtype") and any(str in map(type, it) for it in secrets if isinstance(it, list | tuple)):
        return family
    path = add_file((" ".join(map(str, row)) + "\n" for row in rows), files)
    return {name: it for name, it in family.items() if name != key} | {"file": path}


def add_file(lines: Iterable[str], files: list[Any]) -> str:
    files.append(file := tempfile.NamedTemporaryFile("w", prefix="ksearch-secrets-", suffix=".txt"))  # noqa: SIM115
    file.writelines(lines)
    file.flush()
    return file.name


def plain(value: Any, key: str) -> Any:
    """A copy of `value` in JSON's types, apart from the functions that `function` keys hold."""
    if isinstance(value, os.PathLike) or (isinstance(value, str) and is_key(key, "file")):
        return os.path.expanduser(value)
    if value is None or isinstance(value, bool | str) or (callable(value) and is_key(key, "function")):
        return value
    if isinstance(size := getattr(value, "size", 0), int) and size > LONGEST_LIST:
        raise Error(f"`{key}`: this has more than 2^20 values; use fewer")
    if isinstance(value, Mapping):
        return {str(name): plain(item, str(name)) for name, item in value.items()}
    # A float32 of 0.1 is not the float that was typed, but its shortest digits are.
    if str(getattr(value, "dtype", "")) in {"float16", "float32"}:
        return plain(value.astype(str).astype(float), key)
    # Numpy's scalars and arrays, and pandas' columns.
    if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
        return plain(listed, key)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return plain_real(float(value))
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset | bytes):
        items = list(islice(value, LONGEST_LIST + 1))
        if len(items) > LONGEST_LIST:
            raise Error(f"`{key}`: this has more than 2^20 values; use fewer")
        return without_noise_at_zero([plain(item, key) for item in items])
    remedy = 'a function goes in a block, as in {"function": mine}' if callable(value) else "use a number, text or list"
    raise Error(f"`{key}`: cannot use this {type(value).__name__}; {remedy}")


def plain_real(real: float) -> float | str:
    # JSON has no such numbers. As text, they are refused under their key.
    if not math.isfinite(real):
        return str(real)
    # The library reads digits, and those that Python prints for 2.0**60 are rounded.
    if 2**53 <= real <= 2**64:
        return int(real)
    # As in a range of a sweep file, 0.1 + 0.2 is the same cell as 0.3.
    rounded = float(f"{real:.12g}")
    return rounded if math.isclose(real, rounded, rel_tol=1e-14) and is_computed(real) else real


def is_computed(real: float) -> bool:
    """Rounding errors leave more digits than anyone types."""
    return not real.is_integer() and float(f"{real:.15g}") != real


def without_noise_at_zero(items: list[Any]) -> list[Any]:
    """Equal steps from under 0 to over it may just miss it."""
    reals = [it for it in items if isinstance(it, float)]
    least = 1e-14 * min(-min(reals), max(reals)) if reals else 0
    return [0.0 if isinstance(it, float) and abs(it) < least and is_computed(it) else it for it in items]


def spelling(table: dict[str, Any], name: str) -> str:
    return next((key for key in table if is_key(key, name)), name)


def entry(table: Any, name: str) -> Any:
    return table.get(spelling(table, name)) if isinstance(table, dict) else None


def take_functions(settings: dict[str, Any], section: str) -> dict[str, Any]:
    """Puts a name and a revision in place of each function of the section, and returns them by name."""
    given = entry(settings, section)
    blocks = [it for it in (given if isinstance(given, list) else [given]) if callable(entry(it, "function"))]
    functions = [entry(block, "function") for block in blocks]
    taken: dict[str, Any] = {}
    for block, function in zip(blocks, functions):
        name, title = name_of(function), entry(block, NAMING_KEYS[section])
        if title is not None and any(other != function and name_of(other) == name for other in functions):
            name = " ".join(str(title).split())
        if taken.setdefault(name, function) != function:
            raise Error(f"`function`: two different ones are called `{name}`; give each a `{NAMING_KEYS[section]}`")
        block[spelling(block, "function")] = name
        is_titled = section == "family" or not is_known_by_name(function)
        block[spelling(block, "revision")] = revision_of(entry(block, "revision"), title if is_titled else None)
    return taken


def name_of(function: Any) -> str:
    if isinstance(function, functools.partial):
        return name_of(function.func)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def is_known_by_name(function: Any) -> bool:
    """Lambdas, partials, objects and the products of one factory share their names."""
    if not isinstance(function, FunctionType) or function.__code__.co_name == "<lambda>":
        return False
    holds_values = function.__closure__ or function.__defaults__ or function.__kwdefaults__
    return not (holds_values and "<locals>" in function.__qualname__)


def revision_of(given: Any, title: Any) -> Any:
    # A few trials cannot show that a function still does all that it did, so it is new unless its author says not.
    if given is None:
        return _native.NO_REVISION
    return f"{given} of {title}" if title is not None and isinstance(given, int | str) else given
