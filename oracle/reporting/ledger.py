"""The ledger of errors in the documents."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from oracle.case import Case, Erratum

PREFACE = (
    "These are the places where a document, as it was read, has something other than the verified "
    "answer. *Wrong* means that the mathematics is false; *misprint*, a slip with a clear intent; "
    "*ill-posed*, that no answer exists as asked. *Damaged copy* is no error of the authors: the "
    "fault probably arose when their text was read by machine, and it is counted apart. A misprint "
    "may have the same cause. The entries are model-labelled. Wherever the printed claim can be "
    "computed, verification shows it failing."
)
NOTHING_TO_COMPUTE = "There is nothing to compute: this entry rests on reading the text."


class ErrataCount(NamedTuple):
    """How many entries are errors of the authors, and how many are damage to the copy."""

    errors: int
    damaged: int

    def __str__(self) -> str:
        return f"Errors in the documents: {self.errors}. Damage to the copy: {self.damaged}."


def count_errata(cases: Iterable[Case]) -> ErrataCount:
    damage = [erratum.is_damage for case in cases for erratum in case.errata]
    return ErrataCount(damage.count(False), damage.count(True))


def entries(cases: Sequence[Case]) -> list[dict[str, str]]:
    return [
        {"id": case.id, "kind": x.kind, "printed": x.printed, "correct": x.correct, "why": x.why}
        for case in cases
        for x in case.errata
    ]


def ledger_markdown(cases: Sequence[Case]) -> str:
    lines = [
        "# Errata",
        "",
        PREFACE,
        "",
        f"{count_errata(cases)} `oracle errata` writes this page.",
    ]
    for is_damage, heading in ((False, "{}"), (True, "Damage to the copy of {}")):
        found = [(case, x) for case in cases for x in case.errata if x.is_damage == is_damage]
        for document, group in groupby(found, key=lambda entry: entry[0].source.document):
            lines += ["", f"## {heading.format(document)}"]
            lines += [line for entry in group for line in _entry_lines(*entry)]
    return "\n".join(lines) + "\n"


def _entry_lines(case: Case, erratum: Erratum) -> list[str]:
    place = ", ".join(filter(None, (case.source.section, erratum.kind)))
    facts = {
        "In the copy" if erratum.is_damage else "Printed": erratum.printed,
        "Correct": erratum.correct,
        "Why": erratum.why,
    }
    if erratum.claim is None:
        facts["Evidence"] = NOTHING_TO_COMPUTE
    listed = [f"- {label}: {' '.join(text.split())}" for label, text in facts.items()]
    return ["", f"### `{case.id}` ({place})", "", *listed]
