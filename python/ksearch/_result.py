"""The result of a sweep."""

import json
import math
from functools import cached_property
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from . import _native
from ._execute import cancelled_by_ctrl_c
from ._news import tell
from ._recipe import Location, Recipe, SweepLike
from ._shown import Batch, Comparison, Figure, Figures, Format, Trial

if TYPE_CHECKING:
    import pandas


class Result:
    """What `run` and `load` give. It prints as the table of `ksearch run`."""

    def __init__(self, results: _native.Results, recipe: Recipe | None) -> None:
        self._results, self._recipe = results, recipe

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """One dict for each cell, with the columns of summary.csv. An empty field is None."""
        return self._results.rows()

    @property
    def is_complete(self) -> bool:
        """Whether every trial of the sweep is in."""
        return self._results.is_complete()

    @cached_property
    def figures(self) -> list[Figure]:
        """The figures that the sweep asks for, or else a few sensible ones."""
        return Figures(map(Figure, self._results.figures()))

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows as a frame, with five more columns.

        `row` is the number that `replay` takes. `error` is the best measurement of the error, with its interval from
        `error_best_low` to `error_best_high`. The upper end of an estimate is no limit: `error_limit` is the one that
        holds at 95%. (`error_low` and `error_high` go with the counted `error_rate`.)
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas; run `pip install pandas`, or use `rows`") from error
        def record(number: int, row: dict[str, Any], error: list[float]) -> dict[str, Any]:
            fields = {column: math.nan if value is None else value for column, value in row.items()}
            ours = dict(zip(["error", "error_best_low", "error_best_high"], error))
            # The newest column gives way to a parameter, as in summary.csv. The others keep their names.
            fields = {f"parameter.{name}" if name in {"row", *ours} else name: it for name, it in fields.items()}
            limit = "ksearch.error_limit" if "error_limit" in fields else "error_limit"
            return {"row": number} | fields | ours | {limit: error[3]}

        return pandas.DataFrame(map(record, count(1), self._results.rows(), self._results.errors()))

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
        return Comparison(self._results.compare(baseline, None if against is None else against._results, tolerance))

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
        built = _native.Sweep.stored() if recipe is None else recipe.build()
        choice = SimpleNamespace(
            row=_native.whole("row", str(row)),
            trial=_native.whole("trial", str(trial)),
            failed=failed,
            transcript=transcript,
            keep_batches=keep_batches,
            allow_external=allow_external,
        )
        with cancelled_by_ctrl_c(built):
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
    results = _native.Results.open(Path(folder).absolute())
    tell(results.notes())
    return Result(results, None)
