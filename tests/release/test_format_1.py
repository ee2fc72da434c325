"""All that the release of format 1 offered still works, and all that it stored still opens."""

import importlib
import inspect
import json
import runpy
from functools import cache, reduce
from pathlib import Path

import pytest

import oracle

HERE = Path(__file__).parent
STORED = HERE / "format_1"
RECORD = runpy.run_path(str(HERE / "record.py"))
plain = RECORD["plain"]


def stored(name):
    return [json.loads(line) for line in (STORED / name).read_text("utf-8").splitlines()]


def each(name, label):
    return pytest.mark.parametrize("released", stored(name), ids=label)


@cache
def pack():
    return {case.id: case for case in oracle.cases(packs=[STORED / "pack"])}


@each("interface.jsonl", lambda entry: entry[0])
def test_name_takes_every_call_that_it_took(released):
    path, arguments = released
    module, names = path.split(":")
    value = reduce(getattr, names.split("."), importlib.import_module(module))
    if arguments is None:
        return
    now, found = inspect.signature(value), RECORD["signature"](value)
    by_place = [x["name"] for x in arguments if x["kind"].startswith("POSITIONAL")]
    assert list(now.parameters)[: len(by_place)] == by_place
    for argument in arguments:
        [same] = [x for x in found if x["name"] == argument["name"]]
        assert same["kind"] == argument["kind"]
        assert same.get("default") == argument.get("default") or "default" not in argument
    required = {x["name"] for x in arguments if x["required"]}
    assert {x["name"] for x in found if x["required"]} <= required


@each("commands.jsonl", lambda entry: entry[0])
def test_command_keeps_its_options(released):
    command, options = released
    assert set(options) <= set(RECORD["commands"]()[command])


def numbers_in(value):
    if isinstance(value, dict | list):
        entries = value.values() if isinstance(value, dict) else value
        return [x for entry in entries for x in numbers_in(entry)]
    return [abs(value)] if isinstance(value, float) and abs(value) < float("inf") else []


def same(got, want, atol):
    if isinstance(want, dict):
        return isinstance(got, dict) and all(same(got[k], x, atol) for k, x in want.items())
    if isinstance(want, list):
        pairs = zip(got, want, strict=False)
        return len(got) == len(want) and all(same(*pair, atol) for pair in pairs)
    if isinstance(want, float):
        return got == pytest.approx(want, rel=1e-7, abs=atol, nan_ok=True)
    return got == want


def assert_unchanged(case, released):
    defaults = {x.name: plain(x.spec.default) for x in case.parameters}
    assert list(defaults.items()) == list(released["parameters"].items())
    assert list(case.outputs) == released["outputs"]
    assert set(released["formulas"]) <= set(RECORD["closed_forms"](case))
    for inputs, answer in released["answers"]:
        now = oracle.answer(case, **inputs)
        for name, want in answer.items():
            if isinstance(want, dict) and "equations" in want:
                fixed = {x: inputs.get(x, default) for x, default in defaults.items()}
                oracle.check(case, lambda **_: want["equations"], outputs=name, parameters=fixed)  # noqa: B023
                continue
            got = plain(now[name], want if isinstance(want, dict) else None)
            # An entry that is zero but for rounding is judged by the others.
            atol = 1e-12 * max([1e-2, *numbers_in(want)])
            assert same(got, want, atol), (name, inputs, got, want)


@each("cases.jsonl", lambda entry: entry["id"])
def test_built_in_case_keeps_its_parameters_outputs_and_answers(released):
    [case] = oracle.cases(released["id"])
    assert_unchanged(case, released)


@each("pack_cases.jsonl", lambda entry: entry["id"])
def test_case_of_a_stored_pack_keeps_its_parameters_outputs_and_answers(released):
    assert_unchanged(pack()[released["id"]], released)


def test_stored_pack_verifies(cli, tmp_path):
    ids = [entry["id"] for entry in stored("pack_cases.jsonl")]
    finished = cli("verify", *ids, "--pack", STORED / "pack", "--out", tmp_path, "--json")
    assert [x["id"] for x in finished.json if not x["passed"]] == []
    assert (finished.status, len(finished.json)) == (0, len(ids))


def test_stored_assignment_gives_the_stored_results(cli, tmp_path):
    assignment = STORED / "kit" / "assignment.toml"
    now = cli("grade", assignment, STORED / "class", "--out", tmp_path, "--json").json
    released = json.loads((STORED / "results.json").read_text("utf-8"))
    assert now["format"] >= released["format"] == 1
    for got, want in zip(now["submissions"], released["submissions"], strict=True):
        assert set(want) <= set(got)
        for name in ("student", "id", "file", "score", "max_score"):
            assert got[name] == want[name]
        for problem, before in zip(got["problems"], want["problems"], strict=True):
            assert set(before) <= set(problem)
            for name in ("case", "name", "typed", "status", "score", "max_score"):
                assert problem[name] == before[name]
            assert before["mistake"] in (None, problem["mistake"])


@pytest.mark.parametrize(("work", "is_right"), [("right", True), ("known_mistakes", False)])
def test_stored_kit_checks_a_students_work(work, is_right, capsys):
    names = runpy.run_path(str(STORED / "class" / f"{work}.py"))
    oracle.self_check(STORED / "kit" / "self_check.json", names)
    assert ("Total: 8 of 8 points" in capsys.readouterr().out) is is_right
