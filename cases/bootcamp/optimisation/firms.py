"""Competitive factor prices (Exercises 2.16 and 2.18, appendix B.1)."""

from sympy import Derivative, Eq, Expr, Symbol

from oracle.case import Erratum, Flag, Mistake, Output, Property, between, positive, unknowns
from oracle.families import Calculus
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
alpha = between("alpha", 0, 1, default=0.36, draw=(0.15, 0.6), about="capital's share")
A = positive("A", 3.4, draw=(0.5, 5), about="productivity")
K, L = positive("K", 5.3, draw=(0.5, 10)), positive("L", 1.9, draw=(0.5, 10))
k = positive("k", 0.47, draw=(0.1, 5), about="capital per worker")
R, w, f = unknowns("R w f")
Y = K**alpha * L ** (1 - alpha)

FIRM = r"""
    A competitive firm makes $Y = K^\alpha L^{1-\alpha}$, sells it at the price 1, and pays $R$ for
    each unit of capital and $w$ for each unit of labour.
"""
PRICES = {
    R: Output("the rental of capital", Derivative(Y, K)),
    w: Output("the wage", Derivative(Y, L)),
}
NO_PROFIT = Property("The factors' pay exhausts output.", Eq(R * K + w * L, Y))
SWAPPED_SHARES = Mistake("You give capital labour's exponent.", inputs={alpha: 1 - alpha})


def _prices_per_worker(output: Expr) -> dict[Symbol, Output]:
    return {
        R: Output("the rental of capital, which is its gross return", Derivative(output, k)),
        w: Output("the wage", output - k * Derivative(output, k)),
    }


exercise_2_16_firm_1 = Calculus(
    "bootcamp.exercise-2.16-firm-1",
    title="Factor prices",
    source=CHAPTER.at("Exercise 2.16, firm (1)"),
    statement=f"{FIRM}\n    At which prices do the given $K$ and $L$ maximise its profit?",
    parameters=[alpha, K, L],
    outputs=PRICES,
    properties=[NO_PROFIT],
    mistakes=[SWAPPED_SHARES],
)

exercise_2_16_firm_2 = Calculus(
    "bootcamp.exercise-2.16-firm-2",
    title="Factor prices in capital per worker",
    source=CHAPTER.at("Exercise 2.16, firm (2)"),
    statement=f"{FIRM}\n    Find the prices at which it chooses the ratio $k = K / L$.",
    parameters=[alpha, k],
    outputs=_prices_per_worker(k**alpha),
    printed={R: alpha * k ** (alpha - 1), w: (1 - alpha) * k**alpha},
    properties=[
        Property("Labour earns its exponent's share of output.", Eq(w, (1 - alpha) * (R * k + w)))
    ],
    mistakes=[SWAPPED_SHARES, Mistake("You pay labour its average product.", {w: k**alpha})],
)

exercise_2_18_2 = Calculus(
    "bootcamp.exercise-2.18-2",
    title="Factor prices with a productivity level",
    source=CHAPTER.at("Exercise 2.18(2)"),
    statement=r"""
        Output per worker is $f(k) = A k^\alpha$, with constant returns to scale, and capital
        depreciates fully. Find the competitive wage and the gross return on capital.
    """,
    parameters=[A, alpha, k],
    outputs=dict(reversed(_prices_per_worker(A * k**alpha).items())),
    properties=[Property("The factors' pay exhausts output.", Eq(R * k + w, A * k**alpha))],
    mistakes=[SWAPPED_SHARES],
)

# Output is L f(k). With L held fixed, the derivative in k is L times that in K.
per_worker = (K / L) ** alpha
slope = L * Derivative(per_worker, K)

olg_factor_prices = Calculus(
    "bootcamp.olg-factor-prices",
    title="Factor prices in intensive form",
    source=BOOTCAMP["B"].at("§B.1"),
    statement=f"""{FIRM}
    Find the prices at which the given $K$ and $L$ maximise its profit, and that profit. Find output
    per worker $f(k)$, where $k = K / L$. Is $R = f'(k)$, and is $w = f(k) - k f'(k)$?
    """,
    parameters=[alpha.at(0.29), K.at(7.1), L.at(2.3)],
    outputs={
        **PRICES,
        f: Output("output per worker", Y / L),
        "profit": Output("the profit", Y - K * PRICES[R].of - L * PRICES[w].of),
        "rental_holds": Output(
            "whether $R = f'(k)$",
            Eq(Derivative(L * per_worker, K), slope, evaluate=False),
            kind=Flag(),
        ),
        "wage_holds": Output(
            "whether $w = f(k) - k f'(k)$",
            Eq(Derivative(L * per_worker, L), per_worker - K / L * slope, evaluate=False),
            kind=Flag(),
        ),
    },
    printed={R: alpha * (K / L) ** (alpha - 1), w: (1 - alpha) * per_worker, f: per_worker},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"Output per worker is $y = Y / K = k^\alpha$.",
            correct="$y = Y / L$",
            why=r"$Y / K$ is $k^{\alpha - 1}$.",
            claim={f: Y / K},
        )
    ],
    properties=[NO_PROFIT],
    mistakes=[SWAPPED_SHARES],
)
