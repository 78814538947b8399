"""A binary search for one element, with a sequential test at each middle."""

import sys

for line in sys.stdin:
    low, high = 1, int(line.split()[0])
    while low < high:
        middle, lead = (low + high) // 2, 0
        while abs(lead) < 10:
            print("?", middle, 5, flush=True)
            lead += 2 * int(input()) - 5
        low, high = (low, middle) if lead > 0 else (middle + 1, high)
    print("!", low, flush=True)
