"""The verification report: a front page, an errata page, and a page for each case."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from markupsafe import Markup

from oracle.case import Case, Step
from oracle.case.catalogue import reading_order
from oracle.case.evaluation import evaluation
from oracle.case.formulas import is_function, symbols_in
from oracle.case.values import show
from oracle.course.stubs import function_name
from oracle.errors import explain
from oracle.reporting.declarations import declaration
from oracle.reporting.figures import figure_svg
from oracle.reporting.ledger import PREFACE, ledger_markdown
from oracle.reporting.pages import write_page
from oracle.reporting.typesetting import formulas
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
            self._write_case(case, result, _steps(case), figure_svg(case))
        except OSError:
            raise
        except Exception as error:
            if result.passed:
                failure = Check(
                    "report", "Its steps and figure can be shown.", False, explain(error)
                )
                result = replace(result, checks=[*result.checks, failure])
            self._write_case(case, result, [], None)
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

    def _write_case(self, case: Case, result: Verification, steps: list[Step], svg: Any) -> None:
        is_own = any(Path(case.origin[0]).is_relative_to(pack.resolve()) for pack in self.packs)
        write_page(
            self.out / "cases" / f"{case.id}.html",
            "case",
            case=case,
            result=result,
            declared=declaration(case),
            steps=steps,
            figure=svg,
            ranges={name: _range_text(spec.draw) for name, spec in case.specs.items()},
            conditions=[(None if is_function(x) else x, why) for x, why in case.requires.items()],
            function=function_name(case),
            packs=[str(pack) for pack in self.packs] if is_own else [],
        )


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


def _steps(case: Case) -> list[Step]:
    if not case.has_two_routes:
        return []
    p = case.inputs({})
    formulas = evaluation(case).formulas
    closed_form = [Step("The answer, in the parameters.", formulas)] if formulas else []
    return [*evaluation(case).steps_at(p), *closed_form]


def _range_text(declared: Any) -> str:
    if callable(declared):
        return "by the case's own rule"
    if isinstance(declared, list):
        return show(declared)
    ends = [formulas(x, block=False)[0] if symbols_in(x) else show(x) for x in declared]
    return Markup(" to ").join(ends)
