"""Readers for the blocks of a .mod file: the statements between a keyword and `end`."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from oracle.dynare.expressions import compile_expression
from oracle.dynare.model_file import Assignment, Equation, ModelFile, evaluate
from oracle.dynare.source import Statement, options_of
from oracle.errors import suggestion

Options = Mapping[str, str]


def read_model(file: ModelFile, statements: Iterable[Statement], options: Options) -> None:
    """Its options, `linear` among them, choose algorithms and leave the solution as it is."""
    for statement in statements:
        names = [*file.declared, *file.local_variables]
        if statement.word == "#":
            local = read_assignment(Statement(statement.text[1:], statement.line), names)
            if local.name in names:
                raise statement.error(f'"{local.name}" is already declared.')
            file.local_variables[local.name] = local.formula
            continue
        parts: list[Any] = statement.parse("equation").children
        tags, left, right = parts
        file.equations.append(
            Equation(
                compile_expression(left, names),
                (lambda at: 0.0) if right is None else compile_expression(right, names),
                statement.line,
                options_of(tags),
            )
        )


def read_initval(file: ModelFile, statements: Iterable[Statement], options: Options) -> None:
    allowed = [*file.variables, *file.shocks]
    for statement in statements:
        assignment = read_assignment(statement, file.values)
        require(statement, assignment.name, allowed, "a variable or a shock")
        assignment.run(file.values)
        if not math.isfinite(file.values[assignment.name]):
            # As if it were left out: the search for the steady state finds its own start.
            file.values[assignment.name] = 0.0
            file.notes.append(f'line {statement.line}: "{assignment.name}" gets no finite value.')


def read_steady_state_model(
    file: ModelFile, statements: Iterable[Statement], options: Options
) -> None:
    for statement in statements:
        if statement.word == "[":
            raise statement.error("calls of MATLAB functions are not supported.")
        names = [*file.values, *(earlier.name for earlier in file.steady_state_model)]
        file.steady_state_model.append(read_assignment(statement, names))


def read_shocks(file: ModelFile, statements: Iterable[Statement], options: Options) -> None:
    if "overwrite" in options:
        file.covariances.clear()
    selected: list[str] = []
    correlations: dict[frozenset[str], float] = {}
    for statement in statements:
        if statement.word.lower() in ("periods", "values"):
            raise statement.error(f'deterministic shocks ("{statement.word}") are not supported.')
        tree = statement.parse("shock")
        shocks = [str(part) for part in tree.children if isinstance(part, str)]
        for shock in shocks:
            require(statement, shock, file.shocks, "a shock declared by varexo")
        if tree.data == "select":
            selected = shocks
            continue
        value = evaluate(compile_expression(tree.children[-1], file.values), file.values)
        if not math.isfinite(value):
            raise statement.error(f"the {tree.data} is {value}. Does each parameter have a value?")
        if tree.data == "stderr":
            if not selected:
                raise statement.error('"stderr" must follow "var" and the name of a shock.')
            file.covariances[frozenset(selected)] = value**2
        elif tree.data == "correlation":
            if abs(value) > 1:
                raise statement.error(f"the correlation {value:g} is outside [-1, 1].")
            correlations[frozenset(shocks)] = value
        else:
            if tree.data == "variance" and value < 0:
                raise statement.error(f"the variance {value:g} is negative.")
            file.covariances[frozenset(shocks)] = value
    # A correlation may come before the variances that it needs.
    for pair, correlation in correlations.items():
        variances = (file.covariances.get(frozenset([shock]), 0) for shock in pair)
        file.covariances[pair] = correlation * math.sqrt(math.prod(variances))


BLOCKS = {
    "model": read_model,
    "initval": read_initval,
    "steady_state_model": read_steady_state_model,
    "shocks": read_shocks,
}


def read_assignment(statement: Statement, names: Collection[str]) -> Assignment:
    name, expression = statement.parse("assignment").children
    return Assignment(str(name), compile_expression(expression, names), statement.line)


def require(statement: Statement, name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise statement.error(f'"{name}" is not {kind}.{suggestion(name, known)}')
