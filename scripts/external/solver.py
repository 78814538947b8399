"""An external solver to start from: one binary search for each element, run side by side."""

import argparse
import math
import sys
from dataclasses import dataclass


def ask(points: list[int], queries: int) -> list[int]:
    """For each point, how many of `queries` fresh queries were answered "at most"."""
    print("?", *(f"{y} {queries}" for y in points), flush=True)
    return [int(count) for count in input().split()]


@dataclass
class Search:
    """A binary search for one element, with a sequential test at each middle."""

    # Answers at a point come above this rate if the element is at most that point.
    rate: float
    low: int
    high: int
    surplus: float = 0.0

    def middle(self) -> int:
        return (self.low + self.high) // 2

    def hear(self, count: int, queries: int, margin: float) -> None:
        self.surplus += count - queries * self.rate
        if self.surplus >= margin:
            self.high, self.surplus = self.middle(), 0.0
        elif self.surplus <= -margin:
            self.low, self.surplus = self.middle() + 1, 0.0


def solve(n: int, k: int, delta: float, gamma: float, stride: float, caution: float) -> list[int]:
    gap = 2 * gamma / k
    # By Hoeffding's maximal inequality, a surplus that drifts gap/2 a query one way
    # ever gets this far the other way with probability `error` at most.
    error = delta / (k * n.bit_length())
    margin = caution * math.log(1 / error) / (4 * gap)
    queries = math.ceil(stride * margin / (gap / 2))
    searches = [Search(0.5 - gamma + (t + 0.5) * gap, 1, n) for t in range(k)]
    while unfinished := [search for search in searches if search.low < search.high]:
        counts = ask([search.middle() for search in unfinished], queries)
        for search, count in zip(unfinished, counts):
            search.hear(count, queries, margin)
    return [search.low for search in searches]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--stride", type=float, default=0.25, help="one batch, as a share of a test's length")
    parser.add_argument("--caution", type=float, default=1, help="the margin, as a multiple of the proven one")
    options = parser.parse_args()
    while line := sys.stdin.readline():
        n, k, delta, gamma, _seed = line.split()
        print("!", *solve(int(n), int(k), float(delta), float(gamma), options.stride, options.caution), flush=True)


if __name__ == "__main__":
    main()
