from oracle.dynare.solution import solve_dynare as solve_dynare
from oracle.errors import SolverError as SolverError
from oracle.kernel.differences import complex_step as complex_step
from oracle.kernel.functions import function_of as function_of
from oracle.kernel.precise_roots import proved_roots as proved_roots
from oracle.kernel.roots import all_roots as all_roots
from oracle.kernel.search import find_root as find_root
from oracle.solvers.control.problem import ControlProblem as ControlProblem
from oracle.solvers.control.saddle import saddle_path as saddle_path
from oracle.solvers.dsge.commitment import CommitmentProblem as CommitmentProblem
from oracle.solvers.dsge.equilibrium import solve_first_order as solve_first_order
from oracle.solvers.dsge.event_tree import EventTree as EventTree
from oracle.solvers.dsge.gensys import gensys as gensys
from oracle.solvers.dsge.outcomes import Outcomes as Outcomes
from oracle.solvers.dsge.recursive import RecursiveProblem as RecursiveProblem
from oracle.solvers.dsge.timing import Et as Et, dated as dated, shift as shift, steady as steady
from oracle.solvers.dynamics.law import Law as Law
from oracle.solvers.dynamics.odes import solve_ode as solve_ode
from oracle.solvers.dynamics.simulation import simulate_law as simulate_law
from oracle.solvers.dynamics.stability import Clock as Clock
from oracle.solvers.dynamics.steady_states import find_steady_states as find_steady_states
from oracle.solvers.optimisation.curvature import (
    bordered_hessian_test as bordered_hessian_test,
    null_space_test as null_space_test,
)
from oracle.solvers.optimisation.kuhn_tucker import kuhn_tucker_points as kuhn_tucker_points
from oracle.solvers.optimisation.optima import global_optima as global_optima
from oracle.solvers.optimisation.programme import Programme as Programme
from oracle.solvers.optimisation.search import Search as Search
from oracle.solvers.pricing.black_scholes import black_scholes_formula as black_scholes_formula
from oracle.solvers.pricing.quadrature import black_scholes_quadrature as black_scholes_quadrature
from oracle.solvers.pricing.trees import binomial_price as binomial_price
from oracle.solvers.programming.closed_forms import closed_form as closed_form
from oracle.solvers.programming.contraction import GridSolution as GridSolution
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
from oracle.solvers.stochastic.finite import FiniteSpace as FiniteSpace
from oracle.solvers.stochastic.gaussian import gaussian_expectation as gaussian_expectation
from oracle.solvers.stochastic.ito import ito_formula as ito_formula
