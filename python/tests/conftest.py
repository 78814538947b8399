"""Each test runs in an empty folder of its own."""

import multiprocessing
import os
import subprocess
from pathlib import Path

import pytest

COMMAND = Path(os.environ.get("KSEARCH", "target/debug/ksearch")).absolute()


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))


@pytest.fixture
def command():
    """Runs the `ksearch` command, and returns its output."""

    def run(*words):
        done = subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(params=[(1, None), (2, "fork"), (2, "spawn"), (2, "forkserver")], ids=lambda it: it[1] or "one job")
def jobs(request, monkeypatch):
    """Each way to run functions, here and in the scripts that a test starts."""
    count, method = request.param
    monkeypatch.setenv("START_METHOD", method or "")
    multiprocessing.set_start_method(method, force=True)
    yield count
    multiprocessing.set_start_method(None, force=True)
