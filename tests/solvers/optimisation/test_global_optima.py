import numpy as np
import pytest
import sympy as sp

from oracle import OracleError
from oracle.solvers import Programme, Search, global_optima, kuhn_tucker_points
from oracle.solvers.optimisation.optima import T, searched_optima

x, y = sp.symbols("x y", real=True)
u, v = sp.symbols("u v", nonnegative=True)

VERDICTS = {
    "unique": Programme.of([x, y], minimise=x**2 + y**2, subject_to=[x + y >= 2]),
    "several": Programme.of([x], minimise=(x**2 - 1) ** 2),
    "continuum": Programme.of([x, y], minimise=(x - y) ** 2),
    "unbounded": Programme.of([x], maximise=x**3 - 3 * x),
    "unattained": Programme.of([u], maximise=u / (1 + u)),
}


@pytest.mark.parametrize("verdict", VERDICTS)
def test_exact_and_numerical_verdicts_agree(verdict):
    programme = VERDICTS[verdict]
    assert global_optima(programme).verdict == verdict
    assert searched_optima(Search(programme), {}).verdict == verdict


def test_an_unbounded_objective_grows_along_its_feasible_witness():
    programme = Programme.of([x, y], maximise=x * y, subject_to=[sp.Eq(x - y, 1)])
    path = global_optima(programme).witness
    assert sp.simplify(path[x] - path[y]) == 1
    assert sp.limit(path[x] * path[y], T, sp.oo) is sp.oo


def test_a_continuum_is_witnessed_by_its_formula():
    found = global_optima(Programme.of([u, v], minimise=u + v, subject_to=[u + v >= 2]))
    assert (found.verdict, found.value) == ("continuum", 2)
    assert found.witness[u] + found.witness[v] == 2


def test_an_optimum_at_a_cusp_is_found_and_has_no_multipliers():
    cusp = Programme.of([x, y], maximise=x, subject_to=[y >= 0, y <= (1 - x) ** 3])
    [candidate] = kuhn_tucker_points(cusp)
    assert (candidate.point, candidate.multipliers) == ({x: 1, y: 0}, None)
    searched = Search(cusp).optimum({})
    assert searched.x == pytest.approx([1, 0], abs=1e-10)
    assert np.isnan(searched.multipliers).all()


def test_contradictory_constraints_are_an_error_on_both_routes():
    empty = Programme.of([x], maximise=x, subject_to=[x <= 1, x >= 2])
    with pytest.raises(OracleError, match="contradict"):
        global_optima(empty)
    with pytest.raises(OracleError, match="no feasible point"):
        Search(empty).optimum({})


def test_the_search_takes_no_asymptote_for_an_optimum():
    n = sp.Symbol("n", positive=True)
    rising = 16 * sp.log(n) + 16 * sp.log(0.13 + u) + sp.log(4.5 - 1.26 * n - u * n)
    with pytest.raises(OracleError, match="no optimum"):
        Search(Programme.of([n, u], maximise=rising)).optimum({})


def test_a_parameter_without_a_value_is_named():
    with pytest.raises(OracleError, match="Give y a value"):
        global_optima(Programme.of([x], maximise=-((x - y) ** 2)))
