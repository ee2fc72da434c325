"""Questions about Brownian motion and the processes that it drives."""

import cmath
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, evaluate
from oracle.case.evaluation import evaluation
from oracle.case.formulas import to_numbers
from oracle.errors import SolverError
from oracle.families.questions import Questions
from oracle.kernel.quadrature import integrated
from oracle.printing import inline
from oracle.solvers.stochastic.exact_law import exact_answer
from oracle.solvers.stochastic.path_quadrature import numerical_answers
from oracle.solvers.stochastic.processes import (
    Coefficient,
    Covariance,
    Drift,
    Mean,
    Probability,
    ProcessValue,
    Question,
    TimeIntegral,
    Value,
    Variance,
    random_values,
)


@dataclass(kw_only=True, eq=False, repr=False)
class ItoCalculus(Questions):
    """Moments, probabilities and differentials of Itô processes.

    Each output is a formula in `Mean`, `Variance`, `Covariance`, `Probability`, `Value`, `Drift`
    and `Diffusion`, asked of `W(t)` or of an `ItoProcess`. A question may hold
    `Integral(r(u), (u, 0, T))`, and a drift may hold another process. `requires={s < t: ...}` puts
    the dates in order.

    Any process has a `Drift` and a `Diffusion`. Moments and probabilities need it, or its
    logarithm, to have a linear equation, or need it to be an integral of a function of W. Powers of
    a CIR process have moments too.

    Args:
        numeric_route: A function of `p` that finds some of the outputs numerically, in place of
            quadrature over paths.

    >>> import oracle
    >>> from oracle.case import Output, positive
    >>> from oracle.solvers.stochastic import Mean, W
    >>> t = positive("t", 2, draw=(1, 4))
    >>> asked = {"moment": Output("the fourth moment", Mean(W(t) ** 4))}
    >>> oracle.formula(ItoCalculus("own.moment", statement="", outputs=asked)).moment
    3*t**2
    """

    numeric_route: Callable[[Values], Mapping[str, Any]] | None = None

    symbolic_method = "Itô's formula solves each equation, and Gaussian moments are found exactly."
    numeric_method = "The equations are integrated along smooth paths, and averaged by quadrature."
    question_types = (Question,)

    def derive(self) -> Derivation:
        answers = {name: self._answer(question) for name, question in self.questions.items()}
        processes = sp.Tuple(*self.questions.values()).atoms(ProcessValue)
        processes = {x for x in processes if not isinstance(x, TimeIntegral)}
        equations = {str(x.args[0]): _equation(x) for x in sorted(processes, key=str)}
        steps = [
            Step(f"The process {inline(sp.Symbol(name))} follows", law)
            for name, law in equations.items()
        ]
        steps += [self.answer_step(name, answer) for name, answer in answers.items()]
        self._left = {name: x for name, x in answers.items() if x.has(sp.Integral)}
        if self._left:
            self.closed_form = False
            self.symbolic_method += " What has no closed form is left to Gauss-Kronrod quadrature."
        return Derivation({k: x for k, x in answers.items() if k not in self._left}, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        # The general formulas divide by rates, such as a speed of reversion, that may be zero.
        zeros = {x: sp.S.Zero for x in self.parameters if p[x] == 0}
        numbers = to_numbers(p)
        answers = {
            name: self._answer(self.questions[name].xreplace(zeros))
            for name, general in evaluate(evaluation(self).derivation.quantities, numbers).items()
            if zeros and cmath.isnan(general)
        }
        left = {name: integrated(x, numbers) for name, x in self._left.items()}
        return {**evaluate(answers, numbers), **left}

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        found = dict(self.numeric_route(p)) if self.numeric_route else {}
        left = {name: question for name, question in self.questions.items() if name not in found}
        return found | numerical_answers(left, {x: p[x] for x in self.parameters})

    def usual_properties(self) -> Sequence[Property]:
        def named(kind: type) -> list[sp.Symbol]:
            asked = self.questions.items()
            return [sp.Symbol(name) for name, question in asked if isinstance(question, kind)]

        signs = [x >= 0 for x in named(Variance)]
        bounds = [bound for x in named(Probability) for bound in (x >= 0, x <= 1)]
        tests = {"A variance is never negative.": signs, "A chance lies between 0 and 1.": bounds}
        return [Property(sentence, test) for sentence, test in tests.items() if test]

    def usual_mistakes(self) -> Sequence[Mistake]:
        return [Mistake(sentence, self._misled(slip)) for sentence, slip in _SLIPS.items()]

    def _answer(self, question: sp.Expr) -> sp.Expr:
        return exact_answer(question, self.requires)

    def _misled(self, slip: Callable[[Question], sp.Expr]) -> Callable[[Values, Values], Any]:
        @cache
        def formulas() -> dict[str, sp.Expr]:
            wrong = {}
            for name, question in self.questions.items():
                changed = question.replace(lambda part: isinstance(part, Question), slip)
                try:
                    if changed != question:
                        wrong[name] = self._answer(changed)
                except SolverError:
                    continue
            return wrong

        return lambda p, a: {
            name: integrated(x, p) if x.has(sp.Integral) else evaluate(x, p)
            for name, x in formulas().items()
        }


def _equation(value: ProcessValue) -> sp.Eq:
    name = str(value.args[0])
    dt, dw, dx = (sp.Symbol(f"d{x}", commutative=False) for x in ("t", "W", name))
    drift, diffusion = value.coefficients(sp.Symbol("t"), sp.Symbol(name))
    return sp.Eq(dx, drift * dt + diffusion * dw, evaluate=False)


def _by_ordinary_calculus(question: Question) -> sp.Expr:
    if isinstance(question, Drift):
        f, values, dynamics = question.dynamics()
        rate = f.diff(question.date) + sum(a * f.diff(x) for x, (a, _) in dynamics.items())
        return Value(sp.expand_mul(rate).xreplace(values), given=question.given)
    if isinstance(question, Coefficient):
        return question

    def uncorrected(value: ProcessValue) -> ProcessValue:
        a, b = value.coefficients()
        a = a.xreplace({x: uncorrected(x) for x in value.inputs()})
        return value.with_coefficients(a + value.ito_correction(), b)

    return question.xreplace({x: uncorrected(x) for x in question.atoms(ProcessValue)})


def _deviation(question: Question) -> sp.Expr:
    return sp.sqrt(question) if isinstance(question, Variance) else question


def _uncentred(question: Question) -> sp.Expr:
    if not isinstance(question, Covariance):
        return question
    return Mean(question.subjects[0] * question.subjects[-1], given=question.given)


def _unconditional(question: Question) -> sp.Expr:
    if isinstance(question, Value | Coefficient):
        return question
    return question.func(*question.subjects)


def _at_the_mean(question: Question) -> sp.Expr:
    if type(question) is not Mean or question.subjects[0].has(Question):
        return question
    [subject] = question.subjects
    return subject.xreplace({x: Mean(x, given=question.given) for x in random_values(subject)})


_SLIPS: dict[str, Callable[[Question], sp.Expr]] = {
    "This is ordinary calculus: Itô's second-order term is missing.": _by_ordinary_calculus,
    "You return a standard deviation where the variance is asked for.": _deviation,
    "Your second moment is not centred: the means are still in it.": _uncentred,
    "Your answer ignores what has been observed.": _unconditional,
    "You take the function of the mean for the mean of the function.": _at_the_mean,
}
