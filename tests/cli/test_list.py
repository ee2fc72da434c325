"""`oracle list` searches, and builds no more cases than it must."""

import subprocess
import sys

import pytest

from oracle.reporting.search import indexed, matches

OWN = """
from oracle.case import positive
from oracle.families import Reference

case = Reference(
    "{}",
    statement="A Walrasian auctioneer in Besançon doubles the price of labour.",
    parameters=[positive("w", 1, draw=(1, 2))],
    outputs={{"price": "the price"}},
    function=lambda w: 2 * w,
)
"""


def test_several_words_narrow_the_list(cli):
    wide, narrow = (
        {x["id"] for x in cli("list", *q, "--json").json} for q in (["put"], ["put", "vega"])
    )
    assert "bootcamp.greeks" in narrow < wide
    assert list(cli("list", "put", "--json").json[0]) == [
        "id",
        "title",
        "source",
        "parameters",
        "outputs",
    ]


def test_words_that_find_nothing_are_an_error(cli):
    finished = cli("list", "okapi", "zebra")
    assert finished.status == 2 and 'No case matches "okapi zebra"' in finished.err


def test_where_no_case_has_every_word_those_with_the_most_are_listed(cli):
    def ids(*words):
        return {x["id"] for x in cli("list", *words, "--json").json}

    assert ids("labor", "supply") >= ids("labour") > set()
    assert ids("put", "vega", "zebra") == ids("the", "vega", "of", "puts") == ids("put", "vega")
    assert ids("blak", "sholes") == ids("black", "scholes")
    assert cli("list", "put", "vega").err == ""
    said = cli("list", "put", "vega", "zebra").err
    assert 'Nothing has "zebra". These match 2 of the 3 words.' in said


@pytest.mark.parametrize(
    "pair",
    [
        "tax taxes",
        "process processes",
        "approach approaches",
        "surplus surpluses",
        "matrix matrices",
        "index indices",
        "price prices",
        "equilibrium equilibria",
        "hypothesis hypotheses",
        "analysis analyses",
        "aging ageing",
        "defense defence",
    ],
)
def test_plurals_and_spellings_find_each_other(pair):
    one, other = pair.split()
    assert matches(one, indexed(other)) and matches(other, indexed(one))


def test_a_pack_is_searched_without_building_the_built_in_cases(tmp_path):
    (tmp_path / "own.py").write_text(OWN.format("own.auction"), "utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "oracle", "list", "besancon", "labor"]
    run = subprocess.run([*command, "--pack", tmp_path], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["own.auction", "Auction"]
    assert "oracle.families.pricing" not in run.stderr and "oracle_cases.sources" not in run.stderr


def test_a_pack_that_takes_a_built_in_id_is_refused(cli, tmp_path):
    (tmp_path / "own.py").write_text(OWN.format("sims.policy"), "utf-8")
    assert 'Two cases have the id "sims.policy"' in cli("list", "--pack", tmp_path).err
