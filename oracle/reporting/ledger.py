"""The ledger of errors in the documents."""

from collections.abc import Sequence
from itertools import groupby

from oracle.case import Case

PREFACE = (
    "These are the places where a document prints something other than the verified answer. "
    "*Wrong* means that the mathematics is false; *misprint*, a slip with a clear intent, which "
    "may come from the scanned copy and not from the authors; *ill-posed*, that no answer exists "
    "as asked. The entries are model-labelled. Wherever the printed claim can be computed, "
    "verification shows it failing."
)


def entries(cases: Sequence[Case]) -> list[dict[str, str]]:
    return [
        {"id": case.id, "kind": x.kind, "printed": x.printed, "correct": x.correct, "why": x.why}
        for case in cases
        for x in case.errata
    ]


def ledger_markdown(cases: Sequence[Case]) -> str:
    lines = ["# Errata", "", PREFACE, "", "`oracle errata` writes this page."]
    flawed = [case for case in cases if case.errata]
    for document, group in groupby(flawed, key=lambda case: case.source.document):
        lines += ["", f"## {document}"]
        for case in group:
            for erratum in case.errata:
                place = ", ".join(filter(None, (case.source.section, erratum.kind)))
                lines += [
                    *("", f"### `{case.id}` ({place})", ""),
                    f"- Printed: {' '.join(erratum.printed.split())}",
                    f"- Correct: {' '.join(erratum.correct.split())}",
                    f"- Why: {' '.join(erratum.why.split())}",
                ]
    return "\n".join(lines) + "\n"
