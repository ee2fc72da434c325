import pytest
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.precise_roots import proved_roots

x = sp.Symbol("x", real=True)


def test_a_repeated_root_is_listed_once():
    assert proved_roots((x - 1) ** 2 * (x + 2) * (x**2 + 1), x) == [-2, 1]


@pytest.mark.parametrize("f", [sp.cos(x) - x / 10, sp.exp(x)], ids=["wavy", "never zero"])
def test_roots_that_cannot_be_counted_are_not_guessed(f):
    with pytest.raises(SolverError, match="Cannot isolate"):
        proved_roots(f, x)
