"""A student's model files: which one answers each problem, and what it may include."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from oracle.dynare.folder import MOST_BYTES, Folder, model_text, read_model
from oracle.dynare.macros import expand
from oracle.errors import OracleError
from oracle.grading.models.problem import ModelProblem, is_model
from oracle.grading.problem import Problem
from oracle.sandbox import Batch, Call, Outcome

_SET_ASIDE = {"old", "backup", "bak", "draft", "scratch", "temp", "tmp", "test", "tests"}
_EQUATION = re.compile(r"\bmodel\b\s*+(\([^()]*\))?\s*+;(?!\s*+end\b)|@#\s*include", re.IGNORECASE)
_COMMENT = re.compile(r"(?://|%)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_COPY_MARK = re.compile(r"-\d+$| ?\(\d+\)$")
_INCLUDE = re.compile(r'@#\s*include\s*"([^"\n]*)"')


def has_equations(data: bytes) -> bool:
    return bool(_EQUATION.search(_code(data)))


class ModelFiles:
    """A model file with the files in its folder, as work to grade. With none, it lacks all."""

    def __init__(self, entry: str, contents: Mapping[str, bytes]) -> None:
        self.notes: list[str] = []
        folder = PurePosixPath(entry).parent
        self.name = PurePosixPath(entry).name
        self.files = {
            str(PurePosixPath(name).relative_to(folder)): data[: MOST_BYTES + 1]
            for name, data in contents.items()
            if PurePosixPath(name).is_relative_to(folder)
        }

    def read(self, variable: str) -> Batch:
        return Batch("done", [Outcome(self)]) if self.files else Batch("missing")

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        return Batch("missing")


def choose_models(
    files: Mapping[str, bytes], recency: Callable[[PurePosixPath], Any], problems: Sequence[Problem]
) -> dict[str, str]:
    """Return the file to grade for each model problem, if the student has any.

    A file with equations that no other includes comes first. Of several problems, a file is for
    the one that it is named for, or whose variables and command it shares most. Then the latest
    counts.
    """
    asked = {n: x for n, x in enumerate(problems, start=1) if isinstance(x, ModelProblem)}
    texts = {x: _code(files[str(x)]) for x in map(PurePosixPath, files) if asked and is_model(x)}
    included = {x.parent / name for x, text in texts.items() for name in _INCLUDE.findall(text)}
    wanted = {number: _words_of(problem) for number, problem in asked.items()}

    def merit(number: int, name: PurePosixPath) -> tuple[Any, ...]:
        words, label = _words(texts[name]), _COPY_MARK.sub("", name.name.lower().partition(".")[0])
        likeness = {n: len(words & keys) / len(words | keys) for n, keys in wanted.items()}
        stem = re.escape(asked[number].name.lower())
        return (
            bool(_EQUATION.search(texts[name])) and name not in included,
            len(asked) > 1 and bool(re.search(rf"(?<![a-z]){stem}(?![a-z0-9])", label)),
            _SET_ASIDE.isdisjoint(re.findall("[a-z]+", str(name).lower())),
            likeness[number] == max(likeness.values()),
            wanted[number] <= words,
            len(asked) > 1 and re.findall(r"\d+", label)[-1:] == [str(number)],
            recency(name),
        )

    return {
        problem.name: str(max(sorted(texts), key=partial(merit, number)))
        for number, problem in asked.items()
        if texts
    }


def with_includes(path: Path, problems: Sequence[Problem]) -> dict[str, bytes]:
    """Return the files beside `path` that it includes, but never a key."""
    folder = Folder(path)
    with suppress(OracleError):
        expand(model_text(read_model(path)), folder)
    keys = [x.key.resolve() for x in problems if isinstance(x, ModelProblem) and x.key]
    return {x: data for x, data in folder.used.items() if (path.parent / x).resolve() not in keys}


def _code(data: bytes) -> str:
    try:
        return _COMMENT.sub(" ", model_text(data))
    except OracleError:
        return ""


def _words(code: str) -> set[str]:
    """Return the declared variables, and the kind of command."""
    declared = " ".join(
        re.findall(r"(?:^|;)[ \t]*+var\s([^;]*+)", code.partition("\nmodel")[0], re.M)
    )
    kind = "a path" if re.search(r"\b(simul|perfect_foresight_solver)\b", code) else "responses"
    return {kind, *re.findall(r"\w+", re.sub(r"\$[^$]*+\$|\([^()]*+\)", " ", declared))}


def _words_of(problem: ModelProblem) -> set[str]:
    with suppress(OracleError):
        if problem.key:
            return _words(_code(read_model(problem.key)))
    return set(problem.outputs)
