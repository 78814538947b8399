"""Nothing stale, and nothing lost."""

import os
import signal
from collections import Counter
from pathlib import Path

import ksearch
import psutil
import pytest
from examples import bisection, finish, pairs, start, summary, sweep_of, wait_until, with_family

MARGIN = 1


def by_global(problem, oracle, seed):
    return bisection(problem, oracle, seed, MARGIN)


def with_margin(margin):
    return lambda *given: bisection(*given, margin)


def with_gap(gap):
    return lambda *given: pairs(*given, gap)


def test_an_edit_never_meets_the_trials_of_before(jobs, monkeypatch):
    for before, after in [
        (sweep_of(by_global), sweep_of(by_global)),
        (sweep_of(with_margin(1)), sweep_of(with_margin(4))),
        (with_family(with_gap(1)), with_family(with_gap(9))),
        (sweep_of(with_margin(1), label="a", revision=1), sweep_of(with_margin(4), label="b", revision=1)),
        (sweep_of(with_margin(1), revision=1), sweep_of(with_margin(4), revision=2)),
    ]:
        old = ksearch.run(before, out="out").rows
        monkeypatch.setitem(globals(), "MARGIN", 4)
        new = ksearch.run(after, out="out", jobs=jobs).rows
        assert new == ksearch.run(after).rows
        assert new[0]["queries_mean"] != old[0]["queries_mean"]


def test_a_revision_keeps_the_stored_trials(jobs, capsys):
    def logged(problem, oracle, seed):
        with open("calls", "a") as calls:
            print(problem.n, file=calls)
        return bisection(problem, oracle, seed)

    def sizes_run(sweep, **options):
        """The sizes at which it was called more often than the check of stored trials does."""
        Path("calls").write_text("")
        rows = ksearch.run(sweep, out="out", jobs=jobs, **options).rows
        sizes = {size for size, calls in Counter(Path("calls").read_text().split()).items() if calls > 4}
        assert rows == ksearch.run(sweep).rows
        return sizes

    assert sizes_run(sweep_of(logged, 90, revision=1)) == {"16"}
    assert sizes_run(sweep_of(logged, 90, revision=1)) == set()
    assert sizes_run(sweep_of(logged, 90, {"n": [16, 8]}, revision=1)) == {"8"}
    assert capsys.readouterr().err == "resuming from 90 stored trials\n" * 2
    assert sizes_run(sweep_of(logged, 90, revision=1, label="renamed")) == set()
    assert sizes_run(sweep_of(logged, 130, revision=1)) == {"16"}
    assert sizes_run(sweep_of(logged, 90, revision=1), fresh=True) == {"16"}


def test_two_runs_cannot_share_a_folder():
    def meddler(*_):
        ksearch.run(sweep_of(bisection), out="out")

    with pytest.raises(ksearch.Error, match="another run"):
        ksearch.run(sweep_of(meddler), out="out", jobs=2)


HANGS = """
    import os

    def hanging(problem, oracle, seed):
        if problem.n == 32 and not Path("mended").exists():
            Path(f"{{os.getpid()}}.pid").touch()
            {hang}
        return bisection(problem, oracle, seed)

    try:
        ksearch.run(sweep_of(hanging, 30, {{"n": [16, 32]}}, revision=1, max_rounds=1e18), out={out!r}, jobs={jobs})
    except KeyboardInterrupt as interrupt:
        print([(row["n"], row["trials"]) for row in interrupt.result.rows], interrupt.result.is_complete)
"""


def hang(jobs, how="while True: pass", out="out"):
    process = start(HANGS.format(hang=how, jobs=jobs, out=out))
    wait_until(lambda: len(list(Path().glob("*.pid"))) == jobs or process.poll() is not None)
    return process


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def resume(jobs):
    """Finishes the run that hung, which must come to what an unbroken one does."""
    wait_until(lambda: not any(is_alive(int(it.stem)) for it in Path().glob("*.pid")))
    Path("mended").touch()
    assert finish(start(HANGS.format(hang="", jobs=1, out="whole"))) == ("", "")
    _, errors = finish(start(HANGS.format(hang="", jobs=jobs, out="out")))
    assert errors == "resuming from 30 stored trials\n"
    assert summary("out") == summary("whole")


@pytest.mark.parametrize("how", ["while True: pass", "while True: oracle.ask(1, 1)", "time.sleep(1e4)"])
def test_ctrl_c_stops_a_solver_that_never_ends_and_keeps_the_rest(how, jobs):
    process = hang(jobs, how)
    os.killpg(process.pid, signal.SIGINT)
    output, errors = finish(process)
    assert (output, "Traceback" in errors) == ("[(16, 30)] False\n", False)
    assert ksearch.load("out").rows[0]["trials"] == 30
    resume(jobs)


def test_a_signal_to_the_parent_alone_does_too_and_needs_no_folder(jobs):
    process = hang(jobs, out=None)
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == "[(16, 30)] False\n"


def test_jobs_that_are_stuck_in_compiled_code_are_killed():
    process = hang(2, "sum(range(10**15))")
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == "[(16, 30)] False\n"
    resume(2)


def test_a_solver_cannot_swallow_ctrl_c():
    process = hang(1, "with __import__('contextlib').suppress(BaseException): time.sleep(1e4)")
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == "[(16, 30)] False\n"


def test_a_kill_loses_no_finished_trial_and_leaves_no_process(jobs):
    process = hang(jobs)
    process.kill()
    finish(process)
    resume(jobs)


@pytest.mark.parametrize("beside", ["", "{'function': bisection}"])
def test_ctrl_c_stops_a_built_in_solver_in_the_middle_of_a_trial(beside):
    script = f"""
        solvers = [{{"kind": "walk"}}, {beside}]
        ksearch.run({{"trials": 9, "sampling": "literal", "grid": {{"n": 2**60, "k": 2000}}, "solver": solvers}}, "out")
    """
    process = start(script)
    wait_until(Path("out/state/ksearch.journal").exists)
    process.send_signal(signal.SIGINT)
    assert "the finished trials are in out" in finish(process)[1]


def test_sigterm_writes_the_partial_table_and_exits_as_the_command_does(jobs):
    process = hang(jobs, "time.sleep(1e4)")
    os.killpg(process.pid, signal.SIGTERM)
    assert (finish(process)[1], process.returncode) == ("", 130)
    assert [row["status"] for row in ksearch.load("out").rows] == ["partial"]
