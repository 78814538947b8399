"""Experiments on search using queries on indistinguishable items, after Braverman and Oshri.

`run` races solvers, your own functions among them, and gives a `Result`. `load` opens a result folder,
and `merge` joins the shards of one.
`bounds`, `exact` and `tune` answer questions on one problem.
"""

from ._case import bounds, exact, tune
from ._native import VERSION, Error, Oracle, OverBudget, Problem
from ._news import KsearchWarning
from ._result import Result, load
from ._run import merge, run
from ._shown import Batch, Comparison, Figure, Trial

__version__ = VERSION

__all__ = [
    "Batch",
    "Comparison",
    "Error",
    "Figure",
    "KsearchWarning",
    "Oracle",
    "OverBudget",
    "Problem",
    "Result",
    "Trial",
    "bounds",
    "exact",
    "load",
    "merge",
    "run",
    "tune",
]

Error.kind = "input"
