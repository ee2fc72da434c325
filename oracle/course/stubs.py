"""The empty function that a student fills in, with its arguments and outputs described."""

import textwrap
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from oracle.case import Case, Values
from oracle.case.drawing import Region
from oracle.case.values import show
from oracle.grading.noise import SAWTOOTH, SOLVER
from oracle.grading.problem import Problem, python_name


def function_name(case: Case) -> str:
    return python_name(case.id.partition(".")[2])


def parameter_lines(problem: Problem) -> list[str]:
    lines = []
    region = Region(problem.case, problem.ranges)
    drawn = cache(lambda: region.inputs(problem.case.examples, seed=0))
    for name, spec in problem.case.specs.items():
        fixed = problem.fixed.get(name)
        value = f"such as {show(spec.default)}" if fixed is None else f"here {show(fixed, 12)}"
        if fixed is None and problem.personal:
            value = "one of your own numbers"
        # A typed formula has to hold wherever the parameter is valid.
        if fixed is None and not problem.typed:
            value += f"; {_range(region, name, drawn)}"
        about = f"{spec.about}; " if spec.about else ""
        lines.append(f"{name}: {about}{spec.describe()}, {value}")
    if not problem.typed and (edges := region.knife_edges):
        listed = "; ".join(" and ".join(f"{k} = {show(x)}" for k, x in e.items()) for e in edges)
        lines.append(f"Special cases that are graded too: {listed}")
    if problem.case.random:
        lines.append("rng: a numpy.random.Generator to draw from")
    return lines


def _range(region: Region, name: str, drawn: Callable[[], list[Values]]) -> str:
    declared, spec = region.ranges[name], region.case.specs[name]
    graded = "entries graded" if np.ndim(spec.default) else "graded"
    if isinstance(declared, list):
        return f"graded at {', '.join(map(show, declared))}"
    is_rescaled = getattr(spec, "form", None) in ("probabilities", "stochastic", "covariance")
    if not (callable(declared) or is_rescaled):
        return f"{graded} from {show(declared[0])} to {show(declared[1])}"
    values = np.concatenate([np.ravel(p[name]) for p in drawn()])
    return f"{graded} from about {values.min():.2g} to {values.max():.2g}"


def accuracy_lines(problem: Problem) -> list[str]:
    """Return how near each output has to be, with those that are alike on one line."""
    alike: dict[str, list[str]] = {}
    for name in problem.outputs:
        if not problem.case.outputs[name].kind.is_exact:
            alike.setdefault(_accuracy(problem, name), []).append(name)
    is_all = list(alike.values()) == [list(problem.outputs)]
    lines = [text if is_all else f"{', '.join(names)}: {text}" for text, names in alike.items()]
    return lines or ["exact"]


def _accuracy(problem: Problem, name: str) -> str:
    rtol, atol = problem.rtol_of(name), problem.atol_of(name)
    if own := problem.case.outputs[name].kind.accuracy(rtol):
        return own
    if name not in problem.lenient:
        floor = "" if atol is None else f", or an absolute one of {atol:g}"
        return f"a relative error of {rtol:g}{floor}"
    if problem.typed:
        return "a formula exactly, and a number to four significant digits"
    on_grids = any(problem.case.outputs[x].kind.takes_a_grid for x in problem.outputs)
    return (
        "four significant digits, or a library's solver at its default settings: errors mostly "
        f"under {SOLVER.median:.2%}, never over {SOLVER.worst:.0%}, and with no steady bias"
        + (f"; from a grid, mostly under {SAWTOOTH.median:.0%}" if on_grids else "")
    )


def output_lines(problem: Problem) -> list[str]:
    outputs = {name: problem.case.outputs[name] for name in problem.outputs}
    lines = [f"{name}: {x.about} ({x.kind.noun})" for name, x in outputs.items()]
    if len(outputs) < len(problem.case.outputs):
        lines.append("Leave out whatever else the statement asks for.")
    return lines


def rule_lines(problem: Problem) -> list[str]:
    if not problem.forbid:
        return []
    return [f"Do not use {', '.join(problem.forbid)} in this answer, or it earns no points."]


def function_stub(problem: Problem) -> str:
    returns = "Return" if len(problem.outputs) == 1 else "Return, as a tuple in order or a dict"
    sections = [
        f"{problem.case.title}.",
        *(textwrap.fill(line, 92) for line in rule_lines(problem)),
        _section("Arguments", parameter_lines(problem)),
        _section(returns, output_lines(problem)),
        _section("Accuracy needed", accuracy_lines(problem)),
    ]
    # Raw, for the LaTeX in it.
    docstring = "\n\n".join(filter(None, sections)).replace('"""', "'''")
    body = f'r"""{docstring}\n"""\nraise NotImplementedError'
    arguments = ", ".join(map(python_name, problem.arguments))
    return f"def {problem.name}({arguments}):\n{textwrap.indent(body, '    ')}"


def _section(heading: str, lines: Sequence[str]) -> str:
    wrapped = [
        textwrap.fill(line, 92, initial_indent=" " * 4, subsequent_indent=" " * 8) for line in lines
    ]
    return "\n".join([f"{heading}:", *wrapped]) if lines else ""
