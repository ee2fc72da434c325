from oracle.solvers.programming.closed_forms import closed_form as closed_form
from oracle.solvers.programming.discrete import (
    policy_iteration as policy_iteration,
    value_iteration as value_iteration,
)
from oracle.solvers.programming.discretisation import rouwenhorst as rouwenhorst, tauchen as tauchen
from oracle.solvers.programming.guessing import (
    guess_policy as guess_policy,
    guess_value as guess_value,
    solve_forward as solve_forward,
)
from oracle.solvers.programming.induction import backward_induction as backward_induction
from oracle.solvers.programming.interpolated import InterpolatedBellman as InterpolatedBellman
from oracle.solvers.programming.markov import (
    advance_law as advance_law,
    ar1_moments as ar1_moments,
    stationary_law as stationary_law,
    stationary_laws as stationary_laws,
)
from oracle.solvers.programming.program import DynamicProgram as DynamicProgram
from oracle.solvers.programming.saving import (
    SavingProblem as SavingProblem,
    euler_iteration as euler_iteration,
)
