"""Values and notes keep their types on their way into Python, and out of it."""

import ksearch
import numpy as np
import pytest
from examples import sweep_of


def test_words_and_booleans_arrive_as_themselves(jobs):
    def picky(problem, oracle, seed, mode, twice):
        assert (type(mode), type(twice)) == (str, bool)
        oracle.ask(1, len(mode) * (1 + twice))

    parameters = {"mode": {"choices": ["pool", "fresh"]}, "twice": np.array([True, False])}
    frame = ksearch.run(sweep_of(picky, 2, parameters=parameters), jobs=jobs).to_pandas()
    assert frame[["mode", "twice", "queries_mean"]].to_numpy().tolist() == [
        ["pool", True, 8],
        ["pool", False, 4],
        ["fresh", True, 10],
        ["fresh", False, 5],
    ]


@pytest.mark.parametrize(
    ("values", "typed"),
    [
        (np.linspace(0, 1, 11), [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]),
        (np.arange(-0.3, 0.15, 0.1), [-0.3, -0.2, -0.1, 0, 0.1]),
        (np.array([0.1, 0.7], dtype="float32"), [0.1, 0.7]),
        ([1 / 3, 1e-30, 1], [1 / 3, 1e-30, 1]),
        ([-1.0, 1e-15, 1 - 1e-15], [-1, 1e-15, 1 - 1e-15]),
    ],
)
def test_numpys_numbers_are_as_if_typed(values, typed):
    rows = ksearch.run(sweep_of(lambda *_, a: None, 1, parameters={"a": values})).rows
    assert [row["a"] for row in rows] == typed


def test_a_range_of_gamma_may_end_at_a_half():
    rows = ksearch.run(sweep_of(lambda *_: None, 1, {"gamma": np.arange(0.2, 0.51, 0.1)})).rows
    assert [row["gamma"] for row in rows] == [0.2, 0.3, 0.4, 0.5]


def test_a_parameter_and_a_column_of_the_frame_are_both_kept():
    frame = ksearch.run(sweep_of(lambda *_, **__: None, 1, parameters={"row": [7, 9], "error_limit": 5})).to_pandas()
    columns = ["row", "parameter.row", "error_limit", "ksearch.error_limit"]
    assert frame[columns].to_numpy().tolist() == [[1, 7, 5, 1], [2, 9, 5, 1]]


def test_errors_have_kinds_and_name_arguments():
    with pytest.raises(ksearch.Error, match="^`k` is missing") as raised:
        ksearch.bounds(n=5)
    assert raised.value.kind == "input"
    with pytest.raises(ksearch.Error, match="`trials`") as raised:
        ksearch.run(sweep_of(print, 0))
    assert raised.value.kind == "sweep"


def test_a_warning_has_its_category_and_points_at_the_caller():
    def endless(problem, oracle, seed):
        while True:
            oracle.ask(1, 1)

    with pytest.warns(ksearch.KsearchWarning, match="^a trial of .* `max_rounds`") as caught:
        ksearch.run(sweep_of(endless, 1, max_rounds=5))
    assert caught[0].filename == __file__
