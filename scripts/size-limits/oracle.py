"""An oracle for `ksearch solve --oracle`. Usage: oracle.py PORT

A server's limit is at most Y exactly when it refuses Y + 1 bytes.
"""

import sys
from http import HTTPStatus

from servers import post


def is_refused(port: int, size: int) -> bool:
    status = post(port, bytes(size))
    if status not in (HTTPStatus.OK, HTTPStatus.REQUEST_ENTITY_TOO_LARGE):
        sys.exit(f"unexpected HTTP status {status}")
    return status != HTTPStatus.OK


def main() -> None:
    port = int(sys.argv[1])
    for line in sys.stdin:
        y, queries = map(int, line.split())
        print(sum(is_refused(port, y + 1) for _ in range(queries)), flush=True)


if __name__ == "__main__":
    main()
