"""The reports, in real Chromium and Firefox."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import oracle
from oracle.course.out_folder import OutFolder
from oracle.grading.assignment import load_assignment
from oracle.grading.results import SubmissionResult
from oracle.reporting.classroom import ClassReport
from oracle.reporting.search import search
from oracle.reporting.site import Site
from oracle.verification.records import Verification

CASES = ["lecture.olg-demands", "bootcamp.greeks", "bootcamp.brock-mirman", "sims.policy"]
CASES += ["sims.determinacy"]
SEARCHES = {
    "Kuhn-Tucker": "bootcamp.kkt-minimum",
    "kuhn–tucker": "bootcamp.example-2.8",
    "KKT": "bootcamp.theorem-2.3.1",
    "gensys": "sims.policy",
    "put delta": "bootcamp.greeks",
    "Black Scholes": "bootcamp.black-scholes",
    "blackscholes": "bootcamp.black-scholes",
    "Itô's lemma": "bootcamp.ito-formula",
    "ito": "bootcamp.ito-formula",
    "Bellman": "bootcamp.brock-mirman",
    "Euler equations": "bootcamp.stochastic-euler",
    "labor": "bootcamp.rbc-labor-euler",
    "labour": "bootcamp.rbc-labor-euler",
    "utility maximization": "lecture.olg-demands",
    "overlapping generations": "lecture.olg-demands",
    "saddle path": "bootcamp.linear-saddle-diagram",
    "Hamiltonian": "bootcamp.example-5.1",
    "martingale": "bootcamp.example-6.3",
    "Ornstein-Uhlenbeck": "bootcamp.ou-moments",
    "American put": "bootcamp.example-9.4",
    "put-call parity": "bootcamp.put-call-parity",
    "eigenvalues": "bootcamp.example-1.1",
    "bordered Hessian": "bootcamp.bordered-hessian",
    "value function iteration": "bootcamp.vfi-algorithm",
    "Phillips curve": "sims.static-problem",
    "Example 2.4": "bootcamp.example-2.4",
}
HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def site(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    assert cli("verify", *CASES, "--out", out, "--jobs", 1).status == 0
    return out


@pytest.fixture(scope="module")
def class_report(root, tmp_path_factory):
    out, assignment = tmp_path_factory.mktemp("class"), load_assignment(root / "examples")
    first, *others = assignment.problems
    right = [problem.result("passed", "Right.") for problem in others]
    report = ClassReport(OutFolder(out), assignment, ["No network."], ["extra.pdf was not graded."])
    for student, result in {
        "all_right": first.result("passed", "Right."),
        "named_a": first.result("wrong", "Off.", mistake="Savings earn nothing."),
        "named_b": first.result("wrong", "Off.", mistake="Savings earn nothing."),
        "alike_a": first.result("wrong", "Odd.", answers_digest="1"),
        "Alike_A": first.result("wrong", "Odd.", answers_digest="1"),
        "faulted": first.result("ungraded", "The key failed."),
        f"../{HOSTILE}": first.result("error", HOSTILE, counterexample={"w": 1}),
    }.items():
        report.add(SubmissionResult(student, [result, *right], HOSTILE, [HOSTILE]))
    report.finish()
    return out


def visible(page):
    return page.locator("[data-tags]:visible").count()


def test_front_page_searches_filters_and_leads_to_a_case(page, site):
    page.goto((site / "index.html").as_uri())
    assert "5 of 5" in page.inner_text(".figures") and visible(page) == 5
    page.get_by_label("Show").select_option("errata")
    assert page.get_by_role("link", name="The Greeks").is_visible() and visible(page) < 5
    page.get_by_label("Show").select_option("failed")
    assert visible(page) == 0
    page.get_by_label("Show").select_option("")
    page.get_by_label("Search").fill("two PERIODS wage")
    assert visible(page) == 1
    page.locator("[data-tags]:visible a").click()
    assert page.inner_text("h1") == "Consumption over two periods"
    assert page.locator("figure svg").is_visible()
    assert page.locator("math mfrac").first.bounding_box()["height"] > 20


def test_front_page_finds_what_the_command_finds(page, site):
    page.goto((site / "index.html").as_uri())
    texts = page.eval_on_selector_all("[data-index]", "items => items.map(x => x.dataset.index)")
    for query in ["wages zebra", "the greeks of puts", "wage delta", "peirods", "zebra", "of", "-"]:
        page.get_by_label("Search").fill(query)
        hits, remark = search(query, texts)
        assert visible(page) == sum(hits), query
        assert page.inner_text("output").partition(". ")[2] == remark


def test_errata_page_shows_evidence_and_filters(page, site):
    page.goto((site / "errata.html").as_uri())
    everything = visible(page)
    page.get_by_label("Search").fill("bootcamp.greeks")
    assert 0 < visible(page) < everything
    assert "verified" in page.locator("[data-tags]:visible dd").last.inner_text()


def test_class_report_counts_mistakes_groups_students_and_flags_faults(page, class_report):
    page.goto((class_report / "index.html").as_uri())
    text = " ".join(page.inner_text("main").split())
    assert "2× Savings earn nothing. named_a, named_b" in text
    assert "2× The same unnamed wrong answers: alike_a, Alike_A" in text
    assert "Not graded. olg: The key failed." in text and "extra.pdf" in text
    assert "17% passed" in text
    page.get_by_label("Show").select_option("error")
    page.locator("[data-tags]:visible a").click()
    assert page.locator("h2").first.inner_text() == "What to fix"
    assert HOSTILE in page.inner_text("main")
    assert "named_a" not in page.content() and page.locator("a").count() == 0


def test_class_table_sorts_by_any_column_in_both_directions(page, class_report):
    page.goto((class_report / "index.html").as_uri())
    students = page.locator(".sortable tbody th")
    page.get_by_role("button", name="Score").click()
    assert (students.first.inner_text(), students.last.inner_text()) == ("faulted", "all_right")
    page.get_by_role("button", name="Score").click()
    assert students.first.inner_text() == "all_right"
    page.get_by_role("button", name="Student").click()
    assert students.last.inner_text() == "named_b"


def test_every_page_fits_a_phone_with_sound_links_and_typeset_maths(page, site, class_report):
    page.set_viewport_size({"width": 360, "height": 700})
    assert len(list(class_report.glob("feedback/*"))) == 7
    for path in [*site.rglob("*.html"), *class_report.rglob("*.html")]:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        page.add_style_tag(content=".snippet { display: none }")  # a starter keeps its LaTeX
        assert not set(page.inner_text("main")) & set("$\\"), path
        assert page.locator(".unrendered, merror").count() == 0, path
        for link in map(urlsplit, page.eval_on_selector_all("a", "x => x.map(a => a.href)")):
            target = Path(unquote(link.path)).read_text("utf-8")
            assert not link.fragment or f'id="{link.fragment}"' in target


def test_pages_follow_dark_mode_and_print_light(page, site):
    page.goto((site / "index.html").as_uri())
    background = "getComputedStyle(document.body).backgroundColor"
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(background) != "rgb(255, 255, 255)"
    page.emulate_media(media="print")
    assert page.evaluate(background) == "rgb(255, 255, 255)"


def test_case_page_shows_what_to_write_and_its_lines_grade_a_student(page, site, cli, tmp_path):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto((site / "cases" / "lecture.olg-demands.html").as_uri())
    for name, heading in (("student.py", "student writes"), ("assignment.toml", "assignment.toml")):
        page.locator(".snippet", has_text=heading).get_by_role("button").click()
        page.locator(".snippet", has_text=heading).get_by_text("Copied").wait_for()
        (tmp_path / name).write_text(page.evaluate("navigator.clipboard.readText()"), "utf-8")
    checked = cli("check", tmp_path / "assignment.toml", tmp_path / "student.py", "--json")
    [problem] = checked.json["problems"]
    assert (problem["name"], problem["max_score"]) == ("olg_demands", 1)
    assert problem["status"] in ("missing", "error") and "def olg_demands(" in page.content()


def test_answers_are_words_where_they_should_be_and_errata_fill_their_cell(page, site):
    page.goto((site / "cases" / "bootcamp.greeks.html").as_uri())
    row = page.locator(".answers > div", has_text="delta_put")
    assert row.locator("[data-label=Printed]").inner_text() == "0.301981399753 (erratum)"
    page.goto((site / "cases" / "sims.determinacy.html").as_uri())
    assert {"yes"} <= set(page.locator("[data-label=Symbolic]").all_inner_texts()) - {"0", "1"}


@pytest.fixture(params=["chromium", "firefox"])
def either_browser(request):
    return request.getfixturevalue("page" if request.param == "chromium" else "firefox")


@pytest.fixture(scope="module")
def whole_index(tmp_path_factory):
    """The front page of every case. Searching it needs none of them verified."""
    cases = oracle.cases()
    results = {case.id: Verification(case.id, []) for case in cases}
    return Site(tmp_path_factory.mktemp("index")).finish(cases, results, [])


@pytest.fixture(scope="module")
def listed_for(cli):
    return {query: {x["id"] for x in cli("list", query, "--json").json} for query in SEARCHES}


def test_an_economists_words_find_the_same_cases_as_oracle_list(
    either_browser, whole_index, listed_for
):
    either_browser.goto(whole_index.as_uri())
    shown = """() => [...document.querySelectorAll("[data-tags] code")]
        .filter((x) => x.checkVisibility()).map((x) => x.textContent)"""
    for query, case_id in SEARCHES.items():
        either_browser.fill("input[type=search]", query)
        found = set(either_browser.evaluate(shown))
        assert case_id in found and len(found) < 100, query
        assert found == listed_for[query], query


def test_pages_load_the_shipped_font_and_fit_a_phone(either_browser, site, root):
    assert [x.name for x in site.rglob("*.woff2")] == ["latinmodern-math.woff2"]
    assert "GUST Font License" in (site / "cases" / "latinmodern-math-licence.txt").read_text()
    faults = (root / "tests" / "reporting" / "faults.js").read_text("utf-8")
    # No window of Firefox is as narrow as a phone.
    narrowed = """async () => {
        document.body.style.width = "390px";
        return (await document.fonts.load('1em "Shipped Math"')).length;
    }"""
    for path in site.rglob("*.html"):
        either_browser.goto(path.as_uri())
        assert either_browser.evaluate(narrowed) == 1, path
        assert either_browser.evaluate(faults) == [], path


def test_the_sweep_sees_a_formula_that_is_cut_off(unreadable_parts, site):
    sound = site / "cases" / "lecture.olg-demands.html"
    assert unreadable_parts(sound) == []
    wide = f'<ol class="steps"><li><math><mtext>{"x" * 85}</mtext></math></li>'
    broken = sound.with_suffix(".broken")
    broken.write_text(sound.read_text("utf-8").replace('<ol class="steps">', wide), "utf-8")
    assert {width for width, _, _ in unreadable_parts(broken)} == {390, 620}
