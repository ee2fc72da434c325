"""Exact answers to questions about Brownian motion and the processes that it drives.

Each process is written in terms of Wiener integrals G = int_0^t g(u) dW, of which W(t) is one:
by an integrating factor if it or its logarithm has a linear equation, and by Itô's formula if it
integrates a function of W. Such integrals are jointly normal, with Cov(G, H) = int g h du up to
the earlier date, so conditioning is a regression and a moment is a Gaussian expectation.
"""

from collections.abc import Iterable, Mapping

import sympy
from sympy import Dummy, Expr, Matrix, S, Symbol, exp, log
from sympy.core.relational import Relational

from oracle.errors import SolverError
from oracle.solvers.stochastic.gaussian import joint_expectation, normal_cdf, normal_pdf
from oracle.solvers.stochastic.ito import ito_formula
from oracle.solvers.stochastic.polynomial import exact_mean, polynomial_in_one
from oracle.solvers.stochastic.processes import (
    CLOCK,
    STATE,
    Coefficient,
    Covariance,
    Drift,
    Probability,
    ProcessValue,
    Question,
    TimeIntegral,
    Value,
    W,
    random_values,
)

Observations = Mapping[Expr, Expr]
_FARTHEST = 20


class _NotGaussian(SolverError):
    """A process is no function of finitely many Wiener integrals."""


def exact_answer(expression: Expr, order: Iterable[Relational] = ()) -> Expr:
    """Return a formula with every question in it answered exactly.

    Args:
        expression: A formula in `Mean`, `Variance` and the other questions.
        order: Inequalities between the dates.

    What has no closed form is left as an `Integral`.

    >>> from oracle.solvers.stochastic import Mean
    >>> s, t = sympy.symbols("s t", positive=True)
    >>> exact_answer(Covariance(W(s), W(t)))
    Min(s, t)
    >>> exact_answer(Mean(W(t) ** 3, given={W(s): 1}), [s < t])
    -3*s + 3*t + 1
    """
    law = _GaussianLaw(order)
    answer = S(expression).replace(lambda part: isinstance(part, Question), law.answer)
    return answer if isinstance(expression, Question) else sympy.powsimp(sympy.factor_terms(answer))


class _GaussianLaw:
    def __init__(self, order: Iterable[Relational]) -> None:
        self._normals: dict[tuple[Expr, Expr], Symbol] = {}
        self._gaps: dict[Symbol, Expr] = {}
        for relation in order:
            if hasattr(relation, "gts"):
                earlier, later = relation.lts.xreplace(self._gaps), relation.gts
                if later.is_Symbol and later not in self._gaps and not earlier.has(later):
                    gap = {later: earlier + Dummy(nonnegative=True)}
                    self._gaps = {x: y.xreplace(gap) for x, y in self._gaps.items()} | gap

    def answer(self, question: Question) -> Expr:
        first, last, given = question.subjects[0], question.subjects[-1], question.given
        if isinstance(question, Coefficient):
            f, values, dynamics = question.dynamics()
            drift, diffusion = ito_formula(f, question.date, dynamics)
            coefficient = _collected(drift if isinstance(question, Drift) else diffusion)
            return self._value(coefficient.xreplace(values), given)
        if isinstance(question, Probability):
            return self._probability(question, given)
        if isinstance(question, Covariance):
            return self._covariance(first, last, given)
        return (self._value if isinstance(question, Value) else self._mean)(first, given)

    def _value(self, subject: Expr, given: Observations) -> Expr:
        subject = subject.xreplace(given)
        for value in random_values(subject):
            if self._covariance(value, value, given) != 0:
                raise SolverError(f"{value} is still random, given {dict(given)}.")
        return self._mean(subject, given)

    def _covariance(self, x: Expr, y: Expr, given: Observations) -> Expr:
        means = {z: self._mean(z, given) for z in dict.fromkeys([x * y, x, y])}
        return _collected(means[x * y] - means[x] * means[y])

    def _mean(self, subject: Expr, given: Observations) -> Expr:
        if not random_values(subject):
            return subject
        if value := polynomial_in_one(subject, given):
            since, start = next(((x.date, y) for x, y in given.items()), (S.Zero, value.start))
            if self._earlier(since, value.date) == since:
                return _collected(exact_mean(subject, value, since, start, _accumulated))
        try:
            explicit = self._explicit(subject)
        except _NotGaussian:
            if not given and (mean := self._mean_under_integrals(subject)) is not None:
                return mean
            if given or not _polynomial_in_integrals(subject):
                raise
            return self._mean_by_drift(subject)
        law = self._law(explicit, given)
        try:
            return _collected(joint_expectation(explicit, *law))
        except SolverError:
            return _as_integral(subject, explicit, *law)

    def _mean_under_integrals(self, subject: Expr) -> Expr | None:
        """By Fubini, the mean of a subject that is linear in integrals over time."""
        slots, date = {x: Dummy() for x in random_values(subject)}, Dummy(positive=True)
        form = subject.xreplace(slots)
        if any(
            not isinstance(x, TimeIntegral) or form.diff(y).has(*slots.values())
            for x, y in slots.items()
        ):
            return None
        rates = {x: self._mean(x.coefficients(date)[0], {}).xreplace({date: CLOCK}) for x in slots}
        return subject.xreplace({x: _accumulated(rate, x.date) for x, rate in rates.items()})

    def _mean_by_drift(self, subject: Expr) -> Expr:
        """E f(t) = f(0) + int E[drift] du, which for a squared integral is Itô's isometry."""
        values, date = random_values(subject), Dummy(positive=True)
        moved = {x: W(date) if isinstance(x, W) else x.at(date) for x in values}
        f, states, dynamics = Drift(subject.xreplace(moved)).dynamics()
        drift = sympy.expand_mul(ito_formula(f, date, dynamics).drift.xreplace(states))
        if drift.has(ProcessValue) and _degree(drift) >= _degree(subject):
            raise _NotGaussian(f"No exact mean is known for {subject}.")
        start = subject.xreplace({x: S.Zero if isinstance(x, W) else x.start for x in values})
        return start + _accumulated(self._mean(drift, {}).xreplace({date: CLOCK}), values[0].date)

    def _probability(self, question: Probability, given: Observations) -> Expr:
        if not question.is_one_sided:
            return self._mean(question.indicator, given)
        gap = self._linear_gap(*question.sides)
        normals, means, covariance = self._law(gap, given)
        weights = Matrix([gap.diff(normal) for normal in normals])
        mean = gap.xreplace(dict(zip(normals, means, strict=True)))
        return normal_cdf(mean / sympy.sqrt(_collected((weights.T * covariance * weights)[0])))

    def _linear_gap(self, smaller: Expr, larger: Expr) -> Expr:
        """A linear form in the normals that has the sign of `larger - smaller`."""
        sides = [self._explicit(smaller), self._explicit(larger)]
        candidates = [sides[1] - sides[0]]
        if all(side.is_positive for side in sides):
            candidates.append(sympy.expand_log(log(sides[1]) - log(sides[0]), force=True))
        normals = list(self._normals.values())
        for gap in candidates:
            if not any(gap.diff(normal).has(*normals) for normal in normals):
                return gap
        raise SolverError(
            f"Cannot compare {smaller} with {larger}: their difference is not normal, and they "
            "are not both known to be positive with a lognormal ratio."
        )

    def _law(self, subject: Expr, given: Observations) -> tuple[list[Symbol], Matrix, Matrix]:
        """The normals in the subject, with their conditional means and covariances."""
        gaps = [self._linear_gap(seen, value) for value, seen in given.items()]
        used = {key: x for key, x in self._normals.items() if sympy.Tuple(subject, *gaps).has(x)}
        normals, size = list(used.values()), len(used)
        means = sympy.zeros(size, 1)
        covariance = Matrix(
            size,
            size,
            [_accumulated(g * h, self._earlier(s, t)) for g, s in used for h, t in used],
        )
        for gap in gaps:
            weights = Matrix([gap.diff(normal) for normal in normals])
            shared = covariance * weights
            variance = _collected(weights.dot(shared))
            if variance == 0:
                raise SolverError(f"One of the observations {dict(given)} is fixed by the others.")
            slopes = (shared / variance).applyfunc(_collected)
            means -= slopes * gap.xreplace(dict(zip(normals, means, strict=True)))
            means = means.applyfunc(sympy.expand_mul)
            covariance = (covariance - slopes * shared.T).applyfunc(_collected)
        return normals, means, covariance

    def _earlier(self, s: Expr, t: Expr) -> Expr:
        lead = sympy.factor((t - s).xreplace(self._gaps))
        return s if lead.is_nonnegative else t if lead.is_nonpositive else sympy.Min(s, t)

    def _wiener(self, kernel: Expr, date: Expr) -> Expr:
        if kernel == 0:
            return S.Zero
        constant, kernel = sympy.expand_power_exp(kernel).as_independent(CLOCK, as_Add=False)
        return constant * self._normals.setdefault((kernel, date), Dummy("G", real=True))

    def _explicit(self, subject: Expr) -> Expr:
        solved = {value: self._solved(value) for value in random_values(subject)}
        return sympy.expand_log(subject.xreplace(solved))

    def _solved(self, value: Expr) -> Expr:
        if isinstance(value, W):
            return self._wiener(S.One, value.date)
        drift, diffusion = value.coefficients()
        if not diffusion.has(STATE) and not random_values(drift.diff(STATE)):
            return self._linear(drift, diffusion, value.start, value.date, value)
        logged = ito_formula(log(STATE), CLOCK, {STATE: (drift, diffusion)})
        drift, diffusion = (sympy.expand(c.xreplace({STATE: exp(STATE)})) for c in logged)
        start = log(value.start)
        return value.start * exp(self._linear(drift, diffusion, start, value.date, value) - start)

    def _linear(self, drift: Expr, diffusion: Expr, start: Expr, date: Expr, value: Expr) -> Expr:
        """Solve dX = (rate X + forcing) dt + diffusion dW."""
        w = Dummy(real=True)
        drift, diffusion = (c.xreplace({W(CLOCK): w}) for c in (drift, diffusion))
        rate, forcing = drift.diff(STATE), drift.subs(STATE, 0)
        refusal = _NotGaussian(
            f"No exact law is known for {value}: neither it nor its logarithm has a linear "
            "equation with noise of known size. A process inside another must enter it as a normal "
            "variable does, such as a Vasicek rate or the logarithm of a lognormal share."
        )
        if rate.has(STATE, w, ProcessValue) or diffusion.has(STATE):
            raise refusal
        growth = exp(_accumulated(rate, CLOCK))
        forcing, diffusion, known = forcing / growth, diffusion / growth, S.Zero
        forcing, inherited = self._without_inputs(forcing, date, refusal)
        if diffusion.has(w):
            # Itô's formula for an antiderivative F(t, W) trades the dW term for a dt term.
            primitive = sympy.integrate(diffusion, w, conds="none")
            forcing -= ito_formula(primitive, CLOCK, {w: (0, 1)}).drift
            known = primitive.xreplace({CLOCK: date, w: self._wiener(S.One, date)})
            known -= primitive.subs({CLOCK: 0, w: 0})
            diffusion = S.Zero
        loading = sympy.expand(forcing.diff(w))
        if loading.has(w):
            raise refusal
        # By parts, int_0^t c(u) W(u) du is the Wiener integral of int_u^t c.
        kernel = inherited + diffusion + _accumulated(loading, date) - _accumulated(loading, CLOCK)
        known += _accumulated(forcing.subs(w, 0), date)
        return growth.xreplace({CLOCK: date}) * (start + known + self._wiener(kernel, date))

    def _without_inputs(self, forcing: Expr, date: Expr, refusal: Exception) -> tuple[Expr, Expr]:
        """Split off the noise that other processes bring, as the kernel of its time integral.

        By Fubini, int_0^t c(v) int_0^v g(u) dW(u) dv has the kernel int_u^t c(v) g(u) dv.
        """
        if not forcing.has(ProcessValue):
            return forcing, S.Zero
        u, v = Dummy(positive=True), Dummy(positive=True)
        forcing, kernel = self._explicit(forcing.xreplace({CLOCK: v})), S.Zero
        normals = {x: g for (g, end), x in self._normals.items() if end == v}
        for normal, g in normals.items():
            loading = sympy.expand(forcing.diff(normal))
            if loading.atoms(Dummy) - {v}:  # it is random itself
                raise refusal
            weight = (loading * g).xreplace({CLOCK: u, v: CLOCK})
            kernel += _accumulated(weight, date) - _accumulated(weight, u)
        mean = forcing.xreplace(dict.fromkeys(normals, S.Zero) | {v: CLOCK})
        return mean, kernel.xreplace({u: CLOCK})


def _as_integral(
    subject: Expr, explicit: Expr, normals: list[Symbol], means: Matrix, covariance: Matrix
) -> Expr:
    """The mean as an unevaluated integral, over the one normal variable that is not yet known."""
    free = [i for i, x in enumerate(normals) if explicit.has(x) and covariance[i, i] != 0]
    if len(free) != 1:
        raise SolverError(
            f"No exact mean is known for {subject}, and only a function of one normal variable is "
            "integrated numerically. Give the earlier values with given=, or use one date."
        )
    z, [i] = Dummy("z", real=True), free
    values = dict(zip(normals, means, strict=True))
    values[normals[i]] += sympy.sqrt(covariance[i, i]) * z
    return sympy.Integral(explicit.xreplace(values) * normal_pdf(z), (z, -_FARTHEST, _FARTHEST))


def _degree(subject: Expr) -> int:
    integrals = {x: Dummy() for x in random_values(subject) if isinstance(x, ProcessValue)}
    return int(sympy.Poly(subject.xreplace(integrals), *integrals.values()).total_degree())


def _polynomial_in_integrals(subject: Expr) -> bool:
    values = random_values(subject)
    integrals = {x: Dummy() for x in values if isinstance(x, ProcessValue)}
    return (
        len({value.date for value in values}) == 1
        and not any(c.has(STATE, ProcessValue) for x in integrals for c in x.coefficients())
        and bool(subject.xreplace(integrals).is_polynomial(*integrals.values()))
    )


def _accumulated(rate: Expr, date: Expr) -> Expr:
    """The integral of a function of `CLOCK` from 0 to the date, for generic coefficients."""
    if not rate.has(CLOCK):
        return rate * date
    end = Dummy(positive=True)
    integral = sympy.integrate(sympy.powsimp(sympy.expand(rate)), (CLOCK, 0, end), conds="none")
    if integral.has(sympy.Integral):
        return sympy.Integral(rate.xreplace({CLOCK: end}), (end, 0, date))
    return integral.xreplace({end: date})


def _collected(expression: Expr) -> Expr:
    """The expression with like terms cancelled and common factors taken out."""
    if expression.has(sympy.Integral):
        return expression
    expanded = sympy.expand(expression, log=False)
    if not expanded.has(exp):
        return min(sympy.factor(expanded), expanded, key=sympy.count_ops)
    return sympy.powsimp(sympy.factor_terms(expanded), combine="exp")
