import gc
import io
import json
import os
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")

ROOT = Path(__file__).parents[1]


def pytest_configure(config):
    from hypothesis import settings

    settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
    settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Put the tests of a built-in case near each other, so that one worker derives its key once.

    They alternate in blocks, since the browser starts anew whenever the module changes.
    """
    verified = [x for x in items if x.name.startswith("test_case_is_verified")]
    blocks = {x.callspec.id: place // 40 for place, x in enumerate(verified)}

    def order(item):
        is_released = item.name.startswith("test_built_in_case_keeps")
        if is_released or item.name.startswith("test_case_is_verified"):
            return blocks.get(item.callspec.id, len(items)), is_released
        return len(items), True

    items.sort(key=order)
    # SymPy makes so many objects that the usual searches of old ones take a tenth of the time.
    gc.freeze()
    gc.set_threshold(2000, 1000)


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
        out, err, thresholds = io.StringIO(), io.StringIO(), gc.get_threshold()
        with pytest.MonkeyPatch.context() as patch, redirect_stdout(out), redirect_stderr(err):
            patch.setattr(sys, "argv", ["oracle", *map(str, arguments)])
            with pytest.raises(SystemExit) as stopped:
                main()
        gc.set_threshold(*thresholds)
        return Finished(int(stopped.value.code or 0), out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="session")
def installed_browser():
    """Finds a browser by its names. Without one a test skips, unless REQUIRE_BROWSERS is set."""

    def find(*names):
        program = next(filter(None, map(shutil.which, names)), None)
        if program is None and not os.environ.get("REQUIRE_BROWSERS"):
            pytest.skip(f"{names[0]} is not installed.")
        assert program, f"{names[0]} is required here."
        return program

    return find


@pytest.fixture(scope="module")
def chromium(installed_browser):
    from playwright.sync_api import sync_playwright

    program = installed_browser("chromium", "chromium-browser")
    # Playwright turns background networking off. This leaves no name to look up, besides.
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-gpu"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=offline)


@pytest.fixture(scope="module")
def unreadable_parts(chromium):
    """Lists what is cut off or too small on a case's page: on a desk, on a phone and on paper."""
    script, views = (ROOT / "tests" / "reporting" / "faults.js").read_text("utf-8"), {}

    def find(path):
        from oracle.reporting.pages import write_font

        # The pages share their styles and their font, so only the first is loaded whole.
        if not views:
            write_font(path.parent)
            for width, media in ((1280, "screen"), (390, "screen"), (620, "print")):
                views[width, media] = view = chromium.new_page(
                    viewport={"width": width, "height": 99}
                )
                view.emulate_media(media=media)
                view.goto(path.as_uri())
        body = path.read_text("utf-8").partition("<body>")[2]
        return [(*at, fault) for at, view in views.items() for fault in view.evaluate(script, body)]

    return find


@pytest.fixture(autouse=True)
def _repairs_only_where_tested(request, monkeypatch):
    """Spare the tests of keys and judging a search of each wrong function, a second or so each."""
    folder = request.path.parent
    if folder.name != "repair" and {"families", "first_year", "grading"} & {*folder.parts[-2:]}:
        monkeypatch.setattr("oracle.api.checking.editor_of", lambda function: None)
