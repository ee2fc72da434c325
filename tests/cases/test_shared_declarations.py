"""What built-in cases need of the library, beyond their families' usual fields."""

import pytest

import oracle
from oracle.case import Mistake
from oracle.families.pricing import S_T, ContingentClaim, S
from oracle.verification.verify import verify


@pytest.mark.parametrize("optional", [False, True])
def test_only_an_optional_mistake_may_change_nothing(optional):
    harmless = Mistake("You return the share price.", {"price": S}, optional=optional)
    case = ContingentClaim("own.share", statement="", payoff=S_T, mistakes=[harmless])
    assert verify(case, trials=3).passed is optional
    assert case.all_mistakes[-1 if optional else 0] is harmless


def test_sets_may_differ_in_size():
    assert oracle.answer("bootcamp.sigma-algebra", generators=[[1], {2, 3, 4}]).n_atoms == 3


def test_paths_are_counted_exactly_beyond_the_range_of_floats():
    assert oracle.answer("bootcamp.binomial-n-period", n=1100).n_paths == 2**1100
