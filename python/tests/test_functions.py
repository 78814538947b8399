"""Solvers and families that are functions."""

import functools
import gc
import itertools
import math
import pickle
import random
import sys
import threading
import traceback

import ksearch
import numpy as np
import pytest
from examples import bisection, finish, pairs, start, sweep_of, with_family


def test_parameters_are_swept_and_passed_by_name():
    seen = set()

    def solver(problem, oracle, seed, Margin, share):
        seen.add((problem.n, problem.k, problem.delta, problem.gamma, repr(Margin), share))
        return bisection(problem, oracle, seed, Margin)

    rows = ksearch.run(sweep_of(solver, parameters={"Margin": np.array([1, 4]), "share": "1/k"})).rows
    assert seen == {(16, 2, 0.01, 0.5, "1", 0.5), (16, 2, 0.01, 0.5, "4", 0.5)}
    assert [row["margin"] for row in rows] == [1, 4]
    assert rows[0]["queries_mean"] < rows[1]["queries_mean"]


def test_the_error_estimate_finds_a_rate_that_no_count_could():
    def majority(problem, oracle, seed):
        return [1 if oracle.ask(1, 61) > 30 else 2]

    truth = sum(math.comb(61, wrong) * 0.2**wrong * 0.8 ** (61 - wrong) for wrong in range(31, 62))
    row = ksearch.run(sweep_of(majority, 400, {"n": 2, "k": 1, "gamma": 0.3, "secret": [1]})).to_pandas().iloc[0]
    assert (row["failures"], row["error_method"], row["queries_mean"]) == (0, "tilted", 61)
    # Twice the 95% interval, which chance leaves once in 10^4.
    assert abs(row["error"] - truth) < row["error_best_high"] - row["error_best_low"] < 2 * truth < 1e-6


@pytest.mark.parametrize("wrap", [tuple, reversed, np.array, lambda values: (np.int16(it) for it in values)])
def test_any_iterable_of_integers_is_an_answer(wrap):
    rows = ksearch.run(sweep_of(lambda *given: wrap(bisection(*given, margin=4)))).rows
    assert (rows[0]["solver"], rows[0]["failures"]) == ("lambda", 0)


@pytest.mark.parametrize(("answer", "outcome"), [(None, "no_answer"), ([], "wrong"), (itertools.count(), "wrong")])
def test_no_answer_and_a_wrong_length_are_failures(answer, outcome):
    result = ksearch.run(sweep_of(lambda *_: answer))
    assert (result.rows[0]["failures"], result.replay(1).outcome) == (30, outcome)


@pytest.mark.parametrize(
    ("solver", "kind", "words"),
    [
        (lambda *_: 7, TypeError, "must return k integers"),
        (lambda *_: [1.5, 2], TypeError, "must be an integer, and is 1.5"),
        (lambda *_: [-1, 2], ksearch.Error, "-1, which is out of range"),
        (lambda _, oracle, seed: oracle.ask(17, 1), ksearch.Error, "17 is outside"),
        (lambda _, oracle, seed: oracle.ask(1, -3), ksearch.Error, "`queries` is -3"),
        (lambda _, oracle, seed: oracle.ask(2.5, 1), TypeError, "`point` must be an integer"),
        (lambda problem: None, TypeError, "positional argument"),
    ],
)
def test_a_slip_is_named(solver, kind, words):
    with pytest.raises(kind, match=words):
        ksearch.run(sweep_of(solver))


def test_a_budget_fails_the_trial_even_if_the_solver_carries_on():
    def stubborn(problem, oracle, seed):
        try:
            return bisection(problem, oracle, seed)
        except ksearch.OverBudget:
            return [3, 10]

    for solver in [bisection, stubborn]:
        result = ksearch.run(sweep_of(solver, grid={"budget": [10, 10_000], "secret": [3, 10]}))
        assert [(row["failures"], row["queries_max"] <= row["budget"]) for row in result.rows] == [
            (30, True),
            (0, True),
        ]
        assert result.replay(1).outcome == "over_budget"


def test_a_solver_that_asks_for_ever_is_ended():
    def endless(problem, oracle, seed):
        while True:
            oracle.ask(np.int64(1), np.uint8(1))

    with pytest.warns(ksearch.KsearchWarning, match="max_rounds"):
        assert ksearch.run(sweep_of(endless, max_rounds=50)).replay(1).outcome == "endless"


def test_closures_partials_and_objects_are_solvers():
    def with_margin(margin):
        return lambda *given: bisection(*given, margin)

    class Careful:
        def __call__(self, *given):
            return bisection(*given, 16)

    blocks = [
        {"label": "a", "function": with_margin(2)},
        {"label": "b", "function": with_margin(4)},
        {"function": functools.partial(bisection, margin=8)},
        {"function": Careful()},
    ]
    rows = ksearch.run(sweep_of(None) | {"solver": blocks}).rows
    assert [row["solver"] for row in sorted(rows, key=lambda row: row["queries_mean"])] == [
        "a",
        "b",
        "bisection",
        "Careful",
    ]


def test_a_family_draws_correlated_secrets_with_its_parameters():
    result = ksearch.run(with_family(pairs, parameters={"gap": [1, 5]}))
    assert [(row["instance"], row["gap"]) for row in result.rows] == [("mine gap=1", 1), ("mine gap=5", 5)]
    secrets = [result.replay(2, trial).secret for trial in range(10)]
    assert {high - low for low, high in secrets} == {5}
    assert len({low for low, _ in secrets}) > 1


def test_a_family_may_seed_a_global_generator():
    def globally(problem, seed):
        np.random.seed(seed)
        random.seed(seed)
        return [np.random.randint(1, problem.n + 1), random.randint(1, problem.n)]

    sweep = with_family(globally) | {"trials": 400, "grid": {"n": [16, 32, 64], "k": 2, "instance": "mine"}}
    assert ksearch.run(sweep).rows == ksearch.run(sweep, jobs=2).rows


def test_a_family_that_leaves_the_range_is_refused():
    with pytest.raises(ksearch.Error, match="trial 0.*99"):
        ksearch.run(with_family(lambda *_: [1, 99]))


@pytest.mark.parametrize("role", ["solver", "family"])
def test_an_exception_arrives_as_itself_with_its_traceback_and_its_trial(role, jobs):
    class Stuck(Exception):
        def __init__(self, low, high):
            super().__init__(f"stuck between {low} and {high}")
            self.low, self.lock = low, threading.Lock()

    def stumble(problem, *_):
        raise Stuck(3, 4)

    with pytest.raises(Stuck, match="stuck between 3 and 4") as caught:
        ksearch.run((sweep_of if role == "solver" else with_family)(stumble) | {"trials": 1}, jobs=jobs)
    last = traceback.extract_tb(caught.tb)[-1]
    assert (caught.value.low, last.name, last.line) == (3, "stumble", "raise Stuck(3, 4)")
    assert "n = 16, k = 2, δ = 0.01, γ = 0.5, trial 0" in caught.value.__notes__[0]


def test_the_trials_before_an_exception_are_kept(jobs):
    seeds = []
    ksearch.run(sweep_of(lambda *given: seeds.append(given[2]))).replay(1, 7)

    def fragile(problem, oracle, seed):
        return [1 // (seed != seeds[-1])] * 2

    with pytest.raises(ZeroDivisionError) as caught:
        ksearch.run(sweep_of(fragile), out="out", jobs=jobs)
    assert caught.value.__notes__[0].endswith("trial 7")
    assert ksearch.load("out").rows[0]["trials"] == 7


def test_a_familys_exception_in_the_tuning_arrives_too(jobs):
    with pytest.raises(KeyError, match="width"):
        ksearch.run(with_family(lambda *_: {}["width"], {"kind": "walk", "constants": "tuned"}), jobs=jobs)


def test_an_exception_on_tilted_answers_is_a_warning(jobs, recwarn):
    def trusting(problem, oracle, seed):
        if oracle.ask(1, 61) <= 30:
            raise LookupError("this cannot happen")
        return [1]

    rows = ksearch.run(sweep_of(trusting, 50, {"n": 2, "k": 1, "gamma": 0.3, "secret": [1]}), jobs=jobs).rows
    assert rows[0]["failures"] == 0
    assert sum("LookupError('this cannot happen')" in str(it.message) for it in recwarn) == 1


def test_an_exit_is_never_taken_for_a_failure(jobs):
    calls = []

    def leaver(problem, oracle, seed):
        calls.append(seed)
        return sys.exit(3) if len(calls) == 3 else bisection(problem, oracle, seed)

    with pytest.raises(SystemExit, match="3"):
        ksearch.run(sweep_of(leaver), jobs=jobs)


def test_an_oracle_serves_one_trial_and_hides_its_secret():
    kept = []

    def hoarder(problem, oracle, seed):
        for earlier in kept[-1:]:
            with pytest.raises(ksearch.Error, match="trial has ended"):
                earlier.ask(1, 1)
        kept.append(oracle)
        assert [name for name in dir(oracle) if not name.startswith("__")] == ["ask"]
        assert set(gc.get_referents(oracle)) <= {ksearch.Oracle}
        with pytest.raises(TypeError):
            pickle.dumps(oracle)

    ksearch.run(sweep_of(hoarder))
    with pytest.raises(ksearch.Error, match="trial has ended"):
        kept[-1].ask(1, 1)


def test_a_run_works_off_the_main_thread():
    rows = []
    thread = threading.Thread(target=lambda: rows.extend(ksearch.run(sweep_of(bisection)).rows))
    thread.start()
    thread.join()
    assert rows == ksearch.run(sweep_of(bisection)).rows


@pytest.mark.parametrize("call", ["is_on = True; ksearch.run(sweep, jobs=1)", "is_on = True; result.replay(1)"])
def test_print_and_breakpoint_work_and_a_quit_ends_the_run(call):
    script = f"""
        def nosy(problem, oracle, seed):
            if is_on:
                print("k is", problem.k)
                breakpoint()
            return bisection(problem, oracle, seed)

        is_on, sweep = False, sweep_of(nosy)
        result = ksearch.run(sweep)
        {call}
        print("went on")
    """
    output, _ = finish(start(script), "p 1000 + oracle.ask(16, 234)\nquit\n")
    assert output.count("k is 2") == 1
    assert "1234" in output
    assert "went on" not in output
