"""Symbolic backward induction.

    V_t(x) = max_u  r(x, u) + beta V_{t+1}(g(x, u)),    t = T, T - 1, ..., 0

Nothing is worth leaving after date T. When each V_t has the form `intercept + slope * shape(x)`,
one Bellman step is a map of those two numbers; it is derived once and then iterated.
"""

from dataclasses import dataclass

from sympy import Dummy, Expr, Symbol

from oracle.errors import SolverError
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.programming.guessing import at_unit_state, is_constant, tidy_terms
from oracle.solvers.programming.program import DynamicProgram, only_solution, tomorrow


@dataclass(frozen=True)
class InductionStage:
    """One date's value function, `intercept + slope * shape`, and its rule for each control."""

    intercept: Expr
    slope: Expr
    policy: dict[Symbol, Expr]


def backward_induction(program: DynamicProgram, shape: Expr, horizon: int) -> list[InductionStage]:
    """Return the exact value and policy of each date, from 0 to the last.

    Args:
        program: A problem with one stock, which ends at zero.
        shape: How each date's value depends on the stock, up to a factor and a constant.
        horizon: The last date.

    >>> from sympy import log, symbols
    >>> beta, c, w = symbols("beta c w", positive=True)
    >>> cake = DynamicProgram(log(c), [c], {w: w - c}, beta)
    >>> [stage.policy[c] for stage in backward_induction(cake, log(w), 2)]
    [w/(beta**2 + beta + 1), w/(beta + 1), w]
    """
    if len(program.states) != 1 or len(program.controls) != 1:
        raise SolverError("Symbolic backward induction takes one state and one control.")
    [law] = program.motion.values()
    last = only_solution([law], program.controls, "Leaving nothing at the last date")
    stages = [_stage(program, shape, last, program.reward.xreplace(last))]

    intercept, slope = Dummy("intercept", real=True), Dummy("slope", positive=True)
    step = bellman_step(program, shape, intercept, slope)
    for _ in range(horizon):
        ahead = {intercept: stages[0].intercept, slope: stages[0].slope}
        earlier = InductionStage(
            tidy_terms(step.intercept.xreplace(ahead)),
            tidy(step.slope.xreplace(ahead)),
            {u: tidy(rule.xreplace(ahead)) for u, rule in step.policy.items()},
        )
        stages.insert(0, earlier)
    return stages


def bellman_step(
    program: DynamicProgram, shape: Expr, intercept: Expr, slope: Expr
) -> InductionStage:
    """Today's stage, when tomorrow's value function is `intercept + slope * shape`."""
    [state], [marginal_value] = program.states, program.marginal_values
    ahead = {tomorrow(marginal_value): slope * shape.diff(state).xreplace(program.motion)}
    conditions = [condition.xreplace(ahead) for condition in program.first_order_conditions()]
    policy = only_solution(conditions, program.controls, "The first-order condition")
    next_state = {state: tidy(program.motion[state].xreplace(policy))}
    future = intercept + slope * shape.xreplace(next_state)
    return _stage(
        program, shape, policy, program.reward.xreplace(policy) + program.discount * future
    )


def _stage(
    program: DynamicProgram, shape: Expr, policy: dict[Symbol, Expr], value: Expr
) -> InductionStage:
    [state] = program.states
    slope = value.diff(state) / shape.diff(state)
    if not is_constant(slope, [state]):
        raise SolverError(f"The value functions are not linear in {shape}.")
    slope = tidy(at_unit_state(slope, [state]))
    return InductionStage(tidy_terms(at_unit_state(value - slope * shape, [state])), slope, policy)
