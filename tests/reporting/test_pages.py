"""The reports, in real Chromium."""

import os
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import sync_playwright

from oracle.course.out_folder import OutFolder
from oracle.grading.assignment import load_assignment
from oracle.grading.results import SubmissionResult
from oracle.reporting.classroom import ClassReport

CASES = ["lecture.olg-demands", "bootcamp.greeks", "bootcamp.brock-mirman", "sims.policy"]
HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if chromium is None and not os.environ.get("REQUIRE_CHROMIUM"):
        pytest.skip("Chromium is not installed.")
    assert chromium, "Chromium is required here."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A page that fails its test on any console error, dialog or network request."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda x: x.url.startswith(("file:", "data:")) or faults.append(x.url))
    yield page
    page.close()
    assert faults == []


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
    assert "4 of 4" in page.inner_text(".figures") and visible(page) == 4
    page.get_by_label("Show").select_option("errata")
    assert page.get_by_role("link", name="The Greeks").is_visible() and visible(page) < 4
    page.get_by_label("Show").select_option("failed")
    assert visible(page) == 0
    page.get_by_label("Show").select_option("")
    page.get_by_label("Search").fill("two PERIODS")
    assert visible(page) == 1
    page.locator("[data-tags]:visible a").click()
    assert page.inner_text("h1") == "Consumption over two periods"
    assert page.locator("figure svg").is_visible()
    assert page.locator("math mfrac").first.bounding_box()["height"] > 20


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
