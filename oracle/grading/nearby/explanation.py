"""The sentence that tells a student which problem they solved."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from oracle.grading.diagnosis import near_miss
from oracle.grading.judging import Attempt, wrong_outputs
from oracle.grading.key import ProblemKey
from oracle.grading.nearby.changes import described, off_by
from oracle.grading.nearby.dependence import Dependence, Evaluate
from oracle.grading.nearby.problems import nearby, numbers
from oracle.grading.nearby.regions import wrong_where
from oracle.grading.nearby.search import Fit, fits
from oracle.grading.nearby.special_cases import right_where
from oracle.sandbox.global_state import silenced

#: Returns, for each of some outputs, the parameters that it needs and does not depend on.
Unread = Callable[[Sequence[str]], Mapping[str, set[str]]]

_NO_PARAMETER = ""
_MOST_CLAUSES, _MOST_SENTENCES, _MOST_NAMED = 2, 2, 3


class Explanation(NamedTuple):
    sentence: str | None = None
    #: The parameters that it blames, where another slip could have had the same effect.
    blamed: frozenset[str] = frozenset()


def explanation(
    key: ProblemKey, attempts: Sequence[Attempt], evaluate: Evaluate, unread: Unread | None = None
) -> Explanation:
    """Return what accounts for the wrong outputs, together or else one by one, if anything does."""
    # A grade must not be lost to a fault in explaining it.
    with suppress(Exception), silenced():
        dependence = Dependence(key, attempts, evaluate)
        return _explained(key, attempts, dependence, unread or dependence.unread)
    return Explanation()


def _explained(
    key: ProblemKey, attempts: Sequence[Attempt], dependence: Dependence, unread: Unread
) -> Explanation:
    wrong = [
        x
        for x in wrong_outputs(key, attempts)
        if any(x in y.values and x in y.wrong for y in attempts)
    ]
    if not wrong:
        return Explanation()
    blamed: set[str] = set()

    def found(outputs: Sequence[str]) -> list[Fit]:
        # An estimate has no one value for a nearby problem to reproduce.
        own = [] if key.case.random else _strongest(fits(key, attempts, outputs))
        for fit in own:
            is_plain = fit.is_scaled or not all(x.inputs for x in fit.route)
            blamed.update(
                [_NO_PARAMETER] if is_plain else (y for x in fit.route for y in x.about + x.also)
            )
        return own

    whole = _clause(key, found(wrong))
    each = {x: found([x]) for x in wrong if not whole and len(wrong) > 1}

    def clauses(is_brief: bool) -> dict[str, str | None]:
        said = {x: whole or _clause(key, each.get(x, []), is_brief) for x in wrong}
        if key.case.has_key and (left := [x for x in wrong if not said[x]]):
            ignored = {x: names for x, names in unread(left).items() if names}
            said |= {x: _independence(key, names) for x, names in ignored.items()}
            blamed.update(*ignored.values())
        return said

    said = clauses(is_brief=sum(map(bool, each.values())) > 1)
    if sum(map(bool, each.values())) == 1 and sum(map(bool, said.values())) > 1:
        said = clauses(is_brief=True)
    # Rounding vanishes at round inputs, so a near miss is better called just that.
    if key.case.has_key and not any(said.values()) and not near_miss(key, attempts):
        blamed.clear()
        said |= _bounds_on_the_error(key, dependence, wrong, blamed)
    # What two outputs share is said once.
    starts = {x: text.partition(". ")[0] for x, text in said.items() if text}
    said |= {x: start for x, start in starts.items() if start in said.values()}
    groups = {text: [x for x in said if said[x] == text] for text in said.values() if text}
    sentences = [_sentence(key, outputs, text) for text, outputs in groups.items()]
    sure = _NO_PARAMETER in blamed
    return Explanation(
        " ".join(sentences[:_MOST_SENTENCES]) or None, frozenset(() if sure else blamed)
    )


def _bounds_on_the_error(
    key: ProblemKey, dependence: Dependence, wrong: Sequence[str], blamed: set[str]
) -> dict[str, str]:
    """Return for some outputs what their error depends on, or where it shows, or where not."""
    if errors := {
        x: f"is {off_by(key.case, *form)}" for x in wrong if (form := dependence.error(x))
    }:
        return errors
    if region := wrong_where(key, dependence.readable):
        return dict.fromkeys(wrong, f"is wrong only on the inputs where {region}")
    if whole := [x for x in wrong if _is_rounded(key, dependence.readable, x)]:
        return dict.fromkeys(whole, "is always a whole number, which the right one need not be")
    for outputs in [wrong, *([x] for x in wrong if len(wrong) > 1)]:
        if cases := right_where(key, dependence, outputs):
            blamed.update(name for x in cases for name in x.about + x.also)
            clause = (
                f"is right where {', or where '.join(x.words for x in cases)}, but not in general"
            )
            return dict.fromkeys(outputs, clause)
    return {}


def _is_rounded(key: ProblemKey, attempts: Sequence[Attempt], name: str) -> bool:
    def whole_ones(answers: Iterable[Mapping[str, Any]]) -> list[Any]:
        found = (numbers(key.kinds[name], x.get(name)) for x in answers)
        # A number that has blown up is whole for lack of digits.
        real = (x for x in found if x is not None and np.isrealobj(x) and abs(x).max() < 1e9)
        return [x for x in real if not (x % 1).any()]

    own, right = (
        whole_ones(x.values for x in attempts),
        whole_ones(x.example.answer for x in attempts),
    )
    return len(own) == len(attempts) > 2 * len(right) and len({x.tobytes() for x in own}) > 2


def _strongest(found: Sequence[Fit]) -> list[Fit]:
    """Return the fits but for those which blame all that another blames, and more."""
    blamed = [{name for x in fit.route for name in x.about} for fit in found]
    return [
        x for x, own in zip(found, blamed, strict=True) if not any(y and y < own for y in blamed)
    ]


def _sentence(key: ProblemKey, outputs: Sequence[str], clause: str) -> str:
    if not clause.startswith(("is ", "fits ", "does ")):
        return f"{clause}."
    if len(outputs) == len(key.kinds):
        return f"Your answer {clause}."
    return f"Your answer for {_listed(outputs)} {clause}."


def _clause(key: ProblemKey, found: Sequence[Fit], is_brief: bool = False) -> str | None:
    """Return what completes "Your answer ...", or for exchanged outputs a sentence of its own.

    It `is_brief`, and holds one claim, where other outputs have theirs.
    """
    if not found:
        return None
    if exchange := next((x for x in found if x.route[:1] and x.route[0].exchanged), None):
        return exchange.route[0].words
    # Whichever of the others is the slip, this much is true.
    if fixed := [
        change
        for fit in found
        if all(x.level is not None and x.about[0] in nearby(key).varying for x in fit.route)
        for change in fit.route
    ]:
        clause = _independence(key, {x.about[0] for x in fixed})
        if is_brief or len(found) > 1 or found[0].is_scaled:
            return clause
        levels = _listed([f"{x.about[0]} = {x.level:g}" for x in fixed])
        return f"{clause}. It would be right for {levels}"
    if is_brief and not all(x.is_common for fit in found for x in fit.route):
        return None
    offers = {_offer(x): len(x.route) + x.is_scaled for x in found}
    if sum(offers.values()) <= (1 if is_brief else _MOST_CLAUSES):
        return ". Equally, it ".join(offers)
    if is_brief:
        return None
    parts = [[name for x in fit.route for name in x.about] for fit in found]
    shared = [x for x in parts[0] if all(x in part for part in parts)]
    names = shared or list(dict.fromkeys(x for part in parts for x in part))
    if not 0 < len(names) <= _MOST_NAMED:
        return None
    said = [described(key.case, x) if x in key.case.specs else x for x in names]
    where = _listed(said, "and" if shared else "or")
    return f"fits several problems that differ from this one in {where}"


def _offer(fit: Fit) -> str:
    given = [x.words for x in fit.route if not x.outputs]
    clauses = [f"fits a different problem, with {', and with '.join(given)}"] if given else []
    for x in fit.route:
        if x.outputs:
            clauses.append(x.words if x.exchanged else f"is {x.words}")
    if fit.is_scaled:
        clauses.append("is off by a constant factor")
    return ", and ".join(clauses)


def _independence(key: ProblemKey, ignored: set[str]) -> str:
    names = [x for x in key.case.specs if x in ignored]
    if len(names) == 1:
        return f"does not depend on {described(key.case, names[0], '{}, {}')}"
    return f"does not depend on {_listed([described(key.case, x) for x in names], 'or')}"


def _listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else items[0]
