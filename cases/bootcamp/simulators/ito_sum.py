"""Simulating the sums that approximate the Itô integral of W."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Output, Property, Sample, Step, Values
from oracle.families.stochastic import Simulator
from oracle.solvers.stochastic.laws import ChiSquares
from oracle_cases.bootcamp.simulators.paths import NOT_UNIT_STEPS, T, averages_to, n_paths, n_steps
from oracle_cases.sources import BOOTCAMP


def _left_endpoint(w: Any, dw: Any, dt: Any) -> Any:
    return w * dw


def _law_of_sum(term: Callable[..., Any], p: Values) -> dict[str, Any]:
    """The sum is a quadratic form in the steps, with one value on its diagonal and one off it.

    Equal steps are one eigenvector of such a matrix, and all that are orthogonal to it are too.
    """
    (w, dw), dt, others = sp.symbols("w dw"), p.T / p.n_steps, int(p.n_steps) - 1
    form = sp.Poly(term(w, dw, dt), w, dw)
    on, off = dt * form.coeff_monomial(dw**2), dt * form.coeff_monomial(w * dw) / 2
    return {"sums": {"weights": [on - off] * others + [on + others * off]}}


def _eigenvalues(p: Values) -> dict[str, Any]:
    # Each row writes one step's dW, or the W before it, in independent standard normals.
    dw = np.sqrt(p.T / p.n_steps) * np.eye(p.n_steps)
    form = (np.cumsum(dw, axis=0) - dw).T @ dw
    return {"sums": {"weights": np.linalg.eigvalsh((form + form.T) / 2)}}


def _summing(sentence: str, term: Callable[..., Any]) -> Mistake:
    return Mistake(sentence, lambda p, a: _law_of_sum(term, p))


simulate_ito_sum = Simulator(
    "bootcamp.simulate-ito-sum",
    title="Simulating an Itô sum",
    source=BOOTCAMP[7].at("§7.1.1"),
    statement=r"""
        Cut $[0, T]$ into `n_steps` equal steps, and use `rng`, a NumPy generator, to draw
        `n_paths` independent Brownian paths at their ends. On each path, find the sum over these
        steps that defines the Itô integral $\int_0^T W\,dW$: the sum itself, not its limit.
        Statistical tests judge your draws.""",
    parameters=[T, n_steps, n_paths],
    requires={n_steps > 1: "with one step the sum is zero, and nothing is random"},
    draw_if=NOT_UNIT_STEPS,
    also_at=[{T: 3, n_steps: 2}],
    exact_route=lambda p: Derivation(
        law := _law_of_sum(_left_endpoint, p),
        [
            Step(
                "The sum is a quadratic form in independent normal steps. So it is a weighted "
                "sum of squared standard normals, with the form's eigenvalues as weights:",
                sorted(set(law["sums"]["weights"])),
            )
        ],
    ),
    numeric_route=_eigenvalues,
    methods=(
        "The sum is a quadratic form in normal steps, whose symmetry gives its eigenvalues.",
        "The form's matrix is built step by step, and its eigenvalues are computed.",
    ),
    outputs={"sums": Output("the sum on each path", kind=Sample(ChiSquares, "a vector of draws"))},
    properties=[
        Property("An Itô sum has mean zero.", lambda p, a: averages_to(a.sums.values, 0)),
    ],
    mistakes=[
        _summing("Your integrand has already seen the step.", lambda w, dw, dt: (w + dw) * dw),
        _summing("Your integrand averages a step's two ends.", lambda w, dw, dt: (w + dw / 2) * dw),
        _summing(
            "You take a step's variance for its standard deviation.", lambda w, dw, dt: dt * w * dw
        ),
    ],
)
