"""A law of motion has the same steady state however its conditions are arranged."""

import pytest
from sympy import Eq, log

from oracle.case import between, unknowns
from oracle.case.evaluation import evaluation
from oracle.families import DifferenceEquation

beta = between("beta", 0, 1, default=0.6, draw=(0.3, 0.9))
[k] = unknowns("k", positive=True)


@pytest.mark.parametrize("signs", [{}, {"positive": True}])
@pytest.mark.parametrize(
    "saving",
    [
        lambda w, s: Eq(s, beta * (w - s)),
        lambda w, s: Eq(1 / (w - s), beta / s),
        lambda w, s: Eq(s / (w - s), beta),
        lambda w, s: Eq((w - s) ** -2 * s, beta**2 / (beta * (w - s))),
        lambda w, s: Eq(log(s), log(beta) + log(w - s)),
    ],
)
def test_diamond_has_one_steady_state_in_any_form(saving, signs):
    w, s = unknowns("w s", **signs)
    case = DifferenceEquation(
        "own.diamond",
        statement="Find the steady state.",
        law={k: s},
        where=[Eq(w, 0.7 * k**0.3), saving(w, s)],
        outputs=["k_steady", "slope"],
    )
    routes, p = evaluation(case), case.inputs({})
    known = {"k_steady": (0.7 * 0.6 / 1.6) ** (1 / 0.7), "slope": 0.3}
    assert dict(routes.symbolic(p)) == pytest.approx(known)
    assert dict(routes.numeric(p)) == pytest.approx(known)
