import pytest

from oracle import OracleError
from oracle.solvers import solve_dynare

LINES = [
    "var y;",
    "varexo e;",
    "parameters rho;",
    "rho = 0.5;",
    "model;",
    "y = rho*y(-1) + e;",
    "end;",
    "shocks; var e; stderr 2; end;",
    "stoch_simul(order=1, irf=3);",
]


def with_line(number, text):
    return "\n".join([*LINES[: number - 1], text, *LINES[number:]])


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (1, "\ufeffVAR y $y_{\\%}$ (long_name='a; b // c', unit='%'),;"),
        (1, "close all\nclc;\n/* var x; */ var y; % isn't // read"),
        (4, "half = 1./2\nlabel = 'baseline';\nrho = half;"),
        (4, "rho = 2^-1;"),
        (4, "rho = -2^2 + 4.5;"),
        (4, "rho = min(inf, 5d-1);"),
        (4, "rho = 0.9; set_param_value('rho', 1/2);"),
        (4, "rho = 1 - ...\n 0.5;"),
        (5, "model(linear, use_dll);"),
        (6, "y − rho∗y(−1) − e;"),
        (6, "diff(y) = (rho - 1)*y(-1) + e;"),
        (6, "# past = rho(+1)*y(-1); [name='a; b'] y(0) = past + e;"),
        (8, "shocks; var e = 9; end; shocks(overwrite); var e = 4; end;"),
        (9, "resid(1); options_.maxit_ = 9; options_.irf = 3; options_.order = 1; stoch_simul;"),
        (9, "stoch_simul(irf=3, order=1, graph_format=(pdf, eps), nograph) y; rho = 0.1;"),
    ],
)
def test_other_ways_to_write_the_same_model(number, text):
    results = solve_dynare(with_line(number, text))
    assert results.irf["e"]["y"] == pytest.approx([2, 1, 0.5])
    assert not results.notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("stoch_simul; estimation(datafile=d);", '"estimation" was skipped'),
        ("estimated_params; rho, 0.5; end; stoch_simul;", '"estimated_params" was skipped'),
        ("disp(rho); hold on; stoch_simul;", "cannot change the model was skipped"),
        ("shocks; var e; periods 1; values 2; end; stoch_simul;", "leaves out the shocks"),
        ("x = 1; rho = 0.9; stoch_simul;", 'does not change the parameter "rho"'),
        ("stoch_simul(order=1, periods=500);", "theoretical"),
        ("stoch_simul(order=1); plot(oo_.irfs.y_e');", "MATLAB code from here on was not run"),
    ],
)
def test_a_note_says_where_dynare_would_differ(text, note):
    (found,) = solve_dynare(with_line(9, text)).notes
    assert found.startswith("line 9") and note in found


@pytest.mark.parametrize(
    ("number", "text", "complaint"),
    [
        (1, "var(log) y;", r"var\(log\)"),
        (2, "varexo_det e;", '"varexo_det" is not supported'),
        (3, "parameters y;", "already declared"),
        (4, "/* rho = 0.5;", "never closed"),
        (4, "rho = 2^3^2;", "brackets"),
        (
            4,
            "m = std([1 2]); n = m/3; set_param_value('rho', n);",
            'assignment to "m" is not supported',
        ),
        (4, "load values; rho = 0.5;", '"load" is not supported'),
        (6, "y = rh*y(-1) + e;", 'Did you mean "rho"'),
        (6, "y = rho(y(-1)) + e;", r'"\*" missing'),
        (6, "y = rho*(y(-1) + e;", "bracket"),
        (6, "y = gamma(y(-1)) + e;", '"gamma" is neither'),
        (6, "y = EXPECTATION(-1)(y) + e;", "EXPECTATION"),
        (6, "y = e; y = rho;", "2 equation"),
        (8, "shocks; var e; periods 1 2; values 2; end;", "1 value.* for 2 period"),
        (8, "shocks; var y = 1; end;", "not a shock"),
        (8, "shocks; var e = -1; end;", "negative"),
        (8, "ramsey_model;", '"ramsey_model" is not supported'),
        (8, "steady_state_model; y = 1; end;", "gives no steady state"),
        (9, "stoch_simul(bandpass_filter=[6 32]);", "bandpass_filter"),
        (9, "stoch_simul(loglinear); rho = y; stoch_simul;", "its logarithm"),
        (9, "stoch_simul(irf=-1);", "whole number"),
        (9, "stoch_simul x;", '"x" is not a variable'),
        (9, "estimation(datafile=d); stoch_simul;", '"estimation" is not supported'),
        (9, "stoch_simu(order=1);", 'Did you mean "stoch_simul"'),
    ],
)
def test_what_cannot_be_read_is_named_with_its_line(number, text, complaint):
    with pytest.raises(OracleError, match=f"^line {number}: .*{complaint}"):
        solve_dynare(with_line(number, text))


def test_a_parameter_with_no_value_is_named_where_it_is_used():
    with pytest.raises(OracleError, match=r'line 6: the parameter "rho" has no value'):
        solve_dynare(with_line(4, ""))


def test_a_name_may_start_with_a_keyword():
    results = solve_dynare("""
        var endowment; varexo varepsilon; parameters stderr_e sigma_e;
        stderr_e = 2; sigma_e = 3;
        model; endowment = sigma_e*varepsilon; end;
        shocks; var varepsilon; stderr stderr_e; end;""")
    assert results.std == pytest.approx({"endowment": 6})


def test_impossible_covariances_are_refused():
    with pytest.raises(OracleError, match="positive semidefinite"):
        solve_dynare(
            "var y; varexo e u; model; y = e + u; end; shocks; var e=1; var u=1; var e,u=2; end;"
        )
