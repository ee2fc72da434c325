"""Numerical answers to questions about processes, by quadrature over Brownian paths.

Between the dates of a question, white noise is a Legendre series with independent standard normal
coefficients z. Along each such smooth path a process follows the ordinary equation
X' = a - b (b_x + b_w / b) / 2 + b W' (Wong and Zakai), which is integrated numerically. The values
in a question depend on z through a few directions only. An observation fixes one of them, and
Gauss-Hermite quadrature covers the rest. No equation is solved in closed form.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import Dummy, Expr, Symbol, Tuple

from oracle.errors import SolverError
from oracle.kernel.differences import complex_step
from oracle.kernel.functions import Library, function_of
from oracle.kernel.precision import digits
from oracle.kernel.quadrature import borders, gauss_rule, normal_rule
from oracle.kernel.roots import edge
from oracle.solvers.stochastic.polynomial import backward_mean, polynomial_in_one
from oracle.solvers.stochastic.processes import (
    CLOCK,
    STATE,
    Coefficient,
    Covariance,
    Drift,
    Mean,
    Probability,
    ProcessValue,
    Question,
    TimeIntegral,
    W,
    outermost,
    random_values,
)
from oracle.solvers.stochastic.random_walk import limit_of_sums

Array = NDArray[np.float64]
Numbers = Mapping[Symbol, Any]

_TERMS = 12
_NODES = {0: 1, 1: 48, 2: 32, 3: 20, 4: 12}
_FARTHEST = 64.0
_POSITION, _DATE = Dummy("w", real=True), Dummy("t", positive=True)


def numerical_answers(expressions: Mapping[str, Expr], numbers: Numbers) -> dict[str, float]:
    """Answer every question in the expressions, with these numbers for their symbols.

    >>> t = Symbol("t", positive=True)
    >>> found = numerical_answers({"cube": Mean(W(t) ** 3, given={W(1): 1})}, {t: 3.0})
    >>> round(found["cube"], 9)
    7.0
    """
    known = dict(numbers)

    def answer_within(expression: Expr) -> None:
        for part in outermost(expression):
            if isinstance(part, Question) and part not in known:
                answer_within(Tuple(*part.args))
                known[part] = _answer(part, known)

    answer_within(Tuple(*expressions.values()))
    return {name: float(_evaluated(sympy.S(x), known)) for name, x in expressions.items()}


def _function(
    expression: Expr, variables: Sequence[Expr], numbers: Numbers, library: Library = "numpy"
) -> Callable[..., Any]:
    compiled = function_of(expression, [*variables, *numbers], library=library)
    constants = tuple(numbers.values())
    return lambda *values: compiled(*values, *constants)


def _evaluated(expression: Expr, numbers: Numbers) -> Any:
    return numbers[expression] if expression in numbers else _function(expression, [], numbers)()


def _answer(question: Question, numbers: Numbers) -> float:
    if isinstance(question, Coefficient):
        return _coefficient(question, numbers)
    if isinstance(question, Probability) and not question.is_one_sided:
        question = Mean(question.indicator, given=question.given)
    first, last = question.subjects[0], question.subjects[-1]
    if not isinstance(question, Probability) and _polynomial(first * last, question.args[-1]):
        mean = partial(_backward, given=question.given, numbers=numbers)
        if isinstance(question, Covariance):
            return mean((first - mean(first)) * (last - mean(last)))
        return mean(first)
    if not question.given and (moments := _walk_moments(question)):
        means = [_mean_on_walks(moment, numbers) for moment in moments]
        return means[0] - means[1] * means[2] if isinstance(question, Covariance) else means[0]
    if type(question) is Mean and not question.given and _is_linear_in_integrals(first):
        found = {x: _mean_over_dates(x, numbers) for x in random_values(first)}
        return float(_function(first, list(found), numbers)(*found.values()))
    paths = _Paths(question, numbers)
    if isinstance(question, Probability):
        smaller, larger = question.sides
        return paths.chance_negative(smaller - larger)
    nodes, weights = paths.rule()
    x, y = paths.evaluate(Tuple(first, last), nodes)
    if isinstance(question, Covariance):
        return float(weights @ ((x - weights @ x) * (y - weights @ y)))
    return float(weights @ x)


@lru_cache(maxsize=1024)
def _polynomial(subject: Expr, given: Tuple) -> bool:
    return polynomial_in_one(subject, dict(given)) is not None


def _backward(subject: Expr, given: Mapping[Expr, Expr], numbers: Numbers) -> float:
    [value] = random_values(subject)
    since, start = next(((x.date, y) for x, y in given.items()), (sympy.S.Zero, value.start))
    payoff = subject.xreplace({value: STATE})
    return backward_mean(
        _function(payoff, [STATE], numbers),
        _function(Tuple(*value.coefficients()), [CLOCK, STATE], numbers),
        int(sympy.degree(payoff, STATE)),
        (float(_evaluated(since, numbers)), float(_evaluated(value.date, numbers))),
        float(_evaluated(start, numbers)),
    )


@lru_cache(maxsize=1024)
def _is_linear_in_integrals(subject: Expr) -> bool:
    slots = {x: Dummy() for x in random_values(subject) if isinstance(x, TimeIntegral)}
    if not slots or random_values(form := subject.xreplace(slots)):
        return False
    polynomial = form.as_poly(*slots.values())
    return polynomial is not None and polynomial.total_degree() == 1


def _mean_over_dates(integral: Expr, numbers: Numbers) -> float:
    """An integral of any function of a process has too many directions, and each date has few."""
    dates, weights = gauss_rule(np.array([0, _evaluated(integral.date, numbers)]), _TERMS)
    rate = Mean(integral.coefficients(_DATE)[0])
    return float(weights @ [_answer(rate, {**numbers, _DATE: date}) for date in dates])


def _coefficient(question: Coefficient, numbers: Numbers) -> float:
    """The mean and the spread of f over one tiny step up and one down, at high precision."""
    f, values, dynamics = _dynamics(question)
    given, date = question.given, question.date
    state = [
        float(_evaluated(given[value], numbers))
        if value in given
        else _answer(Mean(value, given=given), numbers)
        for value in values.values()
    ]
    with digits(80):
        exact = {symbol: mpmath.mpf(float(number)) for symbol, number in numbers.items()}
        now, dt, here = exact.pop(date), mpmath.mpf("1e-40"), list(map(mpmath.mpf, state))
        at = _function(Tuple(f, *dynamics.values()), [date, *values], exact, "mpmath")
        level, *rates = at(now, *here)
        up, down = (
            at(now + dt, *(x + a * dt + b * dw for x, (a, b) in zip(here, rates, strict=True)))[0]
            for dw in (mpmath.sqrt(dt), -mpmath.sqrt(dt))
        )
        if isinstance(question, Drift):
            return float(((up + down) / 2 - level) / dt)
        return float((up - down) / (2 * mpmath.sqrt(dt)))


_dynamics = lru_cache(maxsize=1024)(Coefficient.dynamics)


@lru_cache(maxsize=1024)
def _walk_moments(question: Question) -> list[tuple[ProcessValue, Tuple]]:
    """The polynomials to average, if the question is about one integral of a function of W.

    Such an integral depends on the whole path, and so on too many directions for quadrature.
    """
    values = random_values(Tuple(*question.subjects))
    processes = [value for value in values if isinstance(value, ProcessValue)]
    if isinstance(question, Probability) or len(processes) != 1:
        return []
    [integral], x, y = processes, question.subjects[0], question.subjects[-1]
    coefficients = Tuple(*integral.coefficients())
    if coefficients.has(STATE, ProcessValue) or not coefficients.has(W):
        return []
    if len({v.date for v in values}) > 1:
        return []
    slots = {integral: STATE, W(integral.date): _POSITION}
    subjects = [x * y, x, y] if isinstance(question, Covariance) else [x]
    moments = [subject.xreplace(slots) for subject in subjects]
    if not all(moment.is_polynomial(STATE) for moment in moments):
        return []
    return [(integral, Tuple(*sympy.Poly(m, STATE).all_coeffs()[::-1])) for m in moments]


def _mean_on_walks(moment: tuple[ProcessValue, Tuple], numbers: Numbers) -> float:
    integral, weights = moment
    return limit_of_sums(
        _function(weights, [_POSITION], numbers),
        _function(Tuple(*integral.coefficients()), [CLOCK, W(CLOCK)], numbers),
        float(_evaluated(integral.start, numbers)),
        float(_evaluated(integral.date, numbers)),
    )


@lru_cache(maxsize=1024)
def _smooth_path_system(value: ProcessValue) -> tuple[list[Symbol], Tuple, Tuple]:
    """The states, starts and coefficients of a process, and then of those that feed it."""
    states = {x: Dummy(real=True) for x in [value.at(CLOCK), *value.inputs()]}
    rows = []
    for x, state in states.items():
        a, b = x.coefficients()
        row = Tuple(a - x.ito_correction(), b)
        rows.append(row.xreplace({**states, STATE: state, W(CLOCK): _POSITION}))
    return list(states.values()), Tuple(*(x.start for x in states)), Tuple(*rows)


_borders = lru_cache(maxsize=1024)(borders)


@lru_cache(maxsize=1024)
def _is_rough(subjects: Tuple) -> bool:
    """Whether kinks, or poles near the real line, would spoil Hermite's rule."""
    slots = {x: Dummy() for x in random_values(subjects)}
    form = subjects.xreplace(slots)
    parts = [
        *form.atoms(sympy.log),
        *(x for x in form.atoms(sympy.Pow) if not x.exp.is_positive or not x.exp.is_integer),
    ]
    sums = [x.args[0] for x in parts if x.args[0].is_Add]
    return any(
        x.has(*slots.values())
        for x in (*borders(form), *sums, *form.atoms(sympy.tanh, sympy.atan, sympy.erf))
    )


class _Paths:
    """The smooth Brownian paths that agree with a question's observations."""

    def __init__(self, question: Question, numbers: Numbers) -> None:
        self._numbers = numbers
        values = random_values(Tuple(*question.args))
        self._dates = {x: float(_evaluated(x.date, numbers)) for x in values}
        self._knots = np.unique([0.0, *self._dates.values()])
        self._terms = _TERMS if Tuple(*values).has(ProcessValue) else 1
        self._centre = np.zeros(self._terms * (len(self._knots) - 1))
        self._fixed = np.zeros((len(self._centre), 0))
        self._subjects = Tuple(*question.subjects)
        self._asked = random_values(Tuple(*question.subjects))
        for value, seen in question.given.items():
            direction, distance = self._crossing(value - seen)
            if abs(distance) >= _FARTHEST:
                raise SolverError(f"No path comes near the observation {value} = {seen}.")
            self._centre = self._centre + distance * direction
            self._fixed = np.column_stack([self._fixed, direction])

    def rule(self) -> tuple[Array, Array]:
        """Paths, one in each column, and their weights."""
        dates = [W(x.date) for x in self._asked if isinstance(x, ProcessValue) and x.has(W)]
        self._dates |= {w: float(_evaluated(w.date, self._numbers)) for w in dates}
        directions = self._free_directions(Tuple(*self._asked, *dates))
        rank = directions.shape[1]
        if rank not in _NODES:
            raise SolverError(f"The question has {rank} random dimensions: too many to integrate.")
        points, weights = _hermite_rule(rank)
        if rank == 1 and _is_rough(self._subjects):
            points, weights = self._panels(directions)
        return self._centre[:, None] + directions @ points, weights

    def _panels(self, direction: Array) -> tuple[Array, Array]:
        """A Gauss-Legendre rule along one direction, on panels that end at each kink or jump."""
        cuts = np.arange(-14, 14.1, 0.25)
        for gap in filter(random_values, _borders(self._subjects)):

            def signs(z: Array, gap: Expr = gap) -> Any:
                return self.evaluate(Tuple(gap), self._centre[:, None] + direction * z)[0] > 0

            scan = np.linspace(-14, 14, 1401)
            if len(at := np.flatnonzero(np.diff(sides := signs(scan)))):
                low, high = np.where(sides[at], scan[[at, at + 1]], scan[[at + 1, at]])
                cuts = np.union1d(cuts, edge(signs, low, high, 36)[0])
        z, weights = normal_rule(cuts, 8)
        return z[None], weights

    def chance_negative(self, gap: Expr) -> float:
        return float(mpmath.ncdf(self._crossing(gap)[1]))

    def evaluate(self, expressions: Tuple, paths: Array) -> NDArray[Any]:
        values = random_values(expressions)
        results = _function(expressions, values, self._numbers)(
            *(self._follow(value, paths) for value in values)
        )
        return np.array([np.broadcast_to(result, paths.shape[1]) for result in results])

    def _slopes(self, expressions: Tuple) -> Array:
        """Unit gradients in the paths' coefficients, less their observed parts."""
        slopes = complex_step(lambda paths: self.evaluate(expressions, paths), self._centre).T
        slopes /= np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
        return slopes - self._fixed @ (self._fixed.T @ slopes)

    def _free_directions(self, expressions: Tuple) -> Array:
        if not expressions or not len(self._centre):
            return np.zeros((len(self._centre), 0))
        vectors, sizes, _ = np.linalg.svd(self._slopes(expressions), full_matrices=False)
        return vectors[:, sizes > 1e-7]

    def _crossing(self, gap: Expr) -> tuple[Array, float]:
        """The direction in which the gap grows, and how far along it the gap is zero."""
        from scipy.optimize import brentq

        slope = self._slopes(Tuple(gap))[:, 0]
        if np.linalg.norm(slope) < 1e-7:
            raise SolverError(f"{gap} is not random, given what is observed.")
        direction = slope / np.linalg.norm(slope)

        @lru_cache
        def level(distance: float) -> float:
            path = self._centre + distance * direction
            return float(self.evaluate(Tuple(gap), path[:, None])[0, 0])

        near, far = 0.0, -np.copysign(1.0, level(0.0))
        while level(near) * level(far) > 0:
            if abs(far) >= _FARTHEST:
                return direction, far
            near, far = far, 2 * far
        return direction, brentq(level, near, far, xtol=1e-13)

    def _follow(self, value: Expr, paths: Array) -> NDArray[Any]:
        knots = self._knots[: np.searchsorted(self._knots, self._dates[value]) + 1]
        noise = paths.reshape(len(self._knots) - 1, self._terms, paths.shape[1])[: len(knots) - 1]
        if isinstance(value, W):
            return np.asarray(np.sqrt(np.diff(knots)) @ noise[:, 0])
        used = (x for x in self._numbers.items() if value.has(x[0]))
        return _end_of(value, tuple(used), tuple(knots), noise.tobytes(), noise.shape, noise.dtype)


@lru_cache(maxsize=16)
def _end_of(
    value: Expr, used: tuple[Any, ...], knots: tuple[float, ...], raw: bytes, shape: Any, dtype: Any
) -> NDArray[Any]:
    """Return a process's value on each path. A mean and a variance, say, follow the same paths."""
    numbers, noise = dict(used), np.frombuffer(raw, dtype).reshape(shape)
    states, starts, rows = _smooth_path_system(value)
    rates = _function(rows, [CLOCK, *states, _POSITION], numbers)
    position = np.zeros(shape[-1], dtype)
    state = np.array([position + _evaluated(start, numbers) for start in starts])
    for begin, span, series in zip(knots, np.diff(knots), noise, strict=False):
        state = _along_smooth_paths(rates, state, position, series, begin, span)
        position = position + np.sqrt(span) * series[0]
    return np.asarray(state[0])


def _along_smooth_paths(
    rates: Callable[..., Any],
    state: Array,
    position: Array,
    series: Array,
    begin: float,
    span: float,
) -> Array:
    """Integrate X' = a + b W' over one span, on which W' is an orthonormal Legendre series."""
    from scipy.integrate import solve_ivp

    orders = np.arange(_TERMS)
    noise = np.sqrt(span * (2 * orders + 1))[:, None] * series
    climb = np.polynomial.legendre.legint(noise, lbnd=-1, scl=0.5)

    def speed(fraction: float, x: Array) -> Array:
        basis = _legendre(fraction)
        rows = rates(begin + span * fraction, *x.reshape(state.shape), position + basis @ climb)
        push = basis[:-1] @ noise
        return np.concatenate([span * a + b * push for a, b in rows])

    # The error control cannot see a complex step, so those runs take short steps throughout.
    longest = 1 / 32 if np.iscomplexobj(series) else 1
    run = solve_ivp(
        speed, (0, 1), state.ravel(), "DOP853", rtol=1e-12, atol=1e-14, max_step=longest
    )
    if not run.success:
        raise SolverError(f"A process cannot be followed along a path: {run.message}")
    return run.y[:, -1].reshape(state.shape)


@lru_cache(maxsize=1024)
def _legendre(fraction: float) -> Array:
    from scipy.special import eval_sh_legendre

    return np.asarray(eval_sh_legendre(np.arange(_TERMS + 1), fraction))


@lru_cache
def _hermite_rule(rank: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES[rank])
    grid = np.indices([len(nodes)] * rank).reshape(rank, len(nodes) ** rank)
    return nodes[grid], np.prod(weights[grid] / weights.sum(), axis=0)
