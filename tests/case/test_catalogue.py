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
