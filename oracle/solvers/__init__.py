"""Plain mathematics, which knows nothing of cases."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "calculus": [],
        "control": [],
        "dynamics": [],
        "expectations": [
            "CommitmentProblem",
            "Et",
            "EventTree",
            "RecursiveProblem",
            "dated",
            "gensys",
            "solve_dynare",
            "solve_first_order",
        ],
        "optimisation": [],
        "pricing": ["binomial_price", "black_scholes_formula"],
        "programming": [],
        "stochastic": [],
    },
)
