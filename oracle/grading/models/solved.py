"""A model file, solved, with its figures in the form in which two files are compared."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.dynare.interpreter import Interpreter
from oracle.dynare.model_file import ModelFile
from oracle.dynare.runs import Run
from oracle.dynare.solution import within_limits
from oracle.dynare.source import LimitError
from oracle.dynare.state import Overrides, State
from oracle.errors import OracleError
from oracle.solvers.dsge.moments import lower_cholesky

HORIZON = 40
Series = Mapping[str, NDArray]


@dataclass(frozen=True)
class Solved:
    """A file's runs, or the `error` that stopped it. `state` is what it held at its last run."""

    runs: Sequence[Run]
    state: State
    error: OracleError | None = None

    @property
    def parameters(self) -> dict[str, float]:
        return {name: self.state.values[name] for name in self.state.file.parameters}


def solve(file: ModelFile, overrides: Overrides, seconds: float) -> Solved:
    """Run the file. Only one that passes a limit raises an error."""
    interpreter = Interpreter(file, overrides)
    try:
        with within_limits(seconds):
            interpreter.run_all()
            for run in interpreter.runs:
                lower_cholesky(run.state.covariance)
    except LimitError:
        raise
    except OracleError as error:
        return Solved([], interpreter.state, error)
    return Solved(interpreter.runs, interpreter.runs[-1].state)


def verdict_of(run: Run) -> str | None:
    return run.around.first.verdict if run.around else None


def live_shocks(run: Run) -> list[str]:
    """Return the shocks to which the run has responses."""
    if run.path or verdict_of(run) != "unique":
        return []
    sizes = zip(run.state.file.shocks, run.state.covariance.diagonal(), strict=True)
    return [shock for shock, size in sizes if size > 0]


def impulse(run: Run, order: Sequence[str], shock: str) -> NDArray:
    """Return all shocks' values in an impulse, with those in `order` made orthogonal in it."""
    shocks = run.state.file.shocks
    places = [shocks.index(name) for name in dict.fromkeys([*order, *shocks]) if name in shocks]
    factor = lower_cholesky(run.state.covariance[np.ix_(places, places)])
    values = np.zeros(len(shocks))
    values[places] = factor[:, places.index(shocks.index(shock))]
    return values


def response(run: Run, shocks: NDArray, periods: int = HORIZON) -> Series:
    """Return the response in levels, whatever the file's options ask to have shown."""
    assert run.around
    _, P, Q = run.around.first.rule
    path = [Q @ shocks]
    while len(path) < periods:
        path.append(P @ path[-1])
    return dict(zip(run.steady_state, np.transpose(path), strict=False))


def paths(run: Run) -> Series:
    assert run.path
    return dict(zip(run.steady_state, run.path.table[run.path.dates].T, strict=False))


class Difference(NamedTuple):
    """A `part` of a run of the key's on which the student's run differs, in these variables."""

    part: str
    variables: Sequence[str]
    key: Run
    own: Run
    shock: str = ""


@dataclass(frozen=True)
class Comparison:
    """Compares these `variables`. `names` gives the student's name for a shock or a parameter."""

    variables: Sequence[str]
    names: Mapping[str, str]
    rtol: float
    atol: float

    def own_name(self, name: str) -> str:
        return self.names.get(name, name)

    def differences(self, key: Solved, own: Solved) -> list[Difference]:
        """Pair the runs in order or, if their numbers differ, seek each figure in any run."""
        found: list[Difference] = []
        for place, run in enumerate(key.runs):
            rivals = [own.runs[place]] if len(own.runs) == len(key.runs) else own.runs[::-1]
            for shock in live_shocks(run) or [""]:
                having = [x for x in rivals if self.own_name(shock) in live_shocks(x)] or rivals
                tried = having[:1] if len(key.runs) == 1 else having
                each = [[*self._between(run, x, shock)] for x in tried]
                found += sorted(each, key=len)[0]
        return found

    def responses(self, key: Run, own: Run, shock: str) -> tuple[Series, Series]:
        order = key.state.file.shocks
        theirs = impulse(own, [*map(self.own_name, order)], self.own_name(shock))
        return response(key, impulse(key, order, shock)), response(own, theirs)

    def apart(
        self, key: Mapping[str, NDArray | float], own: Mapping[str, NDArray | float]
    ) -> list[str]:
        """Return the variables that differ. Each is judged by its own size, unless that is tiny."""
        sizes = {name: np.abs(key[name]).max() for name in key}
        floor = 1e-3 * max(sizes.values())
        return [
            name
            for name in self.variables
            if np.shape(key[name]) != np.shape(own[name])
            or not np.all(
                abs(key[name] - own[name]) <= self.rtol * max(sizes[name], floor) + self.atol
            )
        ]

    def _between(self, key: Run, own: Run, shock: str) -> Iterator[Difference]:
        # Terminal values may be mere guesses, so they count only through the path.
        if key.path and own.path and not self.apart(paths(key), paths(own)):
            return
        if wrong := self.apart(key.steady_state, own.steady_state):
            yield Difference("steady state", wrong, key, own)
        if bool(key.path) != bool(own.path):
            yield Difference("command", [], key, own)
        elif key.path:
            yield Difference("paths", self.apart(paths(key), paths(own)), key, own)
        elif verdict_of(key) != verdict_of(own):
            yield Difference("verdict", [], key, own)
        elif shock and (wrong := self.apart(*self.responses(key, own, shock))):
            yield Difference("responses", wrong, key, own, shock)
