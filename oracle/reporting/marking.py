"""The marking page, which shows what students wrote and lets none of it run or fetch anything."""

import base64
import hashlib
import re
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin

from oracle.course.marking.answers import Answer, answers
from oracle.course.marking.copies import same_text
from oracle.course.marking.marks import Mark, labels
from oracle.course.marking.passages import Passage
from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.errors import explain, harmless
from oracle.grading.assignment import Assignment
from oracle.grading.manual import ManualProblem
from oracle.reporting.pages import render
from oracle.reporting.typesetting import maths

PAGE = "marking.html"
_MAX_CHARACTERS = 50_000
_MAX_PASSAGES = 100
_MAX_FORMULA = 3000
_CUT = "There is more, in the student's own file."
_SIGNATURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpg", b"GIF8": "gif", b"RIFF": "webp"}
_MACRO = re.compile(r"\\(?:[gex]?def|let|(?:re)?new[a-z]+|DeclareMathOperator)(?![A-Za-z])")
_ELEMENTS = re.compile(
    r"math|m(?:[ino]|row|text|space|frac|sqrt|root|sub|sup|subsup|under|over|underover"
    r"|table|tr|td|style|padded|phantom|enclose)"
)
_ATTRIBUTES = {
    *("display", "displaystyle", "mathvariant", "form", "fence", "stretchy", "accent", "lspace"),
    *("rspace", "width", "linethickness", "columnalign", "movablelimits", "minsize", "maxsize"),
}


def write_marking_page(
    students: Sequence[Student], assignment: Assignment, marks: Sequence[Mark], out: OutFolder
) -> tuple[Path | None, dict[str, list[list[str]]]]:
    """Write the page if any problem needs it. Returns its path, and who gave the same answers.

    One file shows each problem in turn, since a browser may keep each file's storage apart.
    """
    pairs = zip(labels(assignment.problems), assignment.problems, strict=True)
    problems = {label: x for label, x in pairs if isinstance(x, ManualProblem)}
    if not problems:
        return None, {}
    cards: dict[str, list[dict[str, Any]]] = {x.name: [] for x in problems.values()}
    texts: dict[str, dict[str, str]] = {name: {} for name in cards}
    for student in students:
        name = student.result.student
        for problem, answer in _answers(student, assignment, list(cards)).items():
            shown, rest = _all_shown(answer.passages, out), _all_shown(answer.rest, out)
            # An order that does not give the names away.
            order = hashlib.sha256(ascii((name, problem)).encode()).hexdigest()[:8]
            card = {"student": student, "found": answer.found, "shown": shown, "order": order}
            cards[problem].append(card | {"rest": rest})
            if answer.found:
                texts[problem][name] = " ".join(x.text for x in answer.passages if x.kind == "text")
    page = render(
        "marking",
        title=assignment.title,
        problems=problems,
        cards=cards,
        marks=[asdict(mark) for mark in marks],
        nonce=secrets.token_hex(16),
    )
    copies = {f"answer to {name}": same_text(texts[name]) for name in texts}
    return out.write(PAGE, page.encode(errors="replace")), copies


def _answers(student: Student, assignment: Assignment, names: Sequence[str]) -> dict[str, Answer]:
    try:
        return answers(student.submission, student.result, assignment.problems)
    except Exception as error:
        cause = Passage("output", f"The submission could not be read. {explain(error)}")
        return dict.fromkeys(names, Answer([cause], found=False))


def _all_shown(passages: Sequence[Passage], out: OutFolder) -> list[Markup]:
    shown, room = [], _MAX_CHARACTERS
    for passage in passages[:_MAX_PASSAGES]:
        # A long printout must not crowd out the words that follow it.
        limit = room if passage.kind == "text" else min(room, _MAX_CHARACTERS // 10)
        text = harmless(passage.text[:limit].expandtabs(4))
        room -= len(passage.text[:limit])
        if passage.kind in ("figure", "document"):
            shown.append(_attachment(passage, out))
        elif passage.kind == "text":
            shown.append(Markup(_markdown().render(text)))
        else:
            shown.append(Markup('<pre class="{}">{}</pre>').format(passage.kind, text))
        if passage.text[limit:] and not passage.data:
            shown.append(_remark(_CUT))
    return [*shown, _remark(_CUT)] if passages[_MAX_PASSAGES:] else shown


def _attachment(passage: Passage, out: OutFolder) -> Markup:
    """Files get names of our own, so that none is opened as a page or tells whose it is."""
    data, stem = passage.data, f"marking/{hashlib.sha256(passage.data).hexdigest()[:20]}"
    image = Markup('<img src="{}" alt="A figure of the student\'s" loading="lazy">')
    if passage.kind == "document":
        suffix = PurePosixPath(passage.text).suffix.lower()
        out.write(stem + suffix, data)
        link = Markup('<p><a href="{}" target="_blank">Open the {} file</a></p>')
        return link.format(stem + suffix, suffix)
    if kind := next((x for start, x in _SIGNATURES.items() if data.startswith(start)), None):
        out.write(f"{stem}.{kind}", data)
        return image.format(f"{stem}.{kind}")
    if b"<svg" in data[:2000] and len(data) < 2**21:  # as a file of its own, its scripts could run
        return image.format(f"data:image/svg+xml;base64,{base64.b64encode(data).decode()}")
    return _remark("A figure that cannot be shown is in the student's own files.")


def _remark(text: str) -> Markup:
    return Markup('<p class="quiet">{}</p>').format(text)


@cache
def _markdown() -> MarkdownIt:
    reader = MarkdownIt("commonmark", {"html": False, "breaks": True}).enable("table")
    reader.disable(["link", "image", "autolink", "reference"])
    options = {"allow_digits": False, "allow_labels": False}
    return reader.use(dollarmath_plugin, double_inline=True, renderer=_maths, **options)


def _maths(latex: str, options: Mapping[str, Any]) -> str:
    """Typeset a formula, and keep only what is MathML: the converter lets any markup through."""
    as_typed = f"<code>{escape(latex)}</code>"
    if len(latex) > _MAX_FORMULA or _MACRO.search(latex):
        return as_typed
    try:
        return _rebuilt(ElementTree.fromstring(maths(latex, options["display_mode"])))
    except (ElementTree.ParseError, ValueError, RecursionError):
        return as_typed


def _rebuilt(element: ElementTree.Element) -> str:
    if not _ELEMENTS.fullmatch(tag := element.tag.rpartition("}")[2]):
        raise ValueError(f"{tag} is not MathML")
    kept = "".join(f' {x}="{escape(y)}"' for x, y in element.attrib.items() if x in _ATTRIBUTES)
    children = "".join(_rebuilt(child) + str(escape(child.tail or "")) for child in element)
    return f"<{tag}{kept}>{escape(element.text or '')}{children}</{tag}>"
