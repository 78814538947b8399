"""Times the package against a user's own numpy loop, against itself with two jobs, and against the command."""

import math
import os
import subprocess
import sys
import tempfile
import time
from bisect import bisect_right
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import ksearch
import numpy as np

TRIALS, N, K = 20_000, 1024, 4
REPEATS = 3
BUILT_IN = "trials = 20000\ngrid = { n = 1024, k = [4, 8] }\nsolver = [{ kind = 'bayes' }, { kind = 'walk' }]\n"


def bisection(problem: Any, oracle: Any, seed: int) -> list[int]:
    """One binary search for each element, with a sequential test at each middle."""
    n, k = problem.n, problem.k
    margin = k * math.log(k * n.bit_length() / problem.delta) / 4
    values = []
    for rank in range(k):
        low, high = 1, n
        while low < high:
            middle, surplus = (low + high) // 2, 0.0
            while abs(surplus) < margin:
                surplus += oracle.ask(middle, 8) - 8 * (rank + 0.5) / k
            low, high = (low, middle) if surplus > 0 else (middle + 1, high)
        values.append(low)
    return values


class NumpyOracle:
    def __init__(self, secret: list[int], generator: np.random.Generator) -> None:
        self.secret, self.binomial, self.queries = secret, generator.binomial, 0

    def ask(self, point: int, queries: int) -> int:
        self.queries += queries
        return self.binomial(queries, bisect_right(self.secret, point) / K)


def numpy_loop() -> None:
    generator, problem = np.random.default_rng(1), SimpleNamespace(n=N, k=K, delta=0.01)
    failures = 0
    for seed in range(TRIALS):
        secret = sorted(generator.integers(1, N + 1, K).tolist())
        failures += bisection(problem, NumpyOracle(secret, generator), seed) != secret
    assert failures < TRIALS / 100


def race(jobs: int) -> None:
    sweep = {"trials": TRIALS, "grid": {"n": N, "k": K}, "solver": {"function": bisection}}
    (row,) = ksearch.run(sweep, jobs=jobs, progress=False).rows
    assert row["failures"] < TRIALS / 100


def measure(works: dict[str, Callable[[], object]]) -> list[tuple[float, float]]:
    """The least wall and CPU seconds of each, taken in turns."""
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in works}
    for _ in range(REPEATS):
        for name, work in works.items():
            wall, cpu = time.perf_counter(), sum(os.times()[:4])
            work()
            times[name].append((time.perf_counter() - wall, sum(os.times()[:4]) - cpu))
    least = [(min(wall for wall, _ in each), min(cpu for _, cpu in each)) for each in times.values()]
    for name, (wall, cpu) in zip(works, least):
        print(f"{name:34}{wall:7.2f} s, {cpu:6.2f} s of CPU")
    return least


def main(command: str) -> None:
    print(f"{TRIALS:,} trials of a sequential bisection at n = {N}, k = {K}; the least of {REPEATS} times")
    loop, one, two = measure(
        {"a plain loop with a numpy oracle": numpy_loop, "jobs=1": lambda: race(1), "jobs=2": lambda: race(2)}
    )
    print(f"jobs=1 is {loop[0] / one[0]:.2f} times as fast as the loop (the target is 1)")
    print(f"jobs=2 is {one[0] / two[0]:.2f} times as fast as jobs=1 (the target is 1.7)\n")
    with tempfile.TemporaryDirectory() as folder:
        sweep, out = Path(folder, "sweep.toml"), Path(folder, "out")
        sweep.write_text(BUILT_IN)
        words = [command, "run", str(sweep), "--out", str(out), "--fresh"]
        outside, inside = measure(
            {
                "built-in solvers, by the command": lambda: subprocess.run(words, check=True, capture_output=True),
                "built-in solvers, from Python": lambda: ksearch.run(sweep, out, fresh=True, progress=False),
            }
        )
    print(f"Python is {outside[0] / inside[0]:.2f} times as fast as the command (the target is 1)")


if __name__ == "__main__":
    main(sys.argv[1])
