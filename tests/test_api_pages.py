"""The pages in docs/api. Their examples run as the package's doctests."""

import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

SCRIPT = Path(__file__).parents[1] / "scripts" / "api_pages.py"
api = SimpleNamespace(**runpy.run_path(str(SCRIPT)))


@pytest.mark.parametrize("package", [x for page in api.PAGES.values() for x in page])
def test_every_public_name_gives_its_arguments_and_an_example(package):
    assert {entry.name: entry.gaps() for entry in api.entries(package) if entry.gaps()} == {}
    assert [name for name, meaning in api.constants(package).items() if not meaning] == []


def test_pages_are_not_stale(tmp_path):
    # In this process, collecting doctests may have imported a class twice.
    subprocess.run([sys.executable, SCRIPT, tmp_path], check=True)
    kept, fresh = (
        {page.name: page.read_text("utf-8") for page in folder.iterdir()}
        for folder in (api.FOLDER, tmp_path)
    )
    assert kept == fresh, "Run `make generated`."


def test_a_missing_argument_and_a_missing_example_are_noticed():
    def annuity(rate, years):
        """Return its value.

        Args:
            rate, periods: As named.
        """

    assert api.Entry("own", "annuity", annuity).gaps() == ["periods", "years", "an example"]
