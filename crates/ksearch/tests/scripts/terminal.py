"""Runs a command in a terminal, presses Ctrl-C once it has shown a word, and prints all that it showed."""

import os
import pty
import sys

word, *command = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    os.execvp(command[0], command)
shown = b""
try:
    while word.encode() not in shown:
        shown += os.read(terminal, 4096)
    os.write(terminal, b"\x03")
    while chunk := os.read(terminal, 4096):
        shown += chunk
except OSError:
    pass
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) != 130)
