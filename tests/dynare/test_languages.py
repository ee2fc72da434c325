"""The macro processor, MATLAB lines, and the limits on what a file may ask for."""

import pytest

from oracle import OracleError
from oracle.solvers import solve_dynare


def model(lines, equation="y = a + e", command="stoch_simul(order=1);"):
    """A file whose steady state is the parameter a. The given lines start at line 2."""
    return f"var y; varexo e; parameters a;\n{lines}\nmodel; {equation}; end;\n{command}"


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("@#define n = 3\na = @{n^2 - 1/2};", 8.5),
        ("@#define v = [1, 2] + \\\\\n [5] // three\na = @{v[3] + length(v)};", 8),
        ("@#define on\n@#ifdef on\na = 1;\n@#else\na = 2;\n@#endif", 1),
        ('@#if 0\n@#error "no"\n@#elseif "b" in ["b"]\na = 4;\n@#endif', 4),
        ("a = 0\n@#for i in 9:-4:1 when i != 5\n+ @{i}\n@#endfor\n;", 10),
        ("a = 0\n@#for (i, j) in [1, 2]*[10]\n+ @{i*j}\n@#endfor\n;", 30),
        ("@#define f(x) = x*2\na = @{sum([f(i) for i in 1:3])};", 12),
        ('@#define s = "1" + (string)2\na = @{s}; % not @{defined}', 12),
        ("v = [1 -2, 3 - 1; 4 5 6];\na = v(1, 2) + v(5) + v(2, 3);", 6),
        ("v = [1 2 3]'; w = v(end:-1:2)' * [1; 10];\na = w;", 23),
        ("v(3) = 2; s.t.u = v.^2; n = numel(v) + s.t.u(3);\na = n;", 7),
        ("x = -2^2 + 2^3^2 + ~0 + mod(-1, 3) + round(2.5);\na = x;", 66),
        ("x = [2 0; 0 4] \\ [1; 1];\na = sum(x);", 0.75),
        ("x = 0; for i = 1:9, if i > 3, break; end; x = x + i; end\na = x;", 6),
        ("name = 'it''s 100%'; if strcmp(name, 'it''s 100%'), x = 2; else x = 3; end\na = x;", 2),
        ("a = 2;\nif a > 1\n  a = 5;\nelse\n  a = 6;\nend", 5),
        ("a = 2;\nverbatim;\n  M_.params(1) = 3*a;\nend;", 6),
        ("a = 2;\nx = rand(3); if x(1) > 0, plot(x); z = 1; end", 2),
        ("a = 2;\nreturn\na = 3;", 2),
    ],
)
def test_a_value_that_macros_or_matlab_work_out(lines, value):
    assert solve_dynare(model(lines)).steady_state["y"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ("@#if 1\na = 1;", 'line 2: .*no "@#endif"'),
        ("a = 1;\n@#endfor", "line 3: .*not expected"),
        ("@#define size = 1\na = @{sise};", 'line 3: .*Did you mean "size"'),
        ('@#define n = "a" - 1', "line 2: .*cannot be worked out"),
        ('@#error "choose a rule"', "line 2: .*choose a rule"),
        ("@#for i in 1:2\n\na = @{i} +;\n@#endfor", "line 4: "),
        ("x = rand;\na = x;", 'line 2: .*assignment to "x"'),
        ("x = 1; if rand > 0.5, x = 2; end\na = x;", "line 2: .*not known what runs"),
        ("a = 1;\nif rand > 0.5\na = 2;\nend", "line 3: .*not known what runs"),
        ("a = 1;\nif rand > 0.5, set_param_value('a', 2); end", "line 3: .*not known what runs"),
        ("x = 1; for i = 1:3, if rand > 0.5, break; end; x = i; end\na = x;", "line 2: "),
        ("a = 1;\nx = calibrate(2);", 'line 3: "calibrate" is not supported'),
        ("a = 1;\ndisp(evalc('M_.params(1) = 2'));", 'line 3: "evalc" is not supported'),
        ("a = 1;\nM_.params(1) = rand;", "line 3: "),
        ("a = 1;\noo_.dr.ys = 2;", "line 3: "),
        ("a = 1;\noptions_.bandpass.indicator = 1;", "line 3: "),
        ("a = 1;\nif a > 0, error('too big'); end", "line 3: .*too big"),
        ("a = 1;\nif a > 0", 'line 3: .*no "end"'),
    ],
)
def test_what_could_change_the_result_is_refused_with_its_line(lines, complaint):
    with pytest.raises(OracleError, match=f"^{complaint}"):
        solve_dynare(model(lines))


def test_includes_stay_inside_the_folder(tmp_path):
    (tmp_path / "secret.inc").write_text("a = 9;")
    (folder := tmp_path / "work" / "parts").mkdir(parents=True)
    (folder / "good.inc").write_text("a = 4;")
    (folder / "bad.inc").write_text("\na = b;")
    (folder / "loop.inc").write_text('@#include "parts/loop.inc"')
    (folder / "link.inc").symlink_to(tmp_path / "secret.inc")

    def solved(name):
        (path := folder.with_name("model.mod")).write_text(model(f'@#include "{name}"'))
        return solve_dynare(str(path)).steady_state["y"]

    assert solved("parts/good.inc") == 4
    for name, complaint in {
        "../secret.inc": "outside",
        str(tmp_path / "secret.inc"): "outside",
        "parts/link.inc": "outside",
        "parts/loop.inc": "includes itself",
        "parts/none.inc": "no file",
        "parts/bad.inc": "line 2 of parts/bad.inc",
    }.items():
        with pytest.raises(OracleError, match=complaint):
            solved(name)


def test_chained_locals_and_differences_are_worked_out_once():
    chain = "".join(f"# x{i + 1} = (x{i} + x{i})/2;" for i in range(60))
    equation = f"# x0 = a; {chain} y = x60 + 0*{'diff(' * 30}y{')' * 30} + e"
    assert solve_dynare(model("a = 3;", equation)).steady_state["y"] == 3


@pytest.mark.parametrize(
    ("parts", "complaint"),
    [
        (["a = 1; shocks; var e; stderr 1e200; end;"], "line 2: .*too large"),
        (["a = 1;", "y = y(-1000000)/2 + e"], "line 3: .*lead or lag of over 200"),
        (["a = 1;", "y = a + e", "stoch_simul(irf=99999999999);"], "line 4: .*at most 10,000"),
        (["a = 1;", "y = a + e", "simul(periods=1000000);"], "line 4: .*at most 10,000"),
        (["a = 1; shocks; var e; periods 1:999999999; values 1; end;"], "at most 10,000"),
        (["a = 1;", "y = " + "(" * 500 + "e" + ")" * 500], "line 3: .*nest"),
        (["@#for i in 1:1e12\n@#endfor"], "line 2: .*steps"),
        (["@#for i in 1:999\n@#for j in 1:999\n@#endfor\n@#endfor"], "steps"),
        (["@#for i in 1:9999\n%" + "x" * 999 + "\n@#endfor"], "expand to over"),
        (['@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor'], "steps"),
        (["@#define v = [1]\n@#for i in 1:99\n@#define v = [v, v]\n@#endfor"], "steps"),
        (["@#define f(x) = f(x)\n@{f(1)}"], "line 3: .*nest"),
        (["while true, end"], "line 2: .*steps"),
        (["x = zeros(1e5);\na = x(1);"], "line 2: "),
        (["x = ones(1000); for i = 1:999, x = x + 1; end"], "line 2: .*entries"),
        (["a = 1;\nfor i = 1:999\nstoch_simul;\nend"], "more than 200 times"),
        (["%" * 1_000_001], "1,000,000 characters"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_past_a_limit_is_refused(parts, complaint):
    with pytest.raises(OracleError, match=complaint):
        solve_dynare(model(*parts))


@pytest.mark.parametrize("path", ["none.mod", ".", "x" * 999, "a\0b", 3], ids=lambda x: repr(x)[:9])
def test_what_is_neither_a_model_nor_its_path_is_refused(path):
    with pytest.raises(OracleError, match=r"no such file|folder|cannot be read|text or a path"):
        solve_dynare(path)
