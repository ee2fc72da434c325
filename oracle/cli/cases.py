"""`oracle list`, `show`, `answer` and `errata`."""

import json
from fractions import Fraction
from typing import Annotated, Any

import typer

from oracle.cli.output import (
    AsJson,
    CaseId,
    Packs,
    Pattern,
    matching,
    one_case,
    print_json,
    prints_aside,
    warn,
)
from oracle.errors import OracleError


def list_cases(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORDS]", help="Words to search for, or a glob on ids."),
    ] = None,
    pack: Packs = None,
    as_json: AsJson = False,
) -> None:
    """List the cases, or search them."""
    from oracle.case.catalogue import Catalogue
    from oracle.reporting.listing import listed

    catalogue = Catalogue(pack or ())
    try:
        with prints_aside():
            cases, remark = listed(" ".join(words or ["*"]), catalogue)
    finally:
        for problem in catalogue.problems:
            warn(problem)
    if remark:
        warn(remark)
    if as_json:
        print_json(cases)
        return
    width = max((len(case["id"]) for case in cases), default=0)
    typer.echo("\n".join(f"{case['id']:<{width}}  {case['title']}" for case in cases))


def show(case_id: CaseId, pack: Packs = None, as_json: AsJson = False) -> None:
    """Print a case's statement, and the function to write."""
    from oracle.reporting.descriptions import case_text, summary

    case = one_case(case_id, pack)
    if as_json:
        print_json(summary(case) | {"statement": case.statement})
    else:
        typer.echo(case_text(case))


def answer(
    case_id: CaseId,
    settings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[name=value ...]", help="A value is a number or JSON."),
    ] = None,
    pack: Packs = None,
    as_json: AsJson = False,
) -> None:
    """Print the reference answer."""
    from oracle.api import answers
    from oracle.case.values import show, to_json

    case, parameters = one_case(case_id, pack), _parameters(settings or [])
    with prints_aside():
        found = answers.answer(case, **parameters)
    if as_json:
        print_json(to_json(found))
        return
    for name, value in found.items():
        written = getattr(value, "formula", None)
        typer.echo(f"{name} = {show(value, 12, entries=1000) if written is None else written}")


def errata(pattern: Pattern = "*", pack: Packs = None, as_json: AsJson = False) -> None:
    """Print the ledger of errors in the documents."""
    from oracle.reporting.ledger import entries, ledger_markdown

    cases, _ = matching([pattern], pack)
    if as_json:
        print_json(entries(cases))
    else:
        typer.echo(ledger_markdown(cases), nl=False)


def _parameters(settings: list[str]) -> dict[str, Any]:
    parameters = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise OracleError(f'Write a parameter as name=value, not "{setting}".')
        if name in parameters:
            raise OracleError(f"{name} is given twice.")
        parameters[name] = _value(name, text)
    return parameters


def _value(name: str, text: str) -> Any:
    for read in (json.loads, float, lambda ratio: float(Fraction(ratio))):
        try:
            return read(text)
        except (ValueError, ArithmeticError, RecursionError):
            continue
    raise OracleError(f'{name} must be a number or JSON, not "{text:.60}".')
