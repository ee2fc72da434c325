"""Plain mathematics, which knows nothing of cases."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "calculus": [],
        "control": [],
        "dynamics": [],
        "expectations": ["gensys"],
        "optimisation": [],
        "pricing": [],
        "programming": [],
        "stochastic": [],
    },
)
