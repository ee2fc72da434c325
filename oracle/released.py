"""Names of earlier releases, and what each stands for today. Nothing else in the library uses them.

The released families that are now topics of one statement are in `oracle.families.released`.
"""

import inspect
import re
import sys
from abc import ABCMeta
from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any

Fields = dict[str, Any]


def _asks(asks: Any, given: Fields) -> Any:
    own = given.get("outputs", {})
    return own if "matrix" in given and own else [*asks, own]


def _facts(name: str, *further: str) -> Callable[[Any, Fields], Any]:
    def outputs(facts: Any, given: Fields) -> Any:
        own = given.get("outputs") or [*([name] if facts or not further else []), *further]
        return [{"": facts}, *([own] if isinstance(own, Mapping) else own)]

    return outputs


def _measures(measures: Any, given: Fields) -> Any:
    claims = given["payoff"] if isinstance(given.get("payoff"), Mapping) else ["price"]
    each = ([x, *(m if x == "price" else f"{m}_{x}" for m in measures)] for x in claims)
    return given.get("outputs") or [name for names in each for name in names]


def _for_the_state(value: Any, given: Fields) -> Any:
    if value is None or isinstance(value, Mapping):
        return value or {}
    return dict.fromkeys(given.get("law", ()), value)


def _guess(guess: Any, given: Fields) -> Any:
    return given.get("conjecture", {}) | ({} if guess is None else {"value": guess})


def _rule(rule: Any, given: Fields) -> Any:
    return given.get("conjecture", {}) | ({} if rule is None else {rule.lhs: rule.rhs})


#: For a class and its subclasses, each released keyword with its present one. Where the value
#: changes its form too, a function of it and of the other keywords follows.
_KEYWORDS: dict[str, dict[str, Any]] = {
    "Verdict": {"also": "synonyms"},
    "DynamicEquation": {"asks": ("outputs", _asks), "each": ("outputs", _facts("steady_states"))},
    "Eigenproblem": {"asks": ("outputs", _asks)},
    "StationaryPoints": {"reported": ("outputs", _facts("points"))},
    "GlobalOptima": {"reported": ("outputs", _facts("points", "outcome", "optimisers", "optimum"))},
    "ContingentClaim": {"measures": ("outputs", _measures)},
    "ImplicitFunction": {"unknown": ("choose", lambda unknown, _: [unknown])},
    "Intertemporal": {"controls": "choose", "motion": "law", "initial": ("start", _for_the_state)},
    "Bellman": {
        "guess": ("conjecture", _guess),
        "rule": ("conjecture", _rule),
        "over": ("over", _for_the_state),
    },
    "FiniteHorizon": {"also": "quantities"},
    "GridIteration": {"read": "quantities"},
    "OptimalControl": {"sensitivities": "slopes"},
    "ConditionsAtPoint": {"solve_for": "choose"},
    "LogLinearPolicy": {"guess": "conjecture", "state": "start"},
    "FiniteProbability": {"ask": "quantities"},
    "SampledPath": {"ask": "quantities"},
}
#: For a family, a pattern in a quantity's name with its released spelling, and the reverse.
_QUANTITIES = {
    "DynamicEquation": (r"_steady(?=$|_(?!state))", "_star", r"_star(?=$|_)", "_steady"),
    "Bellman": ("^stable_arm_slope$", "saddle_slope", "^saddle_slope$", "stable_arm_slope"),
}
#: Members of a case that are now those of its evaluation.
_EVALUATION = "derivation formulas mistaken numeric solver_near steps_at symbolic wrong_outputs"
#: Packages, each with the names of its parent that it also offered.
_PACKAGES = {
    "oracle.families.programming": "BackwardInduction Bellman EulerEquation FiniteHorizon "
    "GridIteration OptimalSteadyState",
    "oracle.families.expectations": "CommitmentPolicy ConditionsAtPoint DynamicEconomy "
    "EconomySteadyState ImpulseResponse LinearisedEconomy LogLinearPolicy PolicySlope "
    "StandardDeviation SteadyLevel WrittenConditions",
    "oracle.solvers.expectations": "CommitmentProblem Et EventTree RecursiveProblem dated gensys "
    "solve_dynare solve_first_order",
}


def _entries(table: Mapping[str, Any], cls: type) -> list[Any]:
    bases = (base for base in reversed(cls.__mro__) if base.__module__.startswith("oracle."))
    return [table[base.__name__] for base in bases if base.__name__ in table]


def _keywords(cls: type) -> dict[str, Any]:
    return {old: new for each in _entries(_KEYWORDS, cls) for old, new in each.items()}


def present_quantity(case: object, name: str) -> str:
    """Return today's name for one of a family's quantities."""
    for _, _, released, present in _entries(_QUANTITIES, type(case)):
        name = re.sub(released, present, name)
    return name


def renamed_quantities(case: object, names: Iterable[str]) -> dict[str, str]:
    """Return the released name of each of these quantities that had another, with today's."""
    rules = _entries(_QUANTITIES, type(case))
    pairs = ((re.sub(present, released, x), x) for present, released, *_ in rules for x in names)
    return {old: new for old, new in pairs if old != new and new != "is_steady"}


class Aliased(ABCMeta):
    """The type of a class that still takes its released keywords."""

    def __call__(cls, *positional: Any, **given: Any) -> Any:
        own = getattr(cls, "__dataclass_fields__", ())
        for old, new in _keywords(cls).items():
            name, convert = (new, lambda value, _: value) if isinstance(new, str) else new
            if old in given and (old == name or old not in own):
                given[name] = convert(given.pop(old), given)
        return cls.construct(*positional, **given)

    def construct(cls, *positional: Any, **given: Any) -> Any:
        """Make an instance from today's keywords."""
        return super().__call__(*positional, **given)

    @property
    def __signature__(cls) -> inspect.Signature:
        signature, renamed = inspect.signature(cls.__init__), _keywords(cls)  # type: ignore[misc]
        arguments = dict(list(signature.parameters.items())[1:])
        for name in (*renamed, *(x for x in renamed.values() if isinstance(x, str))):
            if name not in arguments or arguments[name].default is signature.empty:
                kind = inspect.Parameter.KEYWORD_ONLY
                arguments[name] = inspect.Parameter(name, kind, default=None)
        return inspect.Signature(sorted(arguments.values(), key=lambda x: x.kind))


def restore_members(cls: Any, evaluation: Callable[[Any], Any]) -> None:
    """Let cases offer the members that they did, which are now renamed or in their `evaluation`."""

    def member(case: Any, name: str) -> Any:
        if name in _EVALUATION.split():
            return getattr(evaluation(case), name)
        if isinstance(present := _keywords(type(case)).get(name), str):
            return getattr(case, present)
        return object.__getattribute__(case, name)

    cls.__getattr__ = member


def restore_packages(parent: str) -> None:
    """Make the released subpackages of `parent` importable."""
    for name in (x for x in _PACKAGES if x.startswith(f"{parent}.") and "expectations" in x):
        sys.modules[name] = ModuleType(name)
        setattr(sys.modules[parent], name.rpartition(".")[2], sys.modules[name])
        restore_names(name)


def restore_names(package: str) -> None:
    """Let a package offer the names that it did, which are now in its parent alone."""
    parent, names = sys.modules[package.rpartition(".")[0]], _PACKAGES[package].split()
    vars(sys.modules[package]).update(__all__=names, __getattr__=parent.__getattr__)
