"""What may be asked of a problem's one optimum, beyond its point."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from oracle.case import Values
from oracle.case.values import name_of
from oracle.errors import DeclarationError, SolverError, suggestion
from oracle.families.optimisation.problem import Problem
from oracle.solvers.optimisation.lagrange_points import Point


@dataclass(kw_only=True, eq=False, repr=False)
class OptimumQuestion(Problem):
    """The fields of `ConstrainedOptimum`, which documents them, and what its parts share."""

    slopes: Mapping[str, tuple[Any, sp.Symbol]] = field(default_factory=dict)
    thresholds: Mapping[str, tuple[sp.Symbol, Any]] = field(default_factory=dict)
    conditions: Mapping[str, Sequence[sp.Symbol]] = field(default_factory=dict)
    alternatives: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        known = [*self.named(self.choose, self.multiplier_names, None), "lagrangian"]
        for quantity, _ in self.slopes.values():
            if (name := name_of(quantity)) not in known:
                raise DeclarationError(f'{self.id} has no "{name}".{suggestion(name, known)}')
        for parameter in [
            *(x for _, x in self.slopes.values()),
            *(x for x, _ in self.thresholds.values()),
        ]:
            if parameter not in self.programme.parameters:
                raise DeclarationError(f"{parameter} is no parameter of the problem in {self.id}.")

    @cached_property
    def flags(self) -> dict[str, int]:
        """The position of each inequality about which the case asks whether it binds."""
        names = (name.replace("multiplier", "binds") for name in self.multiplier_names)
        return {name: i for i, name in enumerate(names) if name in self.wanted}

    @cached_property
    def has_formulas(self) -> bool:
        if self.closed_form:
            with suppress(SolverError):
                return self.solved is not None
        if (self.slopes and self.programme.has_kinks) or self.thresholds or self.alternatives:
            raise SolverError(
                f"No closed form was found for {self.id}, and thresholds, alternatives and "
                "slopes at a kink need one. Leave them out, or state each problem as its own case."
            )
        self.closed_form = False
        self.symbolic_method = (
            "No closed form was found. The exact Kuhn-Tucker conditions are solved in 60-digit "
            "arithmetic, and the best solution is kept."
        )
        return False

    def searched(self, p: Values) -> Point:
        """Return the numerical optimum, which is remembered because properties ask for it too."""
        return self._searched(tuple(self.values_at(p).items()))

    @cached_property
    def _searched(self) -> Callable[[Any], Point]:
        return lru_cache(maxsize=256)(lambda values: self.search.optimum(dict(values)))
