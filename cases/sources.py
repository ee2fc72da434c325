"""The five documents."""

from oracle.case import Source

KLIMA = Source(
    "G. Klima and K. Retkiewicz-Wijtiwiak",
    "On automatic derivation of first order conditions in dynamic stochastic optimisation problems",
    2014,
)
SIMS = Source(
    "C. A. Sims", "Stochastic Lagrange Multipliers for Problems with Lagged Expectations", 2000
)
LECTURE = Source("Unsigned", "Lecture notes on overlapping generations and optimal growth")
RAMSEY_TAX = Source("Unsigned", "Optimization Notes", 2012)

_BOOTCAMP = Source(
    "Q.-T. Tran and Y. Zhang",
    "Mathematics II: Differential Equations, Dynamic Optimization and Financial Mathematics",
    2023,
)
BOOTCAMP = {
    key: _BOOTCAMP.in_chapter(f"{key}. {topic}")
    for key, topic in {
        1: "Difference equations",
        2: "Static optimisation",
        3: "Differential equations",
        4: "Dynamic programming",
        5: "Optimal control",
        6: "Probability and Brownian motion",
        7: "Itô calculus",
        8: "Forwards, futures and options",
        9: "Binomial trees",
        10: "Black–Scholes",
        "A": "Mathematical toolbox",
        "B": "Worked solutions",
    }.items()
}
