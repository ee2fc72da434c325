"""The search for repairs: the likeliest edits first, at one input, then at a few, then at all."""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import isclose
from statistics import median

import numpy as np

from oracle.grading.judging import Attempt
from oracle.grading.key import Example
from oracle.grading.repair.abridging import abridged
from oracle.grading.repair.code import Code, Edit, Site, Splice, together
from oracle.grading.repair.expressions import slips
from oracle.grading.repair.formulas import Formulas
from oracle.grading.repair.guesses import guesses
from oracle.grading.repair.last_pass import at_last_pass
from oracle.grading.repair.memory import memory_of
from oracle.grading.repair.needs import needs
from oracle.grading.repair.nesting import far_moves
from oracle.grading.repair.repeated import everywhere, in_parallel
from oracle.grading.repair.rivals import moved, shaken, surcharge
from oracle.grading.repair.runner import BUDGET, FAR, MOST_STEPS, Runner, SpentError, ran_out
from oracle.grading.repair.statements import rearrangements
from oracle.grading.repair.variables import stale_globals
from oracle.grading.trials import Trial
from oracle.sandbox.calling import Edited

#: Repairs within this much of the least cost fit equally.
MARGIN = 0.6
#: A slip can often be made up for further down, so later places are ranked this much lower.
_DOWNSTREAM = 0.25
MOST_LINES = 5
#: A new number that leaves such an error costs more. Any repair gives way to a far nearer one.
_ROUGH, _ROUGHNESS, _FAR_LESS = 1e-5, 0.7, 0.01
#: The most that one edit may cost; two together; and one for which there is little evidence.
DEAREST, DEAREST_PAIR, DEAREST_UNPROVEN = 5.2, 7.0, 2.3
_DEAREST_BLIND_PAIR, _DEARER_THAN_PAIRS = 5.5, 3.9
_MUCH_CHEAPER = 0.3
_TIERS = (1.6, 2.0, 2.4, 2.8, 3.3, 4.0, DEAREST)
_PROBES, _FURTHER, _MOST_FAILED_IN_FULL = 3, 6, 16
_WORTH_CUTTING, _SLOW, _MOST_SITES = 400, 2000, 600
_FUTILE_TRIES = 6
_CHOOSES = re.compile(r"[<>]|==|max|min|clip")
_METHOD = re.compile(
    r"\b(for|while|round|grid|linspace|arange)\b|1e-|minimi|solve|root|brent|bisect|newton|quad"
    r"|odeint|optimi[sz]e|fmin|golden|interp|simpson|trapez|gradient"
)


@dataclass(frozen=True)
class Repair:
    """One edit, or two of which the second is made to the code that the first leaves."""

    cost: float
    steps: tuple[tuple[Code, Edit], ...]
    #: The relative error that it leaves at the first input.
    error: float = 0.0


def repairs(trial: Trial, texts: Sequence[str]) -> list[Repair] | None:
    """Return the repairs that fit best, each on lines of its own, the likeliest first.

    None means that the texts, run apart from the rest of the work, give other answers.
    """
    search = _Search(trial)
    with suppress(SpentError):
        if not search.run(Code(texts)):
            return None
    found = [search.found[lines] for lines in sorted(search.found)]
    if not found:
        return []
    least = min(x.error for x in found)
    found = [x for x in found if x.error < _ROUGH or least > _FAR_LESS * x.error]
    cheapest = min(found, key=lambda x: x.cost)
    # One edit that does the work of two is likely to be making up for them.
    best = [
        x
        for x in found
        if x.cost + _DOWNSTREAM * (len(x.steps) != len(cheapest.steps)) <= cheapest.cost + MARGIN
    ]
    first = best[0]
    best.sort(key=lambda x: x.cost + _DOWNSTREAM * (x is not first))
    return best[:MOST_LINES] if search.is_provable or len(best) == 1 else []


class _Search:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.key, self.runner = trial, trial.key, Runner(trial)
        self.found: dict[tuple[tuple[int, int], ...], Repair] = {}
        self.memory = memory_of(self.key)
        self.hangs = trial.batch.status != "done"
        failing = [x.example for x in trial.attempts if x.wrong]
        if self.hangs:
            failing = self.key.examples[len(trial.attempts) :]
        self.failing, self.given = failing, {x.example: x for x in trial.attempts}
        #: Inputs at which an edit that passes the first is tried, before all of them are.
        self.further: list[Example] = []
        self.failed_in_full = 0
        #: Whether the code iterates, solves or rounds, so that even its repair may be inexact.
        self.has_method = False
        # Among thousands of edits, some will match one round number or a few yes-or-no answers.
        answers = set(
            zip(*(self.memory.answers[x] for x in trial.wrong or self.key.kinds), strict=True)
        )
        is_varied = len(answers) > 2 or (len(answers) == 2 and len(self.key.examples) > 20)
        has_grid = any(kind.takes_a_grid for kind in self.key.kinds.values())
        self.is_exact = not (has_grid or self.key.case.random)
        self.is_provable = is_varied and not self.key.case.random

    @property
    def bound(self) -> float:
        """The most that a repair can cost and still be shown."""
        dearest = DEAREST_PAIR if self.is_provable else DEAREST_UNPROVEN + self.key.case.random
        return min([dearest, *(x.cost + MARGIN for x in self.found.values())])

    def run(self, code: Code) -> bool:
        runner = self.runner
        # Any change to a simulation's draws may hide a bias that only just shows.
        is_faint = self.key.case.random and 2 * len(self.failing) < len(self.key.examples)
        if is_faint or len(code.sites) > _MOST_SITES:
            return True
        self.has_method = bool(_METHOD.search("".join(code.texts)))
        plain = (
            self.failing[:1]
            if self.hangs
            else sorted(self.failing, key=self.memory.oddness.__getitem__)
        )
        probes = plain[: _PROBES + self.has_method]
        outcomes = runner.weigh(code, probes, 20_000 if self.hangs else MOST_STEPS // 4)
        starts = [runner.judged(*pair) for pair in zip(probes, outcomes, strict=True)]
        if not self.hangs:
            starts = [x for x in starts if not ran_out(x)]
            if not all(self._is_same(x, self.given[x.example]) for x in starts):
                return False
        else:  # code that is only slow has no slip to find
            starts, runner.steps[probes[0]] = list(filter(ran_out, starts)), 1000
        if not starts:
            return True
        starts = sorted(starts, key=lambda x: runner.steps[x.example] // 20)[:_PROBES]
        passing = [x.example for x in self.trial.attempts if not x.wrong]
        self.further = [*passing[: _FURTHER // 2], *plain[_PROBES + 1 :][: _FURTHER // 2]]
        runner.watch(code, [x.example for x in starts])
        runner.fit_budget(code, starts[0].example)
        is_slow = runner.work(starts[0].example) > _WORTH_CUTTING and not self.hangs
        first = _Round(self, code, abridged(runner, code, starts) if is_slow else starts)
        with suppress(SpentError):
            first.run()
            if self.is_provable and all(x.cost > _DEARER_THAN_PAIRS for x in self.found.values()):
                self._pairs(first)
        first.move_the_best()
        return True

    def _pairs(self, first: "_Round") -> None:
        """Search again from each of the edits that seem to help."""
        seen, self.runner.share = set(), 1.0
        for promise, edit, examples in sorted(first.leads, key=lambda lead: lead[0]):
            texts = first.code.spliced(edit.splices)
            if texts in seen or edit.cost + 1 > self.bound:
                continue
            is_mending = promise < edit.cost - 2
            if not is_mending and (self.found and self.runner.left < BUDGET / 2):
                return
            seen.add(texts)
            runner = self.runner
            runs = [(x, Edited(texts, runner.limit(x, edit.is_longer))) for x in examples]
            starts = [x for x in runner.attempts(runs) if x.wrong and not ran_out(x)]
            with suppress(SyntaxError):
                if starts:
                    runner.watch(code := Code(texts), [x.example for x in starts])
                    _Round(self, code, starts, ((first.code, edit),)).run(is_mending)

    def _is_same(self, again: Attempt, given: Attempt) -> bool:
        if again.raised or given.raised:
            return again.raised == given.raised
        one, other = self.runner.distances(again), self.runner.distances(given)
        return given.is_pooled or all(np.isclose(one.get(x, 0), other[x], 1e-3) for x in other)

    def may_be_noise(self, attempt: Attempt, share: float, floor: float = 1e-5) -> bool:
        """Whether an edit's errors could be a right method's: small, and a `share` of the old."""
        if not attempt.wrong or not self.has_method or self.key.case.random:
            return not attempt.wrong
        given = self.given.get(attempt.example)
        old = self.runner.distances(given) if given else {}
        return all(
            error < (min(0.05, max(share * old[name], floor)) if name in old else self._noise(name))
            for name, error in self.runner.distances(attempt).items()
        )

    def _noise(self, name: str) -> float:
        """Return the error allowed where the student's own answer passed."""
        return 0.08 if name in self.trial.noises or self.hangs else 2e-3

    def is_right(self, texts: tuple[str, ...], steps: int) -> tuple[bool, Example | None]:
        """Whether the edited code is right on every input, and if not, an input where it fails."""
        runner = self.runner
        proven, meaning = self.memory.proven, hash(tuple(ast.dump(ast.parse(x)) for x in texts))
        if meaning in proven:
            return True, None
        trial = runner.in_full(texts, 30 * steps)
        failure = next((x.example for x in trial.attempts if x.wrong and x.raised), None)
        if trial.batch.status == "done":
            failure = next((x.example for x in trial.attempts if x.wrong), None)
            if not failure and self._is_far_better(trial):
                if self.is_exact and not trial.noises:
                    proven.add(meaning)
                return True, None
        self.failed_in_full += 1
        if self.failed_in_full > _MOST_FAILED_IN_FULL:
            raise SpentError
        runner.left -= sum(runner.work(x.example) for x in trial.attempts) / 4
        self.further[:0] = [failure] if failure else []
        return False, failure

    def _is_far_better(self, trial: Trial) -> bool:
        """Whether errors that now pass are a method's, and not the old ones a little smaller."""
        if trial.noises and not self.has_method:
            return False
        for name in self.trial.wrong:
            errors = [
                [max(map(abs, self.runner.errors(x, name)), default=0) for x in (old, new)]
                for old, new in zip(self.trial.attempts, trial.attempts, strict=False)
                if name in old.wrong
            ]
            shares = [new / old for old, new in errors if 0 < old < FAR]
            if shares and median(shares) > (0.1 if name in trial.noises else 0.3):
                return False
        return True


class _Round:
    """A search for one edit, made after those that are `done`."""

    def __init__(
        self,
        search: _Search,
        code: Code,
        starts: Sequence[Attempt],
        done: tuple[tuple[Code, Edit], ...] = (),
    ) -> None:
        self.search, self.runner, self.code = search, search.runner, code
        self.starts, self.done = starts, done
        #: Whether nothing but the end can show that the first edit was a step towards it.
        self._is_blind = False
        self.paid = sum(edit.cost + 0.5 for _, edit in done)
        self.is_longer = any(edit.is_longer for _, edit in done)
        #: Edits that may be one of two, each with its promise and the inputs to go on with.
        self.leads: list[tuple[float, Edit, list[Example]]] = []
        self._formulas: Formulas | None = None
        self._tried: set[tuple[Splice, ...]] = set()
        self._waiting: list[Edit] = []
        self._futile: Counter[Site] = Counter()
        self._before = {x.example: self.runner.distances(x) for x in starts}
        #: The most that a repair is taken to cost, once only the best is being moved.
        self._ceiling = float("inf")
        self._deepening = 0.35 * self.runner.left

    @property
    def bound(self) -> float:
        return min(self.search.bound - self.paid, DEAREST)

    def run(self, is_thorough: bool = True) -> None:
        code, runner = self.code, self.runner
        self._is_blind = not is_thorough
        arguments = list(self.starts[0].example.p)
        self._add([*slips(code), *rearrangements(code), *stale_globals(code, arguments)])
        self._try(2.0 if runner.share * runner.work(self.starts[0].example) > _SLOW else 1.3)
        if self.bound < (1.7 if code.unused else 2.15):
            self._try(self.bound)
            return
        found = needs(runner, code, self.starts, runner.left / 3) if self.search.is_provable else []
        self._formulas = formulas = Formulas(code, found)
        self._try_first(
            formulas.simple(len(self.search.failing) < 0.95 * len(self.search.key.examples))
        )
        tables = [formulas]
        for settled in at_last_pass(runner, code, found, [x.example for x in self.starts]):
            tables.append(settled)
            self._try_first(settled.simple(has_corners=False))
        if (
            self.search.found
            and len({(x.excerpt, x.node.lineno) for x in code.sites.values()}) == 1
        ):
            self._try(_TIERS[1])  # there is no other line to rule out
            return
        # What a site needs is known but for a second root, so guesses there come last.
        known = {x.site for x in found if x.sign == "=" and x.site.times == 1}
        for tier in _TIERS if is_thorough else _TIERS[:2]:
            if tier == _TIERS[1] and is_thorough:
                self._add([*everywhere(code), *in_parallel(code), *far_moves(code)])
                self._add(
                    guesses(code, [x for x in code.sites.values() if x not in known], self.bound)
                )
            self._try(tier)
            for table in tables if tier == _TIERS[3] else ():
                if self.bound > 3.8 and runner.left > 3 * table.compound_work:
                    runner.charge(table.compound_work)
                    self._try_first(table.compound(self.bound))
            if tier >= self.bound:
                break
        if not self.done and not self.search.found and known:
            self._add(guesses(code, [x for x in code.sites.values() if x in known], 2.8))
            self._try(2.8)

    def move_the_best(self) -> None:
        """Try the best repair on other lines. Where it works too, the answers cannot choose."""
        found = self.search.found
        best = min(found.values(), key=lambda x: x.cost, default=None)
        if best and len(best.steps) == 1:
            self._ceiling, self._tried = best.cost + MARGIN, set()
            self.runner.left = max(self.runner.left, BUDGET / 10)
            edits = (x for x in moved(self.code, best.steps[0][1]) if self._lines(x) not in found)
            self._screen([x._replace(cost=min(x.cost, self.bound)) for x in edits])

    def _try_first(self, edits: Iterable[Edit]) -> None:
        """Try at once the likeliest of the edits that meet a need, which bounds all the rest."""
        ranked = sorted(edits, key=lambda x: x.cost)
        for batch in (ranked[:6], ranked[6:40], ranked[40:200]):
            bound = self.bound
            self._screen([x for x in batch if x.cost <= bound])

    def _add(self, edits: Iterable[Edit]) -> None:
        twins: dict[str, list[Site]] = {}
        for site in self.code.sites.values():
            if not site.text.isidentifier() and len(site.text) > 2:
                twins.setdefault(site.text, []).append(site)
        count = len(self._waiting)
        for edit in edits:
            self._waiting.append(edit)
            if (
                edit.site
                and len(sites := twins.get(edit.site.text, [])) > 1
                and edit.site is sites[0]
            ):
                twin = together(edit.cost + 0.6, sites, [edit.splices[0].text] * len(sites))
                self._waiting.append(twin._replace(is_longer=edit.is_longer))
        self.runner.charge(10 * (len(self._waiting) - count))

    def _try(self, tier: float) -> None:
        due = sorted((x for x in self._waiting if x.cost <= tier), key=lambda x: x.cost)
        self._waiting = [x for x in self._waiting if x.cost > tier]
        work = self.runner.share * self.runner.work(self.starts[0].example)
        size = int(max(100_000 / work, 4))
        for start in range(0, len(due), size):
            if due[start].cost > 2.8 and not self.done and self.runner.left < self._deepening:
                break  # the rest is kept for pairs
            bound, formulas = self.bound, self.search.found and self._formulas
            batch = [x for x in due[start : start + size] if x.cost <= bound and self._is_new(x)]
            batch = [x for x in batch if x.cost <= 2 or not self._is_futile(x)]
            # A need may have a second root, so only a search for rivals relies on it.
            self._screen([x for x in batch if not (formulas and formulas.rules_out(x))])

    def _is_futile(self, edit: Edit) -> bool:
        """Whether every change so far at its place did nothing, or spoiled what was right."""
        return any(self._futile[x] >= _FUTILE_TRIES for x in edit.sites)

    def _note_effect(self, site: Site, distances: dict[str, float]) -> None:
        before = self._before[self.starts[0].example]
        spoils = any(x not in before and distances[x] > 1e-3 for x in distances)
        is_idle = all(isclose(distances.get(x, 0), before[x], rel_tol=1e-6) for x in before)
        # A test or a bound has no effect until it crosses a threshold.
        is_futile = spoils or (
            is_idle and not _CHOOSES.search(self.code.text(site.excerpt, site.statement))
        )
        self._futile[site] += 1 if is_futile else -1000

    def _is_new(self, edit: Edit) -> bool:
        """Whether it is untried, and not on a line that has a repair which is almost as likely."""
        known = self.search.found and self.search.found.get(self._lines(edit))
        is_settled = known and known.cost <= self.paid + edit.cost + _MUCH_CHEAPER
        return not is_settled and edit.splices not in self._tried

    def _screen(self, edits: Sequence[Edit]) -> None:
        runner, example = self.runner, self.starts[0].example
        fresh = []
        for edit in edits:
            if self._is_new(edit):
                self._tried.add(edit.splices)
                fresh.append(edit._replace(is_longer=True) if self.is_longer else edit)
        for edit, attempt in zip(fresh, runner.screen(self.code, fresh, example), strict=True):
            if edit.cost > self.bound:
                continue
            if ran_out(attempt) and not edit.is_longer and edit.cost <= 2.1 and not self.done:
                work = runner.per_step * runner.limit(example, is_longer=True)
                if work < self._deepening:
                    edit, left = edit._replace(is_longer=True), runner.left
                    [attempt] = runner.screen(self.code, [edit], example)
                    self._deepening -= left - runner.left
            if edit.site and attempt.values and not attempt.flaws:
                self._note_effect(edit.site, runner.distances(attempt))
            if self.search.may_be_noise(attempt, 0.3):
                self._confirm(edit, attempt)
            elif not attempt.raised and not self.done:
                self._note_lead(edit, runner.distances(attempt))

    def _lines(self, edit: Edit) -> tuple[tuple[int, int], ...]:
        return tuple(sorted({code.line_of(x) for code, x in (*self.done, (self.code, edit))}))

    def _note_lead(self, edit: Edit, distances: dict[str, float]) -> None:
        before = self._before[self.starts[0].example]
        if distances == before or any(x not in before and distances[x] > 1e-3 for x in distances):
            return
        is_mended = any(distances.get(x, 0) < 1e-4 * before[x] for x in before)
        ratio = sum(distances.values()) / (sum(before.values()) or 1)
        if is_mended or (edit.cost <= 2.9 and ratio < 1e3):
            promise = edit.cost - (3 if is_mended else 0.7 * (ratio < 1) + 0.3 * (ratio < 0.3))
            reads_more = self.code.surprise("", edit.splices[0].text) < 0
            self.leads.append((promise - 0.5 * reads_more, edit, [x.example for x in self.starts]))

    def _error(self, attempt: Attempt) -> float:
        errors = (self.runner.errors(attempt, name) for name in self.starts[0].wrong)
        return max((abs(x) for each in errors for x in each), default=0.0)

    def _is_coincidence(self, edit: Edit, error: float) -> bool:
        """Whether the variables that an edit brings in do nothing, as in a power that vanishes."""
        if not (other := shaken(edit)):
            return False
        [attempt] = self.runner.screen(self.code, [other], self.starts[0].example)
        return not attempt.wrong and self._error(attempt) <= 2 * error + 1e-9

    def _confirm(self, edit: Edit, first: Attempt) -> None:
        search, runner = self.search, self.runner
        steps = (*self.done, (self.code, edit))
        lines = self._lines(edit)
        error = self._error(first) if search.is_exact else 0.0
        is_number = bool(edit.site and isinstance(edit.site.node, ast.Constant))
        is_rough = error > _ROUGH and is_number and not edit.is_longer
        cost = self.paid + edit.cost + surcharge(self.code, edit) + _ROUGHNESS * is_rough
        cost = min(cost, self._ceiling)
        if lines in search.found and search.found[lines].cost <= cost:
            return
        if self._is_blind and len(lines) > 1 and cost > _DEAREST_BLIND_PAIR:
            return
        texts = self.code.spliced(edit.splices)
        probes = [x.example for x in self.starts]
        for examples in (probes[1:], search.further):
            runs = [(x, Edited(texts, 3 * runner.limit(x, edit.is_longer))) for x in examples]
            attempts = [x for x in runner.attempts(runs) if not ran_out(x)]
            # Where the slip has little effect, the old error may itself be noise.
            doubtful = [x for x in attempts if not search.may_be_noise(x, 0.5)]
            are_most = 2 * len(doubtful) > sum(x.example in search.failing for x in attempts)
            if failed := [
                x.example for x in doubtful if are_most or not search.may_be_noise(x, 1, 2e-3)
            ]:
                promise = edit.cost - (1 if examples is not search.further else 3)
                self.leads.append((promise, edit, failed[:_PROBES]))
                return
        if self._is_coincidence(edit, self._error(first)):
            return
        is_right, failure = search.is_right(texts, runner.limit(probes[-1], edit.is_longer))
        if is_right:
            search.found[lines] = Repair(cost, steps, error)
        elif failure:
            self.leads.append((edit.cost - 3, edit, [failure]))
