"""An offer to accept or reject, as in McCall's model of search.

    V(w) = max(A(w), reward + beta E V(w'))

A is `stop`, or else `accept` in each period until a separation, which brings a new offer:

    A(w) = accept + beta (1 - separation) A(w) + beta separation E V(w')

So accepting is worth `lump(w) + share E V(w')`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Output, Property, Step, Values, evaluate
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, SolverError
from oracle.families.inputs import no_answer, once_for_each_input
from oracle.families.programming.shocks import IID, in_words, suffixes
from oracle.families.programming.stepped_answers import MOST_STEPS, SteppedNumber, Yardstick
from oracle.families.programming.uncertain import Uncertain
from oracle.kernel.functions import function_of
from oracle.solvers.programming import offers

_GRID_SIZE = 1000
# Half a step for the first offer that is accepted, and half for the weight of the last point.
_LEAN = 1.5


class Stopping(Uncertain):
    """The reservation offer, the chance of accepting, and the values."""

    fields: tuple[str, ...] = ("accept", "stop", "separation")
    symbolic_method = (
        "SymPy derives the value of accepting. The rule is improved until it repeats, and "
        "each rule is valued exactly: by a linear solve, or by adaptive quadrature of the density."
    )
    numeric_method = (
        "Value iteration on accepting and on rejecting, until its error bound is negligible. A "
        "continuous law is replaced by its quantiles, whose number is then doubled."
    )
    defaults = {"examples": 20, "timeout": 120.0, "agreement": 1e-5}  # noqa: RUF012

    def outputs(self) -> Mapping[str, Output | str]:
        case = self.case
        if len(case.shocks) != 1 or case.controls or (case.accept is None) == (case.stop is None):
            raise DeclarationError(
                f"{case.id}: to accept or reject takes one shock, which is the offer, no other "
                "unknown, and either accept= (in each period) or stop= (once)."
            )
        if case.stop is not None and case.separation:
            raise DeclarationError(f"{case.id}: separation= goes with accept=, and not with stop=.")
        [(self.offer, self.law)] = case.shocks.items()
        self._reservation, words = f"{self.offer}_reservation", {}
        if self.law.is_independent:
            words = {
                self._reservation: f"the {self.offer} at which accepting is as good as rejecting",
                "accept_probability": "the chance that an offer is accepted",
                "duration": "the expected number of offers, with the one that is accepted",
                "expected_value": "the value before the period's offer is seen",
            }
        if isinstance(self.law, IID):
            return {
                name: Output(
                    about,
                    kind=SteppedNumber(Yardstick(partial(self._measure, name), self._grid, _LEAN)),
                )
                for name, about in words.items()
            }
        endings = zip(suffixes(case.shocks), in_words(case.shocks), strict=True)
        words[f"{self.offer}_lowest_accepted"] = f"the lowest {self.offer} that is accepted"
        return words | {f"value{suffix}": f"the value{when}" for suffix, when in endings}

    def prepare(self) -> None:
        super().prepare()
        self._key = once_for_each_input(self._solved)

    def check(self, p: Values) -> None:
        super().check(p)
        if not 0 <= evaluate(self.case.separation, p) <= 1:
            why = "the chance of separation must lie between 0 and 1"
            raise no_answer(self.case, p, why)

    @cached_property
    def _accepting(self) -> tuple[sp.Expr, sp.Expr]:
        """The `lump` and the `share`."""
        case = self.case
        if case.stop is not None:
            return sp.S(case.stop), sp.S.Zero
        lasting = 1 - case.discount * (1 - case.separation)
        return case.accept / lasting, case.discount * case.separation / lasting

    def derive(self) -> Derivation:
        (lump, share), future = self._accepting, sp.Symbol("EV")
        text = "Write $EV$ for the expected value of the next offer. One is accepted where"
        rejecting = self.case.reward + self.case.discount * future
        return Derivation({}, [Step(text, sp.Ge(lump + share * future, rejecting, evaluate=False))])

    def _search(self, p: Values) -> offers.Search:
        (lump, share), offer = self._accepting, [self.offer]
        lump, reward = (function_of(x, offer, p) for x in (lump, self.case.reward))
        return offers.Search(lump, evaluate(share, p), reward, evaluate(self.case.discount, p))

    def _solved(self, p: Values, search: offers.Search | None = None) -> dict[str, Any]:
        search = search or self._search(p)
        try:
            if isinstance(self.law, IID):
                return self._named(
                    offers.improve_threshold(search, self.law.law, *self.law.numbers(p))
                )
            return self._named(offers.improve_rule(search, *self.law.at(p)))
        except SolverError as error:
            raise SolverError(f"{self.case.id}, at {show_arguments(p)}: {error}") from None

    def _named(self, found: offers.Decision) -> dict[str, Any]:
        named = {
            self._reservation: found.reservation,
            f"{self.offer}_lowest_accepted": found.lowest,
            "accept_probability": found.probability,
            "duration": 1 / found.probability if found.probability else np.inf,
            "expected_value": found.expected,
            "error_estimate": found.error,
        }
        if self._reservation in self.asked and np.isnan(found.reservation):
            raise SolverError(
                f"no {self.offer} makes accepting as good as rejecting. Ask for another output, "
                "or narrow the parameters' ranges."
            )
        if isinstance(self.law, IID):
            return named
        names = (f"value{suffix}" for suffix in suffixes(self.case.shocks))
        return named | dict(zip(names, map(float, found.values), strict=True))

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self._key(p)

    def _iterated(self, p: Values, sweeps: int | None = None) -> dict[str, Any]:
        case = self.case
        taken = case.accept if case.stop is None else case.stop
        taken, reward = (function_of(x, [self.offer], p) for x in (taken, case.reward))
        separation = evaluate(case.separation, p) if case.stop is None else None
        iterate = partial(
            offers.iterate, taken, reward, evaluate(case.discount, p), separation, sweeps
        )
        if not isinstance(self.law, IID):
            values, P = self.law.at(p)
            return self._named(iterate(values, P[:1] if self.law.is_independent else P))
        law = partial(offers.quantiles, self.law.law, *self.law.numbers(p))
        if sweeps:
            return self._named(iterate(*law(2000)))
        rough, fine = iterate(*law(8000)), iterate(*law(16000))
        return self._named(fine._replace(error=abs(fine.expected - rough.expected)))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._iterated(p)

    def _grid(self) -> str:
        return f"an even grid of {_GRID_SIZE} offers, which leaves out at most 1e-6 of each tail"

    def _measure(self, name: str, p: Values, _: Any = None) -> tuple[float, float]:
        """Return the key, and what one step in the reservation offer changes in it."""
        key, search, law = self._key(p), self._search(p), self.law.law
        a, b = self.law.numbers(p)
        step = np.ptp(offers.quantile(law, a, b, np.array([-4.75, 4.75]))) / (_GRID_SIZE - 1)
        at, chance = key[self._reservation], key["accept_probability"]
        mass = step * offers.density(law, a, b)[0](at) if 0 < chance < 1 else 0.0
        with np.errstate(all="ignore"):
            worth = abs(search.gap(at + step, 0) - search.gap(at, 0)) / (
                search.discount - search.share or 1
            )
        steps = {"accept_probability": mass, "duration": mass * key["duration"] ** 2}
        found = (steps | {"expected_value": worth}).get(name, step)
        return key[name], float(np.fmax(found, 1e-4 * abs(key[name]) + 1e-12))

    def properties(self) -> Sequence[Property]:
        if self._reservation not in self.asked:
            return [Property("The Bellman equation holds.", partial(self._agrees, self.asked))]
        sentence = "At the reservation offer, accepting is worth as much as searching on."
        return [Property(sentence, self._is_indifferent)]

    def _agrees(self, names: Sequence[str], p: Values, a: Values) -> bool:
        claimed, iterated = self.case.claimed(p, a), self._iterated(p)
        return all(np.isclose(claimed[x], iterated[x], rtol=1e-3) for x in names)

    @np.errstate(all="ignore")
    def _is_indifferent(self, p: Values, a: Values) -> bool:
        at = self.case.claimed(p, a)[self._reservation]
        step = (
            self._measure(self._reservation, p)[1] if isinstance(self.law, IID) else 1e-6 * abs(at)
        )
        gap: Callable[..., Any] = partial(
            self._search(p).gap, future=self._key(p)["expected_value"]
        )
        return bool(gap(at - MOST_STEPS * step) * gap(at + MOST_STEPS * step) <= 0)

    def mistakes(self) -> Sequence[Mistake]:
        def changed(p: Values, **changes: Any) -> dict[str, Any]:
            return self._solved(p, self._search(p)._replace(**changes))

        found = [
            Mistake(
                "The iteration stopped before it converged: keep sweeping until the values no "
                "longer change, rather than for 25 sweeps or so.",
                lambda p, _: self._iterated(p, 25),
                iterative=True,
            ),
            Mistake(
                "Rejecting earns nothing in your solution: add its reward to what follows.",
                lambda p, _: changed(p, reward=lambda offer: 0 * offer),
            ),
        ]
        if self.case.stop is None:
            once = partial(function_of, self.case.accept, [self.offer])
            sentence = (
                "An accepted offer pays only once in your solution, and it should go on paying."
            )
            found.append(Mistake(sentence, lambda p, _: changed(p, lump=once(p), share=0.0)))
        return found
