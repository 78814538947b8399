"""A user edits a function and runs again."""

import multiprocessing
import shutil
import sys
from pathlib import Path

import ksearch
import numpy as np
import pytest
from examples import bisection, finish, pairs, start, summary, sweep_of, with_family

DATA = Path(__file__).parents[2] / "crates/ksearch/tests/data"
GENERATOR = np.random.default_rng(1)


def with_margin(margin):
    return lambda *given: bisection(*given, margin)


def files(folder):
    return {it.name: it.read_bytes() for it in [*Path(folder).glob("*.*"), *Path(folder).glob("figures/*")]}


@pytest.mark.parametrize("fresh", [False, True])
def test_a_typo_leaves_the_result_and_ctrl_c_sets_it_aside(jobs, fresh):
    def interrupted(*_):
        raise KeyboardInterrupt

    ksearch.run(sweep_of(bisection), out="out")
    before = files("out")
    with pytest.raises(AttributeError):
        ksearch.run(sweep_of(lambda problem, *_: problem.m), out="out", jobs=jobs, fresh=fresh)
    assert files("out") == before
    with pytest.raises(KeyboardInterrupt):
        ksearch.run(sweep_of(interrupted), out="out", jobs=jobs, fresh=fresh)
    assert files("out/previous") == before
    assert ksearch.load("out/previous").is_complete


def test_a_forgotten_revision_is_noticed(jobs, capsys):
    tuned = {"revision": 1, "tune": {"margin": [0.1, 8]}}
    for before, after, code in [
        (sweep_of(with_margin(1), revision=1), sweep_of(with_margin(2), 60, revision=1), "solver `lambda`"),
        (with_family(lambda *it: pairs(*it), revision=1), with_family(lambda *it: pairs(*it, 9), revision=1), "family"),
        (
            sweep_of(lambda *it, margin: bisection(*it, margin), grid={"delta": 0.2}, **tuned),
            sweep_of(lambda *it, margin: bisection(*it, 4 * margin), grid={"delta": 0.2}, **tuned),
            "solver `lambda`",
        ),
    ]:
        ksearch.run(before, out="out")
        assert ksearch.run(after, out="out", jobs=jobs).rows == ksearch.run(after).rows
        assert f"the {code}" in capsys.readouterr().err


def test_two_products_of_one_factory_never_share_trials():
    def make(rare):
        def solver(problem, oracle, seed):
            oracle.ask(1, rare if seed % 29 == 0 else 1)

        return solver

    for label, rare in [("few", 1), ("many", 1000)]:
        sweep = sweep_of(make(rare), 200, revision=1, label=label)
        assert ksearch.run(sweep, out="out").rows[0]["queries_max"] == rare


def test_the_labelled_trials_of_format_3_are_kept_through_a_new_label_and_checked(capsys):
    def same(*given):
        return bisection(*given, 2)

    def edited(*given):
        return bisection(*given, 3)

    for margin, function, note in [(2, same, "resuming from 40 stored trials"), (3, edited, "has been edited")]:
        shutil.copytree(DATA / "python-v3", f"{margin}")
        function.__name__ = "lambda"  # as in the fixture
        for label in ["mine", "renamed"]:
            sweep = sweep_of(function, 40, revision=1, label=label)
            rows = ksearch.run(sweep, out=f"{margin}").rows
            assert rows[0]["queries_mean"] == ksearch.run(sweep).rows[0]["queries_mean"]
            assert (note if label == "mine" else "resuming from 40") in capsys.readouterr().err


@pytest.mark.parametrize(
    "sweep",
    [
        with_family(lambda problem, seed: np.random.randint(1, problem.n + 1, problem.k), revision=1),
        with_family(lambda problem, seed: GENERATOR.integers(1, problem.n + 1, problem.k), revision=1),
        sweep_of(lambda *given: bisection(*given, np.random.uniform(1, 9)), revision=1),
    ],
)
def test_code_that_ignores_its_seed_is_refused_by_jobs_and_warned_of_by_one(sweep, capsys):
    with pytest.raises(ksearch.Error, match="may repeat each other's draws"):
        ksearch.run(sweep, out="out", jobs=4)
    capsys.readouterr()
    for resumes in [False, True]:
        with pytest.warns(ksearch.KsearchWarning, match="replays will not match"):
            ksearch.run(sweep, out="out")
        notes = capsys.readouterr().err
        assert ("resuming" in notes, "edited" in notes) == (resumes, False)


def test_a_pool_that_a_solver_leaves_behind_does_not_hold_the_folder():
    pools = []

    def pooled(*given):
        pools[:] = pools or [multiprocessing.get_context("fork").Pool(1)]
        return bisection(*given)

    try:
        for _ in range(2):
            assert ksearch.run(sweep_of(pooled), out="out").is_complete
    finally:
        pools[0].terminate()


def test_a_standard_library_behind_a_link_is_not_taken_for_the_users():
    Path("link").symlink_to(sys.base_prefix)
    Path("mine.py").write_text(
        "import enum, examples\nclass Care(enum.Enum): LOW, HIGH = 1, 3\nCARE = Care.LOW\n"
        "def solve(*given): return examples.bisection(*given, CARE.value)\n"
    )
    script = """
        import mine, sysconfig
        sysconfig.get_config_vars()["installed_base"] = str(Path("link").absolute())
        multiprocessing.set_start_method("spawn")
        mine.CARE = mine.Care.HIGH
        ksearch.run(sweep_of(mine.solve), out="1")
        ksearch.run(sweep_of(mine.solve), out="2", jobs=2)
    """
    assert finish(start(script)) == ("", "")
    assert summary("1") == summary("2")
