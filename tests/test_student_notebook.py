"""The student's notebook runs in a real kernel, and shows what its text says that it will."""

import shutil

import nbformat
import pytest


def shown(cell):
    return "".join(x.get("text") or x.get("data", {}).get("text/html", "") for x in cell.outputs)


def test_it_runs_and_its_feedback_is_as_described(root, tmp_path, monkeypatch):
    nbclient = pytest.importorskip("nbclient")
    pytest.importorskip("ipykernel")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    path = shutil.copy(root / "examples" / "checking_your_work.ipynb", tmp_path)
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()

    printed = [shown(cell) for cell in notebook.cells if cell.get("outputs")]
    wrong, mended, mistyped, typed, _, self_check, saved_file = printed
    assert "w=1, R=2, beta=0.5" in wrong and "expected 0.666667" in wrong
    assert wrong.count("Your savings earn no return") == 1  # IPython renders an error twice
    assert "line 3" in wrong and "Right on all 100 inputs" in mended
    assert "beta*w/1 + beta" in mistyped and "Right." in typed
    assert "Right on all 3 inputs" in self_check and "Total: 2 of 2 points" in self_check
    assert "Right on all 100 inputs" in saved_file and "Total: 2 of 2 points" in saved_file
