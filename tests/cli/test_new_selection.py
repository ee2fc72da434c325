"""`oracle new` asks for exercises, and leaves out what only records a result."""

import tomllib

import pytest

PACK = """
from oracle.case import positive
from oracle.families import Reference

x = positive("x", 2, draw=(1, 5))
POWERS = {f"{row}_{n}": (i + 1, n) for i, row in enumerate("abc") for n in range(1, 7)}

def case(name, outputs, function, **fields):
    outputs = dict.fromkeys(outputs, "a number")
    return Reference(
        name, statement="Use $x$.", parameters=[x], outputs=outputs, function=function, **fields
    )

law = case("own.law", ["one"], lambda x: 1)
part = case("own.part", ["twice", "one"], lambda x: (2 * x, 1), instructor_note="Kept back.")
table = case("own.table", POWERS, lambda x: {k: a * x**n for k, (a, n) in POWERS.items()})
"""


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pack")
    (folder / "own.py").write_text(PACK)
    return folder


@pytest.fixture
def new(cli, pack, tmp_path):
    def run(*arguments):
        finished = cli("new", tmp_path, *arguments, "--pack", pack)
        problems = tomllib.loads((tmp_path / "assignment.toml").read_text())["problem"]
        return {x["case"]: x["outputs"] for x in problems}, finished.err

    return run


def test_a_pattern_gives_the_exercises_and_says_what_is_left_out(new, tmp_path):
    asked, said = new("own.*")
    assert asked == {
        "own.part": ["twice"],
        "own.table": ["a_1", "a_4", "b_2", "b_5", "c_3", "c_6"],
    }
    assert "Left out own.law" in said and "`one`" in said and "18 outputs" in said
    starter = (tmp_path / "starter.py").read_text()
    assert starter.count("Leave out whatever else") == 2
    assert "Kept back" not in starter


@pytest.mark.parametrize("ids", [["own.law", "own.p*"], ["own.l*"]])
def test_a_result_is_kept_if_it_is_named_or_alone(new, ids):
    asked, said = new(*ids)
    assert asked["own.law"] == ["one"]
    assert "no exercise" in said


def test_all_keeps_every_output_of_every_case(new):
    asked, said = new("own.*", "--all")
    assert ([len(x) for x in asked.values()], said) == ([1, 2, 18], "")


def test_the_page_says_what_is_no_exercise(cli, pack, tmp_path):
    cli("verify", "own.*", "--pack", pack, "--out", tmp_path, "--jobs", 1, "--trials", 3)
    pages = {x.stem: x.read_text("utf-8") for x in (tmp_path / "cases").glob("*.html")}
    assert [name for name, page in pages.items() if "no exercise" not in page] == []
    assert "Kept back." in pages["own.part"]
