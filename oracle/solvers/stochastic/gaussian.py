"""Exact expectations of functions of a standard normal Z, by completing the square.

Every term p(z) exp(a z^2 + b z + c), times the normal density, is a multiple of p(z) times the
density of another normal law, with variance v = 1 / (1 - 2a) and mean m = b v. What remains is
the partial moments M_k = E[U^k; l < U < h] of a standard normal U, which integration by parts
gives as M_k = (k - 1) M_(k-2) + l^(k-1) n(l) - h^(k-1) n(h).
"""

from collections import defaultdict
from collections.abc import Sequence

import sympy
from sympy import Add, Dummy, Expr, Matrix, Mul, S, Symbol, exp, oo, pi, sqrt
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from oracle.errors import SolverError


class erfc(sympy.erfc):
    """SymPy's erfc, less its rewriting of erfc(-x) as 2 - erfc(x), which cancels a thin tail.

    It keeps the name, by which printers and `lambdify` know it.
    """

    @classmethod
    def eval(cls, argument: Expr) -> Expr | None:
        return super().eval(argument) if argument.is_zero or argument in (oo, -oo) else None

    def _eval_expand_func(self, **hints: bool) -> Expr:
        return self


def normal_cdf(x: Expr) -> Expr:
    """Return P(Z < x), in a form that keeps its digits however far x is below zero.

    Args:
        x: A number or a formula.

    >>> normal_cdf(-30).evalf(6)
    4.90671e-198
    """
    return erfc(-S(x) / sqrt(2)) / 2


def normal_pdf(x: Expr) -> Expr:
    """Return the standard normal density.

    Args:
        x: A number or a formula.

    >>> normal_pdf(0)
    sqrt(2)/(2*sqrt(pi))
    """
    return exp(-(S(x) ** 2) / 2) / sqrt(2 * pi)


def gaussian_expectation(integrand: Expr, z: Symbol, lower: Expr = -oo, upper: Expr = oo) -> Expr:
    """Return E[integrand; lower < z < upper] exactly, for a standard normal z.

    Call it once for each of several independent normals.

    Args:
        integrand: A sum of polynomials in z times exponentials, sines or cosines of linear forms.
            An exponent may also be quadratic.
        z: The symbol of the standard normal variable.
        lower, upper: The ends of the event.

    >>> z, s = sympy.symbols("z s", real=True)
    >>> gaussian_expectation(z**4 + exp(s * z), z)
    exp(s**2/2) + 3
    >>> gaussian_expectation(z, z, lower=0)
    sqrt(2)/(2*sqrt(pi))
    """
    terms = _terms(_without_waves(S(integrand), [z]), z)
    total = Add(
        *(
            weight * _term_expectation(power, a, b, S(lower), S(upper))
            for (power, a, b), weight in terms.items()
        )
    )
    return _tidied(total)


def joint_expectation(
    integrand: Expr, normals: Sequence[Symbol], means: Matrix, covariance: Matrix
) -> Expr:
    """E[integrand] for jointly normal variables, whose covariance matrix may be singular.

    E[x^k exp(b x)] is the k-th derivative at b of the moment generating function.
    """
    theta = Matrix(len(normals), 1, [Dummy() for _ in normals])

    def expectation(expression: Expr, index: int, factor: Expr, exponent: Expr) -> Expr:
        """The derivative so far is factor * exp(exponent): polynomials differentiate quickly."""
        if index == len(normals):
            return expression * factor * exp(exponent)
        total, x, factors = S.Zero, theta[index], [factor]
        for (power, a, b), weight in _terms(expression, normals[index]).items():
            if a != 0 or b.has(*normals):
                raise SolverError(f"No exact expectation is known for {integrand}.")
            while len(factors) <= power:
                factors.append(factors[-1].diff(x) + factors[-1] * exponent.diff(x))
            at_b = (part.xreplace({x: b}) for part in (factors[power], exponent))
            total += expectation(weight, index + 1, *at_b)
        return total

    exponent = (theta.T * (means + covariance * theta / 2))[0]
    return _tidied(expectation(_without_waves(integrand, normals), 0, S.One, exponent))


def _without_waves(expression: Expr, normals: Sequence[Symbol]) -> Expr:
    waves = expression.atoms(sympy.sin, sympy.cos, HyperbolicFunction)
    return expression.xreplace({wave: wave.rewrite(exp) for wave in waves if wave.has(*normals)})


def _tidied(total: Expr) -> Expr:
    # Exponents are multiplied out so that drift and convexity cancel exactly, not in floats.
    total = sympy.powsimp(total, combine="exp").replace(exp, _cancelled_exp)
    return sympy.expand_complex(total).expand() if total.has(sympy.I) else total


def _cancelled_exp(exponent: Expr) -> Expr:
    return exp(min(exponent, sympy.expand_mul(exponent), key=sympy.count_ops))


_Terms = dict[tuple[int, Expr, Expr], Expr]


def _terms(expression: Expr, z: Symbol) -> _Terms:
    """The weight of each z^k exp(a z^2 + b z) in the expression, under the key (k, a, b).

    Unlike `expand`, this leaves whatever is free of z as it was written.
    """
    if not expression.has(z):
        return {(0, S.Zero, S.Zero): expression}
    if expression == z:
        return {(1, S.Zero, S.Zero): S.One}
    if expression.is_Add:
        total: _Terms = defaultdict(lambda: S.Zero)
        for part in expression.args:
            for key, weight in _terms(part, z).items():
                total[key] += weight
        return total
    if expression.is_Mul:
        return _product([_terms(factor, z) for factor in expression.args])
    base, power = expression.as_base_exp()
    if not base.has(z) and power.is_polynomial(z) and sympy.degree(power, z) <= 2:
        exponent = power * sympy.log(base)
        slope = exponent.diff(z)
        key = (0, slope.diff(z) / 2, slope.subs(z, 0))
        return {key: exp(exponent.subs(z, 0))}
    if power.is_Integer and power > 1:
        return _product([_terms(base, z)] * int(power))
    if power != 1 and not power.has(z) and len(inner := _terms(base, z)) == 1:
        [((k, a, b), weight)] = inner.items()
        if k == 0:
            return {(0, a * power, b * power): _raised(weight, power)}
    raise SolverError(
        f"No exact Gaussian expectation is known for {expression}: it is not a polynomial in "
        f"{z} times the exponential of a quadratic."
    )


def _raised(weight: Expr, power: Expr) -> Expr:
    """weight ** power, with the power taken into the exponentials, whose exponents are real."""
    exponentials = [factor for factor in Mul.make_args(weight) if isinstance(factor, exp)]
    rest = weight / Mul(*exponentials)
    return rest**power * exp(power * Add(*(factor.exp for factor in exponentials)))


def _product(factors: list[_Terms]) -> _Terms:
    product = factors[0]
    for factor in factors[1:]:
        previous, product = product, defaultdict(lambda: S.Zero)
        for (j, a, b), left in previous.items():
            for (k, c, d), right in factor.items():
                product[j + k, a + c, b + d] += left * right
    return product


def _term_expectation(power: int, a: Expr, b: Expr, lower: Expr, upper: Expr) -> Expr:
    precision = 1 - 2 * a
    if precision.is_nonpositive:
        raise SolverError(f"The expectation diverges: exp({a} z^2) outgrows the normal density.")
    mean, deviation = b / precision, 1 / sqrt(precision)
    low, high = (end if end in (oo, -oo) else (end - mean) / deviation for end in (lower, upper))
    moments = _partial_moments(power, low, high)
    shifted = Add(
        *(
            sympy.binomial(power, k) * mean ** (power - k) * deviation**k * moment
            for k, moment in enumerate(moments)
        )
    )
    return deviation * exp(b * mean / 2) * shifted


def _partial_moments(order: int, low: Expr, high: Expr) -> list[Expr]:
    def edge(k: int, end: Expr) -> Expr:
        return S.Zero if end in (oo, -oo) else end**k * normal_pdf(end)

    moments = [normal_cdf(-low) if high == oo else normal_cdf(high) - normal_cdf(low)]
    for k in range(1, order + 1):
        inner = (k - 1) * moments[k - 2] if k > 1 else 0
        moments.append(inner + edge(k - 1, low) - edge(k - 1, high))
    return moments
