"""Which of a problem's arguments goes to which parameter of a student's function."""

import inspect
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from inspect import Parameter
from types import CodeType
from typing import Any

from .messages import printable

# `lambda` is a keyword, and the others are names that SciPy and SymPy users avoid shadowing.
_SPELLINGS = {
    **dict.fromkeys(["lam", "lamb", "lambd", "lamda", "lmbda", "lmbd", "lmda", "lbd"], "lambda"),
    "eps": "epsilon",
    "sig": "sigma",
    "gam": "gamma",
    "bet": "beta",
    "betta": "beta",
}
_NAMED = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_MOST_DECORATORS = 8
_MOST_PARAMETERS = 30


class SignatureError(Exception):
    """The function cannot take the problem's arguments. The message is a clause for the student."""


@dataclass(frozen=True)
class Signature:
    """What the grader is told of a function that does not plainly take the problem's arguments."""

    #: Each of its parameters, with the argument that it was given.
    given: Mapping[str, str | None]
    required: Sequence[str] = ()
    fits: bool = True
    is_class: bool = False

    def to_json(self) -> list[Any]:
        return [list(self.given.items()), list(self.required), self.fits, self.is_class]

    @staticmethod
    def from_json(data: Any) -> "Signature | None":
        """Read what a child sent, which may be anything."""
        match data:
            case [list(given), list(required), bool(fits), bool(is_class)]:
                pairs = (x for x in given[:_MOST_PARAMETERS] if isinstance(x, list | tuple))
                named = {printable(str(x[0]), 60): x[1] and str(x[1]) for x in pairs if len(x) == 2}
                return Signature(named, [x for x in named if x in required], fits, is_class)
        return None


@dataclass(frozen=True)
class Binding:
    """The arguments to pass by position, and those to pass under each of the student's names."""

    positional: tuple[str, ...]
    keywords: Mapping[str, str]
    #: None where every argument went to a parameter of its own name.
    signature: Signature | None = None

    def call(self, function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
        positional = map(values.__getitem__, self.positional)
        if not self.keywords:
            return function(*positional)
        return function(*positional, **{own: values[name] for own, name in self.keywords.items()})


def bind(
    function: Callable[..., Any],
    names: Sequence[str],
    optional: Collection[str] = (),
    reading: Mapping[str, str] | None = None,
) -> Binding:
    """Match by name as far as the names go, and give out the rest in the documented order.

    An argument in `optional` is left out when the function has no place for it. A `reading` gives
    the argument for each of the function's own names, in place of that rule.
    """
    try:
        signature = inspect.signature(_undecorated(function))
    except (TypeError, ValueError):
        return Binding(tuple(names), {})
    parameters = list(signature.parameters.values())
    slots = [p for p in parameters if p.kind in _NAMED]
    own_names = [slot.name for slot in slots]
    matched = match_names(own_names, names) if reading is None else dict(reading)
    binding = _complete(parameters, names, optional, matched)
    has_rest = any(p.kind is Parameter.VAR_KEYWORD for p in parameters)
    is_plain = reading is not None or len(matched) == len(names)
    if binding and not (is_plain or has_rest or _looks_reordered(own_names, names, matched)):
        keyword_only = {p.name for p in slots if p.kind is Parameter.KEYWORD_ONLY}
        fixed = {own: name for own, name in matched.items() if own in keyword_only}
        binding = _complete(parameters, names, optional, fixed) or binding
    if binding is None:
        own = ", ".join(p.name for p in parameters)
        raise SignatureError(f"it takes ({own}), but it must take ({', '.join(names)})")
    is_class = inspect.isclass(function)
    if not is_class and (is_plain or len(matched) == len(slots)):
        return binding
    given = dict(zip(own_names, binding.positional, strict=False)) | dict(binding.keywords)
    required = [slot.name for slot in slots if slot.default is slot.empty]
    told = Signature({own: given.get(own) for own in own_names}, required, is_class=is_class)
    return replace(binding, signature=told)


def _undecorated(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function inside `numpy.vectorize`, or inside decorators written without `wraps`."""
    for _ in range(_MOST_DECORATORS):
        function = getattr(function, "pyfunc", function)
        if not inspect.isfunction(function) or not _passes_arguments_on(function.__code__):
            break
        enclosed = inspect.getclosurevars(function).nonlocals.values()
        inner = [value for value in enclosed if callable(value) and value is not function]
        inner = [value for value in inner if inspect.isfunction(value)] or inner
        if len(inner) != 1:
            break
        function = inner[0]
    return function


def _passes_arguments_on(code: CodeType) -> bool:
    return not code.co_argcount and bool(code.co_flags & inspect.CO_VARARGS)


@lru_cache(maxsize=1024)
def _spelled_out(name: str) -> str:
    """Return one spelling for `σ_1`, `sigma1` and `sig_1`."""
    words = "".join(map(_latin, unicodedata.normalize("NFKC", name))).split("_")
    return "".join(_SPELLINGS.get(word, word) for word in words)


def _latin(character: str) -> str:
    words = unicodedata.name(character, "").split()
    if words[:1] != ["GREEK"]:
        return character
    letter = words[-1].lower().replace("lamda", "lambda")
    return letter.capitalize() if "CAPITAL" in words else letter


def folded(name: str) -> str:
    return _spelled_out(name).lower()


def match_names(own_names: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    """Map each of the student's names that can mean only one of `names` to that name."""
    matched: dict[str, str] = {}
    for key in (str, _spelled_out, folded):
        own_left = [own for own in own_names if own not in matched]
        left = [name for name in names if name not in matched.values()]
        for name in left:
            candidates = [own for own in own_left if key(own) == key(name)]
            if len(candidates) == 1 and sum(key(other) == key(name) for other in left) == 1:
                matched[candidates[0]] = name
    return matched


def _looks_reordered(
    own_names: Sequence[str], names: Sequence[str], matched: dict[str, str]
) -> bool:
    """Whether a matched name is out of place. An `s` in the place of `sigma` is not `S`."""
    documented = dict(zip(own_names, names, strict=False))
    return any(not folded(documented.get(own, "")).startswith(folded(own)) for own in matched)


def _complete(
    parameters: Sequence[Parameter],
    names: Sequence[str],
    optional: Collection[str],
    matched: Mapping[str, str],
) -> Binding | None:
    """Give the unmatched arguments to the free parameters, or return None if they do not fit."""
    kinds = {p.kind for p in parameters}
    free = [p for p in parameters if p.kind in _NAMED and p.name not in matched]
    required = [p for p in free if p.default is p.empty]
    left = [name for name in names if name not in matched.values()]
    # A free parameter with a default, such as `seed=0`, is not asking for a generator.
    for name in reversed([name for name in left if name in optional]):
        is_taken = Parameter.VAR_POSITIONAL in kinds or (
            Parameter.VAR_KEYWORD in kinds and name != "rng"
        )
        if len(left) > len(required) and not is_taken:
            left.remove(name)
    if len(left) < len(required):
        return None
    spare = [p for p in free if p.default is not p.empty][: len(left) - len(required)]
    if Parameter.VAR_KEYWORD in kinds and len(spare) < len(left) - len(required):
        spare = []
    takers = [p.name for p in free if p in required or p in spare]
    given = {**matched, **dict(zip(takers, left, strict=False))}
    rest = left[len(takers) :]

    positional = []
    for parameter in parameters:
        if parameter.kind not in _NAMED[:2] or parameter.name not in given:
            break
        positional.append(given.pop(parameter.name))
    if Parameter.VAR_POSITIONAL in kinds:
        return Binding((*positional, *rest), given)
    if rest and Parameter.VAR_KEYWORD not in kinds:
        return None
    return Binding(tuple(positional), given | {name: name for name in rest})
