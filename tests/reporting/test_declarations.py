"""The problem as declared stands beside the statement, so that a reader can compare the two."""

import pytest
from sympy import log

import oracle
from oracle.case import nonnegative, unknowns
from oracle.families import ConstrainedOptimum
from oracle.reporting.declarations import declaration_text
from oracle.reporting.descriptions import case_text
from oracle.reporting.site import Site


@pytest.mark.parametrize(
    ("case_id", "parts"),
    [
        ("bootcamp.exercise-4.1a", ["discount  beta", "a: a*(1 + r) - c"]),
        ("bootcamp.example-9.4", ["T/n", "Max(0, K - S_T)", "american"]),
        ("bootcamp.geometric-sum", ["total: Sum(r**j, (j, 0, n))"]),
        ("lecture.olg-demands", ["maximise", "subject to"]),
    ],
)
def test_show_gives_the_declared_mathematics(case_id, parts):
    [case] = oracle.cases(case_id)
    assert declaration_text(case) in case_text(case)
    assert [part for part in parts if part not in declaration_text(case)] == []


def test_page_typesets_the_declaration(tmp_path):
    [case] = oracle.cases("bootcamp.exercise-4.1a")
    Site(tmp_path, trials=1).add(case)
    page = (tmp_path / "cases" / f"{case.id}.html").read_text("utf-8")
    assert "<math" in page.split("<dt>discount</dt>")[1][:80]


def test_a_sign_that_is_a_constraint_is_shown():
    b = nonnegative("b", 1, draw=(0, 3))
    [c], [h] = unknowns("c", positive=True), unknowns("h", nonnegative=True)
    case = ConstrainedOptimum("own.h", statement="", maximise=log(c) - h, subject_to=[c <= h + b])
    assert declaration_text(case).splitlines()[-1].split() == ["nonnegative", "h"]
