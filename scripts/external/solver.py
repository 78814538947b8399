"""An external solver to start from: binary search, with a sequential test at each probe."""

import math
import sys


def ask(y: int, queries: int) -> int:
    """How many of `queries` fresh queries at y were answered "at most"."""
    print("?", y, queries, flush=True)
    return int(input())


def reaches(y: int, t: int, k: int, gamma: float, error: float) -> bool:
    """Whether at least t elements are at most y; wrong with probability `error` at most."""
    gap = 2 * gamma / k
    middle = 0.5 - gamma + (t - 0.5) * gap
    # By Hoeffding's maximal inequality, a surplus that drifts gap/2 a query one way
    # ever gets this far the other way with probability `error` at most.
    margin = math.log(1 / error) / (4 * gap)
    batch = math.ceil(margin / gap / 2)
    surplus = 0.0
    while abs(surplus) < margin:
        surplus += ask(y, batch) - batch * middle
    return surplus > 0


def solve(n: int, k: int, delta: float, gamma: float) -> list[int]:
    error = delta / (k * n.bit_length())
    values = []
    low = 1
    for t in range(1, k + 1):
        high = n
        while low < high:
            y = (low + high) // 2
            if reaches(y, t, k, gamma, error):
                high = y
            else:
                low = y + 1
        values.append(low)
    return values


def main() -> None:
    while line := sys.stdin.readline():
        n, k, delta, gamma, _seed = line.split()
        print("!", *solve(int(n), int(k), float(delta), float(gamma)), flush=True)


if __name__ == "__main__":
    main()
