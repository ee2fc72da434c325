"""Built-in cases use today's public names only, so that any file can go into a private pack."""

import ast
import re
from importlib import import_module

import pytest

import oracle
from oracle import families
from oracle.case.catalogue import Catalogue
from oracle.errors import DeclarationError

PUBLIC = [
    "oracle",
    "oracle.case",
    "oracle.families",
    "oracle.families.pricing",
    "oracle.families.stochastic",
    "oracle.solvers",
    "oracle.solvers.stochastic",
    "oracle.solvers.stochastic.laws",
]


def copied(files, pack):
    """Copy each file into the pack under a name of its own, with "copy." before its ids."""
    for number, file in enumerate(files):
        source = file.read_text("utf-8")
        source = re.sub(r'"(?=(bootcamp|course|klima|lecture|ramsey-tax|sims)\.)', '"copy.', source)
        (pack / f"{file.stem}_{number}.py").write_text(source, "utf-8")
    return pack


def private_imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (x.name for x in node.names if x.name.startswith("oracle."))
        elif isinstance(node, ast.ImportFrom) and node.level:
            yield ast.unparse(node)
        elif isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "oracle":
            public = import_module(node.module).__all__ if node.module in PUBLIC else ()
            yield from (f"{node.module}.{x.name}" for x in node.names if x.name not in public)


def test_every_import_is_public_and_absolute(root):
    files = (root / "cases").rglob("*.py")
    assert [(x.name, name) for x in files for name in private_imports(x.read_text("utf-8"))] == []


def test_no_case_has_a_family_of_its_own():
    assert [x.id for x in oracle.cases() if not type(x).__module__.startswith("oracle.")] == []


def test_every_case_and_example_loads_in_a_private_pack_without_aliases(
    root, tmp_path, without_aliases
):
    examples = sorted((root / "examples" / "exercises" / "pack").glob("*.py"))
    catalogue = Catalogue([copied([*(root / "cases").rglob("*.py"), *examples], tmp_path)])
    copies = catalogue.matching("copy.*")
    assert catalogue.problems == []
    assert len(copies) == len(oracle.cases()) + len(examples)


@pytest.mark.parametrize(
    "module",
    [
        "bootcamp/black_scholes/digitals",
        "bootcamp/optimisation/bordered_hessian",
        "bootcamp/simulators/ito_sum",
        "klima/epstein_zin",
        "ramsey_tax/elimination",
    ],
)
def test_a_file_copied_alone_is_verified(module, root, cli, tmp_path_factory):
    pack = copied([root / "cases" / f"{module}.py"], tmp_path_factory.mktemp("pack"))
    out = tmp_path_factory.mktemp("report")
    results = cli("verify", "copy.*", "--pack", pack, "--out", out, "--trials", 5, "--json").json
    assert results
    assert [x["id"] for x in results if not x["passed"]] == []


def test_the_fixture_does_take_the_aliases_away(without_aliases):
    with pytest.raises(ImportError):
        _ = families.EulerEquation
    with pytest.raises(DeclarationError, match='no field "asks"'):
        families.Eigenproblem("own.matrix", statement="", matrix=[[1]], asks=["trace"])
