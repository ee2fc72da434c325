"""Cases that ask for every stationary point, and for what second derivatives say of each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import chain
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from oracle.case import (
    Array,
    Derivation,
    Kind,
    Mistake,
    Output,
    Property,
    Record,
    Step,
    Unordered,
    Values,
    Verdict,
    evaluate,
)
from oracle.case.formulas import transformed
from oracle.case.outputs import quantities_behind, split_facts
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError, suggestion
from oracle.families.optimisation.problem import FLIPPED_MULTIPLIER, Problem, first_that_holds
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.kernel.search import find_all_roots
from oracle.printing import latex
from oracle.solvers.optimisation.closed_form import ClosedForm
from oracle.solvers.optimisation.curvature import (
    bordered,
    definiteness_rules,
    eigenvalue_formulas,
    leading_minors,
    null_space_test,
    verdict_of,
)
from oracle.solvers.optimisation.sensitivity import partial_derivatives

POINT_VERDICT = Verdict(
    "maximum", "minimum", "saddle", "inconclusive", synonyms={"saddle": ["neither", "indefinite"]}
)
_SECOND_ORDER = ("hessian", "border_minor", "minors", "determinant", "eigenvalues", "verdict")
_FACTS = ("value", "multipliers", *_SECOND_ORDER)
_OPPOSITE = {"maximum": "minimum", "minimum": "maximum"}
SWAPPED_RULE = "You use the sign rule of a minimum for a maximum, or the other way round."


@dataclass(kw_only=True, eq=False, repr=False)
class StationaryPoints(Problem):
    """Every point at which a problem's Lagrangian is stationary, as the output `points`.

    Each point lists the unknowns and then its facts, as in `outputs={"points": ["verdict"]}`.

    Args:
        maximise, minimise: The objective. Give one of the two.
        objective: In place of those two, a function that is neither maximised nor minimised. It
            takes no inequalities.
        subject_to: Inequalities, and equations written as `Eq(left, right)`. An unknown declared
            nonnegative may rest at zero, and one declared positive may not.
        choose: The order of the unknowns, which is otherwise alphabetical.
        single: Whether there is one stationary point. Each unknown and each fact is then an output
            of its own.

    >>> import oracle
    >>> from oracle.case import positive, unknowns
    >>> a, [x] = positive("a", 3, draw=(1, 5)), unknowns("x")
    >>> asked = {"points": ["verdict"]}
    >>> cubic = StationaryPoints("own.cubic", statement="", objective=x**3 - a * x, outputs=asked)
    >>> [(round(point.x, 9), point.verdict) for point in oracle.answer(cubic).points]
    [(-1.0, 'maximum'), (1.0, 'minimum')]
    """

    objective: Any = None
    single: bool = False

    usual_facts: ClassVar[Sequence[str]] = ("value", "multipliers", "determinant", "verdict")
    symbolic_method = (
        "The first-order conditions are solved exactly, and each point is classified by the signs "
        "of its bordered Hessian's characteristic coefficients."
    )
    numeric_method = (
        "Newton's method runs from many starts, and each root is classified by whether nearby "
        "points on the constraints are higher or lower."
    )

    def __post_init__(self) -> None:
        if self.objective is not None:
            self.maximise = self.objective
        self._facts, self.outputs = split_facts(self.outputs)
        for name in set(self._facts or ()) - set(_FACTS):
            raise DeclarationError(f'{self.id} cannot report "{name}".{suggestion(name, _FACTS)}')
        super().__post_init__()
        if self.inequalities and (self.objective is not None or self._is_classified):
            raise DeclarationError(
                f"{self.id} has inequalities: give maximise= or minimise=, and report only the "
                "value and the multipliers."
            )

    def stated_outputs(self) -> Any:
        if self.single and self.outputs.get("points", "") is None:
            return [*self.fields, {name: x for name, x in self.outputs.items() if name != "points"}]
        return super().stated_outputs()

    @cached_property
    def facts(self) -> Sequence[str]:
        """What is found at each point. With a single one, that includes whatever is asked."""
        if not (self.single and self.outputs) or "points" in self.outputs:
            return self.usual_facts if self._facts is None else self._facts
        usual = ("value", "multipliers") if self.inequalities else self.usual_facts
        asked = quantities_behind(self.outputs)
        return [*(self._facts or usual), *(name for name in _FACTS if name in asked)]

    @cached_property
    def fields(self) -> dict[str, Output]:
        """What is said of each point."""
        matrix = "bordered Hessian (border first)" if self.programme.constraints else "Hessian"
        first_order = 2 * len(self.programme.constraints) + 1
        described = {
            "value": Output("the objective at the point"),
            "hessian": Output("the matrix of second derivatives of the Lagrangian", kind=Array()),
            "minors": Output(
                f"the leading principal minors of the {matrix}, from order {first_order} upwards",
                kind=Array(),
            ),
            "border_minor": Output(
                f"the leading principal minor of order {first_order - 1} of the {matrix}"
            ),
            "determinant": Output(f"the determinant of the {matrix}"),
            "eigenvalues": Output("the Hessian's eigenvalues", kind=Unordered(repeats=True)),
            "verdict": Output("what the second-order test says of the point", kind=POINT_VERDICT),
        }
        fields = {x.name: Output(f"the point's ${latex(x)}$") for x in self.choose}
        for name in self.facts:
            if name == "multipliers":
                names = enumerate(self.multiplier_names)
                fields |= {each: Output(self.about_multiplier(i)) for i, each in names}
            else:
                fields[name] = described[name]
        return fields

    def usual_outputs(self) -> Mapping[Any, Any]:
        if self.single:
            return self.fields
        kinds: dict[str, Kind] = {name: output.kind for name, output in self.fields.items()}
        extras = list(self.fields.items())[len(self.choose) :]
        about = "; ".join(f"{name} is {output.about}" for name, output in extras)
        points = "Kuhn–Tucker points" if self.inequalities else "stationary points"
        return {"points": Output(f"all the {points}; {about}", kind=Unordered(Record(**kinds)))}

    @property
    def _is_classified(self) -> bool:
        return any(name in _SECOND_ORDER for name in self.facts)

    # The symbolic route.

    @cached_property
    def _has_formulas(self) -> bool:
        if self.closed_form:
            with suppress(SolverError):
                return self.solved is not None
        if self.inequalities:
            raise SolverError(
                f"No closed form was found for {self.id}, and a list of Kuhn-Tucker points needs "
                "one. For the best of them, use ConstrainedOptimum."
            )
        self.closed_form = False
        self.symbolic_method = (
            "No closed form was found. The roots of the exact conditions are sought from a grid of "
            "starts, and each is classified by its exact second derivatives."
        )
        return False

    def _roots(self, values: Mapping[str, float]) -> Iterator[dict[str, Any]]:
        programme, n = self.programme, len(self.choose)
        variables = [*self.choose, *programme.multipliers]
        rows = [*programme.gradient, *programme.formulas[1:]]
        conditions = function_of(rows, variables, values)
        slopes = [[row.diff(x) for x in self.choose] for row in rows]
        facts = function_of([programme.objective, slopes], variables, values)
        starts = np.random.default_rng(0).normal(size=(100, len(variables)))
        for root in find_all_roots(
            lambda x: np.array(np.broadcast_arrays(*conditions(*x.T), x.T[0])[:-1]).T,
            [bool(x.is_positive) for x in variables],
            n,
            [starts],
        ):
            value, table = facts(*root)
            hessian, normals = np.vsplit(np.array(table, float), [n])
            point = self.named(root[:n].tolist(), root[n:].tolist(), float(value))
            verdict = null_space_test(hessian, -normals).verdict
            yield point | self._second_order(hessian, -normals) | {"verdict": verdict}

    def derive(self) -> Derivation:
        if not self._has_formulas:
            return Derivation({}, self.first_order_steps())
        records = self._records(self.solved)
        steps = self.first_order_steps()
        if self._is_classified:
            steps.append(self._hessian_step())
        for formulas, when in records:
            solution = [sp.Eq(x, formulas[x.name], evaluate=False) for x in self.choose]
            steps.append(Step("One solution is", solution))
            if when is not sp.true:
                steps.append(Step("It exists when", when))
            if self._is_classified:
                steps.append(
                    Step("There, the leading principal minors to test are", formulas["minors"])
                )
        if self.single:
            return Derivation(records[0][0] if len(records) == 1 else {}, steps)
        points = [{name: formulas[name] for name in self.fields} for formulas, _ in records]
        always_exist = all(when is sp.true for _, when in records)
        return Derivation({"points": points} if always_exist else {}, steps)

    def _hessian_step(self) -> Step:
        programme = self.solved.programme
        hessian = sp.Matrix(programme.gradient).jacobian(programme.unknowns)
        rows = [[-gap.diff(x) for x in programme.unknowns] for gap in programme.formulas[1:]]
        if not rows:
            return Step("The Hessian is", hessian)
        text = "Border the Lagrangian's Hessian with the constraints' gradients."
        return Step(text, bordered(hessian, sp.Matrix(rows)))

    def formulas_suffice(self) -> bool:
        return False

    def solve_instead(self, p: Values) -> dict[str, Any]:
        values = self.values_at(p)
        if not self._has_formulas:
            return self._gathered(list(self._roots(values)), p)
        records = self._records(self.solved_at(values))
        found = [evaluate(formulas, p) for formulas, when in records if evaluate(when, p) == 1]
        distinct = {tuple(point[x.name] for x in self.choose): point for point in found}
        return self._gathered(list(distinct.values()), p)

    @cached_property
    def _records(self) -> Any:
        return lru_cache(maxsize=64)(self._records_of)

    def _records_of(self, solved: ClosedForm) -> list[tuple[dict[str, Any], sp.Basic]]:
        """The formulas of each point that has multipliers, and the condition for it to exist."""
        records, programme = [], solved.programme
        for candidate in solved.candidates:
            if candidate.free:
                raise DomainError(f"The stationary points of {self.id} form a continuum here.")
            if candidate.multipliers is None:
                continue
            formulas = self.formulas_of(candidate)
            if self._is_classified:
                multipliers = zip(programme.multipliers, candidate.multipliers, strict=True)
                formulas |= self._curvature(solved, candidate.point | dict(multipliers))
            record = transformed([formulas, candidate.exists], lambda f: f.xreplace(self.unlisted))
            records.append((record[0], sp.sympify(record[1], strict=True)))
        return records

    def _curvature(self, solved: ClosedForm, point: dict[sp.Symbol, sp.Expr]) -> dict[str, Any]:
        programme, tidied = solved.programme, partial(tidy, signs=solved.signs)
        hessian = sp.Matrix(programme.gradient).jacobian(programme.unknowns).xreplace(point)
        rows = [[-gap.diff(x) for x in programme.unknowns] for gap in programme.formulas[1:]]
        jacobian = sp.Matrix(rows).xreplace(point) if rows else sp.zeros(0, hessian.rows)
        hessian, jacobian = (x.applyfunc(tidied) for x in (hessian, jacobian))
        minors = [tidied(minor) for minor in leading_minors(hessian, jacobian)]
        rules = definiteness_rules(hessian, jacobian, solved.signs)
        formulas = {
            **self._entries(hessian.tolist()),
            "border_minor": (-1) ** len(rows) * jacobian[:, : len(rows)].det() ** 2,
            "minors": minors,
            "determinant": minors[-1],
            "verdict": first_that_holds((verdict_of(label), when) for label, when in rules),
        }
        if "eigenvalues" in self.facts:
            formulas["eigenvalues"] = eigenvalue_formulas(hessian)
        return formulas

    def _entries(self, hessian: list[list[Any]]) -> dict[str, Any]:
        """The Hessian, and each of its entries as `L_x_y`."""
        names = [f"L_{x}_{y}" for x in self.choose for y in self.choose]
        return {"hessian": hessian, **dict(zip(names, chain(*hessian), strict=True))}

    def _gathered(self, points: list[dict[str, Any]], p: Values) -> dict[str, Any]:
        points = sorted(points, key=lambda point: [point[x.name] for x in self.choose])
        if self.single and len(points) != 1:
            where = f" at {show_arguments(p)}" if p else ""
            raise DomainError(f"{self.id} has {len(points)} stationary points{where}, not one.")
        return points[0] if self.single else {"points": points}

    # The numeric route.

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        values = self.values_at(p)
        roots = self.search.stationary_points(values, enough=3 if self.single else None)
        points = [self.named(*root.as_floats()) for root in roots]
        if self._is_classified:
            points = [point | self._measured_curvature(point, values) for point in points]
        return self._gathered(points, p)

    def _measured_curvature(self, point: Mapping[str, Any], values: dict[str, float]) -> Any:
        names, programme = [x.name for x in self.choose], self.programme
        at = values | {name: point[name] for name in names}
        upper = np.triu_indices(len(names))
        pairs = [[names[i], names[j]] for i, j in zip(*upper, strict=True)]
        weights = [1, *(point[name] for name in self.multiplier_names)]
        parts = [partial_derivatives(formula, at, pairs) for formula in programme.formulas]
        hessian = np.empty((len(names), len(names)))
        hessian[upper] = hessian.T[upper] = weights @ np.array(parts)
        singles = [[x] for x in names]
        jacobian = [partial_derivatives(-gap, at, singles) for gap in programme.formulas[1:]]
        normals = np.reshape(jacobian, (-1, len(names)))
        verdict = self.neighbourhood.verdict([at[x] for x in names], values, hessian, normals)
        return self._second_order(hessian, normals) | {"verdict": verdict}

    def _second_order(self, hessian: np.ndarray, normals: np.ndarray) -> dict[str, Any]:
        k = len(normals)
        whole = np.block([[np.zeros((k, k)), normals], [normals.T, hessian]])
        minors = [np.linalg.det(whole[:m, :m]) for m in range(2 * k + 1, len(whole) + 1)]
        return {
            **self._entries(hessian.tolist()),
            "border_minor": np.linalg.det(whole[: 2 * k, : 2 * k]),
            "minors": minors,
            "determinant": minors[-1],
            "eigenvalues": np.linalg.eigvalsh(hessian).tolist(),
        }

    # Properties and mistakes.

    def usual_properties(self) -> Sequence[Property]:
        return list(self._properties())

    def usual_mistakes(self) -> Sequence[Mistake]:
        return list(self._mistakes())

    def _points_in(self, a: Values) -> list[Values]:
        return [a] if self.single else a["points"]

    def _properties(self) -> Iterator[Property]:
        def at_each(sentence: str, test: Any) -> Property:
            claim = Property(sentence, test)
            return Property(
                sentence, lambda p, a: all(claim.holds(p, x) for x in self._points_in(a))
            )

        if not (self.single or "points" in self.outputs):
            return
        has_multipliers = self.single or set(self.multiplier_names) <= set(self.fields)
        if relations := self.feasibility():
            yield at_each("Each point meets the constraints.", relations)
        if has_multipliers:
            yield at_each("The first-order conditions hold at each point.", self.stationarity())
        if "value" in self.facts:
            value = sp.Eq(sp.Symbol("value"), self.stated_objective, evaluate=False)
            yield at_each("Each value is that of the objective at its point.", value)
        if "verdict" in self.facts and has_multipliers:
            yield at_each(
                "Each verdict agrees with the objective at nearby feasible points.",
                lambda p, a: a.verdict == self._measured_curvature(a, self.values_at(p))["verdict"],
            )

    def _mistakes(self) -> Iterator[Mistake]:
        def at_each(sentence: str, change: Any) -> Mistake:
            if self.single:
                return Mistake(sentence, lambda p, a: change(a))
            return Mistake(sentence, lambda p, a: {"points": [x | change(x) for x in a.points]})

        if not (self.single or "points" in self.outputs):
            return
        if "multipliers" in self.facts and self.multiplier_names:
            yield at_each(
                FLIPPED_MULTIPLIER,
                lambda point: {name: -point[name] for name in self.multiplier_names},
            )
        if "verdict" in self.facts:
            yield at_each(SWAPPED_RULE, partial(swapped_verdict, None))
        if not self.single:
            yield Mistake(
                "You miss a point: dividing by an unknown, or taking one root, loses solutions.",
                lambda p, a: {"points": a.points[1:]},
                recognise=self._misses_points,
            )

    def _misses_points(self, p: Values, a: Values, key: Values) -> bool:
        def place(point: Values) -> list[float]:
            return [point[x.name] for x in self.choose]

        right = [place(point) for point in key["points"]]
        given = [place(point) for point in a["points"]]
        found = [any(np.allclose(x, y, rtol=1e-5, atol=1e-8) for y in right) for x in given]
        return len(given) < len(right) and all(found)


def swapped_verdict(p: Values | None, a: Values) -> dict[str, str]:
    return {"verdict": _OPPOSITE.get(a["verdict"], a["verdict"])}
