"""Sweeps as dicts."""

import copy
import math
from pathlib import Path

import ksearch
import numpy as np
import pandas as pd
import pytest
from examples import bisection, summary, sweep_of

FILE = "trials = 20\ngrid = { n = [16, 32], k = [2, 3], delta = 0.25 }\nsolver = [{ kind = 'bayes' }]\n"
DICT = {"trials": 20, "grid": {"n": [16, 32], "k": [2, 3], "delta": 0.25}, "solver": [{"kind": "bayes"}]}


def test_a_dict_a_path_and_the_command_give_the_same_bytes(command):
    Path("sweep.toml").write_text(FILE)
    command("run", "sweep.toml", "--out", "command")
    ksearch.run(DICT, out="dict")
    ksearch.run("sweep.toml", out=Path("path"), jobs=1)
    assert summary("dict") == summary("path") == summary("command")


@pytest.mark.parametrize(
    "grid",
    [
        {"n": np.array([16, 32]), "k": range(2, 4), "delta": np.float32(0.25)},
        {"n": 2.0 ** np.arange(4, 6), "k": (np.int8(2), np.uint64(3)), "delta": np.array(0.25)},
        {"n": (2**i for i in [4, 5]), "k": pd.Series([2, 3]), "delta": "1/4", "instance": np.str_("uniform")},
        {"N": {"from": np.int64(16), "to": 32, "times": 2}, "k": [2, 3], "δ": 0.25, "budget": None},
    ],
)
def test_numpy_ranges_and_tuples_are_numbers_and_lists(grid):
    sweep = {"trials": np.int32(20), "log_trials": np.False_, "grid": grid, "solver": ({"kind": "bayes"},)}
    assert ksearch.run(sweep).rows == ksearch.run(DICT).rows


def test_large_numbers_keep_every_digit():
    grid = {"n": [2**62 - 1, 2.0**60], "k": 1}
    rows = ksearch.run({"trials": 1, "seed": 2**64 - 1, "grid": grid, "solver": {"kind": "bisect"}}).rows
    assert [(row["n"], row["seed"]) for row in rows] == [(2**62 - 1, 2**64 - 1), (2**60, 2**64 - 1)]


def test_an_array_of_secrets_is_a_list_of_them():
    rows = ksearch.run(sweep_of(bisection, grid={"secret": np.array([[3, 10], [4, 4]])})).rows
    assert [row["secret"] for row in rows] == ["3 10", "4 4"]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"trails": 5}, "`trails`: unknown key here; did you mean .trials."),
        ({"trials": 0}, "`trials`: 0 is out of range"),
        ({"trials": True}, "`trials`: expected a number"),
        ({"grid": {"n": 10.5, "k": 2}}, "`n`: 10.5 is not an exact whole number"),
        ({"grid": {"n": 16, "k": []}}, "`k`: the list is empty"),
        ({"grid": {"n": 16, "k": 2, "delta": math.nan}}, "`delta`"),
        ({"grid": {"n": 16, "k": 2, "budget": math.inf}}, "`budget`"),
        ({"grid": {"n": 16, "k": [2, None]}}, "`k`"),
        ({"grid": {"n": {16, 32}, "k": 2}}, "`n`: cannot use this set"),
        ({"grid": {"n": range(10**12), "k": 2}}, "`n`: this has more than"),
        ({"grid": {"n": 16, "k": 2, "function": bisection}}, "`function`: unknown key"),
        ({"solver": None}, "`solver`"),
        ({"solver": [bisection]}, "`solver`: .* a function goes in a block"),
        ({"solver": {"function": bisection, "margin": 2}}, "`margin`"),
        ({"solver": {"function": bisection, "parameters": {"k": 2}}}, "`k`: this name is taken"),
        ({"solver": {"function": bisection, "revision": [1]}}, "`revision`"),
        (
            {"solver": [{"function": lambda *_: None}, {"function": lambda *_: [1]}]},
            "`function`: .* give each a `label`",
        ),
    ],
)
def test_a_refusal_names_the_key(change, words, jobs):
    with pytest.raises(ksearch.Error, match=words):
        ksearch.run(sweep_of(bisection) | change, jobs=jobs)


def test_a_mistake_in_a_file_names_its_line():
    Path("sweep.toml").write_text(FILE + "sead = 4\n")
    with pytest.raises(ksearch.Error, match="sweep.toml:4: `sead`"):
        ksearch.run("sweep.toml")


@pytest.mark.parametrize("jobs", [0, -1, 5000])
def test_jobs_are_counted_from_one(jobs):
    with pytest.raises(ksearch.Error, match="`jobs`"):
        ksearch.run(DICT, jobs=jobs)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_users_file_is_never_replaced(jobs):
    Path("mine").mkdir()
    Path("mine/summary.csv").write_text("my notes")
    with pytest.raises(ksearch.Error, match="summary.csv"):
        ksearch.run(sweep_of(bisection), out="mine", jobs=jobs)
    with pytest.raises(OSError, match="mine/summary.csv"):
        ksearch.run(sweep_of(bisection), out="mine/summary.csv", jobs=jobs)
    assert summary("mine") == b"my notes"


def test_a_run_changes_no_dict_and_without_a_folder_writes_nothing(capfd):
    sweep = sweep_of(bisection)
    before = copy.deepcopy(sweep)
    ksearch.run(sweep, jobs=2)
    assert sweep == before
    assert list(Path().iterdir()) == []
    assert capfd.readouterr() == ("", "")


def test_skipped_points_are_told(capsys):
    ksearch.run(DICT | {"grid": {"n": 4, "k": [2, 8], "instance": "clusters"}})
    assert "skip" in capsys.readouterr().err


def test_an_external_solver_needs_consent():
    script = Path(__file__).parents[2] / "scripts/external/solver.py"
    sweep = sweep_of(bisection, trials=4)
    sweep["solver"].append({"kind": "external", "command": ["python3", script]})
    with pytest.raises(ksearch.Error, match="allow.external"):
        ksearch.run(sweep, jobs=2)
    assert [row["trials"] for row in ksearch.run(sweep, jobs=2, allow_external=True).rows] == [4, 4]
