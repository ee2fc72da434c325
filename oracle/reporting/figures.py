"""A case's figure as inline SVG that follows the page's light or dark colours."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from oracle.case import Case
from oracle.case.evaluation import evaluation
from oracle.printing.names import is_letter, symbol_latex

# No figure uses this colour, so it can stand for the page's own until the SVG is written.
_INK = "#010203"
_PAPER = "#fefdfc"
_STYLE = {
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], _INK),
    "axes.edgecolor": _INK,
    **dict.fromkeys(["figure.facecolor", "figure.edgecolor", "axes.facecolor"], "none"),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.facecolor": _PAPER,
    "legend.edgecolor": "none",
    "font.size": 10,
    "svg.fonttype": "none",
    "svg.hashsalt": "oracle",
}


# In inches. At this width, a phone shows the text at about the size of the page's own.
_WIDTH, _HEIGHT, _LEGEND_ROW = 4.6, 3.2, 0.22


class CaseFigure(NamedTuple):
    svg: Markup
    caption: str


def figure_of(case: Case) -> CaseFigure | None:
    """Return the figure at the case's defaults, if it has one. Its title becomes the caption."""
    if (draw_on := case.figure) is None:
        return None
    p, caption = case.inputs({}), ""

    def draw(figure: Any) -> None:
        nonlocal caption
        draw_on(axes := figure.add_subplot(), p, evaluation(case).symbolic(p))
        across, up = _typeset(axes.get_xlabel()), _typeset(axes.get_ylabel())
        caption = axes.get_title() or (
            f"{up} against {across}" if across and up else "The solution"
        )
        axes.set(title="", xlabel=across, ylabel=up if "$" in up else textwrap.fill(up, 32))
        room = _LEGEND_ROW * _move_legend_below(figure, axes)
        figure.set_figheight(height := _HEIGHT + room)
        # A browser gives an accent, as on a rate of change, more room than Matplotlib does.
        figure.set_layout_engine("tight", pad=1.1, rect=(0, room / height, 1, 1))
        # The layout changes the ticks, whose labels may then need more room when it is saved.
        figure.get_layout_engine().execute(figure)

    svg = drawn_svg(draw, (_WIDTH, _HEIGHT))
    ending = ", at the default parameters." if case.specs else "."
    return CaseFigure(svg, f"{caption[0].upper()}{caption[1:].rstrip('.')}{ending}")


def _typeset(label: str) -> str:
    """Return a label with each name of a variable, such as k_next, as mathematics."""

    def written(name: re.Match[str]) -> str:
        is_symbol = is_letter(name[0].partition("_")[0]) and (name[0] != "a" or label == "a")
        return f"${symbol_latex(name[0])}$" if is_symbol else name[0]

    label = label if "$" in label else re.sub(r"(?<![\w'’])[A-Za-z]\w*", written, label)
    # Matplotlib's own prime is a character of a font that browsers do not have.
    return label.replace(r"^{\prime}$", "$′")


def _move_legend_below(figure: Any, axes: Any) -> int:
    """Put the legend where it hides nothing and has room. Returns how many rows it takes."""
    handles, labels = axes.get_legend_handles_labels()
    if axes.get_legend() is None or not labels:
        return 0
    axes.get_legend().remove()
    longest = max(len(re.sub(r"\\[a-z]+|[${}^_]", "", label)) for label in labels)
    columns = max(1, min(len(labels), 56 // (longest + 7)))
    spacing = {"columnspacing": 1.2, "handlelength": 1.6, "borderaxespad": 0, "frameon": False}
    figure.legend(handles, [*map(_typeset, labels)], loc="lower center", ncols=columns, **spacing)
    return -(-len(labels) // columns)


def drawn_svg(draw: Callable[[Any], None], inches: tuple[float, float]) -> Markup:
    """Return what `draw` puts on a Matplotlib figure of this size."""
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure

    text = io.StringIO()
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        draw(figure := Figure(figsize=inches))
        for axes in figure.axes:
            axes.patch.set(facecolor="none", edgecolor="none")
        # `savefig` would draw a figure with a layout engine twice.
        FigureCanvasSVG(figure).print_svg(text, metadata={"Date": None})
    svg = text.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup(svg.replace(_INK, "currentColor").replace(_PAPER, "var(--paper, white)"))
