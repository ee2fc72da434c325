"""Exercise 3.6(2) allows a capital stock of zero, from which one path leaves at once."""

import math

import pytest

import oracle

CASE, ECONOMY = "bootcamp.exercise-3.6-2", {"s": 0.3, "alpha": 0.5, "delta": 0.1}


@pytest.mark.parametrize("t", [0, 4])
def test_path_from_zero_and_its_limit(t):
    found = oracle.answer(CASE, K0=0, t=t, **ECONOMY)
    assert [found.K_t, found.solution(t)] == pytest.approx([9 * (1 - math.exp(-t / 20)) ** 2] * 2)
    assert found.limit == pytest.approx(9)


def test_answer_is_continuous_at_zero():
    edge, near = (oracle.answer(CASE, K0=start) for start in (0, 1e-30))
    assert [edge.K_t, edge.limit] == pytest.approx([near.K_t, near.limit])
