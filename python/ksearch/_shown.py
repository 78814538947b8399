"""Figures, comparisons and trials. Each shows itself in a notebook."""

import base64
import html
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._news import tell
from ._recipe import Location, path_of

if TYPE_CHECKING:
    import pandas

Format = Literal["plain", "markdown", "html", "latex"]


def import_pandas() -> ModuleType:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas; run `pip install pandas`, or use `rows`") from error
    return pandas


class Figure:
    """A figure, at the size that it has in a paper."""

    def __init__(self, figure: _native.Figure) -> None:
        self._figure = figure

    @property
    def name(self) -> str:
        """Its file's name in a result folder, without an ending."""
        return self._figure.name()

    def save(self, path: Location) -> None:
        """Writes a PDF if `path` ends in .pdf, and otherwise an SVG with a PNG beside it.

        A file that ksearch did not write is never replaced.
        """
        tell(self._figure.save(path_of(path)))

    def to_pandas(self) -> "pandas.DataFrame":
        """What it draws, a row for each point: `series`, `x`, `y`, the bar from `low` to `high`, and `panel`.

        `role` is "point", "curve" for a curve or a floor, "tile" with the value `z`, or "limit" where only an upper
        limit is known. `x` is NaN for a line that does not depend on it.
        """
        rows = [[series, *numbers, role, panel] for series, numbers, role, panel in self._figure.drawn()]
        columns = ["series", "x", "y", "low", "high", "z", "role", "panel"]
        frame: pandas.DataFrame = import_pandas().DataFrame(rows, columns=columns)
        return frame

    def __repr__(self) -> str:
        return f"<Figure {self.name}>"

    def _repr_svg_(self) -> str:
        return self._figure.svg()

    def _repr_png_(self) -> bytes:
        return self._figure.png()

    def _image(self) -> str:
        data = base64.b64encode(self._figure.svg().encode()).decode()
        return f'<img alt="{html.escape(self.name)}" src="data:image/svg+xml;base64,{data}">'


class Figures(list[Figure]):
    """A list of figures."""

    def _repr_html_(self) -> str:
        return "\n".join(figure._image() for figure in self)


class Comparison(dict[str, Any]):
    """Solvers against a baseline, cell by cell. It holds the JSON of `ksearch compare`, and prints as its table."""

    def __init__(self, results: _native.Results, *arguments: Any) -> None:
        self._comparison, self._given = results.compare(*arguments), (results, *arguments)
        super().__init__(json.loads(self._comparison.json()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Comparison, self._given

    def table(self, format: Format = "plain", columns: Iterable[str] | str = ()) -> str:
        """The table with its conclusions. `columns` are those of `ksearch compare --columns`."""
        return self._comparison.table(format, columns.split(",") if isinstance(columns, str) else list(columns))

    @property
    def figure(self) -> Figure | None:
        """The ratios of the costs, if any cell has one."""
        figure, notes = self._comparison.figure()
        tell(notes)
        return None if figure is None else Figure(figure)

    def __repr__(self) -> str:
        return self.table().rstrip()

    def _repr_html_(self) -> str:
        return self.table("html")


class Batch(NamedTuple):
    """One call of the oracle.

    `count` of the `queries` at `point` were answered "≤", and `level` elements are at most that point.
    `count` is None where a built-in solver drew only a comparison.
    """

    point: int
    queries: int
    count: int | None  # type: ignore[assignment]
    level: int


@dataclass(frozen=True, repr=False)
class Trial:
    """One trial, run again. It prints as `ksearch replay` does.

    Attributes:
        trial: Its number, from 0.
        outcome: "solved", "wrong", "no_answer", "over_budget" or "endless".
        secret: The hidden values, ascending.
        returned: The solver's values, ascending, or None if it gave none.
        queries: The queries that it made.
        rounds: The batches that it made.
        batches: Each of them, unless `keep_batches` was off.
        wrong_elements: If it failed, each mistake as a dict of `element`, `hidden` and `returned`.
        least_likely: If it failed, the runs of batches whose answers were least likely.
        figure: The picture of the search.
    """

    trial: int
    outcome: str
    secret: list[int]
    returned: list[int] | None
    queries: int
    rounds: int
    batches: list[Batch]
    wrong_elements: list[dict[str, Any]]
    least_likely: list[dict[str, Any]]
    figure: Figure = field(compare=False)
    _text: str

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>\n{self.figure._image()}"
