"""The worked example in a real Jupyter kernel, and the README's."""

import inspect
import re
import sys
from pathlib import Path

import ksearch
import nbformat
import pytest
from examples import PATIENCE, finish, start
from nbclient import NotebookClient
from traitlets.config import Config

ROOT = Path(__file__).parents[2]


def blocks_of(page):
    return re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def outputs_of(cells, monkeypatch):
    # A kernel of the user's own could otherwise stand in for this environment's.
    monkeypatch.setenv("JUPYTER_PATH", str(Path(sys.prefix, "share/jupyter")))
    monkeypatch.setenv("IPYTHONDIR", str(Path("ipython").absolute()))
    config = Config({"KernelManager": {"transport": "ipc"}})
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=5 * PATIENCE, startup_timeout=PATIENCE, config=config).execute()
    return [output for cell in notebook.cells for output in cell.outputs]


def test_the_worked_example_runs_and_shows_its_results(monkeypatch):
    outputs = outputs_of(blocks_of("docs/python.md"), monkeypatch)
    shown = [it.data for it in outputs if it.output_type == "execute_result"]
    table, comparison, frame, trial, batches, figure, *_ = shown
    assert len([it for it in outputs if it.output_type == "stream" and "% |" in it.text]) == 0
    assert all("<table" in it["text/html"] and "mine margin=2" in it["text/html"] for it in [table, comparison, frame])
    assert "the solver returned" in trial["text/html"] and "<img" in trial["text/html"]
    assert "Batch(point=" in batches["text/plain"]
    assert "<svg" in figure["image/svg+xml"]
    assert Path("cost.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("example", blocks_of("README.md"), ids=lambda _: "README")
def test_the_readmes_example_runs_as_a_script(example):
    output, errors = finish(start(example))
    assert ("bayes" in output, errors) == (True, "")


def test_a_notebook_shows_progress_and_prints_and_can_be_interrupted(monkeypatch):
    cell = """
import os, signal, time, ksearch

def slow(problem, oracle, seed):
    print("trying")
    time.sleep(0.05)
    if problem.n == 8:
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(1e4)

try:
    ksearch.run({"trials": 80, "grid": {"n": [4, 8], "k": 1}, "solver": {"function": slow}})
except KeyboardInterrupt as interrupt:
    print("kept", interrupt.result.rows[0]["trials"])
"""
    outputs = outputs_of([cell], monkeypatch)
    text = "".join(output.get("text", "") for output in outputs)
    assert all(words in text for words in ["trying", "kept 80"]) and "% |" not in text
    assert [it.data["text/plain"][:11] for it in outputs if "data" in it] == ["ended after"]


def test_every_public_name_has_a_docstring():
    for thing in (getattr(ksearch, name) for name in ksearch.__all__):
        members = [it for name, it in vars(thing).items() if not name.startswith("_")]
        assert all(inspect.getdoc(it) for it in [thing, *members]), thing
