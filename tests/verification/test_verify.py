"""Verification can fail, for each of its reasons."""

import math

import pytest
from sympy import Eq, Rational, solve, sqrt

from oracle.case import Erratum, Mistake, Printed, Property, positive, unknowns
from oracle.course.kit import first_draft
from oracle.families import Reference, TwoRoutes
from oracle.reporting.site import tally
from oracle.verification.verify import CONSTANT, verify

area = positive("area", 2, draw=(0.5, 50))
(side,) = unknowns("side", positive=True)


def square(**changes):
    declared = {
        "statement": "Find the side of a square.",
        "parameters": [area],
        "outputs": {side: "the side"},
        "symbolic_route": lambda: solve(Eq(side**2, area), side, dict=True)[0],
        "numeric_route": lambda p: {side: math.exp(math.log(p.area) / 2)},
        "properties": [Property("The side squared is the area.", Eq(side**2, area))],
        "mistakes": [Mistake("You halve.", {side: area / 2})],
    }
    return TwoRoutes("test.square", **declared | changes)


def failure_of(**changes):
    [failed] = [check for check in verify(square(**changes)).checks if not check.passed]
    return failed


def erratum(claim):
    return Erratum(kind="wrong", printed="It is so.", correct="No.", why="Because.", claim=claim)


def test_sound_case_passes_with_no_warning():
    result = verify(square(printed={side: sqrt(area)}))
    assert result.passed and not result.warnings
    assert result.comparisons[0].digits >= 14


def test_route_that_is_wrong_in_part_of_the_range_is_reported():
    failed = failure_of(numeric_route=lambda p: {side: p.area**0.5 * (1 + 1e-6 * (p.area > 20))})
    assert failed.kind == "routes"
    assert "by the symbolic route" in failed.detail


def test_route_that_raises_is_reported():
    assert "ZeroDivisionError" in failure_of(numeric_route=lambda p: 1 / 0).detail
    assert "ZeroDivisionError" in failure_of(symbolic_route=lambda: 1 / 0).detail


@pytest.mark.parametrize("printed", ["1.4", "1.414", "1.4142", "14142e-4", sqrt(2)])
def test_printed_value_matches_to_its_digits(printed):
    assert verify(square(printed={side: printed})).passed


@pytest.mark.parametrize("printed", ["1.415", "1.4140", 1.414, Rational(7, 5), area / sqrt(2)])
def test_wrong_printed_value_is_reported(printed):
    assert failure_of(printed={side: printed}).kind == "printed"


def test_printed_value_is_compared_where_the_document_computed_it():
    assert verify(square(printed=[Printed({side: 3}, at={area: 9})])).passed
    assert failure_of(printed=[Printed({side: 3}, at={area: 16})]).kind == "printed"


def test_erratum_passes_only_if_its_claim_fails():
    [check] = verify(square(errata=[erratum({side: "1.5"})])).of("erratum")
    assert check.passed and "1.5" in check.detail and "1.4142" in check.detail
    assert failure_of(errata=[erratum({side: "1.41"})]).kind == "erratum"
    assert failure_of(errata=[erratum(Eq(side**4, area**2))]).kind == "erratum"


def test_false_property_is_reported():
    failed = failure_of(properties=[Property("The side is the smaller.", side <= area)])
    assert (failed.kind, failed.name) == ("property", "The side is the smaller.")


def test_property_that_cannot_fail_is_warned_of():
    result = verify(square(properties=[Property("Areas are positive.", lambda p, a: p.area > 0)]))
    assert result.passed
    assert "The case has no property that a wrong answer breaks." in result.warnings


def test_mistake_that_the_grader_accepts_is_reported():
    failed = failure_of(mistakes=[Mistake("Too small to see.", {side: side * (1 + 1e-9)})])
    assert failed.kind == "mistake" and "accepts" in failed.detail


def test_mistake_that_is_taken_for_another_is_reported():
    twins = [Mistake("First.", {side: area}), Mistake("Second.", {side: side**2})]
    assert failure_of(mistakes=twins).name == "Second."


def test_mistake_that_never_computes_is_reported():
    broken = Mistake("Broken.", lambda p, a: {side: int("x")})
    assert "cannot be computed" in failure_of(mistakes=[broken]).detail


def test_reference_function_is_said_to_have_one_route():
    case = Reference(
        "test.own", statement="", parameters=[area], outputs={side: ""}, function=math.sqrt
    )
    [check] = verify(case).of("routes")
    assert check.passed and "one route" in check.name


def test_false_property_is_reported_at_a_shrunk_input():
    failed = failure_of(properties=[Property("The side is short.", side < 3)])
    assert failed.detail.startswith("At area=10, ")


def test_property_of_a_formula_sees_a_hundred_inputs():
    seen = set()
    claim = Property("Watched.", lambda p, a: seen.add(p.area) or a.side > 0)
    [check] = verify(square(properties=[claim]), trials=3).of("property")
    assert len(seen) >= check.inputs >= 100


def test_property_sees_a_hundred_inputs_where_few_draws_are_valid():
    seen = set()
    claim = Property("Watched.", lambda p, a: seen.add(p.area) or a.side > 0)
    case = square(properties=[claim], draw_if=[(area > 1.5) & (area < 2.5)])
    [check] = verify(case, trials=3).of("property")
    assert len(seen) == check.inputs == 100 and 1.5 < min(seen) < max(seen) < 2.5


@pytest.mark.parametrize("special", [1, 0.5, 50])
def test_property_that_fails_only_at_a_round_number_or_an_end_is_caught(special):
    claim = Property("Usual.", lambda p, a: p.area != special)
    assert [x.passed for x in verify(square(properties=[claim]), trials=1).of("property")] == [
        False
    ]


def test_inputs_for_properties_follow_the_seed_and_not_the_cases_before():
    def seen(seed):
        found = []
        claim = Property("Watched.", lambda p, a: found.append(p.area) or a.side > 0)
        verify(square(properties=[claim]), seed, trials=1)
        return found

    first = seen(71)
    assert len({*first} & {*seen(72)}) < 50 and seen(71) == first


def test_failure_does_not_open_with_what_should_have_held():
    [failure] = verify(square(numeric_route=lambda p: {side: p.area})).failures
    assert failure.startswith("routes: The second route does not confirm the key. At area=2")


def test_constant_output_is_warned_of_and_left_out_of_a_new_assignment(tmp_path):
    case = square(
        outputs={side: "the side", "corners": "how many corners"},
        symbolic_route=lambda: {side: sqrt(area), "corners": 4},
        numeric_route=lambda p: {side: p.area**0.5, "corners": 4},
    )
    assert verify(case).warnings == [f"{CONSTANT} corners."]
    assert first_draft(tmp_path, [case], []).problems[0].outputs == ["side"]


def test_unchecked_key_is_not_counted_as_verified():
    own = Reference(
        "test.own", statement="", parameters=[area], outputs={side: ""}, function=math.sqrt
    )
    results = {case.id: verify(case) for case in (own, square())}
    assert tally([own], results) == "1 case has a key that no second route checks."
    assert tally([own, square()], results).startswith("1 of 1 cases verified. 1 case has")
