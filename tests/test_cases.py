"""Every built-in case, as one item each."""

import re

import pytest

import oracle
from oracle.case.catalogue import Catalogue
from oracle.course.stubs import function_name, function_stub
from oracle.grading.problem import Problem
from oracle.reporting.descriptions import summary
from oracle.reporting.ledger import ledger_markdown
from oracle.reporting.listing import stored_summaries
from oracle.reporting.site import Site
from oracle.verification.verify import CONSTANT

CASES = oracle.cases()


def left_untypeset(page):
    text = re.sub(r"<(style|svg|pre)\b.*?</\1>", "", page, flags=re.DOTALL)
    return re.findall(r'class="unrendered".{0,60}|\\[A-Za-z]+|\$.{0,30}', text)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.id)
def test_case_is_verified_and_presentable(case, tmp_path, without_aliases):
    result = Site(tmp_path).add(case)
    assert result.failures == []
    # Outputs are released, so one that never varies stays.
    assert [x for x in result.notes if not x.startswith(CONSTANT)] == []
    assert case.has_two_routes
    assert left_untypeset((tmp_path / "cases" / f"{case.id}.html").read_text("utf-8")) == []
    assert not [x.sentence for x in case.all_mistakes if set(x.sentence) & set("$\\")]
    compile(function_stub(Problem(case, function_name(case), list(case.outputs))), case.id, "exec")


def test_every_module_loads():
    catalogue = Catalogue()
    catalogue.matching()
    assert catalogue.problems == []


def test_each_id_is_written_out_so_that_its_case_loads_alone(root):
    sources = "".join(path.read_text("utf-8") for path in (root / "cases").rglob("*.py"))
    assert [case.id for case in CASES if f'"{case.id}"' not in sources] == []


def test_ledger_is_not_stale(root):
    written = (root / "reports" / "errata.md").read_text("utf-8")
    assert written == ledger_markdown(CASES), "Run `make generated`."


def test_listing_is_not_stale():
    assert stored_summaries("*") == [summary(case) for case in CASES], "Run `make generated`."
