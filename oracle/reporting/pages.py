"""Rendering templates. Everything is escaped unless a filter has typeset it."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from oracle.case.values import show
from oracle.grading import feedback, pointing
from oracle.reporting import ledger, search, typesetting

FONT = "latinmodern-math.woff2"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("oracle.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {
        "markdown": typesetting.markdown,
        "sentence": typesetting.sentence,
        "evidence": typesetting.evidence,
        "words_of": search.words_of,
        "indexed": search.indexed,
        "show": show,
        "count_errata": ledger.count_errata,
        "counted": lambda n, noun, plural="": f"{n:,} {noun if n == 1 else plural or noun + 's'}",
    }
    environment.globals["pointing"] = pointing
    environment.globals |= {"feedback": feedback, "NOTHING_TO_COMPUTE": ledger.NOTHING_TO_COMPUTE}
    environment.globals |= {"SEARCH_RULES": search.RULES, "UNSOUGHT": search.UNSOUGHT, "font": FONT}
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(context)


def write_page(path: Path, template: str, **context: Any) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(render(template, **context), encoding="utf-8", errors="replace")


def write_font(folder: Path) -> str:
    """Copy the font for mathematics, with its licence, into a folder. Returns its file's name."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in (FONT, "latinmodern-math-licence.txt"):
        (folder / name).write_bytes((files("oracle.reporting") / "fonts" / name).read_bytes())
    return FONT
