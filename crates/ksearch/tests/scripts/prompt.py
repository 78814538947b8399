"""Runs a shell line in a terminal. Usage: prompt.py LINE KEYS

At each "word?" it types KEYS, or closes the terminal if KEYS is "close". It exits as the line does.
"""

import os
import pty
import signal
import sys

line, keys = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    # As in a fresh terminal, whatever nohup or a background job has passed down.
    for name in ("SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGTSTP", "SIGTTIN", "SIGTTOU"):
        signal.signal(getattr(signal, name), signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    os.execvp("sh", ["sh", "-c", line])
signal.alarm(60)
shown, answered = b"", 0
try:
    while chunk := os.read(terminal, 4096):
        shown += chunk
        if shown.count(b"word?") > answered:
            answered += 1
            if keys == "close":
                break
            os.write(terminal, keys.encode())
except OSError:
    pass
if keys == "close":
    os.close(terminal)
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
