"""Systems of equations, such as first-order conditions."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError
from oracle.case.values import Values, by_name, name_of, scalars
from oracle.errors import OracleError, SolverError
from oracle.sandbox.plain import Symbolic

if TYPE_CHECKING:
    from oracle.notation.systems import EquationSystem
    from oracle.notation.tree import Node

MAX_EQUATIONS = 40
# What people put before a condition: `c:`, `[c]:`, `dL/dc =`, `∂L/∂c =`.
_HEADING = re.compile(
    r"""\s* (?: \[? [\w{}+]+ \]? \s*:(?!=)
    | (?: \\frac\s*\{)? \s*(?:d|∂|\\partial)\s*L\s* (?: / | \}\s*\{ )
      \s*(?:d|∂|\\partial)[^=:]+ [=:] )""",
    re.VERBOSE,
)
_SHORT_LAMBDA = re.compile(r"(?<![A-Za-z])(?:lambda_(?![\w{(])|(?:lamb?|lamda|lmbda)(?![A-Za-z]))")


class System(Iterable[sp.Basic]):
    """SymPy equations as one quantity of a route. An expression stands for its being zero.

    Args:
        equations: SymPy equations or expressions.

    >>> c, k = sp.symbols("c k")
    >>> conditions = System([sp.Eq(c, sp.sqrt(k)), k - 4])
    """

    def __init__(self, equations: Iterable[sp.Basic]) -> None:
        self.equations = tuple(equations)

    def __iter__(self) -> Iterator[sp.Basic]:
        return iter(self.equations)

    def __repr__(self) -> str:
        return str(list(self.equations))


@dataclass(frozen=True, eq=False)
class Conditions:
    """A system at one input, with numbers in place of the parameters."""

    system: "EquationSystem"

    def to_json(self) -> list[str]:
        from oracle.notation import written

        return [written(equation) for equation in self.system.equations]

    def __repr__(self) -> str:
        return "; ".join(self.to_json())


class Equations(Kind):
    """Equations in `unknowns`, equal when their solutions are.

    Order and scale do not matter, nor do the names and signs of the `multipliers`. An unknown that
    is declared positive is sought among positive numbers. A route gives a `System`; a numeric route
    may give a solution by name instead, or a list of them.

    Args:
        unknowns: The symbols that the equations determine.
        multipliers: Further unknowns, which a student may name as they like.

    >>> Equations("c", "k").noun
    'a list of equations in c, k'
    """

    is_exact = True

    def __init__(self, *unknowns: Any, multipliers: Sequence[Any] = ()) -> None:
        self.unknowns = [name_of(x) for x in unknowns]
        self.multipliers = [name_of(x) for x in multipliers]
        self._positive = {x.name for x in unknowns if getattr(x, "is_positive", False)}
        self.noun = f"a list of equations in {', '.join(self.unknowns)}" + (
            " and multipliers of your own naming" if multipliers else ""
        )

    def read(self, raw: Any, p: Values) -> Conditions:
        try:
            return self._at(self.trees(raw, list(scalars(p))), p)
        except UnreadableError:
            raise
        except OracleError as error:
            raise UnreadableError(f"cannot be read: {str(error).rstrip('.')}") from None

    def trees(self, raw: Any, parameters: Sequence[str]) -> list["Node"]:
        """The equations in a text, or in a list of texts. NotationError if one is unreadable."""
        from oracle.notation import read
        from oracle.notation.dates import undated
        from oracle.notation.entries import entries

        if isinstance(raw, dict):
            raw = list(raw.values())
        if isinstance(raw, list | tuple) and len(raw) <= MAX_EQUATIONS:
            return [tree for part in raw for tree in self.trees(part, parameters)]
        names = [*parameters, *self.unknowns, *self.multipliers]
        if isinstance(raw, Symbolic):
            return self._equations(read(raw.text, names, sympy=True), raw)
        if not isinstance(raw, str):
            raise self.unreadable(raw)
        texts = [_without_heading(entry.text) for entry in entries(raw)]
        if not any(map(_SHORT_LAMBDA.match, [*parameters, *self.unknowns])):
            texts = [_SHORT_LAMBDA.sub("λ", text) for text in texts]
        trees = [
            undated(read(text, names), [*parameters, *self.unknowns], parameters) for text in texts
        ]
        return [equation for tree in trees for equation in self._equations(tree, raw)]

    def _equations(self, tree: "Node", raw: Any) -> list["Node"]:
        from oracle.notation.tree import apply, number

        if tree.op in ("and", "list", "set", "matrix"):
            return [x for part in tree.args for x in self._equations(part, raw)]
        if tree.kind == "expression":
            return [apply("=", tree, number(0))]
        if tree.op != "=" or tree.args[1].kind != "expression":
            raise self.unreadable(raw)
        return [tree]

    def _at(self, equations: Sequence["Node"], p: Values) -> Conditions:
        from oracle.notation.systems import EquationSystem
        from oracle.notation.tree import number, substituted

        numbers = {name: number(x) for name, x in scalars(p).items() if name not in self.unknowns}
        bound = [substituted(equation, numbers) for equation in equations]
        system = EquationSystem(bound, self.unknowns, self._positive)
        if max(len(bound), len(system.multipliers)) > MAX_EQUATIONS:
            raise UnreadableError(f"has more than {MAX_EQUATIONS} equations or multipliers")
        return Conditions(system)

    def adopt(self, value: Any, p: Values) -> Conditions | list[dict[str, float]]:
        from oracle.notation.sources import source_of

        if isinstance(value, Conditions):
            return value
        parts = [value] if isinstance(value, Mapping) else list(value)
        if all(isinstance(part, Mapping) for part in parts):
            return [by_name(part) for part in parts]
        return self.read([Symbolic(source_of(part).text) for part in parts], p)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        from oracle.notation.errors import LimitError

        with np.errstate(all="ignore"):
            if not isinstance(want, Conditions):
                got, want = want, got
            if not isinstance(got, Conditions):
                points = {name: np.array([x[name] for x in got], dtype=float) for name in got[0]}
                return bool(want.system.holds_at(points, tolerance.rtol).all())
            if not want.system.is_solvable:
                raise SolverError(f"No solution of {want} was found, to compare answers at.")
            try:
                return got.system.matches(want.system, tolerance.rtol)
            except LimitError:
                return False

    def spoil(self, value: Any) -> Iterator[Any]:
        from oracle.notation.tree import apply, number

        first, *rest = value.system.equations
        shifted = apply("=", first.args[0] + number("0.05"), first.args[1])
        yield from (self._at(equations, Values({})) for equations in ([shifted, *rest], rest))

    def impersonate(self, value: Any, p: Values) -> Any:
        return value.to_json()


def _without_heading(text: str) -> str:
    heading = _HEADING.match(text)
    return text[heading.end() :] if heading else text
