"""Solvers, families and scripts as users write them."""

import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np

# A test that waits this long has failed, however loaded the machine is.
PATIENCE = 120


def bisection(problem, oracle, seed, margin=2):
    values = []
    for rank in range(problem.k):
        low, high = 1, problem.n
        while low < high:
            middle, surplus = (low + high) // 2, 0.0
            while abs(surplus) < margin * problem.k:
                surplus += oracle.ask(middle, problem.k) - (rank + 0.5)
            low, high = (low, middle) if surplus > 0 else (middle + 1, high)
        values.append(low)
    return values


def pairs(problem, seed, gap=1):
    firsts = np.random.default_rng(seed).integers(1, problem.n - gap + 1, problem.k // 2)
    return np.concatenate([firsts, firsts + gap])


def sweep_of(function, trials=30, grid=None, **block):
    return {"trials": trials, "grid": {"n": 16, "k": 2} | (grid or {}), "solver": [{"function": function} | block]}


def with_family(function, solver=None, **block):
    return {
        "trials": 30,
        "grid": {"n": 16, "k": 2, "instance": "mine"},
        "family": [{"name": "mine", "function": function} | block],
        "solver": solver or {"kind": "bayes"},
    }


def summary(folder):
    return Path(folder, "summary.csv").read_bytes()


def start(script, **options):
    """Starts a script that has no `__main__` guard, in a process group of its own."""
    opening = "import ksearch, multiprocessing\nfrom examples import *\n"
    if method := os.environ.get("START_METHOD"):
        opening += f"multiprocessing.set_start_method({method!r})\n"
    Path("script.py").write_text(opening + textwrap.dedent(script))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "script.py"], text=True, start_new_session=True, **pipes | options)


def finish(process, typed=""):
    """Its output and its standard error."""
    try:
        return process.communicate(typed, timeout=PATIENCE)
    finally:
        process.kill()


def wait_until(is_so):
    deadline = time.monotonic() + PATIENCE
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)
