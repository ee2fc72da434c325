"""`oracle list` searches, and builds no more cases than it must."""

import subprocess
import sys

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
    finished = cli("list", "put", "zebra")
    assert finished.status == 2 and 'No case matches "put zebra"' in finished.err


def test_a_pack_is_searched_without_building_the_built_in_cases(tmp_path):
    (tmp_path / "own.py").write_text(OWN.format("own.auction"), "utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "oracle", "list", "besancon", "labor"]
    run = subprocess.run([*command, "--pack", tmp_path], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["own.auction", "Auction"]
    assert "oracle.families.pricing" not in run.stderr and "oracle_cases.sources" not in run.stderr


def test_a_pack_that_takes_a_built_in_id_is_refused(cli, tmp_path):
    (tmp_path / "own.py").write_text(OWN.format("sims.policy"), "utf-8")
    assert 'Two cases have the id "sims.policy"' in cli("list", "--pack", tmp_path).err
