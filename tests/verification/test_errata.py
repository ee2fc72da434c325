"""The ledger: its evidence, and its count of damage apart from errors."""

import pytest
import sympy as sp

import oracle
from oracle.case import Contrast, Erratum, Output, positive, unknowns
from oracle.errors import DeclarationError
from oracle.families import TwoRoutes
from oracle.reporting.ledger import NOTHING_TO_COMPUTE, ledger_markdown
from oracle.reporting.site import Site
from oracle.verification.verify import verify

area = positive("area", 4, draw=(2, 50))
side, perimeter = unknowns("side perimeter")


def erratum(claim=None, kind="wrong", printed="It is so.", **more):
    return Erratum(kind=kind, printed=printed, correct="No.", why="Because.", claim=claim, **more)


def square(*errata):
    return TwoRoutes(
        "test.square",
        statement="Measure a square.",
        parameters=[area],
        outputs={perimeter: Output("its perimeter", 4 * side, definition=True), side: "its side"},
        symbolic_route=lambda: {side: sp.sqrt(area)},
        numeric_route=lambda p: {side: p.area**0.5},
        errata=errata,
    )


def check_of(claim, **more):
    [check] = verify(square(erratum(claim, **more)), trials=3).of("erratum")
    return check


@pytest.mark.parametrize(
    ("claim", "evidence"),
    [
        (
            {side: area, perimeter: 1},
            "At area=4, the document's side is 4, and the verified one is 2; "
            "the document's perimeter is 1, and the verified one is 8.",
        ),
        (
            lambda p, a: {side: p.area},
            "At area=4, the document's side is 4, and the verified one is 2.",
        ),
        (
            [side > 0, sp.Eq(side**3, area)],
            "At area=4, the printed relation would need 8 = 4, given the verified side=2.",
        ),
        (
            lambda p, a: a.side > 5,
            "At area=4, the verified answer has side=2. That contradicts the printed claim.",
        ),
        (
            lambda p, a, solve: solve(area=9).side > 5,
            "At area=9, the verified answer has side=3. That contradicts the printed claim.",
        ),
        (
            lambda p, a, solve: Contrast("half the side", 7, solve(area=9).side / 2),
            "At area=9, the document gives 7 for half the side, and the verified value is 1.5.",
        ),
        (
            lambda p, a: Contrast("a cube's faces", 8, 6),
            "Here the document gives 8 for a cube's faces, and the verified value is 6.",
        ),
    ],
)
def test_evidence_shows_the_input_tested_and_the_values_read(claim, evidence):
    check = check_of(claim)
    assert (check.passed, check.detail) == (True, evidence)


def test_evidence_is_from_the_input_at_which_the_claim_fails():
    assert check_of(side < 3, at={area: 25}).detail.startswith("At area=25, ")
    assert not check_of(side < 3, at={area: 4}).passed


@pytest.mark.parametrize(
    "claim",
    [
        lambda p, a: {side: p.area**0.5},
        lambda p, a: Contrast("the area", p.area, a.side**2),
        lambda p, a: Contrast("the shape", "square", "square"),
        lambda p, a: a.side > 0,
        {side: sp.Piecewise((sp.nan, area > 1), (1, True))},
    ],
)
def test_claim_that_nothing_refutes_fails_verification(claim):
    assert not check_of(claim).passed


def test_unknown_kind_is_refused():
    with pytest.raises(DeclarationError, match="damaged copy"):
        erratum(kind="smudge")


def test_damage_is_counted_apart_and_an_entry_with_no_claim_is_no_check(tmp_path):
    case = square(erratum({side: 3}), erratum(kind="damaged copy", printed="A blot."))
    site = Site(tmp_path)
    result = site.add(case)
    assert [check.name for check in result.of("erratum")] == ["It is so."]
    front = site.finish([case], {case.id: result}, []).read_text("utf-8")
    assert ">1</a></b>errata" in front and ">1</a></b>faults of the copy" in front
    for text in (ledger_markdown([case]), (tmp_path / "errata.html").read_text("utf-8")):
        assert "Errors in the documents: 1. Damage to the copy: 1." in text
        assert text.count(NOTHING_TO_COMPUTE) == 1
    errors, damage = ledger_markdown([case]).split("## Damage to the copy of")
    assert "A blot." in damage and "A blot." not in errors


def test_page_marks_an_output_that_is_a_definition(tmp_path):
    Site(tmp_path).add(square())
    page = (tmp_path / "cases" / "test.square.html").read_text("utf-8")
    assert page.count(">definition</span>") == 1


def test_no_built_in_claim_is_a_constant():
    """SymPy turns Eq(k / c, 0) into False where k and c are positive, and that tests nothing."""
    claims = [(case.id, x.claim) for case in oracle.cases() for x in case.errata]
    assert [name for name, claim in claims if claim is sp.false or claim is False] == []
