"""Cases in which the student writes a simulator, and its draws are tested against their law."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Case, Derivation, Mistake, Output, Step, Values, evaluate
from oracle.case.evaluation import evaluation
from oracle.case.kinds.sample import Draws, Sample
from oracle.case.namesakes import parameters_in
from oracle.errors import DeclarationError
from oracle.families.general import TwoRoutes
from oracle.solvers.stochastic.exact_law import exact_answer
from oracle.solvers.stochastic.laws import AffinePaths
from oracle.solvers.stochastic.path_quadrature import numerical_answers
from oracle.solvers.stochastic.processes import CLOCK, STATE, ItoProcess, Mean, Variance


class _Paths(Sample):
    """Nothing is random about date 0, so paths that leave it out are given it."""

    def __init__(self, start: sp.Expr, n_steps: sp.Expr) -> None:
        super().__init__(AffinePaths, "an array of simulated paths")
        self._frame = {"start": sp.S(start), "n_steps": sp.S(n_steps)}

    def read(self, raw: Any, p: Values) -> Draws:
        draws, frame = super().read(raw, p), evaluate(self._frame, p)
        if draws.values.shape != (p.n_paths, frame["n_steps"]):
            return draws
        if np.allclose(draws.values[:, 0], frame["start"]):
            # These have date 0, and are one step short.
            return draws
        return Draws(np.insert(draws.values, 0, frame["start"], axis=1))


@dataclass(kw_only=True, eq=False, repr=False)
class _Simulation(Case):
    random: bool = True
    # Each input takes thousands of paths, which a student may well draw in a Python loop.
    examples: int = 6
    trials: int = 6
    timeout: float = 60.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if "n_paths" not in self.specs:
            raise DeclarationError(f"{self.id} is a simulator, so it needs a parameter n_paths.")
        self.remarks = self.remarks or self._objections

    def _objections(self, p: Values, a: Values) -> list[str]:
        laws = evaluation(self).symbolic(p)
        tested = [(laws[name], a[name].values) for name in a if hasattr(a[name], "values")]
        found = [law.objection(draws) for law, draws in tested if draws.shape == law.shape]
        return [objection for objection in found if objection]


@dataclass(kw_only=True, eq=False, repr=False)
class Simulator(_Simulation, TwoRoutes):
    """Two routes of one's own, each of which gives the fields of a `Sample` output's law.

    Args:
        symbolic_route: A function of no arguments that derives formulas.
        exact_route: In place of that, a function of `p` that solves at exact values. Either may
            return a `Derivation`, whose steps the report shows.
        numeric_route: A function of `p` that solves again, in floats and by another method.
        methods: Two sentences for the report, which say how the routes work.

    >>> import oracle
    >>> from scipy.stats import norm
    >>> from oracle.case import Output, Sample, integer, positive
    >>> from oracle.solvers.stochastic.laws import ChiSquares
    >>> squares = Simulator(
    ...     "own.squares",
    ...     statement="Draw `n_paths` values of $W_T^2$.",
    ...     parameters=[positive("T", 2, draw=(1, 3)), integer("n_paths", 1000, draw=[1000])],
    ...     exact_route=lambda p: {"draws": {"weights": [p.T]}},
    ...     numeric_route=lambda p: {"draws": {"weights": [norm(scale=p.T**0.5).moment(2)]}},
    ...     outputs={"draws": Output("the squares", kind=Sample(ChiSquares, "a vector"))},
    ... )
    >>> oracle.answer(squares).draws.variance
    8.0
    """


@dataclass(kw_only=True, eq=False, repr=False)
class PathSimulator(_Simulation):
    """Exact paths of a `process` at `n_steps` equal steps up to the `horizon`.

    The process, or its logarithm, must have a linear equation with constant coefficients, as
    Brownian, geometric Brownian and Ornstein–Uhlenbeck processes do.

    Args:
        process: An `ItoProcess`.
        horizon: The last date.
        n_steps: The number of steps. The case also lists a parameter named `n_paths`.

    >>> from oracle.case import integer, positive
    >>> from oracle.solvers.stochastic import ItoProcess
    >>> T, n_paths = positive("T", 2, draw=(1, 3)), integer("n_paths", 10_000, draw=[10_000])
    >>> rate = ItoProcess("r", 0.01, drift=lambda t, r: 0.05 - r, diffusion=lambda t, r: 0.02)
    >>> steps = {"process": rate, "horizon": T, "n_steps": 8}
    >>> paths = PathSimulator("own.rate", statement="", parameters=[T, n_paths], **steps)
    >>> list(paths.outputs)
    ['paths']
    """

    process: ItoProcess
    horizon: sp.Expr
    n_steps: sp.Expr

    symbolic_method = "The equation is solved over one step, which gives that step's normal law."
    numeric_method = "One step is integrated along smooth paths, and averaged by quadrature."

    def usual_outputs(self) -> Mapping[Any, Any]:
        about = f"a row for each path, and {self.n_steps} + 1 columns, the first for date 0"
        return {"paths": Output(about, kind=_Paths(self.process.start, self.n_steps))}

    def derive(self) -> Derivation:
        step = {name: sp.simplify(exact_answer(x)) for name, x in self._one_step.items()}
        level = "the logarithm" if self._in_logarithms else "the process"
        y, later, z = sp.symbols("Y Y' Z")
        law = sp.Eq(later, step["intercept"] + step["slope"] * y + step["noise"] * z)
        text = f"With $Y$ for {level} and $Z$ for a new standard normal draw, one step is"
        return Derivation({"paths": self._frame | step}, [Step(text, law)])

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        step = numerical_answers(self._one_step, {x: p[x] for x in parameters_in(self._one_step)})
        return {"paths": evaluate(self._frame, p) | step}

    def usual_mistakes(self) -> Sequence[Mistake]:
        dt, (drift, diffusion) = self.horizon / self.n_steps, self._coefficients
        euler = self._frame | {
            "logarithm": False,
            "intercept": drift.subs(STATE, 0) * dt,
            "slope": 1 + drift.diff(STATE) * dt,
            "noise": diffusion.subs(STATE, 0) * sp.sqrt(dt),
            "noise_slope": diffusion.diff(STATE) * sp.sqrt(dt),
        }

        def rescaled(sentence: str, factor: sp.Expr) -> Mistake:
            return Mistake(
                sentence,
                lambda p, a: {"paths": replace(a.paths, noise=a.paths.noise * evaluate(factor, p))},
            )

        return [
            rescaled("You take a step's variance for its standard deviation.", sp.sqrt(dt)),
            rescaled("Your noise does not depend on the length of a step.", 1 / sp.sqrt(dt)),
            Mistake("An Euler step is only right in the limit of short steps.", {"paths": euler}),
        ]

    @cached_property
    def _coefficients(self) -> sp.Tuple:
        coefficients = sp.Tuple(*self.process(self.horizon).coefficients())
        if coefficients.has(CLOCK):
            raise DeclarationError(f"{self.id}: the coefficients must not depend on the date.")
        return coefficients

    @property
    def _in_logarithms(self) -> bool:
        return bool(self._coefficients[1].has(STATE))

    @cached_property
    def _frame(self) -> dict[str, Any]:
        start = sp.S(self.process.start)
        return {"n_steps": self.n_steps, "start": start, "logarithm": self._in_logarithms}

    @cached_property
    def _one_step(self) -> dict[str, sp.Expr]:
        """The law of one step. Its mean is linear in Y, so steps from Y = 0 and Y = 1 fix it."""

        def after(y: sp.Expr) -> sp.Expr:
            start = sp.exp(y) if self._in_logarithms else y
            value = replace(self.process, start=start)(self.horizon / self.n_steps)
            return sp.log(value) if self._in_logarithms else value

        from_zero, from_one = after(sp.S.Zero), after(sp.S.One)
        return {
            "intercept": Mean(from_zero),
            "slope": Mean(from_one) - Mean(from_zero),
            "noise": sp.sqrt(Variance(from_zero)),
        }
