"""What a `ConstrainedOptimum` becomes when its statement holds vectors or matrices."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Array, Case, Derivation, Mistake, Output, Parameter, Property, Step, Values
from oracle.case.array_formulas import WholeArray, axes_of, bare
from oracle.case.arrays import Size
from oracle.case.claims import close
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError
from oracle.families.inputs import once_for_each_input
from oracle.families.optimisation.problem import FLIPPED_MULTIPLIER
from oracle.families.optimisation.written_out import (
    Shapes,
    exact_minimiser,
    exact_multipliers,
    is_quadratic,
)
from oracle.kernel.functions import function_of
from oracle.kernel.time_limit import time_limit
from oracle.solvers.optimisation.descent import Descent

_ROUGH = (sp.Abs, sp.Max, sp.Min, sp.Piecewise, sp.Heaviside, sp.sign, sp.floor, sp.ceiling)


@dataclass(kw_only=True, eq=False, repr=False)
class ArrayOptimum(Case):
    """The one optimum of a smooth problem in arrays: its unknowns, `value` and multipliers."""

    maximise: Any = None
    minimise: Any = None
    subject_to: Sequence[Any] = ()
    choose: Sequence[Any] = ()

    symbolic_method = (
        "The problem is written out entry by entry. Its Kuhn-Tucker conditions are solved in exact "
        "fractions if it is a convex quadratic programme, and otherwise in 60-digit arithmetic."
    )
    numeric_method = (
        "Sequential quadratic programming climbs the stated objective in NumPy arrays, and "
        "Newton's method polishes the result."
    )

    @classmethod
    def for_arrays(cls, case_id: str, given: Mapping[str, Any]) -> type[Case]:
        return cls

    def __post_init__(self) -> None:
        try:
            self._read_statement()
        except DeclarationError as error:
            raise DeclarationError(f"{self.id}: {error}") from None
        super().__post_init__()
        given = self.unchecked({name: spec.default for name, spec in self.specs.items()})
        if strays := sorted(x.name for x in self._known if x.name not in given):
            raise DeclarationError(f"{self.id} uses {strays[0]}, so list it in parameters=.")
        sized = {
            n.name for x in self._arrays for n in getattr(x, "shape", ()) if isinstance(n, Size)
        }
        for x in self.unknowns:
            if loose := [n for n in axes_of(x) if isinstance(n, Size) and n.name not in sized]:
                raise DeclarationError(
                    f"{self.id}: nothing sets the size {loose[0]} of {x}. Give an array parameter "
                    "that Size in its shape, or give the unknown a fixed one."
                )
        self.closed_form = is_quadratic(self.objective, self.relations, frozenset(self.unknowns))

    def _read_statement(self) -> None:
        if (self.maximise is None) == (self.minimise is None):
            raise DeclarationError("Give exactly one of maximise= and minimise=.")
        self.objective = bare(self.minimise if self.maximise is None else self.maximise)
        if axes_of(self.objective):
            raise DeclarationError("The objective is an array. Make it a number with @ or total().")
        listed = [self.subject_to] if isinstance(self.subject_to, sp.Basic) else self.subject_to
        self.relations = []
        for relation in (x for x in listed if x is not sp.true):
            if not isinstance(relation, sp.Eq | sp.Ge | sp.Le):
                raise DeclarationError(
                    f"Write each constraint with Eq(left, right), >= or <=; one is {relation}. "
                    "For x > 0, declare x positive."
                )
            self.relations.append(relation.func(*map(bare, relation.args), evaluate=False))
            axes_of(self.relations[-1])
        stated = sp.Tuple(self.objective, *self.relations)
        self._known = {
            x
            for x in stated.free_symbols
            if isinstance(x, Parameter) or getattr(x, "parameter", False)
        }
        found = stated.free_symbols - self._known
        self.unknowns = [*map(bare, self.choose)] or sorted(found, key=str)
        if not found or set(self.unknowns) != found:
            raise DeclarationError("The problem needs unknowns, and choose= must list just those.")
        if rough := [x for x in stated.atoms(*_ROUGH) if x.has(*found)]:
            raise DeclarationError(
                f"A problem in arrays must be smooth, and {rough[0]} is not. Put a new unknown in "
                "its place and bound that by each side, as in t >= e and t >= -e for |e|."
            )

    def usual_outputs(self) -> Mapping[Any, Any]:
        outputs = {
            x: Output(f"the optimal {x}", kind=Array()) if axes_of(x) else f"the optimal {x}"
            for x in self.unknowns
        }
        return outputs | {"value": "the objective at the optimum"}

    @cached_property
    def _priced(self) -> dict[str, sp.Rel]:
        """Each constraint, under the name of its multiplier."""
        names = [f"multiplier_{i + 1}" for i in range(len(self.relations))]
        return dict(zip(["multiplier"] if len(names) == 1 else names, self.relations, strict=True))

    def offered_outputs(self) -> Mapping[Any, Any]:
        offered = dict(self.usual_outputs())
        for name, x in self._priced.items():
            about = f"the gain from loosening {x}, which is never negative"
            if isinstance(x, sp.Eq):
                varying, level = x.args if x.lhs.has(*self.unknowns) else x.args[::-1]
                about = f"the slope of the optimal value in {level}, where {varying} = {level}"
            offered[name] = Output(about, kind=Array()) if axes_of(x) else about
        return offered

    def _multipliers(self, p: Values, point: NDArray) -> dict[str, Any]:
        sign, gaps = 1 if self.maximise is None else -1, []
        for x in self.relations:
            is_loose = not isinstance(x, sp.Eq)
            turn = sign if x.lhs.has(*self.unknowns) else -sign
            gaps.append(x.gts - x.lts if is_loose else turn * (x.lhs - x.rhs))
        found = exact_multipliers(sign * self.objective, gaps, self._shapes(p), p, point)
        return dict(zip(self._priced, found, strict=True))

    def _measured_prices(self, p: Values, point: NDArray) -> dict[str, Any]:
        left, found = self._descent(p).prices(point), {}
        for name, x in self._priced.items():
            shape = np.shape(self._function(x.lhs - x.rhs, p)(*self._named(point, p).values()))
            own, left = np.split(left, [math.prod(shape)])
            is_turned = (self.maximise is None) != x.lhs.has(*self.unknowns)
            found[name] = (-own if isinstance(x, sp.Eq) and is_turned else own).reshape(shape)[()]
        return found

    def derive(self) -> Derivation:
        goal = "Minimise" if self.maximise is None else "Maximise"
        steps = [Step(f"{goal}, at the sizes of the input,", self.objective)]
        return Derivation({}, steps + [Step("subject to", x) for x in self.relations])

    def check(self, p: Values) -> None:
        self.solve_instead(p)

    def formulas_suffice(self) -> bool:
        return False

    def solve_instead(self, p: Values) -> dict[str, Any]:
        return self._remembered(p)

    @cached_property
    def _remembered(self) -> Callable[[Values], dict[str, Any]]:
        return once_for_each_input(partial(self._key, self.relations), 512)

    def _key(self, relations: Sequence[sp.Rel], p: Values, _: Any = None) -> dict[str, Any]:
        sign = 1 if self.maximise is None else -1
        try:
            with time_limit(60, f"The exact solution of {self.id}"):
                point, cost = exact_minimiser(sign * self.objective, relations, self._shapes(p), p)
            is_asked = relations is self.relations and self.wanted & set(self._priced)
            prices = self._multipliers(p, point) if is_asked else {}
        except DomainError as error:
            where = show_arguments(p, 6, 6)
            raise DomainError(f"{self.id} has no answer at {where}: {error}.") from None
        except IndexError:
            raise DomainError(f"{self.id} names an entry that arrays of this size lack.") from None
        return self._named(point, p) | {"value": sign * cost} | prices

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        found = self._named(point := self._descent(p).minimiser(), p)
        value = self._function(self.objective, p)(*found.values())
        return found | {"value": value} | self._measured_prices(p, point)

    def usual_properties(self) -> Sequence[Property]:
        return list(self._properties())

    def _properties(self) -> Iterator[Property]:
        returned = {str(output.source(name)): name for name, output in self.outputs.items()}

        def are_prices(p: Values, a: Values) -> bool:
            key = self.solve_instead(p)
            true = self._measured_prices(
                p, np.hstack([np.ravel(key[x.name]) for x in self.unknowns])
            )
            scale = max(np.abs(x).max() for x in true.values()) + 1e-6
            return all(close(a[returned[k]], true[k], scale=scale) for k in true if k in returned)

        if set(returned) & set(self._priced):
            yield Property("At these multipliers the Lagrangian is stationary.", are_prices)
        if not all(x.name in returned for x in self.unknowns):
            return

        def point(a: Values) -> NDArray:
            return np.concatenate([np.ravel(a[returned[x.name]]) for x in self.unknowns])

        def is_its_value(p: Values, a: Values) -> bool:
            at = self._function(self.objective, p)
            here, near = (at(*self._named(x * point(a), p).values()) for x in (1, 1.01))
            return close(a[returned["value"]], here, scale=abs(near))

        if self.relations:
            sentence = "The choice meets every constraint."
            yield Property(sentence, lambda p, a: self._descent(p).is_feasible(point(a)))
        sentence = "No small change that the constraints allow does better."
        yield Property(sentence, lambda p, a: self._descent(p).is_stationary(point(a)))
        if "value" in returned:
            yield Property("The value is that of the objective at the choice.", is_its_value)

    def usual_mistakes(self) -> Sequence[Mistake]:
        mistakes = [
            Mistake(
                f"You leave out the constraint {x.lhs} {x.rel_op.replace('==', '=')} {x.rhs}.",
                partial(self._key, [other for other in self.relations if other is not x]),
            )
            for x in self.relations
            if self.closed_form  # a search for an optimum that may not exist is slow
        ]
        if self.maximise is not None and "value" in self.wanted:
            sentence = "Your value is that of the negated objective, which you minimised."
            mistakes.append(Mistake(sentence, {"value": -sp.Symbol("value")}))
        if priced := [name for name in self._priced if name in self.wanted]:
            mistakes.append(Mistake(FLIPPED_MULTIPLIER, lambda p, a: {k: -a[k] for k in priced}))
        return mistakes

    def _shapes(self, p: Values) -> Shapes:
        sizes = {
            n.name: length - n.offset
            for spec in self._arrays
            for n, length in zip(getattr(spec, "shape", ()), np.shape(p[spec.name]), strict=True)
            if isinstance(n, Size)
        }
        return tuple(
            (x, tuple(sizes[n.name] + n.offset if isinstance(n, Size) else n for n in axes_of(x)))
            for x in self.unknowns
        )

    def _named(self, point: NDArray, p: Values) -> dict[str, Any]:
        parts = _split(point, self._shapes(p))
        return {x.name: part for x, part in zip(self.unknowns, parts, strict=True)}

    def _function(self, formulas: Any, p: Values) -> Callable[..., Any]:
        known = sorted(self._known, key=str)
        numbers = (np.asarray(p[x.name], float) for x in known)
        return partial(function_of(formulas, [*known, *self.unknowns]), *numbers)

    def _descent(self, p: Values) -> Descent:
        shapes = self._shapes(p)

        def has(sign: str, x: sp.Symbol) -> bool:
            return bool((x.signs if isinstance(x, WholeArray) else x.assumptions0).get(sign))

        gaps = [x.rhs - x.lhs if isinstance(x, sp.Le) else x.lhs - x.rhs for x in self.relations]
        floors = [x for x in self.unknowns if has("nonnegative", x) and not has("positive", x)]
        cost = self.objective if self.maximise is None else -self.objective
        parts = self._function([cost, *gaps, *floors], p)
        positive = np.concatenate([[has("positive", x)] * math.prod(shape) for x, shape in shapes])
        with np.errstate(all="ignore"):
            counts = [np.size(x) for x in parts(*_split(np.ones(len(positive)), shapes))[1:]]
        kinds = np.array([isinstance(x, sp.Eq) for x in (*self.relations, *floors)], bool)
        return Descent(
            lambda x: np.concatenate([np.ravel(part) for part in parts(*_split(x, shapes))]),
            np.repeat(kinds, counts),
            positive,
        )


def _split(point: NDArray, shapes: Shapes) -> list[Any]:
    parts, start = [], 0
    for _, shape in shapes:
        parts.append(point[start : (start := start + math.prod(shape))].reshape(shape)[()])
    return parts
