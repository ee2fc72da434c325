"""The search for the line of a slip, on functions that are checked in this process."""

import textwrap
from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq

from oracle.api.checking import _InProcess
from oracle.case import Output, integer, positive, real
from oracle.families import Reference
from oracle.grading.assignment import problem_from
from oracle.grading.feedback import problem_text
from oracle.grading.key import ProblemKey
from oracle.grading.repair.code import Code, Value
from oracle.grading.repair.runner import _chained
from oracle.grading.repair.suspects import with_suspects
from oracle.grading.submission import grade_answer
from oracle.sandbox.editing import _small

PARAMETERS = [
    positive("c", 5.0, draw=(1, 9)),
    real("r", 0.05, draw=(0.01, 0.3)),
    integer("n", 4, draw=(2, 9)),
]
KEYS = {
    "annuity": lambda c, r, n: c * (1 - (1 + r) ** -n) / r,
    "perpetuity": lambda c, r, n: c / r,
    "chain": lambda c, r, n: np.linalg.matrix_power([[1 - r, r], [0.4, 0.6]], n)[0, 1] * c,
    "scaled": lambda c, r, n: c * np.exp(r) * 252**0.5,
    "roots": lambda c, r, n: r * c**0.5 + (1 - r) * n**0.5,
    "option": lambda c, r, n: (max(c - 4, 0) + max(2 * c - 4, 0) + max(3 * c - 4, 0)) / 3 * r,
    "cubic": lambda c, r, n: brentq(lambda x: x**3 + r * n * x - c, 0, 9, xtol=1e-14),
    "brackets": lambda c, r, n: r * min(c, 6) + n * max(c - 6, 0) if c > 2 else 0.0,
    "constant": lambda c, r, n: 2.0,
}


@cache
def key_of(name):
    case = Reference(
        f"own.{name}",
        statement="Value it.",
        parameters=PARAMETERS,
        outputs={"value": Output("the value")},
        function=KEYS[name],
    )
    return ProblemKey(problem_from(case, {"function": "f", "examples": 12}))


@pytest.fixture
def traced(tmp_path):
    def result(name, source, names=None):
        path, names = tmp_path / "work.py", {} if names is None else names
        path.write_text(text := textwrap.dedent(source).lstrip(), "utf-8")
        exec(compile(text, str(path), "exec"), names)
        trials = []
        graded = grade_answer(key_of(name), _InProcess(names), trials)
        [explained] = with_suspects([graded], [trials])
        assert (explained.score, explained.message) == (graded.score, graded.message)
        return explained

    return result


def annuity(dates="range(1, n + 1)", update="total += c / (1 + r) ** t", end="return total"):
    return f"def f(c, r, n):\n    total = 0\n    for t in {dates}:\n        {update}\n    {end}\n"


def perpetuity(start="v, gap = 0.0, 1.0", until="1e-11", update="v = new"):
    return f"""
        def f(c, r, n):
            {start}
            while gap > {until}:
                new = (c + v) / (1 + r)
                gap = abs(new - v)
                {update}
            return new
    """


def chain(step):
    return f"""
        import numpy as np
        def f(c, r, n):
            P = np.array([[1 - r, r], [0.4, 0.6]])
            law = np.eye(2)
            for _ in range(n):
                law = {step}
            return c * law[0, 1]
    """


@pytest.mark.parametrize(
    ("name", "source", "line", "part", "repair"),
    [
        ("annuity", annuity(dates="range(1, n)"), 3, "n", "n + 1"),
        ("annuity", annuity(update="total += c / 1 + r ** t"), 4, None, None),
        ("annuity", annuity(update="total += c / (1 + r) ** n"), 4, "n", "t"),
        ("annuity", annuity(update="total += c / r ** t"), 4, "r", "(1 + r)"),
        (
            "annuity",
            annuity(update="total = c / (1 + r) ** t"),
            4,
            None,
            "total += c / (1 + r) ** t",
        ),
        ("annuity", annuity(end="    return total"), 5, "return total", None),
        ("annuity", annuity(end="print(total)"), 5, "print(total)", "return total"),
        ("annuity", annuity(update="total += c / (1 + r) ^ t"), 4, None, "c / (1 + r) ** t"),
        (
            "annuity",
            "def f(c, r, n):\n    β = 1 / (1 + r)\n    return c * β * (1 - β) / (1 - 1 / (1 + r))",
            3,
            "β",
            "β ** n",
        ),
        ("annuity", "f = lambda c, r, n: c / r", 1, None, None),
        ("perpetuity", perpetuity(until="0.1"), 3, "0.1", "1e-10"),
        (
            "annuity",
            "from math import exp\n" + annuity(update="total += c * exp(-r * t)"),
            5,
            "exp(-r * t)",
            "(1 + r) ** (-t)",
        ),
        ("chain", chain("law * P"), 6, "law * P", "law @ P"),
        ("chain", chain("law @ P.T"), 6, "P.T", "P"),
    ],
)
def test_a_slip_is_traced_to_its_part(traced, name, source, line, part, repair):
    result = traced(name, source)
    assert (result.line, result.cell) == (line, None)
    assert part in (None, result.suspect.part)
    assert repair in (None, result.suspect.repair)


@pytest.mark.parametrize(
    ("name", "body", "line", "repair"),
    [
        # A comprehension's own variable.
        ("annuity", ["x = [c / (1 + r) ** n for t in range(1, n + 1)]", "return sum(x)"], 1, "t"),
        # An operation on too large a part, or too small a one.
        (
            "roots",
            ["return np.sqrt(r * c + (1 - r) * n)"],
            1,
            "r * np.sqrt(c) + (1 - r) * np.sqrt(n)",
        ),
        (
            "option",
            ["S = c * np.arange(1, 4)", "return r * max(np.mean(S) - 4, 0)"],
            2,
            "np.mean(np.maximum(S - 4, 0))",
        ),
        # One slip made twice.
        ("roots", ["return r * c + (1 - r) * n"], 1, "r * c ** 0.5 + (1 - r) * n ** 0.5"),
        # A term that only the solver's last call shows.
        ("cubic", ["g = lambda x: x**3 - c", "return brentq(g, 0, 9)"], 1, None),
        # A loop too slow to search, were it not cut short.
        (
            "perpetuity",
            ["v = 0", "for _ in range(20_000):", "    v = c + v / (1 + r)", "return v"],
            3,
            None,
        ),
        (
            "annuity",
            [
                "v = [0]",
                "for n in range(1, 12):",
                "    v += [v[-1] + c / (1 + r) ** n]",
                "return v[n]",
            ],
            2,
            None,
        ),
        (
            "chain",
            [
                "P, x = np.array([[1 - r, r], [0.4, 0.6]]), np.array([1.0, 0])",
                "for _ in range(n):",
                "    for j in range(2):",
                "        x[j] = x @ P[:, j]",
                "return c * x[1]",
            ],
            4,
            None,
        ),
        (
            "brackets",
            [
                "if c > 2:",
                "    return r * c",
                "if c > 6:",
                "    return 6 * r + n * (c - 6)",
                "return 0",
            ],
            1,
            "c > 2 and (not c > 6)",
        ),
    ],
)
def test_a_slip_of_structure_is_traced(traced, name, body, line, repair):
    start = "import numpy as np\nfrom scipy.optimize import brentq\ndef f(c, r, n):"
    result = traced(name, "\n    ".join([start, *body]))
    assert result.line == line + 3
    assert repair in (None, result.suspect.repair)


def test_a_constant_and_a_helper_are_searched(traced):
    source = """
        FIRST = {}
        def discount(r, t):
            return (1 + r) ** {}
        def f(c, r, n):
            return sum(c * discount(r, t) for t in range(FIRST, n + 1))
    """
    assert traced("annuity", source.format(1, "t")).line == 3
    assert {x.line for x in traced("annuity", source.format(0, "-t")).suspects} == {1, 5}


def test_a_global_that_stands_for_an_argument_is_found(traced):
    source = "r = 0.05\ndef worth(c):\n    return c / r\ndef f(c, r, n):\n    return worth(c)\n"
    result = traced("perpetuity", source)
    assert (result.line, result.suspect.part) == (3, "r")


def test_two_slips_are_mended_together(traced):
    result = traced("annuity", annuity("range(1, n)", "total -= c / (1 + r) ** t"))
    assert sorted(x.line for x in result.suspects if x.alternative == 0) == [3, 4]
    assert "and line" in problem_text(result)


def test_an_edit_that_mends_one_output_says_so(graded):
    def f(c, r, n):
        flow = c * (1 - r)
        return flow, np.sin(c * r * n)

    case = Reference(
        "own.two",
        statement="",
        parameters=PARAMETERS,
        outputs={"flow": "", "value": ""},
        function=lambda c, r, n: (c * (1 + r), KEYS["annuity"](c, r, n)),
    )
    result = graded(case, f, examples=12)
    assert (result.suspect.part, result.suspect.mends) == ("1 - r", ["flow"])
    assert "makes your flow right. Another slip remains." in problem_text(result)


def test_a_sentence_that_leads_away_from_the_mended_line_is_withdrawn(traced):
    loop = """
        def f(c, r, n):
            total, t = 0, 1
            while t <= n:
                total += c / (1 + r) ** t
                t += 1
                return total
    """
    result = traced("annuity", loop)
    assert (result.line, result.mistake) == (6, None)  # and not that n is ignored
    assert "does not depend on n" in traced("annuity", "f = lambda c, r, n: c / r").mistake


def test_an_array_that_would_gain_a_dimension_each_turn_is_stopped():
    code = Code(["def f(v):\n    for _ in range(30):\n        v = v[1:] + v[:-1]\n    return v\n"])
    site = next(x for x in code.sites.values() if x.text == "v[1:]")
    site.value = Value("array", (40,))
    [text] = code.spliced(_chained([site.to(1, "v[1:][:, None]")]))
    exec(text, names := {"_knob": 0, "_small": _small})
    with pytest.raises(OverflowError):
        names["f"](np.ones(40))


def test_lines_that_fit_equally_are_both_shown(traced):
    source = "def f(c, r, n):\n    flow = 4 * c / 2\n    return flow / r\n"
    result = traced("perpetuity", source)
    assert [(x.line, x.alternative) for x in result.suspects] == [(2, 0), (3, 1)]
    assert "or line 3" in problem_text(result)


def test_a_missing_factor_is_shown_wherever_it_could_stand(traced):
    source = "def f(c, r, n):\n  x = (1 + r) ** -n\n  w = 1 - x\n  a = w / r\n  return a * 1"
    assert {x.line for x in traced("annuity", source).suspects} == {3, 4, 5}


def test_a_named_number_is_not_blamed_for_its_use(traced):
    source = "from math import exp\nDAYS = 252\ndef f(c, r, n):\n    return c * exp(r) * DAYS"
    assert [x.line for x in traced("scaled", source).suspects] == [4]


def test_a_change_in_several_places_is_marked_in_all(traced):
    source = "r = 0.05\ndef worth(c, n):\n    a = c / r\n    return a - a / (1 + r) ** n\n"
    result = traced("annuity", source + "def f(c, r, n):\n    return worth(c, n)\n")
    assert [(x.line, x.part, x.alternative) for x in result.suspects] == [(3, "r", 0), (4, "r", 0)]


def test_changes_on_one_line_get_one_mark(traced):
    source = "r = 0.05\nworth = lambda c, n: c * (1 - (1 + r) ** -n) / r\n"
    result = traced("annuity", source + "def f(c, r, n):\n    return worth(c, n)\n")
    assert [x.part for x in result.suspects] == ["c * (1 - (1 + r) ** -n) / r"]


def test_a_variable_that_only_makes_a_term_vanish_is_no_repair(traced):
    source = "def f(c, r, n):\n    big = 90.0 + c\n    return c / r + 400 * r**2"
    assert "big" not in traced("perpetuity", source).suspect.repair


def test_the_carets_stand_under_the_part(traced):
    *_, line, carets = problem_text(traced("annuity", annuity("range(1, n)"))).splitlines()
    assert line == "    line 3 | for t in range(1, n):"
    assert carets == "           |                   ^"


def test_a_match_with_one_round_number_is_not_trusted(traced):
    source = "def f(c, r, n):\n    a = 3 - 2\n    b = a + 0\n    return b\n"
    assert traced("constant", source).suspect is None


def test_an_edit_must_be_right_on_every_input(traced):
    odd = key_of("perpetuity").examples[5].p["c"]
    source = f"def f(c, r, n):\n    assert c != {odd!r}\n    return c * r\n"
    result = traced("perpetuity", source)
    assert (result.suspect, result.line) == (None, 2)


def test_edits_leave_the_callers_variables_alone(traced):
    source = "calls = []\ndef f(c, r, n):\n    calls.append(c)\n    return c * r\n"
    assert traced("perpetuity", source, names := {}).line == 4
    assert len(names["calls"]) < 12 + 60  # the inputs, and shrinking


def test_code_that_writes_files_is_not_edited_outside_a_sandbox(traced, tmp_path):
    source = f"def f(c, r, n):\n    open({str(tmp_path / 'log')!r}, 'w').close()\n    return c * r"
    assert traced("perpetuity", source).suspect is None


def test_a_failed_check_holds_no_repair(graded):
    def f(c, r, n):
        return c * r

    result = graded(key_of("perpetuity").case, f, examples=12)
    assert (result.suspect.part, result.suspect.repair) == ("c * r", "")
