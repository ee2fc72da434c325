"""The check of what a student reads: each flaw is found, and sound wording is let alone."""

import pytest

import oracle
from oracle.case import Flag, Mistake, Output, Verdict, positive
from oracle.case.evaluation import evaluation
from oracle.families import Reference
from oracle.grading.key import ProblemKey
from oracle.grading.problem import Problem
from oracle.reporting.declarations import declaration
from oracle.verification.verify import verify
from oracle.verification.wording import wording_warnings

w, beta = positive("w", 2, draw=(1, 5)), positive("beta", 0.9, draw=(0.3, 1))
SETTING = r"A household earns $w$, and maximises $\ln c + \beta \ln(w - c)$. "
ASKED = "Find consumption and saving."


def household(asked=ASKED, setting=SETTING, **changes):
    declared = {
        "statement": setting + asked,
        "parameters": [w, beta],
        "outputs": {"c": "consumption", "s": "saving"},
        "function": lambda w, beta: {
            "c": w / (1 + beta),
            "s": w * beta / (1 + beta),
            "saves": beta > 0.5,
            "type": "interior",
        },
    }
    return Reference("test.exercise-2", **declared | changes)


def warnings_of(case):
    inputs = [case.inputs({}), case.inputs({"w": 3, "beta": 0.4})]
    return wording_warnings(ProblemKey(Problem(case, "solve", list(case.outputs)), 0, inputs))


TYPE = {"type": Output("the type of optimum", kind=Verdict("interior", "corner"))}


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({"asked": f"{ASKED} Follow the lecture\nnotes."}, '"the lecture notes"'),
        ({"asked": f"{ASKED} (A misprint is mended.)"}, '"misprint"'),
        ({"asked": f"{ASKED} Use equation (4)."}, '"equation (4)"'),
        ({"asked": f"{ASKED} Argue as in Theorem 2.3.2."}, '"Theorem 2.3.2"'),
        ({"title": "The Dynare listing"}, 'The title mentions "The Dynare listing"'),
        ({"outputs": {"c": "consumption, as printed"}}, "The description of `c`"),
        ({"mistakes": [Mistake("You follow the notes.", inputs={w: 1})]}, "A mistake's"),
        ({"setting": "A household with log utility earns $w$. "}, "parameter `beta`"),
        ({"asked": "What is its saving?"}, "does not ask for `c`"),
        ({"asked": f"{ASKED} Does it save more than half?"}, '"Does it save more than half?"'),
        ({"asked": f"{ASKED} Show that both rise with $w$."}, '"Show that both rise'),
        ({"asked": rf"{ASKED} Hint: $c = \frac{{w}}{{\beta + 1}}$."}, "gives `c` away"),
        ({"asked": "Find its type.", "outputs": TYPE, "title": "An interior optimum"}, "`type`"),
        ({"asked": f"\n\n    Find $c$ and $s$.\n{ASKED}"}, "indented"),
        ({"asked": "", "setting": ""}, "empty"),
    ],
)
def test_flaw_is_found_once(changes, found):
    [warning] = warnings_of(household(**changes))
    assert found in warning


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"asked": ""},
        {"asked": "Find $c$ and $s$."},
        {"asked": "How much does it eat, and how much does it save as `s`?"},
        {"asked": "Find its choice. How much is its saving?"},
        {"asked": rf"$$c + s = w \tag{{4}}$$ Use equation (4). {ASKED}"},
        {"asked": f"{ASKED} Nobody can exercise an option, or keeps a book of notes."},
        {"asked": f"A naive rule has $c = w/2$, and any has $s = w - c$. {ASKED}"},
        {"title": "A linear equation (2)", "instructor_note": "The notes misprint Exercise 2.1."},
        {"asked": "Does it save much?", "outputs": {"saves": Output("if so", kind=Flag())}},
        {
            "asked": r"Let $c = w / (1 + \beta)$, and evaluate it.",
            "outputs": {"c": Output("consumption", definition=True)},
        },
    ],
)
def test_sound_wording_draws_no_warning(changes):
    assert warnings_of(household(**changes)) == []


def test_a_flaw_is_a_warning_and_fails_nothing():
    result = verify(household(f"{ASKED} See the notes."), trials=3).to_json()
    assert result["passed"]
    assert any('"the notes"' in warning for warning in result["warnings"])


def test_a_check_that_breaks_fails_nothing():
    result = verify(household(title=7), trials=3)
    assert result.passed
    assert result.wording[0].startswith("The wording could not be checked.")


def test_a_stock_is_dated_on_the_page_as_in_the_statement():
    declared = str(declaration(*oracle.cases("bootcamp.rbc-labor-steady-state")))
    assert "K(+1)" in declared
    assert "K(-1)" not in declared


def test_sims_steps_end_with_the_rule_that_is_asked_for():
    [case] = oracle.cases("sims.policy")
    rule = evaluation(case).steps_at(case.inputs({}))[-1].maths[0].rhs
    terms = rule.subs({x: x.spec.default for x in case.parameters}).as_coefficients_dict()
    assert {str(on): float(x) for on, x in terms.items()} == pytest.approx(
        {"1": 5, "Et(epsilon(+1), -1)": 0.3448, "Et(epsilon(+1))": 0.6552}, abs=5e-5
    )
