"""The verification report: a front page, an errata page, and a page for each case."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from oracle.case import Case
from oracle.case.catalogue import reading_order
from oracle.errors import explain
from oracle.reporting import case_page
from oracle.reporting.ledger import PREFACE, ledger_markdown
from oracle.reporting.pages import write_font, write_page
from oracle.verification.records import Check, Verification
from oracle.verification.verify import verify

_LIBRARIES = ("econ-oracle", "sympy", "numpy", "scipy", "mpmath", "hypothesis")


@dataclass(frozen=True)
class Site:
    out: Path
    patterns: Sequence[str] = ("*",)
    packs: Sequence[Path] = ()
    seed: int = 0
    trials: int | None = None

    def add(self, case: Case) -> Verification:
        """Verify a case and write its page, in the process that holds its derivation."""
        result = verify(case, self.seed, self.trials)
        try:
            self._write_case(case, result, case_page.worked(case))
        except OSError:
            raise
        except Exception as error:
            if result.passed:
                failure = Check(
                    "report", "Its steps and figure can be shown.", False, explain(error)
                )
                result = replace(result, checks=[*result.checks, failure])
            self._write_case(case, result, {"steps": [], "figure": None, "stub": ""})
        return result

    def finish(
        self, cases: Sequence[Case], results: Mapping[str, Verification], problems: Sequence[str]
    ) -> Path:
        """Write the front page and the errata, and return the path of the first."""
        documents: dict[str, dict[str, list[Case]]] = {}
        for case in sorted(cases, key=reading_order):
            chapters = documents.setdefault(case.source.document, {})
            chapters.setdefault(case.source.chapter, []).append(case)
        context: dict[str, Any] = {"cases": cases, "documents": documents, "results": results}
        # Firefox loads no font from above a local page's folder.
        context["font"] = f"cases/{write_font(self.out / 'cases')}"
        write_page(self.out / "errata.html", "errata", preface=PREFACE, **context)
        # A run on some of the cases must not leave a ledger that looks whole.
        if list(self.patterns) == ["*"]:
            (self.out / "errata.md").write_text(ledger_markdown(cases), encoding="utf-8")
        versions = {"Python": platform.python_version()} | {x: version(x) for x in _LIBRARIES}
        context |= {"problems": problems, "versions": versions, "seed": self.seed}
        write_page(self.out / "index.html", "front", command=self._command(), **context)
        return self.out / "index.html"

    def _command(self) -> str:
        packs = [word for pack in self.packs for word in ("--pack", str(pack))]
        trials = ["--trials", str(self.trials)] if self.trials else []
        words = [*self.patterns, *packs, "--seed", str(self.seed), *trials]
        return shlex.join(["oracle", "verify", *words])

    def _write_case(self, case: Case, result: Verification, worked: Mapping[str, Any]) -> None:
        is_own = any(Path(case.origin[0]).is_relative_to(pack.resolve()) for pack in self.packs)
        context = {**case_page.stated(case, self.packs if is_own else []), **worked}
        write_page(self.out / "cases" / f"{case.id}.html", "case", result=result, **context)


def tally(cases: Sequence[Case], results: Mapping[str, Verification]) -> str:
    """Say how many cases are verified. Those whose key nothing checks are counted apart."""
    checked, unchecked = (
        [results[x.id].passed for x in cases if x.has_two_routes is has] for has in (True, False)
    )
    sentences = [f"{sum(checked)} of {len(checked)} cases verified."] if checked else []
    if unchecked:
        has = "case has" if len(unchecked) == 1 else "cases have"
        failed = f", and {unchecked.count(False)} failed" if not all(unchecked) else ""
        sentences.append(f"{len(unchecked)} {has} a key that no second route checks{failed}.")
    return " ".join(sentences)
