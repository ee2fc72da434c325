"""A problem that asks for a model file, and the names that the file must use."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from oracle.case import Case
from oracle.errors import MissingPackError, OracleError
from oracle.grading.problem import Problem
from oracle.grading.results import ProblemResult, Status

_USUAL_STATEMENT = "Hand in a Dynare file that solves the model of this problem."
_NO_FILE = "Your submission holds no Dynare file, ending in .mod."
_NOT_FOR_A_MODEL = ("case", "function", "variable", "forbid", "personal")


@dataclass(kw_only=True, eq=False, repr=False)
class ModelCase(Case):
    """What pages and kits show of a model problem."""

    def stated_outputs(self) -> Any:
        return {"model": "the Dynare file"}


@dataclass(frozen=True)
class ModelProblem(Problem):
    """`outputs` names the variables to compare; with none, all of the key's are."""

    #: The instructor's file. A kit's self-check has none.
    key: Path | None = None
    #: Parameters that are drawn from a range of the instructor's, or with None, are not drawn.
    draws: Mapping[str, tuple[float, float] | None] = field(default_factory=dict)

    def result(
        self, status: Status, message: str, *, share: float = 0, **details: Any
    ) -> ProblemResult:
        """Return the record of a file that earns this `share` of the points, unless it passed."""
        graded = Problem(self.case, self.name, ["model"], points=self.points)
        message = _NO_FILE if status == "missing" else message
        return graded.result(status, message, right=share, **details)  # type: ignore[arg-type]


def is_model(name: PurePath) -> bool:
    """Whether it is a Dynare file, also with the ".txt" that an editor may have added."""
    return name.name.lower().removesuffix(".txt").endswith((".mod", ".dyn"))


def model_case(name: str, statement: str = "") -> ModelCase:
    slug = re.sub(r"[^\w-]+", "-", name) or "file"
    return ModelCase(
        f"model.{slug}", title="A Dynare model", statement=statement or _USUAL_STATEMENT
    )


def model_problem(table: Mapping[str, Any], folder: Path, bundled: Path | None) -> ModelProblem:
    """Return the problem of a `[[problem]]` table. A bundle keeps its key in `bundled`."""
    for other in (name for name in _NOT_FOR_A_MODEL if name in table):
        raise OracleError(f'"{other}" does not go with "model".')
    key = folder / os.path.expanduser(table["model"])
    if bundled and os.path.isfile(bundled / key.name):
        key = bundled / key.name
    if not os.path.isfile(key):
        raise MissingPackError(f"{key}: no such model file.")
    return ModelProblem(
        model_case(key.stem, table.get("statement", "")),
        key.stem,
        table.get("outputs", []),
        points=float(table.get("points", 1)),
        key=key.absolute(),
        draws={name: _range(name, value) for name, value in table.get("parameters", {}).items()},
        **{name: table[name] for name in ("rtol", "atol", "examples", "timeout") if name in table},
    )


def _range(name: str, value: Any) -> tuple[float, float] | None:
    if value is False:
        return None
    ends = [value.get("min"), value.get("max")] if isinstance(value, dict) else value
    ends = ends if isinstance(ends, list) else [ends, ends]
    if len(ends) != 2 or any(type(x) not in (int, float) for x in ends) or not ends[0] <= ends[1]:
        raise OracleError(
            f"{name} must be a value, a range [low, high] or false, not {value!r:.60}."
        )
    return float(ends[0]), float(ends[1])
