"""The page of a Dynare file: its equations, its tables, and its responses or paths."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from oracle.dynare.latex import equations_latex
from oracle.dynare.model_file import ModelFile
from oracle.dynare.solution import DynareResults
from oracle.dynare.tables import series_of, tables_of, verdict_text
from oracle.reporting.figures import drawn_svg
from oracle.reporting.mathml import maths
from oracle.reporting.pages import write_font, write_page

_COLUMNS, _MOST_PANELS, _PANELS_IN_ALL = 3, 24, 240
# In characters of LaTeX. Macros can write an equation of any length.
_LONGEST_EQUATION = 20_000


def write_model_page(folder: Path, name: str, file: ModelFile, results: DynareResults) -> Path:
    """Write the page into `folder`, and return its path."""
    equations = [
        (tag, maths(latex, block=True) if len(latex) < _LONGEST_EQUATION else None)
        for tag, latex in equations_latex(file)
    ]
    runs, room = [], _PANELS_IN_ALL
    for run in results.runs:
        figures = {}
        for title, paths in series_of(run).items():
            shown = run.listed[: min(room, _MOST_PANELS)]
            room -= len(shown)
            levels = run.steady_state if run.paths else dict.fromkeys(shown, 0.0)
            figures[title] = (_panels(paths, shown, levels), len(run.listed) - len(shown))
        tables = [table for table in tables_of(run) if table.heads[0] not in figures]
        runs.append((run.line, verdict_text(run), figures, tables))
    path = folder / "index.html"
    write_font(folder)
    write_page(path, "model", name=name, equations=equations, runs=runs, notes=results.notes)
    return path


def _panels(paths: Mapping[str, Any], names: Sequence[str], levels: Mapping[str, float]) -> Markup:
    columns, rows = min(len(names), _COLUMNS), math.ceil(len(names) / _COLUMNS)

    def draw(figure: Any) -> None:
        edge = 0.3 / figure.get_figheight()
        figure.subplots_adjust(0.2 / columns, edge, 0.98, 1 - edge, wspace=0.35, hspace=0.5)
        for place, name in enumerate(names, start=1):
            axes = figure.add_subplot(rows, columns, place)
            axes.axhline(levels[name], color="grey", linewidth=0.6)
            # Rounding error would otherwise be drawn as a response.
            values = np.round(paths[name], 13)
            axes.plot(np.arange(1, len(values) + 1), values, marker="o" * (len(values) == 1))
            axes.set_title(name)
            axes.locator_params(nbins=4)
            axes.locator_params("x", integer=True)

    return drawn_svg(draw, (3.0 * columns, 2.1 * rows)) if names else Markup()
