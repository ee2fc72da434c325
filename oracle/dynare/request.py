"""What the options of `stoch_simul` ask for."""

import re
from collections.abc import Sequence

from oracle.dynare.blocks import Options, require
from oracle.dynare.model_file import ModelFile, Request
from oracle.dynare.source import Statement
from oracle.dynare.vocabulary import PRESENTATION_OPTIONS
from oracle.errors import suggestion

_COUNTS = ("order", "irf", "periods")
_NUMBERS = ("hp_filter", "qz_criterium")
NUMERIC_OPTIONS = (*_COUNTS, *_NUMBERS)
_KNOWN = {*NUMERIC_OPTIONS, "irf_shocks", "loglinear", "relative_irf", *PRESENTATION_OPTIONS}


def read_request(
    statement: Statement, options: Options, variables: Sequence[str], file: ModelFile
) -> Request:
    """The request. Where the results will differ from Dynare's, a note is added to `file`."""
    for name, value in options.items():
        _check_option(statement, name, value)
    shocks = re.findall(r"\w+", options.get("irf_shocks", ""))
    for name in shocks:
        require(statement, name, file.shocks, "a shock declared by varexo")
    for name in variables:
        require(statement, name, file.variables, "a variable declared by var")

    remarks = []
    if (order := int(options.get("order", 2))) > 1:
        wish = "asks for" if "order" in options else "defaults to"
        remarks.append(f"stoch_simul {wish} order {order}, but this solution is first-order.")
    if int(options.get("periods", 0)):
        remarks.append("the moments are theoretical; no periods were simulated.")
    if "loglinear" in options:
        remarks.append("responses and moments are in logs, and the steady state in levels.")
    file.notes += [f"line {statement.line}: {remark}" for remark in remarks]
    return Request(
        periods=int(options.get("irf", Request.periods)),
        variables=variables,
        shocks=shocks,
        hp_filter=float(options.get("hp_filter", 0)),
        in_logs="loglinear" in options,
        relative="relative_irf" in options,
        div=float(options.get("qz_criterium", Request.div)),
    )


def _check_option(statement: Statement, name: str, value: str) -> None:
    if name not in _KNOWN:
        raise statement.error(f'the option "{name}" is not supported.{suggestion(name, _KNOWN)}')
    if name in _COUNTS and not (value.isascii() and value.isdigit()):
        raise statement.error(f'the option "{name}" needs a whole number, not "{value}".')
    if name in _NUMBERS and not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value):
        raise statement.error(f'the option "{name}" needs a positive number, not "{value}".')
