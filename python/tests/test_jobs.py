"""The pool of processes."""

import ctypes
import faulthandler
import multiprocessing
import os
import sys
import threading
import types
import warnings
from pathlib import Path

import ksearch
import pytest
from examples import bisection, finish, pairs, start, summary, sweep_of, wait_until

only_fresh = pytest.mark.parametrize("jobs", [(2, "spawn"), (2, "forkserver")], indirect=True, ids=lambda it: it[1])
only_pools = pytest.mark.parametrize(
    "jobs", [(2, "fork"), (2, "spawn"), (2, "forkserver")], indirect=True, ids=lambda it: it[1]
)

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


class Sealed(Exception):
    __slots__ = ("lock",)

    def __reduce_ex__(self, protocol):
        raise TypeError("this does not travel")


def recurse(*given):
    return recurse(*given)


def seal():
    raise Sealed("its own words")


@only_pools
@pytest.mark.parametrize(
    ("mishap", "kind", "words"),
    [
        (lambda: os._exit(3), RuntimeError, "terminated with exit status 3"),
        (lambda: (faulthandler.disable(), ctypes.string_at(0)), RuntimeError, "Segmentation fault"),
        (recurse, RecursionError, "recursion"),
        (seal, (Sealed, RuntimeError), "its own words"),
    ],
    ids=["exit", "segfault", "recursion", "unpicklable"],
)
def test_a_job_that_breaks_down_gives_its_error_with_the_cell_and_the_trial(jobs, mishap, kind, words):
    seeds = []
    ksearch.run(sweep_of(lambda problem, oracle, seed: seeds.append(seed), 8))
    with pytest.raises(kind, match=words) as raised:
        ksearch.run(sweep_of(lambda problem, oracle, seed: mishap() if seed == seeds[-1] else None, 8), jobs=jobs)
    assert "n = 16, k = 2, δ = 0.01, γ = 0.5, trial 7" in "".join(raised.value.__notes__)


def test_the_start_method_is_the_arguments_or_else_the_programs_and_is_never_settled():
    script = """
        def tell(*_):
            Path("how").write_text(type(multiprocessing.current_process()).__name__)
            time.sleep(0.05)

        for method in ["spawn", "forkserver", "fork"]:
            ksearch.run(sweep_of(tell, 50 if method == "fork" else 1), jobs=2, start_method=method, progress=True)
            print(Path("how").read_text())
        multiprocessing.set_start_method("forkserver")
        ksearch.run(sweep_of(tell, 1), jobs=2)
        print(Path("how").read_text())
    """
    output, errors = finish(start(script))
    assert output.split() == ["SpawnProcess", "ForkServerProcess", "ForkProcess", "ForkServerProcess"], errors


def test_a_library_that_hangs_in_a_fork_gets_fresh_jobs(monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", types.ModuleType("polars"))
    ksearch.run(sweep_of(lambda *_: Path(type(multiprocessing.current_process()).__name__).touch(), 1), jobs=2)
    assert Path("SpawnProcess").exists()


def test_a_stalled_job_is_told_of_while_it_lasts(monkeypatch):
    monkeypatch.setattr("ksearch._pool.STALL_SECONDS", 0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: Path("warned").write_text(str(message))
        ksearch.run(sweep_of(lambda *_: wait_until(Path("warned").exists), 1), jobs=2, start_method="fork")
    assert 'start_method="spawn"' in Path("warned").read_text()


def rows_with_jobs(jobs):
    return ksearch.run(sweep_of(bisection), jobs=jobs).rows


def test_a_worker_of_a_pool_runs_with_one_job():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(rows_with_jobs, [2]) == rows_with_jobs(1)


@pytest.mark.parametrize(("hard", "note"), [(1024, ""), (256, "leaves room for")])
def test_many_jobs_fit_under_the_usual_limit_of_macos(hard, note):
    script = f"""
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, {hard}))
        print(ksearch.run(sweep_of(bisection), jobs=128).is_complete)
    """
    output, errors = finish(start(script))
    assert output == "True\n" and note in errors and bool(errors) == bool(note)


@only_pools
@pytest.mark.parametrize("is_once", [True, False])
def test_a_solver_that_ends_its_job_leaves_the_others_all_their_trials(jobs, is_once):
    def dying(problem, oracle, seed):
        if not (is_once and Path("died").exists()):
            Path("died").touch()
            os._exit(3)
        return [1]

    def healthy(problem, oracle, seed):
        return [1]

    sweep = {"trials": 400, "grid": {"n": [1, 2], "k": 1}, "solver": [{"function": dying}, {"function": healthy}]}
    with pytest.raises(RuntimeError, match="exit status 3"):
        ksearch.run(sweep, out="race", jobs=jobs)
    assert [it["trials"] for it in ksearch.load("race").rows if it["solver"] == "healthy"] == [400, 400]


def test_an_exception_in_a_plain_trial_is_not_blamed_on_a_tilted_run(jobs):
    def raising(problem, oracle, seed):
        raise KeyError("plain")

    solvers = [{"function": raising}, {"function": bisection, "parameters": {"margin": 2}}]
    with warnings.catch_warnings(record=True) as seen, pytest.raises(KeyError):
        warnings.simplefilter("always")
        ksearch.run({"trials": 200, "grid": {"n": 8, "k": 1}, "solver": solvers}, jobs=jobs)
    assert not [it for it in seen if "tilted" in str(it.message)]
