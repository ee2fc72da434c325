"""The laws that a shock in a Bellman problem may follow, and the assets that may be priced."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Values, evaluate
from oracle.case.arrays import ArrayParameter
from oracle.errors import DeclarationError, DomainError, suggestion
from oracle.families.intertemporal import is_array
from oracle.solvers.programming.discretisation import Chain, rouwenhorst, tauchen
from oracle.solvers.programming.markov import transition_matrix
from oracle.solvers.programming.period import Vector

#: The continuous laws, with the names of their arguments.
_LAWS = {
    "uniform": ("low", "high"),
    "normal": ("mean", "deviation"),
    "lognormal": ("mean of the log", "deviation of the log"),
    "exponential": ("mean",),
    "beta": ("a", "b"),
}


def _entries(given: Any) -> list[Any]:
    given = given.symbols if isinstance(given, ArrayParameter) else given
    if isinstance(given, sp.MatrixBase):
        return list(given) if given.cols == 1 else given.tolist()
    if not isinstance(given, Mapping | list | tuple | range | np.ndarray):
        raise DeclarationError(f"Give a shock's values and probabilities as lists, not as {given}.")
    return list(given.values() if isinstance(given, Mapping) else given)


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """A shock with a few values, which is seen before the period's choice is made.

    Args:
        values: A mapping from names, which end the names of outputs. A list's are 0, 1, 2, ...
        P: `P[i][j]` is the chance of moving from value i to value j. One row alone means that
            each period's draw is independent.

    >>> MarkovChain({"low": 0.9, "high": 1.1}, [[0.8, 0.2], [0.2, 0.8]]).names
    ['low', 'high']
    """

    values: Any
    P: Any

    def __post_init__(self) -> None:
        count = len(self.names)
        if [len(row) for row in self.rows] != [count] * count or not count:
            raise DeclarationError(
                f"A chain of {count} values needs {count} rows of {count} probabilities, or one."
            )

    @property
    def names(self) -> list[str]:
        keys = self.values if isinstance(self.values, Mapping) else range(len(self.levels))
        return [str(key) for key in keys]

    @property
    def levels(self) -> list[Any]:
        return [sp.S(x) for x in _entries(self.values)]

    @property
    def is_independent(self) -> bool:
        return not any(map(is_array, _entries(self.P)))

    @property
    def rows(self) -> list[list[Any]]:
        rows = [self.P] * len(self.names) if self.is_independent else _entries(self.P)
        return [[sp.S(x) for x in _entries(row)] for row in rows]

    @property
    def formulas(self) -> list[Any]:
        rows = [self.P] if self.is_independent else _entries(self.P)
        return [x for row in (self.values, *rows) for x in _entries(row)]

    def at(self, p: Values) -> Chain:
        levels, rows = evaluate(vars(self).setdefault("_both", [self.levels, self.rows]), p)
        return Chain(np.array(levels, float), transition_matrix(rows))


@dataclass(frozen=True, eq=False)
class AR1:
    """The process z' = mu + rho z + sigma eps, as the chain with which the exercise replaces it.

    Args:
        rho, sigma, mu: The persistence, the innovation's standard deviation, and the constant.
        states: How many values the chain has. They are named 0, 1, 2, ... from the lowest.
        method: "rouwenhorst" or "tauchen".
        width: How many standard deviations from the mean Tauchen's values reach.

    >>> AR1(0.9, 0.1, states=3).names
    ['0', '1', '2']
    """

    rho: Any
    sigma: Any
    mu: Any = 0
    states: int = 5
    method: str = "rouwenhorst"
    width: Any = 3
    is_independent = False

    def __post_init__(self) -> None:
        if self.method not in ("rouwenhorst", "tauchen"):
            raise DeclarationError(f'AR1 takes "rouwenhorst" or "tauchen", not "{self.method}".')
        if not isinstance(self.states, int) or self.states < 2:
            raise DeclarationError(f"AR1 needs a fixed number of states from 2, not {self.states}.")

    @property
    def names(self) -> list[str]:
        return [str(i) for i in range(self.states)]

    @property
    def formulas(self) -> list[Any]:
        return [self.rho, self.sigma, self.mu, self.width]

    def as_declared(self) -> dict[str, Any]:
        shown = ["rho", "sigma", "mu", "states", *(["width"] if self.method == "tauchen" else [])]
        return {f"AR(1) by {self.method.title()}": {name: getattr(self, name) for name in shown}}

    def at(self, p: Values) -> Chain:
        rho, sigma, mu, width = (evaluate(x, p) for x in self.formulas)
        if self.method == "tauchen":
            return tauchen(self.states, rho, sigma, mu, width)
        return rouwenhorst(self.states, rho, sigma, mu)


@dataclass(frozen=True, eq=False)
class IID:
    """A shock or an offer that is drawn afresh each period from a continuous law.

    Args:
        law: "uniform" (low, high), "normal" (mean, deviation), "lognormal" (those of the log),
            "exponential" (mean) or "beta" (a, b).
        first, second: Its arguments.

    >>> IID("uniform", 0, 2).arguments
    [0, 2]
    """

    law: str
    first: Any
    second: Any = None
    is_independent = True

    def __post_init__(self) -> None:
        if not isinstance(self.law, str):
            raise DeclarationError(
                "For draws from a list, write MarkovChain(values, probabilities)."
            )
        if self.law not in _LAWS:
            raise DeclarationError(f'IID has no law "{self.law}".{suggestion(self.law, _LAWS)}')
        if len(self.arguments) != len(_LAWS[self.law]):
            raise DeclarationError(f"The {self.law} law takes: {', '.join(_LAWS[self.law])}.")

    @property
    def formulas(self) -> list[Any]:
        return [x for x in (self.first, self.second) if x is not None]

    @property
    def arguments(self) -> list[Any]:
        return [sp.S(x) for x in self.formulas]

    def as_declared(self) -> dict[str, Any]:
        return {self.law: dict(zip(_LAWS[self.law], self.arguments, strict=True))}

    def numbers(self, p: Values) -> tuple[float, float]:
        """Return the first and the last argument, or raise DomainError if they make no law."""
        a, b = (float(evaluate(self.arguments[i], p)) for i in (0, -1))
        if not {"uniform": b - a, "beta": min(a, b)}.get(self.law, b) > 0:
            named = ", ".join(f"{k} = {x:g}" for k, x in zip(_LAWS[self.law], (a, b), strict=False))
            raise DomainError(f"There is no {self.law} law with {named}.")
        return a, b

    def points(self, p: Values, count: int) -> Chain:
        """Return Gauss's rule for the law, as a chain of independent draws."""
        from scipy.special import roots_hermitenorm, roots_jacobi, roots_laguerre

        a, b = self.numbers(p)
        if self.law in ("normal", "lognormal"):
            x, weights = roots_hermitenorm(count)
            x = a + b * x if self.law == "normal" else np.exp(a + b * x)
        elif self.law == "exponential":
            x, weights = roots_laguerre(count)
            x = a * x
        else:
            x, weights = roots_jacobi(count, *((b - 1, a - 1) if self.law == "beta" else (0, 0)))
            x = (1 + x) / 2 if self.law == "beta" else a + (b - a) * (1 + x) / 2
        return Chain(x, np.tile(weights / weights.sum(), (count, 1)))


@dataclass(frozen=True)
class Asset:
    """A claim that pays once, at a later date, for the `assets` of a `Bellman` problem.

    Args:
        pays: The payment, as a formula in that date's shocks.
        maturity: How many periods ahead that date is.

    >>> bond = Asset(pays=1, maturity=1)
    """

    pays: Any
    maturity: int

    def __post_init__(self) -> None:
        if not isinstance(self.maturity, int) or self.maturity < 1:
            raise DeclarationError(f"A maturity is a whole number from 1, not {self.maturity}.")


def suffixes(shocks: Mapping[Any, Any]) -> list[str]:
    """Return the ending of an output's name for each joint value of independent chains."""
    joint = product(*(law.names for law in shocks.values()))
    return ["".join(f"_{name}" for name in names) for names in joint]


def in_words(shocks: Mapping[Any, Any]) -> list[str]:
    """Return a clause such as " when z is low" for each joint value."""
    clauses = [
        [f"{z} is {f'in state {x}, counted from 0' if x.isdigit() else x}" for x in law.names]
        for z, law in shocks.items()
    ]
    return [f" when {' and '.join(x)}" if x else "" for x in product(*clauses)]


def joint_chain(shocks: Mapping[Any, Any], p: Values) -> tuple[Sequence[Vector], Vector]:
    """Return each shock's values as a column over the joint values, and their transition matrix."""
    chains = [law.at(p) for law in shocks.values()]
    columns = np.meshgrid(*(chain.values for chain in chains), indexing="ij")
    return [x.reshape(-1, 1) for x in columns], reduce(np.kron, (x.P for x in chains), np.eye(1))
