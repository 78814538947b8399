"""Rows, frames, comparisons, figures, replays and fits, against what the command says."""

import csv
import fcntl
import json
import os
import pty
import struct
import termios
from pathlib import Path

import ksearch
import numpy as np
import pandas as pd
import pytest
from examples import bisection, finish, pairs, start, sweep_of

RACE = {
    "trials": 60,
    "grid": {"n": 64, "k": [2, 4, 6], "instance": "pairs"},
    "family": {"name": "pairs", "function": pairs},
    "solver": [{"kind": "bayes"}, {"label": "<mine>", "function": bisection, "parameters": {"margin": 0.75}}],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("race")


@pytest.fixture(scope="module")
def result(folder):
    return ksearch.run(RACE, out=folder)


def number_of(result, solver):
    return 1 + [row["solver"] for row in result.rows].index(solver)


def test_rows_are_the_typed_columns_of_the_table(result, folder):
    with open(folder / "summary.csv", newline="") as table:
        texts = list(csv.DictReader(table))
    errors = ["error", "error_best_low", "error_best_high", "error_limit"]
    assert [list(row) for row in result.rows] == [[*row, *errors] for row in texts]
    for row, text in zip(result.rows, texts):
        assert all(row[name] == (None if it == "" else type(row[name])(it)) for name, it in text.items())
        assert [type(row[name]) for name in ["solver", "n", "failures", "queries_mean"]] == [str, int, int, float]
    assert ksearch.load(folder).rows == result.rows


def test_the_frames_error_is_the_best_measurement(result):
    frame = result.to_pandas()
    bayes = frame[frame["solver"] == "bayes"]
    assert np.allclose(bayes["error"], 10 ** bayes["log10_error_estimate"])
    assert (bayes["error"] != bayes["error_rate"]).all()
    assert (frame["error_best_low"] <= frame["error"]).all() and (frame["error"] <= frame["error_best_high"]).all()
    assert list(frame["row"]) == [1, 2, 3, 4, 5, 6]
    assert pd.api.types.is_float_dtype(frame["budget"])


def test_pandas_and_numpy_are_optional():
    script = """
        sys.modules["pandas"] = sys.modules["numpy"] = None
        result = ksearch.run(sweep_of(bisection))
        print(len(result.rows))
        result.to_pandas()
    """
    output, errors = finish(start(script))
    assert output == "1\n"
    assert "pip install pandas" in errors


def test_every_command_that_reads_opens_the_folder_and_agrees(result, folder, command):
    assert result.compare() == json.loads(command("compare", folder, "--json"))
    assert result.compare(against=result) == json.loads(command("compare", folder, folder, "--json"))
    assert result.fit(x="k", y="rounds") == json.loads(command("fit", folder, "--x", "k", "--y", "rounds", "--json"))
    latex = command("compare", folder, "--latex", "--baseline", "<mine>", "--columns", "solver,k,queries")
    assert result.compare("<mine>").table("latex", ["solver", "k", "queries"]).strip() == latex.strip()
    command("plot", folder)


def test_the_report_reads_a_folder_with_functions(command):
    ksearch.run(RACE | {"trials": 5}, out="results/race")
    command("report", "results")
    assert "race" in "".join(it.read_text() for it in Path("results").glob("*.html"))


def test_a_fit_finds_a_known_exponent():
    def quadratic(problem, oracle, seed):
        oracle.ask(1, 3 * problem.k**2)

    (fit,) = ksearch.run(sweep_of(quadratic, 2, {"k": [2, 4, 8]})).fit(x="k")["fits"]
    assert (fit["exponent"]["value"], fit["factor"]) == pytest.approx((2, 3))


def test_figures_are_saved_and_spare_other_files(result, folder):
    figure = result.figures[0]
    figure.save("a.pdf")
    figure.save(Path("b.svg"))
    result.compare().figure.save("c.pdf")
    assert [Path(name).read_bytes()[1:4] for name in ["a.pdf", "b.png", "c.pdf"]] == [b"PDF", b"PNG", b"PDF"]
    assert figure._repr_svg_() == (folder / f"figures/{figure.name}.svg").read_text()
    Path("paper.pdf").write_text("mine")
    with pytest.raises(ksearch.Error, match="paper.pdf"):
        figure.save("paper.pdf")


def test_a_label_stays_text_in_a_notebook(result):
    for shown in [result, result.compare(), result.replay(number_of(result, "<mine>"))]:
        assert "<mine>" in repr(shown)
        assert "&lt;mine&gt;" in shown._repr_html_()
        assert "<mine>" not in shown._repr_html_()


def test_replays_are_the_trials_that_ran(result):
    number = number_of(result, "<mine>")
    trials, row = [result.replay(row=number, trial=trial) for trial in range(60)], result.rows[number - 1]
    failed = [it.trial for it in trials if it.returned != it.secret]
    assert len(failed) == row["failures"] > 1
    assert np.mean([sum(batch.queries for batch in it.batches) for it in trials]) == pytest.approx(row["queries_mean"])
    assert result.replay(np.int64(number), failed=True) == trials[failed[0]]
    assert result.replay(number, failed[0] + 1, failed=True).trial == failed[1]


def test_a_failed_trial_has_its_cause_its_transcript_and_its_picture(result):
    trial = result.replay(number_of(result, "<mine>"), failed=True, transcript="batches.csv")
    assert trial.outcome == "wrong"
    assert trial.wrong_elements[0]["hidden"] in trial.secret
    assert trial.least_likely[0]["point"] in [batch.point for batch in trial.batches]
    assert all(batch.level == sum(value <= batch.point for value in trial.secret) for batch in trial.batches)
    assert list(pd.read_csv("batches.csv").itertuples(index=False)) == trial.batches
    trial.figure.save("failure.svg")
    assert "a wrong answer" in Path("failure.svg").read_text()
    assert result.replay(1, keep_batches=False).batches == []


def test_a_loaded_result_replays_its_functions_only_if_given_them(result, folder):
    loaded, number = ksearch.load(folder), number_of(result, "<mine>")
    with pytest.raises(ksearch.Error, match="sweep="):
        loaded.replay(number)
    assert loaded.replay(number, 3, sweep=RACE) == result.replay(number, 3)


def test_a_replay_outlives_the_users_sweep_file():
    Path("sweep.toml").write_text("trials = 5\ngrid = { n = 9, k = 2 }\nsolver = { kind = 'bayes' }")
    result = ksearch.run("sweep.toml", out="out")
    Path("sweep.toml").unlink()
    assert len(result.replay(1).secret) == 2


def test_a_built_in_replay_is_the_commands(command):
    ksearch.run(sweep_of(None) | {"solver": [{"kind": "bayes"}, {"function": bisection}]}, out="out")
    assert repr(ksearch.load("out").replay(1, 17)) == command("replay", "out", "--row", 1, "--trial", 17).rstrip()


@pytest.mark.parametrize(("row", "trial"), [(0, 0), (7, 0), (-1, 0), (1, 60), (1.5, 0)])
def test_a_trial_that_is_not_there_is_refused(result, row, trial):
    with pytest.raises(ksearch.Error, match="row"):
        result.replay(row, trial)


@pytest.mark.parametrize(
    ("name", "arguments", "flags"),
    [
        ("bounds", {"n": 2**20, "k": np.int64(16)}, "--n 2^20 --k 16"),
        ("bounds", {"n": 1e3, "k": "2^2", "delta": "n^-2", "gamma": 0.25}, "--n 1000 --k 4 --delta n^-2 --gamma 0.25"),
        ("exact", {"n": 16, "secret": np.array([3, 10]), "steps": 4}, "--n 16 --secret 3,10 --steps 4"),
        ("tune", {"n": 4, "k": 1, "instance": "uniform"}, "--n 4 --k 1 --instance uniform"),
    ],
)
def test_a_question_on_one_problem_gets_the_commands_json(name, arguments, flags, command):
    assert getattr(ksearch, name)(**arguments) == json.loads(command(name, *flags.split(), "--json"))


def test_a_bad_question_is_refused():
    with pytest.raises(ksearch.Error, match="`n`"):
        ksearch.bounds(n=10.5, k=2)
    with pytest.raises(ksearch.Error, match="`steps`"):
        ksearch.exact(n=16, k=2, steps=-1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_long_run_shows_progress_in_a_terminal(jobs):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    script = f"ksearch.run(sweep_of(lambda *_: time.sleep(0.05), 80 * {jobs}), jobs={jobs})"
    finish(start(script, stderr=terminal))
    os.write(terminal, b"\n")
    assert b"% |" in os.read(screen, 4096)
