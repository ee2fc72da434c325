"""Names of earlier releases, and what each stands for today. Nothing else in the library uses them.

The released families that are now topics of one statement are in `oracle.families.released`.
"""

import inspect
import sys
from abc import ABCMeta
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

Fields = dict[str, Any]

#: For a class and its subclasses, each released keyword with its present one.
_KEYWORDS: dict[str, dict[str, str]] = {
    "Verdict": {"also": "synonyms"},
}
#: Where a value changes its form too: a function of it and of the other keywords.
_CONVERSIONS: dict[str, Callable[[Any, Fields], Any]] = {}
#: Members of a case that are now those of its evaluation.
_EVALUATION = "derivation formulas mistaken numeric solver_near steps_at symbolic wrong_outputs"
#: Packages that have gone, each with the names of its parent that it also offered.
_PACKAGES = {
    "oracle.families.expectations": "CommitmentPolicy ConditionsAtPoint DynamicEconomy "
    "EconomySteadyState ImpulseResponse LinearisedEconomy LogLinearPolicy PolicySlope "
    "StandardDeviation SteadyLevel WrittenConditions",
    "oracle.solvers.expectations": "CommitmentProblem Et EventTree RecursiveProblem dated gensys "
    "solve_dynare solve_first_order",
}


def _keywords(cls: type) -> dict[str, str]:
    bases = (base for base in reversed(cls.__mro__) if base.__module__.startswith("oracle."))
    return {old: new for base in bases for old, new in _KEYWORDS.get(base.__name__, {}).items()}


class Aliased(ABCMeta):
    """The type of a class that still takes its released keywords."""

    def __call__(cls, *positional: Any, **given: Any) -> Any:
        own = getattr(cls, "__dataclass_fields__", ())
        for old, new in _keywords(cls).items():
            if old in given and (old == new or old not in own):
                value = given.pop(old)
                given[new] = _CONVERSIONS[old](value, given) if old in _CONVERSIONS else value
        return cls.construct(*positional, **given)

    def construct(cls, *positional: Any, **given: Any) -> Any:
        """Make an instance from today's keywords."""
        return super().__call__(*positional, **given)

    @property
    def __signature__(cls) -> inspect.Signature:
        signature, renamed = inspect.signature(cls.__init__), _keywords(cls)  # type: ignore[misc]
        arguments = dict(list(signature.parameters.items())[1:])
        for name in (*renamed, *renamed.values()):
            if name not in arguments or arguments[name].default is signature.empty:
                kind = inspect.Parameter.KEYWORD_ONLY
                arguments[name] = inspect.Parameter(name, kind, default=None)
        return inspect.Signature(sorted(arguments.values(), key=lambda x: x.kind))


def released_attribute(case: Any, name: str) -> Any:
    """Return what a case had under this name in a release."""
    if name in _EVALUATION.split():
        return getattr(import_module("oracle.case.evaluation").evaluation(case), name)
    if name not in _CONVERSIONS and name in _keywords(type(case)):
        return getattr(case, _keywords(type(case))[name])
    return object.__getattribute__(case, name)


def restore_packages(parent: str) -> None:
    """Make the released subpackages of `parent` importable."""
    for name, offered in _PACKAGES.items():
        if name.startswith(f"{parent}."):
            package = sys.modules[name] = ModuleType(name)
            names = offered.split()
            vars(package).update(__all__=names, __getattr__=import_module(parent).__getattr__)
            setattr(sys.modules[parent], name.rpartition(".")[2], package)
