"""`occbin_solver`: the path after surprises, where equations switch as constraints bind."""

from collections.abc import Sequence
from functools import cache
from itertools import compress, product

import numpy as np
from numpy.typing import NDArray

from oracle.dynare.model_file import Equation, ModelFile
from oracle.dynare.request import Request
from oracle.dynare.runs import Path, Run, perturbation_run
from oracle.dynare.source import ModelFileError
from oracle.dynare.state import ForeseenShock, State
from oracle.solvers.dsge.linearisation import Linearisation
from oracle.solvers.dsge.piecewise import Regime, piecewise_path


def piecewise_run(
    state: State, surprises: Sequence[ForeseenShock], periods: int, horizon: int, line: int
) -> Run:
    """Return a run of at least `periods` periods, in which agents look `horizon` periods ahead."""
    if not state.file.constraints:
        raise ModelFileError(line, "occbin_solver needs an occbin_constraints block.")
    run = perturbation_run(state, Request(), line)
    state, file, point = run.state, state.file, np.array([*run.steady_state.values()])
    periods = state.overrides.periods or max([periods, *(x.periods[-1] for x in surprises)])
    shocks = np.zeros((periods, len(file.shocks)))
    for name, span, values, _, _ in surprises:
        entries = shocks[span[0] - 1 : span[-1], file.shocks.index(name)]
        entries[:] = values[: len(entries)]

    cases = list(product([False, True], repeat=len(file.constraints)))
    systems = {x: state.system(state.programs(_equations(file, x))) for x in cases}
    # Every regime must carry the same leads and lags.
    reads = {read: np.zeros(len(point)) for one in systems.values() for read in one.occurrences}
    size = len(point) + sum(max(abs(date) - 1, 0) for _, date in reads) + len(file.shocks)
    state.check_room(size**2 * (horizon := max(horizon, periods) + 1))

    @cache
    def regime(binding: tuple[bool, ...]) -> Regime:
        system = systems[binding]
        linear = Linearisation.of(reads | system.slopes(point), file.variables, file.shocks)
        return Regime(linear, np.pad(system.at_rest(point), (0, len(linear.entries) - len(point))))

    (verdict, P, _), _ = regime(cases[0]).linear.rule_and_roots()
    if verdict != "unique":
        raise ModelFileError(line, f'with no constraint binding, the model is "{verdict}".')
    tests = [file.programs(conditions, state.values) for conditions in file.constraints.values()]

    def corrected(path: NDArray, binding: NDArray) -> NDArray:
        levels = dict(zip(file.variables, (path[:, : len(point)] + point).T, strict=True))

        def at(name: str, date: int | None) -> NDArray | np.float64:
            return np.float64(run.steady_state[name]) if date is None else levels[name]

        columns = []
        for (bind, *relax), bound in zip(tests, binding.T, strict=True):
            binds = bind(at) != 0
            columns.append((bound | binds) & ~(bound & (relax[0](at) != 0 if relax else ~binds)))
        return np.transpose(columns)

    path = piecewise_path(regime, P, corrected, shocks, np.zeros((horizon, len(tests)), bool))
    run.path = Path(np.hstack([path[:, : len(point)] + point, shocks]), range(periods))
    run.is_piecewise = True
    return run


def _equations(file: ModelFile, binding: Sequence[bool]) -> list[Equation]:
    """Return the dynamic model with these constraints binding."""
    bound, chosen = set(compress(file.constraints, binding)), []

    def applies(equation: Equation) -> bool:
        on, off = ({*equation.tags.get(x, "").replace(",", " ").split()} for x in ("bind", "relax"))
        for name in (on | off).difference(file.constraints):
            raise ModelFileError(equation.line, f'occbin_constraints does not name "{name}".')
        return on <= bound and not off & bound

    for equation in file.equations_without("static"):
        name = equation.tags.get("name") if "relax" in equation.tags else None
        others = [x for x in file.bound_equations if name and x.tags.get("name") == name]
        if len(fitting := list(filter(applies, [equation, *others]))) != 1:
            regime = ", ".join(sorted(bound)) or "nothing"
            problem = f"exactly one equation of this name must hold where {regime} binds."
            raise ModelFileError(equation.line, problem)
        chosen += fitting
    return chosen
