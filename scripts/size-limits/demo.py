"""An illustration: finds the request-size limits of servers that share one address."""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from servers import balanced


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("limits", nargs="*", type=int, default=[1500, 8192, 50000], help="bytes, up to 65536")
    parser.add_argument("--ksearch", default="ksearch", help="the ksearch program")
    parser.add_argument("--seed", type=int, default=1, help="the seed of the balancer's choices")
    options = parser.parse_args()

    with balanced(options.limits, options.seed) as port:
        # The search is told the balancer's port and the number of servers, and nothing else.
        oracle = shlex.join([sys.executable, str(Path(__file__).with_name("oracle.py")), str(port)])
        cell = ["--n", "65536", "--k", str(len(options.limits)), "--delta", "0.001"]
        try:
            return subprocess.run([options.ksearch, "solve", *cell, "--oracle", oracle], check=False).returncode
        except FileNotFoundError:
            sys.exit(f"{options.ksearch} was not found; run `make build` and add --ksearch target/release/ksearch")


if __name__ == "__main__":
    sys.exit(main())
