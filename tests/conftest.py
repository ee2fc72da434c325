import io
import json
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).parents[1]


def pytest_configure(config):
    from hypothesis import settings

    settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
    settings.load_profile("seeded")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def without_aliases(monkeypatch):
    """Take away the keywords, quantities, families and packages that only earlier releases had."""
    # A package adds its aliases when it is first imported, and undoing this would remove them.
    from oracle import families, released, solvers  # noqa: F401

    monkeypatch.setattr(released, "_KEYWORDS", {})
    monkeypatch.setattr(released, "_QUANTITIES", {})
    monkeypatch.setattr(released, "_EVALUATION", "")
    for name, value in list(vars(families).items()):
        if getattr(value, "__module__", None) == "oracle.families.released":
            monkeypatch.delattr(families, name)
    for name in ("families.released", "families.expectations", "solvers.expectations"):
        monkeypatch.setitem(sys.modules, f"oracle.{name}", None)


@pytest.fixture(scope="session")
def cli():
    """The `oracle` command's own entry point, in this process, which spares it the imports."""
    from oracle.cli import main

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with pytest.MonkeyPatch.context() as patch, redirect_stdout(out), redirect_stderr(err):
            patch.setattr(sys, "argv", ["oracle", *map(str, arguments)])
            with pytest.raises(SystemExit) as stopped:
                main()
        return Finished(int(stopped.value.code or 0), out.getvalue(), err.getvalue())

    return run


@pytest.fixture(autouse=True)
def _repairs_only_where_tested(request, monkeypatch):
    """Spare the tests of keys and judging a search of each wrong function, a second or so each."""
    folder = request.path.parent
    if folder.name != "repair" and {"families", "first_year", "grading"} & {*folder.parts[-2:]}:
        monkeypatch.setattr("oracle.api.checking.editor_of", lambda function: None)
