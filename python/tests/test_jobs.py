"""The pool of processes."""

import os
import threading
from pathlib import Path

import ksearch
import pytest
from examples import bisection, finish, pairs, start, summary, sweep_of, wait_until

only_fresh = pytest.mark.parametrize("jobs", [(2, "spawn")], indirect=True, ids=["fresh jobs"])

MIXED = {
    "trials": 130,
    "grid": {"n": 16, "k": [2, 4], "instance": ["uniform", "pairs"]},
    "family": {"name": "pairs", "function": pairs},
    "solver": [{"kind": "bayes"}, {"function": bisection, "parameters": {"margin": [0.5, 2]}}],
}


@pytest.mark.parametrize(
    "change",
    [
        {"log_trials": True},
        {"trials": 1},
        {"trials": 200, "max_failures": 5},
        {"trials": "10^4", "precision": 0.05},
        {"trials": 50, "confirm": 1500},
        {"grid": {"n": 8, "k": 2, "delta": 0.2}, "solver": {"function": bisection, "tune": {"margin": [0.1, 4]}}},
        {"grid": {"n": 8, "k": 2, "instance": "pairs"}, "solver": {"kind": "walk", "constants": "tuned"}},
    ],
)
def test_the_bytes_are_those_of_one_process(change):
    def files(jobs):
        ksearch.run(MIXED | {"style": {"formats": ["svg"]}} | change, out=f"{jobs}/race", jobs=jobs)
        folder = Path(f"{jobs}/race")
        assert {it.suffix for it in (folder / "state").iterdir()} <= {".journal", ".lock", ".pace"}
        return {it.name: it.read_bytes() for it in [*folder.glob("*.csv"), *folder.glob("figures/*")]}

    assert files(1) == files(3)


@pytest.mark.parametrize("limit", [{}, {"max_failures": 1000}, {"precision": 0.01}, {"confirm": 1000}])
def test_that_many_processes_share_one_cell_and_the_parent_does_not(limit):
    def sociable(problem, oracle, seed):
        Path(f"{os.getpid()}.pid").touch()
        # The first few calls may be one job's alone.
        if len(calls) > 20:
            wait_until(lambda: len(list(Path().glob("*.pid"))) >= 3)
        calls.append(seed)

    calls = []

    ksearch.run(sweep_of(sociable, 200) | limit, jobs=3)
    pids = {int(it.stem) for it in Path().glob("*.pid")}
    assert len(pids) == 3
    assert os.getpid() not in pids


def test_a_script_needs_no_guard_and_may_have_globals_classes_and_caches(jobs):
    script = f"""
        import dataclasses, functools

        @dataclasses.dataclass
        class Setting:
            margin: float

        @functools.cache
        def doubled(times):
            return 2 * doubled(times - 1) if times else 1

        SETTING = Setting(0.25)

        def mine(problem, oracle, seed):
            return bisection(problem, oracle, seed, SETTING.margin * doubled(3))

        print("started")
        ksearch.run(sweep_of(mine), out="1")
        ksearch.run(sweep_of(mine), out="2", jobs={jobs})
    """
    assert finish(start(script)) == ("started\n", "")
    assert summary("1") == summary("2")


def test_a_module_goes_as_it_is_in_memory(jobs):
    Path("helper.py").write_text("MARGIN = 1\ndef margin(): return MARGIN\n")
    Path("mine.py").write_text(
        "import helper, examples\ndef solve(*given): return examples.bisection(*given, helper.margin())\n"
    )
    script = f"""
        import helper, mine
        helper.MARGIN = 5
        Path("mine.py").write_text("half an edit")
        ksearch.run(sweep_of(mine.solve), out="1")
        ksearch.run(sweep_of(mine.solve), out="2", jobs={jobs})
    """
    assert finish(start(script)) == ("", "")
    assert summary("1") == summary("2")


@only_fresh
def test_a_module_that_cannot_be_sent_is_imported_with_a_warning(jobs):
    Path("mine.py").write_text("import threading\nLOCK = threading.Lock()\ndef solve(*_):\n    with LOCK: pass\n")
    output, errors = finish(start("import mine; print(ksearch.run(sweep_of(mine.solve), jobs=2).rows[0]['trials'])"))
    assert output == "30\n"
    assert "import them anew" in errors


@only_fresh
def test_a_function_that_cannot_be_sent_is_refused(jobs):
    lock = threading.Lock()
    with pytest.raises(ksearch.Error, match="lock.*use jobs=1"):
        ksearch.run(sweep_of(lambda *_: lock and None), jobs=2)


def test_a_process_that_dies_ends_the_run():
    with pytest.raises(RuntimeError, match="terminated"):
        ksearch.run(sweep_of(lambda *_: os._exit(1)), jobs=2)
