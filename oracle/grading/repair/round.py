"""One round of the search: the likeliest edits first, at one input, then at a few, then at all."""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from math import isclose

from oracle.grading.judging import Attempt
from oracle.grading.key import Example
from oracle.grading.repair.code import Code, Edit, Site, Splice, together
from oracle.grading.repair.expressions import slips
from oracle.grading.repair.findings import DEAREST, MARGIN, PROBES, ROUGH, Findings, Repair
from oracle.grading.repair.formulas import Formulas
from oracle.grading.repair.guesses import guesses, last_steps
from oracle.grading.repair.last_pass import at_last_pass
from oracle.grading.repair.needs import needs
from oracle.grading.repair.nesting import far_moves
from oracle.grading.repair.repeated import everywhere, in_parallel
from oracle.grading.repair.rivals import moved, shaken, surcharge
from oracle.grading.repair.runner import BUDGET, ran_out
from oracle.grading.repair.statements import rearrangements
from oracle.grading.repair.variables import stale_globals, variants
from oracle.sandbox.calling import Edited

#: What a new number costs more if it leaves the answer inexact.
_ROUGHNESS = 0.7
_DEAREST_BLIND_PAIR, _MUCH_CHEAPER = 5.5, 0.3
_TIERS = (1.6, 2.0, 2.4, 2.8, 3.3, 4.0, DEAREST)
_GLANCE = 1.7
_SLOW, _FUTILE_TRIES = 2000, 6
_ENDS_A_LOOP = re.compile(r"\b(while|break)\b|^ {9,}return", re.MULTILINE)
_CHOOSES = re.compile(r"[<>]|==|max|min|clip")


class Round:
    """A search for one edit, made after those that are `done`."""

    def __init__(
        self,
        findings: Findings,
        code: Code,
        starts: Sequence[Attempt],
        done: tuple[tuple[Code, Edit], ...] = (),
    ) -> None:
        self.findings, self.runner, self.code = findings, findings.runner, code
        self.starts, self.done = starts, done
        #: Whether nothing but the end can show that the first edit was a step towards it.
        self._is_blind = False
        self.paid = sum(edit.cost + 0.5 for _, edit in done)
        self.is_longer = any(edit.is_longer for _, edit in done)
        #: Edits that may be one of two, each with its promise and the inputs to go on with.
        self.leads: list[tuple[float, Edit, list[Example]]] = []
        #: Edits that mend some outputs at the first input, each with its promise.
        self.mending: list[tuple[float, Edit]] = []
        self._formulas: Formulas | None = None
        self._tried: set[tuple[Splice, ...]] = set()
        self._waiting: list[Edit] = []
        self._effects: Counter[tuple[str, ...]] = Counter()
        self._futile: Counter[Site] = Counter()
        self._before = {x.example: self.runner.distances(x) for x in starts}
        #: The most that a repair is taken to cost, once only the best is being moved.
        self._ceiling = float("inf")
        #: Whether a loop ends at a test, so that a right edit may make it run far longer.
        self._stops_itself = any(_ENDS_A_LOOP.search(x) for x in code.texts)
        self._deepening = 0.35 * self.runner.left

    @property
    def bound(self) -> float:
        return min(self.findings.bound - self.paid, DEAREST)

    def run(self, is_thorough: bool = True) -> None:
        code, runner = self.code, self.runner
        self._is_blind = not is_thorough
        arguments = list(self.starts[0].example.p)
        self._add([*slips(code), *rearrangements(code), *stale_globals(code, arguments)])
        self._try(2.0 if runner.share * runner.work(self.starts[0].example) > _SLOW else 1.3)
        if self.bound < (1.7 if code.unused else 2.15):
            self._try(self.bound)
            return
        found = (
            needs(runner, code, self.starts, runner.left / 3) if self.findings.is_provable else []
        )
        self._formulas = formulas = Formulas(code, found)
        self._try_first(
            formulas.simple(len(self.findings.failing) < 0.95 * len(self.findings.key.examples))
        )
        tables = [formulas]
        for settled in at_last_pass(runner, code, found, [x.example for x in self.starts]):
            tables.append(settled)
            self._try_first(settled.simple(has_corners=False))
        if (
            self.findings.found
            and len({(x.excerpt, x.node.lineno) for x in code.sites.values()}) == 1
        ):
            self._try(_TIERS[1])  # there is no other line to rule out
            return
        # What a site needs is known but for a second root, so guesses there come last.
        known = {x.site for x in found if x.sign == "=" and x.site.times == 1}
        for tier in _TIERS if is_thorough else _TIERS[:2]:
            if tier == _TIERS[1] and is_thorough:
                self._add(
                    [*everywhere(code), *in_parallel(code), *far_moves(code), *variants(code)]
                )
                self._add(
                    guesses(
                        code, [x for x in code.sites.values() if x not in known], self.bound, found
                    )
                )
            self._try(tier)
            for table in tables if tier == _TIERS[3] else ():
                if self.bound > 3.8 and runner.left > 3 * table.compound_work:
                    runner.charge(table.compound_work)
                    self._try_first(table.compound(self.bound))
            if tier >= self.bound:
                break
        if not self.done and not self.findings.found and known:
            self._add(guesses(code, [x for x in code.sites.values() if x in known], 2.8))
            self._try(2.8)

    def glance(self) -> None:
        """Try only the likeliest slips, and a last step that is missing."""
        self._is_blind = True
        self._add([*slips(self.code), *rearrangements(self.code)])
        self._try(_GLANCE)
        self._screen([x for x in last_steps(self.code) if x.cost <= self.bound])

    def move_the_best(self) -> None:
        """Try the best repair on other lines. Where it works too, the answers cannot choose."""
        found = self.findings.found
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
            bound, formulas = self.bound, self.findings.found and self._formulas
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
        known = self.findings.found and self.findings.found.get(self._lines(edit))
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
            may_be_right = (self._stops_itself or not edit.sites) and not edit.is_longer
            if ran_out(attempt) and may_be_right and edit.cost <= 2.1 and not self.done:
                work = runner.per_step * runner.limit(example, is_longer=True)
                if work < self._deepening:
                    edit, left = edit._replace(is_longer=True), runner.left
                    [attempt] = runner.screen(self.code, [edit], example)
                    self._deepening -= left - runner.left
            if edit.site and attempt.values and not attempt.flaws:
                self._note_effect(edit.site, runner.distances(attempt))
            if self.findings.may_be_noise(attempt, 0.3):
                self._confirm(edit, attempt)
            elif not attempt.raised and not self.done:
                self._note_lead(edit, runner.distances(attempt))

    def _lines(self, edit: Edit) -> tuple[tuple[int, int], ...]:
        return tuple(sorted({code.line_of(x) for code, x in (*self.done, (self.code, edit))}))

    def _note_lead(self, edit: Edit, distances: dict[str, float]) -> None:
        before = self._before[self.starts[0].example]
        if distances == before or any(x not in before and distances[x] > 1e-3 for x in distances):
            return
        mended = sum(distances.get(x, 0) < 1e-4 * before[x] for x in before) / len(before)
        ratio = sum(distances.values()) / (sum(before.values()) or 1)
        # A formula in place of a returned name only goes around the student's work.
        is_returned = edit.site and isinstance(edit.site.parent, ast.Tuple | ast.List | ast.Dict)
        if mended and not (is_returned and edit.sites[0].text not in edit.splices[0].text):
            self.mending.append((edit.cost - 3 * mended, edit))
        if mended or (edit.cost <= 2.9 and ratio < 1e3):
            promise = edit.cost - (
                2.5 + 3 * mended if mended else 0.7 * (ratio < 1) + 0.3 * (ratio < 0.3)
            )
            reads_more = self.code.surprise("", edit.splices[0].text) < 0
            # Edits with the same effect lead to the same second ones.
            self._effects[effect := tuple(f"{x:.5g}" for x in distances.values())] += 1
            promise += 0.6 * min(self._effects[effect] - 1, 3)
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
        findings, runner = self.findings, self.runner
        steps = (*self.done, (self.code, edit))
        lines = self._lines(edit)
        error = self._error(first) if findings.is_exact else 0.0
        is_number = bool(edit.site and isinstance(edit.site.node, ast.Constant))
        is_rough = error > ROUGH and is_number and not edit.is_longer
        cost = self.paid + edit.cost + surcharge(self.code, edit) + _ROUGHNESS * is_rough
        cost = min(cost, self._ceiling)
        if lines in findings.found and findings.found[lines].cost <= cost:
            return
        if self._is_blind and len(lines) > 1 and cost > _DEAREST_BLIND_PAIR:
            return
        texts = self.code.spliced(edit.splices)
        probes = [x.example for x in self.starts]
        for examples in (probes[1:], findings.further):
            runs = [(x, Edited(texts, 3 * runner.limit(x, edit.is_longer))) for x in examples]
            attempts = [x for x in runner.attempts(runs) if not ran_out(x)]
            # Where the slip has little effect, the old error may itself be noise.
            doubtful = [x for x in attempts if not findings.may_be_noise(x, 0.5)]
            are_most = 2 * len(doubtful) > sum(x.example in findings.failing for x in attempts)
            if failed := [
                x.example for x in doubtful if are_most or not findings.may_be_noise(x, 1, 2e-3)
            ]:
                promise = edit.cost - (1 if examples is not findings.further else 3)
                self.leads.append((promise, edit, failed[:PROBES]))
                return
        if self._is_coincidence(edit, self._error(first)):
            return
        is_right, failure = findings.is_right(texts, runner.limit(probes[-1], edit.is_longer))
        if is_right:
            findings.found[lines] = Repair(cost, steps, error)
        elif failure:
            self.leads.append((edit.cost - 3, edit, [failure]))
