"""The package does all that the command does, and its objects behave as Python's do."""

import copy
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import ksearch
import numpy as np
import pytest
from conftest import COMMAND
from examples import bisection, pairs, summary, sweep_of, wait_until, with_family

MODULE = [sys.executable, "-m", "ksearch"]


@pytest.mark.parametrize(
    "words", ["bounds --n 16 --k 2", "--help", "run none.toml", "frobnicate", "solve --n 8 --k 1 --probe false"]
)
def test_the_module_is_the_command(words):
    ours, theirs = (
        subprocess.run([*it, *words.split()], capture_output=True, check=False) for it in [MODULE, [COMMAND]]
    )
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout)
    assert ours.stderr[:30] == theirs.stderr[:30]


def test_the_module_takes_ctrl_c_as_the_command_does():
    Path("s.toml").write_text("trials = 1e12\ngrid = { n = 64, k = 2 }\nsolver = { kind = 'bayes' }")
    process = subprocess.Popen(
        [*MODULE, "run", "s.toml", "--out", "out"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    wait_until(lambda: Path("out/state/ksearch.journal").exists() and Path("out/state/ksearch.journal").stat().st_size)
    process.send_signal(signal.SIGINT)
    assert b"Traceback" not in process.communicate()[1] and process.returncode == 130
    assert not ksearch.load("out").is_complete


def test_shards_merge_to_the_bytes_of_one_run(jobs):
    sweep = with_family(pairs, [{"function": bisection}, {"kind": "bayes"}]) | {"confirm": 700}
    ksearch.run(sweep, out="whole")
    for index in range(2):
        ksearch.run(sweep, out=f"part{index}", shard=(index, 2), jobs=jobs)
    with pytest.raises(ksearch.Error, match="that program's `?sweep"):
        ksearch.merge(["part0", "part1"], out="race")
    assert ksearch.merge(["part1", "part0"], out="race", sweep=sweep).replay(1).queries > 0
    assert summary("race") == summary("whole")


def test_a_merge_needs_no_solver_and_never_keeps_older_trials():
    for margin in [1, 3]:
        sweep = sweep_of(lambda *given, margin=margin: bisection(*given, margin))
        for index in range(3):
            ksearch.run(sweep, out=f"part{index}", shard=(index, 3))
        assert ksearch.merge(Path().glob("part*"), out="race").rows == ksearch.run(sweep).rows
    with pytest.raises(ksearch.Error, match="`shard`"):
        ksearch.run(sweep, out="part", shard=(3, 3))
    with pytest.raises(ksearch.Error, match="repeat each other"):
        ksearch.run(sweep_of(lambda *given: bisection(*given, np.random.uniform(1, 9))), out="part", shard=(0, 2))


@pytest.fixture(scope="module")
def result():
    return ksearch.run(sweep_of(bisection, grid={"k": [1, 2, 4]}, parameters={"margin": [1, 2]}))


def test_a_plot_runs_no_trial_and_gives_what_it_draws(result):
    figure = pickle.loads(pickle.dumps(result)).plot(x="k", y="queries", curves=["best_floor"], only={"margin": 2})
    frame, rows = figure.to_pandas(), [row for row in result.rows if row["margin"] == 2]
    points, floor = (frame[frame["series"] == name] for name in ["bisection margin=2", "best floor"])
    assert points[["x", "y"]].to_numpy().tolist() == [[row["k"], row["queries_mean"]] for row in rows]
    assert np.allclose(floor["y"], [row["best_floor"] for row in rows]) and set(floor["role"]) == {"curve"}
    assert (points["low"] <= points["y"]).all() and (points["y"] <= points["high"]).all()
    tiles = result.plot(kind="heatmap", x="k", y="margin").to_pandas()
    assert {tuple(it) for it in tiles[["x", "y", "z"]].to_numpy()} == {
        (row["k"], row["margin"], row["queries_mean"]) for row in result.rows
    }
    with pytest.raises(ksearch.Error, match="did you mean `x_label`"):
        result.plot(x="k", xlabel="size")


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_everything_pickles(result, twin):
    assert (twin(result).rows, repr(twin(result))) == (result.rows, repr(result))
    assert twin(twin(result)).replay(1) == twin(result.replay(1))
    assert twin(result.compare()) == result.compare() and twin(result.compare()).table() == result.compare().table()
    for figure in [result.figures[1], result.replay(1).figure, result.compare().figure]:
        assert twin(figure)._repr_svg_() == figure._repr_svg_()
    assert twin(result).figures[0]._repr_svg_() == result.figures[0]._repr_svg_()
    problem = ksearch.Problem(n=1024, k=4, delta=0.01, gamma=0.5)
    assert {problem, twin(problem), ksearch.Problem(1024, 4)} == {problem} != {ksearch.Problem(1024, 5)}


def test_a_problem_is_checked():
    with pytest.raises(ksearch.Error, match="gamma"):
        ksearch.Problem(4, 1, gamma=0.7)


def test_a_tilde_is_the_home_folder(monkeypatch):
    monkeypatch.setenv("HOME", str(Path("home").absolute()))
    ksearch.run(sweep_of(bisection), out="~/race")
    ksearch.load("~/race").figures[0].save("~/f.pdf")
    ksearch.run(sweep_of(bisection)).replay(1, transcript="~/t.csv")
    assert [it.name for it in Path().iterdir()] == ["home"]
    assert sorted(it.name for it in Path("home").iterdir()) == ["f.pdf", "race", "t.csv"]


def test_many_secrets_run_as_their_file_does_and_too_many_values_are_refused():
    secrets = np.random.default_rng(1).integers(1, 17, (2**18, 2))
    np.savetxt("secrets.txt", secrets, "%d")

    def rows(**source):
        return ksearch.run(with_family(None) | {"family": {"name": "mine"} | source}).rows

    assert rows(secrets=secrets) == rows(file="secrets.txt")
    with pytest.raises(ksearch.Error, match=r"2\^24"):
        rows(secrets=np.broadcast_to(1, (2**30, 2)))
    with pytest.raises(ksearch.Error, match=r"`n`.*2\^20"):
        ksearch.run(sweep_of(bisection, grid={"n": np.broadcast_to(1, 10**10)}))


def test_rows_have_the_error_and_the_frame_keeps_every_digit():
    grids = [{"n": 8, "k": 1}, {"n": 8, "k": 1, "budget": 2**53 + 1}]
    result = ksearch.run({"trials": 5, "grid": grids, "solver": {"kind": "bayes"}})
    frame = result.to_pandas()
    assert [row["error"] for row in result.rows] == frame["error"].tolist()
    assert int(frame["budget"][1]) == 2**53 + 1 and frame["budget"].isna()[0]


def test_many_secrets_go_along_with_a_pickle_and_may_be_formulas():
    for secret in [[9, 5], ["2^3 + 1", 5]]:
        family = {"name": "many", "secrets": [secret] * 20_000}
        sweep = {"trials": 2, "grid": {"n": 16, "instance": "many"}, "family": family, "solver": {"kind": "bayes"}}
        packed = pickle.dumps(ksearch.run(sweep))
        assert pickle.loads(packed).replay(1).secret == [5, 9]
