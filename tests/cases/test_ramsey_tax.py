import pytest

import oracle
from oracle.case.evaluation import evaluation
from oracle_cases.ramsey_tax.gradients import by_hand, gradients
from oracle_cases.ramsey_tax.planner import z


@pytest.mark.parametrize("changes", [{}, {"sigma": 0.7, "R": 1.4, "x": -2, "P": [0.2, 0.8]}])
def test_the_corrected_hand_formulas_are_right(changes):
    """So each erratum fails for its own slip, and none has been missed."""
    p = gradients.inputs(changes)
    assert by_hand(p) == pytest.approx(dict(evaluation(gradients).symbolic(p)), rel=1e-9, abs=1e-12)


def test_the_objective_is_flat_at_the_optimum():
    best = oracle.answer("ramsey-tax.optimum")
    there = oracle.answer("ramsey-tax.objective-gradient", **{c.name: best[c.name] for c in z})
    assert list(there.values()) == pytest.approx([best.objective, 0, 0, 0], abs=1e-10)


@pytest.mark.parametrize(
    ("changes", "reason"), [({"R": 1}, "mean ratio"), ({"g": [3, 0.3]}, "more hours")]
)
def test_an_infeasible_choice_is_refused(changes, reason):
    with pytest.raises(oracle.OracleError, match=reason):
        oracle.answer("ramsey-tax.objective-gradient", **changes)
