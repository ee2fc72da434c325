"""Plain mathematics, which knows nothing of cases."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "control": ["ControlProblem", "saddle_path"],
        "dynamics": ["Clock", "Law", "find_steady_states", "simulate_law", "solve_ode"],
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
        "optimisation": [
            "Programme",
            "Search",
            "bordered_hessian_test",
            "global_optima",
            "kuhn_tucker_points",
        ],
        "pricing": ["binomial_price", "black_scholes_formula"],
        "programming": [
            "DynamicProgram",
            "InterpolatedBellman",
            "SavingProblem",
            "advance_law",
            "ar1_moments",
            "backward_induction",
            "closed_form",
            "euler_iteration",
            "guess_policy",
            "guess_value",
            "policy_iteration",
            "solve_forward",
            "stationary_law",
            "stationary_laws",
            "value_iteration",
        ],
        "stochastic": ["FiniteSpace", "gaussian_expectation", "ito_formula"],
    },
)
