"""A seeded oracle. Usage: oracle.py GAMMA LIFE VALUE...; it dies after LIFE batches, and notes each in asked.txt."""

import random
import sys

gamma, life = float(sys.argv[1]), int(sys.argv[2])
values = [int(value) for value in sys.argv[3:]]
chance = random.Random(1)
with open("asked.txt", "a") as asked:
    for _, line in zip(range(life), sys.stdin):
        y, queries = map(int, line.split())
        print(queries, file=asked, flush=True)
        truths = (chance.choice(values) <= y for _ in range(queries))
        print(sum(truth == (chance.random() < 0.5 + gamma) for truth in truths), flush=True)
