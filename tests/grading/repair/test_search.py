"""The search for the line of a slip, on functions that are checked in this process."""

import textwrap
from functools import cache

import numpy as np
import pytest

from oracle.api.checking import _InProcess
from oracle.case import Output, integer, positive, real
from oracle.families import Reference
from oracle.grading.assignment import problem_from
from oracle.grading.feedback import problem_text
from oracle.grading.key import ProblemKey
from oracle.grading.repair.suspects import with_suspects
from oracle.grading.submission import grade_answer

PARAMETERS = [
    positive("c", 5.0, draw=(1, 9)),
    real("r", 0.05, draw=(0.01, 0.3)),
    integer("n", 4, draw=(2, 9)),
]
KEYS = {
    "annuity": lambda c, r, n: c * (1 - (1 + r) ** -n) / r,
    "perpetuity": lambda c, r, n: c / r,
    "chain": lambda c, r, n: np.linalg.matrix_power([[1 - r, r], [0.4, 0.6]], n)[0, 1] * c,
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
        ("chain", chain("law * P"), 6, "law * P", "law @ P"),
        ("chain", chain("law @ P.T"), 6, "P.T", "P"),
    ],
)
def test_a_slip_is_traced_to_its_part(traced, name, source, line, part, repair):
    result = traced(name, source)
    assert (result.line, result.cell) == (line, None)
    assert part in (None, result.suspect.part)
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
    assert sorted((x.line, x.alternative) for x in result.suspects) == [(3, 0), (4, 0)]
    assert "and line" in problem_text(result)


def test_lines_that_fit_equally_are_both_shown(traced):
    source = "def f(c, r, n):\n    flow = 4 * c / 2\n    return flow / r\n"
    result = traced("perpetuity", source)
    assert [(x.line, x.alternative) for x in result.suspects] == [(2, 0), (3, 1)]
    assert "or line 3" in problem_text(result)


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
