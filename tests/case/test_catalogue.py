import pytest

from oracle import OracleError
from oracle.case.catalogue import Catalogue

CASE = """from oracle.case import positive
from oracle.families import Reference
x = positive("x", 2, draw=(1, 3))
case = Reference("{}", statement="", parameters=[x], outputs={{"y": ""}}, function=abs)
"""


def pack(folder, **modules):
    for name, text in modules.items():
        (folder / f"{name}.py").write_text(text)
    return Catalogue([folder])


@pytest.mark.parametrize("line", ["1 / 0", "def (", "import absent", "raise SystemExit"])
def test_broken_module_is_placed_and_stops_no_other(tmp_path, line):
    catalogue = pack(tmp_path, broken=f"\n\n{line}\n", sound=CASE.format("own.a"))
    assert catalogue["own.a"].id == "own.a"
    [problem] = catalogue.problems
    assert f"{tmp_path / 'broken.py'}, line 3" in problem


def test_case_in_a_broken_module_is_explained_by_the_break(tmp_path):
    with pytest.raises(OracleError, match=r"line 5.*ZeroDivisionError"):
        pack(tmp_path, broken=CASE.format("own.a") + "1 / 0")["own.a"]


@pytest.mark.parametrize("taken", ["own.a", "lecture.olg-demands"])
def test_two_cases_with_one_id_are_refused(tmp_path, taken):
    catalogue = pack(tmp_path, first=CASE.format("own.a"), second=CASE.format(taken))
    with pytest.raises(OracleError, match=r"Two cases have the id .*second\.py, line 4"):
        catalogue[taken]


def test_modules_of_a_pack_import_each_other(tmp_path):
    catalogue = pack(tmp_path, base=CASE.format("own.a"), more="from .base import case")
    assert [case.id for case in catalogue.matching("own.*")] == ["own.a"]


def test_later_format_is_refused(tmp_path):
    (tmp_path / "pack.toml").write_text("format = 2")
    with pytest.raises(OracleError, match="has format 2"):
        Catalogue([tmp_path])


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (CASE.format("own.a").replace("case = ", ""), "does not bind it to a name"),
        ("import base\n" + CASE.format("own.a"), r"write `from \.base import"),
        (CASE.format("own.aa"), 'Did you mean "own.aa"'),
    ],
)
def test_absent_case_is_not_blamed_on_another_broken_module(tmp_path, text, hint):
    with pytest.raises(OracleError, match=hint):
        pack(tmp_path, base="1 / 0", mine=text)["own.a"]


def test_only_subfolders_that_are_packages_are_run(tmp_path):
    for name in ("package", "submissions"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "work.py").write_text(CASE.format(f"own.{name}"))
    (tmp_path / "package" / "__init__.py").touch()
    catalogue = Catalogue([tmp_path])
    assert [case.id for case in catalogue.matching("own.*")] == ["own.package"]
    with pytest.raises(OracleError, match=r"only a subfolder with an __init__\.py"):
        catalogue["own.submissions"]


@pytest.mark.parametrize("asked", ["econ601.labour-supply", "econ601.*", "lecture.zzzzzzzzzzzz"])
def test_only_an_id_of_an_unknown_course_is_sent_to_the_pack_option(asked):
    with pytest.raises(OracleError) as raised:
        Catalogue().matching(asked)
    assert ("--pack" in str(raised.value)) == asked.startswith("econ601")


@pytest.mark.parametrize("library", ["math", "numpy"])
def test_a_numerical_log_of_a_symbol_is_explained(tmp_path, library):
    catalogue = pack(tmp_path, own=CASE.format("own.a") + f"import {library}\n{library}.log(x)")
    with pytest.raises(OracleError, match=r"line 6.*use SymPy's log"):
        catalogue["own.a"]
