"""The small changes that lead to a nearby problem: in what is given or returned."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, permutations
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Case, Parameter, Values

#: The fields that state a problem, each with its name in a sentence.
_STATED = {
    "maximise": "the objective",
    "minimise": "the objective",
    "objective": "the objective",
    "subject_to": "the constraint",
    "reward": "the reward",
    "law": "the law of motion",
    "scrap": "the scrap value",
    "stop": "the value of stopping",
    "accept": "the reward for accepting",
    "payoff": "the payoff",
    "equation": "the equation",
    "equations": "the equation",
    "equilibrium": "the equilibrium condition",
}
_OF_CHOICES = ("the objective", "the reward", "the constraint")
_OF_A_NUMBER: dict[str, Callable[[Any], Any]] = {
    "-{}": lambda x: -x,
    "1 - {}": lambda x: 1 - x,
    "1 + {}": lambda x: 1 + x,
    "{} - 1": lambda x: x - 1,
    "1/{}": lambda x: 1 / x,
    "{}^2": lambda x: x * x,
    "sqrt({})": lambda x: x**0.5,
}
#: Outside a parameter's domain these describe no problem that anyone would take for this one.
_SHIFTS = ("1 - {}", "1 + {}", "{} - 1")
#: Units, and the ways of compounding. These are not tried in pairs.
_RARER: dict[str, Callable[[Any], Any]] = {
    "2*{}": lambda x: 2 * x,
    "{}/2": lambda x: x / 2,
    "{}/100": lambda x: x / 100,
    "{}/12": lambda x: x / 12,
    "12*{}": lambda x: 12 * x,
    "1/(1 + {})": lambda x: 1 / (1 + x),
    "ln(1 + {})": np.log1p,
    "exp({}) - 1": np.expm1,
}
_OF_AN_ANSWER: dict[str, Callable[[Any], Any]] = {
    "the reciprocal of what is asked": lambda x: 1 / x,
    "one minus what is asked": lambda x: 1 - x,
    "too high by the same amount at every input": lambda x: x + 1,
    "too low by the same amount at every input": lambda x: x - 1,
    "the square of what is asked": np.square,
    "the square root of what is asked": np.sqrt,
    "the logarithm of what is asked": np.log,
    "the exponential of what is asked": np.exp,
}
_FACTORS: tuple[Callable[..., Any], ...] = (
    lambda a: a,
    lambda a: 1 + a,
    lambda a: 1 - a,
    np.square,
    np.sqrt,
    np.exp,
)
_JOINT_FACTORS: tuple[Callable[..., Any], ...] = (
    lambda a, b: np.exp(a * b),
    lambda a, b: (1 + a) ** b,
    lambda a, b: a**b,
)


@dataclass(frozen=True, eq=False)
class Change:
    """One difference. Its `words` follow "a problem with", or for `outputs`, "Your answer is"."""

    words: str
    #: The parameters that get other values, or the part of the statement that is changed.
    about: tuple[str, ...]
    inputs: Callable[[Values], Mapping[str, Any]] | None = None
    #: The case's fields that take other formulas.
    fields: Mapping[str, Any] = field(default_factory=dict)
    #: An output's numbers, from its name, the numbers of all outputs, and the input.
    outputs: Callable[[str, Mapping[str, Any], Values], Any] | None = None
    #: The one value that a parameter is given at every input.
    level: float | None = None
    is_common: bool = True
    #: Two signs that are turned may cancel, and so mimic a slip that is neither.
    turns_a_sign: bool = False
    must_be_valid: bool = False
    #: Two outputs that hold each other's values. The `words` are then a whole clause.
    exchanged: tuple[str, ...] = ()
    #: Whether so many pairs with it fit by chance that it is offered only by itself.
    stands_alone: bool = False
    #: The parameters that it names and leaves as they are.
    also: tuple[str, ...] = ()
    #: Whether it can be made part of the way, and is then no longer what its `words` say.
    is_gradual: bool = False


def described(case: Case, name: str, form: str = "{} ({})") -> str:
    """Return a parameter's name with its meaning, as in "g (the growth of technology)"."""
    about = case.specs[name].about.rstrip(".").replace("$", "").replace("\\", "")
    return form.format(name, about) if about else name


def off_by(case: Case, form: str, names: Sequence[str]) -> str:
    """Return the words for an error that is a "factor" or a "term" in these parameters."""
    return f"off by a {form} that depends only on {' and '.join(described(case, x) for x in names)}"


def of_parameters(case: Case, p: Values) -> list[Change]:
    """Return the changes of parameters, the likeliest first. `p` is any input."""
    alike = [(a, b) for a, b in combinations(p, 2) if _sort(p[a]) == _sort(p[b])]
    own = [change for name in p for change in _of_parameter(case, name, p[name])]
    swaps = [
        Change(f"{described(case, a)} and {described(case, b)} swapped", (a, b), _taking(a, b, 2))
        for a, b in alike
    ]
    confusions = [
        Change(
            f"{b} in place of {described(case, a)}",
            (a,),
            _taking(a, b, 1),
            is_common=False,
            also=(b,),
        )
        for pair in alike
        for a, b in permutations(pair)
    ]
    return sorted([*own, *swaps, *confusions], key=lambda x: (not x.is_common, x.level is None))


def _sort(value: Any) -> tuple[int, bool]:
    return np.ndim(value), isinstance(value, int)


def _taking(a: str, b: str, count: int) -> Callable[[Values], Mapping[str, Any]]:
    return lambda p: dict([(a, p[b]), (b, p[a])][:count])


def _of_parameter(case: Case, name: str, value: Any) -> Iterator[Change]:
    own, default = described(case, name), case.specs[name].default

    def change(words: str, function: Callable[[Any], Any], **marks: Any) -> Change:
        return Change(words, (name,), lambda p: {name: function(p[name])}, **marks)

    for level in dict.fromkeys([0, 1] if np.ndim(value) else [0, 1, default]):
        fixed = partial(lambda level, x: 0 * x + level, level)
        words = f"{own} set to {float(level):g}"
        yield change(words, fixed, level=float(level), is_common=level in (0, 1))
    if isinstance(value, int):
        for step, sign in ((1, "+"), (-1, "-")):
            yield change(f"{name} {sign} 1 in place of {own}", partial(int.__add__, step))
        return
    if np.ndim(value):
        turn, how = (
            (np.flip, "in reverse order") if value.ndim == 1 else (np.transpose, "transposed")
        )
        yield change(f"{own} {how}", turn)
    for form, function in (_OF_A_NUMBER | _RARER).items():
        whole = "" if np.ndim(value) == 0 else ", entry by entry"
        words = f"{form.format(name)} in place of {own}{whole}"
        marks = {"turns_a_sign": form == "-{}", "must_be_valid": form in _SHIFTS}
        yield change(words, function, is_common=form in _OF_A_NUMBER, **marks)


def of_statement(case: Case) -> list[Change]:
    """Return the changes of the declared formulas: a constraint or a term left out, or a sign."""
    stated, found = case.as_given, []
    for one, other in permutations(("maximise", "minimise")):
        if isinstance(stated.get(one), sp.Expr):
            words = f"the objective {other}d, where it should be {one}d"
            found.append(Change(words, ("the objective",), fields={one: None, other: stated[one]}))
    constraints = stated.get("subject_to", ())
    for place, relation in enumerate(constraints if isinstance(constraints, list | tuple) else ()):
        edits: dict[str, list[Any]] = {"left out": []}
        if isinstance(relation, sp.Ge | sp.Le):
            edits["always binding"] = [sp.Eq(*relation.args)]
        for how, new in edits.items():
            name = f"the constraint {_text(relation)}"
            kept = [*constraints[:place], *new, *constraints[place + 1 :]]
            found.append(Change(f"{name} {how}", (name,), fields={"subject_to": kept}))
    terms = [
        Change(f"{words} {where}", (where,), fields={name: edited})
        for name, label in _STATED.items()
        for where, words, edited in _within(stated.get(name), label)
    ]
    return [*found, *terms]


def _within(value: Any, label: str) -> Iterator[tuple[str, str, Any]]:
    """Yield each edit of a field: the formula's name, what is done to it, and the edited field."""
    if isinstance(value, Mapping):
        for key, part in value.items():
            own = f"{label} of {key}" if len(value) > 1 else label
            yield from ((*said, {**value, key: new}) for *said, new in _within(part, own))  # type: ignore[misc]
    elif isinstance(value, list | tuple):
        for i, part in enumerate(value):
            for where, words, new in _within(part, label):
                yield where, words, [*value[:i], new, *value[i + 1 :]]
    elif isinstance(value, sp.Expr | sp.Rel):
        where = f"{label} {_text(value)}" if isinstance(value, sp.Rel) else label
        for words, new in _edits(value):
            # A relation that has become true or false states nothing.
            if isinstance(new, sp.Expr | sp.Rel) and new.free_symbols:
                lost = value.free_symbols - new.free_symbols
                # A choice that is worth nothing, or costs nothing, has no best value.
                if label not in _OF_CHOICES or all(isinstance(x, Parameter) for x in lost):
                    yield where, words, new


def _edits(formula: Any, holder: Any = None) -> Iterator[tuple[str, Any]]:
    """Yield each edit of a formula, which may be part of the larger term `holder`."""
    if isinstance(formula, sp.Add):
        for term in formula.args:
            text = _text(-term if term.could_extract_minus_sign() else term)
            among = "" if holder is None else f" of {_text(holder)}"
            yield f"the term {text}{among} left out of", formula - term
            yield f"the sign of the term {text}{among} turned in", formula - 2 * term
    if isinstance(formula, sp.Max | sp.Min) and len(formula.args) == 2:
        name = type(formula).__name__.lower()
        for kept, bound in permutations(formula.args):
            if kept.free_symbols:
                yield f"the {name} with {_text(bound)} left out of", kept
    if isinstance(formula, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Rel | sp.Max | sp.Min):
        args = formula.args
        for i, part in enumerate(args):
            for words, new in _edits(part, _holder(formula, part, holder)):
                try:
                    yield words, formula.func(*args[:i], new, *args[i + 1 :])
                except (TypeError, ValueError):  # such as a comparison with the log of zero
                    continue


def _holder(formula: Any, part: Any, outer: Any) -> Any:
    if isinstance(formula, sp.Add):
        return -part if part.could_extract_minus_sign() else part
    return formula if outer is None and isinstance(formula, sp.Mul | sp.Pow) else outer


def _text(formula: Any) -> str:
    text = f"{formula.lhs} = {formula.rhs}" if isinstance(formula, sp.Eq) else str(formula)
    return text.replace("**", "^")


def of_layout(case: Case, asked: Sequence[str]) -> list[Change]:
    """Return the changes that leave the right numbers in the wrong place, or of the wrong sign."""

    def holding(names: Mapping[str, str], words: str, exchanged: tuple[str, ...] = ()) -> Change:
        return Change(words, (), outputs=lambda x, a, _: a[names.get(x, x)], exchanged=exchanged)

    order = f"changed places: the order is {', '.join(asked)}"
    return [
        *(
            holding({a: b, b: a}, f"{a} and {b} have {order}", (a, b))
            for a, b in combinations(asked, 2)
        ),
        replace(_of_each("of the wrong sign", np.negative), turns_a_sign=True),
        _of_each("transposed: its rows and columns have changed places", np.transpose),
        _of_each("in reverse order", np.flip),
        *(
            replace(
                holding(
                    dict.fromkeys(asked, name), f"the value of another quantity, {name}{about}"
                ),
                stands_alone=True,
            )
            for name, output in case.outputs.items()
            for about in [f" ({output.about.rstrip('.')})" if output.about else ""]
        ),
    ]


def of_results(case: Case, varying: Sequence[str]) -> list[Change]:
    """Return the changes of a last step: a function too many, or a factor or term astray."""

    def factor(names: tuple[str, ...], function: Callable[..., Any], power: int) -> Change:
        return Change(
            off_by(case, "factor", sorted(names, key=varying.index)),
            names,
            outputs=lambda name, a, p: a[name] * function(*(p[x] for x in names)) ** power,
        )

    factors = [
        factor(names, function, power)
        for count, functions in ((1, _FACTORS), (2, _JOINT_FACTORS))
        for names in permutations(varying, count)
        for function in functions
        for power in (1, -1)
    ]
    terms = [
        Change(
            off_by(case, "term", [x]),
            (x,),
            outputs=partial(lambda x, sign, name, a, p: a[name] + sign * p[x], x, sign),
        )
        for x in varying
        for sign in (1, -1)
    ]
    return [*(_of_each(*entry) for entry in _OF_AN_ANSWER.items()), *factors, *terms]


def _of_each(words: str, function: Callable[[Any], Any]) -> Change:
    return Change(words, (), outputs=lambda name, a, _: function(a[name]))
