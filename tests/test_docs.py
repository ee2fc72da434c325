"""Every example in the manual runs, each page in a scratch folder that holds a copy of examples/.

The walk-through's folder is empty, as its reader's is.

- A `python` block is executed, or run as a doctest if it has prompts.
- A block whose info string is `LANGUAGE title="PATH"` is written to that file.
- In a `console` block each `$ oracle`, `$ pytest` or `$ python` line runs. The lines below it must
  appear in its output, with `...` for anything.
"""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run_python(code, namespace, page):
    if ">>>" not in code:
        # Under the page's own path, Hypothesis would read its prose as the source.
        exec(compile(code, f"<{page.name}>", "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, namespace, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test, clear_globs=False).failed == 0
    namespace.update(test.globs)


def run_console(transcript, cli):
    for entry in re.split(r"^\$ ", transcript.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        if program == "oracle":
            finished = cli(*arguments)
            status, output = finished.status, finished.out + finished.err
        else:
            module = {"python": [], "pytest": ["-m", "pytest"]}[program]
            ran = subprocess.run([sys.executable, *module, *arguments], capture_output=True)
            status, output = ran.returncode, (ran.stdout + ran.stderr).decode()
        assert status == 0 or shown, f"{command}\n{output}"
        pattern = ".*".join(map(re.escape, " ".join(" ".join(shown).split()).split("...")))
        assert re.search(pattern.replace(r"\ .*\ ", ".*"), " ".join(output.split())), output


@each_page
def test_examples_run(page, cli, tmp_path, monkeypatch, without_aliases):
    if page.name != "walk-through.md":
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "manual"}
    for block in MarkdownIt().parse(page.read_text("utf-8")):
        if block.type != "fence":
            continue
        if title := re.search(r'title="(.+)"', block.info):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(block.content, "utf-8")
        elif block.info == "python":
            run_python(block.content, namespace, page)
        elif block.info == "console":
            run_console(block.content, cli)


def anchors(page):
    """Return the names that GitHub gives the page's headings."""
    tokens, found = MarkdownIt().parse(page.read_text("utf-8")), []
    for opening, text in pairwise(tokens):
        if opening.type == "heading_open":
            name = re.sub(r"[^\w -]", "", text.content.lower()).replace(" ", "-")
            found.append(f"{name}-1" if name in found else name)
    return found


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8"))
    places = [(page.parent / (path or page.name), anchor) for path, anchor in links]
    assert [path for path, _ in places if not path.exists()] == []
    known = {path: anchors(path) for path in {path for path, anchor in places if anchor}}
    assert [(path.name, x) for path, x in places if x and x not in known[path]] == []
