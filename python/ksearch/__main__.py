"""The command `ksearch`, which is the same code as the one that cargo installs."""

import signal
import sys

from . import _native


def main(program: str | None = None) -> int:
    # Undo what Python does to signals as it starts. One that the caller ignores stays ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    return _native.main([program or sys.argv[0], *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main("ksearch"))
