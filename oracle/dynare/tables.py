"""A run's figures as tables of text, for the terminal and the page, and as plain data."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from oracle.dynare.solution import DynareResults

_PERIODS_SHOWN = (1, 2, 3, 4, 8, 12, 20)
_FIGURES = (
    *("verdict", "steady_state", "irf", "std", "paths", "mean", "policy", "eigenvalues"),
    *("correlations", "autocorrelations", "variance_decomposition"),
)
_VERDICTS = {
    "unique": "unique; there is exactly one stable solution.",
    "indeterminate": "indeterminate; there are many stable solutions, so no responses or moments.",
    "no-stable-solution": "no-stable-solution; the model explodes, so no responses or moments.",
    None: "none; the model has no steady state at which to count its roots.",
}


class TextTable(NamedTuple):
    """The first entry of `heads` names the table, and the first of each row names the row."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]


def verdict_text(run: DynareResults) -> str:
    text = _VERDICTS[run.verdict]
    return text.replace(", so no responses or moments", "") if run.paths else text


def tables_of(run: DynareResults) -> Iterator[TextTable]:
    columns = {"steady state": run.steady_state, "mean": run.mean, "std": run.std}
    columns = {head: column for head, column in columns.items() if column}
    rows = [
        [x, *(_figure(column[x]) for column in columns.values()), run.long_names.get(x, "")]
        for x in run.steady_state
    ]
    yield TextTable(["variable", *columns, ""], rows)
    if roots := run.eigenvalues:
        rows = [
            [str(i), *(_figure(x, 4) for x in (abs(root), root.real, root.imag))]
            for i, root in enumerate(roots, start=1)
        ]
        yield TextTable(["eigenvalue", "modulus", "real", "imaginary"], rows)
    if run.policy:
        rows = [
            [term, *(_figure(run.policy[x][term]) for x in run.listed)]
            for term in run.policy[run.listed[0]]
        ]
        yield TextTable(["policy", *run.listed], [row for row in rows if set(row[1:]) != {"0"}])
    if moving := [x for x in run.listed if x in run.correlations]:
        rows = [[x, *(f"{run.correlations[x][y]:z.4f}" for y in moving)] for x in moving]
        yield TextTable(["correlation", *moving], rows)
        if lags := len(run.autocorrelations[moving[0]]):
            rows = [[x, *(f"{value:z.4f}" for value in run.autocorrelations[x])] for x in moving]
            yield TextTable(["autocorrelation", *(f"lag {t + 1}" for t in range(lags))], rows)
        if len(shocks := run.variance_decomposition[moving[0]]) > 1:
            shares = run.variance_decomposition
            rows = [[x, *(f"{share:.2f}" for share in shares[x].values())] for x in moving]
            yield TextTable(["variance decomposition, %", *shocks], rows)
    for title, paths in series_of(run).items():
        last, digits = len(paths[run.listed[0]]), 6 if run.paths else 4
        periods = [*(t for t in _PERIODS_SHOWN if t < last), last]
        rows = [[x, *(_figure(paths[x][t - 1], digits) for t in periods)] for x in run.listed]
        yield TextTable([title, *(f"t={t}" for t in periods)], rows)


def series_of(run: DynareResults) -> dict[str, Mapping[str, Any]]:
    """Return the run's paths, or its responses to each shock, under their titles."""
    return {"path": run.paths} if run.paths else {f"response to {e}": run.irf[e] for e in run.irf}


def plain_data(results: DynareResults) -> dict[str, Any]:
    """Return the figures as `oracle solve --json` prints them."""
    data = {name: _plain(getattr(results, name)) for name in _FIGURES}
    return data | {"runs": list(map(plain_data, results.runs))} if results.runs else data


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, complex):
        return _plain({"modulus": abs(value), "real": value.real, "imaginary": value.imag})
    if isinstance(value, Mapping):
        return {name: _plain(entry) for name, entry in value.items()}
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return list(map(_plain, value)) if isinstance(value, list) else value


def _figure(value: float, digits: int = 6) -> str:
    return "unit root" if math.isnan(value) else f"{round(float(value), 13) + 0:.{digits}g}"
