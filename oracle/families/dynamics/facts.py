"""What can be asked of a steady state's linearisation, and how learners get it wrong."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from oracle.case import Array, Flag, Maybe, Output, Unordered, Verdict
from oracle.families.dynamics.eigen_answers import Spectrum
from oracle.families.dynamics.eigenproblem import DIAGONAL, SIGN_SLIP
from oracle.families.dynamics.system import TRANSPOSED, System
from oracle.solvers.dynamics.linearisation import Linearisation
from oracle.solvers.dynamics.stability import Clock, growth_signs, sign

_SADDLES = ["unstable saddle", "saddle unstable"]
_SINKS = ["stable node", "stable spiral", "globally stable", "superstable", "super-stable"]
_SOURCES = ["unstable node", "unstable spiral"]
_SPELLINGS = {
    "stable": _SINKS,
    "unstable": ["saddle", "not stable", "semi-stable", "half-stable", *_SADDLES, *_SOURCES],
}
LINEAR_VERDICT = Verdict(
    "stable",
    "unstable",
    "inconclusive",
    synonyms=_SPELLINGS | {"inconclusive": ["non-hyperbolic", "nonhyperbolic"]},
)
_STABILITY = Verdict(
    "stable",
    "unstable",
    "neutrally stable",
    synonyms=_SPELLINGS | {"neutrally stable": ["neutral", "centre", "marginally stable"]},
)
_TYPE = Verdict(
    "sink",
    "source",
    "saddle",
    "non-hyperbolic",
    synonyms={
        "sink": _SINKS,
        "source": _SOURCES,
        "saddle": _SADDLES,
        "non-hyperbolic": ["nonhyperbolic", "inconclusive", "centre"],
    },
)
_PORTRAIT = Verdict(
    "stable node",
    "unstable node",
    "stable spiral",
    "unstable spiral",
    "saddle",
    "centre",
    "non-hyperbolic",
    synonyms={
        "stable node": ["nodal sink", "sink node"],
        "unstable node": ["nodal source", "source node"],
        "saddle": _SADDLES,
        "centre": ["closed orbits", "closed curves", "cycles", "periodic orbits"],
    },
)
_MOTION = Verdict("monotone", "oscillating", synonyms={"oscillating": ["alternating"]})
_FATE = Verdict(
    "convergent",
    "explosive",
    "bounded",
    synonyms={
        "convergent": ["converge", "converging"],
        "explosive": ["explode", "explodes", "exploding", "diverge", "diverges", "diverging"],
    },
)


def facts(system: System) -> dict[str, Output]:
    """Return what can be asked of a steady state. Each name is an attribute of `Linearisation`."""
    n = len(system.states)
    rule = "the map" if system.is_map else "the rate of change"
    offered = {
        "jacobian": Output("the Jacobian, with one row for each equation", kind=Array()),
        "trace": Output("the Jacobian's trace"),
        "determinant": Output("the Jacobian's determinant"),
        "eigenvalues": Output("the Jacobian's eigenvalues, complex ones too", kind=Spectrum(n)),
        "modulus": Output("the largest modulus of an eigenvalue"),
        "verdict": Output("local stability, by first derivatives alone", kind=LINEAR_VERDICT),
        "linearisation_decides": Output("whether first derivatives settle stability", kind=Flag()),
        "stability": Output('local stability; "stable" means asymptotically', kind=_STABILITY),
        "type": Output("the type of steady state", kind=_TYPE),
    }
    if n == 1:
        offered["slope"] = Output(f"the derivative of {rule} at the steady state")
        offered["fate"] = Output("what becomes of a gap from the steady state", kind=_FATE)
    if system.is_map:
        offered["motion"] = Output("how a gap from the steady state moves", kind=_MOTION)
        offered["approach"] = Output(
            "how most paths approach a sink in the long run; None if it is no sink",
            kind=Maybe(_MOTION),
        )
    if n == 2:
        slope = "d{1}/d{0}".format(*system.states)
        offered |= {
            "type_by_trace": Output("the type, from trace and determinant alone", kind=_TYPE),
            "tests_agree": Output("whether the eigenvalues give the same type", kind=Flag()),
            "portrait": Output("the shape of the paths near the steady state", kind=_PORTRAIT),
            "ray_slopes": Output(f"the slope {slope} of each straight path", kind=Unordered()),
            "stable_arm_slope": Output(
                f"the slope {slope} of a saddle's convergent path; None if it is no saddle",
                kind=Maybe(),
            ),
        }
    return offered


VERDICTS = ("verdict", "stability", "type", "type_by_trace", "portrait", "fate")
Slip = Callable[[Linearisation], Linearisation]


def slips(system: System, asked: list[str]) -> Iterator[tuple[str, Slip]]:
    """Wrong linearisations that could change what is asked."""
    planar = len(system.states) > 1
    if set(asked) & set(VERDICTS):
        other = "a differential equation" if system.is_map else "a difference equation"
        yield f"This is the stability rule for {other}.", _by_the_other_clock
        if system.is_map:
            yield "An absolute value is missing: large negative factors repel too.", _unsigned
    if planar and "eigenvalues" in asked:
        yield SIGN_SLIP, lambda x: _with_eigenvalues(x, [-z for z in x.eigenvalues])
        yield DIAGONAL, lambda x: _with_eigenvalues(x, list(x.jacobian.diagonal()))
    if set(asked) & {"jacobian", "ray_slopes", "stable_arm_slope"}:
        yield TRANSPOSED, lambda x: replace(x, jacobian=x.jacobian.T)
    if system.is_map and "slope" in asked:
        yield "This is the slope of the change, not of the next level.", _of_the_change


def _by_the_other_clock(local: Linearisation) -> Linearisation:
    other = local.clock.other
    return replace(local, signs=growth_signs(local.eigenvalues, other), clock=other)


def _unsigned(local: Linearisation) -> Linearisation:
    return replace(local, signs=[sign(z.real - 1) for z in local.eigenvalues])


def _with_eigenvalues(local: Linearisation, eigenvalues: list[complex]) -> Linearisation:
    return replace(local, eigenvalues=eigenvalues, signs=growth_signs(eigenvalues, local.clock))


def _of_the_change(local: Linearisation) -> Linearisation:
    return _with_eigenvalues(replace(local, jacobian=local.jacobian - 1), [local.slope - 1])


def is_clear_cut(local: Linearisation) -> bool:
    """Whether no eigenvalue is close to the boundary of stability, or to another."""
    margin = 0.01 if local.clock is Clock.DISCRETE else 0.001
    roots = np.array(local.eigenvalues)
    gaps = np.abs(roots[:, None] - roots)[np.triu_indices(len(roots), 1)]
    apart = bool((gaps > 0.01 * local.modulus).all())
    if local.clock is Clock.DISCRETE and not roots.imag.any():
        # The sign of the leading root says whether paths oscillate.
        apart &= bool((np.diff(np.sort(np.abs(roots)))[-1:] > 1e-3).all())
    return apart and all(abs(local.clock.growth(z)) > margin for z in local.eigenvalues)
