import numpy as np
import pytest
import sympy as sp
from hypothesis import given, strategies as st

from oracle.errors import SolverError
from oracle.kernel.precise_roots import proved_roots
from oracle.kernel.roots import all_roots, edge, first_root

x = sp.Symbol("x", real=True)


def test_a_repeated_root_is_listed_once():
    assert proved_roots((x - 1) ** 2 * (x + 2) * (x**2 + 1), x) == [-2, 1]


@pytest.mark.parametrize("f", [sp.cos(x) - x / 10, sp.exp(x)], ids=["wavy", "never zero"])
def test_roots_that_cannot_be_counted_are_not_guessed(f):
    with pytest.raises(SolverError, match="Cannot isolate"):
        proved_roots(f, x)


@given(st.lists(st.integers(-300, 300), min_size=1, max_size=5, unique=True))
def test_a_scan_finds_the_roots_that_a_function_was_built_from(tenths):
    roots = sorted(n / 10 for n in tenths)
    found = all_roots(lambda z: np.prod([z - r for r in roots], axis=0), np.linspace(-40, 40, 999))
    assert found == pytest.approx(roots, abs=1e-12)


@pytest.mark.parametrize(
    ("f", "roots"),
    [
        (lambda z: (z - 0.52) ** 2 - 1e-8, [0.5199, 0.5201]),
        (lambda z: np.sqrt(z - 0.55) - 1e-3, [0.550001]),
        (lambda z: np.tan(2 * z) - 1, [np.pi / 8]),
        (lambda z: 1 + 0 * z, []),
    ],
    ids=["in a dip", "beside the domain's edge", "and not the pole", "none"],
)
def test_a_scan_finds_what_lies_between_its_nodes(f, roots):
    assert all_roots(f, np.linspace(0, 1, 11)) == pytest.approx(roots, abs=1e-12)


def test_a_walk_stops_at_its_first_root():
    assert first_root(np.cos, np.arange(0.0, -9, -1)) == pytest.approx(-np.pi / 2, rel=1e-15)


def test_many_edges_are_found_at_once():
    limits = np.array([0.2, 0.9])
    inside, outside = edge(lambda z: z < limits, np.zeros(2), np.ones(2), halvings=30)
    assert (inside < limits).all() and (limits <= outside).all() and (outside - inside < 1e-9).all()
