"""The empty function that a student fills in, with its arguments and outputs described."""

import textwrap
from collections.abc import Sequence

from oracle.case import Case
from oracle.case.drawing import Region
from oracle.case.values import show
from oracle.grading.problem import Problem, python_name


def function_name(case: Case) -> str:
    return python_name(case.id.partition(".")[2])


def parameter_lines(problem: Problem) -> list[str]:
    lines = []
    for name, spec in problem.case.specs.items():
        fixed = problem.fixed.get(name)
        value = f"such as {show(spec.default)}" if fixed is None else f"here {show(fixed, 12)}"
        about = f"{spec.about}; " if spec.about else ""
        lines.append(f"{name}: {about}{spec.describe()}, {value}")
    if not problem.typed and (edges := Region(problem.case, problem.ranges).knife_edges):
        listed = "; ".join(" and ".join(f"{k} = {show(x)}" for k, x in e.items()) for e in edges)
        lines.append(f"Special cases that are graded too: {listed}")
    if problem.case.random:
        lines.append("rng: a numpy.random.Generator to draw from")
    return lines


def output_lines(problem: Problem) -> list[str]:
    outputs = {name: problem.case.outputs[name] for name in problem.outputs}
    return [f"{name}: {x.about} ({x.kind.noun})" for name, x in outputs.items()]


def function_stub(problem: Problem) -> str:
    returns = "Return" if len(problem.outputs) == 1 else "Return, as a tuple in order or a dict"
    sections = [
        f"{problem.case.title}.",
        _section("Arguments", parameter_lines(problem)),
        _section(returns, output_lines(problem)),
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
