"""A student's model files: which one answers each problem, and what it may include."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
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

    A file with equations that no other includes comes first. Then comes one with the key's name,
    one with the key's variables and command, one that is not set aside, and the latest.
    """
    asked = [problem for problem in problems if isinstance(problem, ModelProblem)]
    texts = {x: _code(files[str(x)]) for x in map(PurePosixPath, files) if asked and is_model(x)}
    included = {x.parent / name for x, text in texts.items() for name in _INCLUDE.findall(text)}
    chosen = {}
    for problem in asked if texts else ():
        wanted = _words_of(problem) if len(texts) > 1 else set()

        def merit(name: PurePosixPath, stem: str = problem.name, wanted: set[str] = wanted) -> Any:
            is_whole = bool(_EQUATION.search(texts[name])) and name not in included
            is_named = bool(
                re.search(rf"(?<![a-z]){re.escape(stem.lower())}(?![a-z0-9])", name.name.lower())
            )
            is_kept = _SET_ASIDE.isdisjoint(re.findall("[a-z]+", str(name).lower()))
            words = _words(texts[name])
            shared = (
                len(words & wanted) / len(words | wanted) if len(asked) > 1 else wanted <= words
            )
            return is_whole, is_named and len(asked) > 1, is_kept, shared, recency(name)

        chosen[problem.name] = str(max(sorted(texts), key=merit))
    return chosen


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
