"""Every built-in case, as one item each."""

import html
import re

import pytest

import oracle
from oracle.case.catalogue import Catalogue
from oracle.reporting.ledger import ledger_markdown
from oracle.reporting.listing import FILE_NAME, listing_text
from oracle.reporting.site import Site
from oracle.verification.verify import CONSTANT

CASES = oracle.cases()


A_CONDITION = r"</math>, since|\b(must|needs?|cannot|unless)\b"
RAW_SOURCE = re.compile(
    r"""\\[A-Za-z]+ | \$ | \*\* | \w\*[\w(] | [<>=!]= | too\ long\ to\ show | \ at\ 0x
    | \b(?:Eq|Matrix|Piecewise|Lambda|Abs|Max|Min|array|Symbol|Derivative|Rational)\(
    | \w=[\[(] | \b(?:True|False|None)\b""",
    re.VERBOSE,
)


def raw_source(page):
    text = re.sub(r"<(style|script|svg|pre|code(?! class))\b.*?</\1>", " ", page, flags=re.DOTALL)
    text = html.unescape(re.sub(r"<[^>]*>", " ", text.replace('class="unrendered"', ">$<")))
    return [text[max(x.start() - 30, 0) : x.end() + 30] for x in RAW_SOURCE.finditer(text)]


@pytest.fixture(scope="module")
def browser_if_any(request):
    """The cases are verified even where there is no browser to lay their pages out."""
    try:
        return request.getfixturevalue("unreadable_parts")
    except pytest.skip.Exception as absent:
        reason = str(absent)
        return lambda path: pytest.skip(f"Verified, but not laid out: {reason}")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.id)
def test_case_is_verified_and_presentable(case, tmp_path, without_aliases, browser_if_any):
    result = Site(tmp_path).add(case)
    assert result.failures == []
    # Outputs are released, so one that never varies stays.
    assert [x for x in result.notes if not x.startswith(CONSTANT)] == []
    assert case.has_two_routes
    assert not [x.sentence for x in case.all_mistakes if set(x.sentence) & set("$\\")]
    path = tmp_path / "cases" / f"{case.id}.html"
    page = path.read_text("utf-8")
    compile(html.unescape(re.search(r"<pre>(def .*?)</pre>", page, re.DOTALL)[1]), case.id, "exec")
    assert raw_source(page) == []
    listed = page.partition('<ul class="conditions">')[2].partition("</ul>")[0].split("<li>")[1:]
    assert len([x for x in listed if re.search(A_CONDITION, x)]) == len({*case.requires.values()})
    assert browser_if_any(path) == []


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
    [pack] = Catalogue().packs
    is_current = (pack.folder / FILE_NAME).read_text("utf-8") == listing_text(pack)
    assert is_current, "Run `make generated`."
