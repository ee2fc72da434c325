"""Dynamic programming."""

from oracle.lazy import exports

# Lazily, so that the solvers on grids can be had without importing SymPy.
__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "closed_forms": ["closed_form"],
        "discrete": ["policy_iteration", "value_iteration"],
        "guessing": ["guess_policy", "guess_value", "solve_forward"],
        "induction": ["backward_induction"],
        "interpolated": ["InterpolatedBellman"],
        "markov": ["advance_law", "ar1_moments", "stationary_law", "stationary_laws"],
        "program": ["DynamicProgram"],
        "saving": ["SavingProblem", "euler_iteration"],
    },
)
