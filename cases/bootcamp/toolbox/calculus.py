"""Rules of differentiation and integration, and series (§A.1–A.3, §A.7)."""

import numpy as np
from sympy import Derivative, Eq, Expr, ImmutableMatrix, Integral, Sum, exp, factorial, log

from oracle.case import (
    Array,
    Flag,
    Mistake,
    Output,
    Property,
    close,
    integer,
    positive,
    real,
    unknowns,
)
from oracle.families import Calculus
from oracle_cases.sources import BOOTCAMP

n, c = real("n", 2.3, draw=(-2, 3)), real("c", 0.7, draw=(-3, 3))
x = positive("x", 1.6, draw=(1.2, 2.5), why="it has no logarithm")
f, g = x**n, log(x)
scaled, total, product, quotient = unknowns("d_scaled d_sum d_product d_quotient")
chain, exp_f = unknowns("d_chain d_exp_f")

differentiation_rules = Calculus(
    "bootcamp.differentiation-rules",
    source=BOOTCAMP["A"].at("§A.1"),
    statement=r"""
        Let $f(x) = x^n$ and $g(x) = \ln x$. Find the derivatives, at $x$, of $cf$, $f + g$, $fg$,
        $f/g$, $f(g(x))$, $e^{f}$, $e^x$ and $1/x$.""",
    parameters=[n, c, x],
    requires={
        (lambda p: (p.x > 1) | (p.x < 1) & (p.n % 1 == 0)): (
            "f/g and f(g) need ln x > 0, or ln x < 0 and a whole n"
        )
    },
    also_at=[{x: 0.5, n: 3}],
    outputs={
        scaled: Output("(c f)′", Derivative(c * f, x)),
        total: Output("(f + g)′", Derivative(f + g, x)),
        product: Output("(f g)′", Derivative(f * g, x)),
        quotient: Output("(f / g)′", Derivative(f / g, x)),
        chain: Output("the derivative of f(g(x))", Derivative(g**n, x)),
        exp_f: Output("the derivative of exp(f(x))", Derivative(exp(f), x)),
        "d_exp": Output("the derivative of exp(x)", Derivative(exp(x), x)),
        "d_reciprocal": Output("the derivative of 1/x", Derivative(1 / x, x)),
    },
    printed={
        scaled: c * n * x ** (n - 1),
        total: n * x ** (n - 1) + 1 / x,
        product: n * x ** (n - 1) * g + f / x,
        quotient: (n * x ** (n - 1) * g - f / x) / g**2,
        chain: n * g ** (n - 1) / x,
        exp_f: n * x ** (n - 1) * exp(f),
        "d_exp": exp(x),
        "d_reciprocal": -1 / x**2,
    },
    properties=[
        Property(
            "The product and quotient rules agree on the derivative of f.",
            Eq(product + quotient * g**2, 2 * g * (total - 1 / x)),
        )
    ],
    mistakes=[
        Mistake("A product's derivative is not the derivatives' product.", {product: n * f / x**2}),
        Mistake("The terms of your quotient rule are swapped.", {quotient: -quotient}),
        Mistake("The inner derivative is missing.", {chain: chain * x, exp_f: exp(f)}),
    ],
)

k, a = real("k", 1.9, draw=(-3, 3)), real("a", -0.7, draw=(-1.5, 1.5), also=[0])
lo, hi = positive("lo", 0.6, draw=(0.2, 2)), positive("hi", 2.9, draw=(2.2, 4), also=[0.3])
(u,) = unknowns("u", positive=True)
INTEGRANDS = {
    "constant": ("k", k),
    "power": ("xⁿ", u**n),
    "exponential": ("exp(x)", exp(u)),
    "reciprocal": ("1/x", 1 / u),
    "scaled_exponential": ("exp(a x)", exp(a * u)),
    "logarithm": ("ln x", log(u)),
    "by_parts": ("x exp(a x)", u * exp(a * u)),
}
power, scaled_exponential, by_parts = unknowns("power scaled_exponential by_parts")

integration_rules = Calculus(
    "bootcamp.integration-rules",
    source=BOOTCAMP["A"].at("§A.2"),
    statement=r"""
        Integrate $k$, $x^n$, $e^x$, $1/x$, $e^{ax}$, $\ln x$ and $x e^{ax}$ over $x$, from `lo` to
        `hi`.""",
    parameters=[k, n.at(2.3, also=[-1]), a, lo, hi],
    draw_if=[abs(a) > 0.1, abs(n + 1) > 0.1],
    knife_edges=[{a: 0}, {n: -1}],
    outputs={
        name: Output(f"the integral of {text}", Integral(integrand, (u, lo, hi)))
        for name, (text, integrand) in INTEGRANDS.items()
    },
    printed={
        "constant": k * (hi - lo),
        power: (hi ** (n + 1) - lo ** (n + 1)) / (n + 1),
        "exponential": exp(hi) - exp(lo),
        "reciprocal": log(hi) - log(lo),
        scaled_exponential: (exp(a * hi) - exp(a * lo)) / a,
        "logarithm": hi * log(hi) - hi - lo * log(lo) + lo,
    },
    properties=[
        Property(
            "Integrals over adjacent intervals add up.",
            lambda p, a, solve: all(close(a[x], solve(hi=1)[x] + solve(lo=1)[x]) for x in a),
        ),
        Property(
            "The two parts add up to the change in the product.",
            Eq(a * by_parts + scaled_exponential, hi * exp(a * hi) - lo * exp(a * lo)),
        ),
    ],
    mistakes=[
        Mistake("Differentiate your power back: a factor is left over.", {power: power * (n + 1)}),
        Mistake(
            "You add the second integral of the parts, where it is subtracted.",
            {by_parts: by_parts + 2 * scaled_exponential / a},
        ),
    ],
)

centre, at = positive("a", 1.3, draw=(0.5, 3)), positive("x", 1.7, draw=(0.5, 3))
first, second, third, exact = unknowns("order_1 order_2 order_3 value")


def _taylor(order: int) -> Expr:
    slopes = [Derivative(centre * log(centre), (centre, j)) for j in range(order + 1)]
    return sum(slope * (at - centre) ** j / factorial(j) for j, slope in enumerate(slopes))


taylor_polynomials = Calculus(
    "bootcamp.taylor-polynomials",
    source=BOOTCAMP["A"].at("§A.3"),
    statement=r"""
        Let $f(x) = x \ln x$. Evaluate at $x$ its Taylor polynomials of order 1, 2 and 3 about $a$,
        and $f$ itself.""",
    parameters=[centre, at],
    outputs={
        first: Output("the polynomial of order 1", _taylor(1)),
        second: Output("the polynomial of order 2", _taylor(2)),
        third: Output("the polynomial of order 3", _taylor(3)),
        exact: Output("f(x)", at * log(at), definition=True),
    },
    properties=[
        Property(
            "The second and fourth derivatives are positive, so odd orders fall short of f.",
            [first <= exact, third <= exact],
        ),
        Property(
            "A polynomial about x itself has the value of f there.",
            lambda p, a, solve: close(a.value, solve(a=p.x).order_1),
        ),
    ],
    mistakes=[
        Mistake(
            "Your terms are not divided by factorials.",
            {second: 2 * second - first, third: 2 * second - first + 6 * (third - second)},
        )
    ],
)

r = real("r", 0.83, draw=(-1.5, 1.5), also=[-0.47, 1.19, 1, 0, -1])
last = integer("n", 11, draw=(0, 20), about="the last power")
(j,), (series,) = unknowns("j", integer=True), unknowns("total")

geometric_sum = Calculus(
    "bootcamp.geometric-sum",
    source=BOOTCAMP["A"].at("§A.3"),
    statement=r"""
        Find $1 + r + r^2 + \dots + r^n$, by a formula or term by term. The ratio $r$ may be
        negative, one, or above one.""",
    parameters=[r, last],
    draw_if=[abs(r - 1) > 0.01],
    knife_edges=[{r: 1}],
    outputs={series: Output("the sum", Sum(r**j, (j, 0, last)))},
    printed={series: (1 - r ** (last + 1)) / (1 - r)},
    properties=[
        Property("Times 1 − r, the sum telescopes.", Eq(series - r * series, 1 - r ** (last + 1)))
    ],
    mistakes=[
        Mistake("Your sum stops one term early.", {series: series - r**last}),
        Mistake("Your sum never stops.", {series: 1 / (1 - r)}),
    ],
)

y, z = real("y", 0.7, draw=(-2, 2)), real("z", -0.4, draw=(-2, 2))
point = [x.at(1.3, draw=(0.3, 3)), y, z]
field = x**2 * y + y * exp(z)
gradient = [Derivative(field, v) for v in point]


def _jacobian(functions: list[Expr]) -> ImmutableMatrix:
    return ImmutableMatrix([[Derivative(function, v) for v in point] for function in functions])


hessian = ImmutableMatrix([[Derivative(field, v, w) for v in point] for w in point])

gradient_hessian_jacobian = Calculus(
    "bootcamp.gradient-hessian-jacobian",
    title="A gradient, a Hessian and a Jacobian",
    source=BOOTCAMP["A"].at("§A.7"),
    statement=r"""
        Let $f = x^2 y + y e^z$, $g = xyz$ and $h = z \ln x + y^2$. At the point $(x, y, z)$, find
        the gradient and Hessian of $f$, and the Jacobian of $(f, g, h)$. Is the Hessian symmetric?
        Is it the Jacobian of the gradient?""",
    parameters=point,
    outputs={
        "gradient": Output("in the order x, y, z", ImmutableMatrix(gradient), kind=Array()),
        "hessian": Output("3 by 3, in the order x, y, z", hessian, kind=Array()),
        "jacobian": Output(
            "a row for each of f, g, h, and a column for each of x, y, z",
            _jacobian([field, x * y * z, z * log(x) + y**2]),
            kind=Array(),
        ),
        "is_symmetric": Output(
            "whether the Hessian is symmetric", Eq(hessian, hessian.T, evaluate=False), kind=Flag()
        ),
        "is_jacobian_of_gradient": Output(
            "whether it is the Jacobian of the gradient",
            Eq(hessian, _jacobian(gradient), evaluate=False),
            kind=Flag(),
        ),
    },
    printed={"is_symmetric": 1, "is_jacobian_of_gradient": 1},
    properties=[
        Property(
            "The Jacobian's first row is the gradient of f.",
            lambda p, a: close(a.jacobian[0], np.ravel(a.gradient)),
        )
    ],
    mistakes=[
        Mistake("Your Jacobian is transposed.", lambda p, a: {"jacobian": a.jacobian.T}),
        Mistake(
            "Your Hessian has no mixed derivatives.",
            lambda p, a: {"hessian": np.diag(a.hessian.diagonal())},
        ),
    ],
)
