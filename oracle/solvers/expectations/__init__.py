"""Dynamic stochastic problems: first-order conditions, rational expectations and Dynare files."""

from oracle.lazy import exports

# Loaded on demand: importing SymPy takes longer than solving a Dynare file, which needs none of it.
__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "canonical_form": ["gensys"],
        "commitment": ["CommitmentProblem"],
        "dynare.solution": ["solve_dynare"],
        "equilibrium": ["solve_first_order"],
        "event_tree": ["EventTree"],
        "recursive": ["RecursiveProblem"],
        "timing": ["Et", "dated"],
    },
)
