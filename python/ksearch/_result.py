"""The result of a sweep."""

import json
import math
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from . import _native
from ._execute import cancelled_by_signals
from ._news import tell
from ._recipe import Location, Recipe, SweepLike, path_of, plain
from ._shown import Batch, Comparison, Figure, Figures, Format, Trial, import_pandas

if TYPE_CHECKING:
    import pandas


ERRORS = ["error", "error_best_low", "error_best_high", "error_limit"]


class Result:
    """What `run` and `load` give. It prints as the table of `ksearch run`."""

    def __init__(self, results: _native.Results, recipe: Recipe | bytes | None) -> None:
        self._results, self._recipe = results, recipe

    def __reduce__(self) -> tuple[Any, ...]:
        """Its functions go along if they can, and are loaded only for a replay."""
        try:
            recipe = self._recipe.pack() if isinstance(self._recipe, Recipe) else self._recipe
        except Exception:  # noqa: BLE001 (pickling runs the user's code)
            recipe = None
        return Result, (self._results, recipe)

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """One dict for each cell, with the columns of summary.csv and four more. An empty field is None.

        `error` is the best measurement of the error, with its interval from `error_best_low` to `error_best_high`.
        The upper end of an estimate is no limit: `error_limit` is the one that holds at 95%. (`error_low` and
        `error_high` go with the counted `error_rate`.) Beside a parameter of its name, one is called `ksearch.NAME`.
        """
        return self._read_rows()

    def _read_rows(self) -> list[dict[str, Any]]:
        return [
            row | {f"ksearch.{name}" if name in row else name: it for name, it in zip(ERRORS, errors)}
            for row, errors in zip(self._results.rows(), self._results.errors())
        ]

    @property
    def is_complete(self) -> bool:
        """Whether every trial of the sweep is in."""
        return self._results.is_complete()

    @cached_property
    def figures(self) -> list[Figure]:
        """The figures that the sweep asks for, or else a few sensible ones."""
        return Figures(map(Figure, self._results.figures()))

    def to_pandas(self) -> "pandas.DataFrame":
        """The `rows` as a frame, with the number that `replay` takes in `row`. A parameter of that name is `parameter.row`."""
        library, rows = import_pandas(), self._read_rows()

        def column(values: list[Any]) -> Any:
            # Beside a NaN, a whole number would become a float.
            if None in values and any(isinstance(it, int) and it > 2**53 for it in values):
                return library.array(values, dtype="UInt64")
            return [math.nan if it is None else it for it in values]

        names = rows[0] if rows else []
        columns = {"parameter.row" if name == "row" else name: column([row[name] for row in rows]) for name in names}
        frame: pandas.DataFrame = library.DataFrame({"row": range(1, len(rows) + 1)} | columns)
        return frame

    def plot(self, **block: Any) -> Figure:
        """Draws a figure from the rows, and runs no trial. It takes the keys of a `[[figure]]` block."""
        figure, notes = self._results.plot(json.dumps(plain(block, "figure")))
        tell(notes)
        return Figure(figure)

    def table(self, format: Format = "plain") -> str:
        """The table that it prints as. For a paper, use that of `compare`."""
        return self._results.table(format)

    def compare(
        self, baseline: str | None = None, *, against: "Result | None" = None, tolerance: float | None = None
    ) -> Comparison:
        """Sets the solvers against one of them, as `ksearch compare` does.

        Args:
            baseline: The label of that solver. The default is the first.
            against: An older result. Each solver is then set against its namesake there, and regressions are sought.
            tolerance: The share of extra queries, or of extra error, that is no regression.
        """
        return Comparison(self._results, baseline, None if against is None else against._results, tolerance)

    def fit(self, x: str, y: str = "queries") -> dict[str, Any]:
        """Fits y = c·x^a to each series, and returns the JSON of `ksearch fit`. Both are columns or formulas."""
        return dict(json.loads(self._results.fit(x, y)))

    def replay(
        self,
        row: int,
        trial: int = 0,
        *,
        failed: bool = False,
        transcript: Location | None = None,
        keep_batches: bool = True,
        sweep: SweepLike | None = None,
        allow_external: bool = False,
    ) -> Trial:
        """Runs one trial again, in this process, with the same secret and the same answers.

        Args:
            row: The row of the table, counted from 1.
            trial: The trial, counted from 0.
            failed: Whether to take the first trial from that one on that failed.
            transcript: A CSV file to write each batch to, as it comes.
            keep_batches: Whether to fill `batches`. Turn it off for a search of millions of rounds.
            sweep: The sweep with its functions, for a loaded result or to try an edited function of the same name.
            allow_external: As for `run`.
        """
        recipe = self._recipe if sweep is None else Recipe.of(sweep)
        recipe = Recipe.unpack(recipe) if isinstance(recipe, bytes) else recipe
        built = _native.Sweep.stored() if recipe is None else recipe.build()
        choice = SimpleNamespace(
            row=_native.whole("row", str(row)),
            trial=_native.whole("trial", str(trial)),
            failed=failed,
            transcript=None if transcript is None else path_of(transcript),
            keep_batches=keep_batches,
            allow_external=allow_external,
        )
        with cancelled_by_signals(built):
            replayed = built.replay(self._results, choice)
        tell(replayed["notes"])
        facts = json.loads(replayed["json"])
        copied = ["trial", "outcome", "secret", "queries", "rounds", "wrong_elements", "least_likely"]
        return Trial(
            **{name: facts[name] for name in copied},
            returned=facts["values"],
            batches=list(map(Batch._make, replayed["batches"])),
            figure=Figure(replayed["figure"]),
            _text=replayed["text"],
        )

    def __repr__(self) -> str:
        return self.table().rstrip()

    def _repr_html_(self) -> str:
        return self.table("html")


def load(folder: Location) -> Result:
    """Opens a result folder that `run` or the command wrote."""
    results = _native.Results.open(path_of(folder))
    tell(results.notes())
    return Result(results, None)
