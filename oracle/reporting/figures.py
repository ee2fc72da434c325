"""A case's figure as inline SVG that follows the page's light or dark colours."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from markupsafe import Markup

from oracle.case import Case
from oracle.case.evaluation import evaluation

# No figure uses this colour, so it can stand for the page's own until the SVG is written.
_INK = "#010203"
_PAPER = "#fefdfc"
_STYLE = {
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], _INK),
    "axes.edgecolor": _INK,
    "axes.facecolor": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.facecolor": _PAPER,
    "legend.edgecolor": "none",
    "font.size": 10,
    "svg.fonttype": "none",
    "svg.hashsalt": "oracle",
}


def figure_svg(case: Case) -> Markup | None:
    """The figure at the case's defaults, if it has one."""
    if (figure_of := case.figure) is None:
        return None
    p = case.inputs({})

    def draw(figure: Any) -> None:
        figure.subplots_adjust(left=0.13, right=0.96, bottom=0.13, top=0.92)
        figure_of(figure.add_subplot(), p, evaluation(case).symbolic(p))

    return drawn_svg(draw, (6.4, 4.2))


def drawn_svg(draw: Callable[[Any], None], inches: tuple[float, float]) -> Markup:
    """Return what `draw` puts on a Matplotlib figure of this size."""
    import matplotlib
    from matplotlib.figure import Figure

    text = io.StringIO()
    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        draw(figure := Figure(figsize=inches))
        figure.savefig(text, format="svg", transparent=True, metadata={"Date": None})
    svg = text.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return Markup(svg.replace(_INK, "currentColor").replace(_PAPER, "var(--paper, white)"))
