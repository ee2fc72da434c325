"""What the options of `stoch_simul` ask for."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from oracle.dynare import limits
from oracle.dynare.model_file import ModelFile
from oracle.dynare.reader import require
from oracle.dynare.source import LimitError, Statement
from oracle.dynare.syntax import Token
from oracle.dynare.vocabulary import PRESENTATION_OPTIONS
from oracle.errors import suggestion
from oracle.solvers.dsge.gensys import UNIT_CIRCLE

_COUNTS = ("order", "irf", "periods", "ar", "simul_periods", "simul_check_ahead_periods")
_NUMBERS = ("hp_filter", "qz_criterium")
NUMERIC_OPTIONS = (*_COUNTS[:4], *_NUMBERS)
STOCHASTIC_OPTIONS = {
    *NUMERIC_OPTIONS,
    *("irf_shocks", "loglinear", "relative_irf"),
    *PRESENTATION_OPTIONS,
}


@dataclass(frozen=True)
class Request:
    """The options of `stoch_simul` that change its results. Empty lists mean all."""

    order: int = 1
    periods: int = 40
    lags: int = 5
    variables: Sequence[str] = ()
    shocks: Sequence[str] = ()
    hp_filter: float = 0
    in_logs: bool = False
    relative: bool = False
    div: float = UNIT_CIRCLE
    simulates: bool = False


def read_request(
    statement: Statement, options: Mapping[str, str], variables: Sequence[str], file: ModelFile
) -> Request:
    shocks = re.findall(r"\w+", options.get("irf_shocks", ""))
    for name in shocks:
        require(Token("name", name, statement.line, ""), file.shocks, "a shock declared by varexo")
    for name in variables:
        require(
            Token("name", name, statement.line, ""), file.variables, "a variable declared by var"
        )
    periods, lags = count(statement, options, "irf", 40), count(statement, options, "ar", 5)
    if max(periods * len(file.shocks), lags) * len(file.variables) > limits.PATH_ENTRIES:
        problem = f"the responses or autocorrelations have over {limits.PATH_ENTRIES:,} entries."
        raise LimitError(statement.line, problem)
    if not (order := count(statement, options, "order", 2)):
        raise statement.error("the order must be 1 or more.")
    return Request(
        order=order,
        periods=periods,
        lags=lags,
        variables=list(dict.fromkeys(variables)),
        shocks=shocks,
        hp_filter=float(options.get("hp_filter", 0)),
        in_logs="loglinear" in options,
        relative="relative_irf" in options,
        div=float(options.get("qz_criterium", UNIT_CIRCLE)),
        simulates=float(options.get("periods", 0)) > 0,
    )


def count(statement: Statement, options: Mapping[str, str], name: str, default: int) -> int:
    if (value := float(options.get(name, default))) > limits.PERIODS:
        raise LimitError(statement.line, f'the option "{name}" is at most {limits.PERIODS:,}.')
    return int(value)


def check_options(statement: Statement, options: Mapping[str, str], known: Collection[str]) -> None:
    for name, value in options.items():
        if name not in known:
            raise statement.error(f'the option "{name}" is not supported.{suggestion(name, known)}')
        if name in _COUNTS and not (value.isascii() and value.isdigit()):
            raise statement.error(f'the option "{name}" needs a whole number, not "{value:.40}".')
        if name in _NUMBERS and not re.fullmatch(r"(\d++\.?\d*+|\.\d++)([eE][+-]?\d\d?)?", value):
            raise statement.error(
                f'the option "{name}" needs a positive number, not "{value:.40}".'
            )
