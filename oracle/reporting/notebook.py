"""Rich output in a notebook."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from oracle.case import Regimes
from oracle.case.values import show
from oracle.grading.feedback import problem_text
from oracle.grading.results import ProblemResult
from oracle.reporting.pages import render
from oracle.reporting.typesetting import formulas


def values_html(values: Mapping[str, Any]) -> str:
    return render("values", rows={name: _shown(value) for name, value in values.items()})


def _shown(value: Any) -> list[Any]:
    written = getattr(value, "formula", value)
    if isinstance(written, sp.Basic | sp.MatrixBase | Regimes):
        return formulas(written)
    return [show(value, 10)]


def result_html(result: ProblemResult) -> str:
    return render("checked", result=result)


def display_failure(result: ProblemResult) -> list[str]:
    """Show a failed check as rich output where that is possible. Returns the lines of text."""
    try:
        from IPython import get_ipython
        from IPython.display import HTML, display
    except ImportError:
        return problem_text(result).splitlines()
    if not hasattr(get_ipython(), "kernel"):
        return problem_text(result).splitlines()
    display(HTML(result_html(result)))
    return [f"AssertionError: {result.message}"]
